"""What the block engine returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from relplan.engine.basis import ADVICE, EXACT, Basis
from relplan.engine.probability import Floats, Probability

NUMERICAL = Basis("numerical")


Split = tuple[Floats, Floats]
"""Chances of working and of having failed, each computed in its own right."""


@dataclass(frozen=True)
class SteadyState:
    availability: Probability
    frequency: float | None
    """Counted outages an hour; None where a unit states only its availability."""
    repair_rates: tuple[float, ...]
    """Completed repairs an hour for each kind of unit, all copies together."""
    basis: Basis = EXACT


@dataclass(frozen=True)
class Estimate:
    probability: Probability
    basis: Basis = EXACT


@dataclass(frozen=True)
class Duration:
    hours: float
    basis: Basis = EXACT


@dataclass(frozen=True)
class SurvivalCurve:
    """Called with an array of times, gives the chances of working and of having failed by each."""

    evaluate: Callable[[Floats], Split] = field(repr=False)
    scale: float
    """A time of the order of the first failure; infinite if none ever comes."""
    horizon: float
    """The curve no longer changes after this time."""
    basis: Basis = EXACT
    jumps: tuple[float, ...] = ()
    rate: float | None = None
    """Set if the curve is exactly exp(-rate * t), so that a series can add rates."""

    def __call__(self, times: ArrayLike) -> Split:
        at = np.asarray(times, dtype=float)
        with np.errstate(over="ignore"):
            works, fails = self.evaluate(at.reshape(-1))
        return works.reshape(at.shape), fails.reshape(at.shape)

    def at(self, time: float) -> Probability:
        works, fails = self(time)
        return Probability(float(works), float(fails))


@dataclass(frozen=True)
class LongRun:
    """The long-run behaviour of one copy of a block, before switchover and common cause."""

    availability: Probability
    frequency: float
    repair_rates: tuple[float, ...]
    takeover_rate: float = 0.0
    """Automatic takeovers an hour while the block is up."""
    basis: Basis = EXACT
    counts: Sequence[float] = ()
    """The chances that 0, 1, ... units are failed, where the method gives them."""


def approximate(reason: str) -> Basis:
    return Basis("approximate", f"{reason} {ADVICE}")
