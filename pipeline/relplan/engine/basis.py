"""How a figure was got, how far it can be out, or why there is none."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

Method = Literal["exact", "numerical", "approximate", "simulated"]
"""An approximate figure has proved bounds, and a simulated one a confidence interval."""
METHODS_WITH_BOUNDS: tuple[Method, ...] = ("approximate", "simulated")
Progress = Callable[[float], None]
"""Receives the share of the work that is done, from 0 to 1."""


@dataclass(frozen=True)
class Basis:
    """`note` is for the reader: where the bounds come from, or an assumption that could mislead."""

    method: Method = "exact"
    note: str = ""


EXACT = Basis()
NUMERICAL = Basis("numerical")
SIMULATED = Basis("simulated")
CUT_SHORT = Basis(
    "approximate",
    "States with very many failed units at once are left out. The bounds allow for their estimated chance.",
)
ENCLOSED = Basis("approximate")


class Bounds(NamedTuple):
    low: float
    high: float

    def clamp(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def is_within(self, tolerance: float) -> bool:
        """Whether its middle is no further than this share from either end."""
        return self.high * (1 - tolerance) <= self.low * (1 + tolerance)


class Effort(NamedTuple):
    """A simulation ends once its bounds are within `tolerance` of the figure, or its work is spent."""

    tolerance: float
    work: int
    """In clocks read, so that it ends at the same point on every machine."""


ROUGH = Effort(0.3, 1_500_000)
USUAL = Effort(0.049, 16_000_000)
NO_EFFORT = Effort(USUAL.tolerance, 0)
"""Asks for a figure only if it is quick to get."""
EFFORTS = (ROUGH, USUAL, Effort(0.015, 60_000_000), Effort(0.005, 200_000_000))
"""Those past USUAL are spent only where a verdict or a choice hangs on them."""


@dataclass(frozen=True)
class Missing:
    """Stands for a figure that the data cannot give. `reason` is a sentence that says what it needs."""

    reason: str


class LimitError(Exception):
    """The problem is past a stated size limit. The message names the limit and the way out."""


class NeedsEffortError(Exception):
    """The figure takes more than NO_EFFORT."""


def weakest(bases: Iterable[Basis]) -> Basis:
    return max(bases, key=lambda basis: get_args(Method).index(basis.method), default=EXACT)


class TranslatedNote(str):
    """In a report's language. It keeps its English, by which it is known."""

    english: str


def is_cut_short(note: str) -> bool:
    """Whether the bounds of a figure with this note rest on an estimate, and so are not proved."""
    return CUT_SHORT.note.partition(".")[0] in (note.english if isinstance(note, TranslatedNote) else note)


def combined(*bases: Basis) -> Basis:
    """The basis of a figure that is computed from all of these, with each sentence of their notes once."""
    if all(basis is EXACT for basis in bases):
        return EXACT
    notes = dict.fromkeys(basis.note for basis in bases if basis.note)
    sentences = dict.fromkeys(sentence for note in notes for sentence in re.split(r"(?<=\.) ", note))
    return Basis(weakest(bases).method, " ".join(sentences))
