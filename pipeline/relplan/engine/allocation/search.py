"""The best design in a table over every count of spares, and the figures of a design."""

import math
from dataclasses import dataclass, replace

import numpy as np

from relplan.engine.allocation.candidates.catalogue import Catalogue, Choice
from relplan.engine.allocation.candidates.family import Pick
from relplan.engine.allocation.problem import Ints, Problem, Solution, Status, System, Table, Work, tied_with
from relplan.engine.allocation.solver import solve
from relplan.engine.estimates import Bounded
from relplan.engine.measure_keys import AVAILABILITY, MEASURES, WITH_REPAIR
from relplan.engine.probability import Probability

_TRIAL_WORK = 6_000_000


@dataclass(frozen=True)
class Point(Bounded):
    """A design's amounts and measures. Its TOTAL_COST includes downtime."""

    amounts: dict[str, float]
    measures: dict[str, Probability]

    def __getitem__(self, key: str) -> float:
        """What a problem makes least or limits: an amount, or a measure's failure probability."""
        return self.measures[key].complement if key in MEASURES else self.amounts[key]

    def keeps_to(self, problem: Problem) -> bool:
        return all(self.worst[key] <= tied_with(limit) for key, limit in problem.limits.items())


@dataclass(frozen=True)
class Found:
    """No design within the limits has a goal below `bound`."""

    status: Status
    bound: float
    gap: float | None = None
    picks: list[Pick] | None = None
    point: Point | None = None
    choice: Choice = ()
    in_doubt: bool = False
    """Whether it is the bounds of some figures that stand in the way of a proof."""


def search(
    system: System, catalogue: Catalogue, problem: Problem, work: Work, at_best_case: bool = False
) -> Found:
    """Solve with the stand-ins, and work out more spares wherever one is chosen, until none is.

    A long search is first tried briefly, so that its work is not spent on a table that must still grow.
    """
    is_trial = system.structure is not None and bool(catalogue.stand_ins.any())
    bound, best = 0.0, Found("undecided", 0.0)
    while True:
        table = catalogue.best_case if at_best_case else catalogue.table
        allowed = Work(min(_TRIAL_WORK, work.limit)) if is_trial else work
        solution = solve(system, table, problem, allowed)
        if is_trial:
            work.spend(allowed.done)
        bound = max(bound, solution.bound)
        if solution.rows is not None and catalogue.stand_ins[solution.rows].any():
            if catalogue.grow(solution.rows, work, past_the_floor=True):
                continue
            real = np.flatnonzero(~catalogue.stand_ins)
            solution = solve(system, table.take(real), problem, Work(max(allowed.left, _TRIAL_WORK)))
            solution = replace(solution, rows=None if solution.rows is None else real[solution.rows])
        if solution.rows is not None and (
            best.point is None or solution.value <= tied_with(best.point[problem.goal])
        ):
            point = point_of(system, table, solution.rows, problem)
            first = solution.rows if at_best_case else catalogue.first_equals(solution.rows)
            best = Found("feasible", 0.0, None, catalogue.picks(first), point, catalogue.choice_of(first))
        rows = solution.rows if best.point is None else np.zeros(0, dtype=np.intp)
        value = solution.value if best.point is None else min(solution.value, best.point[problem.goal])
        verdict = Solution(rows, value, min(bound, value))
        if not is_trial or allowed.left or work.limit <= _TRIAL_WORK:
            return replace(best, status=verdict.status, bound=verdict.bound, gap=verdict.gap)
        is_trial = False


def bounded_point(system: System, catalogue: Catalogue, rows: Ints, problem: Problem) -> Point:
    found = point_of(system, catalogue.central, rows, problem)
    if not catalogue.uncertain(catalogue.choice_of(rows)):
        return found
    return found.between(
        *(point_of(system, table, rows, problem) for table in (catalogue.table, catalogue.best_case))
    )


def point_of(system: System, table: Table, rows: Ints, problem: Problem) -> Point:
    amounts = {key: math.fsum(column[rows].tolist()) for key, column in table.amounts.items()}
    measures = {}
    for key in table.works:
        works, fails = table.works[key][rows], table.fails[key][rows]
        if system.structure is None:
            measures[key] = Probability.from_hazard(math.fsum(table.hazard(key)[rows].tolist()))
        elif table.frequency is not None and key == AVAILABILITY:
            ranked = system.structure.importances(works, fails)
            outages = system.mission_time * float((ranked.birnbaum * table.frequency[rows]).sum())
            up = ranked.system.value
            measures[key] = ranked.system
            measures[WITH_REPAIR] = Probability.from_hazard(outages / up if up else math.inf)
        else:
            measures[key] = Probability(*map(float, system.structure.evaluate(works, fails)))
    if problem.prices_downtime:
        amounts[problem.goal] += problem.downtime_price * measures[AVAILABILITY].complement
    return Point(amounts, measures)
