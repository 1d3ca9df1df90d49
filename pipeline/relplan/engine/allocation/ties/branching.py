"""Branch and bound over the variables that reach into several places of a structure."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from relplan.engine.allocation.branch_and_bound.incumbent import Figures, Incumbent
from relplan.engine.allocation.problem import Ints, Problem, Solution, System, Table, Work
from relplan.engine.allocation.ties.reduction import Reduced
from relplan.engine.measure_keys import WITH_REPAIR
from relplan.engine.probability import Floats

Solver = Callable[[System, Table, Problem, Work], Solution]

_NUMBERS_AT_ONCE = 1 << 20
_MOST_IN_A_BATCH = 4096
_STEPS_A_BATCH, _STEPS_A_SEARCH, _STEPS_A_BLOCK = 20_000, 100_000, 2_000
_SHARE_FOR_A_BOUND, _SHARE_FOR_A_LEAF = 16, 2
_ROUNDING = 1e-14


class _Ranges:
    """A variable's values by falling failure probability, in ranges that halve down to single values.

    Each range has the best figures of all its values, which no value in it can beat.
    """

    def __init__(self, incumbent: Incumbent, places: Ints) -> None:
        """`places` are its blocks among the incumbent's open ones."""
        count = int(incumbent.starts[places[0] + 1] - incumbent.starts[places[0]])
        candidates = incumbent.starts[places, None] + np.arange(count)
        weakness = next(iter(incumbent.measures.values())).fails[candidates].sum(axis=0)
        self.places, self.candidates = places, candidates[:, np.argsort(-weakness, kind="stable")]
        halves = [(value, value) for value in range(count)]
        spans = [(value, value + 1) for value in range(count)]
        level, self._levels = list(range(count)), []
        while len(level) > 1:
            pairs = list(zip(level[::2], level[1::2], strict=False))
            fresh = range(len(halves), len(halves) + len(pairs))
            halves += pairs
            spans += [(spans[left][0], spans[right][1]) for left, right in pairs]
            self._levels.append(np.array(pairs).T)
            level = [*fresh, *level[2 * len(pairs) :]]
        self.root = level[0]
        self.halves, (self.start, self.end) = np.array(halves).T, np.array(spans).T
        own = {key: amount[self.candidates].sum(axis=0) for key, amount in incumbent.amounts.items()}
        self.amounts = {key: self._least(amount) for key, amount in own.items()}
        self.works = {key: -self._least(-it.works[self.candidates]) for key, it in incumbent.measures.items()}
        self.fails = {key: self._least(it.fails[self.candidates]) for key, it in incumbent.measures.items()}
        # The range in which most money is open is halved first.
        amount = next(iter(own.values()), np.arange(count, dtype=float))
        self.width = np.where(self.end - self.start > 1, -self._least(-amount) - self._least(amount), -1.0)

    def _least(self, figures: Floats) -> Floats:
        for left, right in self._levels:
            figures = np.concatenate([figures, np.minimum(figures[..., left], figures[..., right])], axis=-1)
        return figures


class TiedSearch:
    """A subproblem is a column of ranges, one for each shared variable. `solve` chooses the other blocks."""

    def __init__(self, reduced: Reduced, problem: Problem, work: Work, solve: Solver) -> None:
        self._reduced, self._problem, self._work, self._solve = reduced, problem, work, solve
        self._incumbent = incumbent = Incumbent(reduced.system, reduced.table, problem, work)
        self._open = reduced.table.owner[incumbent.rows[incumbent.starts[:-1]]]
        counts = np.diff(reduced.table.starts)
        self._shared = [_Ranges(incumbent, np.searchsorted(self._open, own)) for own in reduced.shared]
        self._is_free = np.ones(incumbent.blocks, dtype=bool)
        for ranges in self._shared:
            self._is_free[ranges.places] = False
        self._has_free_choices = bool((counts[self._open[self._is_free]] > 1).any())
        self._free_design = incumbent.starts[:-1]
        grid = incumbent.grids.get(problem.goal)
        self._unit = grid.amount(1.0) if grid else 1.0
        self._least_at_a_leaf = math.inf

    def solve(self) -> Solution:
        """The most promising subproblems first; until there is a design, the smallest."""
        incumbent, work = self._incumbent, self._work
        batch = min(max(_NUMBERS_AT_ONCE // incumbent.nodes, 2), _MOST_IN_A_BATCH)
        batch = 1 if self._has_free_choices else batch
        waiting, bounds = self._bounded(np.array([[it.root] for it in self._shared]), np.zeros(1))
        while len(bounds) and work.left:
            order = bounds
            if incumbent.best is None and self._has_free_choices:
                order = np.log(self._sizes(waiting)).sum(axis=0)
            is_next = np.zeros(len(bounds), dtype=bool)
            is_next[np.argsort(order, kind="stable")[:batch]] = True
            work.spend(_STEPS_A_BATCH + 4 * len(bounds) + waiting.size // 4)
            is_open = bounds <= incumbent.most(self._problem.goal)
            halves, theirs = self._bounded(
                self._halves(waiting[:, is_next & is_open]), np.tile(bounds[is_next & is_open], 2)
            )
            waiting = np.hstack([waiting[:, is_open & ~is_next], halves])
            bounds = np.append(bounds[is_open & ~is_next], theirs)
        return incumbent.solution(min(float(bounds.min(initial=math.inf)), self._least_at_a_leaf))

    def _sizes(self, subproblems: Ints) -> Ints:
        return np.array(
            [it.end[own] - it.start[own] for it, own in zip(self._shared, subproblems, strict=True)]
        )

    def _halves(self, subproblems: Ints) -> Ints:
        widths = [it.width[own] for it, own in zip(self._shared, subproblems, strict=True)]
        widest, halves = np.argmax(widths, axis=0), np.array([subproblems, subproblems])
        for number, ranges in enumerate(self._shared):
            split = widest == number
            halves[:, number, split] = ranges.halves[:, subproblems[number, split]]
        return np.hstack(list(halves))

    def _bounded(self, subproblems: Ints, inherited: Floats) -> tuple[Ints, Floats]:
        """Those that must be halved again, with their bounds. The others are settled here."""
        if not len(inherited):
            return subproblems, inherited
        incumbent, goal = self._incumbent, self._problem.goal
        ideal = self._ideal(subproblems)
        ideal[goal] = bounds = np.maximum(ideal[goal], inherited)
        is_leaf = (self._sizes(subproblems) == 1).all(axis=0)
        if self._has_free_choices:
            for number in np.argsort(bounds, kind="stable").tolist():
                # A block's failure frequency has no best case, so it bounds nothing above the leaves.
                is_useful = is_leaf[number] or WITH_REPAIR not in self._problem.keys
                if is_useful and incumbent.may_improve(ideal)[number]:
                    bound = self._over_free_blocks(subproblems[:, number], bool(is_leaf[number]))
                    bounds[number] = max(bounds[number], bound)
                    if is_leaf[number]:
                        self._least_at_a_leaf = min(self._least_at_a_leaf, bounds[number])
        else:
            incumbent.offer(self._middles(subproblems[:, incumbent.may_improve(ideal)]))
        kept = incumbent.may_improve(ideal) & ~is_leaf & (bounds < math.inf)
        return subproblems[:, kept], bounds[kept]

    def _ideal(self, subproblems: Ints) -> Figures:
        """What no design in each subproblem can beat."""
        incumbent, count, ideal = self._incumbent, subproblems.shape[1], {}
        firsts, pairs = incumbent.starts[:-1], list(zip(self._shared, subproblems, strict=True))
        for key, amount in incumbent.amounts.items():
            free = np.minimum.reduceat(amount, firsts)[self._is_free].sum()
            ideal[key] = free + np.sum([it.amounts[key][own] for it, own in pairs], axis=0)
        for key, measure in incumbent.measures.items():
            works = np.repeat(np.maximum.reduceat(measure.works, firsts)[:, None], count, axis=1)
            fails = np.repeat(np.minimum.reduceat(measure.fails, firsts)[:, None], count, axis=1)
            for ranges, own in pairs:
                works[ranges.places] = ranges.works[key][:, own]
                fails[ranges.places] = ranges.fails[key][:, own]
            ideal[key] = measure.at_least(measure.polynomial.fails(works, fails))
            self._work.spend(measure.polynomial.steps(count) + works.size)
        return incumbent.with_downtime(ideal)

    def _middles(self, subproblems: Ints) -> Ints:
        """A design of each, with the free blocks as they were last chosen."""
        designs = np.repeat(self._free_design[:, None], subproblems.shape[1], axis=1)
        for ranges, own in zip(self._shared, subproblems, strict=True):
            designs[ranges.places] = ranges.candidates[:, (ranges.start[own] + ranges.end[own]) // 2]
        return designs

    def _over_free_blocks(self, subproblem: Ints, is_leaf: bool) -> float:
        """A bound on its goal, by a search in which each shared block has the best of its range."""
        incumbent, table = self._incumbent, self._reduced.table
        spans = [
            incumbent.rows[it.candidates[:, it.start[own] : it.end[own]]]
            for it, own in zip(self._shared, subproblem, strict=True)
        ]
        rows, relaxed = _at_their_best(table, spans)
        allowed = Work(max(self._work.left // (_SHARE_FOR_A_LEAF if is_leaf else _SHARE_FOR_A_BOUND), 1))
        found = self._solve(self._reduced.system, relaxed, self._problem, allowed)
        self._work.spend(allowed.done + _STEPS_A_SEARCH + _STEPS_A_BLOCK * table.blocks)
        if found.rows is not None:
            self._free_design = np.searchsorted(incumbent.rows, rows[found.rows][self._open])
            incumbent.offer(self._middles(subproblem[:, None]))
        bound = found.value if is_leaf and found.status == "optimal" else found.bound
        return bound / self._unit * (1 - _ROUNDING)


def _at_their_best(table: Table, spans: Sequence[Ints]) -> tuple[Ints, Table]:
    """The rows that are kept, and their table, in which one row has the best of each line of a span."""
    is_kept = np.ones(table.size, dtype=bool)
    is_kept[np.isin(table.owner, np.concatenate([table.owner[span[:, 0]] for span in spans]))] = False
    for span in spans:
        is_kept[span[:, 0]] = True
    rows = np.flatnonzero(is_kept)
    relaxed = table.take(rows)
    for span in spans:
        at = np.searchsorted(rows, span[:, 0])
        for own, whole in ((relaxed.amounts, table.amounts), (relaxed.fails, table.fails)):
            for key, column in whole.items():
                own[key][at] = column[span].min(axis=1)
        for key, column in table.works.items():
            relaxed.works[key][at] = column[span].max(axis=1)
    return rows, relaxed
