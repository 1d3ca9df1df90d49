"""Measures the design at each value of the input, and searches between the rows."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from relplan import Context
from relplan.engine.basis import NUMERICAL, Basis, Missing, weakest
from relplan.engine.estimates import Figure
from relplan.stages.sweep.designs import SweptDesigns
from relplan.stages.sweep.options import SweepOptions
from relplan.stages.sweep.result import Sweep, SweepRow
from relplan.stages.sweep.searching import crossing, least, verdict
from relplan.toolkit.inputs import quoted
from relplan.toolkit.measures import (
    measure_system,
    with_bases,
)


def check(options: SweepOptions, context: Context) -> None:
    designs = SweptDesigns(options, context)
    for value in min(designs.values), max(designs.values):
        designs.at(value)
    if options.minimize and context.design.economics is None:
        raise context.refuse("total_cost needs economics, with a horizon.", "minimize")


def sweep(options: SweepOptions, context: Context) -> Sweep:
    designs, rows = SweptDesigns(options, context), []
    limit = designs.limit
    for value in designs.values:
        measures = measure_system(*designs.at(value), context)
        holds = verdict(designs.figure(limit[0], "until", value), limit[1]) if limit else None
        if options.minimize:
            designs.figure("total_cost", "minimize", value)
        rows.append(SweepRow(**measures, value=value, holds=holds))
        context.progress(len(rows) / len(designs.values))
    first = _figures(rows[0])
    is_idle = len(set(designs.values)) > 1 and all(_figures(row) == first for row in rows)
    is_overruled = is_idle and context.design != context.written_design
    if is_idle:
        chosen = is_overruled * (
            " An earlier analysis may have set the value in its place. If so, vary its path, such as "
            "blocks.NAME.overhaul.age."
        )
        context.warn(f"No measure depends on {quoted(options.vary)} in this range.{chosen}", "vary")
    break_even, more = _break_even(designs, rows, context)
    no_best = dict.fromkeys(("best_value", "best_total_cost"), Missing("No measure depends on the input."))
    best = no_best if is_overruled and options.minimize else _best(designs, options, context)
    return Sweep(
        **with_bases({"break_even": break_even, **best}),
        **more,
        input=options.vary,
        kind=designs.input.kind,
        today=None if is_overruled else designs.input.today,
        rows=rows,
        limit=limit,
    )


def _figures(row: SweepRow) -> dict[str, Any]:
    return row.model_dump(exclude={"value"})


def _break_even(
    designs: SweptDesigns, rows: Sequence[SweepRow], context: Context
) -> tuple[Figure | Missing, dict[str, Any]]:
    if designs.limit is None:
        return Missing("It needs until."), {"holds_below": None}
    (key, limit), ordered = designs.limit, sorted(rows, key=lambda row: row.value)
    decided = [row for row in ordered if row.holds is not None]
    pairs = [(one, other) for one, other in pairwise(decided) if one.holds != other.holds]
    if not pairs:
        if len(decided) < len(rows):
            reason = (
                "The bounds of some rows lie on both sides of the limit. "
                "Widen the range to find where it is passed."
            )
            context.warn(reason, "until")
        else:
            reason = f"The limit holds at {'every' if rows[0].holds else 'no'} value that was tried."
        return Missing(reason), {"holds_below": None}
    if len(pairs) > 1:
        context.warn(
            f"The limit is crossed {len(pairs)} times in this range. break_even is the lowest.", "until"
        )
    figure_at, (lower, upper) = partial(designs.figure, key, "until"), pairs[0]
    holds, fails = (lower, upper) if lower.holds else (upper, lower)
    value, bounds = crossing(figure_at, limit, holds.value, fails.value, designs.is_count)
    basis = _basis([figure_at(it) for it in (value, holds.value, fails.value)], designs.is_count)
    return Figure(value, basis, bounds), {"holds_below": lower.holds, "crossings": len(pairs)}


def _best(designs: SweptDesigns, options: SweepOptions, context: Context) -> dict[str, Figure | Missing]:
    if not options.minimize:
        return dict.fromkeys(("best_value", "best_total_cost"), Missing("It needs minimize."))
    figure_at, values = partial(designs.figure, "total_cost", "minimize"), sorted(set(designs.values))
    value, bounds = least(figure_at, values, designs.is_count)
    if value in (values[0], values[-1]) and value and len(values) > 1:
        context.warn("The best value is only the end of the range. One beyond it may cost less.", "minimize")
    if (
        designs.limit
        and verdict(designs.figure(designs.limit[0], "until", value), designs.limit[1]) is not True
    ):
        context.warn(
            "The value with the least total_cost is not shown to keep to the limit under until.", "minimize"
        )
    basis = _basis([figure_at(it) for it in (value, *values)], designs.is_count)
    return {"best_value": Figure(value, basis, bounds), "best_total_cost": figure_at(value)}


def _basis(figures: Sequence[Figure], is_count: bool) -> Basis:
    return Basis(weakest([*(it.basis for it in figures), *([] if is_count else [NUMERICAL])]).method)
