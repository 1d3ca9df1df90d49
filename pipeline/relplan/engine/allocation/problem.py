"""An allocation problem on plain arrays: pick one candidate for each block."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from relplan.engine.basis import Progress
from relplan.engine.measure_keys import AVAILABILITY, SERVED
from relplan.engine.probability import BOUND_TOLERANCE, Floats, hazard_of
from relplan.engine.structure import CompiledStructure, Series, Structure

Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Status = Literal["optimal", "feasible", "infeasible", "undecided"]

COST = "cost"
SPARE_COST = "spare_cost"
TOTAL_COST = "total_cost"

DEFAULT_WORK_LIMIT = 400_000_000
"""In steps; a step is about one partial design or one candidate looked at once."""

HAZARD_CAP = 1000.0
"""Stands for an infinite hazard: exp(-1000) is zero in floating point, and sums stay finite."""


@dataclass(frozen=True)
class Ties:
    """The blocks of a tie must take rows with the same label. A group of blocks may be in several ties."""

    of_block: Sequence[tuple[int, ...]]
    labels: Ints
    """Line i has each row's label in the i-th tie of its block."""
    reductions: dict[Hashable, Any] = field(default_factory=dict, compare=False)
    """Those of this table so far, which the searches for trade-offs share."""


@dataclass(frozen=True)
class Table:
    """Every block's candidates, end to end: block i owns the rows starts[i] to starts[i + 1].

    Amounts add over blocks and are never negative. The amount `total_cost` is a block's own part of the
    life-cycle cost, without downtime. `works` and `fails` hold each measure and its complement.
    """

    starts: Ints
    amounts: Mapping[str, Floats]
    works: Mapping[str, Floats]
    fails: Mapping[str, Floats]
    frequency: Floats | None = None
    """Failures an hour; needed only for `reliability_with_repair` on a structure that is no series."""
    ties: Ties | None = None

    @property
    def blocks(self) -> int:
        return len(self.starts) - 1

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def owner(self) -> Ints:
        return np.repeat(np.arange(self.blocks), np.diff(self.starts))

    def take(self, rows: Ints) -> "Table":
        """The table of these rows, which are grouped by block."""
        return Table(
            starts_of(np.bincount(self.owner[rows], minlength=self.blocks)),
            {key: column[rows] for key, column in self.amounts.items()},
            {key: column[rows] for key, column in self.works.items()},
            {key: column[rows] for key, column in self.fails.items()},
            None if self.frequency is None else self.frequency[rows],
            self.ties and Ties(self.ties.of_block, self.ties.labels[:, rows]),
        )

    def hazard(self, measure: str) -> Floats:
        return capped_hazard(self.works[measure], self.fails[measure])


@dataclass(frozen=True)
class System:
    """How the table's blocks combine. Without a structure they are in series."""

    structure: CompiledStructure | None = None
    mission_time: float = 0.0
    written: Structure = Series(())  # noqa: RUF009 - frozen
    """The same over the design's blocks, for a figure that only the whole system can give."""


@dataclass(frozen=True)
class Problem:
    """Make `goal` least within `limits`; of designs that tie, take the one with the least `tie`.

    Each names an amount or a measure. A measure stands for its failure probability, so less is better.
    """

    goal: str
    limits: Mapping[str, float] = field(default_factory=dict)
    tie: str | None = None
    downtime_price: float = 0.0
    """What `total_cost` gains for each unit of the failure side of `priced`."""
    priced: str = AVAILABILITY

    @property
    def keys(self) -> tuple[str, ...]:
        """Everything that the problem reads, the goal first."""
        named = [self.goal, *self.limits, *([self.tie] if self.tie else [])]
        return tuple(dict.fromkeys([*named, *([self.priced] if self.prices_downtime else [])]))

    @property
    def served_keys(self) -> list[str]:
        """Those that measure a demand or services."""
        return [key for key in self.keys if key in SERVED]

    @property
    def prices_downtime(self) -> bool:
        return self.goal == TOTAL_COST and self.downtime_price > 0


@dataclass(frozen=True)
class Solution:
    """`rows` is the chosen row of each block. No design within the limits has a goal below `bound`."""

    rows: Ints | None
    value: float
    bound: float

    @property
    def status(self) -> Status:
        if self.rows is None:
            return "infeasible" if self.bound == math.inf else "undecided"
        return "optimal" if self.value <= tied_with(self.bound) else "feasible"

    @property
    def gap(self) -> float | None:
        if self.rows is None:
            return None
        return 0.0 if self.status == "optimal" else 1 - max(self.bound, 0.0) / self.value


INFEASIBLE = Solution(None, math.inf, math.inf)


@dataclass
class Work:
    """Counts steps, so that a search ends at the same point on every machine."""

    limit: int = DEFAULT_WORK_LIMIT
    progress: Progress | None = None
    done: int = 0

    @property
    def left(self) -> int:
        return max(self.limit - self.done, 0)

    def spend(self, steps: int) -> None:
        self.done += steps
        if self.progress:
            self.progress(min(self.done / self.limit, 1.0))


def tied_with(value: float) -> float:
    """The largest figure that still counts as equal to `value`."""
    return value + abs(value) * BOUND_TOLERANCE


def capped_hazard(works: Floats, fails: Floats) -> Floats:
    return np.minimum(hazard_of(works, fails), HAZARD_CAP)


def starts_of(counts: Ints) -> Ints:
    starts = np.zeros(len(counts) + 1, dtype=np.intp)
    np.cumsum(counts, out=starts[1:])
    return starts


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """The pairs (i, j) with j < counts[i], in order."""
    first = np.repeat(np.arange(len(counts)), counts)
    return first, np.arange(len(first)) - starts_of(counts)[first]


def least_rows(values: Floats, starts: Ints, owner: Ints) -> tuple[Floats, Ints]:
    """Each group's least value, and the first row that has it."""
    least = np.minimum.reduceat(values, starts[:-1])
    hits = np.flatnonzero(values == least[owner])
    if len(hits) > len(least):
        hits = hits[np.searchsorted(hits, starts[:-1])]
    return least, hits


def weighted(columns: Floats, weights: Floats) -> Floats:
    """The weighted sum of the rows of `columns`; BLAS is avoided, as its rounding varies by machine."""
    total = np.zeros(columns.shape[1:])
    for column, weight in zip(columns, weights.tolist(), strict=True):
        if weight:
            total += weight * column
    return total
