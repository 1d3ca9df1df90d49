"""How often a unit fails in its first years, when it starts new and every repair renews it."""

import numpy as np

from relplan.engine.distributions import Distribution
from relplan.engine.probability import Floats

STEPS = 128
SETTLED_AFTER = 16
"""From so many mean lives on, failures are taken to come at the long-run rate."""


def failure_intensities(life: Distribution, time: float) -> tuple[Floats, Floats]:
    """The lengths of the steps that make up this time, and the failures an hour in each.

    Solves the renewal equation M(t) = F(t) + int_0^t F(t - u) dM(u) by the midpoint rule.
    """
    followed = min(time, SETTLED_AFTER * life.mean)
    step = followed / STEPS
    first, again = life.cdf(step * np.arange(1, STEPS + 1)), life.cdf(step * (np.arange(STEPS) + 0.5))
    failures = np.zeros(STEPS)
    for now in range(STEPS):
        owed = first[now] + (again[now:0:-1] - 1) @ failures[:now]
        failures[now] = max(owed, 0.0) / max(1 - again[0], 1e-9)
    return np.append(np.full(STEPS, step), time - followed), np.append(failures / step, life.rate)
