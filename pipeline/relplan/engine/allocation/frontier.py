"""The designs that no other beats in both an amount and a measure."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.candidates.catalogue import Catalogue
from relplan.engine.allocation.marginal import hull_path
from relplan.engine.allocation.merging import Merger
from relplan.engine.allocation.optimum import optimise
from relplan.engine.allocation.problem import COST, Bools, Ints, Problem, System, Work, tied_with
from relplan.engine.allocation.proving import BOUNDED_TIE
from relplan.engine.allocation.search import Point, bounded_point
from relplan.engine.allocation.solver import solve
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import BOUND_TOLERANCE, Floats, Probability

MAX_POINTS = 500

_MOST_OPEN_BLOCKS = 60
_MOST_ROUNDS = 12
BEYOND_THE_CHOICE = 100
"""With unlimited spares, the frontier goes on until the chance of failure is so many times less."""
_LEAST_SAMPLES = 7
_MOST_SAMPLES = 25
_WORK_FOR_MORE_SAMPLES = 15_000_000


class FrontierPoint(NamedTuple):
    amount: float
    cost: float
    chance: Probability
    proved: bool = True
    ends: tuple[Probability, Probability] | None = None
    """The chance at its worst and best."""

    @classmethod
    def of(cls, point: Point, problem: Problem, proved: bool = True) -> "FrontierPoint":
        found, worst, best = (it.measures[str(problem.tie)] for it in (point, point.worst, point.best))
        return cls(point[problem.goal], point[COST], found, proved, (worst, best) if worst != best else None)


@dataclass(frozen=True)
class Frontier:
    points: list[FrontierPoint]
    is_complete: bool
    """Whether it has every undominated design as far as its last."""


class _Curve(NamedTuple):
    """Undominated designs by rising amount, of a table with stand-ins."""

    amounts: Floats
    costs: Floats
    works: Floats
    fails: Floats
    rows: Ints
    """For each design, the rows that it uses, or at least those that the one before does not."""
    is_complete: bool


def trace_frontier(
    system: System,
    catalogue: Catalogue,
    problem: Problem,
    chosen: FrontierPoint,
    reach: float | None,
    work_limit: int,
) -> Frontier:
    """`problem` has the amount as its goal, the measure as its tie, and the limits that all points keep.

    Where the points are too many to find them all, they are sampled up to the amount `reach`.
    """
    work = Work(work_limit // 4)
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        curve = _every_design(system, catalogue, problem) or _corners(system, catalogue, problem)
        if curve is None:
            return _sampled(system, catalogue, problem, chosen, reach, work_limit)
        wanted = np.append(True, curve.fails[:-1] > chosen.chance.complement / BEYOND_THE_CHOICE)
        if not rounds_left or not catalogue.grow(curve.rows[:, wanted].ravel(), work, slow_too=False):
            break
    assert curve is not None
    count = int(np.append(catalogue.stand_ins[curve.rows].any(axis=0), True).argmax())
    shown = np.linspace(0, count - 1, min(count, MAX_POINTS)).round().astype(np.intp)
    points = [
        FrontierPoint(amount, cost, Probability(works, fails))
        for amount, cost, works, fails in zip(*(column[shown].tolist() for column in curve[:4]), strict=True)
    ]
    is_sharp = True
    if catalogue.has_bounds:
        # Merging lists the rows part by part, and the structure wants them block by block.
        points = [
            FrontierPoint.of(bounded_point(system, catalogue, np.sort(rows), problem), problem)
            for rows in curve.rows[:, shown].T
        ]
        is_sharp = all(
            np.allclose(catalogue.best_case.fails[key], fails, BOUNDED_TIE, 0)
            for key, fails in catalogue.table.fails.items()
        )
    reaches_the_choice = bool(points) and points[-1].chance.complement <= chosen.chance.complement * (
        1 + 1e-9
    )
    if is_sharp and curve.is_complete and count <= MAX_POINTS and reaches_the_choice:
        return Frontier(points, True)
    return Frontier(in_order([*points, chosen]), False)


def _every_design(system: System, catalogue: Catalogue, problem: Problem) -> _Curve | None:
    table, measure = catalogue.table, str(problem.tie)
    if table.frequency is not None:
        return None
    simpler = None
    if table.ties:
        from relplan.engine.allocation.ties.reduction import reduced

        simpler = reduced(system, table, problem)
    if simpler:
        system, table = simpler.system, simpler.table
    if (simpler and simpler.shared) or np.count_nonzero(np.diff(table.starts) > 1) > _MOST_OPEN_BLOCKS:
        return None
    whole = Merger(system.structure, table, problem).as_one()
    if whole is None:
        return None
    fits = np.ones(whole.table.size, dtype=bool)
    for key, limit in problem.limits.items():
        fits &= (whole.table.fails if key in MEASURES else whole.table.amounts)[key] <= tied_with(limit)
    amounts, hazards = whole.table.amounts[problem.goal], whole.table.hazard(measure)
    order = np.flatnonzero(fits)[np.lexsort((hazards[fits], amounts[fits]))]
    order = order[_gains(hazards[order])]
    rows = whole.designs[:, order]
    if simpler:
        table, rows = catalogue.table, simpler.rows_of(np.sort(rows, axis=0))
    works, fails = whole.table.works[measure][order], whole.table.fails[measure][order]
    return (
        _Curve(amounts[order], table.amounts[COST][rows].sum(axis=0), works, fails, rows, True)
        if len(order)
        else None
    )


def _corners(system: System, catalogue: Catalogue, problem: Problem) -> _Curve | None:
    """The corners of the convex hull of a series, or of a structure that comes down to one."""
    table, rows = catalogue.table, np.arange(catalogue.table.size)
    if problem.limits or table.frequency is not None or catalogue.has_bounds:
        return None
    if table.ties:
        from relplan.engine.allocation.ties.reduction import reduced

        simpler = reduced(system, table, problem)
        if simpler is None or simpler.shared:
            return None
        system, table, rows = simpler.system, simpler.table, simpler.marked_rows(catalogue.stand_ins)
    if system.structure is not None:
        parts = Merger(system.structure, table, problem).in_series() if problem.goal == COST else None
        if parts is None:
            return None
        table, rows = parts.table, rows[parts.marked_rows(catalogue.stand_ins[rows])]
    amount, hazard = table.amounts[problem.goal], table.hazard(str(problem.tie))
    path = hull_path(table, amount, hazard)
    hazards = path.falling(hazard, table)
    first = path.start[catalogue.stand_ins[rows[path.start]].argmax()]
    costs, fresh = path.rising(table.amounts[COST]), rows[np.append(first, path.after)][None]
    return _Curve(path.rising(amount), costs, np.exp(-hazards), -np.expm1(-hazards), fresh, False)


def _sampled(
    system: System,
    catalogue: Catalogue,
    problem: Problem,
    own: FrontierPoint,
    reach: float | None,
    work_limit: int,
) -> Frontier:
    """The most reliable design at each of a few budgets."""
    axis, measure = problem.goal, str(problem.tie)
    least = float(np.minimum.reduceat(catalogue.table.amounts[axis], catalogue.table.starts[:-1]).sum())
    if catalogue.table.ties:
        least = solve(system, catalogue.table, Problem(axis), Work()).value
    top = max(reach or 0.0, own.amount + (own.amount - least) / 3, least * 1.1)
    points, done = [own], 0
    # A coarse pass over the whole range comes first; finer ones follow while they are cheap.
    stride = (_MOST_SAMPLES - 1) // (_LEAST_SAMPLES - 1)
    places = sorted(range(_MOST_SAMPLES), key=lambda place: -math.gcd(place, stride))
    for count, place in enumerate(places):
        if count >= _LEAST_SAMPLES and done > _WORK_FOR_MORE_SAMPLES:
            break
        budget = tied_with(least + (top - least) * place / (_MOST_SAMPLES - 1))
        within = replace(problem, goal=measure, tie=axis, limits={**problem.limits, axis: budget})
        work = Work(work_limit // _LEAST_SAMPLES)
        found = optimise(system, catalogue, within, work)
        done += work.done
        if found.point:
            points.append(FrontierPoint.of(found.point, problem, found.status == "optimal"))
    return Frontier(in_order(points), False)


def in_order(points: list[FrontierPoint]) -> list[FrontierPoint]:
    points = sorted(points, key=lambda point: (float(f"{point.amount:.12g}"), point.chance.hazard))
    kept = _gains(np.array([point.chance.hazard for point in points]))
    return [point for point, keep in zip(points, kept, strict=True) if keep]


def _gains(hazards: Floats) -> Bools:
    """Which are less than all before them, by more than a tie."""
    gains = np.ones(len(hazards), dtype=bool)
    gains[1:] = hazards[1:] * (1 + BOUND_TOLERANCE) < np.minimum.accumulate(hazards)[:-1]
    return gains
