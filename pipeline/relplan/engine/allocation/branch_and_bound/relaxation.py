"""A lower bound over the designs of a subproblem, on any structure.

The system's failure probability F is a sum of products of the blocks' chances p and q. So ln F is convex in
ln p and ln q, and lies above each of its tangent planes:

    ln F ≥ intercept + Σ (a_i ln q_i + b_i ln p_i)

That is a sum over blocks, like a cost, so Lagrange prices give a bound as they do in series. Any mixture of
tangent planes and any prices give a true bound. The iteration here only looks for a high one.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.branch_and_bound.incumbent import Incumbent
from relplan.engine.allocation.branch_and_bound.subproblems import Subproblems
from relplan.engine.allocation.problem import Ints, tied_with
from relplan.engine.measure_keys import AVAILABILITY
from relplan.engine.probability import Floats

_MARGIN = 1e-10
"""Added to ln F before anything is pruned. It covers rounding, and the lifting of chances that are zero."""
_ROUNDING = 1e-14
_TINY = 1e-290
BARRED = 1e200
_MOST_PRICE = 1e4
_SMOOTHING_SHARE = 0.7
"""Candidates are blended so widely that it costs the bound about this share of its allowance."""
_MOST_ALLOWANCE = 10.0
_PRICE_STEP = 0.3


class Bound(NamedTuple):
    reduced: Floats
    """By block, place and subproblem: how much a candidate adds to the bound."""
    allowance: Floats
    """A design whose reduced costs add up to more cannot beat the best one."""
    lower_bound: Floats

    def take(self, which: Ints) -> "Bound":
        return Bound(*(part.take(which, axis=-1) for part in self))


@dataclass(frozen=True)
class _Blend:
    """Means over each block's candidates, weighted towards those of least reduced cost."""

    means: Floats
    """By feature, block and subproblem."""
    covariances: Floats
    """By two priced features, block and subproblem."""
    smoothing_gap: Floats
    """By subproblem, how far the soft minimum of the reduced costs lies below zero."""


class Relaxation:
    """The features of a candidate are ln q for each measure, each amount, and ln p for each measure.

    The main measure comes first: its price is 1, and the goal, if it is an amount, acts as one more budget.
    """

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, problem = incumbent, incumbent.problem
        preferred = [AVAILABILITY] if problem.prices_downtime else [problem.goal, problem.tie]
        self.main_measure = next(
            key for key in (*preferred, *incumbent.measures) if key in incumbent.measures
        )
        self.measures = [
            self.main_measure,
            *(key for key in incumbent.measures if key != self.main_measure and key in incumbent.limits),
        ]
        self.amounts = [key for key in incumbent.amounts if key in incumbent.limits or key == problem.goal]
        self.priced = len(self.measures) + len(self.amounts)
        self._goal = (
            len(self.measures) + self.amounts.index(problem.goal) if problem.goal != self.main_measure else 0
        )
        self._pairs = np.triu_indices(self.priced)
        self._tuned_to: tuple[float, float] | None = None
        self._retune()

    def root(self) -> Subproblems:
        """The subproblem of all designs."""
        starts, counts = self.incumbent.starts, np.diff(self.incumbent.starts)
        owner = np.repeat(np.arange(len(counts)), counts)
        order = np.lexsort((-self.incumbent.measures[self.main_measure].fails, owner))
        places = np.arange(counts.max())
        prices = np.zeros((self.priced, 1))
        prices[0] = 1.0
        return Subproblems(
            order[starts[:-1, None] + np.minimum(places, counts[:, None] - 1)],
            (places < counts[:, None])[:, :, None],
            lower_bound=np.zeros(1),
            slopes=np.zeros((len(self.measures), 2, len(counts), 1)),
            intercepts=np.full((len(self.measures), 1), 2 * math.log(_TINY)),
            prices=prices,
            sharpness=np.ones(1),
        )

    def bound(self, batch: Subproblems) -> Bound:
        self._retune()
        count = len(self.measures)
        weights = np.empty((len(self._features), *batch.slopes.shape[2:]))
        weights[:count] = batch.slopes[:, 0] * batch.prices[:count, None]
        weights[count : self.priced] = batch.prices[count:, None]
        weights[self.priced :] = batch.slopes[:, 1] * batch.prices[:count, None]
        scores = self._features.T[batch.candidates] @ np.ascontiguousarray(weights.transpose(1, 0, 2))
        scores += ~batch.allowed * BARRED
        least = scores.min(axis=1)
        scores -= least[:, None]
        self.incumbent.work.spend(3000 + scores.size // 4)
        budgets = self._budgets(batch.prices)
        charges = batch.prices * budgets
        intercepts = (batch.prices[:count] * batch.intercepts).sum(axis=0)
        rounding = _ROUNDING * (np.abs(least).sum(axis=0) + np.abs(charges).sum(axis=0) + np.abs(intercepts))
        allowance = charges.sum(axis=0) - least.sum(axis=0) - intercepts + rounding
        return Bound(scores, allowance, self._lower_bound(batch.prices, budgets, allowance))

    def _blend(self, batch: Subproblems, bound: Bound, sharpness: Floats) -> _Blend:
        weights = bound.reduced * -sharpness
        np.maximum(weights, -60.0, out=weights)
        np.exp(weights, out=weights)
        sums = (self._moments[:, batch.candidates].transpose(1, 0, 2) @ weights).transpose(1, 0, 2)
        moments = sums[1:] / sums[0]
        means = moments[: len(self._features)]
        covariances = np.empty((self.priced, self.priced, *means.shape[1:]))
        for product, one, other in zip(moments[len(means) :], *self._pairs, strict=True):
            covariances[one, other] = covariances[other, one] = product - means[one] * means[other]
        self.incumbent.work.spend(3000 + weights.size // 4)
        return _Blend(means, covariances, np.log(sums[0]).sum(axis=0) / sharpness)

    def step(self, batch: Subproblems, bound: Bound, fresh: bool = False) -> None:
        """Move the planes towards the tangents at the blended design, and the prices by Newton's method."""
        blend = self._blend(batch, bound, batch.sharpness)
        # `scale` turns features into priced rows; `pull` is how the planes' move shifts those rows' sums.
        scale = np.ones((self.priced, *blend.means.shape[1:]))
        uses = blend.means[: self.priced].sum(axis=1)
        pull = np.zeros_like(uses)
        for row, key in enumerate(self.measures):
            logs = blend.means[[row, self.priced + row]]
            slopes, uses[row] = self._tangent(key, logs)
            # The more ln F bends over the blend, the shorter the step that does not overshoot.
            bend = np.maximum(slopes[0] * (1 - slopes[0]), np.abs(slopes[0] - batch.slopes[row, 0]) / 2)
            bend = bend * blend.covariances[row, row]
            curvature = np.minimum(bend.sum(axis=0), 2 * bend.max(axis=0)) * batch.prices[row]
            share = 1.0 if fresh else 1 / (1 + batch.sharpness * np.maximum(curvature, 0.0))
            change = share * (slopes - batch.slopes[row])
            batch.slopes[row] += change
            batch.intercepts[row] += share * (
                uses[row] - (slopes * logs).sum(axis=(0, 1)) - batch.intercepts[row]
            )
            scale[row] = batch.slopes[row, 0]
            pull += (blend.covariances[:, row] * change[0] * scale).sum(axis=1) * batch.prices[row]
        hessian = (blend.covariances * scale * scale[:, None]).sum(axis=2) * batch.sharpness
        self._reprice(batch, uses - batch.sharpness * pull - self._budgets(batch.prices), hessian)
        wanted = _SMOOTHING_SHARE * np.clip(bound.allowance, 1e-9, _MOST_ALLOWANCE)
        batch.sharpness *= np.clip(blend.smoothing_gap / wanted, 0.8, 1.25)
        np.clip(batch.sharpness, 1.0, 1e9, out=batch.sharpness)

    def looseness(self, batch: Subproblems, bound: Bound) -> tuple[Floats, Floats]:
        """By block and subproblem: what blending costs the bound, and the blend's chance to fail."""
        blend = self._blend(batch, bound, np.minimum(batch.sharpness, 1 / np.maximum(bound.allowance, 1e-9)))
        fails, works = np.exp(blend.means[[0, self.priced]])
        by_fails, by_works = batch.slopes[0]
        bend = by_fails * (1 - by_fails) * np.maximum(blend.covariances[0, 0], 0.0)
        return bend - by_works * np.log(np.clip(works + fails, _TINY, 1.0)), fails

    def _tangent(self, key: str, logs: Floats) -> tuple[Floats, Floats]:
        """The slopes of ln F by ln q and ln p, and ln F itself."""
        polynomial, (fails, works) = self.incumbent.measures[key].polynomial, np.exp(logs)
        value, by_works, by_fails = polynomial.gradient(works, fails)
        self.incumbent.work.spend(3 * polynomial.steps(len(value)))
        usable = value > _TINY
        slopes = np.stack([by_fails * fails, by_works * works]) * (usable / np.maximum(value, _TINY))
        return slopes, np.where(usable, np.log(np.maximum(value, _TINY)), 2 * math.log(_TINY))

    def _reprice(self, batch: Subproblems, excess: Floats, hessian: Floats) -> None:
        """A few Gauss-Seidel sweeps of the Newton equations, within a trust region and above zero."""
        prices, rows = batch.prices, np.arange(self.priced)
        reach = _PRICE_STEP * prices + self._price_units[:, None] / batch.sharpness
        diagonal = np.maximum(hessian[rows, rows], 0.0) + np.abs(excess) / reach + _TINY
        if self.incumbent.problem.prices_downtime:
            price = np.maximum(prices[self._goal], 1e-100)
            diagonal[self._goal] += (self._tolerated(price) < self._limits[0]) / price**2
        hessian[rows, rows] = diagonal
        change = np.zeros_like(prices)
        for _ in range(4 if self.priced > 2 else 1):
            for row in range(1, self.priced):
                moved = change[row] + (excess[row] - (hessian[row] * change).sum(axis=0)) / diagonal[row]
                change[row] = np.clip(moved, -np.minimum(prices[row], reach[row]), reach[row])
        np.minimum(prices + change, _MOST_PRICE * np.maximum(self._price_units[:, None], 1.0), out=prices)

    def _tolerated(self, price: Floats) -> Floats:
        """The unavailability U at which ln U - price · D · U peaks, within the limit on U."""
        peak = 1 / np.maximum(price * self.incumbent.problem.downtime_price, _TINY)
        return np.minimum(peak, float(self._limits[0]))

    def _budgets(self, prices: Floats) -> Floats:
        """The most that each priced row may come to in a design that beats the best one."""
        incumbent, count = self.incumbent, len(self.measures)
        budgets = np.repeat(self._limits[:, None], prices.shape[1], axis=1)
        if incumbent.problem.prices_downtime:
            budgets[0] = self._tolerated(prices[self._goal])
            budgets[self._goal] -= incumbent.problem.downtime_price * budgets[0]
        elif incumbent.whole_goal and incumbent.best is not None:
            # A better design is a whole step cheaper, or as dear and more reliable.
            cheaper = prices[self._goal] <= math.log(self._limits[0] / self._in_a_tie)
            budgets[self._goal] -= cheaper
            budgets[0] = np.where(cheaper, budgets[0], self._in_a_tie)
        budgets[:count] = np.log(budgets[:count]) + _MARGIN
        return budgets

    def _lower_bound(self, prices: Floats, budgets: Floats, allowance: Floats) -> Floats:
        """The goal at which the allowance would be used up."""
        if not self._goal:
            structural = np.exp(np.minimum(budgets[0] - allowance, 0.0)) * (1 - _MARGIN)
            return self.incumbent.measures[self.main_measure].at_least(
                np.maximum(structural - self._lift, 0.0)
            )
        price, top = np.maximum(prices[self._goal], 1e-100), self._limits[self._goal] * (1 - 2 * _MARGIN)
        if not self.incumbent.problem.prices_downtime:
            top = budgets[self._goal]
            allowance = allowance + math.log(self._limits[0]) + _MARGIN - budgets[0]
        lower_bound: Floats = np.maximum(top - allowance / price, 0.0)
        return np.ceil(lower_bound * (1 - _ROUNDING)) if self.incumbent.whole_goal else lower_bound

    def _retune(self) -> None:
        """Follow the best design: the limits tighten, and chances of zero are lifted by less."""
        incumbent, problem = self.incumbent, self.incumbent.problem
        if self._tuned_to == (incumbent.value, incumbent.tie):
            return
        self._tuned_to = incumbent.value, incumbent.tie
        measures = [incumbent.measures[key] for key in self.measures]
        most = [
            max(measure.structural_limit(min(incumbent.most(key), 1.0)), _TINY)
            for key, measure in zip(self.measures, measures, strict=True)
        ]
        self._in_a_tie = most[0]
        if problem.tie == self.main_measure != problem.goal:
            self._in_a_tie = max(min(measures[0].structural_limit(min(incumbent.tie, 1.0)), most[0]), _TINY)
        lifts = [0.1 * _MARGIN * limit for limit in (self._in_a_tie, *most[1:])]
        amounts = [incumbent.amounts[key] for key in self.amounts]
        for key, amount in zip(self.amounts, amounts, strict=True):
            dearest = float(np.maximum.reduceat(amount, incumbent.starts[:-1]).sum())
            if key == problem.goal and problem.prices_downtime:
                most.append(min(incumbent.most(key), dearest + problem.downtime_price) * (1 + _MARGIN))
                lifts[0] = min(lifts[0], 0.1 * _MARGIN * most[-1] / problem.downtime_price)
            else:
                most.append(min(incumbent.most(key), tied_with(dearest)))
        self._limits, self._lift = np.array(most), lifts[0]
        self._set_features(
            [
                np.log(np.maximum(m.fails, max(lift / incumbent.blocks, 1e-305)))
                for m, lift in zip(measures, lifts, strict=True)
            ]
            + amounts
            + [np.log(np.maximum(m.works, 0.1 * _MARGIN / incumbent.blocks)) for m in measures]
        )

    def _set_features(self, features: list[Floats]) -> None:
        self._features = np.array(features)
        products = self._features[self._pairs[0]] * self._features[self._pairs[1]]
        self._moments = np.vstack([np.ones(products.shape[1]), self._features, products])
        firsts: Ints = self.incumbent.starts[:-1]
        priced = self._features[: self.priced]
        spans = np.maximum.reduceat(priced, firsts, axis=1) - np.minimum.reduceat(priced, firsts, axis=1)
        self._price_units = 1 / np.maximum(spans.mean(axis=1), 1e-30)
