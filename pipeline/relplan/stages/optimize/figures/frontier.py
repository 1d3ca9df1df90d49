"""The frontier of cost against reliability, with today's design, the limits and the choice on it."""

from typing import TYPE_CHECKING

from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST
from relplan.engine.measure_keys import AVAILABILITY, LONG_RUN, failure_key
from relplan.stages.optimize.figures.words import Words, figure_of, has_other_limits, name_of, risk_of
from relplan.stages.optimize.hand_method import difference
from relplan.stages.optimize.result import FrontierPoint, Optimum
from relplan.toolkit.figures import (
    Figure,
    Table,
    charts,
    formats,
    is_loose,
    label,
    marked,
    palette,
    say,
    table,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR
from relplan.toolkit.measures import Figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BEYOND_THE_CHOICE = 300
"""The chart ends where the risk is so many times less than the chosen design's."""
_MARKED_POINTS = 80
_NEIGHBOURS = 3


def frontier_chart(result: Optimum, words: Words) -> Figure | None:
    measure, amount = result.measure, result.frontier_amount
    if measure is None or amount is None or not figure_of(result, measure):
        return None
    least = figure_of(result, measure) / _BEYOND_THE_CHOICE
    points = [
        point
        for point, before in zip(result.frontier, [None, *result.frontier], strict=False)
        if figure_of(point, measure) > 0 and (before is None or figure_of(before, measure) > least)
    ]
    if len(points) < 2:
        return None
    scale, axis = _risk_axis(measure, figure_of(result, measure))
    limits = {use.key: use.limit for use in result.limits}

    def place(figures: Figures | Optimum) -> tuple[float, float]:
        return figure_of(figures, amount), figure_of(figures, measure) * scale

    def paint(axes: "Axes") -> None:
        axes.plot(
            *zip(*map(place, points), strict=True),
            drawstyle="steps-post" if result.frontier_complete else "default",
            linestyle="-" if result.frontier_complete or len(points) > _MARKED_POINTS else ":",
            marker="o" if len(points) <= _MARKED_POINTS else "",
            markersize=2.8,
            linewidth=1.1,
            label=say("optimize.frontier.best_designs"),
        )
        for point in points:
            if is_loose(point, measure):
                ends = point.bounds[failure_key(measure)]
                axes.vlines(
                    figure_of(point, amount),
                    ends.low * scale,
                    ends.high * scale,
                    color=palette.ACCENT,
                    linewidth=0.8,
                )
        hand = result.marginal if result.marginal and result.marginal.extra_cost else None
        marks = (
            (result.today, say("optimize.frontier.today"), "s", palette.MUTED, 6),
            (hand, say(f"optimize.frontier.method.{hand.method}") if hand else "", "^", palette.WARNING, 10),
            (
                result.next_nine and result.next_nine.figures,
                say("optimize.frontier.next_nine"),
                "D",
                palette.SERIES[3],
                5,
            ),
            (result, say("optimize.frontier.chosen"), "o", palette.GOOD, 8),
        )
        for figures, name, marker, colour, size in marks:
            if figures and figure_of(figures, measure) > 0:
                axes.plot(
                    *place(figures),
                    marker,
                    color=colour,
                    markersize=size,
                    markeredgecolor="white",
                    label=name,
                )
        if limits.get(measure):
            axes.axhline(
                limits[measure] * scale,
                color=palette.BAD,
                linestyle="--",
                linewidth=0.9,
                label=say("optimize.frontier.target"),
            )
        budget = _budget(result, limits)
        if budget is not None and budget <= 1.5 * place(points[-1])[0]:
            axes.axvline(
                budget,
                color=palette.BAD,
                linestyle="-.",
                linewidth=0.9,
                label=say("optimize.frontier.budget"),
            )
        axes.set_yscale("log")
        axes.set_xlabel(words.heading(amount))
        axes.set_ylabel(axis)
        charts.legend_above(axes, columns=7)

    return charts.chart(
        say("optimize.frontier.caption", risk=risk_of(measure), figure=name_of(amount)),
        paint,
        height_mm=60,
        note=_note(result, points),
    )


def _risk_axis(measure: str, chosen: float) -> tuple[float, str]:
    """The factor from a failure probability, and the label."""
    if measure == AVAILABILITY:
        return 60 * HOURS_PER_YEAR, say("optimize.frontier.downtime_axis")
    if measure not in LONG_RUN:
        return 1.0, risk_of(measure).capitalize()
    per_hour, unit = formats.time_unit(chosen * HOURS_PER_YEAR)
    return per_hour * HOURS_PER_YEAR, f"{say(f'measures.short.{measure}')} ({formats.a_year(unit)})"


def frontier_table(result: Optimum, words: Words) -> Table | None:
    """The chosen design between its neighbours."""
    measure, amount = result.measure, result.frontier_amount
    if measure is None or amount is None or len(result.frontier) < 2:
        return None
    own, risk = figure_of(result, amount), figure_of(result, measure)
    cheaper = [point for point in result.frontier if difference(figure_of(point, amount), own) < 0]
    dearer = [
        point for point in result.frontier[len(cheaper) :] if figure_of(point, measure) < risk * (1 - 1e-9)
    ]
    shown: list[Figures | Optimum] = [*cheaper[-_NEIGHBOURS:], result, *dearer[:_NEIGHBOURS]]

    def against(point: Figures | Optimum) -> str:
        if point is result:
            return say("optimize.neighbours.chosen")
        change = difference(figure_of(point, amount), own)
        return f"{'+' if change > 0 else ''}{formats.amount(change)}"

    rows = [
        [
            formats.amount(figure_of(point, amount)),
            against(point),
            marked(words.risk_in(point, measure), point, measure),
            marked(words.of(point, measure), point, measure),
        ]
        for point in shown
    ]
    return table(
        say("optimize.neighbours.caption"),
        [
            words.heading(amount),
            say("optimize.column.against_choice"),
            risk_of(measure).capitalize(),
            label(measure),
        ],
        rows,
        text_columns=(),
        chosen=[min(len(cheaper), _NEIGHBOURS)],
        note=say(f"optimize.neighbours.life_cycle_{'note' if result.status == 'optimal' else 'unproved'}")
        if result.goal == TOTAL_COST
        else "",
    )


def _budget(result: Optimum, limits: dict[str, float]) -> float | None:
    """Where only spares vary, a budget for them is one for the whole purchase too."""
    budgets = [limits[key] for key in (result.frontier_amount,) if key in limits]
    if SPARE_COST in limits and result.marginal and result.marginal.method == "gradient":
        budgets.append(limits[SPARE_COST] + figure_of(result, COST) - figure_of(result, SPARE_COST))
    return min(budgets, default=None)


def _note(result: Optimum, points: list[FrontierPoint]) -> str:
    notes = [
        say(
            "optimize.frontier.complete_note"
            if result.frontier_complete
            else "optimize.frontier.selection_note"
        )
    ]
    if not all(point.proved for point in points) and result.goal != TOTAL_COST:
        notes.append(say("optimize.frontier.unproved_note"))
    if any(is_loose(point, str(result.measure)) for point in points):
        notes.append(say("optimize.frontier.bounds_note"))
    if has_other_limits(result):
        notes.append(say("optimize.frontier.limits_note"))
    if result.goal == TOTAL_COST:
        notes.append(say("optimize.frontier.life_cycle_note"))
    return " ".join(notes)
