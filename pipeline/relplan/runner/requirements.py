"""Judges a result against its limits."""

from typing import Any

from pydantic import Field

from relplan.engine.basis import Method, is_cut_short
from relplan.engine.probability import Probability, at_most
from relplan.engine.system.efforts import ONLY_IF_REQUIRED
from relplan.measures.dotted_keys import ResultKey
from relplan.measures.result_model import (
    ConfidenceBounds,
    FigureBounds,
    ForReport,
    Interval,
    KindName,
    Record,
    Result,
    if_known,
)
from relplan.runner.bounds import Bounds, as_float
from relplan.runner.interface import Conclusion

_MORE_IS_BETTER = {
    "availability",
    "reliability",
    "reliability_with_repair",
    "mttf",
    "mtbf",
    "mean_up_time",
    "min_availability",
    "mean_availability",
    "production_availability",
    "demand_availability",
    "chance_met",
}
_LESS_IS_BETTER = {
    "unavailability",
    "unreliability",
    "downtime_per_year",
    "max_downtime_per_year",
    "mean_downtime_per_year",
    "lost_production_per_year",
    "shortfall_time_per_year",
    "shortfall_probability",
    "failure_frequency",
    "sla_breach_probability",
    "cost",
    "total_cost",
}
_STATISTICS = ("mean", "p5", "p50", "p95")
_MORE_RUNS = "Raise runs to narrow the interval, or give the design more margin."
_MORE_DATA = "Only more data can narrow the bounds. Or agree on a lower confidence, or on another limit."
MORE_MARGIN = (
    "More work did not narrow the bounds enough. Give the design more margin, or agree on a limit outside "
    "the bounds."
)


def wrong_way_round(key: ResultKey, bounds: Bounds) -> str | None:
    """A gate that the worst design would pass."""
    figure = (
        key.path[-2]
        if key.path[-1] in (*Interval.model_fields, *_STATISTICS) and len(key.path) > 1
        else key.path[-1]
    )
    if figure in _MORE_IS_BETTER and bounds.min is None:
        return f"With max alone, any worse {figure} passes. Did you mean min?"
    if figure in _LESS_IS_BETTER and bounds.max is None:
        return f"With min alone, any worse {figure} passes. Did you mean max?"
    return None


class Verdict(Record):
    """One requirement, and whether it holds."""

    analysis: str
    """The id of the analysis."""
    key: str
    """The result key."""
    passed: bool
    """Whether it holds, wherever within its bounds the figure lies."""
    undecided: bool = False
    """True if the bounds lie on both sides of the limit. It has then not passed."""
    kind: KindName | None = None
    """What kind of figure the bounds and the value are; null for a verdict that is no bound."""
    min: float | None = None
    """The least that passes."""
    max: float | None = None
    """The most that passes."""
    min_complement: ForReport[float | None] = None
    max_complement: ForReport[float | None] = None
    value: float | None = None
    """The figure that was judged; of an interval, its less favourable end."""
    complement: float | None = None
    """1 minus the value, for a probability that has one."""
    bounds: FigureBounds | None = None
    """Both ends of that interval."""
    complement_bounds: FigureBounds | None = None
    """Those of the complement."""
    confidence: float | None = if_known()
    """Of the bounds, if they are those of an estimate from data."""
    method: Method | None = None
    """How the figure was got."""
    is_cut_short: bool = Field(default=False, exclude_if=lambda it: not it)
    """True if the bounds rest on an estimate, and so are not proved."""
    implied: bool = False
    """True if it comes from the analysis's own options and not from require."""
    statement: str = ""
    """For a verdict that is no bound: what must hold."""
    finding: str = ""
    """What was found, where a figure alone does not say it."""
    advice: str = ""
    """What to do about a verdict that is undecided."""


def verdict_on(analysis: str, key: ResultKey, bounds: Bounds, result: Result) -> Verdict:
    """Raises ValueError if the figure does not exist or could not be computed."""
    found = key.find(result)
    if found.value is None and ONLY_IF_REQUIRED in (found.why_missing or ""):
        return unjudged(analysis, key, bounds).model_copy(update={"undecided": True, "advice": MORE_MARGIN})
    if found.value is None:
        raise ValueError(f"{key} cannot be computed. {found.why_missing or 'The data do not give it.'}")
    complement_key, is_interval = key.complement(), isinstance(found.value, Interval)
    rest = complement_key.find(result) if complement_key else None
    ends, rests = (
        _ends(found.value, found.bounds),
        rest and rest.value is not None and _ends(rest.value, rest.bounds),
    )
    low, high = (
        (Probability(ends.low, rests.high), Probability(ends.high, rests.low))
        if rests
        else (ends.low, ends.high)
    )

    def holds(least: Probability | float, most: Probability | float) -> tuple[bool, bool]:
        return bounds.min is None or _in_order(bounds.min, least), bounds.max is None or _in_order(
            most, bounds.max
        )

    passed = all(holds(low, high))
    undecided = not passed and all(holds(high, low))
    shows_low = not holds(low, high)[0] or bounds.max is None
    shown, has_bounds = low if shows_low else high, is_interval or found.bounds is not None
    confidence = found.bounds.confidence if isinstance(found.bounds, ConfidenceBounds) else None
    advice = _MORE_DATA if confidence else _MORE_RUNS if is_interval else MORE_MARGIN
    return unjudged(analysis, key, bounds).model_copy(
        update={
            "passed": passed,
            "undecided": undecided,
            "value": as_float(shown),
            "complement": getattr(shown, "complement", None),
            "bounds": ends if has_bounds else None,
            "complement_bounds": rests if has_bounds and rests else None,
            "confidence": confidence,
            "method": found.method,
            "is_cut_short": is_cut_short(found.note),
            "finding": f"The {'lower' if shows_low else 'upper'} confidence bound." if is_interval else "",
            "advice": advice if undecided else "",
        }
    )


def _ends(value: float | Interval, bounds: FigureBounds | None) -> FigureBounds:
    if isinstance(value, Interval):
        return FigureBounds(low=value.low, high=value.high)
    return bounds or FigureBounds(low=value, high=value)


def unjudged(analysis: str, key: ResultKey, bounds: Bounds, finding: str = "") -> Verdict:
    """A requirement with no figure to judge, which therefore does not hold."""
    return Verdict(
        analysis=analysis,
        key=str(key),
        passed=False,
        kind=key.kind.name,
        min=None if bounds.min is None else as_float(bounds.min),
        max=None if bounds.max is None else as_float(bounds.max),
        min_complement=getattr(bounds.min, "complement", None),
        max_complement=getattr(bounds.max, "complement", None),
        finding=finding,
    )


def concluded(analysis: str, key: str, conclusion: Conclusion) -> Verdict:
    return Verdict(analysis=analysis, key=key, implied=True, **vars(conclusion))


def _in_order(smaller: Any, larger: Any) -> bool:
    """Near 1, probabilities are compared by their complements."""
    if isinstance(smaller, Probability) and isinstance(larger, Probability) and larger.value > 0.5:
        return at_most(larger.complement, smaller.complement)
    return at_most(as_float(smaller), as_float(larger))
