"""The measure against the input, with the limit, the break-even value and today's."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from relplan.engine.measure_keys import YEARLY
from relplan.stages.sweep.result import Sweep, SweepRow
from relplan.stages.sweep.words import Words
from relplan.toolkit.figures import Figure, charts, formats, is_loose, label, palette, say, shortened
from relplan.toolkit.inputs import HOURS_PER_YEAR

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDE = 60
"""A range past this ratio gets a logarithmic axis."""
_MOST_MARKS = 30


def sweep_chart(result: Sweep, words: Words) -> Figure | None:
    rows = sorted(result.rows, key=lambda row: row.value)
    keys = [] if words.key == "spare_cost" else [words.key]
    keys += ["total_cost"] * (result.best_value is not None)
    keys = [key for key in keys if all(math.isfinite(_figure(row, key)) for row in rows)]
    if not keys or rows[0].value == rows[-1].value:
        return None

    def paint(*panels: "Axes") -> None:
        for axes, key in zip(panels, keys, strict=True):
            _paint(axes, key, rows, result, words)

    note = say("sweep.band") if any(is_loose(row, key) for row in rows for key in keys) else ""
    return charts.chart(say("sweep.chart", input=result.input), paint, panels=len(keys), note=note)


def _figure(row: SweepRow, key: str) -> float:
    found = row.resources.get(key.removeprefix("resources."), 0.0) if "." in key else getattr(row, key)
    return math.nan if found is None else float(found)


def _paint(axes: "Axes", key: str, rows: Sequence[SweepRow], result: Sweep, words: Words) -> None:
    across, input_label = words.input_axis()
    up, measure_label = _measure_axis(key, max(_figure(row, key) for row in rows), words)
    xs, ys = [row.value * across for row in rows], [_figure(row, key) * up for row in rows]
    axes.plot(xs, ys, "o-" if len(rows) <= _MOST_MARKS else "-")
    if any(is_loose(row, key) for row in rows):
        ends = [
            (it.low * up, it.high * up) if (it := row.bounds.get(key)) else (y, y)
            for row, y in zip(rows, ys, strict=True)
        ]
        axes.fill_between(
            xs,
            [low for low, _ in ends],
            [high for _, high in ends],
            color=palette.ACCENT,
            alpha=0.15,
            linewidth=0,
        )
    if result.today is not None and rows[0].value <= result.today <= rows[-1].value:
        axes.axvline(
            result.today * across, color=palette.MUTED, linestyle=":", label=say("sweep.legend.today")
        )
    if key == "total_cost" and result.best_value is not None and result.best_total_cost is not None:
        axes.plot(
            result.best_value * across,
            result.best_total_cost,
            "*",
            color=palette.GOOD,
            markersize=11,
            label=label("best_value"),
        )
    elif result.limit:
        limit = result.limit[1] * up * (HOURS_PER_YEAR if key in YEARLY and result.limit[0] != key else 1)
        ys.append(limit)
        axes.axhline(limit, color=palette.BAD, linestyle="--", label=say("sweep.column.limit"))
        if result.break_even is not None and result.kind != "count":
            axes.plot(
                result.break_even * across,
                limit,
                "D",
                color=palette.BAD,
                markersize=6,
                label=label("break_even"),
            )
    if result.kind == "count":
        charts.whole_ticks(axes.xaxis)
    elif 0 < _WIDE * xs[0] < xs[-1] and xs[len(xs) // 2] < xs[-1] / 4:
        axes.set_xscale("log")
    if 0 < _WIDE * min(ys) < max(ys):
        axes.set_yscale("log")
    axes.set(xlabel=shortened(input_label, 300, 10), ylabel=measure_label)
    if axes.get_legend_handles_labels()[0]:
        charts.legend_above(axes, 3)


def _measure_axis(key: str, most: float, words: Words) -> tuple[float, str]:
    if key in (*YEARLY, "mttf"):
        factor, unit = formats.time_unit(most)
        return factor, say(
            "sweep.axis", name=label(key), unit=unit if key == "mttf" else formats.a_year(unit)
        )
    if key.endswith("cost"):
        return 1.0, formats.in_currency(label(key), words.currency)
    unit = words.unit(key)
    return 1.0, say("sweep.axis", name=label(key), unit=unit) if unit else label(key)
