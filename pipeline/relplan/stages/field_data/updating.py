"""Hands the measured figures on, in place of a component's stated ones."""

from typing import Any, Literal

from relplan import Context
from relplan.stages.field_data.result import Measured, Update
from relplan.toolkit.inputs import FAILURE_KEYS, Component, Law, quoted, with_observed_rate


def hand_on_update(name: str, length: float | None, measured: Measured, context: Context) -> Update:
    design = context.design
    stated = design.components[name]
    _check(name, stated, length, measured, context)
    mtbf = measured.mtbf or measured.mtbf_lower
    settings = _given(stated, FAILURE_KEYS)
    lengths = stated.lengths_in(length)
    settings["mtbf"] = with_observed_rate(
        mtbf * lengths,
        measured.failures,
        measured.operating_time * lengths,
        f"components.{name}.failure_rate",
    )
    settings["source"] = _source(measured, context.id)
    if measured.mttr and stated.repair:
        law = _given(stated.repair, {"scale"})
        law["mean"] = measured.mttr
        settings["repair"] = Law.model_construct(**law)
    elif mttr := measured.mttr or stated.mean_down_time:
        settings["mttr"] = mttr
    updated = Component.model_construct(**settings)
    context.hand_on(design.with_component(name, updated))

    before, after = (component.to_unit(length, design.mission_time) for component in (stated, updated))
    life, repair = (law.mean if law else None for law in (before.life, before.repair))
    down = (
        repair / (life + repair)
        if life and repair
        else before.availability and before.availability.complement
    )
    return Update(
        component=name,
        stated_source=stated.source,
        stated_mtbf=life,
        stated_mttr=repair,
        stated_unavailability=down,
        mtbf=mtbf,
        mttr=after.repair and after.repair.mean,
        stated_mtbf_is=None if life is None else _against_bounds(life, measured),
    )


def _given(model: Component | Law, leaving_out: set[str]) -> dict[str, Any]:
    return {key: getattr(model, key) for key in model.model_fields_set - leaving_out}


def _check(name: str, stated: Component, length: float | None, measured: Measured, context: Context) -> None:
    design = context.design
    if stated.modes or stated.hidden:
        raise context.refuse(
            f"{quoted(name)} has {'modes' if stated.modes else 'hidden failures'}, which one measured MTBF "
            "cannot stand for. Leave this key out, and write the measured figure into its component.",
            "updates",
        )
    if stated.per and length is None:
        advice = 'Give the mean length of the observed units, as in "length: 40 km".'
        raise context.refuse(f"{quoted(name)} is stated per length. {advice}", "updates")
    if length is not None and not stated.per:
        raise context.refuse(f"{quoted(name)} is not stated per length. Leave this key out.", "length")
    cautions = []
    if measured.mtbf is None:
        cautions.append("No failure was seen, so the lower confidence bound is handed on as the MTBF.")
    if stated.life and not stated.life.to_distribution().is_exponential:
        cautions.append(f"A constant failure rate takes the place of the {stated.life.distribution} life.")
    if measured.mttr == 0:
        cautions.append("The repairs took no time at all, so the repair time stays as it was stated.")
    if stated.fixed_reliability is not None and design.mission_time is None:
        cautions.append(
            "An MTBF takes the place of the fixed reliability, and needs a mission_time to give one."
        )
    blocks = design.blocks.values()
    if not any(part is stated for block in blocks for part in block.possible_components(design.components)):
        cautions.append(f"No block uses {quoted(name)}, so the update changes no result.")
    users = (it for it in blocks if any(part is stated for part in it.possible_components(design.components)))
    if measured.mttr and any(it.team is not None or it.store is not None for it in users):
        cautions.append(
            "A team or a store adds its waits to the measured repair time. "
            "If the log's outages hold those waits already, they count twice."
        )
    for caution in cautions:
        context.warn(caution, "updates")


def _source(measured: Measured, analysis: str) -> str:
    seen = f"{measured.failures} failure{'s' * (measured.failures != 1)} in {measured.operating_time:.0f} h"
    what = "Measured" if measured.failures else "Lower bound"
    kept = "" if measured.mttr else " The repair time is not measured."
    return f"{what} from {seen} (analysis {analysis}).{kept}"


def _against_bounds(mtbf: float, measured: Measured) -> Literal["too high", "consistent", "too low"]:
    return (
        "too high"
        if mtbf > measured.mtbf_upper
        else "too low"
        if mtbf < measured.mtbf_lower
        else "consistent"
    )
