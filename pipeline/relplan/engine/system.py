"""The measures of a whole system, from those of its blocks and its structure."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, TypeVar

import numpy as np

from relplan.engine import block
from relplan.engine.basis import Basis, LimitError, Missing, combined
from relplan.engine.block import BlockSpec, Duration, Estimate, SteadyState, SurvivalCurve
from relplan.engine.probability import Floats, Probability
from relplan.engine.structure import (
    CompiledStructure,
    Importances,
    Structure,
    compile_structure,
    series_blocks,
)

T = TypeVar("T")

FROM_MEAN_UP_TIME = Basis(
    "approximate",
    "The system is not a series of blocks, so its first outage is taken to come at the long-run rate, "
    "1 / mean up time.",
)
NO_FREQUENCY = Missing("It needs a failure rate and a repair time in place of a fixed availability.")
_NO_IMPORTANCE = Missing("It needs the system's availability or reliability.")
_NEVER_FAILS = Missing("The system never fails, so there is no risk to compare with.")
_NUMBERS_AT_ONCE = 4_000_000

# Today's design, the candidates and the choice have other blocks, but one structure.
_compiled = lru_cache(maxsize=1)(compile_structure)


@dataclass(frozen=True)
class Lacking(Missing):
    """A figure of the system is missing because that of these blocks is."""

    blocks: tuple[int, ...] = ()


class BlockLimitError(LimitError):
    def __init__(self, message: str, block: int) -> None:
        super().__init__(message)
        self.block = block


class SystemModel:
    """Each measure is worked out when it is first asked for, and once for blocks that are alike."""

    def __init__(self, specs: Sequence[BlockSpec], structure: Structure, mission_time: float | None) -> None:
        self.mission_time = mission_time
        self.structure = structure
        self.is_series = series_blocks(structure) is not None
        kinds: dict[BlockSpec, int] = {}
        self._kind_of = [kinds.setdefault(spec, len(kinds)) for spec in specs]
        self._kinds = list(kinds)

    @cached_property
    def compiled(self) -> CompiledStructure:
        return _compiled(self.structure, len(self._kind_of))

    @cached_property
    def block_steady_states(self) -> list[SteadyState | Missing]:
        return self._each(block.steady_state)

    @cached_property
    def block_reliabilities(self) -> list[Estimate | Missing]:
        return self._each(lambda spec: block.mission_reliability(spec, self.mission_time))

    @cached_property
    def block_mttfs(self) -> list[Duration | Missing]:
        return self._each(_within_limits(block.mean_time_to_failure))

    @cached_property
    def block_reliabilities_with_repair(self) -> list[Estimate | Missing]:
        return self._each(_within_limits(lambda spec: block.reliability_with_repair(spec, self.mission_time)))

    @cached_property
    def block_first_failures(self) -> list[Duration | Missing]:
        return self._each(_within_limits(block.mean_time_to_first_failure))

    @cached_property
    def steady_importances(self) -> Importances | Missing:
        states = _all_of(self.block_steady_states)
        if isinstance(states, Missing):
            return states
        return self.compiled.importances(*_sides([state.availability for state in states]))

    @cached_property
    def steady_state(self) -> SteadyState | Missing:
        """Failure frequency is the sum over blocks of Birnbaum importance times the block's frequency."""
        states, importances = _all_of(self.block_steady_states), self.steady_importances
        if isinstance(states, Missing):
            return states
        assert isinstance(importances, Importances)
        rates = [state.frequency for state in states if state.frequency is not None]
        frequency = math.fsum(importances.birnbaum * rates) if len(rates) == len(states) else None
        return SteadyState(importances.system, frequency, (), combined(*(state.basis for state in states)))

    @cached_property
    def reliability(self) -> Estimate | Missing:
        return self._combined(self.block_reliabilities)

    @cached_property
    def mttf(self) -> Duration | Missing:
        if self.is_series and len(self._kind_of) == 1:
            return self._lacking_named(self.block_mttfs)
        return self._mean_life(block.survival_curve)

    @cached_property
    def reliability_with_repair(self) -> Estimate | Missing:
        """For a series the product of the blocks'; otherwise exp(-t / mean up time)."""
        if self.is_series:
            return self._combined(self.block_reliabilities_with_repair)
        first = self.mean_time_to_first_failure
        if isinstance(first, Missing):
            return first
        if self.mission_time is None:
            return Missing("It needs a mission_time.")
        hazard = self.mission_time / first.hours if first.hours else math.inf
        return Estimate(Probability.from_hazard(hazard), first.basis)

    @cached_property
    def mean_time_to_first_failure(self) -> Duration | Missing:
        if self.is_series and len(self._kind_of) == 1:
            return self._lacking_named(self.block_first_failures)
        if self.is_series:
            return self._mean_life(block.first_passage_curve)
        state = self.steady_state
        if isinstance(state, Missing):
            return state
        if state.frequency is None:
            return self.lacks_frequency()
        return Duration(
            mean_up_time(state.availability, state.frequency), combined(FROM_MEAN_UP_TIME, state.basis)
        )

    @cached_property
    def importance_by(self) -> Literal["availability", "reliability"] | None:
        """Availability where the data give it, else reliability."""
        if not isinstance(self.steady_state, Missing):
            return "availability"
        return None if isinstance(self.reliability, Missing) else "reliability"

    @cached_property
    def block_chances(self) -> list[Probability]:
        """In that measure. With neither, all are even, so that small cut sets come first."""
        if self.importance_by == "availability":
            return [it.availability for it in self.block_steady_states if isinstance(it, SteadyState)]
        if self.importance_by == "reliability":
            return [it.probability for it in self.block_reliabilities if isinstance(it, Estimate)]
        return [Probability(0.5, 0.5)] * len(self._kind_of)

    @cached_property
    def importances(self) -> Importances | Missing:
        if self.importance_by == "reliability":
            return self.compiled.importances(*_sides(self.block_chances))
        return self.steady_importances if self.importance_by else _NO_IMPORTANCE

    @cached_property
    def criticalities(self) -> list[float] | Missing:
        found = self.importances
        if isinstance(found, Missing):
            return found
        if not found.system.complement:
            return _NEVER_FAILS
        shares: list[float] = found.criticality(_sides(self.block_chances)[1]).tolist()
        return shares

    def lacks_frequency(self) -> Lacking:
        states = enumerate(self.block_steady_states)
        fixed = (
            index for index, state in states if isinstance(state, SteadyState) and state.frequency is None
        )
        return Lacking(NO_FREQUENCY.reason, tuple(fixed))

    def _each(self, measure: Callable[[BlockSpec], T]) -> list[T]:
        found = []
        for kind, spec in enumerate(self._kinds):
            try:
                found.append(measure(spec))
            except LimitError as error:
                raise BlockLimitError(str(error), self._kind_of.index(kind)) from None
        return [found[kind] for kind in self._kind_of]

    @staticmethod
    def _lacking_named(figures: Sequence[Duration | Missing]) -> Duration | Missing:
        complete = _all_of(figures)
        return complete if isinstance(complete, Missing) else complete[0]

    def _combined(self, figures: Sequence[Estimate | Missing]) -> Estimate | Missing:
        estimates = _all_of(figures)
        if isinstance(estimates, Missing):
            return estimates
        works, fails = self.compiled.evaluate(*_sides([estimate.probability for estimate in estimates]))
        return Estimate(
            Probability(float(works), float(fails)), combined(*(estimate.basis for estimate in estimates))
        )

    def _mean_life(self, curve_of: Callable[[BlockSpec], SurvivalCurve | Missing]) -> Duration | Missing:
        curves = _all_of(self._each(_within_limits(curve_of)))
        if isinstance(curves, Missing):
            return curves
        by_kind = dict(zip(self._kind_of, curves, strict=True))
        basis = combined(*(curve.basis for curve in by_kind.values()))
        if self.is_series and all(curve.rate is not None for curve in curves):
            rate = math.fsum(curve.rate or 0.0 for curve in curves)
            return Duration(1 / rate if rate else math.inf, basis)
        works = self._series_survival(by_kind) if self.is_series else self._survival(by_kind)
        try:
            hours = block.mean_life(works, list(by_kind.values()))
        except LimitError as error:
            return Missing(str(error))
        return Duration(hours, combined(basis, Basis("numerical")))

    def _series_survival(self, curves: dict[int, SurvivalCurve]) -> Callable[[Floats], Floats]:
        counts = Counter(self._kind_of)
        rate = math.fsum(counts[kind] * curve.rate for kind, curve in curves.items() if curve.rate)
        others = [(curve, counts[kind]) for kind, curve in curves.items() if curve.rate is None]

        def works(times: Floats) -> Floats:
            with np.errstate(divide="ignore", over="ignore"):
                hazard = rate * times
                for curve, count in others:
                    up, down = curve(times)
                    hazard -= count * np.where(down < 0.5, np.log1p(-np.minimum(down, 0.5)), np.log(up))
            return np.exp(-hazard)

        return works

    def _survival(self, curves: dict[int, SurvivalCurve]) -> Callable[[Floats], Floats]:
        compiled = self.compiled

        def at_once(times: Floats) -> Floats:
            sides = np.array([curves[kind](times) for kind in range(len(curves))])
            return compiled.evaluate(sides[self._kind_of, 0], sides[self._kind_of, 1])[0]

        def works(times: Floats) -> Floats:
            pieces = math.ceil(len(times) * len(self._kind_of) / _NUMBERS_AT_ONCE)
            return np.concatenate([at_once(piece) for piece in np.array_split(times, pieces)])

        return works


def mean_up_time(availability: Probability, frequency: float) -> float:
    if not frequency:
        return math.inf if availability.value else 0.0
    return availability.value / frequency


def _sides(probabilities: Sequence[Probability]) -> tuple[list[float], list[float]]:
    return [value for value, _ in probabilities], [complement for _, complement in probabilities]


def _all_of(figures: Sequence[T | Missing]) -> list[T] | Lacking:
    first = next((figure for figure in figures if isinstance(figure, Missing)), None)
    if first is None:
        return [figure for figure in figures if not isinstance(figure, Missing)]
    return Lacking(first.reason, tuple(index for index, figure in enumerate(figures) if figure == first))


def _within_limits(measure: Callable[[BlockSpec], T]) -> Callable[[BlockSpec], T | Missing]:
    """A secondary figure that is past a limit is left out, so that the main ones still come."""

    def guarded(spec: BlockSpec) -> T | Missing:
        try:
            return measure(spec)
        except LimitError as error:
            return Missing(str(error))

    return guarded
