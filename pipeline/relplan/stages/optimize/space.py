"""The designs that an analysis may choose from, and the way back from the engine's answers to blocks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, get_args

from relplan import Context, Design, InputError
from relplan.engine.allocation import sensitivity
from relplan.engine.allocation.candidates.catalogue import CandidateError, Catalogue
from relplan.engine.allocation.candidates.family import Needs, Pick
from relplan.engine.allocation.candidates.figures import UnmeasurableError
from relplan.engine.allocation.frontier import Frontier, FrontierPoint, trace_frontier
from relplan.engine.allocation.optimum import optimise
from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST, Problem, System, Work
from relplan.engine.allocation.search import Found, Point
from relplan.engine.basis import EFFORTS, USUAL, Basis, Bounds
from relplan.engine.measure_keys import AVAILABILITY, MEASURES, RELIABILITY, SERVED, WITH_REPAIR, failure_key
from relplan.engine.structure import CompiledStructure, Folded, blocks_in, fold, logic_of, series_blocks
from relplan.engine.system.efforts import Efforts
from relplan.stages.optimize.families import Alternative, OptionExpander
from relplan.stages.optimize.options import OptimizeOptions, SystemMeasure
from relplan.stages.optimize.question import RESOURCE, Question, read_question
from relplan.stages.optimize.searching import AT_WORK_LIMIT, IN_DOUBT
from relplan.toolkit.inputs import Block, listed, quoted, unknown_logistics
from relplan.toolkit.measures import bounds_by_key, require_coherent

if TYPE_CHECKING:
    from relplan.stages.optimize.dependent.space import DependentSpace


@dataclass(frozen=True)
class Space:
    question: Question
    names: list[str]
    alternatives: list[list[Alternative]]
    catalogue: Catalogue
    system: System

    def block(self, index: int, pick: Pick) -> Block:
        return self.alternatives[index][pick.family].block(pick.counts)

    def blocks(self, picks: list[Pick]) -> dict[str, Block]:
        return {self.names[index]: self.block(index, pick) for index, pick in enumerate(picks)}

    @property
    def candidates(self) -> int:
        return self.catalogue.candidates

    @property
    def basis(self) -> Basis:
        return self.catalogue.basis

    @property
    def is_open_ended(self) -> bool:
        return bool(self.catalogue.stand_ins.any())

    def best(self, problem: Problem, work: Work) -> Found:
        return optimise(self.system, self.catalogue, problem, work)

    def binds(self, chosen: Point, key: str, work: Work) -> bool | None:
        return sensitivity.binds(self.system, self.catalogue, self.question.problem, chosen, key, work)

    def frontier(
        self, problem: Problem, chosen: FrontierPoint, reach: float | None, work_limit: int
    ) -> Frontier:
        return trace_frontier(self.system, self.catalogue, problem, chosen, reach, work_limit)

    def design(self, found: Found, today: Design) -> Design:
        return today.with_blocks(self.blocks(found.picks or []))

    def alternatives_of(self, found: Found) -> list[Alternative]:
        return [own[pick.family] for own, pick in zip(self.alternatives, found.picks or (), strict=True)]

    def hand_over(self, found: Found, efforts: Efforts) -> None:
        efforts.settled = {
            (measure, it.element): EFFORTS[max(it.level, EFFORTS.index(USUAL))]
            for it in self.catalogue.uncertain(found.choice).values()
            for measure in get_args(SystemMeasure)
            if measure in self.catalogue.needs.measures
        }

    def why_unproved(self, found: Found) -> str:
        if found.in_doubt:
            return IN_DOUBT
        if self.catalogue.has_unproved_floor:
            return (
                "More spares have ceased to gain, but it is not proved that they never will. A max on spares "
                "closes the search."
            )
        if self.catalogue.is_cut_short:
            return "More spares or mixes might do better, but are past a size limit."
        return AT_WORK_LIMIT


@dataclass(frozen=True)
class Offer:
    """The blocks' options multiplied out, before any candidate is worked out."""

    question: Question
    amounts: tuple[str, ...]
    alternatives: list[list[Alternative]]
    ties: list[list[int]]
    folded: Folded
    system: System


def design_space(options: OptimizeOptions, context: Context) -> "Space | DependentSpace":
    require_coherent(context.design.structure, "optimize", context)
    question = read_question(options, context)
    design, problem = context.design, question.problem
    amounts = tuple(dict.fromkeys([COST, SPARE_COST, *(key for key in problem.keys if key not in MEASURES)]))
    _check_names(options, context)
    expander = OptionExpander(question.priced, options.options, amounts, context, question.in_draws)
    expander.check_size()
    names, sets = list(design.blocks), _chosen_together(design)
    by_block: dict[int, list[Alternative]] = {}
    for blocks in sets:
        by_block |= zip(blocks, expander.alternatives([names[block] for block in blocks]), strict=True)
    alternatives = [by_block[block] for block in range(len(names))]
    ties = [blocks for blocks in sets if len(blocks) > 1 and _varies(alternatives[blocks[0]])]
    folded = fold(design.structure, range(len(design.blocks)))
    system = System(_compiled(folded, context), design.mission_time or 0.0, design.structure)
    offer = Offer(question, amounts, alternatives, ties, folded, system)
    build: Callable[[Offer, Context], Space | DependentSpace] = _independent_space
    if setting := _shared_setting(offer):
        from relplan.stages.optimize.dependent import space as dependent

        if question.in_draws:
            cause = (
                "confidence takes the system as up or down, and so cannot honour serves."
                if setting == "serves"
                else f"confidence takes blocks as independent, and so cannot honour {setting}."
            )
            advice = "Choose without it, and check the design with the uncertainty stage."
            raise context.refuse(f"{cause} {advice}", "confidence")
        build = dependent.DependentSpace
    if question.in_draws and system.structure and WITH_REPAIR in problem.keys:
        raise context.refuse(
            "With confidence, reliability_with_repair needs blocks in series. Use availability, or check a "
            "design with the uncertainty stage.",
            *question.places[WITH_REPAIR],
        )
    # With no target, a tie in cost still goes to the more reliable design, by any measure that the data give.
    for tie in [problem.tie] if problem.tie else [AVAILABILITY, RELIABILITY, None]:
        question = replace(question, problem=replace(problem, tie=tie))
        try:
            space = build(replace(offer, question=question), context)
            break
        except CandidateError as error:
            if problem.tie or tie is None:
                raise refusal(error, question, alternatives, context) from None
    _check_bounded(space, context)
    expander.warn()
    open_ones = (*design.blocks.values(), *design.teams.values(), *design.stores.values())
    if not options.options.model_fields_set and not any(getattr(it, "options", None) for it in open_ones):
        context.warn('There is nothing to choose. Give options, as in "options: {spares: {max: 3}}".')
    if options.options.mix and all(len(it.components) == 1 for own in alternatives for it in own):
        context.warn("mix has no effect: no hot block lists several components.", "options", "mix")
    return space


def _check_names(options: OptimizeOptions, context: Context) -> None:
    for number, variant in enumerate(options.options.variants or ()):
        for key, cause in unknown_logistics(variant, context.design):
            raise context.refuse(cause, "options", "variants", number, key)


def _shared_setting(offer: Offer) -> str | None:
    """In words, what leaves the figures of a design to the whole system; None if nothing does."""
    design = offer.question.priced
    if offer.question.problem.served_keys:
        return "serves"
    if design.teams or design.stores:
        return "teams" if design.teams else "stores"
    in_groups = {block for it in offer.folded.elements if not isinstance(it, int) for block in blocks_in(it)}
    for block, own in enumerate(offer.alternatives):
        for it in own:
            if it.settings.proof_test or it.settings.maintenance:
                return "a proof_test" if it.settings.proof_test else "maintenance"
            has_own_chain = it.settings.overhaul or any(kind.unit.modes for kind in it.family.kinds)
            if has_own_chain and block in in_groups:
                return "modes or an overhaul in a group with a time_reserve"
            if has_own_chain and WITH_REPAIR in offer.question.problem.keys:
                return f"modes or an overhaul in {WITH_REPAIR}"
    return None


def _chosen_together(design: Design) -> list[list[int]]:
    """Each block of a subsystem in all instances that have no options of their own; any other by itself."""
    sets: dict[object, list[int]] = {}
    for number, name in enumerate(design.blocks):
        origin = design.origins.get(name)
        key = (origin.subsystem, origin.block) if origin and "options" not in origin.changed_keys else name
        sets.setdefault(key, []).append(number)
    return list(sets.values())


def _varies(alternatives: list[Alternative]) -> bool:
    family = alternatives[0].family
    is_one_pick = family.only or (len(family.kinds) == 1 and family.fewest == family.most)
    return len(alternatives) > 1 or not is_one_pick


def _compiled(folded: Folded, context: Context) -> CompiledStructure | None:
    """None for a series."""
    if series_blocks(folded.structure) is not None:
        return None
    logic = logic_of(folded.structure, len(folded.elements))
    if not isinstance(logic, CompiledStructure):
        raise context.refuse(
            "The structure is past the limit of exact evaluation, which optimize needs. "
            "Use evaluate, which gives it bounds, or model it in less detail."
        )
    return logic


def refusal(
    error: CandidateError, question: Question, alternatives: list[list[Alternative]], context: Context
) -> InputError:
    name = list(context.design.blocks)[error.block]
    if not isinstance(error.cause, UnmeasurableError):
        return context.refuse_block(name, str(error.cause))
    named = [
        quoted(part) for part in alternatives[error.block][error.family].components if isinstance(part, str)
    ]
    which = f" with {listed(named, last='or')}" if named else ""
    measure = error.cause.measure
    if measure == AVAILABILITY and measure not in question.places:
        measure = next((key for key in question.places if key in (WITH_REPAIR, *SERVED)), TOTAL_COST)
    return context.refuse_block(name, f"Its {measure} cannot be computed{which}. {error.cause.reason}")


def figures_of(point: Point) -> dict[str, Any]:
    """The arguments of Figures."""
    figures: dict[str, Any] = {}
    for key, amount in point.amounts.items():
        if key.startswith(RESOURCE):
            figures.setdefault("resources", {})[key.removeprefix(RESOURCE)] = amount
        else:
            figures[key] = amount
    for key, (value, complement) in point.measures.items():
        figures |= {key: value, failure_key(key): complement}
    if point.ends:
        worst, best = map(figures_of, point.ends)
        differing = (key for key in figures if key != "resources" and worst[key] != best[key])
        figures["bounds"] = bounds_by_key(
            {key: Bounds(*sorted((worst[key], best[key]))) for key in differing}
        )
    return figures


def _independent_space(offer: Offer, context: Context) -> Space:
    question, folded = offer.question, offer.folded
    measures = [key for key in question.problem.keys if key in MEASURES]
    by_frequency = WITH_REPAIR in measures and series_blocks(folded.structure) is None
    if by_frequency:
        measures = list(dict.fromkeys(AVAILABILITY if key == WITH_REPAIR else key for key in measures))
    certain = tuple(key for key in measures if question.problem.limits.get(key) == 0)
    spare_budget = SPARE_COST in question.problem.limits
    needs = Needs(
        offer.amounts,
        tuple(measures),
        question.priced.mission_time,
        by_frequency,
        spare_budget,
        certain,
        question.in_draws,
    )
    families = [[alternative.family for alternative in own] for own in offer.alternatives]
    catalogue = Catalogue(families, needs, folded.elements, offer.ties)
    return Space(question, list(context.design.blocks), offer.alternatives, catalogue, offer.system)


def _check_bounded(space: "Space | DependentSpace", context: Context) -> None:
    problem = space.question.problem
    paid = [key for key in dict.fromkeys((problem.goal, *problem.limits)) if key not in MEASURES]
    block = (space.catalogue if isinstance(space, Space) else space).with_free_spares(paid)
    if block is None:
        return
    if not paid:
        raise context.refuse(
            "Nothing limits the spares, so there is no best design. "
            'Give a budget under subject_to, or a most, as in "spares: {max: 3}".',
            "maximize",
        )
    amounts = listed((key.removeprefix(RESOURCE).replace(SPARE_COST, COST) for key in paid), last="or")
    raise context.refuse_block(
        list(context.design.blocks)[block],
        f"Its spares have no limit and add no {amounts}, so more are always better. "
        'State the amount, or give the block a most, as in "options: {spares: {max: 1}}".',
    )
