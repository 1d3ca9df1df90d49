"""The best design that meets its targets in enough draws, over every count of spares."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relplan.engine.allocation.candidates.catalogue import Catalogue, Choice
from relplan.engine.allocation.confidence import guesses
from relplan.engine.allocation.confidence.branching import Branching
from relplan.engine.allocation.confidence.sampled_table import Judged, SampledTable
from relplan.engine.allocation.problem import HAZARD_CAP, Ints, Problem, Solution, System, Work, tied_with
from relplan.engine.allocation.search import Found, bounded_point
from relplan.engine.basis import LimitError
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import Floats
from relplan.engine.uncertainty.drawn import Drawn

MAX_CANDIDATE_DRAWS = 20_000_000
"""Candidates times samples times targets."""
_SHARE_FOR_TIES = 25


class ChanceSearch:
    """`drawn` gives a row's figures in every draw, for a measure.

    As where figures have bounds, a design is accepted by its worst case and ruled out by its best.
    """

    def __init__(
        self,
        system: System,
        catalogue: Catalogue,
        problem: Problem,
        drawn: Callable[[int, str], Drawn],
        draws: int,
    ) -> None:
        self.system, self.catalogue, self._drawn, self.draws = system, catalogue, drawn, draws
        self.targets = {key: limit for key, limit in problem.limits.items() if key in MEASURES}
        self.problem = replace(
            problem, limits={key: it for key, it in problem.limits.items() if key not in MEASURES}
        )
        self._hazards: dict[tuple[object, str], tuple[Floats, Floats]] = {}
        self._known: list[Choice] = []
        """Designs that earlier searches have found, which start the later ones."""
        if not self._has_room(1):
            raise LimitError(
                f"{draws:,} samples of {catalogue.table.size:,} candidates are past the limit of "
                f"{MAX_CANDIDATE_DRAWS:,} figures. Lower samples, or list fewer choices."
            )

    def best(self, needed: int, work: Work) -> tuple[Found, int]:
        """The design, and in how many draws it holds."""
        catalogue, goal = self.catalogue, self.problem.goal
        while True:
            best, bound = self._in_table(needed, work, real_only=False)
            if best is None or not catalogue.stand_ins[best.rows].any():
                break
            if not (self._has_room(2) and catalogue.grow(best.rows, work, past_the_floor=True)):
                best = self._in_table(needed, Work(max(work.left, work.limit // 10)), real_only=True)[0]
                break
        worst_bound = bound
        if catalogue.has_bounds or any(worst is not least for worst, least in self._hazards.values()):
            bound = min(
                bound, self._in_table(needed, Work(work.limit), real_only=False, at_best_case=True)[1]
            )
        value = best.point[goal] if best else math.inf
        verdict = Solution(best.rows if best else None, value, min(bound, value))
        found = Found(verdict.status, verdict.bound, verdict.gap, in_doubt=tied_with(bound) < worst_bound)
        if best is None:
            return found, 0
        self._known.append(choice := catalogue.choice_of(best.rows))
        point = bounded_point(self.system, catalogue, best.rows, self.problem)
        return replace(found, picks=catalogue.picks(best.rows), point=point, choice=choice), best.met

    def _has_room(self, growth: int) -> bool:
        return growth * self.catalogue.table.size * self.draws * len(self.targets) <= MAX_CANDIDATE_DRAWS

    def _can_grow(self) -> bool:
        return self._has_room(2) and not self.catalogue.is_cut_short

    def _in_table(
        self, needed: int, work: Work, real_only: bool, at_best_case: bool = False
    ) -> tuple[Judged | None, float]:
        """The best design among the rows so far, and a bound. It ends early on one with a stand-in."""
        whole, stand_ins, goal = self._sampled(at_best_case), self.catalogue.stand_ins, self.problem.goal
        rows = whole.undominated(~stand_ins | (not real_only))
        sampled, best, bound = whole.take(rows), None, 0.0

        def offer(design: Ints | None) -> None:
            nonlocal best
            if design is not None and whole.beats(found := whole.judged(design), best, needed):
                best = found

        def is_proved() -> bool:
            return bound == math.inf or (best is not None and best.point[goal] <= tied_with(bound))

        for choice in self._known:
            offer(self.catalogue.rows_of(choice))
        free = guesses.without_targets(sampled, work)
        bound = free.bound
        offer(None if free.rows is None else rows[free.rows])
        for proposal in () if is_proved() else guesses.proposals(sampled, needed, work):
            offer(rows[proposal.rows])
        if best and stand_ins[best.rows].any() and not (real_only or at_best_case) and self._can_grow():
            return best, bound
        guide = np.searchsorted(rows, best.rows) if best and np.isin(best.rows, rows).all() else None
        for relaxed in () if is_proved() else guesses.relaxations(sampled, needed, guide, work):
            bound = max(bound, relaxed.bound)
            offer(None if relaxed.rows is None else rows[relaxed.rows])
        if bound < math.inf:
            own_work = Work(min(work.left, work.limit // _SHARE_FOR_TIES)) if is_proved() else work
            branching = Branching(sampled, needed, best, own_work)
            bound = max(bound, branching.solve())
            if branching.best is not best and branching.best:
                best = branching.best._replace(rows=rows[branching.best.rows])
        return best, bound

    def _sampled(self, at_best_case: bool) -> SampledTable:
        catalogue = self.catalogue
        names = catalogue.choice_of(np.arange(catalogue.table.size))
        hazards = {key: np.zeros((len(names), self.draws)) for key in self.targets}
        # A stand-in never fails: the floors that bound it at the inputs' values do not hold in every draw.
        for row in np.flatnonzero(~catalogue.stand_ins).tolist():
            for key, rows in hazards.items():
                if (names[row], key) not in self._hazards:
                    drawn = self._drawn(row, key)
                    worst = np.minimum(drawn.worst.hazard, HAZARD_CAP)
                    self._hazards[names[row], key] = (
                        worst,
                        np.minimum(drawn.best.hazard, HAZARD_CAP) if drawn.ends else worst,
                    )
                rows[row] = self._hazards[names[row], key][at_best_case]
        table = catalogue.best_case if at_best_case else catalogue.table
        return SampledTable(self.system, table, self.problem, hazards, self.targets)
