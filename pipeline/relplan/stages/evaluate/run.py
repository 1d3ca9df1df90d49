"""Measures a design and each of its blocks, and ranks them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from relplan import Context, Design
from relplan.engine.basis import Bounds, Missing
from relplan.engine.block import SteadyState
from relplan.engine.estimates import Figure
from relplan.engine.spec import GroupSpec
from relplan.engine.structure import Reserved, blocks_in
from relplan.engine.structure.folding import inside
from relplan.engine.structure.walk import fault_trees_in
from relplan.engine.system import importance
from relplan.engine.system.model import SystemModel
from relplan.stages.evaluate.options import EvaluateOptions
from relplan.stages.evaluate.result import BlockMeasures, CutSet, Evaluation, ModeShare, SimplifiedFormula
from relplan.toolkit.inputs import cut_off_terminals, with_terminals
from relplan.toolkit.measures import (
    bounds_by_key,
    measure_system,
    member_names,
    naming_blocks,
    reliability_figures,
    rounded,
    states_repair,
    system_model,
    warn_of_busy_teams,
    with_bases,
)

WIDE_BOUNDS = 3
"""The upper bound over the lower, past which a figure is hardly an estimate."""
_CANDIDATES = 3
"""Where blocks depend on each other, so many times more cut sets are weighed than listed."""
_PICKED_ALONE = (
    "Each chance is that of the blocks failing together. "
    "The sets were picked by each block's own chance, so a "
    "likelier one may be missing."
)
_IN_GROUP = Missing("It lies in a group with a time reserve, and that is one element of the system.")


def evaluate(options: EvaluateOptions, context: Context) -> Evaluation:
    design = _design(options, context)
    context.hand_on(design)
    model = system_model(design, context)
    with naming_blocks(design, context):
        measures = measure_system(design, model, context)
        result = _with_blocks(design, model, measures, options.cut_sets)
    _warn_of_lost_measure(result, design, context)
    _warn_of_wide_bounds(result, context)
    warn_of_busy_teams(result.teams, context)
    return result


def _design(options: EvaluateOptions, context: Context) -> Design:
    design = context.design
    if not design.blocks:
        raise context.refuse(
            "There is nothing to evaluate. Give the scenario blocks, or a network with link settings."
        )
    if options.terminals is None:
        return design
    try:
        structure, network = with_terminals(design.structure, options.terminals)
    except ValueError as error:
        raise context.refuse(str(error), "terminals") from None
    if caution := cut_off_terminals(network, network.node_names):
        context.warn(caution, "terminals")
    return replace(design, structure=structure)


def _warn_of_lost_measure(result: Evaluation, design: Design, context: Context) -> None:
    """One block without data takes the figure from the whole system."""
    for key in ("availability", "reliability"):
        if getattr(result, key) is not None:
            return
        lacking = [name for name in design.blocks if getattr(result.blocks[name], key) is None]
        if len(lacking) < len(design.blocks) or (key == "availability" and states_repair(design)):
            message = f"The system's {key} cannot be computed. {result.missing[key]}"
            context.warn_of_block(lacking[0], message) if lacking else context.warn(message)
            return


def _warn_of_wide_bounds(result: Evaluation, context: Context) -> None:
    bounds = result.bounds.get(key := f"un{result.importance_by}")
    if bounds and bounds.high > WIDE_BOUNDS * bounds.low:
        context.warn(
            f"At the work limit the {key} is known only to lie between {bounds.low:.2g} and "
            f"{bounds.high:.2g}. "
            "Rely on these bounds, and not on the figure. A requirement that lies between them gets more "
            "work."
        )


def _with_blocks(
    design: Design, model: SystemModel, measures: dict[str, Any], listed_sets: int
) -> Evaluation:
    members, ranked = member_names(design), model.importances
    names, chances = [members[member] for member in model.elements], model.chances
    importances = {} if isinstance(ranked, Missing) else dict(zip(model.elements, ranked, strict=True))
    unranked = dict.fromkeys(importance.KEYS, ranked if isinstance(ranked, Missing) else _IN_GROUP)
    blocks = {
        name: _member(design, model, member, importances.get(member, unranked))
        for member, name in enumerate(members)
    }
    rank = {name: position for position, name in enumerate(sorted(names))}
    cuts = model.logic.cut_sets(
        [it.probability.complement for it in chances],
        listed_sets * (_CANDIDATES if model.joint else 1),
        [rank[name] for name in names],
    )
    if cuts.note:
        measures["notes" if model.is_coherent else "missing"]["cut_sets"] = cuts.note
    count = model.logic.cut_set_count(thorough=bool(fault_trees_in(design.structure)))
    if isinstance(count, Missing):
        measures["missing"]["cut_set_count"] = count.reason

    def cut_set(elements: tuple[int, ...], probability: float) -> CutSet:
        own, bounds = [chances[element] for element in elements], None
        if any(it.ends for it in own):
            bounds = Bounds(
                *(
                    math.prod(it.probability.complement for it in case)
                    for case in ([it.best for it in own], [it.worst for it in own])
                )
            )
        return CutSet(
            blocks=[names[element] for element in elements],
            probability=probability if model.importance_by else None,
            bounds=bounds_by_key({"probability": bounds}),
        )

    cut_sets = [cut_set(cut.blocks, cut.probability) for cut in cuts.sets]
    if model.joint:
        together = model.joint.all_failed([cut.blocks for cut in cuts.sets])
        cut_sets = [
            CutSet(blocks=cut.blocks, probability=it.value, bounds=bounds_by_key({"probability": it.bounds}))
            for cut, it in zip(cut_sets, together, strict=True)
        ]
        cut_sets.sort(key=lambda it: (-rounded(it.probability or 0.0, 11), it.blocks))
        if not cuts.complete:
            measures["notes"]["cut_sets"] = f"{cuts.note} {_PICKED_ALONE}".strip()
    alone = model.logic.single_points_of_failure()
    in_groups = (it for index in alone for it in _single_points_inside(model, model.elements[index]))
    return Evaluation(
        **measures,
        sawtooth=model.joint and model.joint.sawtooth,
        importance_by=model.importance_by,
        blocks=blocks,
        cut_sets=cut_sets[:listed_sets] if model.is_coherent else None,
        cut_sets_complete=cuts.complete and len(cut_sets) <= listed_sets,
        cut_set_count=None if isinstance(count, Missing) else count,
        single_points_of_failure=sorted(names[index] for index in alone),
        single_points_in_groups=tuple(sorted(members[it] for it in in_groups)),
    )


def _single_points_inside(model: SystemModel, member: int) -> Iterator[int]:
    """The blocks that take a group with a time reserve down by themselves, through any groups within it."""
    written, group = model.written[member], model.members[member]
    if isinstance(written, Reserved) and isinstance(group, GroupSpec):
        parts = inside(written).elements
        for part in (parts[it] for it in group.logic.single_points_of_failure()):
            number = model.member_number(part)
            yield from [number] if isinstance(part, int) else _single_points_inside(model, number)


def _member(
    design: Design, model: SystemModel, member: int, ranked: Mapping[str, Figure | Missing]
) -> BlockMeasures:
    steady, written = model.steady_states[member], model.written[member]
    figures = reliability_figures(
        model.reliabilities[member],
        model.mttfs[member],
        steady,
        model.first_outages.chances[member],
        model.first_outages.means[member],
    )
    positions = blocks_in(written)
    figures["cost"] = Figure(float(design.cost_at(positions)))
    arguments = with_bases({**figures, **ranked})
    if design.resources:
        resources = design.resources_in(design.block_at[index] for index in positions)
        arguments["resources"] = {key: float(amount) for key, amount in resources.items()}
    if isinstance(written, Reserved) and isinstance(steady, SteadyState):
        names = member_names(design)
        shares = dict(
            zip(
                (names[model.member_number(part)] for part in inside(written).elements),
                steady.shares,
                strict=False,
            )
        )
        arguments["downtime_shares"] = {name: share.value for name, share in shares.items()}
        arguments["methods"]["downtime_shares"] = steady.basis.method
        arguments["bounds"] |= bounds_by_key(
            {f"downtime_shares.{name}": share.bounds for name, share in shares.items()}
        )
    if isinstance(steady, SteadyState) and steady.mode_shares:
        arguments["modes"] = {
            name: ModeShare(share=it.value, bounds=bounds_by_key({"share": it.bounds}))
            for name, it in steady.mode_shares
        }
        arguments["methods"]["modes"] = steady.mode_shares[0][1].basis.method
    if isinstance(written, int) and design.specs[written].proof_test:
        from relplan.engine.joint.simplified import simplified_average

        if by_hand := simplified_average(design.specs[written]):
            arguments["simplified_formula"] = SimplifiedFormula(**by_hand._asdict())
    if isinstance(written, int) and (states := design.specs[written].states):
        from relplan.engine.block.state_model.long_run import state_shares

        if isinstance(found := state_shares(states), Missing):
            arguments["missing"]["states"] = found.reason
        else:
            arguments["states"] = dict(zip(states.names, found[0], strict=True))
            arguments["methods"]["states"] = found[1].method
    # pydantic keeps a set of the keys that it was given, which past 18 is the largest part of the result.
    for key in ("bounds", "notes", "missing"):
        if not arguments[key]:
            del arguments[key]
    return BlockMeasures.model_validate(arguments)
