"""The uncertainty stage in the report."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from relplan import Outcome
from relplan.engine.measure_keys import LONG_RUN, SERVED
from relplan.stages.uncertainty.charts import chance_chart, tornado
from relplan.stages.uncertainty.options import UncertaintyOptions
from relplan.stages.uncertainty.result import InputEffect, Spread, Uncertainty
from relplan.stages.uncertainty.words import (
    figure_text,
    form_of,
    input_text,
    limit_text,
    risk_key,
    risk_text,
    short_name,
)
from relplan.toolkit.figures import (
    Cell,
    Figure,
    Formula,
    KeyFigure,
    Section,
    Summary,
    Table,
    chance_text,
    formats,
    label,
    listed,
    say,
    span,
    table,
)
from relplan.toolkit.measures import FigureBounds

_MOST_INPUTS = 10
_SLIGHT = 0.005
"""Of the widest swing, or of the variance."""
_LOOSE = 1.25
"""A factor from an end of the range to its bound, past which page one says so."""
_SHARE = r"S_i = \mathrm{Var}\left(\mathrm{E}[Q \mid x_i]\right) / \mathrm{Var}(Q)"


@dataclass(frozen=True)
class _Content:
    method: str
    spreads: Table
    chances: Figure | None
    tornado: Figure | None
    inputs: Table | None


def finding(outcome: Outcome) -> Summary:
    result = cast(Uncertainty, outcome.result)
    if not result.inputs:
        return Summary([say("uncertainty.no_ranges")])
    spread: Spread = getattr(result, result.measure)
    ends = span(FigureBounds(low=spread.p5, high=spread.p95), lambda end: risk_text(result, end))
    form, risk = form_of(result)
    said = [say(f"uncertainty.range.{form}", risk=risk, span=ends, median=risk_text(result, spread.p50))]
    figures = [KeyFigure(label(risk_key(result)[0]), risk_text(result, spread.p50), ends)]
    if result.chance_met is not None:
        limits = listed(
            limit_text(key, limit, outcome.currency, outcome.resource_units)
            for key, limit in result.limits.items()
        )
        said.append(say("uncertainty.chance", chance=chance_text(result), target=limits))
        figures.append(KeyFigure(label("chance_met"), chance_text(result)))
    if cost := result.total_cost:
        ends = span(
            FigureBounds(low=cost.p5, high=cost.p95),
            lambda end: figure_text("total_cost", end, outcome.currency),
        )
        figures.append(
            KeyFigure(label("total_cost"), figure_text("total_cost", cost.p50, outcome.currency), ends)
        )
    return Summary(
        list(filter(None, [" ".join(said), _worth_measuring(result)])),
        figures,
        cautions=list(_if_loose(result, outcome.id)),
        covers=[("uncertainty", outcome.design)],
    )


def _if_loose(result: Uncertainty, analysis: str) -> Iterator[str]:
    """As where the blocks' own figures are simulated, or few draws were made."""
    spread: Spread = getattr(result, result.measure)
    first, last = (result.bounds[f"{result.measure}.{it}"] for it in ("p5", "p95"))
    if first.low < spread.p5 / _LOOSE or last.high > spread.p95 * _LOOSE:
        ends = span(FigureBounds(low=first.low, high=last.high), lambda end: risk_text(result, end))
        yield say("uncertainty.loose", analysis=analysis, span=ends)


def _worth_measuring(result: Uncertainty) -> str:
    ranked = sorted(result.inputs, key=lambda it: it.name != result.most_worth_measuring)
    if result.most_worth_measuring is None or len(ranked) == 1:
        return ""
    first, risk = ranked[0], form_of(result)[1]
    said = say(
        "uncertainty.worth_measuring",
        input=short_name(first.name),
        share=f"{100 * first.share:.0f}%",
        risk=risk,
    )
    rivals = [it for it in ranked[1:] if it.share >= 0.9 * first.share]
    if len(rivals) > 3:
        return say("uncertainty.none_stands_out", count=len(rivals) + 1)
    if rivals:
        return f"{said} {say('uncertainty.as_worth', inputs=listed(short_name(it.name) for it in rivals))}"
    return said


def section(outcome: Outcome) -> Section:
    result, options = cast(Uncertainty, outcome.result), cast(UncertaintyOptions, outcome.options)
    widest = max((abs(it.at_high - it.at_low) for it in result.inputs), default=0.0)
    moving = [it for it in result.inputs if abs(it.at_high - it.at_low) > _SLIGHT * widest][:_MOST_INPUTS]
    method = [say("uncertainty.method", count=len(result.inputs), samples=formats.count(result.samples))]
    if not all(it.stated for it in result.inputs):
        method.append(say("ranges.factor", factor=formats.number(options.factor)))
    if bounds := result.bounds.get("chance_met"):
        method.append(say("uncertainty.sampling_error", span=span(bounds, formats.share)))
    content = _Content(
        " ".join(method),
        _spreads_table(result, outcome),
        chance_chart(result),
        tornado(result, moving),
        _inputs_table(result, moving, outcome.currency),
    )
    formula = Formula(say("uncertainty.formula.name"), _SHARE, say("uncertainty.formula.explanation"))
    return Section(content, [say("ranges.assumption")], [formula] * bool(moving))


def _spreads_table(result: Uncertainty, outcome: Outcome) -> Table:
    asked = {key.partition(".")[0] for key in (*outcome.required_keys, *result.limits, result.measure)}
    keys = [
        *(LONG_RUN[it].yearly for it in SERVED),
        "downtime_per_year",
        "failure_frequency",
        *{"unreliability"} & asked,
        "total_cost",
    ]

    def row(key: str, spread: Spread) -> list[str | Cell]:
        values = (result.nominal[key], spread.p5, spread.p50, spread.mean, spread.p95)
        errors = (
            max(ends.high - value, value - ends.low) / value
            for point, value in spread
            if value and (ends := result.bounds[f"{key}.{point}"])
        )
        error = Cell(f"±{formats.estimate(100 * max(errors, default=0.0), 1)}%", "muted")
        return [label(key), *(figure_text(key, it, outcome.currency) for it in values), error]

    head = [
        say(f"uncertainty.column.{it}") for it in ("measure", "at_value", "p5", "p50", "mean", "p95", "error")
    ]
    rows = (row(key, spread) for key in keys if (spread := getattr(result, key)))
    return table(say("uncertainty.spreads"), head, rows, note=say("uncertainty.spreads_note"))


def _inputs_table(result: Uncertainty, moving: list[InputEffect], currency: str | None) -> Table | None:
    def cost_swing(effect: InputEffect) -> float:
        return abs((effect.total_cost_at_high or 0.0) - (effect.total_cost_at_low or 0.0))

    priced = sorted((it for it in result.inputs if it.kind.startswith("money")), key=cost_swing, reverse=True)
    leading = [it for place, it in enumerate(moving) if place < 3 or it.share >= _SLIGHT]
    shown = [*leading, *filter(cost_swing, priced[:3])]

    def row(effect: InputEffect) -> list[str | Cell]:
        ends = FigureBounds(low=effect.low, high=effect.high)
        cost = [formats.estimate(cost_swing(effect), 2)] * bool(result.total_cost)
        return [
            short_name(effect.name),
            span(ends, lambda end: input_text(effect, end, currency)),
            *cost,
            span(effect.bounds.get("share"), lambda end: f"{100 * end:.0f}%") or formats.NOT_AVAILABLE,
            Cell(f"{100 * effect.share:.0f}%", bar=effect.share),
        ]

    head = [say(f"uncertainty.column.{it}") for it in ("input", "range", "share_bounds", "share")]
    head[2:2] = [formats.in_currency(say("uncertainty.column.cost_swing"), currency)] * bool(
        result.total_cost
    )
    notes = [say("uncertainty.inputs_note")]
    if left_out := len(result.inputs) - len(shown):
        notes.append(say("uncertainty.other_inputs", count=left_out))
    return (
        table(say("uncertainty.inputs"), head, map(row, shown), text_columns=(0, 1), note=" ".join(notes))
        if shown
        else None
    )
