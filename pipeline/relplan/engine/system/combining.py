"""Independent parts through a structure, each figure with its bounds."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from relplan.engine.basis import EXACT, SIMULATED, Basis, Effort, combined
from relplan.engine.block.curves import curves_in_series
from relplan.engine.block.integration import mean_of
from relplan.engine.block.stacking import splits_of
from relplan.engine.estimates import Duration, Estimate, Split, SteadyState, SurvivalCurve, with_bounds
from relplan.engine.probability import Floats, Probability
from relplan.engine.structure import CompiledStructure, Importances, Logic, SampledStructure

_NUMBERS_AT_ONCE = 4_000_000
_GRID_POINTS = 1 << 13
_LIVES_AT_TOLERANCE = 12
"""Sampled lives, times the square of the tolerance."""


def basis_of(logic: Logic) -> Basis:
    return SIMULATED if isinstance(logic, SampledStructure) else EXACT


def sides(chances: Sequence[Probability]) -> tuple[list[float], list[float]]:
    return [value for value, _ in chances], [complement for _, complement in chances]


def importances_of(logic: Logic, chances: Sequence[Probability], effort: Effort) -> Importances:
    if isinstance(logic, SampledStructure):
        return logic.importances(*sides(chances), effort)
    return _exact_importances(logic, tuple(chances))


@lru_cache(maxsize=3)  # The first outage asks for those of the steady state again.
def _exact_importances(logic: CompiledStructure, chances: tuple[Probability, ...]) -> Importances:
    return logic.importances(*sides(chances))


def chance_through(logic: Logic, estimates: Sequence[Estimate], effort: Effort) -> Estimate:
    basis = combined(basis_of(logic), *(estimate.basis for estimate in estimates))

    def evaluated(parts: Sequence[Estimate]) -> Estimate:
        chances = [part.probability for part in parts]
        if isinstance(logic, CompiledStructure):
            return Estimate(Probability(*map(float, logic.evaluate(*sides(chances)))), basis)
        found = importances_of(logic, chances, effort)
        return Estimate(found.system, basis).between(
            Estimate(found.high.system, basis), Estimate(found.low.system, basis)
        )

    return with_bounds(evaluated, estimates)


class Sensitivity:
    """The importances at the parts' figures, and at their worst and best.

    Birnbaum importance need not rise with the other parts' failure probabilities. But within their bounds
    no state is more than `spread` times as likely as in the worst case, nor that much less than in the best.
    """

    def __init__(self, logic: Logic, parts: Sequence[Estimate], effort: Effort) -> None:
        self.parts = parts
        self.basis = combined(basis_of(logic), *(part.basis for part in parts))
        self.found = importances_of(logic, [part.probability for part in parts], effort)
        self.worst = self.best = self.found
        self.spread = 1.0
        if any(part.ends for part in parts):
            self.worst = importances_of(logic, [part.worst.probability for part in parts], effort)
            self.best = importances_of(logic, [part.best.probability for part in parts], effort)
            self.spread = spread_of(parts)
        self.has_bounds = any(part.ends for part in parts) or self.found.high is not self.found
        if len(parts) == 1:
            self.spread = 1.0


def spread_of(parts: Sequence[Estimate]) -> float:
    gaps = (part.worst.probability.hazard - part.best.probability.hazard for part in parts if part.ends)
    return math.exp(min(math.fsum(700 if math.isnan(gap) else gap for gap in gaps), 700))


def availabilities(states: Sequence[SteadyState]) -> list[Estimate]:
    def availability(state: SteadyState) -> Estimate:
        found = Estimate(state.availability, state.basis)
        if not state.ends:
            return found
        return found.between(availability(state.worst).worst, availability(state.best).best)

    return list(map(availability, states))


def steady_state_through(sensitivity: Sensitivity, states: Sequence[SteadyState]) -> SteadyState:
    """Failure frequency is the sum over the parts of Birnbaum importance times the part's frequency."""

    def state(
        found: Importances, chance: Probability, ends: Sequence[SteadyState], case: int, factor: float
    ) -> SteadyState:
        rates = [end.frequency for end in ends if end.frequency is not None]
        frequency = (
            min(found.frequency(rates)[case] * factor, math.fsum(rates)) if len(rates) == len(ends) else None
        )
        return SteadyState(chance, frequency, (), sensitivity.basis)

    found, worst, best, spread = sensitivity.found, sensitivity.worst, sensitivity.best, sensitivity.spread
    middle = state(found, found.system, states, 0, 1.0)
    if not sensitivity.has_bounds:
        return middle
    return middle.between(
        state(worst, worst.high.system, [it.worst for it in states], 2, spread),
        state(best, best.low.system, [it.best for it in states], 1, 1 / spread),
    )


def kinds_of(curves: Sequence[SurvivalCurve]) -> tuple[list[SurvivalCurve], list[int]]:
    """The distinct curves, and which of them each part has. Parts that are alike share one object."""
    distinct = {id(curve): curve for curve in curves}
    number = {key: place for place, key in enumerate(distinct)}
    return list(distinct.values()), [number[id(curve)] for curve in curves]


def mean_in_series(curves: Sequence[SurvivalCurve]) -> Duration:
    distinct, kind_of = kinds_of(curves)
    return mean_of(curves_in_series(distinct, list(Counter(kind_of).values())))


def curve_through(
    logic: CompiledStructure, curves: Sequence[SurvivalCurve], kind_of: Sequence[int]
) -> SurvivalCurve:
    """`kind_of` says which of the curves each part has."""
    basis = combined(*(curve.basis for curve in curves))

    rows = slice(None) if list(kind_of) == list(range(len(curves))) else np.array(kind_of, dtype=np.intp)

    def whole(kinds: Sequence[SurvivalCurve]) -> SurvivalCurve:
        def at_once(times: Floats) -> Split:
            works, fails = splits_of(kinds, times)
            return logic.evaluate(works[rows], fails[rows])

        def evaluate(times: Floats) -> Split:
            pieces = np.array_split(times, math.ceil(len(times) * len(kind_of) / _NUMBERS_AT_ONCE) or 1)
            works, fails = map(np.concatenate, zip(*map(at_once, pieces), strict=True))
            return works, fails

        mortal = [curve for curve in kinds if curve.scale < math.inf]
        scale = min((curve.scale for curve in mortal if curve.scale), default=0.0 if mortal else math.inf)
        horizon = max((curve.horizon for curve in mortal), default=math.inf)
        return SurvivalCurve(
            evaluate, scale, horizon, basis, tuple(it for curve in kinds for it in curve.jumps)
        )

    return with_bounds(whole, curves)


def sampled_mean_life(
    logic: SampledStructure, curves: Sequence[SurvivalCurve], kind_of: Sequence[int], effort: Effort
) -> Duration:
    """Each part's life is drawn once, and the system's is found among a grid of times by bisection."""
    basis = combined(SIMULATED, *(curve.basis for curve in curves))

    def sampled(kinds: Sequence[SurvivalCurve]) -> Duration:
        mortal = [curve for curve in kinds if 0 < curve.scale < math.inf]
        first = min((curve.scale for curve in mortal), default=1.0) * 1e-6 / len(kind_of)
        times = np.append(
            0, np.geomspace(first, max((curve.horizon for curve in mortal), default=1.0), _GRID_POINTS)
        )
        failed_by = np.array([curve(times)[1] for curve in kinds], dtype=np.float32)
        random, found = np.random.Generator(np.random.PCG64(1)), []
        count = min(
            math.ceil(_LIVES_AT_TOLERANCE / effort.tolerance**2), max(effort.work // len(kind_of), 64)
        )
        at_once = max(_NUMBERS_AT_ONCE // len(kind_of), 1)
        for done in range(0, count, at_once):
            draws = random.random((len(kind_of), min(at_once, count - done)), dtype=np.float32)
            last = np.zeros(draws.shape[1], dtype=np.intp)
            for step in _GRID_POINTS >> np.arange(_GRID_POINTS.bit_length()):
                tried = np.minimum(last + step, _GRID_POINTS)
                last = np.where(logic.works_in(draws >= failed_by[:, tried][kind_of]), tried, last)
            found.append(last)
        last = np.concatenate(found)
        if (last == _GRID_POINTS).any():
            return Duration(math.inf, basis)
        from relplan.engine.rare_event.intervals import summed

        early, late = summed(times[last], count, 0.0), summed(times[last + 1], count, 0.0)
        assert early.bounds and late.bounds
        ends = Duration(early.bounds.low, basis), Duration(late.bounds.high, basis)
        return Duration((early.value + late.value) / 2, basis).between(*ends)

    return with_bounds(sampled, curves)
