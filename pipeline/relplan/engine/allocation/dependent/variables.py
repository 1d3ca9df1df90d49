"""What is chosen: a candidate for each block, crews for each team, and stock for each shelf."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.problem import Bools, Ints
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec

Values = tuple[int, ...]
"""A design: the place of each variable's value. An array of designs has a column for each."""
ShelfName = tuple[str, str]
"""A store and a part."""
Columns = dict[str, Floats]
"""By amount or measure, a figure for each of some designs. A measure has its failure probability."""


class Candidate(NamedTuple):
    """The crews and the stock in `spec` are today's."""

    spec: BlockSpec
    prices: Sequence[float]
    """What one repair an hour of each kind of unit adds to TOTAL_COST, and last one overhaul."""


@dataclass(frozen=True, eq=False)
class Variable:
    """One of `blocks`, `team` and `shelf` says what it is. Tied blocks are one variable."""

    amounts: Mapping[str, Floats]
    """By value, without what repairs and overhauls cost."""
    today: int | None
    has_stand_in: bool = False
    """Whether the last value stands for all larger ones. It has their least amounts."""
    blocks: Mapping[int, Sequence[Candidate]] | None = None
    team: str | None = None
    shelf: ShelfName | None = None
    counts: Sequence[int] = ()
    """Of crews or of stock, rising."""
    fewest: int = 0
    """The place of the least stock that is allowed while some block draws the part. If none does, it is 0."""

    @property
    def size(self) -> int:
        return len(next(iter(self.amounts.values())))

    @property
    def real(self) -> int:
        return self.size - self.has_stand_in


@dataclass(frozen=True, eq=False)
class Variables:
    """`fixed` holds the amounts that no choice changes, and `beside` the blocks that only add load."""

    each: Sequence[Variable]
    fixed: Mapping[str, float]
    beside: Sequence[BlockSpec] = ()

    def __len__(self) -> int:
        return len(self.each)

    def __iter__(self) -> Iterator[Variable]:
        return iter(self.each)

    @cached_property
    def blocks(self) -> list[tuple[int, Sequence[Candidate]]]:
        """For each block, its variable and its candidates."""
        found = {
            block: (number, own) for number, it in enumerate(self) for block, own in (it.blocks or {}).items()
        }
        return [found[block] for block in range(len(found))]

    @cached_property
    def real(self) -> Ints:
        return np.array([it.real for it in self])

    def by_block(self, figures: Sequence[Floats], designs: Ints, undecided: Collection[int] = ()) -> Floats:
        """A row for each block, from its figure by value. That of an undecided variable is at its least."""
        return np.array(
            [
                (own.min(keepdims=True) if variable in undecided else own).take(
                    designs[variable], mode="clip"
                )
                for own, (variable, _) in zip(figures, self.blocks, strict=True)
            ]
        )

    def are_real(self, designs: Ints) -> Bools:
        return np.asarray((designs < self.real[:, None]).all(axis=0))

    def changes(self, designs: Ints) -> Ints:
        """How many variables differ from today."""
        today = np.array([-1 if it.today is None else it.today for it in self])
        return np.asarray((designs != today[:, None]).sum(axis=0))

    def with_stock_as_drawn(self, designs: Ints) -> Ints:
        """A part that no block draws has no stock, and any other has at least its fewest."""
        designs = designs.copy()
        for number, drawers in self._sometimes_drawn.items():
            is_drawn = np.any([draws[designs[variable]] for variable, draws in drawers], axis=0)
            designs[number] = np.where(is_drawn, np.maximum(designs[number], self.each[number].fewest), 0)
        return designs

    @cached_property
    def _sometimes_drawn(self) -> dict[int, list[tuple[int, Bools]]]:
        """For each such shelf: the variables of the blocks that may draw on it, and at which values."""
        found = {}
        for number, shelf in ((number, it.shelf) for number, it in enumerate(self) if it.shelf):
            drawers = []
            for variable, candidates in self.blocks:
                if any(draws := [shelf in shelves_of(it.spec) for it in candidates]):
                    drawers.append((variable, np.array(draws + [True] * self.each[variable].has_stand_in)))
            is_beside = any(shelf in shelves_of(it) for it in self.beside)
            if not (is_beside or any(draws.all() for _, draws in drawers)):
                found[number] = drawers
        return found


def shelves_of(spec: BlockSpec) -> list[ShelfName]:
    return [(it.store, it.part) for unit, _ in spec.units if unit.shelf for it in unit.shelf.line]
