"""Sensitivity of an optimum: which limits bind, what one more nine costs, how close one can get."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relplan.engine.allocation.candidates.catalogue import Catalogue
from relplan.engine.allocation.optimum import optimise
from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST, Problem, System, Work, tied_with
from relplan.engine.allocation.search import Found, Point
from relplan.engine.allocation.solver import solve
from relplan.engine.measure_keys import MEASURES

_MOST_NINES = 200
_SAME = 1e-9


def without(problem: Problem, *keys: str) -> Problem:
    return replace(problem, limits={key: limit for key, limit in problem.limits.items() if key not in keys})


def trade_off(problem: Problem, measure: str) -> Problem:
    """The least of the amount at stake, with the limits on it and on the measure lifted."""
    amount = problem.goal
    if amount in MEASURES:
        budgets = [key for key in problem.limits if key not in MEASURES]
        amount = COST if not budgets or {COST, SPARE_COST} & set(budgets) else budgets[0]
    lifted = without(problem, measure, amount, *([COST, SPARE_COST] if amount in (COST, TOTAL_COST) else []))
    return replace(lifted, goal=amount, tie=measure)


def binds(
    system: System, catalogue: Catalogue, problem: Problem, chosen: Point, key: str, work: Work
) -> bool | None:
    """Whether the goal would be better without this limit; None if the work ran out first.

    The candidates at hand are tried first: without its budget, a search for more spares may have no end.
    """
    freed, better = replace(without(problem, key), tie=None), chosen[problem.goal] * (1 - _SAME)
    if not catalogue.needs.frequency:
        at_hand = solve(system, catalogue.table.take(np.flatnonzero(~catalogue.stand_ins)), freed, work)
        if at_hand.value < chosen.best[problem.goal] * (1 - _SAME):
            return True
        if not (catalogue.stand_ins.any() or catalogue.has_bounds):
            return False if at_hand.bound >= better else None
    return binds_by(optimise(system, catalogue, freed, work), problem, chosen)


def binds_by(found: Found, problem: Problem, chosen: Point) -> bool | None:
    """Likewise, from the search without that limit."""
    better = chosen[problem.goal] * (1 - _SAME)
    if found.point and found.point.worst[problem.goal] < chosen.best[problem.goal] * (1 - _SAME):
        return True
    if found.status == "optimal" and found.point:
        return not found.point.keeps_to(problem) and found.point[problem.goal] < better
    return False if found.bound >= better else None


def next_nine(failure_probability: float) -> float | None:
    """The largest power of ten below this, such as 1e-5 for 2.3e-5 and for 1e-4."""
    if failure_probability < 10.0**-_MOST_NINES:
        return None
    nines = max(math.floor(-math.log10(failure_probability)), 1)
    while failure_probability <= tied_with(float(f"1e-{nines}")):
        nines += 1
    return float(f"1e-{nines}")


def closest(best: Callable[[Problem, Work], Found], problem: Problem, key: str, work_limit: int) -> Found:
    """The best that one limited figure can be while the other limits hold.

    If they cannot hold in any case, the targets among them are lifted, and then the budgets too.
    """
    others = without(problem, key).limits
    budgets = {other: limit for other, limit in others.items() if other not in MEASURES}
    tie = COST if key != COST else next((other for other in problem.keys if other in MEASURES), None)
    tried = []
    for limits in (others, budgets, {}):
        if limits not in tried:
            tried.append(limits)
            found = best(Problem(key, limits, tie), Work(work_limit))
            if found.point:
                break
    return found
