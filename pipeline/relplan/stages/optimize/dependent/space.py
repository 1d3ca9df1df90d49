"""Designs that only the whole system can judge. Each is measured as `evaluate` would measure it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import get_args

from relplan import Context, Design
from relplan.engine.allocation import sensitivity
from relplan.engine.allocation.candidates.catalogue import CandidateError
from relplan.engine.allocation.dependent.evaluations import LEVELS, USUAL_LEVEL, Evaluation, Evaluations
from relplan.engine.allocation.dependent.floors import Floors
from relplan.engine.allocation.dependent.frontier import dependent_frontier
from relplan.engine.allocation.dependent.guesses import Guesses
from relplan.engine.allocation.dependent.measuring import solve_long_run, steps_taken, steps_to_serve
from relplan.engine.allocation.dependent.search import DependentSearch
from relplan.engine.allocation.dependent.variables import Values
from relplan.engine.allocation.dependent.variations import variations
from relplan.engine.allocation.frontier import Frontier, FrontierPoint
from relplan.engine.allocation.problem import COST, TOTAL_COST, Problem, Work
from relplan.engine.allocation.search import Found, Point
from relplan.engine.basis import ROUGH, Basis, Effort, Missing, weakest
from relplan.engine.measure_keys import AVAILABILITY, SERVED
from relplan.engine.system.efforts import Efforts
from relplan.stages.optimize.dependent.listing import Listing, Option
from relplan.stages.optimize.dependent.serving import serving
from relplan.stages.optimize.families import Alternative
from relplan.stages.optimize.options import SystemMeasure
from relplan.stages.optimize.points import measured
from relplan.stages.optimize.result import Variation
from relplan.stages.optimize.searching import AT_WORK_LIMIT, IN_DOUBT
from relplan.stages.optimize.space import Offer, figures_of
from relplan.toolkit.inputs import StatedServices, planned_work_faults, quoted
from relplan.toolkit.measures import naming_blocks, system_model


class DependentSpace:
    def __init__(self, offer: Offer, context: Context) -> None:
        self.question, self.alternatives = offer.question, offer.alternatives
        self._offer, self._context, self._listing = offer, context, Listing(offer, context)
        self.variables, self.evaluations = self._listing.variables, Evaluations(self._evaluate)
        try:
            with naming_blocks(context.design, context):
                problem, served = self.question.problem, serving(offer, self._listing)
                self.floors = Floors(self.variables, offer.system, offer.folded.elements, problem, served)
        except CandidateError as error:
            alternative = self._listing.options[error.block][error.family].alternative
            raise CandidateError(
                error.block, offer.alternatives[error.block].index(alternative), error.cause
            ) from None
        self._is_cut_short = False
        self._check_stock_is_bounded()

    @cached_property
    def _guesses(self) -> Guesses:
        return Guesses(self.floors)

    @property
    def candidates(self) -> int:
        return sum(it.real * len(it.blocks or [0]) for it in self.variables)

    @property
    def basis(self) -> Basis:
        return weakest([self.floors.basis, self.evaluations.basis])

    @property
    def is_open_ended(self) -> bool:
        return any(it.has_stand_in for it in self.variables)

    def best(self, problem: Problem, work: Work) -> Found:
        is_the_answer = problem is self.question.problem
        search = DependentSearch(self._guesses, self.evaluations, problem, work, is_the_answer)
        found = search.run()
        self._is_cut_short |= is_the_answer and search.is_cut_short
        return found

    def binds(self, chosen: Point, key: str, work: Work) -> bool | None:
        problem = self.question.problem
        freed = replace(sensitivity.without(problem, key), tie=None)
        better = chosen.best[problem.goal] * (1 - 1e-9)
        at_hand = (it.point for it in self.evaluations.known.values())
        if any(it.keeps_to(freed) and it.worst[problem.goal] < better for it in at_hand):
            return True
        return sensitivity.binds_by(self.best(freed, work), problem, chosen)

    def frontier(
        self, problem: Problem, chosen: FrontierPoint, reach: float | None, work_limit: int
    ) -> Frontier:
        return dependent_frontier(self._guesses, self.evaluations, problem, chosen, reach, work_limit)

    def variations(self, found: Found, work: Work) -> list[Variation]:
        problem, today = self.question.problem, self._context.design
        listed = []
        for number, values in variations(self._guesses, self.evaluations, problem, _values(found), work):
            point, variable = self.evaluations.known[values].point, self.variables.each[number]
            names = [list(today.blocks)[it] for it in variable.blocks or ()]
            listed.append(
                Variation(
                    **figures_of(point),
                    changed=names or list(variable.shelf or [str(variable.team)]),
                    meets_limits=point.keeps_to(problem) or (None if point.best.keeps_to(problem) else False),
                    design=self._design(values, today),
                )
            )
        return listed

    def design(self, found: Found, today: Design) -> Design:
        return self._design(_values(found), today)

    def alternatives_of(self, found: Found) -> list[Alternative]:
        return [it.alternative for it in self._options(_values(found))]

    def hand_over(self, found: Found, efforts: Efforts) -> None:
        if (level := self.evaluations.known[_values(found)].level) > USUAL_LEVEL:
            keys = {AVAILABILITY if key in SERVED else key for key in self.question.problem.keys}
            own = {key: LEVELS[level] for key in get_args(SystemMeasure) if key in keys}
            efforts.raised = {**own, **efforts.raised}

    def why_unproved(self, found: Found) -> str:
        if self._is_cut_short:
            return "More spares or stock than were tried might do better. A max closes the search."
        return IN_DOUBT if found.in_doubt else AT_WORK_LIMIT

    def with_free_spares(self, paid: Sequence[str]) -> int | None:
        """The first block that can take unlimited spares without adding to any of these amounts."""
        columns = [self._offer.amounts.index(key) for key in paid]
        for block, own in enumerate(self.alternatives):
            kinds = (kind for it in own if it.family.most is None for kind in it.family.kinds)
            if any(not any(kind.amounts[column] for column in columns) for kind in kinds):
                return block
        return None

    def _check_stock_is_bounded(self) -> None:
        problem = self.question.problem
        is_paid = not {COST, TOTAL_COST}.isdisjoint((problem.goal, *problem.limits))
        for it in self.variables:
            options = it.shelf and self._context.design.stores[it.shelf[0]].options
            if (
                it.shelf
                and options
                and options.stock.max is None
                and not (is_paid and it.amounts[COST].any())
            ):
                way_out = (
                    f"State the cost of {quoted(it.shelf[1])}"
                    if is_paid
                    else "Give a cost budget under subject_to"
                )
                raise self._context.refuse(
                    f"Nothing limits the stock in {quoted(it.shelf[0])}, so there is no best design. "
                    f'{way_out}, or give the store a most, as in "options: {{stock: {{max: 5}}}}".'
                )

    def _options(self, values: Values) -> list[Option]:
        blocks = enumerate(self.variables.blocks)
        return [self._listing.options[block][values[variable]] for block, (variable, _) in blocks]

    def _design(self, values: Values, today: Design) -> Design:
        crews, stock = {}, defaultdict[str, dict[str, int]](dict)
        for variable, value in zip(self.variables, values, strict=True):
            if variable.team is not None:
                crews[variable.team] = variable.counts[value]
            elif variable.shelf:
                stock[variable.shelf[0]][variable.shelf[1]] = variable.counts[value]
        blocks = {name: it.block for name, it in zip(today.blocks, self._options(values), strict=True)}
        return today.with_blocks(blocks).with_crews(crews).with_stock(stock)

    def _evaluate(self, values: Values, effort: Effort) -> Evaluation | None:
        design, keys = self._design(values, self.question.priced), self.question.problem.keys
        if next(planned_work_faults(design), None):
            return None
        model = system_model(design)
        model.efforts.raised = dict.fromkeys(
            get_args(SystemMeasure), max(effort, ROUGH, key=lambda it: it.work)
        )
        if self._offer.system.structure:
            model.logic = self._offer.system.structure
        is_served = any(key in SERVED for key in keys)
        is_long_run = AVAILABILITY in keys or (TOTAL_COST in keys and not is_served)
        with naming_blocks(design, self._context):
            if is_long_run:
                solve_long_run(model, effort)
            found = measured(design, model, keys, TOTAL_COST in keys)
        if isinstance(found, Missing) or (TOTAL_COST in keys and not found.costs):
            reason = found.reason if isinstance(found, Missing) else "A repair_cost needs a repair time."
            raise self._context.refuse(f"A design within the options cannot be measured. {reason}")
        steps = steps_taken(model, keys, is_long_run, effort)
        if is_served:
            services = len(design.serves.weights) if isinstance(design.serves, StatedServices) else 1
            steps += steps_to_serve(model, services, found.basis)
        return Evaluation(found.point, found.basis, steps)


def _values(found: Found) -> Values:
    return tuple(value for _, value in found.choice)
