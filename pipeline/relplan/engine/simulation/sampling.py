"""Random lifetimes and repair times."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from relplan.engine.distributions import Distribution
from relplan.engine.probability import Floats
from relplan.engine.simulation.outages import SLACK, TICKS

NEVER = Distribution("exponential", math.inf)


class Sampler:
    """The one source of chance in a simulation."""

    def __init__(self, seed: int, horizon: float) -> None:
        self.generator = np.random.Generator(np.random.PCG64(seed))
        self.horizon = horizon
        # A law with a sharp peak at zero draws times that the clock would lose, and their failures with them.
        self._shortest = 4 * SLACK * horizon / TICKS

    def draw(self, law: Distribution, count: int) -> Floats:
        if math.isinf(law.mean):
            return np.full(count, math.inf)
        times = _at_unit_scale(self.generator, law, count)
        times *= law.scale
        return np.maximum(times, self._shortest, out=times)

    def stream(self, law: Distribution) -> Iterator[float]:
        """Endless draws for code that takes them one at a time."""
        count = 16
        while True:
            yield from self.draw(law, count).tolist()
            count = min(2 * count, 4096)

    def tosses(self, chance: float) -> Iterator[bool]:
        while True:
            yield from (self.generator.random(256) < chance).tolist()


def _at_unit_scale(generator: np.random.Generator, law: Distribution, count: int) -> Floats:
    match law.family:
        case "exponential":
            return generator.standard_exponential(count)
        case "fixed":
            return np.ones(count)
        case "gamma":
            return generator.standard_gamma(law.shape, count)
        case "weibull":
            return generator.weibull(law.shape, count)
        case "lognormal":
            return generator.lognormal(0.0, law.shape, count)


class CutMoments(NamedTuple):
    """Rough moments of X = min(time, horizon), for sizing work and margins."""

    mean: float
    length_biased_mean: float
    """E[X²]/E[X]: the mean length of the spell that a random hour of such spells belongs to."""


@lru_cache(maxsize=4096)
def cut_moments(law: Distribution, horizon: float) -> CutMoments:
    """A skewed law's plain mean can lie far beyond the horizon, and says little of what a run will see."""
    if math.isinf(law.mean):
        return CutMoments(horizon, horizon)
    if law.is_exponential:
        mean = -law.mean * math.expm1(-horizon / law.mean)
        return CutMoments(mean, min(2 * law.mean, horizon))
    times = np.minimum(Sampler(0, horizon).draw(law, 8192), horizon)
    return CutMoments(float(times.mean()), float((times * times).mean() / times.mean()))
