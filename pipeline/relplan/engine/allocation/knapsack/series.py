"""Allocation on blocks in series, where hazards add just as costs do."""

import heapq
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.grid import Grid, on_grid
from relplan.engine.allocation.knapsack.multiple_choice import Knapsack, solve_knapsack
from relplan.engine.allocation.problem import HAZARD_CAP, Ints, Problem, Solution, Table, Work, tied_with
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import Floats


def solve_series(table: Table, problem: Problem, work: Work) -> Solution:
    """The best design when the system needs every block: -ln R = Σ -ln R_i, for independent blocks."""
    grids = {
        key: Grid(table.hazard(key)) if key in MEASURES else on_grid(table.amounts[key], table.starts)
        for key in problem.keys
    }
    limits = {
        key: hazard_limit(limit) if key in MEASURES else grids[key].limit(limit)
        for key, limit in problem.limits.items()
    }
    # Dominance compares labels along the first limit, and needs equal sums on the others: whole ones last.
    limited = sorted((key for key in limits if limits[key] < math.inf), key=lambda key: grids[key].whole)
    goal = grids[problem.goal]
    tie = grids[problem.tie].counts if problem.tie else np.zeros(table.size)
    knapsack = Knapsack(
        table.starts,
        np.vstack([goal.counts, tie, *(grids[key].counts for key in limited)]),
        np.array([limits[key] for key in limited]),
        goal.whole,
    )
    if problem.prices_downtime:
        own_cost, hazard = table.amounts[problem.goal], grids[problem.priced].counts
        return _LifeCycle(knapsack, own_cost, hazard, problem.downtime_price, work).solve()
    found = solve_knapsack(knapsack, work)
    if problem.goal not in MEASURES:
        return Solution(found.rows, goal.amount(found.value), goal.amount(found.bound))
    if found.rows is None:
        return found if found.status == "infeasible" else replace(found, bound=-math.expm1(-found.bound))
    if found.bound >= HAZARD_CAP and problem.tie:
        # No design ever works, so all of them tie.
        cheapest = solve_series(table, Problem(problem.tie, problem.limits), work)
        return Solution(found.rows if cheapest.rows is None else cheapest.rows, 1.0, 1.0)
    value = -math.expm1(-found.value)
    return Solution(found.rows, value, value if found.status == "optimal" else -math.expm1(-found.bound))


def hazard_limit(failure_probability: float) -> float:
    """The largest hazard that meets a limit on the failure probability."""
    allowed = tied_with(failure_probability)
    return -math.log1p(-allowed) if allowed < 1 else math.inf


class _Support(NamedTuple):
    """No design has cost + slope · hazard below `level`; `cost` and `hazard` are of the best one found."""

    slope: float
    level: float
    cost: float
    hazard: float


class _LifeCycle:
    """Minimises C + D(1 - exp(-H)), for own cost C, hazard H and downtime price D.

    That is concave, so it is least at a corner of the designs' convex hull in (C, H), where C + μH is least
    for some μ from 0 to D. Corners are found by dichotomy (Aneja and Nair 1979). Those still unknown between
    two supporting lines can do no better than the point where the lines cross.
    """

    def __init__(self, knapsack: Knapsack, cost: Floats, hazard: Floats, price: float, work: Work) -> None:
        self.knapsack, self.cost, self.hazard, self.price, self.work = knapsack, cost, hazard, price, work
        self.best: Ints | None = None
        self.value = self.tie = math.inf

    def solve(self) -> Solution:
        steep = self._support(self.price)
        if self.best is None:
            return Solution(None, math.inf, math.inf if steep.level == math.inf else 0.0)
        least_cost = float(np.minimum.reduceat(self.cost, self.knapsack.starts[:-1]).sum())
        flat = _Support(0.0, least_cost, math.nan, math.nan)
        spans = [(self._bound(steep, flat), steep, flat)]
        bound = math.inf
        while spans and tied_with(spans[0][0]) < self.value and self.work.left:
            lowest, steep, flat = heapq.heappop(spans)
            slope = self._slope_between(steep, flat)
            if slope is None:
                bound = min(bound, lowest)
                continue
            middle = self._support(slope)
            if slope > 0 and self._on_one_edge(steep, middle, flat):
                continue
            for pair in ((steep, middle), (middle, flat)):
                if pair[0].slope > pair[1].slope:
                    heapq.heappush(spans, (max(self._bound(*pair), lowest), *pair))
        return Solution(self.best, self.value, min(bound, self.value, *(span[0] for span in spans[:1])))

    def _total(self, cost: float, hazard: float) -> float:
        return cost - self.price * math.expm1(-hazard)

    def _support(self, slope: float) -> _Support:
        columns = np.vstack([self.cost + slope * self.hazard, self.knapsack.columns[1:]])
        found = solve_knapsack(replace(self.knapsack, columns=columns, whole_goal=False), self.work)
        if found.rows is None:
            return _Support(slope, found.bound, math.nan, math.nan)
        cost, hazard = float(self.cost[found.rows].sum()), float(self.hazard[found.rows].sum())
        value, tie = self._total(cost, hazard), float(columns[1, found.rows].sum())
        if tied_with(value) < self.value or (value <= tied_with(self.value) and tie < self.tie):
            self.best, self.value, self.tie = found.rows, value, tie
        if found.status != "optimal":
            return _Support(slope, found.bound, math.nan, math.nan)
        return _Support(slope, found.bound, cost, hazard)

    def _bound(self, steep: _Support, flat: _Support) -> float:
        """The total is the least over μ of C + μH + D - μ + μ ln(μ/D); bound it for μ between two slopes."""
        crossing = (steep.level - flat.level) / (steep.slope - flat.slope)
        hazard = min(max(crossing, self._hazard_at(steep.slope)), self._hazard_at(flat.slope))
        return self._total(max(line.level - line.slope * hazard for line in (steep, flat)), hazard)

    def _hazard_at(self, slope: float) -> float:
        return math.log(self.price / slope) if slope > 0 else math.inf

    def _slope_between(self, steep: _Support, flat: _Support) -> float | None:
        """Where to look next; None when a search was cut short and nothing more can be proved."""
        if flat.slope == 0 and math.isnan(flat.cost) and not math.isnan(steep.cost):
            return 0.0 if steep.slope < self.price / 2 else steep.slope * 0.7
        if not flat.hazard > steep.hazard:
            return None
        slope = (steep.cost - flat.cost) / (flat.hazard - steep.hazard)
        return min(max(slope, flat.slope), steep.slope)

    @staticmethod
    def _on_one_edge(steep: _Support, middle: _Support, flat: _Support) -> bool:
        """Whether no corner lies between the two known ones."""
        return all(end.cost + middle.slope * end.hazard <= tied_with(middle.level) for end in (steep, flat))
