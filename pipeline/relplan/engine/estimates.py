"""The figures of a block or a system. One that is not exact carries its worst and best case."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from relplan.engine.basis import EXACT, Basis, Bounds, Effort, LimitError, Missing
from relplan.engine.probability import Floats, Probability

Split = tuple[Floats, Floats]
"""Chances of working and of having failed, each computed in its own right."""


@dataclass(frozen=True)
class Bounded:
    ends: tuple[Any, Any] | None = field(default=None, kw_only=True)
    """The worst and the best case, of this same class; None for a figure that is exact or numerical."""

    @property
    def worst(self) -> Self:
        return self.ends[0] if self.ends else self

    @property
    def best(self) -> Self:
        return self.ends[1] if self.ends else self

    def between(self, worst: Self, best: Self) -> Self:
        return replace(self, ends=(worst, best))

    def bounds(self, read: Callable[[Self], float]) -> Bounds | None:
        """Of a number that only rises, or only falls, from the worst case to the best."""
        return Bounds(*sorted(map(read, self.ends))) if self.ends else None


From = TypeVar("From", bound=Bounded)
To = TypeVar("To", bound=Bounded)
Found = TypeVar("Found", "SteadyState", "Estimate", "Duration")


def with_bounds(derive: Callable[[Sequence[From]], To], figures: Sequence[From]) -> To:
    """What `derive` makes of the figures, and of their ends. Better figures must not make it worse."""
    derived = derive(figures)
    if not any(figure.ends for figure in figures):
        return derived
    worst, best = [figure.worst for figure in figures], [figure.best for figure in figures]
    return derived.between(derive(worst).worst, derive(best).best)


class Figure(NamedTuple):
    """One number as the results give it."""

    value: float
    basis: Basis = EXACT
    bounds: Bounds | None = None

    @property
    def enclosure(self) -> Bounds:
        """Its bounds, or its value at both ends."""
        return self.bounds or Bounds(self.value, self.value)


@dataclass(frozen=True)
class SteadyState(Bounded):
    """The worst case has the least availability, and the most outages and repairs."""

    availability: Probability
    frequency: float | None
    """Counted outages an hour; None where a unit states only its availability."""
    repair_rates: tuple[float, ...]
    """Completed repairs an hour for each kind of unit, all copies together."""
    basis: Basis = EXACT
    shares: tuple[Figure, ...] = ()
    """For a group with a time reserve: each part's share of its downtime."""
    overhaul_rate: float = 0.0
    """Overhauls an hour, all units and copies together."""
    mode_shares: tuple[tuple[str, Figure], ...] = ()
    """Each failure mode's share of the time that units are failed."""


@dataclass(frozen=True)
class Estimate(Bounded):
    probability: Probability
    basis: Basis = EXACT


@dataclass(frozen=True)
class Duration(Bounded):
    hours: float
    basis: Basis = EXACT


@dataclass(slots=True, eq=False)
class Stackable:
    """A curve's `evaluate`. `formula` takes times, a row of `numbers` for each curve, and then `form`."""

    formula: Callable[..., Split]
    numbers: tuple[float, ...]
    form: tuple[Hashable, ...] = ()

    def __call__(self, times: Floats) -> Split:
        works, fails = self.formula(times, np.array([self.numbers]), *self.form)
        return works[0], fails[0]


@dataclass(frozen=True)
class SurvivalCurve(Bounded):
    """Called with an array of times, gives the chances of working and of having failed by each."""

    evaluate: Callable[[Floats], Split] = field(repr=False)
    scale: float
    """A time of the order of the first failure; infinite if none ever comes."""
    horizon: float
    """The curve no longer changes after this time."""
    basis: Basis = EXACT
    jumps: tuple[float, ...] = ()
    """Times at which the curve, or its slope, jumps."""
    rate: float | None = None
    """Set if the curve is exactly exp(-rate * t), so that a series can add rates."""

    def __call__(self, times: ArrayLike) -> Split:
        at = np.asarray(times, dtype=float)
        with np.errstate(over="ignore"):
            works, fails = self.evaluate(at.reshape(-1))
        return works.reshape(at.shape), fails.reshape(at.shape)

    def at(self, time: float) -> Probability:
        if self.rate is not None and self.rate < math.inf:
            return Probability.from_hazard(self.rate * time)
        works, fails = self(time)
        return Probability(float(works), float(fails))

    def estimate(self, time: float) -> Estimate:
        return with_bounds(lambda curves: Estimate(curves[0].at(time), self.basis), [self])

    def delayed(self, delay: float) -> "SurvivalCurve":
        """R(t - delay), and 1 until then."""

        def shifted(curves: Sequence[SurvivalCurve]) -> SurvivalCurve:
            (curve,) = curves

            def evaluate(times: Floats) -> Split:
                works, fails = curve.evaluate(np.maximum(times - delay, 0.0))
                return np.where(times > delay, works, 1.0), np.where(times > delay, fails, 0.0)

            jumps = (delay, *(jump + delay for jump in curve.jumps))
            rate = curve.rate or math.inf
            own = Stackable(exponential_split, (rate, delay)) if rate < math.inf else evaluate
            return SurvivalCurve(own, curve.scale + delay, curve.horizon + delay, curve.basis, jumps)

        return with_bounds(shifted, [self]) if delay and self.scale < math.inf else self


def exponential_split(times: Floats, numbers: Floats) -> Split:
    """Each row of `numbers` has a finite rate, and the time from which it holds."""
    exponents = -numbers[:, :1] * np.maximum(times - numbers[:, 1:], 0.0)
    return np.exp(exponents), -np.expm1(exponents)


def with_curve_bounds(derive: Callable[[Sequence[SurvivalCurve]], To], curves: Sequence[SurvivalCurve]) -> To:
    """`with_bounds` for a `derive` that neither reads nor gives ends.

    Curves that are their own worst case are then integrated once, and not twice.
    """
    bounded = [curve for curve in curves if curve.ends]
    if bounded and all(
        it.evaluate is it.worst.evaluate and replace(it, ends=None) == it.worst for it in bounded
    ):
        derived = derive(curves)
        return derived.between(derived, derive([curve.best for curve in curves]))
    return with_bounds(derive, curves)


def solved_or_simulated(
    solved: To | None, simulate: Callable[[], To], read: Callable[[To], float], effort: Effort
) -> To:
    """A solved figure stands unless its bounds, on what `read` gives, are wide and a simulation does better.

    Such a figure may lie at one end of its bounds, so they must be twice as close as those of a simulation.
    """
    if solved is None:
        return simulate()
    proved = solved.bounds(read)
    if proved is None or proved.is_within(effort.tolerance / 2):
        return solved
    try:
        simulated = simulate()
    except LimitError:
        return solved
    low, high = simulated.bounds(read) or (0.0, 0.0)
    return solved if proved.high - proved.low <= (high - low) / 2 else simulated


def failure_chance(estimate: Estimate) -> float:
    return estimate.probability.complement


def unavailability(state: SteadyState) -> float:
    return state.availability.complement


def in_hours(duration: Duration) -> float:
    return duration.hours


def with_fallback(
    first: Callable[[], Found | Missing], second: Callable[[], Found], read: Callable[[Found], float]
) -> Found | Missing:
    """The first method's figure, unless it is past a limit, or says little and the second says more."""
    try:
        found = first()
    except LimitError:
        return second()
    if isinstance(found, Missing) or not (bounds := found.bounds(read)) or bounds.is_within(0.8):
        return found
    try:
        other = second()
    except LimitError:
        return found
    low, high = other.bounds(read) or bounds
    return other if high - low < bounds.high - bounds.low else found
