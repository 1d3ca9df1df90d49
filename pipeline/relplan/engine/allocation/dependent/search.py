"""The best design of dependent blocks.

Guesses propose a design. Every rival that the floors leave open is then evaluated, at a glance first. As
elsewhere, a design is accepted by its worst case and ruled out by its best.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from relplan.engine.allocation.dependent.evaluations import LEVELS, ROUGH_LEVEL, USUAL_LEVEL, Evaluations
from relplan.engine.allocation.dependent.guesses import Guesses
from relplan.engine.allocation.dependent.proposing import Proposer
from relplan.engine.allocation.dependent.rivals import rivals
from relplan.engine.allocation.dependent.variables import Columns, Values
from relplan.engine.allocation.problem import TOTAL_COST, Ints, Problem, Solution, Work, tied_with
from relplan.engine.allocation.proving import BOUNDED_TIE
from relplan.engine.allocation.search import Found, Point
from relplan.engine.measure_keys import MEASURES, RELIABILITY, WITH_REPAIR

_MOST_PROPOSALS, _MOST_NEIGHBOURS, _MOST_TIES = 12, 8, 200
_MOST_HOPELESS_REFINEMENTS = 6
"""Where no proof is in reach."""
_SAME = 1e-12
_OVERRUN = 2
"""Rivals are evaluated if that is likely to take no more than so many times the work that is left."""

Read = Callable[[str], float]


class DependentSearch:
    """`closely` asks for the answer at the usual effort, and allows more."""

    def __init__(
        self, guesses: Guesses, evaluations: Evaluations, problem: Problem, work: Work, closely: bool = False
    ) -> None:
        self.floors, self.variables, self.evaluations = guesses.floors, guesses.variables, evaluations
        self.problem, self.work, self._closely = problem, work, closely
        self._proposer = Proposer(guesses, problem, Work(work.limit // 4))
        self._most_level = len(LEVELS) - 1 if closely else ROUGH_LEVEL
        self._usual_level = USUAL_LEVEL if closely else ROUGH_LEVEL
        self.best: Values | None = None
        self._unseen = 0.0
        """No design that is not evaluated has a smaller goal, and keeps to the limits."""
        self.is_cut_short = False
        """Whether the proof lacks only values that are not listed."""

    def run(self) -> Found:
        bound, start = self._relaxed(self.problem)
        if bound == math.inf:
            return Found("infeasible", bound)
        self._unseen = bound
        self._update()
        self._propose(start)
        # A short simulation cannot tell neighbours apart.
        is_simulated = self.best is not None and self._is_simulated(self.best)
        if not is_simulated:
            self._settle(ROUGH_LEVEL, _MOST_HOPELESS_REFINEMENTS)
            self._try_neighbours()
        self._confirm()
        if self._try_rivals():
            self._settle(self._most_level, math.inf)
        elif not is_simulated:
            self._settle(self._usual_level, _MOST_HOPELESS_REFINEMENTS)
        self._confirm()
        return self._verdict()

    def proposed(self) -> None:
        """Only evaluates what the guesses propose."""
        bound, start = self._relaxed(self.problem)
        if bound < math.inf:
            self._propose(start, 1)

    def _relaxed(self, problem: Problem) -> tuple[float, Ints]:
        if WITH_REPAIR in problem.keys:  # Its floor is nothing.
            limits = {key: it for key, it in problem.limits.items() if key != WITH_REPAIR}
            goal = next(iter(self.variables.fixed)) if problem.goal == WITH_REPAIR else problem.goal
            bound, start = self._relaxed(replace(problem, goal=goal, limits=limits, tie=None))
            return bound if goal == problem.goal or bound == math.inf else 0.0, start
        allowed = Work(self.work.limit // 20)
        found, values = self.floors.best(problem, allowed)
        start = np.zeros(len(self.variables), np.intp) if values is None else values
        start, proposing = np.minimum(start, self.variables.real - 1), Work(self.work.left // 4)
        if found.bound < math.inf:
            start = self.floors.proposal(problem, start, proposing)
        self.work.spend(allowed.done + proposing.done)
        return found.bound, self.variables.with_stock_as_drawn(start[:, None])[:, 0]

    def _propose(self, start: Ints, rounds: int = _MOST_PROPOSALS) -> None:
        """A design that is proposed twice ends it, once its bounds are narrow enough to judge the guess."""
        proposer, evaluations, seen = self._proposer, self.evaluations, set[Values]()
        if evaluations.known:
            self._calibrate(self.best or next(reversed(evaluations.known)))
        for _ in range(rounds):
            start = proposer.improved(start)
            design = tuple(start.tolist())
            if design not in seen:
                seen.add(design)
                if not self._evaluate(design):
                    break
            elif self._is_simulated(design) and evaluations.can_refine(design, self._usual_level, self.work):
                evaluations.refine(design, self.work)
                self._update()
            elif self.best or not self.problem.limits.keys() & proposer.scales:
                break
            else:
                proposer.scales = {key: 1.5 * it for key, it in proposer.scales.items()}
                continue
            if not self.work.left:
                break
            self._calibrate(design)
            if not (proposer.is_affordable or self._leader()):
                start = self._stricter(start, evaluations.known[design].point, len(seen))
        self.work.spend(proposer.work.done)

    def _stricter(self, design: Ints, point: Point, attempt: int) -> Ints:
        """For problems too large for a local search: the floors' best, with room for what they left out."""
        floors = self.floors.of(design[:, None], self.problem)
        limits = {
            key: it * min(float(floors[key][0]) / point.worst[key], 0.999) ** attempt
            if key in MEASURES and point.worst[key] > it
            else it
            for key, it in self.problem.limits.items()
        }
        stricter = self._relaxed(replace(self.problem, limits=limits))[1]
        # The floors see no use in stock or crews.
        more = np.minimum(design + 1, self.variables.real - 1)
        values = np.where([it.blocks is None for it in self.variables], more, stricter)
        return self.variables.with_stock_as_drawn(values[:, None])[:, 0]

    def _calibrate(self, design: Values) -> None:
        """A guess within the bounds of a simulation stands, with room for those that the answer will have."""
        point, _, _, level = self.evaluations.known[design]
        guessed = self._proposer.guesses.of(np.array(design)[:, None], self.problem)

        def figure(key: str, guess: float) -> float:
            if not self._is_simulated(design):
                return point[key]
            held = min(max(guess, point.best[key]), point.worst[key])
            if key not in self.problem.limits:
                return held
            room = 1 + 1.2 * LEVELS[self._usual_level].tolerance
            return point.worst[key] if level >= self._usual_level else held * room

        self._proposer.scales = {
            key: (figure(key, float(it[0])) / float(it[0]) if it[0] else 1.0) or 1.0
            for key, it in guessed.items()
            if key in MEASURES and key != RELIABILITY
        }

    def _is_simulated(self, design: Values) -> bool:
        return self.evaluations.known[design].basis.method == "simulated"

    def _try_neighbours(self) -> None:
        before = None
        while (
            self.work.left > self.work.limit // 2 and (leader := self._leader() or self._nearest()) != before
        ):
            assert leader
            before, proposer = leader, self._proposer
            proposer.work = Work(self.work.limit // 20)
            if not proposer.is_affordable:
                break
            self._calibrate(leader)
            moves, (excess, goal, tie, _) = proposer.neighbours(np.array(leader))
            self.work.spend(proposer.work.done)
            if not moves.size:
                break
            floors = self.floors.of(moves, self.problem)
            # Where the goal is an amount, the floors leave only cheaper designs, and the nearest come first.
            hopeful = (
                design
                for place in np.lexsort((tie, goal, excess)).tolist()
                if self._is_open(design := tuple(moves[:, place].tolist()), _reader(floors, place))
            )
            for _, design in zip(range(_MOST_NEIGHBOURS), hopeful, strict=False):
                if self.work.left:
                    self._evaluate(design)
            self._settle(ROUGH_LEVEL, 2)

    def _try_rivals(self) -> bool:
        """Says whether all that are listed were evaluated."""
        goal = self.problem.goal
        listed = rivals(self.floors, self.problem, self._value, self.work)
        is_real = self.variables.are_real(listed.designs)

        def open_places() -> Iterator[tuple[int, Values]]:
            for place in np.flatnonzero(is_real).tolist():
                if self._is_open(
                    design := tuple(listed.designs[:, place].tolist()), _reader(listed.floors, place)
                ):
                    yield place, design

        better = sum(tied_with(listed.floors[goal][place]) < self._value for place, _ in open_places())
        is_in_reach = better * self.evaluations.usual_steps <= _OVERRUN * self.work.left
        is_in_reach &= tied_with(listed.rest) >= self._value
        end = self.work.limit if is_in_reach else self.work.done + self.work.limit // 20
        least, ties = listed.rest, 0
        for place, design in open_places():
            ties += tied_with(floor := float(listed.floors[goal][place])) >= self._value
            if self.work.done >= end or ties > _MOST_TIES:
                least = min(least, floor)
                break
            point = self._evaluate(design)
            if (
                point
                and design != self.best
                and self._may_fit(point.__getitem__)
                and point[goal] < self._value
            ):
                self._settle(ROUGH_LEVEL, 1)
        unlisted = float(listed.floors[goal][~is_real].min(initial=math.inf))
        self.is_cut_short = unlisted < self._value <= tied_with(least)
        self._unseen = max(self._unseen, min(least, unlisted))
        return self._value <= tied_with(max(self._unseen, least))

    def _settle(self, most_level: int, most_refinements: float) -> None:
        """Narrows the bounds of the best rival that is in doubt, or those of the best design."""
        evaluations, goal, done = self.evaluations, self.problem.goal, 0

        def width(design: Values) -> float:
            point = evaluations.known[design].point
            return point.worst[goal] - point.best[goal]

        while done < most_refinements:
            can = [it for it in self._in_doubt() if evaluations.can_refine(it, most_level, self.work)]
            design = min(can, key=self._promise, default=None)
            if self.best and evaluations.can_refine(self.best, most_level, self.work):
                is_wider = width(self.best) > (width(design) if design else 0.0)
                if is_wider and (design or self._in_doubt()):
                    design = self.best
            if design is None:
                return
            evaluations.refine(design, self.work)
            self._update()
            done += 1

    def _confirm(self) -> None:
        """The answer is reported at the usual effort, so it must hold there."""
        while self._closely and self.best:
            before = self.evaluations.known[self.best]
            if self.evaluations.at(self.best, USUAL_LEVEL, self.work) is before:
                return
            self._update()

    def _verdict(self) -> Found:
        goal, known = self.problem.goal, self.evaluations.known
        in_doubt = min((known[it].point.best[goal] for it in self._in_doubt()), default=math.inf)
        bound = min(self._unseen, in_doubt)
        if self.best is None:
            return Found(Solution(None, math.inf, bound).status, bound, in_doubt=in_doubt <= self._unseen)
        point, value = known[self.best].point, self._value
        has_bounds = goal in (*MEASURES, TOTAL_COST) and bool(point.ends or self._in_doubt())
        found = Found("optimal", min(bound, point.best[goal]), 0.0, None, point, tuple(enumerate(self.best)))
        if value <= (bound * (1 + BOUNDED_TIE) if has_bounds else tied_with(bound)):
            return found
        gap = 1 - max(found.bound, 0.0) / value
        return replace(found, status="feasible", gap=gap, in_doubt=in_doubt <= self._unseen)

    @property
    def _value(self) -> float:
        return self.evaluations.known[self.best].point.worst[self.problem.goal] if self.best else math.inf

    def _evaluate(self, design: Values) -> Point | None:
        found = self.evaluations.at(design, 0, self.work)
        if (
            found
            and found.point.keeps_to(self.problem)
            and self._beats(design, found.point.worst.__getitem__)
        ):
            self.best = design
        return found.point if found else None

    def _update(self) -> None:
        self.best = None
        for design in self.evaluations.known:
            self._evaluate(design)

    def _beats(self, design: Values, figure: Read) -> bool:
        """Whether it would, with these figures. Of equals, the one nearest to today's wins."""
        if self.best is None:
            return True
        point = self.evaluations.known[self.best].point.worst
        for key in filter(None, (self.problem.goal, self.problem.tie)):
            if not math.isclose(figure(key), point[key], rel_tol=_SAME):
                return figure(key) < point[key]
        own, other = self.variables.changes(np.array([design, self.best]).T).tolist()
        return (own, design) < (other, self.best)

    def _may_fit(self, figure: Read) -> bool:
        return all(figure(key) <= tied_with(limit) for key, limit in self.problem.limits.items())

    def _is_open(self, design: Values, floor: Read) -> bool:
        return design not in self.evaluations and self._may_fit(floor) and self._beats(design, floor)

    def _in_doubt(self) -> list[Values]:
        """The evaluated designs that may be better than the best."""
        goal, most = self.problem.goal, self._value
        most /= 1 + (BOUNDED_TIE if goal in (*MEASURES, TOTAL_COST) else _SAME)
        return [
            design
            for design, (point, *_) in self.evaluations.known.items()
            if point.ends
            and design != self.best
            and point.best[goal] < most
            and self._may_fit(point.best.__getitem__)
        ]

    def _promise(self, design: Values) -> tuple[float, float]:
        """By the figures as found: how far it is past the limits, and its goal."""
        point = self.evaluations.known[design].point
        past = (
            point[key] / max(it, 1e-300)
            for key, it in self.problem.limits.items()
            if point[key] > tied_with(it)
        )
        return sum(past), point[self.problem.goal]

    def _nearest(self) -> Values | None:
        return min(self.evaluations.known, key=self._promise, default=None)

    def _leader(self) -> Values | None:
        """The best by the figures as found, whatever their bounds."""
        nearest = self._nearest()
        return nearest if nearest and not self._promise(nearest)[0] else None


def _reader(columns: Columns, place: int) -> Read:
    return lambda key: float(columns[key][place])
