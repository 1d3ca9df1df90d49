"""The hand methods for a series: one upgrade at a time, the best value for money first."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from relplan.engine.allocation.candidates.catalogue import Catalogue
from relplan.engine.allocation.knapsack.series import hazard_limit
from relplan.engine.allocation.problem import COST, SPARE_COST, Bools, Ints, Problem, Table, Work, tied_with
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import Floats

Fate = Literal["kept", "misses_target", "over_budget", "dominated", "off_hull"]


class Path(NamedTuple):
    """From the design `start`, each step swaps a block's row in `before` for its row in `after`."""

    start: Ints
    before: Ints
    after: Ints
    merit: Floats

    def first(self, steps: int) -> "Path":
        return Path(self.start, self.before[:steps], self.after[:steps], self.merit[:steps])

    def rising(self, amount: Floats) -> Floats:
        """The sum of an amount at the start and after each step."""
        return np.cumsum(np.append(amount[self.start].sum(), amount[self.after] - amount[self.before]))

    def falling(self, hazard: Floats, table: Table) -> Floats:
        """The same, summed from the last step back, so that a small hazard is never a difference."""
        gains = hazard[self.before] - hazard[self.after]
        return np.cumsum(np.append(hazard[self.end(table)].sum(), gains[::-1]))[::-1]

    def end(self, table: Table) -> Ints:
        last = np.full(table.blocks, -1)
        np.maximum.at(last, table.owner[self.after], np.arange(len(self.after)))
        return np.where(last < 0, self.start, np.append(self.after, 0)[last])


@dataclass(frozen=True)
class Marginal:
    """The rows are those of the catalogue's table when the method ended."""

    method: Literal["gradient", "slope"]
    measure: str
    path: Path
    """It goes on past the step at which the method stops, as far as the candidates are known."""
    steps: int
    merits: Floats
    """For each row, the merit of the step that leaves it; NaN where there is none."""
    fates: list[Fate]


def marginal_method(catalogue: Catalogue, problem: Problem) -> Marginal | None:
    """None unless the problem is a cost budget, a target or both.

    Where only spares vary this is the gradient method, F = (R(x+1) - R(x)) / (C R(x)). Otherwise it is the
    slope method of Petrichenko, Kritskaya and Naryzhnaya, Δln R / Δcost along each block's convex hull.
    """
    measures = [key for key in problem.keys if key in MEASURES]
    if len(measures) != 1 or not {COST, SPARE_COST, *measures}.issuperset(problem.keys):
        return None
    if problem.goal not in measures and measures[0] not in problem.limits:
        return None
    measure, by_gradient = measures[0], catalogue.only_spares_vary
    work = Work()
    while True:
        table = catalogue.central
        cost, hazard = table.amounts[COST], table.hazard(measure)
        if by_gradient:
            fates: list[Fate] = ["kept"] * table.size
            rows = np.arange(table.size)
        else:
            fates = _screened(table, problem, measure)
            rows = hull(table, cost, hazard, np.array([fate == "kept" for fate in fates]), fates)
        if len(set(table.owner[rows].tolist())) < table.blocks:
            return None
        before, after = _neighbours(table, rows)
        merits = np.full(table.size, np.nan)
        gain = (
            _relative_gain(table, measure, before, after) if by_gradient else hazard[before] - hazard[after]
        )
        merits[before] = _per_cost(gain, cost[after] - cost[before])
        path = greedy_path(table, rows, merits)
        steps = _steps_taken(path, table, problem, measure)
        # The step that a budget refuses must be the true next one as well.
        seen = np.append(path.start, path.after[: steps + (problem.goal == measure)])
        if not catalogue.grow(seen, work):
            break
    if catalogue.stand_ins[path.start].any():
        return None
    known = int(np.append(catalogue.stand_ins[path.after], True).argmax())
    merits[before[catalogue.stand_ins[after]]] = np.nan
    return Marginal(
        "gradient" if by_gradient else "slope", measure, path.first(known), min(steps, known), merits, fates
    )


def hull_path(table: Table, amount: Floats, hazard: Floats) -> Path:
    """Every design on it is one that no other beats: it is least in amount + μ · hazard for some μ."""
    rows = hull(table, amount, hazard, np.ones(table.size, dtype=bool))
    before, after = _neighbours(table, rows)
    merits = np.full(table.size, np.nan)
    merits[before] = _per_cost(hazard[before] - hazard[after], amount[after] - amount[before])
    return greedy_path(table, rows, merits)


def hull(table: Table, cost: Floats, hazard: Floats, allowed: Bools, fates: list[Fate] | None = None) -> Ints:
    """The rows on each block's lower convex hull, cheapest first. Why the others fell goes into `fates`."""
    order = np.lexsort((hazard, cost, table.owner))
    order = order[allowed[order]]
    kept: list[tuple[int, int, float, float]] = []
    fallen: dict[int, Fate] = {}
    for point in zip(
        *(column.tolist() for column in (order, table.owner[order], cost[order], hazard[order])), strict=True
    ):
        row, block, x, y = point
        if kept and kept[-1][1] == block and y >= kept[-1][3]:
            fallen[row] = "dominated"
            continue
        while len(kept) > 1 and kept[-2][1] == block:
            (_, _, x0, y0), (middle, _, x1, y1) = kept[-2:]
            if tied_with((y0 - y1) * (x - x1)) >= (y1 - y) * (x1 - x0):
                break
            fallen[middle] = "off_hull"
            kept.pop()
        kept.append(point)
    if fates is not None:
        for row, fate in fallen.items():
            fates[row] = fate
    return np.array([point[0] for point in kept], dtype=np.intp)


def greedy_path(table: Table, rows: Ints, merits: Floats) -> Path:
    """Each block climbs through its `rows`; the block whose next step has the most merit goes first.

    A step waits for those before it in its block, so the order is that of each block's least merit so far.
    """
    before, after = _neighbours(table, rows)
    levels, rank = np.unique(merits[before], return_inverse=True)
    offset = table.owner[before] * len(levels)
    rank = np.minimum.accumulate(rank - offset) + offset
    order = np.argsort(-rank, kind="stable")
    # A step that loses is worth taking only on the way to a gain, as with a first spare behind a slow switch.
    gains_later = np.zeros(table.blocks, dtype=np.intp)
    gaining = np.flatnonzero(merits[before] > 0)
    np.maximum.at(gains_later, table.owner[before[gaining]], gaining + 1)
    order = order[order < gains_later[table.owner[before[order]]]]
    start = rows[np.searchsorted(table.owner[rows], np.arange(table.blocks))]
    return Path(start, before[order], after[order], merits[before[order]])


def _neighbours(table: Table, rows: Ints) -> tuple[Ints, Ints]:
    same_block = table.owner[rows[1:]] == table.owner[rows[:-1]]
    return rows[:-1][same_block], rows[1:][same_block]


def _relative_gain(table: Table, measure: str, before: Ints, after: Ints) -> Floats:
    works, fails = table.works[measure], table.fails[measure]
    gain = np.where(fails[before] < 0.5, fails[before] - fails[after], works[after] - works[before])
    with np.errstate(over="ignore"):
        relative = np.full(len(gain), np.inf)
        np.divide(gain, works[before], out=relative, where=works[before] > 0)
    return relative


def _per_cost(gain: Floats, cost: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.divide(gain, cost, out=np.where(gain > 0, np.inf, 0.0), where=cost > 0)


def _screened(table: Table, problem: Problem, measure: str) -> list[Fate]:
    fates: list[Fate] = ["kept"] * table.size
    for key, limit in problem.limits.items():
        column = table.fails[key] if key == measure else table.amounts[key]
        for row in np.flatnonzero(column > tied_with(limit)).tolist():
            fates[row] = "misses_target" if key == measure else "over_budget"
    return fates


def _steps_taken(path: Path, table: Table, problem: Problem, measure: str) -> int:
    """The first step that meets the target, or the last within the budget, as the goal has it."""
    if problem.goal != measure:
        meets = path.falling(table.hazard(measure), table) <= hazard_limit(problem.limits[measure])
        return int(meets.argmax()) if meets.any() else len(path.after)
    over = np.zeros(len(path.after) + 1, dtype=bool)
    for key, limit in problem.limits.items():
        if key != measure:
            over |= path.rising(table.amounts[key]) > tied_with(limit)
    return max(int(over.argmax()) - 1, 0) if over.any() else len(path.after)
