"""Every block's candidates as one table, which grows where a search asks for more spares."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.family import Counts, Family, Needs
from relplan.engine.allocation.ladder import Ladder, UnmeasurableError
from relplan.engine.allocation.problem import Ints, Table, Work, starts_of
from relplan.engine.basis import Basis, LimitError, weakest

MAX_CANDIDATES = 1_000_000

_ROUNDING = 1e-14
_SHORT_RANGE = 12
_FIRST_RUNGS = 5
_FIRST_RUNGS_MIXED = 3


class Pick(NamedTuple):
    """A block's candidate: which of its families, and the count of each kind of unit."""

    family: int
    counts: Counts


class CandidateError(Exception):
    """The candidates of one family of one block cannot be worked out."""

    def __init__(self, block: int, family: int, cause: UnmeasurableError | LimitError) -> None:
        super().__init__(str(cause))
        self.block, self.family, self.cause = block, family, cause


class Catalogue:
    """`stand_ins` marks the rows that stand for more spares. Equal families share their work."""

    def __init__(self, families: Sequence[Sequence[Family]], needs: Needs) -> None:
        self.needs = needs
        self._places = [(block, place) for block, own in enumerate(families) for place in range(len(own))]
        self._ladders: list[Ladder] = []
        known: dict[Family, Ladder] = {}
        size = 0
        for number, (block, place) in enumerate(self._places):
            family = families[block][place]
            ladder = known.get(family)
            if ladder is None:
                with self._blaming(number):
                    ladder = known[family] = Ladder(family, needs)
                    is_mixed = len(family.kinds) > 1
                    ladder.climb(_FIRST_RUNGS_MIXED if is_mixed else first_rungs(family.fewest, family.most))
            self._ladders.append(ladder)
            size += len(ladder.rows)
            if size > MAX_CANDIDATES:
                raise too_many(MAX_CANDIDATES, "candidates")
        self._tabulate()

    @property
    def candidates(self) -> int:
        return self.table.size - int(self.stand_ins.sum())

    @property
    def basis(self) -> Basis:
        return weakest(ladder.basis for ladder in self._ladders)

    @property
    def only_spares_vary(self) -> bool:
        plain = all(len(ladder.family.kinds) == 1 or ladder.family.only for ladder in self._ladders)
        return plain and len(self._ladders) == self.table.blocks

    @property
    def is_cut_short(self) -> bool:
        """Whether a size limit keeps some spares from being worked out."""
        is_full = self.table.size > MAX_CANDIDATES
        return any(ladder.is_open and (is_full or ladder.is_stuck) for ladder in self._ladders)

    def with_free_spares(self, paid: Sequence[str]) -> int | None:
        """The first block that can take unlimited spares without adding to any of these amounts."""
        columns = [self.needs.amounts.index(key) for key in paid]
        for (block, _), ladder in zip(self._places, self._ladders, strict=True):
            free = (not any(kind.amounts[column] for column in columns) for kind in ladder.family.kinds)
            if ladder.is_open and ladder.family.most is None and any(free):
                return block
        return None

    def first_equals(self, design: Ints) -> Ints:
        """The design with each row replaced by the first of its block that has the same figures."""
        chosen, owner = self._columns[:, design[self.table.owner]], self.table.owner
        same = np.flatnonzero(
            (np.abs(self._columns - chosen) <= _ROUNDING * chosen).all(axis=0) & ~self.stand_ins
        )
        return same[np.searchsorted(owner[same], np.arange(self.table.blocks))]

    def picks(self, rows: Ints) -> list[Pick]:
        numbers = np.searchsorted(self._starts, rows, side="right") - 1
        return [
            Pick(self._places[number][1], self._ladders[number].counts[place])
            for number, place in zip(numbers.tolist(), (rows - self._starts[numbers]).tolist(), strict=True)
        ]

    def grow(self, rows: Ints, work: Work, slow_too: bool = True) -> bool:
        """Add spares to the blocks whose stand-ins are among `rows`; say whether the table changed."""
        wanted = np.zeros(self.table.blocks, dtype=bool)
        wanted[self.table.owner[rows[self.stand_ins[rows]]]] = True
        if not wanted.any() or self.table.size > MAX_CANDIDATES:
            return False
        numbers = {self._ladders[n]: n for n, (block, _) in enumerate(self._places) if wanted[block]}
        grown = False
        for ladder, number in numbers.items():
            with self._blaming(number):
                for _ in range(ladder.stride if slow_too or not ladder.is_slow else 0):
                    if work.left or not ladder.steps:
                        before = ladder.steps
                        grown |= ladder.climb(1)
                        work.spend(ladder.steps - before)
        if grown:
            self._tabulate()
        return grown

    @contextmanager
    def _blaming(self, number: int) -> Iterator[None]:
        try:
            yield
        except (UnmeasurableError, LimitError) as error:
            raise CandidateError(*self._places[number], error) from error

    def _tabulate(self) -> None:
        rows = []
        for ladder in self._ladders:
            rows += ladder.rows
            if ladder.is_open:
                rows.append(ladder.stand_in())
        is_open = np.array([ladder.is_open for ladder in self._ladders])
        self._starts = starts_of(np.array([len(ladder.rows) for ladder in self._ladders]) + is_open)
        self.stand_ins = np.zeros(len(rows), dtype=bool)
        self.stand_ins[self._starts[1:][is_open] - 1] = True
        columns, needs = np.array(rows, dtype=float).T.copy(), self.needs
        self._columns, chances = columns, columns[len(needs.amounts) :]
        self.table = Table(
            self._starts[[number for number, (_, place) in enumerate(self._places) if place == 0] + [-1]],
            dict(zip(needs.amounts, columns, strict=False)),
            dict(zip(needs.measures, chances[::2], strict=False)),
            dict(zip(needs.measures, chances[1::2], strict=False)),
            columns[-1] if needs.frequency else None,
        )


def too_many(limit: int, things: str) -> LimitError:
    return LimitError(
        f"The options make more than the limit of {limit:,} {things}. "
        "List fewer choices, or give options only to the blocks that may change."
    )


def first_rungs(fewest: int, most: int | None) -> int:
    """A short range of spares is worked out whole, which gives the whole frontier."""
    return most - fewest + 1 if most is not None and most - fewest < _SHORT_RANGE else _FIRST_RUNGS
