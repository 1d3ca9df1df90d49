"""The evaluate stage: how reliable a design is, what it costs, and which blocks matter."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field

from relplan.engine.basis import Basis, Missing
from relplan.engine.system import SystemModel
from relplan.scenario.base import Options
from relplan.scenario.cautions import not_stated
from relplan.scenario.design import Design
from relplan.scenario.fields import Count
from relplan.scenario.network import with_terminals
from relplan.scenario.network_cautions import cut_off_terminals
from relplan.scenario.structure import Terminals
from relplan.stages.interface import Context, Stage
from relplan.stages.result import Figure, Fraction, Record, with_bases
from relplan.stages.system_measures import (
    Measures,
    SystemMeasures,
    measure_system,
    naming_blocks,
    reliability_figures,
    system_model,
)

_IMPORTANCE_KEYS = ("birnbaum", "criticality", "risk_achievement_worth", "risk_reduction_worth")


class EvaluateOptions(Options):
    """Cost, reliability and availability of a design, with the importance of each block."""

    terminals: Terminals | None = None
    """Other terminals on the system's one network."""
    cut_sets: Annotated[Count, Field(le=1000)] = 20
    """How many of the likeliest minimal cut sets to list."""


class BlockMeasures(Measures):
    """A block's own measures, and its importance to the system."""

    birnbaum: Fraction | None = None
    """The chance that the system depends on this block."""
    criticality: Fraction | None = None
    """The share of the system's failure probability that would go if this block never failed."""
    risk_achievement_worth: float | None = None
    """The system's failure probability with this block failed, over that as it is."""
    risk_reduction_worth: float | None = None
    """The system's failure probability as it is, over that with this block perfect."""


class CutSet(Record):
    """Blocks whose joint failure fails the system, none of them needlessly."""

    blocks: list[str]
    """Their names, sorted."""
    probability: Fraction | None
    """The chance that all are failed."""


class Evaluation(SystemMeasures):
    """The measures of the system and of each block."""

    importance_by: Literal["availability", "reliability"] | None
    """The measure on which importances and cut sets rest."""
    blocks: dict[str, BlockMeasures]
    """Each block, by name."""
    cut_sets: list[CutSet]
    """The likeliest minimal cut sets, ties by name."""
    cut_sets_complete: bool
    """True if there are no others."""
    single_points_of_failure: list[str]
    """Every block that is a cut set by itself, with or without spares of its own."""


def evaluate(options: EvaluateOptions, context: Context) -> Evaluation:
    design = _design(options, context)
    context.hand_on(design)
    _warn_of_gaps(design, context)
    model = system_model(design)
    with naming_blocks(design, context):
        measures = measure_system(design, model, context)
        result = _with_blocks(design, model, measures, options.cut_sets)
    _warn_of_lost_measure(result, context)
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


def _warn_of_gaps(design: Design, context: Context) -> None:
    unpriced = [
        name
        for name, block in design.blocks.items()
        if not block.extra_cost and any(part.cost is None for _, part, _ in block.parts(design.components))
    ]
    if unpriced and design.cost:
        context.warn_of_block(unpriced[0], not_stated("cost", unpriced))


def _warn_of_lost_measure(result: Evaluation, context: Context) -> None:
    """One block without data takes the figure from the whole system."""
    for key in ("availability", "reliability"):
        if getattr(result, key) is not None:
            return
        lacking = [name for name, block in result.blocks.items() if getattr(block, key) is None]
        if len(lacking) < len(result.blocks):
            context.warn_of_block(lacking[0], f"The system's {key} cannot be computed. {result.missing[key]}")
            return


def _with_blocks(
    design: Design, model: SystemModel, measures: dict[str, Any], listed_sets: int
) -> Evaluation:
    names = list(design.blocks)
    measure, chances = model.importance_by, model.block_chances
    basis = Basis(measures["methods"].get(measure, "exact"), measures["notes"].get(measure, ""))
    blocks = {}
    for index, (name, block) in enumerate(design.blocks.items()):
        figures = reliability_figures(
            model.block_reliabilities[index],
            model.block_mttfs[index],
            model.block_steady_states[index],
            model.block_reliabilities_with_repair[index],
            model.block_first_failures[index],
        )
        figures["cost"] = float(design.cost_of(block)), Basis()
        figures |= _importance(model, index, basis)
        resources = {key: float(amount) for key, amount in design.resources_of(block).items()}
        blocks[name] = BlockMeasures(**with_bases(figures), resources=resources)
    rank = {name: position for position, name in enumerate(sorted(names))}
    cuts = model.compiled.cut_sets(
        [fails for _, fails in chances], listed_sets, [rank[name] for name in names]
    )
    if cuts.note:
        measures["notes"]["cut_sets"] = cuts.note
    return Evaluation(
        **measures,
        importance_by=measure,
        blocks=blocks,
        cut_sets=[
            CutSet(
                blocks=[names[index] for index in cut.blocks],
                probability=cut.probability if measure else None,
            )
            for cut in cuts.sets
        ],
        cut_sets_complete=cuts.complete,
        single_points_of_failure=sorted(names[index] for index in model.compiled.single_points_of_failure()),
    )


def _importance(model: SystemModel, index: int, basis: Basis) -> dict[str, Figure]:
    found, criticalities = model.importances, model.criticalities
    if isinstance(found, Missing):
        return dict.fromkeys(_IMPORTANCE_KEYS, found)
    risk, birnbaum = found.system.complement, float(found.birnbaum[index])
    if isinstance(criticalities, Missing):
        return {**dict.fromkeys(_IMPORTANCE_KEYS, criticalities), "birnbaum": (birnbaum, basis)}
    if_perfect = float(found.fails_if_perfect[index])
    values = (
        birnbaum,
        criticalities[index],
        float(found.fails_if_failed[index]) / risk,
        risk / if_perfect if if_perfect else math.inf,
    )
    return {key: (value, basis) for key, value in zip(_IMPORTANCE_KEYS, values, strict=True)}


STAGE = Stage(
    "evaluate",
    EvaluateOptions,
    Evaluation,
    evaluate,
    title="Reliability and availability",
    summary="How reliable is this design, what does it cost, and where does the downtime come from?",
    check=evaluate,
)
