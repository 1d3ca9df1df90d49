"""A structure as numbered gates, free of constants. Numbers below the block count are the blocks."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

ALWAYS = -1
NEVER = -2


@dataclass(frozen=True)
class Vote:
    """Works when `needed` of its parts do; a part listed twice has two votes."""

    needed: int
    parts: tuple[int, ...]

    @property
    def is_series(self) -> bool:
        return self.needed == len(self.parts)

    @property
    def is_parallel(self) -> bool:
        return self.needed == 1


class Step(NamedTuple):
    """One element of a sweep over a network: a link by its two ends, or a node by itself."""

    nodes: tuple[int, ...]
    can_fail: bool


class Sweep(NamedTuple):
    """A network's elements in the order in which they are decided. Terminals never fail."""

    steps: tuple[Step, ...]
    terminals: frozenset[int]


@dataclass(frozen=True)
class Mesh:
    """A network that no reduction shrinks. It has one part for each step that can fail."""

    sweep: Sweep
    parts: tuple[int, ...]


Gate = Vote | Mesh


class Gates:
    """Gives equal gates one number, higher than those of their parts."""

    def __init__(self, block_count: int) -> None:
        self.by_number: dict[int, Gate] = {}
        self._numbers: dict[Gate, int] = {}
        self._block_count = block_count

    def add(self, gate: Gate) -> int:
        number = self._numbers.setdefault(gate, self._block_count + len(self._numbers))
        self.by_number[number] = gate
        return number

    def at_least(self, needed: int, parts: Iterable[int]) -> int:
        listed = list(parts)
        needed -= listed.count(ALWAYS)
        uncertain = tuple(part for part in listed if part >= 0)
        if needed <= 0:
            return ALWAYS
        if needed > len(uncertain):
            return NEVER
        if needed in (1, len(uncertain)):
            uncertain = tuple(dict.fromkeys(uncertain))
            needed = min(needed, len(uncertain))
        return uncertain[0] if len(uncertain) == 1 else self.add(Vote(needed, uncertain))

    def series(self, *parts: int) -> int:
        return self.at_least(len(parts), parts)

    def parallel(self, *parts: int) -> int:
        return self.at_least(1, parts)
