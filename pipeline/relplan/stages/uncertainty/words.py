"""The stage's figures in the report's words."""

import re

from relplan.engine.measure_keys import FAILURES, LONG_RUN, SERVED, YEARLY
from relplan.stages.uncertainty.result import InputEffect, Uncertainty
from relplan.toolkit.figures import Units, formats, label, rate_as_typed, resource_text, risk_name, say
from relplan.toolkit.inputs import HOURS_PER_YEAR


def figure_text(key: str, value: float, currency: str | None, digits: int = 2) -> str:
    """Two digits are all that ranges of this kind support."""
    if key in YEARLY:
        return formats.downtime(value, digits)
    if key == "failure_frequency":
        return formats.rate(value, digits)
    if key == "total_cost":
        return formats.estimated_money(value, currency, 3)
    return formats.of_kind(value, "probability", None, digits=digits)


def risk_key(result: Uncertainty) -> tuple[str, float]:
    """The key by which the ranking measure is told, and the factor to it."""
    keys = LONG_RUN.get(FAILURES[result.measure])
    return (keys.yearly, HOURS_PER_YEAR) if keys else (result.measure, 1.0)


def form_of(result: Uncertainty) -> tuple[str, str]:
    """The form of a sentence on the ranking measure, and that risk's name."""
    measure = FAILURES[result.measure]
    return "served" if measure in SERVED else result.measure, risk_name(measure)


def risk_text(result: Uncertainty, risk: float, digits: int = 2) -> str:
    key, factor = risk_key(result)
    return figure_text(key, risk * factor, None, digits)


def risk_limit(result: Uncertainty) -> float | None:
    key, factor = risk_key(result)
    stated = [
        result.limits[it] / scale
        for it, scale in ((key, factor), (result.measure, 1.0))
        if it in result.limits
    ]
    return min(stated, default=None)


def limit_text(key: str, limit: float, currency: str | None, units: Units) -> str:
    if key in FAILURES:
        least = formats.percent(1 - limit, limit, 6)
        return say("uncertainty.limit.at_least", measure=label(FAILURES[key]), bound=least)
    if key.startswith("resources."):
        most = resource_text(key, limit, units)
    else:
        most = formats.downtime(limit, 6) if key in YEARLY else formats.money(limit, currency)
    return say("uncertainty.limit.at_most", measure=label(key), bound=most)


def input_text(effect: InputEffect, value: float, currency: str | None) -> str:
    match effect.kind:
        case "length":
            return formats.length(value)
        case "count":
            return formats.number(value)
        case "time":
            return formats.in_unit_of(effect.low, effect.high, value)
        case "rate":
            return rate_as_typed(value, effect.typed)
        case "money":
            return formats.estimated_money(value, currency)
        case "money flow":
            return formats.a_year(formats.estimated_money(value * HOURS_PER_YEAR, currency))
        case kind:
            return formats.of_kind(value, kind, currency)


def short_name(name: str) -> str:
    """A component that is written in place goes by its block."""
    in_place = re.fullmatch(r"(?:subsystems\.(.+?)\.)?blocks\.(.+?)\.component(\..+)", name)
    if in_place:
        return "/".join(filter(None, in_place.group(1, 2))) + in_place[3]
    return name.removeprefix("components.")
