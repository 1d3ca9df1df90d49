"""Amounts as whole numbers of their smallest step, so that money adds exactly."""

import math
from dataclasses import dataclass

import numpy as np

from relplan.engine.allocation.problem import Ints, tied_with
from relplan.engine.probability import Floats

MAX_DECIMALS = 6
_EXACT_SUMS_BELOW = 1e14
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Grid:
    """`counts` times `step` over `scale` are the amounts. Amounts that fit no grid stay as they are."""

    counts: Floats
    step: int = 1
    scale: int = 1
    whole: bool = False

    def limit(self, amount: float) -> float:
        """The largest sum of counts that keeps to a limit of `amount`."""
        if not self.whole or not math.isfinite(amount * self.scale):
            return tied_with(amount)
        return float(math.floor(amount * self.scale * (1 + _ROUNDING)) // self.step)

    def amount(self, count: float) -> float:
        return count * self.step / self.scale


def on_grid(amounts: Floats, starts: Ints) -> Grid:
    """Find the decimal step that all the amounts share."""
    largest_sum = float(np.maximum.reduceat(amounts, starts[:-1]).sum())
    for decimals in range(MAX_DECIMALS + 1):
        scale = 10**decimals
        if largest_sum * scale >= _EXACT_SUMS_BELOW:
            break
        if _is_whole(amounts[:16] * scale) and _is_whole(amounts * scale):
            counts = np.rint(amounts * scale)
            step = max(int(np.gcd.reduce(counts.astype(np.int64))), 1)
            return Grid(counts / step, step, scale, whole=True)
    return Grid(amounts)


def _is_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= values * _ROUNDING).all())
