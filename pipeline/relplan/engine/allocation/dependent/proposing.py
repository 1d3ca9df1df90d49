"""Local search on the guesses, scaled to what evaluations have shown."""

from collections.abc import Mapping

import numpy as np

from relplan.engine.allocation.dependent.guesses import Guesses
from relplan.engine.allocation.dependent.variables import Columns
from relplan.engine.allocation.problem import TOTAL_COST, Ints, Problem, Work
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import Floats

_NEAREST_COUNTS, _NEAREST_CANDIDATES, _PAIRED = 2, 24, 24
_STEPS_A_CALL = 200
"""In designs."""
_TINY = 1e-300


class Proposer:
    """`scales` multiplies each guessed measure."""

    def __init__(self, guesses: Guesses, problem: Problem, work: Work) -> None:
        self.guesses, self.variables, self.problem, self.work = guesses, guesses.variables, problem, work
        self.scales: Mapping[str, float] = {}

    def figures(self, designs: Ints) -> Columns:
        self.work.spend((designs.shape[1] + _STEPS_A_CALL) * self.guesses.steps * 2)
        found = self.guesses.of(designs, self.problem)
        found |= {key: found[key] * scale for key, scale in self.scales.items()}
        if self.problem.prices_downtime:
            found[TOTAL_COST] = found[TOTAL_COST] + self.problem.downtime_price * found[self.problem.priced]
        return found

    def scores(self, designs: Ints) -> Floats:
        """Rows: by how much each breaks the limits; its goal; its tie; and how much of the limits it uses."""
        found, problem = self.figures(designs), self.problem
        uses = np.zeros((len(problem.limits) + 1, designs.shape[1]))
        for use, (key, limit) in zip(uses, problem.limits.items(), strict=False):
            share = np.maximum(found[key], _TINY) / max(limit, _TINY)
            use[:] = np.log(share) if key in MEASURES else np.minimum(share, 1e30) - 1
        excess = np.where(uses > 1e-12, uses, 0.0).sum(axis=0)
        goal = np.log(found[problem.goal] + _TINY) if problem.goal in MEASURES else found[problem.goal]
        return np.array([excess, goal, found[problem.tie or problem.goal], uses.sum(axis=0)])

    def improved(self, design: Ints) -> Ints:
        """Steps go by what they gain for what they use up, as in marginal analysis."""
        score = self.scores(design[:, None])[:, 0]
        seen = set()
        while self.is_affordable and design.tobytes() not in seen:
            seen.add(design.tobytes())
            moves = self.singles(design)
            if not moves.size:
                break
            scores = self.scores(moves)
            if (best := _best_step(score, scores)) is None:
                moves = self._pairs(design, moves, scores - score[:, None])
                if not moves.size or (best := _best_of(score, scores := self.scores(moves))) is None:
                    break
            design, score = moves[:, best], scores[:, best]
        return design

    def neighbours(self, design: Ints) -> tuple[Ints, Floats]:
        """Those one or two moves away, with their scores."""
        moves = self.singles(design)
        if moves.size:
            changes = self.scores(moves) - self.scores(design[:, None])
            moves = np.unique(np.hstack([moves, self._pairs(design, moves, changes)]), axis=1)
        return moves, self.scores(moves) if moves.size else np.zeros((4, 0))

    @property
    def is_affordable(self) -> bool:
        moves = int(np.minimum(self.variables.real, 2 * _NEAREST_CANDIDATES).sum())
        return self.work.left > 2 * moves * self.guesses.steps

    def singles(self, design: Ints) -> Ints:
        changes = []
        for number, (variable, own) in enumerate(zip(self.variables, design.tolist(), strict=True)):
            reach = _NEAREST_COUNTS if variable.shelf else _NEAREST_CANDIDATES
            near = range(max(own - reach, 0), min(own + reach + 1, variable.real))
            changes += [(number, value) for value in near if value != own]
        numbers, values = np.array(changes, dtype=np.intp).reshape(-1, 2).T
        moves = np.repeat(design[:, None], len(numbers), axis=1)
        moves[numbers, np.arange(len(numbers))] = values
        return self.variables.with_stock_as_drawn(moves)

    def _pairs(self, design: Ints, singles: Ints, changes: Floats) -> Ints:
        """Of the moves that gain most, each with those that give back most."""
        _, goal, _, use = changes
        rate = np.abs(goal) / np.maximum(np.abs(use), 1e-12)
        gains, returns = np.flatnonzero(goal < 0), np.flatnonzero(goal >= 0)
        first = singles[:, gains[(-rate[gains]).argsort(kind="stable")[:_PAIRED]]]
        second = singles[:, returns[np.lexsort((rate[returns], use[returns] >= 0))[:_PAIRED]]]
        if not (first.size and self.problem.limits):
            first = second = singles[:, goal.argsort(kind="stable")[:_PAIRED]]
        both = np.where((first != design[:, None])[:, :, None], first[:, :, None], second[:, None, :])
        return self.variables.with_stock_as_drawn(both.reshape(len(design), -1))


def _best_step(score: Floats, scores: Floats) -> int | None:
    excess, goal, _, use = scores - score[:, None]
    gain, price = (-excess, goal) if score[0] else (np.where(scores[0], 0.0, -goal), use)
    if not (helps := gain > 1e-12 * (1.0 if score[0] else abs(score[1]))).any():
        return _best_of(score, scores)
    if (is_free := helps & (price <= 0)).any():
        return int(np.where(is_free, gain, 0.0).argmax())
    return int(np.where(helps, gain / np.maximum(price, 1e-30), 0.0).argmax())


def _best_of(score: Floats, scores: Floats) -> int | None:
    best = int(np.lexsort(scores[2::-1])[0])
    return best if scores[:3, best].tolist() < score[:3].tolist() else None
