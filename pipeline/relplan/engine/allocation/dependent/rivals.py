"""The designs that the floors do not rule out, listed one variable at a time."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.dependent.floors import Floors
from relplan.engine.allocation.dependent.variables import Columns
from relplan.engine.allocation.problem import HAZARD_CAP, TOTAL_COST, Ints, Problem, Work, tied_with
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import Floats

MAX_RIVALS = 20_000
_MOST_NUMBERS = 40_000_000
_PRICES = 2.0 ** np.arange(-12, 5)
"""Of each limit, as multiples of the goal's span over that limit."""


class Rivals(NamedTuple):
    """By rising floor of the goal. No design that is left out for lack of room has a goal below `rest`."""

    designs: Ints
    floors: Columns
    rest: float


def rivals(floors: Floors, problem: Problem, most: float, work: Work) -> Rivals:
    """Those that may keep to the limits with a goal of at most `most`."""
    variables, goal = floors.variables, problem.goal
    limits = {**problem.limits, goal: min(most, problem.limits.get(goal, math.inf))}
    sums = _Sums(floors, problem, limits)
    open_ones = [number for number, it in enumerate(variables) if it.size > 1]
    width = len(variables) * sum(variables.each[it].size for it in open_ones) * len(problem.keys)
    room, rest = min(max(_MOST_NUMBERS // max(width, 1), 1), MAX_RIVALS), math.inf
    designs, partial = np.zeros((len(variables), 1), dtype=np.intp), sums.start
    for done, number in enumerate(open_ones, 1):
        size = variables.each[number].size
        partial = (partial[:, :, None] + sums.above_least[number][:, None, :]).reshape(len(partial), -1)
        work.spend(partial.size // 10)
        bounds = sums.goal_at_least(partial)
        kept = np.flatnonzero(bounds < math.inf)
        kept = kept[bounds[kept].argsort(kind="stable")]
        # Of the work that is left, each variable to come has a share, and so has the evaluating.
        share, served = work.left // (len(open_ones) - done + 2), floors.served
        most_kept = 4 * room
        if served and variables.each[number].blocks:
            most_kept = min(most_kept, max(share // served.steps, size))
        if len(kept) > most_kept:
            kept, rest = kept[:most_kept], min(rest, float(bounds[kept[most_kept]]))
        designs, partial, bounds = designs[:, kept // size], partial[:, kept], bounds[kept]
        designs[number] = kept % size
        is_bounded_anew = served.steps_a_call < share if served else floors.system.structure is not None
        if is_bounded_anew and variables.each[number].blocks:
            found = floors.while_undecided(designs, set(open_ones[done:]), problem)
            work.spend(designs.size * len(found) // 2)
            work.spend(served.steps_a_call + served.steps * len(kept) if served else 0)
            bounds = np.maximum(bounds, sums.goal_with(partial, found))
            kept = np.flatnonzero(bounds < math.inf)
            kept = kept[bounds[kept].argsort(kind="stable")]
            designs, partial, bounds = designs[:, kept], partial[:, kept], bounds[kept]
        if len(bounds) > room:
            designs, partial, rest = designs[:, :room], partial[:, :room], min(rest, float(bounds[room]))
    designs = designs[:, (variables.with_stock_as_drawn(designs) == designs).all(axis=0)]
    found = floors.of(designs, problem)
    kept = np.flatnonzero(np.all([found[key] <= tied_with(it) for key, it in limits.items()], axis=0))
    kept = kept[found[goal][kept].argsort(kind="stable")]
    return Rivals(designs[:, kept], {key: it[kept] for key, it in found.items()}, rest)


class _Sums:
    """Sums over the variables: the goal, each limited figure, and the goal with each limit at some prices.

    A measure is the hazard of the blocks in series. A variable without a value yet adds its least.
    """

    def __init__(self, floors: Floors, problem: Problem, limits: Mapping[str, float]) -> None:
        self._problem, self._limits, variables = problem, limits, floors.variables
        starts = np.cumsum([it.size for it in variables])[:-1]

        def column(key: str) -> Floats:
            if key in MEASURES:
                return np.concatenate(floors.in_series(key))
            first, *others = (own[key] for own in floors.amounts)
            return np.concatenate([first + variables.fixed[key], *others])

        keys = [problem.goal, *problem.limits]
        self._most = np.array([_hazard(limits[key]) if key in MEASURES else limits[key] for key in keys])
        rows = [column(key) for key in keys]
        own_cost = rows[0]
        if problem.prices_downtime:
            # 1 - exp(-H) lies above its chord, as far as a design within the limits can reach.
            least = sum(it.min() for it in np.split(own_cost, starts))
            reach = min(max(limits[TOTAL_COST] - least, 0.0) / problem.downtime_price, 1.0)
            hazards = column(problem.priced)
            hazard = min(_hazard(reach), sum(it.max() for it in np.split(hazards, starts)))
            chord = -math.expm1(-hazard) / hazard if hazard else 1.0
            rows[0] = own_cost + problem.downtime_price * chord * hazards
        span = min(self._most[0], sum(it.max() for it in np.split(rows[0], starts)))
        priced = [
            (rows[0] + price * row, price * limit)
            for row, limit in zip(rows[1:], self._most[1:].tolist(), strict=True)
            if 0 < limit < math.inf
            for price in _PRICES * span / limit
        ]
        self._refunds = np.array([tied_with(tied_with(refund)) for _, refund in priced])
        parts = np.split(np.array([*rows, *(row for row, _ in priced), own_cost]), starts, axis=1)
        least_rows = [it.min(axis=1, keepdims=True) for it in parts]
        self.start: Floats = np.sum(least_rows, axis=0)
        self.above_least = [it - own for it, own in zip(parts, least_rows, strict=True)]

    def goal_at_least(self, sums: Floats) -> Floats:
        """Infinite for those that are ruled out."""
        count = len(self._most)
        goal = np.vstack([sums[:1], sums[count:-1] - self._refunds[:, None]]).max(axis=0)
        most = self._most[:, None] * (1 + 1e-11)
        fits = (sums[:count] <= most).all(axis=0) & (goal <= most[0])
        return np.where(fits, -np.expm1(-goal) if self._problem.goal in MEASURES else goal, math.inf)

    def goal_with(self, sums: Floats, measures: Columns) -> Floats:
        """Likewise, given floors of the measures."""
        problem = self._problem
        goal = measures.get(problem.goal, sums[-1])
        if problem.prices_downtime:
            goal = goal + problem.downtime_price * measures[problem.priced]
        figures = measures | {problem.goal: goal}
        fits = [it <= self._limits[key] * (1 + 1e-11) for key, it in figures.items() if key in self._limits]
        return np.where(np.all(fits, axis=0), goal, math.inf)


def _hazard(failure_probability: float) -> float:
    return min(-math.log1p(-failure_probability), HAZARD_CAP) if failure_probability < 1 else math.inf
