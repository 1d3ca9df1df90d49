"""The chance of keeping to each level of risk, and the tornado."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from relplan.stages.uncertainty.result import InputEffect, Uncertainty
from relplan.stages.uncertainty.words import form_of, risk_key, risk_limit, short_name
from relplan.toolkit.figures import Figure, charts, formats, label, palette, say, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDE = 20
"""A range past this ratio gets a logarithmic axis."""


def _axis(result: Uncertainty, most: float) -> tuple[float, str]:
    """The factor from a failure probability, and the axis's label."""
    key, factor = risk_key(result)
    if key == result.measure:
        return factor, label(key)
    per_hour, unit = formats.time_unit(most * factor)
    return factor * per_hour, say("uncertainty.axis", name=label(key), unit=formats.a_year(unit))


def chance_chart(result: Uncertainty) -> Figure | None:
    curve, limit = result.curve, risk_limit(result)
    if curve[0] == curve[-1]:
        return None
    factor, axis = _axis(result, curve[49])

    def paint(axes: "Axes") -> None:
        axes.plot([it * factor for it in curve], range(1, 100))
        axes.axvline(
            result.at_value * factor, color=palette.MUTED, linestyle=":", label=say("uncertainty.at_value")
        )
        shown = [curve[0], curve[-1], result.at_value]
        if limit:
            shown.append(limit)
            axes.axvline(limit * factor, color=palette.BAD, linestyle="--", label=say("uncertainty.target"))
        if 0 < _WIDE * min(shown) < max(shown):
            axes.set_xscale("log")
        axes.set(xlabel=axis, ylabel=say("uncertainty.chance_axis"), ylim=(0, 100))
        charts.legend_above(axes)

    form, risk = form_of(result)
    return charts.chart(say(f"uncertainty.chance_chart.{form}", risk=risk), paint, height_mm=58)


def tornado(result: Uncertainty, effects: Sequence[InputEffect]) -> Figure | None:
    if not effects:
        return None
    ends = [end for it in effects for end in (it.at_low, it.at_high)]
    factor, axis = _axis(result, result.at_value)
    middle, rows = result.at_value * factor, range(len(effects))

    def paint(axes: "Axes") -> None:
        for key, colour in (("at_low", palette.WARNING), ("at_high", palette.ACCENT)):
            widths = [getattr(it, key) * factor - middle for it in effects]
            axes.barh(rows, widths, 0.6, middle, color=colour, label=say(f"uncertainty.legend.{key}"))
        axes.axvline(middle, color=palette.INK, linewidth=0.8)
        if (limit := risk_limit(result)) and min(ends) <= limit <= 1.5 * max(ends):
            axes.axvline(limit * factor, color=palette.BAD, linestyle="--", label=say("uncertainty.target"))
        if 0 < _WIDE * min(ends) < max(ends):
            axes.set_xscale("log")
        axes.set_yticks(rows, [shortened(short_name(it.name), 260, 7.5) for it in effects])
        axes.use_sticky_edges = False
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(axis)
        charts.legend_above(axes)

    return charts.chart(
        say("uncertainty.tornado"),
        paint,
        height_mm=24 + 5 * len(effects),
        note=say("uncertainty.tornado_note"),
    )
