"""Survival curves that every kind of block shares."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from relplan.engine.basis import EXACT, Basis, combined
from relplan.engine.block.counting import from_hazard, in_series, repeated
from relplan.engine.block.markov.chains import Chain, mean_time_to_absorption
from relplan.engine.block.markov.transient import Absorption
from relplan.engine.block.stacking import CURVES_AT_ONCE, splits_of
from relplan.engine.distributions import LAST_HAZARD
from relplan.engine.estimates import (
    Estimate,
    Split,
    Stackable,
    SurvivalCurve,
    exponential_split,
    with_bounds,
    with_curve_bounds,
)
from relplan.engine.probability import Floats, hazard_of


def exponential_curve(rate: float, basis: Basis = EXACT) -> SurvivalCurve:
    def at_once(times: Floats) -> Split:
        return np.zeros_like(times), np.ones_like(times)

    evaluate = Stackable(exponential_split, (rate, 0.0)) if rate < math.inf else at_once
    mean = 1 / rate if rate else math.inf
    return SurvivalCurve(evaluate, mean, LAST_HAZARD * mean, basis, rate=rate)


def chain_curve(chain: Chain, basis: Basis, shortest: float = math.inf) -> SurvivalCurve:
    """The chance that a chain, started in state 0, has not yet leaked."""
    if not chain.leaks.any():
        return exponential_curve(0.0, basis)
    absorption, mean = Absorption(chain, shortest), mean_time_to_absorption(chain)
    moving = chain.exit_rates[chain.exit_rates > 0]
    # A rarely taken path may last much longer than the mean, but not than its slowest states.
    slowest = chain.size / float(moving.min())
    longest = max(mean, slowest) if mean < math.inf else slowest
    return SurvivalCurve(absorption, min(mean, slowest), 3 * LAST_HAZARD * longest, basis)


def curves_in_series(curves: Sequence[SurvivalCurve], counts: Sequence[int]) -> SurvivalCurve:
    """So many independent parts with each of the curves."""
    if list(counts) == [1]:
        return curves[0]
    basis = combined(*(curve.basis for curve in curves))

    def product(parts: Sequence[SurvivalCurve]) -> SurvivalCurve:
        rate = math.fsum(count * part.rate for part, count in zip(parts, counts, strict=True) if part.rate)
        others = [(part, count) for part, count in zip(parts, counts, strict=True) if part.rate is None]
        if not others or rate == math.inf:
            return exponential_curve(rate, basis)

        def evaluate(times: Floats) -> Split:
            hazard = rate * times
            for first in range(0, len(others), CURVES_AT_ONCE):
                some, numbers = zip(*others[first : first + CURVES_AT_ONCE], strict=True)
                hazards = np.array(numbers, dtype=float)[:, None] * hazard_of(*splits_of(some, times))
                hazards[0] += hazard
                hazard = hazards.sum(axis=0)
            return from_hazard(hazard)

        scale = min(1 / rate if rate else math.inf, *(part.scale / count for part, count in others))
        horizon = LAST_HAZARD / rate if rate else max(part.horizon for part, _ in others)
        jumps = tuple(jump for part, _ in others for jump in part.jumps)
        return SurvivalCurve(evaluate, scale, horizon, basis, jumps)

    return with_curve_bounds(product, curves)


def estimates_in_series(estimates: Sequence[Estimate], copies: int = 1) -> Estimate:
    """So many independent copies of all these parts."""
    if len(estimates) == copies == 1:
        return estimates[0]
    basis = combined(*(estimate.basis for estimate in estimates))

    def product(parts: Sequence[Estimate]) -> Estimate:
        return Estimate(repeated(reduce(in_series, (part.probability for part in parts)), copies), basis)

    return with_bounds(product, estimates)
