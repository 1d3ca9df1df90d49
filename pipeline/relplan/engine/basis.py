"""How a figure was got, or why there is none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, get_args

Method = Literal["exact", "numerical", "approximate", "simulated"]

Progress = Callable[[float], None]
"""Receives the share of the work that is done, from 0 to 1."""


@dataclass(frozen=True)
class Basis:
    """`note` is a sentence for the reader; an approximate figure always has one."""

    method: Method = "exact"
    note: str = ""


@dataclass(frozen=True)
class Missing:
    """Stands for a figure that the data cannot give. `reason` is a sentence that says what it needs."""

    reason: str


class LimitError(Exception):
    """The problem is past a stated size limit. The message names the limit and the way out."""


def weakest(bases: Iterable[Basis]) -> Basis:
    """The basis of a figure that is computed from all of these."""
    return max(bases, key=lambda basis: get_args(Method).index(basis.method), default=Basis())
