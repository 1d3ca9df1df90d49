"""The alternatives in the report: which is best, and all of them side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from relplan import Outcome
from relplan.engine.measure_keys import LONG_RUN, SERVED, measure_of
from relplan.stages.compare.options import CompareOptions
from relplan.stages.compare.result import Alternative, Comparison
from relplan.toolkit.figures import (
    Figure,
    Formula,
    KeyFigure,
    Section,
    Summary,
    Table,
    charts,
    digits_of,
    formats,
    headline_cautions,
    is_loose,
    label,
    listed,
    marked,
    measure_text,
    palette,
    risk_name,
    roughly,
    say,
    scope_cautions,
    served_keys,
    shortened,
    system_assumptions,
    system_formulas,
    table,
    typed,
    with_repair_only,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR
from relplan.toolkit.measures import Figures, SystemMeasures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SETTINGS = 12
_COST_PARTS = ("purchase", "upkeep", "crews", "repairs", "downtime", "planned_work")


@dataclass(frozen=True)
class _Content:
    changes: Table
    measures: Table
    chart: Figure | None
    remarks: list[str]


def finding(outcome: Outcome) -> Summary:
    result, currency = cast(Comparison, outcome.result), outcome.currency
    base, best = result.base, None if result.best is None else result.alternatives[result.best]
    if result.best_by is None:
        return Summary([say("compare.none_best")])
    risk = _risk_key(result)
    sentences = [say(f"compare.base_has.{_form(risk)}", **_risk_words(base, risk))] if risk else []
    if best is None:
        sentences.append(say(f"compare.base_is_best.{_form(result.best_by)}", risk=_lost(result.best_by)))
    else:
        sentences.append(
            say(f"compare.best.{_form(result.best_by)}", name=result.best, risk=_lost(result.best_by))
        )
        sentences += _what_it_brings(best, result, outcome)
    measure = risk and measure_of(risk)
    cautions = headline_cautions(best or base, outcome.next_design or outcome.design, measure)
    if result.undecided:
        cautions.append(say("compare.undecided", names=listed(map(_named, result.undecided), last="or")))
    keys = [key for key in (risk, "cost", "total_cost") if key and getattr(best or base, key)]
    figures = [
        KeyFigure(
            label(key),
            measure_text(best or base, key, currency),
            say("compare.in_base", figure=measure_text(base, key, currency)) if best else "",
        )
        for key in keys
    ]
    if best and best.payback and best.payback < math.inf:
        figures.append(KeyFigure(label("payback"), _payback_text(best)))
    today = base.model_dump(include=set(Figures.model_fields))
    return Summary(
        [" ".join(sentences)],
        figures,
        True,
        [*cautions, *scope_cautions(outcome.design)],
        today=Figures(**today),
    )


def _form(key: str) -> str:
    """The measures of serves share one form of each sentence, which names them."""
    return "served" if measure_of(key) in SERVED else key


def _lost(key: str) -> str:
    return risk_name(measure_of(key)) if measure_of(key) in SERVED else ""


def _risk_words(measures: SystemMeasures, key: str) -> dict[str, str]:
    return {"name": _lost(key), "risk": measure_text(measures, key, None)}


def _what_it_brings(best: Alternative, result: Comparison, outcome: Outcome) -> Iterator[str]:
    if risk := _risk_key(result):
        yield say(f"compare.best_has.{_form(risk)}", **_risk_words(best, risk))
    side = "more" if best.extra_cost > 0 else "less" if best.extra_cost < 0 else "same"
    if best.cost or result.base.cost:
        yield say(f"compare.price.{side}", amount=formats.money(abs(best.extra_cost), outcome.currency))
    if (
        best.total_cost is not None
        and result.base.total_cost is not None
        and best.total_cost < result.base.total_cost
    ):
        saved = formats.estimated_money(
            result.base.total_cost - best.total_cost, outcome.currency, digits_of(best, "running_cost_saved")
        )
        yield say("compare.saves", amount=roughly(saved, best, "running_cost_saved"))
    if best.payback and best.payback < math.inf:
        yield say(
            "compare.pays_back",
            time=roughly(_span_of_payback(best), best, "payback"),
        )


def section(outcome: Outcome) -> Section:
    result = cast(Comparison, outcome.result)
    notes = (
        it.notes["payback"]
        for it in result.alternatives.values()
        if "payback" in it.notes and outcome.design.economics
    )
    content = _Content(
        _changes_table(outcome),
        _measures_table(result, outcome),
        _chart(result, outcome),
        list(dict.fromkeys(notes)),
    )
    measured = [
        (outcome.design, result.base),
        *((outcome.named_designs[name], it) for name, it in result.alternatives.items()),
    ]
    formulas = [formula for design, it in measured for formula in system_formulas(design, _repaired(it))]
    if outcome.design.economics:
        formulas.append(
            Formula(
                say("compare.formula.name"), r"T = \frac{C - C_0}{r_0 - r}", say("compare.formula.meaning")
            )
        )
    return Section(
        content,
        [text for design, it in measured for text in system_assumptions(design, _repaired(it))],
        formulas,
    )


def _repaired(measures: SystemMeasures) -> SystemMeasures:
    return measures if measures.availability is None else with_repair_only(measures)


def _named(name: str | None) -> str:
    return say("compare.base") if name is None else name


def _every(result: Comparison) -> list[tuple[str | None, SystemMeasures]]:
    return [(None, result.base), *result.alternatives.items()]


def _risk_key(result: Comparison) -> str | None:
    keys = (*served_keys(result.base)[:1], "downtime_per_year", "unreliability")
    return next((key for key in keys if all(getattr(it, key) is not None for _, it in _every(result))), None)


def _span_of_payback(alternative: Alternative) -> str:
    """Money is planned by the month, and not by the thousand hours."""
    hours, digits = alternative.payback or 0.0, digits_of(alternative, "payback")
    if HOURS_PER_YEAR / 100 < hours < HOURS_PER_YEAR:
        return say("compare.payback.months", months=formats.estimate(12 * hours / HOURS_PER_YEAR, digits))
    return formats.duration(hours, digits)


def _payback_text(alternative: Alternative) -> str:
    if alternative.payback is None:
        return formats.NOT_AVAILABLE
    if alternative.payback in (0, math.inf):
        text = say("compare.payback.at_once" if alternative.payback == 0 else "compare.payback.never")
    else:
        text = _span_of_payback(alternative)
    return marked(text, alternative, "payback")


def _settings(change: Any, path: str = "") -> Iterator[str]:
    """As the scenario has them."""
    if not isinstance(change, dict) or path == "system":
        yield say("compare.removed", key=path) if change == "" else f"{path}: {_inline(change)}"
    else:
        for key, inner in change.items():
            yield from _settings(inner, f"{path}.{key}" if path else key)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_inline(inner)}" for key, inner in value.items()) + "}"
    return f"[{', '.join(map(_inline, value))}]" if isinstance(value, list) else typed(str(value))


def _changes_table(outcome: Outcome) -> Table:
    def described(change: Any) -> str:
        if isinstance(change, str):
            return say("compare.design_from", analysis=change)
        settings = [
            it if len(it) < 300 else say("compare.long_setting", key=it.partition(":")[0])
            for it in _settings(change)
        ]
        more = [say("compare.more_settings", count=len(settings) - _MOST_SETTINGS)] * (
            len(settings) > _MOST_SETTINGS
        )
        return "; ".join([*settings[:_MOST_SETTINGS], *more])

    written = cast(CompareOptions, outcome.options).alternatives
    head = [say("compare.column.alternative"), say("compare.column.change")]
    return table(
        say("compare.changes"),
        head,
        ([name, described(it)] for name, it in written.items()),
        text_columns=(0, 1),
    )


def _measures_table(result: Comparison, outcome: Outcome) -> Table:
    currency, risk, every = outcome.currency, _risk_key(result), _every(result)

    def cell(measures: SystemMeasures, key: str) -> str:
        value, digits = getattr(measures, key, None), digits_of(measures, key)
        if value is None:
            return formats.NOT_AVAILABLE
        if key == "payback":
            return _payback_text(cast(Alternative, measures))
        if key in ("cost", "extra_cost"):
            return formats.amount(value)
        if key == "unreliability":
            return measure_text(measures, key, currency)
        return marked(
            (formats.estimate if key == "total_cost" else formats.duration)(value, digits), measures, key
        )

    keys = served_keys(result.base) if risk and measure_of(risk) in SERVED else [risk] if risk else []
    keys += ["downtime_saved"] * (risk == "downtime_per_year") + ["cost", "extra_cost"] * any(
        it.cost for _, it in every
    )
    keys += ["total_cost", "payback"] * any(it.total_cost is not None for _, it in every)
    head = [
        say("compare.measure.served", risk=say(f"measures.short.{measure_of(key)}"))
        if measure_of(key) in SERVED
        else say(f"compare.measure.{key}", currency=formats.currency_name(currency))
        for key in keys
    ]
    is_rough = any(is_loose(it, key) for _, it in every for key in keys)
    notes = [say("compare.shaded_is_best")] * bool(result.best_by) + [say("bounds.legend")] * is_rough
    return table(
        say("compare.side_by_side"),
        [say("compare.column.alternative"), *head],
        ([_named(name), *(cell(it, key) for key in keys)] for name, it in every),
        chosen=[place for place, (name, _) in enumerate(every) if result.best_by and name == result.best],
        note=" ".join(notes),
    )


def _chart(result: Comparison, outcome: Outcome) -> Figure | None:
    """Of the figure by which one is best."""
    every, key = _every(result)[::-1], result.best_by
    if key is None:
        return None
    scale = 60 * HOURS_PER_YEAR if key == "unavailability" else 1.0
    axis = ""
    if lost := _lost(key):
        per_hour, unit = formats.time_unit(max(getattr(it, key) for _, it in every) * HOURS_PER_YEAR)
        scale = per_hour * HOURS_PER_YEAR
        axis = f"{label(LONG_RUN[measure_of(key)].yearly)} ({formats.a_year(unit)})"
    places, values = range(len(every)), [getattr(it, key) * scale for _, it in every]

    def paint(axes: "Axes") -> None:
        if key == "total_cost":
            left = [0.0] * len(every)
            for part, colour in zip(_COST_PARTS, palette.SERIES, strict=False):
                if any(widths := [getattr(it.total_cost_breakdown, part) for _, it in every]):
                    axes.barh(places, widths, 0.6, left=left, color=colour, label=say(f"compare.part.{part}"))
                    left = [start + width for start, width in zip(left, widths, strict=True)]
            if any(left):
                charts.legend_above(axes, len(_COST_PARTS))
        else:
            axes.barh(
                places,
                values,
                0.6,
                color=[palette.GOOD if name == result.best else palette.ACCENT for name, _ in every],
            )
        for place, (_, measures) in zip(places, every, strict=True):
            if is_loose(measures, key):
                axes.plot(
                    [measures.bounds[key].low * scale, measures.bounds[key].high * scale],
                    [place] * 2,
                    "|-",
                    color=palette.INK,
                )
        axes.set_yticks(places, [shortened(_named(name), 220, 10) for name, _ in every])
        axes.set_xlabel(axis or say(f"compare.axis.{key}", currency=formats.currency_name(outcome.currency)))
        axes.grid(axis="y", visible=False)

    note = say("compare.whiskers") if any(is_loose(it, key) for _, it in every) else ""
    return charts.chart(
        say(f"compare.chart.{_form(key)}", risk=lost),
        paint,
        height_mm=min(24 + 7 * len(every), 220),
        note=note,
    )
