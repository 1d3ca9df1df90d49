"""A joint solution in which some clusters are sampled with forced failures, and all the rest is solved.

The whole is worked out once for each of several independent batches, whose scatter gives the bounds.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, partial

import numpy as np

from relplan.engine.basis import SIMULATED, USUAL, Basis, Bounds, Effort, LimitError, combined
from relplan.engine.estimates import Figure, SteadyState
from relplan.engine.joint.exact import Element, ExactSums, Means
from relplan.engine.joint.kept_samples import KeptSamples
from relplan.engine.joint.laws.chain import MAX_STATES
from relplan.engine.joint.laws.forced import ForcedCycles, SampledStates
from relplan.engine.joint.laws.leaf import OutOfReachError
from relplan.engine.joint.sharing import Sharing
from relplan.engine.joint.solution import JointSolution, Tallies
from relplan.engine.joint.solved import FIRST_AIM, Report, risk_of
from relplan.engine.probability import Floats, Probability
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import CompiledStructure

MAX_ELEMENTS = 500
_BATCHES, _DEVIATIONS = 16, 3.6
"""Student's t leaves 0.13% beyond each end; the rest of 1% allows for skew, and for stopping when narrow."""
_WORK_AN_EVENT, _PILOT = 40, 1 / 8
_WIDEST = 0.3
"""Past this margin the scatter is not trusted, and a figure is bounded as if no failure were forced."""
_KEPT = KeptSamples(100_000_000)


def sampled_jointly(
    blocks: Mapping[int, BlockSpec], logic: CompiledStructure, elements: Sequence[Element], effort: Effort
) -> JointSolution:
    """Raises OutOfReachError."""
    if len(elements) > MAX_ELEMENTS or not effort.work:
        raise OutOfReachError
    most = effort.work / _WORK_AN_EVENT / _BATCHES
    shared = {it.team or it.units[0][0].shelf for it in blocks.values() if it.shares_logistics}
    most /= math.sqrt(len(shared) or 1)
    try:
        solved = Sharing(blocks, FIRST_AIM, MAX_STATES, may_sample=True)
    except LimitError:
        raise OutOfReachError from None
    if not solved.unsolved:
        raise OutOfReachError

    def report(events: float, risk: float) -> _BatchReport:
        def sample(seed: int, pools: tuple[BlockSpec, ...], cluster: int) -> SampledStates:
            start, count = (pools, _BATCHES * cluster + seed, risk), round(events)
            return _KEPT.get((*start, count), lambda: cycles(*start).follow(count).sample())

        try:
            sharings = (solved.with_samples(partial(sample, it)) for it in range(_BATCHES))
            return _BatchReport([ExactSums(it, logic, elements) for it in sharings], elements)
        except LimitError:
            raise OutOfReachError from None

    cycles, events = cache(ForcedCycles), min(max(most * _PILOT, 3000), most)
    risk = report(events, 0.0).least_risk
    found = report(events, risk)
    if (wanted := min(1.3 * events * (min(found.width, 1e3) / effort.tolerance) ** 2, most)) > 1.3 * events:
        del found
        found = report(wanted, risk)
    if math.isinf(found.width):
        raise OutOfReachError
    return found.solution()


class _BatchReport(Report):
    def __init__(self, batches: Sequence[ExactSums], elements: Sequence[Element]) -> None:
        self._batches, sums = batches, copy(batches[0])
        self._sampled = sums.sharing.sampled
        sums.found, sums.worst, sums.best = (
            Means.mean_of([getattr(it, case) for it in batches]) for case in ("found", "worst", "best")
        )
        super().__init__(sums, elements, float(np.mean([it.sharing.doubt for it in batches])))
        self.own_basis = combined(SIMULATED, replace(self.own_basis, note=""))
        self.basis = combined(self.own_basis, *(leaf.basis for leaf in sums.leaves))
        self.is_bounded = True
        self._unseen = 6 * max(self._sampled.values()) / len(batches)
        risk = self._figure(partial(risk_of, sums))
        self.width = risk.enclosure.high / risk.value - 1 if risk.value else math.inf
        chances = (risk.value, *(float(sums.found.blocks[it][1]) for it in self._sampled))
        self.least_risk = min(filter(None, chances), default=0.0) if risk.value else 0.0

    def _enclosed(self, cases: Floats, scale: float) -> Figure:
        """`cases` has a row for each batch: the figure as found, at worst and at best."""
        value, *_ = means = cases.mean(axis=0).tolist()
        margin = _DEVIATIONS * float(cases[:, 0].std(ddof=1)) / math.sqrt(len(cases)) + self.error * value
        is_seldom_seen = margin > _WIDEST * value or not cases[:, 0].all()
        beyond = scale * (self.doubt + self._unseen * is_seldom_seen)
        # A way to an outage may be too rare to have shown in the scatter.
        least = value * USUAL.tolerance / 5 * (margin > 1e-9 * value)
        margin = max(margin, least)
        above = margin * (1.2 + 2 * margin / (value or 1.0)) + beyond
        return Figure(value, self.basis, Bounds(max(min(means) - margin, 0.0), max(means) + above))

    def _figure(self, read: Callable[[Means], float], scale: float = 1.0) -> Figure:
        cases = [(read(it.found), read(it.worst), read(it.best)) for it in self._batches]
        return self._enclosed(np.array(cases), scale)

    def _state(self, read: Callable[[Means], tuple[float, ...]], basis: Basis) -> SteadyState:
        down, rate = self._figure(lambda it: read(it)[1]), self._figure(lambda it: read(it)[2], self.rate)
        found, best, worst = (
            SteadyState(Probability(1 - min(chance, 1.0), min(chance, 1.0)), frequency, (), basis)
            for chance, frequency in zip(
                (down.value, *down.enclosure), (rate.value, *rate.enclosure), strict=True
            )
        )
        return found.between(worst, best)

    def _of_block(self, number: int, basis: Basis) -> SteadyState:
        if number in self._sampled:
            return self._state(lambda it: tuple(it.blocks[number].tolist()), combined(basis, SIMULATED))
        return Report(self._batches[0], self.elements, self.doubt)._of_block(number, basis)

    def _all_failed(self, sets: Sequence[Sequence[int]]) -> list[Figure]:
        cases = np.stack([it.all_failed(sets) for it in self._batches], axis=1)
        return [self._enclosed(it, 1.0) for it in cases]

    def _tallies(self) -> Tallies:
        keys = dict.fromkeys(key for it in self._batches for key in it.sharing.tallies)
        values = {key: np.array([it.sharing.tallies.get(key, 0.0) for it in self._batches]) for key in keys}
        return Tallies(values, SIMULATED, self._unseen, is_forced=True)
