"""How a figure was got, or why there is none."""

import re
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


EXACT = Basis()
ADVICE = "Check the figure with the simulate stage."


@dataclass(frozen=True)
class Missing:
    """Stands for a figure that the data cannot give. `reason` is a sentence that says what it needs."""

    reason: str


class LimitError(Exception):
    """The problem is past a stated size limit. The message names the limit and the way out."""


def weakest(bases: Iterable[Basis]) -> Basis:
    return max(bases, key=lambda basis: get_args(Method).index(basis.method), default=EXACT)


def combined(*bases: Basis) -> Basis:
    """The basis of a figure that is computed from all of these, with each approximation named once."""
    if all(basis is EXACT for basis in bases):
        return EXACT
    notes = dict.fromkeys(basis.note for basis in bases if basis.method == "approximate")
    if not notes:
        return weakest(bases)
    sentences = dict.fromkeys(sentence for note in notes for sentence in re.split(r"(?<=\.) ", note))
    return Basis("approximate", " ".join(sorted(sentences, key=lambda sentence: sentence == ADVICE)))
