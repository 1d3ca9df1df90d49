"""Figures that have bounds, in the report's words."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from relplan.engine.measure_keys import failure_key
from relplan.figures import formats
from relplan.figures.sentences import say
from relplan.measures.result_model import FigureBounds, KindName
from relplan.readers.quantities import HOURS_PER_YEAR

ABOUT = "≈\u202f"

_WIDE = 0.2
"""Bounds that are further apart than this share of a figure leave its third digit without meaning."""


class HasBounds(Protocol):
    @property
    def bounds(self) -> Mapping[str, FigureBounds]: ...


def marked(text: str, result: HasBounds, key: str) -> str:
    """With ≈ unless the figure is exact, or its bounds are too close to show in three digits."""
    return ABOUT + text if is_loose(result, key) and not text.startswith(("<", ">")) else text


def roughly(text: str, result: HasBounds, key: str) -> str:
    """As `marked`, for a figure within a sentence."""
    return say("bounds.about", figure=text) if is_loose(result, key) else text


def is_loose(result: HasBounds, key: str) -> bool:
    """Whether the figure's bounds show in three digits."""
    bounds = result.bounds.get(failure_key(key)) or result.bounds.get(key)
    return bounds is not None and bounds.high - bounds.low > 5e-4 * abs(bounds.low)


def digits_between(low: float, high: float) -> int:
    """The significant digits that such bounds allow."""
    return 2 if high - low > _WIDE * abs(low) else 3


def digits_of(result: HasBounds, key: str) -> int:
    """As many significant digits as the figure's bounds allow."""
    bounds = result.bounds.get(failure_key(key)) or result.bounds.get(key)
    return digits_between(bounds.low, bounds.high) if bounds else 3


def span(bounds: FigureBounds | None, shown: Callable[[float], str]) -> str:
    """Both ends, as in 2 h to 3 h."""
    return _from_to(shown(bounds.low), shown(bounds.high)) if bounds else ""


def span_of_kind(
    bounds: FigureBounds,
    kind: KindName,
    currency: str | None,
    complements: FigureBounds | None = None,
    digits: int = 3,
) -> str:
    rests = (complements.high, complements.low) if complements else (None, None)
    low, high = (
        formats.of_kind(end, kind, currency, rest, digits)
        for end, rest in zip((bounds.low, bounds.high), rests, strict=True)
    )
    if kind == "time" and 1000 < bounds.low < HOURS_PER_YEAR <= bounds.high < 10 * HOURS_PER_YEAR:
        # Ends in hours and in years are hard to compare.
        high = formats.in_hours(bounds.high, digits)
    return _from_to(low, high)


def _from_to(low: str, high: str) -> str:
    if low == high:
        return low
    period = formats.a_year("")
    return say("bounds.span", low=low.removesuffix(period) if high.endswith(period) else low, high=high)


def chance_text(result: Any) -> str:
    """A `chance_met` from a sample, in whole per cent. It never reads as certain, or as impossible."""
    chance, bounds = result.chance_met, result.bounds["chance_met"]
    if chance >= 0.995 and bounds.low > 0.99:
        return say("bounds.over", figure="99%")
    if chance <= 0.005 and bounds.high < 0.01:
        return say("bounds.under", figure="1%")
    if bounds.high - bounds.low > 0.05 or not 0.005 < chance < 0.995:
        return span(bounds, formats.share)
    return f"{100 * chance:.0f}%"
