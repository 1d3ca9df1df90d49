"""The laws of lifetimes and repair times."""

import math
from dataclasses import dataclass
from typing import Literal

Family = Literal["exponential", "fixed", "gamma", "weibull", "lognormal"]


@dataclass(frozen=True)
class Distribution:
    """`shape` is the gamma or Weibull shape, or the lognormal sigma. An infinite mean never ends."""

    family: Family
    mean: float
    shape: float = 1.0

    @classmethod
    def from_scale(cls, family: Family, scale: float, shape: float = 1.0) -> "Distribution":
        """The scale of a lognormal law is its median."""
        return cls(family, scale * _mean_over_scale(family, shape), shape)

    @property
    def scale(self) -> float:
        return self.mean / _mean_over_scale(self.family, self.shape)

    @property
    def is_exponential(self) -> bool:
        return self.family == "exponential" or (self.family in ("gamma", "weibull") and self.shape == 1)


def _mean_over_scale(family: Family, shape: float) -> float:
    match family:
        case "gamma":
            return shape
        case "weibull":
            return math.gamma(1 + 1 / shape)
        case "lognormal":
            return math.exp(shape**2 / 2)
        case _:
            return 1.0
