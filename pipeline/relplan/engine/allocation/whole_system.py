"""Reliability with repair outside a series, which only the whole system can give.

The search goes by 1 - exp(-t / mean up time). That only proposes designs: each is then evaluated with its
own bounds, and so is every rival that nothing else rules out.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from relplan.engine.allocation.candidates.catalogue import Catalogue, Choice
from relplan.engine.allocation.candidates.figures import WORK_A_STEP
from relplan.engine.allocation.problem import Ints, Problem, Solution, System, Work, tied_with
from relplan.engine.allocation.proving import BOUNDED_TIE, best_by_bounds
from relplan.engine.allocation.search import Found, Point, bounded_point
from relplan.engine.allocation.ties.joining import joined
from relplan.engine.basis import EFFORTS, USUAL, Effort, LimitError, Missing
from relplan.engine.estimates import Estimate
from relplan.engine.measure_keys import MEASURES, WITH_REPAIR
from relplan.engine.probability import Probability
from relplan.engine.system.efforts import Efforts
from relplan.engine.system.model import SystemModel
from relplan.engine.system.reversible import Mixing, mixing_of

MAX_LISTED_DESIGNS = 200_000
_STEPS_TO_SCREEN, _STEPS_TO_EVALUATE = 20_000, 100_000
_MOST_PROPOSALS = 6


class WholeSystemSearch:
    def __init__(self, system: System, catalogue: Catalogue, problem: Problem, work: Work) -> None:
        self.system, self.catalogue, self.problem, self.work = system, catalogue, problem, work
        self._evaluated: dict[Choice, Point] = {}
        self._best: Choice = ()

    def run(self) -> Found:
        problem, limit = self.problem, self.problem.limits.get(WITH_REPAIR)
        proposed = first = self._proposal(limit)
        if limit is None and problem.goal != WITH_REPAIR:
            return replace(first, point=self._evaluate(first.choice)) if first.choice else first
        for _ in range(_MOST_PROPOSALS):
            if (
                not (proposed.point and (evaluated := self._evaluate(proposed.choice)))
                or self._best
                or limit is None
            ):
                break
            guess = proposed.point.worst[WITH_REPAIR]
            proposed = self._proposal(guess * min(limit / evaluated.worst[WITH_REPAIR], 0.99))
        relaxed = self._proposal(None if limit is None else self._relaxed_limit(limit))
        bound = relaxed.bound
        if problem.goal == WITH_REPAIR and bound < math.inf:
            bound *= bound / self._relaxed_limit(bound) if bound and self._relaxed_limit(bound) < 1 else 0.0
        if bound < math.inf and self._value > tied_with(bound):
            bound = max(bound, self._least_of_rivals())
        rows = self.catalogue.rows_of(self._best) if self._best else None
        verdict = Solution(rows, self._value, min(bound, self._value))
        if rows is None:
            return Found(verdict.status, verdict.bound, in_doubt=True)
        picks, point = self.catalogue.picks(rows), self._evaluated[self._best]
        return Found(verdict.status, verdict.bound, verdict.gap, picks, point, self._best, in_doubt=True)

    @property
    def _value(self) -> float:
        return self._evaluated[self._best].worst[self.problem.goal] if self._best else math.inf

    def _proposal(self, limit: float | None) -> Found:
        limits = {**self.problem.limits, WITH_REPAIR: limit} if limit is not None else self.problem.limits
        return best_by_bounds(self.system, self.catalogue, replace(self.problem, limits=limits), self.work)

    def _relaxed_limit(self, limit: float) -> float:
        """A design whose figure in the search lies above this surely has one above `limit`."""
        time, mixing = self.system.mission_time, _slowest_mixing(self.catalogue, self.catalogue.table.size)
        if not (mixing and limit < 1 and time):
            return 1.0
        rate = Probability(1 - limit, limit).hazard / time
        hazard, lag = mixing.least_hazard(rate)
        if not limit or not (hazard and lag < time):
            return float(limit > 0)
        return -math.expm1(-rate * time * (rate / hazard) * time / (time - lag))

    def _evaluate(self, choice: Choice) -> Point:
        if choice in self._evaluated:
            return self._evaluated[choice]
        rows, limit = self.catalogue.rows_of(choice), self.problem.limits.get(WITH_REPAIR, math.inf)
        for effort in EFFORTS[EFFORTS.index(USUAL) : -1]:
            estimate = self._first_outage(rows, effort)
            if not (
                estimate.best.probability.complement <= limit < estimate.worst.probability.complement
                and self.work.left
            ):
                break
        guess = bounded_point(self.system, self.catalogue, rows, self.problem)
        found, worst, best = (
            Point(point.amounts, {**point.measures, WITH_REPAIR: case.probability})
            for point, case in ((guess, estimate), (guess.worst, estimate.worst), (guess.best, estimate.best))
        )
        self._evaluated[choice] = point = found.between(worst, best) if guess.ends or estimate.ends else found
        if point.keeps_to(self.problem) and (
            not self._best or self._beats(point.worst, self._evaluated[self._best].worst)
        ):
            self._best = choice
        return point

    def _first_outage(self, rows: Ints, effort: Effort) -> Estimate:
        """The searches for trade-offs share these, and only the first pays for one."""
        blocks, known = self.catalogue.specs(rows), self.catalogue.first_outages
        if (blocks, effort) not in known:
            efforts = Efforts({"reliability_with_repair": effort})
            found = SystemModel(
                blocks, self.system.written, self.system.mission_time, efforts
            ).reliability_with_repair
            if isinstance(found, Missing):
                raise LimitError(f"The {WITH_REPAIR} of a design cannot be computed. {found.reason}")
            self.work.spend(
                effort.work // WORK_A_STEP if found.basis.method == "simulated" else _STEPS_TO_EVALUATE
            )
            known[blocks, effort] = found
        return known[blocks, effort]

    def _beats(self, point: Point, other: Point) -> bool:
        for key in filter(None, (self.problem.goal, self.problem.tie)):
            if not math.isclose(point[key], other[key], rel_tol=1e-9):
                return point[key] < other[key]
        return False

    def _least_of_rivals(self) -> float:
        """Evaluates every design that may be better, as far as the work allows.

        Gives the least goal not ruled out.
        """
        problem, catalogue = self.problem, self.catalogue
        while True:
            if (designs := self._rivals()) is None:
                return 0.0
            with_more = designs[:, catalogue.stand_ins[designs].any(axis=0)]
            # Without a design in hand, no price rules out more spares.
            if not (
                (self._best or problem.goal in MEASURES) and catalogue.grow(with_more.ravel(), self.work)
            ):
                break
        least = math.inf
        for rows in designs.T:
            guess = bounded_point(self.system, catalogue, rows, problem).best
            lower_bound = 0.0 if problem.goal == WITH_REPAIR else guess[problem.goal]
            if not self.work.left:
                return min(least, 0.0 if problem.goal in MEASURES or problem.prices_downtime else lower_bound)
            self.work.spend(_STEPS_TO_SCREEN)
            to_beat = min(
                problem.limits.get(WITH_REPAIR, 1.0), self._value if problem.goal == WITH_REPAIR else 1.0
            )
            limits = {**problem.limits, WITH_REPAIR: self._relaxed_limit(to_beat)}
            if tied_with(lower_bound) >= self._value or not guess.keeps_to(replace(problem, limits=limits)):
                continue
            if catalogue.stand_ins[rows].any():
                least = min(least, lower_bound)
            else:
                self._evaluate(catalogue.choice_of(rows))
        for choice, point in self._evaluated.items():
            if (
                choice != self._best
                and point.best.keeps_to(problem)
                and point.best[problem.goal] * (1 + BOUNDED_TIE) < self._value
            ):
                least = min(least, point.best[problem.goal])
        return least

    def _rivals(self) -> Ints | None:
        """A column for each design within the budgets, by rising goal; None if they are too many to list."""
        table, goal = self.catalogue.best_case, self.problem.goal
        most = {key: limit for key, limit in self.problem.limits.items() if key not in MEASURES}
        if goal not in MEASURES:
            most[goal] = min(most.get(goal, math.inf), self._value)
        variables = joined(table)
        least = {
            key: np.array([table.amounts[key][it].sum(axis=0).min() for it in variables]) for key in most
        }
        designs = np.zeros((0, 1), dtype=np.intp)
        for number, values in enumerate(variables):
            count = values.shape[1]
            if (len(designs) + len(values) - 1) * designs.shape[
                1
            ] * count > 20 * MAX_LISTED_DESIGNS or designs.shape[1] > MAX_LISTED_DESIGNS:
                return None
            designs = np.vstack([np.repeat(designs, count, axis=1), np.tile(values, designs.shape[1])])
            for key, limit in most.items():
                designs = designs[
                    :,
                    table.amounts[key][designs].sum(axis=0) + least[key][number + 1 :].sum()
                    <= tied_with(limit),
                ]
        if table.ties:
            designs.sort(axis=0)
        return (
            designs
            if goal in MEASURES
            else designs[:, table.amounts[goal][designs].sum(axis=0).argsort(kind="stable")]
        )


@lru_cache(maxsize=1)
def _slowest_mixing(catalogue: Catalogue, size: int) -> Mixing | None:
    """One that holds for every design among the `size` rows so far."""
    if catalogue.has_groups:
        return None
    blocks = [[mixing_of([spec]) for spec in own] for own in catalogue.specs_by_element()]
    if any(None in own for own in blocks):
        return None
    columns = [np.array(own) for own in blocks]
    return Mixing(
        sum(it[:, 0].max() for it in columns),
        min(it[:, 1].min() for it in columns),
        sum(it[:, 2].max() for it in columns),
    )
