"""The best design when figures have bounds.

A design is accepted by its worst case, and ruled out by its best. Only the candidates of the design that
is accepted, and of the one that might still beat it, are worked out more closely.
"""

import math
from dataclasses import replace
from itertools import compress, product

import numpy as np

from relplan.engine.allocation.candidates.catalogue import Catalogue, Choice
from relplan.engine.allocation.problem import (
    TOTAL_COST,
    Ints,
    Problem,
    Solution,
    System,
    Table,
    Work,
    tied_with,
)
from relplan.engine.allocation.search import Found, bounded_point, point_of, search
from relplan.engine.allocation.solver import solve
from relplan.engine.basis import EFFORTS, USUAL
from relplan.engine.measure_keys import MEASURES

BOUNDED_TIE = 1e-6
"""Goals that have bounds count as equal if they can differ by no more than this share."""
_USUAL_LEVEL = EFFORTS.index(USUAL)
_MOST_CORNERS = 4
_WORTH_REFINING = 0.1
"""Of the widest bounds in question."""


def best_by_bounds(system: System, catalogue: Catalogue, problem: Problem, work: Work) -> Found:
    refining = Work(work.limit)
    while True:
        found = search(system, catalogue, problem, work)
        if not catalogue.has_bounds:
            return found
        size = catalogue.table.size
        optimistic = search(system, catalogue, problem, work, at_best_case=True)
        if catalogue.table.size > size and work.left:
            continue
        verdict = _verdict(system, catalogue, problem, found, optimistic, work)
        wanted = _worth_refining(catalogue, found.choice, _USUAL_LEVEL, 0.0)
        if verdict.in_doubt:
            # The last effort is kept for a limit: where goals lie so close, either design will do.
            is_about_a_limit = bool(optimistic.choice) and not _is_acceptable(
                system, catalogue, problem, optimistic.choice
            )
            most = len(EFFORTS) - (1 if is_about_a_limit else 2)
            wanted = (
                _worth_refining(catalogue, (*optimistic.choice, *found.choice), most, _WORTH_REFINING)
                or wanted
            )
        if not (wanted and refining.left and work.left):
            return verdict
        catalogue.refine(wanted, refining)


def _is_acceptable(system: System, catalogue: Catalogue, problem: Problem, choice: Choice) -> bool:
    return point_of(system, catalogue.table, catalogue.rows_of(choice), problem).keeps_to(problem)


def _verdict(
    system: System, catalogue: Catalogue, problem: Problem, found: Found, optimistic: Found, work: Work
) -> Found:
    is_searched = optimistic.status in ("optimal", "infeasible")
    if found.point is None:
        return Found(
            "infeasible" if optimistic.status == "infeasible" else "undecided",
            optimistic.bound,
            in_doubt=optimistic.point is not None,
        )
    rows, value = catalogue.rows_of(found.choice), found.point[problem.goal]
    point, bound = bounded_point(system, catalogue, rows, problem), min(optimistic.bound, value)
    has_bounded_goal = problem.goal in (*MEASURES, TOTAL_COST)
    if value <= (bound * (1 + BOUNDED_TIE) if has_bounded_goal else tied_with(bound)) or (
        has_bounded_goal and is_searched and _wins_throughout(system, catalogue, problem, found.choice, work)
    ):
        return replace(found, status="optimal", bound=bound, gap=0.0, point=point)
    in_doubt = optimistic.point is not None and tied_with(optimistic.point[problem.goal]) < value
    return replace(
        found,
        status="feasible",
        bound=bound,
        gap=Solution(rows, value, bound).gap,
        point=point,
        in_doubt=in_doubt,
    )


def _wins_throughout(
    system: System, catalogue: Catalogue, problem: Problem, choice: Choice, work: Work
) -> bool:
    """Whether it is best wherever within their bounds the figures lie.

    Candidates that it does not use are at their best. In a series, one that a rival can only use less often
    tells most against it at its worst. Any other is tried at both ends.
    """
    rows = catalogue.rows_of(choice)
    is_used, worst = np.zeros((2, catalogue.table.size), dtype=bool)
    is_used[rows] = True
    either = []
    for same_candidate in {
        it.tobytes(): it for it in (catalogue.same_candidate(*own) for own in catalogue.uncertain(choice))
    }.values():
        if system.structure is None and is_used[same_candidate].all():
            worst |= same_candidate
        else:
            either.append(same_candidate)
    own = bounded_point(system, catalogue, rows, problem)
    if len(either) > _MOST_CORNERS:
        return (
            _least_of_others(system, catalogue.best_case, problem, rows, work) * (1 + BOUNDED_TIE)
            >= own.worst[problem.goal]
        )
    relaxed = {key: limit + own.worst[key] - own.best[key] for key, limit in problem.limits.items()}
    for corner in product((True, False), repeat=len(either)):
        table = catalogue.with_worst(np.any([worst, *compress(either, corner)], axis=0))
        rival = solve(system, table, replace(problem, limits=relaxed, tie=None), work)
        if rival.bound * (1 + BOUNDED_TIE) < point_of(system, table, rows, problem)[problem.goal]:
            return False
    return True


def _least_of_others(system: System, table: Table, problem: Problem, rows: Ints, work: Work) -> float:
    """A bound on the goal of every design but this one.

    They are split by the first block in which they differ.
    """
    least, allowed = math.inf, np.ones(table.size, dtype=bool)
    for block, row in enumerate(rows):
        own = table.owner == block
        if own.sum() > 1:
            if not work.left:
                return 0.0
            allowed[row] = False
            least = min(
                least,
                solve(system, table.take(np.flatnonzero(allowed)), replace(problem, tie=None), work).bound,
            )
            work.spend(table.size)
            allowed[own], allowed[row] = False, True
    return least


def _worth_refining(catalogue: Catalogue, choice: Choice, most: int, share: float) -> Choice:
    """The candidates below the level `most` whose bounds are not slight; of those, the least refined."""
    uncertain = catalogue.uncertain(choice)
    if not uncertain:
        return ()
    rows, table, best_case = catalogue.rows_of(tuple(uncertain)), catalogue.table, catalogue.best_case
    is_wide = np.zeros(len(rows), dtype=bool)
    for high, low in (
        *((table.fails[key], best_case.fails[key]) for key in table.fails),
        *((table.amounts[key], best_case.amounts[key]) for key in table.amounts),
    ):
        widths = high[rows] - low[rows]
        is_wide |= widths > share * widths.max()
    levels = {
        own: it.level
        for (own, it), wide in zip(uncertain.items(), is_wide, strict=True)
        if wide and it.level < most
    }
    least = min(levels.values(), default=math.inf)
    return tuple(own for own, level in levels.items() if level == least)
