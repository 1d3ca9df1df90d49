"""The report's section on a simulation."""

from collections.abc import Callable
from typing import cast

from relplan import Design, Outcome
from relplan.stages.simulate.charts import spread_chart
from relplan.stages.simulate.result import Simulated
from relplan.toolkit.figures import (
    Cell,
    Formula,
    KeyFigure,
    Section,
    Summary,
    Table,
    digits_between,
    digits_of,
    formats,
    listed,
    marked,
    overhaul_cautions,
    say,
    span,
    table,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR
from relplan.toolkit.measures import FigureBounds, Interval

Format = Callable[..., str]
"""Takes a figure, and `digits` by name."""


def finding(outcome: Outcome) -> Summary:
    result = cast(Simulated, outcome.result)
    sentence, figure = _downtime_bounds(result) if result.too_few_outages else _downtime(result)
    sentences, figures = [sentence], [figure]
    if result.sla_breach_probability:
        sentence, figure = _breach(result, result.sla_breach_probability)
        sentences.insert(0, sentence)
        figures.append(figure)
    in_runs = say("simulate.key.outages_in_runs", count=result.runs)
    figures.append(KeyFigure(say("simulate.key.outages"), formats.count(result.outages), in_runs))
    return Summary(
        sentences, figures, cautions=[_disagreement(result, outcome.design)] if result.beyond_chance else []
    )


def _downtime(result: Simulated) -> tuple[str, KeyFigure]:
    down = cast(Interval, result.downtime_per_year)
    ends, mean = _span(down, formats.duration), formats.duration(down.estimate, _digits(down))
    sentence = say(
        "simulate.downtime.long_run" if result.long_run else "simulate.downtime.from_new",
        count=result.runs,
        horizon=formats.duration(result.horizon),
        downtime=mean,
        interval=ends,
    )
    return sentence, KeyFigure(
        say("simulate.key.downtime"), mean, say("simulate.key.downtime_interval", interval=ends)
    )


def _downtime_bounds(result: Simulated) -> tuple[str, KeyFigure]:
    down = cast(Interval, result.downtime_per_year)
    horizon, most = formats.duration(result.horizon), formats.downtime(down.high)
    if result.outages:
        seen = say(
            "simulate.few_outages.long_run" if result.long_run else "simulate.few_outages.from_new",
            count=result.runs,
            horizon=horizon,
            outages=formats.count(result.outages),
        )
        bounds = say("simulate.downtime_between", most=most, least=formats.duration(down.low))
    else:
        seen = say(
            "simulate.no_outage.long_run" if result.long_run else "simulate.no_outage.from_new",
            count=result.runs,
            horizon=horizon,
        )
        bounds = say("simulate.downtime_at_most", most=most)
    return f"{seen} {bounds}", KeyFigure(
        say("simulate.key.downtime"),
        f"≤ {formats.duration(down.high)}",
        say("simulate.key.downtime_upper_bound"),
    )


def _breach(result: Simulated, breach: Interval) -> tuple[str, KeyFigure]:
    sla, horizon = formats.percent(result.sla, digits=6), formats.duration(result.horizon)
    if not breach.estimate:
        chance = formats.percent(breach.high)
        sentence = say("simulate.breach.at_most", sla=sla, horizon=horizon, chance=chance)
        value = say("simulate.key.breach_at_most", chance=chance)
    elif breach.estimate == 1:
        chance = formats.percent(breach.low)
        sentence = say("simulate.breach.at_least", sla=sla, horizon=horizon, chance=chance)
        value = say("simulate.key.breach_at_least", chance=chance)
    else:
        value, ends = _estimate(breach, formats.percent), _span(breach, formats.percent)
        sentence = say("simulate.breach.estimate", sla=sla, horizon=horizon, chance=value, interval=ends)
    return sentence, KeyFigure(
        say("simulate.key.breach"), value, say("simulate.key.breach_terms", sla=sla, horizon=horizon)
    )


def _disagreement(result: Simulated, design: Design) -> str:
    key = result.beyond_chance[0]
    others: dict[str, Format] = {
        "failure_frequency": formats.rate,
        "reliability_with_repair": formats.percent,
    }
    shown = others.get(key, _yearly)
    found, computed = getattr(result, key), getattr(result.computed, key)
    said = say(
        "simulate.disagreement",
        measures=listed(say(f"simulate.disputed.{it}") for it in result.beyond_chance),
        simulated=span(FigureBounds(low=found.low, high=found.high), shown),
        computed=shown(computed),
    )
    if result.long_run or key == "reliability_with_repair":
        return " ".join([said, say("simulate.disagreement_by_chance")])
    if overhaul_cautions(design):
        return " ".join(
            [said, say("simulate.disagreement_by_overhauls", horizon=formats.duration(result.horizon))]
        )
    ages = any(unit.life and not unit.life.is_exponential for spec in design.specs for unit, _ in spec.units)
    why = say(
        "simulate.disagreement_by_ageing" if ages else "simulate.disagreement_by_short_horizon",
        horizon=formats.duration(result.horizon),
    )
    return " ".join([said, why, say("simulate.try_long_run")])


def _yearly(share: float | None) -> str:
    return formats.downtime(None if share is None else share * HOURS_PER_YEAR)


def section(outcome: Outcome) -> Section:
    result = cast(Simulated, outcome.result)
    has_spread = bool(result.outages and result.downtime_percentiles)
    content = {
        "result": result,
        "caution": outcome.unless_said(result.notes.get("unavailability", "")),
        "comparison": _comparison(result),
        "spread_chart": spread_chart(result) if has_spread and result.runs > 1 else None,
        "spread": _spread(result) if has_spread else None,
        "gaps": _gaps(result),
    }
    start = say("simulate.assumption.long_run" if result.long_run else "simulate.assumption.from_new")
    formula = Formula(
        say("simulate.formula.unavailability.name"),
        r"\hat U = \frac{1}{N T} \sum_{i=1}^{N} D_i",
        say("simulate.formula.unavailability.explanation"),
    )
    return Section(content, (start, say("simulate.assumption.confidence")), (formula,))


def _digits(interval: Interval, shown: Format | None = None) -> int:
    if shown is formats.percent and interval.low >= 0.9:
        return digits_between(1 - interval.high, 1 - interval.low)
    return digits_between(interval.low, interval.high)


def _span(interval: Interval, shown: Format) -> str:
    low, high = (shown(end, digits=_digits(interval, shown)) for end in (interval.low, interval.high))
    return say("bounds.span", low=low, high=high)


def _comparison(result: Simulated) -> Table:
    computed = result.computed
    yearly = None if computed.unavailability is None else computed.unavailability * HOURS_PER_YEAR
    no_outage = say("simulate.comparison.no_outage", time=formats.duration(result.reliability_time))
    measures: list[tuple[str, Interval | None, float | None, str, Format]] = [
        (
            say("simulate.comparison.downtime"),
            result.downtime_per_year,
            yearly,
            "unavailability",
            formats.duration,
        ),
        (
            say("simulate.comparison.outages"),
            result.failure_frequency,
            computed.failure_frequency,
            "failure_frequency",
            _a_year,
        ),
        (
            no_outage,
            result.reliability_with_repair,
            computed.reliability_with_repair,
            "reliability_with_repair",
            formats.percent,
        ),
        (say("simulate.comparison.breach"), result.sla_breach_probability, None, "", formats.percent),
    ]
    rows: list[list[str | Cell]] = [
        [
            label,
            _estimate(found, shown),
            _span(found, shown),
            marked(shown(exact, digits=digits_of(computed, key)), computed, key),
            say(f"methods.{computed.methods[key]}") if key in computed.methods else "",
            _agreement(found, exact, key, result),
        ]
        for label, found, exact, key, shown in measures
        if found
    ]
    notes = [say("simulate.comparison.misses_by_chance")]
    if result.disagrees != result.beyond_chance:
        notes.append(say("simulate.comparison.no_disagreement"))
    if not result.long_run:
        notes.append(say("simulate.comparison.short_horizon"))
    return table(
        say("simulate.comparison.caption"),
        (
            say("simulate.comparison.measure"),
            say("simulate.comparison.simulated"),
            say("simulate.comparison.interval"),
            say("simulate.comparison.computed"),
            say("simulate.comparison.method"),
            say("simulate.comparison.agreement"),
        ),
        rows,
        text_columns=(0, 4, 5),
        note=" ".join(notes),
    )


def _estimate(found: Interval, shown: Format) -> str:
    """What was never or always seen is not thereby impossible or certain."""
    if found.estimate == 0:
        return say("simulate.comparison.never_seen")
    if found.estimate == 1 and shown is formats.percent:
        return say("simulate.comparison.always_seen")
    return shown(found.estimate, digits=_digits(found, shown))


def _a_year(per_hour: float | None, digits: int = 3) -> str:
    return formats.estimate(None if per_hour is None else per_hour * HOURS_PER_YEAR, digits)


def _agreement(found: Interval, exact: float | None, key: str, result: Simulated) -> Cell:
    if exact is None:
        return Cell("")
    if found.low <= exact <= found.high:
        return Cell(say("simulate.comparison.within"), "good")
    if key not in result.disagrees:
        return Cell(say("simulate.comparison.near"), "good")
    if key not in result.beyond_chance:
        return Cell(say("simulate.comparison.just_outside"))
    return Cell(
        say("simulate.comparison.above" if exact > found.high else "simulate.comparison.below"), "warning"
    )


def _gaps(result: Simulated) -> list[str]:
    """Why a figure is missing from the comparison."""
    gaps = [
        (say("simulate.not_simulated", measure=say(f"simulate.missing.{key}")), why)
        for key, why in result.missing.items()
        if key != "sla_breach_probability" and not (result.long_run and key == "reliability_with_repair")
    ]
    by_reason: dict[str, list[str]] = {}
    for key, why in result.computed.missing.items():
        if key not in result.missing:
            by_reason.setdefault(why, []).append(say(f"simulate.missing.{key}"))
    gaps += [(say("simulate.not_computed", measures=listed(names)), why) for why, names in by_reason.items()]
    return [f"{gap} {why}" for gap, why in gaps]


def _spread(result: Simulated) -> Table:
    points, allowed = result.downtime_percentiles, result.allowed_downtime
    return table(
        say("simulate.spread.caption", horizon=formats.duration(result.horizon)),
        (
            say("simulate.spread.share_of_runs"),
            *(
                formats.percent(point.share) if point.share < 1 else say("simulate.spread.worst_run")
                for point in points
            ),
        ),
        [
            [
                say("simulate.spread.downtime"),
                *(
                    Cell(
                        formats.duration(point.downtime),
                        "bad" if allowed is not None and point.downtime > allowed else "",
                    )
                    for point in points
                ),
            ]
        ],
        note="" if allowed is None else say("simulate.spread.allowance", downtime=formats.duration(allowed)),
    )
