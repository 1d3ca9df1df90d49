"""Exact figures of designs on any structure, and the best design so far."""

import math
from dataclasses import dataclass

import numpy as np

from relplan.engine.allocation.branch_and_bound.failure_polynomial import FailurePolynomial
from relplan.engine.allocation.grid import Grid, on_grid
from relplan.engine.allocation.problem import (
    Bools,
    Ints,
    Problem,
    Solution,
    System,
    Table,
    Work,
    starts_of,
    tied_with,
)
from relplan.engine.measure_keys import AVAILABILITY, MEASURES, WITH_REPAIR
from relplan.engine.probability import BOUND_TOLERANCE, Floats

Figures = dict[str, Floats]
"""For several designs: each amount in steps of its grid, and each measure's failure probability."""

_NUMBERS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Measure:
    """A measure that is the structure's failure probability, for the candidates of the open blocks."""

    polynomial: FailurePolynomial
    works: Floats
    fails: Floats

    def of(self, designs: Ints) -> Floats:
        return self.polynomial.fails(self.works[designs], self.fails[designs])

    def at_least(self, structural: Floats) -> Floats:
        """The least that the measure can be, given the structure's failure probability."""
        return structural

    def structural_limit(self, limit: float) -> float:
        """The largest failure probability of the structure at which the measure can keep to `limit`."""
        return limit


@dataclass(frozen=True)
class FirstOutage(Measure):
    """1 - exp(-t w / A), for the system's availability A and failure frequency w = Σ Birnbaum_i w_i.

    Since Σ Birnbaum_i p_i q_i ≥ A (1 - A) (Moore and Shannon 1956), w / A is at least `least_ratio` (1 - A).
    """

    expected_outages: Floats
    least_ratio: float

    def of(self, designs: Ints) -> Floats:
        down, by_works, by_fails = self.polynomial.gradient(self.works[designs], self.fails[designs])
        outages = (np.maximum(by_fails - by_works, 0.0) * self.expected_outages[designs]).sum(axis=0)
        return np.where(down < 1, -np.expm1(-outages / np.maximum(1 - down, 1e-16)), 1.0)

    def at_least(self, structural: Floats) -> Floats:
        return -np.expm1(-self.least_ratio * structural)

    def structural_limit(self, limit: float) -> float:
        return min(-math.log1p(-limit) / self.least_ratio, 1.0) if limit < 1 and self.least_ratio else 1.0


class Incumbent:
    """The best design so far, and the exact evaluation of those that are offered to replace it.

    A design is a column of candidates, one for each open block; candidates are numbered through `rows`.
    """

    def __init__(self, system: System, table: Table, problem: Problem, work: Work) -> None:
        self.problem, self.work, self._table = problem, work, table
        self.tie_key = problem.tie or problem.goal
        counts = np.diff(table.starts)
        # The failure frequency needs the importance of every block, open or not.
        is_open = (counts > 1) | (WITH_REPAIR in problem.keys)
        is_open[0] |= not is_open.any()
        self._open = np.flatnonzero(is_open)
        self.rows = np.flatnonzero(is_open[table.owner])
        self.starts = starts_of(counts[is_open])
        self.measures = {key: self._measure(system, key) for key in problem.keys if key in MEASURES}
        self.grids = {
            key: on_grid(table.amounts[key], table.starts) for key in problem.keys if key not in MEASURES
        }
        if problem.prices_downtime:
            self.grids[problem.goal] = Grid(table.amounts[problem.goal])
        self.amounts = {key: grid.counts[self.rows] for key, grid in self.grids.items()}
        for key, amount in self.amounts.items():
            amount[: self.starts[1]] += self.grids[key].counts[table.starts[:-1][~is_open]].sum()
        self.limits = {
            key: self.grids[key].limit(limit) if key in self.grids else tied_with(limit)
            for key, limit in problem.limits.items()
        }
        self.best: Ints | None = None
        self.value = self.tie = math.inf

    @property
    def blocks(self) -> int:
        return len(self._open)

    @property
    def whole_goal(self) -> bool:
        return self.problem.goal in self.grids and self.grids[self.problem.goal].whole

    @property
    def nodes(self) -> int:
        return sum(measure.polynomial.size for measure in self.measures.values())

    def most(self, key: str) -> float:
        """The most that a figure can be in a design that is worth a look."""
        to_beat = tied_with(self.value) if key == self.problem.goal else math.inf
        return min(self.limits.get(key, math.inf), to_beat)

    def figures(self, designs: Ints) -> Figures:
        found = {key: amount[designs].sum(axis=0) for key, amount in self.amounts.items()}
        for key, measure in self.measures.items():
            found[key] = self._measured(measure, designs)
        return self.with_downtime(found)

    def _measured(self, measure: Measure, designs: Ints) -> Floats:
        at_once = max(_NUMBERS_AT_ONCE // measure.polynomial.size, 1)
        parts = [designs[:, first : first + at_once] for first in range(0, designs.shape[1], at_once)]
        self.work.spend(sum(measure.polynomial.steps(part.shape[1]) for part in parts))
        return np.concatenate([measure.of(part) for part in parts]) if parts else np.zeros(0)

    def with_downtime(self, figures: Figures) -> Figures:
        if self.problem.prices_downtime:
            lost = self.problem.downtime_price * figures[AVAILABILITY]
            figures[self.problem.goal] = figures[self.problem.goal] + lost
        return figures

    def may_improve(self, figures: Figures) -> Bools:
        """Which of these keep to the limits and beat the best design, if only in a tie."""
        goal = figures[self.problem.goal]
        good: Bools = goal * (1 + BOUND_TOLERANCE) < self.value
        if self.problem.tie:
            good |= (goal <= tied_with(self.value)) & (
                figures[self.tie_key] * (1 + BOUND_TOLERANCE) < self.tie
            )
        for key, limit in self.limits.items():
            good &= figures[key] <= limit
        return good

    def offer(self, designs: Ints) -> bool:
        """Keep the best of these if it is better than the best so far, and say whether it was."""
        for key, amount in self.amounts.items():
            designs = designs[:, amount[designs].sum(axis=0) <= self.most(key)]
        figures = self.figures(designs)
        good = np.flatnonzero(self.may_improve(figures))
        if not len(good):
            return False
        goal, tie = figures[self.problem.goal], figures[self.tie_key]
        for column in (goal, tie):
            good = good[column[good] <= tied_with(column[good].min())]
        self.best, self.tie = designs[:, good[0]].copy(), float(tie[good[0]])
        self.value = min(self.value, float(goal[good[0]]))
        return True

    def rows_of(self, design: Ints) -> Ints:
        rows = self._table.starts[:-1].copy()
        rows[self._open] = self.rows[design]
        return rows

    def solution(self, lower_bound: float) -> Solution:
        """The best design, given that none left unseen has a goal below `lower_bound`."""
        grid = self.grids.get(self.problem.goal, Grid(np.zeros(0)))
        rows = None if self.best is None else self.rows_of(self.best)
        return Solution(rows, grid.amount(self.value), grid.amount(min(lower_bound, self.value)))

    def _measure(self, system: System, key: str) -> Measure:
        table, firsts = self._table, self._table.starts[:-1]
        column = AVAILABILITY if key == WITH_REPAIR else key
        works, fails = table.works[column], table.fails[column]
        assert system.structure is not None
        polynomial = FailurePolynomial(system.structure, works[firsts], fails[firsts], self._open)
        if key != WITH_REPAIR:
            return Measure(polynomial, works[self.rows], fails[self.rows])
        assert table.frequency is not None
        expected, varies = system.mission_time * table.frequency, works * fails > 0
        least_ratio = float((expected[varies] / (works * fails)[varies]).min()) if varies.any() else 0.0
        return FirstOutage(polynomial, works, fails, expected, least_ratio * (1 - 1e-9))
