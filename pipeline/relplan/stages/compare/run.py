"""Builds each alternative, measures it, and sets it against the base."""

import math
from dataclasses import replace
from typing import Any

from relplan import Context, Design, InputError, Problem
from relplan.engine.basis import Basis, Bounds, Missing, combined
from relplan.engine.estimates import Figure
from relplan.engine.measure_keys import failure_key
from relplan.engine.system.model import SystemModel
from relplan.stages.compare.options import CompareOptions
from relplan.stages.compare.result import Alternative, Comparison
from relplan.toolkit.inputs import Block, StatedServices, listed, not_stated, quoted
from relplan.toolkit.measures import (
    SystemMeasures,
    measure_system,
    naming_blocks,
    rounded,
    running_cost,
    system_model,
    unpriced_in_change,
    with_bases,
)

_SAME = 1e-11
"""A difference below this share of its terms is rounding."""
_NO_LOSS = "No downtime_cost is stated under economics, so less downtime saves no money."


def check(options: CompareOptions, context: Context) -> None:
    _designs(options, context)


def _designs(options: CompareOptions, context: Context) -> dict[str, Design | None]:
    """None for an analysis that gave none."""
    if not context.design.blocks:
        raise context.refuse("There is nothing to compare with. Give the scenario blocks.")
    designs, problems = dict[str, Design | None](), list[Problem]()
    for name, written in options.alternatives.items():
        try:
            find = context.design_from if isinstance(written, str) else context.changed
            designs[name] = design = find(written, "alternatives", name)
            if design and not design.blocks:
                raise context.refuse("This alternative has no blocks.", "alternatives", name)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return designs


def compare(options: CompareOptions, context: Context) -> Comparison:
    today, designs = context.design, {}
    for name, design in _designs(options, context).items():
        if design is None:
            context.warn(
                f"It is left out, since {quoted(options.alternatives[name])} gave no design.",
                "alternatives",
                name,
            )
        else:
            designs[name] = design
            context.hand_on(design, name)
            _warn_of(name, design, context)
    arguments, running = _measured(today, context, 0, len(designs) + 1)
    base, alternatives = SystemMeasures(**arguments), {}
    for done, (name, design) in enumerate(designs.items(), 1):
        own, own_running = _measured(design, context, done, len(designs) + 1)
        extra = float(design.cost - today.cost)
        saving = _difference(running, own_running)
        differences = with_bases(
            {
                "extra_cost": Figure(extra),
                "downtime_saved": _difference(
                    _figure(base, "downtime_per_year"), _figure(SystemMeasures(**own), "downtime_per_year")
                ),
                "running_cost_saved": saving,
                "payback": _payback(extra, saving, design),
            }
        )
        by_key = {key: own[key] | differences[key] for key in ("methods", "bounds", "notes", "missing")}
        alternatives[name] = Alternative(**(own | differences | by_key))
    ranked = _best(base, alternatives, designs, context)
    context.hand_on(today if ranked["best"] is None else designs[ranked["best"]])
    return Comparison(base=base, alternatives=alternatives, **ranked)


def _warn_of(name: str, design: Design, context: Context) -> None:
    today = context.design
    if _what_counts(design) == _what_counts(today):
        context.warn(
            "This alternative is the same as the base in all that is measured.", "alternatives", name
        )
    if (design.cost or today.cost or design.economics) and (unpriced := unpriced_in_change(today, design)):
        context.warn(not_stated("cost", unpriced), "alternatives", name)


def _what_counts(design: Design) -> tuple[object, ...]:
    running = [
        (
            design.upkeep_of(it),
            [part.repair_cost for _, part, _ in it.parts(design.components)],
            (it.proof_test, it.maintenance, it.overhaul),
        )
        for it in design.blocks.values()
    ]
    return (
        design.specs,
        design.structure,
        design.cost,
        design.resources,
        design.economics,
        design.specs_beside,
        [(team.crews, team.cost) for team in design.teams.values()],
        design.mission_time,
        running,
        design.serves and (design.serves, [_capacities(design, it) for it in design.blocks.values()]),
    )


def _capacities(design: Design, block: Block) -> list[object]:
    return [block.capacity, *(part.capacity for _, part, _ in block.parts(design.components))]


def _measured(
    design: Design, context: Context, done: int, count: int
) -> tuple[dict[str, Any], Figure | Missing]:
    model: SystemModel = system_model(design, context)
    model.efforts.progress = lambda share: context.progress((done + share) / count)
    arguments = measure_system(design, model, context)
    with naming_blocks(design, context):
        return arguments, running_cost(design, model)


def _figure(measures: SystemMeasures, key: str) -> Figure | Missing:
    if (value := getattr(measures, key)) is None:
        return Missing(measures.missing[key])
    ends = measures.bounds.get(key)
    return Figure(value, Basis(measures.methods[key]), Bounds(ends.low, ends.high) if ends else None)


def _difference(before: Figure | Missing, after: Figure | Missing) -> Figure | Missing:
    if isinstance(before, Missing) or isinstance(after, Missing):
        return before if isinstance(before, Missing) else after
    value = before.value - after.value
    value = value if abs(value) > _SAME * max(before.value, after.value) else 0.0
    bounds = Bounds(before.enclosure.low - after.enclosure.high, before.enclosure.high - after.enclosure.low)
    basis = Basis(combined(before.basis, after.basis).method)
    return Figure(value, basis, bounds if before.bounds or after.bounds else None)


def _payback(extra: float, saving: Figure | Missing, design: Design) -> Figure | Missing:
    if isinstance(saving, Missing):
        return saving

    def hours(flow: float) -> float:
        return max(extra, 0.0) / flow if flow > 0 else math.inf

    note = "" if design.economics and design.economics.downtime_cost is not None else _NO_LOSS
    bounds = saving.bounds and Bounds(hours(saving.bounds.high), hours(saving.bounds.low))
    return Figure(hours(saving.value), replace(saving.basis, note=note), bounds)


def _best(
    base: SystemMeasures, alternatives: dict[str, Alternative], designs: dict[str, Design], context: Context
) -> dict[str, Any]:
    """Of equals, the cheaper to buy is best, and then the base."""
    every: dict[str | None, SystemMeasures] = {None: base, **alternatives}  # type: ignore[dict-item]
    wanted = ["total_cost"] if context.design.economics else [failure_key(context.design.priced_measure)]
    wanted += ["unreliability"] * (wanted == ["unavailability"])
    key = next((key for key in wanted if all(getattr(it, key) is not None for it in every.values())), None)
    if key is None:
        reason = f"Not every design has a figure for {listed(wanted, last='or')}."
        context.warn(f"None can be named best. {reason}")
        return {"best": None, "best_by": None, "undecided": [], "missing": {"best": reason}}
    _warn_of_other_terms(key, designs, context)
    figures = {
        name: it for name, measures in every.items() if isinstance(it := _figure(measures, key), Figure)
    }
    best = min(figures, key=lambda name: (rounded(figures[name].value, 11), every[name].cost))
    rivals = [
        name
        for name, it in figures.items()
        if name != best
        and (it.bounds or figures[best].bounds)
        and it.enclosure.low < figures[best].enclosure.high
    ]
    method = combined(*(it.basis for it in figures.values())).method
    return {"best": best, "best_by": key, "undecided": rivals, "methods": {"best": method}}


def _duty(design: Design) -> object:
    """Not the routes, which an alternative is free to change."""
    return design.serves.weights if isinstance(design.serves, StatedServices) else design.serves


def _warn_of_other_terms(key: str, designs: dict[str, Design], context: Context) -> None:
    def terms(design: Design) -> object:
        economics = design.economics
        if key == "total_cost":
            return economics and (economics.horizon, economics.discount_rate, economics.downtime_cost)
        return design.mission_time if key == "unreliability" else None

    for name, design in designs.items():
        if _duty(design) != _duty(context.design):
            cause = f"It serves something else than the base, so its {key} is not on the same terms."
            context.warn(cause, "alternatives", name)
        if terms(design) != terms(context.design):
            what = "horizon, discount_rate or downtime_cost" if key == "total_cost" else "mission_time"
            context.warn(
                f"It has another {what} than the base, so its {key} is not on the same terms.",
                "alternatives",
                name,
            )
