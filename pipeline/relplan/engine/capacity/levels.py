"""The distribution of what one block delivers."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan.engine.basis import EXACT, Basis
from relplan.engine.estimates import Bounded, SteadyState, with_bounds
from relplan.engine.joint.tensor import Tensor
from relplan.engine.probability import Floats, Probability, hazard_of

Amounts = NDArray[np.int64]

UNLIMITED = 2**61
"""Stands for any amount. Twice it still fits an integer."""
MAX_STEPS = 10**18
"""All capacities together, in their greatest common divisor."""


class Levels(NamedTuple):
    amounts: Amounts
    """Distinct and rising."""
    chances: Floats


@dataclass(frozen=True)
class Delivery(Bounded):
    levels: Levels
    intact: int
    """What it delivers while nothing is failed."""
    basis: Basis = EXACT
    by_case: Tensor | None = None
    """Where it depends on other blocks: the chances of its levels in each case that they have in common."""


def given_cases(amounts: Amounts, chances: Tensor, intact: int, basis: Basis) -> Delivery:
    """`amounts` must hold the intact one."""
    overall = reduce(Tensor.summed, chances.axes, chances).values
    return Delivery(Levels(amounts, overall), intact, basis, chances if chances.axes else None)


def common_step(capacities: Collection[Fraction]) -> Fraction:
    """Their greatest common divisor."""
    scale = math.lcm(*(it.denominator for it in capacities))
    return Fraction(math.gcd(*(int(it * scale) for it in capacities)), scale)


def in_units(amounts: Iterable[int], step: Fraction) -> Floats:
    """From multiples of `step`. Rounded once, as a demand is, so that equal decimals stay equal."""
    return np.array(
        [math.inf if it >= UNLIMITED else it * step.numerator / step.denominator for it in amounts]
    )


def levels_of(amounts: ArrayLike, chances: ArrayLike) -> Levels:
    distinct, place = np.unique(np.asarray(amounts, dtype=np.int64), return_inverse=True)
    return Levels(distinct, sums_by(place, np.asarray(chances, dtype=np.float64), len(distinct)))


def sums_by(place: NDArray[np.integer], terms: Floats, size: int) -> Floats:
    return np.bincount(place, terms, size).astype(np.float64, copy=False)


def above(chances: Floats) -> Floats:
    """For each level, the sum of those above it."""
    return np.append(np.cumsum(chances[:0:-1])[::-1], 0.0)


def below(chances: Floats) -> Floats:
    return np.append(0.0, np.cumsum(chances[:-1]))


def all_or_nothing(state: SteadyState, amount: int) -> Delivery:
    def delivery(states: Sequence[SteadyState]) -> Delivery:
        return Delivery(levels_of([amount, 0], states[0].availability), amount, state.basis)

    return with_bounds(delivery, [state])


def struck(levels: Levels, spared: Probability) -> Levels:
    """In series with something that takes all of it away."""
    return levels_of([0, *levels.amounts], [spared.complement, *(spared.value * levels.chances)])


def least_of_copies(levels: Levels, copies: int) -> Levels:
    """P(least = c) = P(C ≥ c)^n - P(C > c)^n, formed without the subtraction."""
    if copies == 1:
        return levels
    higher = above(levels.chances)
    reached = np.maximum(levels.chances + higher, 1e-300)
    all_reach = np.exp(-copies * hazard_of(reached, below(levels.chances)))
    not_all_pass = -np.expm1(-copies * hazard_of(higher / reached, levels.chances / reached))
    return Levels(levels.amounts, all_reach * not_all_pass)
