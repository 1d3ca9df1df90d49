"""Branch and bound over the candidates, with a bound on the goal in each draw by itself.

A design that holds in k draws costs at least the k-th least of what each draw alone would take. That is
bounded by a Lagrangian over the blocks in series, and by the best affordable candidates of the others.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.confidence.sampled_table import Judged, SampledTable, hazard_through
from relplan.engine.allocation.problem import Ints, Work, tied_with
from relplan.engine.allocation.ties.joining import joined
from relplan.engine.measure_keys import AVAILABILITY, MEASURES
from relplan.engine.probability import Floats

_MULTIPLES = np.array([1 / 20, 1 / 4, 0.6, 1, 1.7, 4, 20])[:, None]
"""Of the multiplier that suits the mean draw."""
_MOST_NUMBERS = 25_000_000
_STEPS_A_NODE, _NUMBERS_A_STEP = 2000, 16
_ROUNDING = 1e-9


class _Limit(NamedTuple):
    """A budget has one column, and a target one for each draw. The last two are sums from each depth on."""

    key: str
    most: float
    uses: list[Floats]
    """By variable: a row for each value. Of a target, only what adds in series."""
    multipliers: Floats
    least: Floats
    lagrangian: Floats


class _Node(NamedTuple):
    bound: float
    values: tuple[int, ...]
    goal: float
    """Without what the parts outside the series add."""


class Branching:
    """The goal is taken as a sum: an amount, plus `slope` times the system's hazard at the inputs' values."""

    def __init__(self, sampled: SampledTable, needed: int, best: Judged | None, work: Work) -> None:
        self.sampled, self.needed, self.best, self.work = sampled, needed, best, work
        table, problem, (single, self._parts) = sampled.table, sampled.problem, sampled.parts
        self._is_single = np.isin(table.owner, single)
        self._measure = problem.goal if problem.goal in MEASURES else AVAILABILITY
        self._slope = self._least_slope()
        self._nominal = table.hazard(self._measure) if self._slope else np.zeros(table.size)
        goals = table.amounts.get(problem.goal, 0.0) + self._slope * self._nominal * self._is_single
        self._variables = sorted(
            joined(table),
            key=lambda it: (
                it.shape[1] > 1,
                bool(self._is_single[it].all()),
                -float(np.ptp(goals[it].sum(axis=0))),
            ),
        )
        self._outside = max(
            (depth + 1 for depth, it in enumerate(self._variables) if not self._is_single[it].all()),
            default=0,
        )
        """The variables from this depth on lie wholly in the series."""
        self._goals = [goals[it].sum(axis=0) for it in self._variables]
        self._least_goal = _sums_from([it.min(keepdims=True) for it in self._goals])[:, 0]
        self.fits = (
            len(self._variables) * len(sampled.targets) * len(_MULTIPLES) * sampled.draws <= _MOST_NUMBERS
        )
        self._limits: list[_Limit] = []
        self._settled: dict[tuple[int, ...], dict[str, Floats]] = {}
        self._last: dict[tuple[str, int], tuple[bytes, Floats]] = {}

    def solve(self) -> float:
        """Leaves the best design that it finds in `best`. No other has a goal below what it returns."""
        sampled = self.sampled
        if not self.fits:
            return 0.0
        for key, most in sampled.problem.limits.items():
            self._add_limit(key, tied_with(most), sampled.table.amounts[key][:, None])
        for key, most in sampled.most_hazards.items():
            self._add_limit(key, min(most, 1e9), sampled.hazards[key] * self._is_single[:, None])
        used: list[Floats] = [np.zeros(1) for _ in self._limits]
        stack = [([_Node(0.0, (), 0.0)], used)]
        while stack and self.work.left:
            nodes, used = stack[-1]
            if not nodes or nodes[-1].bound > self._to_beat:
                stack.pop()
                continue
            node = nodes.pop()
            if (depth := len(node.values)) == len(self._variables):
                self._try(node.values)
                continue
            if depth:
                used = self._with_value(used, depth - 1, node.values[-1])
            stack.append((sorted(self._children(node, used), reverse=True), used))
        open_bound = min((node.bound for nodes, _ in stack for node in nodes), default=math.inf) * (
            1 - _ROUNDING
        )
        least = (
            -math.expm1(-open_bound)
            if sampled.problem.goal in MEASURES and open_bound < math.inf
            else open_bound
        )
        return min(least, self.best.point[sampled.problem.goal] if self.best else math.inf)

    def _least_slope(self) -> float:
        """Downtime is concave in the hazard, so its chord bounds it for every design that could be better."""
        problem = self.sampled.problem
        if problem.goal in MEASURES:
            return 1.0
        if not (problem.prices_downtime and self.best):
            return 0.0
        most = self.best.point[problem.goal] / problem.downtime_price
        return problem.downtime_price * most / -math.log1p(-most) if 0 < most < 1 else 0.0

    @property
    def _to_beat(self) -> float:
        if self.best is None:
            return 1e300
        goal = self.sampled.problem.goal
        value = self.best.point.measures[goal].hazard if goal in MEASURES else self.best.point[goal]
        return min(value * (1 + _ROUNDING), 1e300)

    def _add_limit(self, key: str, most: float, by_row: Floats) -> None:
        uses = [by_row[it].sum(axis=0) for it in self._variables]
        multipliers = _MULTIPLES * _multiplier(self._goals, [it.mean(axis=1) for it in uses], most)
        least_sums = [
            np.array([(goals[:, None] + multiplier * own).min(axis=0) for multiplier in multipliers])
            for goals, own in zip(self._goals, uses, strict=True)
        ]
        least = _sums_from([it.min(axis=0) for it in uses])
        self._limits.append(_Limit(key, most, uses, multipliers, least, _sums_from(least_sums)))

    def _with_value(self, used: list[Floats], depth: int, value: int) -> list[Floats]:
        return [so_far + limit.uses[depth][value] for so_far, limit in zip(used, self._limits, strict=True)]

    def _children(self, node: _Node, used: list[Floats]) -> Iterator[_Node]:
        depth = len(node.values)
        for value, added in enumerate(self._goals[depth].tolist()):
            child = _Node(node.bound, (*node.values, value), node.goal + added)
            if child.goal + self._least_goal[depth + 1] <= self._to_beat:
                bound = self._bound(child, self._with_value(used, depth, value))
                if bound <= self._to_beat:
                    yield child._replace(bound=max(bound, node.bound))

    def _bound(self, node: _Node, used: list[Floats]) -> float:
        depth, draws = len(node.values), self.sampled.draws
        self.work.spend(_STEPS_A_NODE + draws // _NUMBERS_A_STEP)
        outside = self._outside_the_series(node, used)
        if outside is None:
            return math.inf
        goal = node.goal + self._slope * float(outside.get("", np.zeros(1))[0])
        excesses = [
            so_far + outside.get(limit.key, 0.0) - limit.most
            for so_far, limit in zip(used, self._limits, strict=True)
        ]
        bounds = np.full(draws, goal + self._least_goal[depth])
        for excess, limit in zip(excesses, self._limits, strict=True):
            np.copyto(bounds, math.inf, where=excess + limit.least[depth] > _ROUNDING * limit.most)
        if np.count_nonzero(bounds < math.inf) < self.needed:
            return math.inf
        for excess, limit in zip(excesses, self._limits, strict=True):
            self.work.spend(limit.lagrangian[depth].size // _NUMBERS_A_STEP)
            relaxed = limit.multipliers * (excess - _ROUNDING * limit.most) + limit.lagrangian[depth]
            np.maximum(bounds, goal + relaxed.max(axis=0), out=bounds)
        return float(np.partition(bounds, self.needed - 1)[self.needed - 1])

    def _outside_the_series(self, node: _Node, used: list[Floats]) -> dict[str, Floats] | None:
        """The least hazard of the other parts, by target, and under "" at the inputs' values.

        None if some block of theirs has no candidate left that is affordable.
        """
        if not self._parts:
            return {}
        settled = node.values[: self._outside]
        if len(node.values) > self._outside and settled in self._settled:
            return self._settled[settled]
        choices: dict[int, Ints] = {}
        for depth, variable in enumerate(self._variables[: self._outside]):
            values = [node.values[depth]] if depth < len(node.values) else self._affordable(node, used, depth)
            if not len(values):
                return None
            choices |= {int(self.sampled.table.owner[line[0]]): line[values] for line in variable}
        columns = {**self.sampled.hazards, **({"": self._nominal[:, None]} if self._slope else {})}
        found = {
            key: sum(self._part(key, it, part, choices) for part in range(len(self._parts))) + np.zeros(1)
            for key, it in columns.items()
        }
        if len(node.values) >= self._outside:
            self._settled = {settled: found}
        return found

    def _part(self, key: str, hazards: Floats, part: int, choices: dict[int, Ints]) -> Floats:
        blocks, logic = self._parts[part]
        chosen = b"|".join(choices[block].tobytes() for block in blocks)
        if self._last.get((key, part), (None,))[0] != chosen:
            best = np.array([hazards[choices[block]].min(axis=0) for block in blocks]).reshape(
                -1, hazards.shape[1]
            )
            nodes = sum(
                len(level.if_fails)
                for it in logic.modules
                if not isinstance(it.logic, str)
                for level in it.logic
            )
            self.work.spend((10 * len(blocks) + nodes) * hazards.shape[1] // _NUMBERS_A_STEP)
            self._last[key, part] = chosen, hazard_through(logic, best)
        return self._last[key, part][1]

    def _affordable(self, node: _Node, used: list[Floats], depth: int) -> Ints:
        done, goals = len(node.values), self._goals[depth]
        fits = node.goal + self._least_goal[done] + goals - goals.min() <= self._to_beat
        for so_far, limit in zip(used, self._limits, strict=True):
            if limit.key not in MEASURES:
                own = limit.uses[depth][:, 0]
                fits &= so_far[0] + limit.least[done][0] + own - own.min() <= limit.most * (1 + _ROUNDING)
        return np.flatnonzero(fits)

    def _try(self, values: tuple[int, ...]) -> None:
        rows = np.sort(
            np.concatenate([it[:, value] for it, value in zip(self._variables, values, strict=True)])
        )
        self.work.spend(_STEPS_A_NODE + len(rows) * self.sampled.draws // _NUMBERS_A_STEP)
        if self.sampled.beats(found := self.sampled.judged(rows), self.best, self.needed):
            self.best = found


def _sums_from(terms: list[Floats]) -> Floats:
    """Entry i is the sum of the terms from i on; the last is zero."""
    sums = np.zeros((len(terms) + 1, *terms[0].shape))
    for place in reversed(range(len(terms))):
        np.add(sums[place + 1], terms[place], out=sums[place])
    return sums


def _multiplier(goals: list[Floats], uses: list[Floats], most: float) -> float:
    """The least at which the values that are best by goal + multiplier * use keep to the limit."""
    low, high = -60.0, 120.0
    for _ in range(24):
        middle = (low + high) / 2
        total = sum(
            own[(goal + math.exp(middle) * own).argmin()] for goal, own in zip(goals, uses, strict=True)
        )
        low, high = (middle, high) if total > most else (low, middle)
    return math.exp(high) if high < 119 else 0.0
