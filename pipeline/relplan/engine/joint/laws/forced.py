"""The states of pools that share teams and shelves, sampled with failures forced: any laws but for the lives.

With exponential lives, everything starts afresh whenever all units are good and all shelves full. A state's
chance is its mean time in one such cycle over the cycle's mean length. Between two events a failure is made
far likelier than it is, and a weight makes up for that (Nicola, Shahabuddin, Heidelberger and Glynn, 1993).
"""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from heapq import heappop
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from relplan.engine.distributions import Distribution
from relplan.engine.joint.laws.chain import failure_rates, kinds_out
from relplan.engine.joint.laws.leaf import OutOfReachError, PoolLaw, rows_by_state
from relplan.engine.joint.tensor import Axis, Tensor
from relplan.engine.pools import PHASES, Tally, has_breaks, is_hot, modes_of
from relplan.engine.probability import Floats
from relplan.engine.simulation.sampling import Sampler, length_biased
from relplan.engine.simulation.shared_parts import AT_WORK, AWAY, Pool, Unit
from relplan.engine.simulation.shared_run import SharedRun
from relplan.engine.spec import BlockSpec

MAX_UNITS = 400
_FEWEST_CYCLES, _DEPTH_BEYOND_STOCK = 100, 9
_NEGLIGIBLE, _FAVOURED = 1e-3, 0.5

_Counts = tuple[int, ...]
"""A pool's good units of each listed kind at work, and then those waiting."""


def can_be_forced(pools: Sequence[BlockSpec]) -> bool:
    """Mixed units start afresh only if it does not matter which of them are at work."""
    return sum(it.size for it in pools) <= MAX_UNITS and all(
        not (spec.overhaul or spec.proof_test or spec.time_reserve)
        and (len(spec.units) == 1 or (is_hot(spec) and spec.coverage == 1 and not has_breaks(spec)))
        and all(unit.life for unit, _ in spec.units)
        and all(mode.life.is_exponential and mode.repair for mode in modes_of(spec))
        for spec in pools
    )


class ForcedCycles(SharedRun):
    """Follows the rules of the plain simulator, but draws the failures itself.

    `risk` is about the least chance that matters. Far less likely histories are left to themselves.
    """

    def __init__(self, pools: Sequence[BlockSpec], seed: int, risk: float) -> None:
        delays = set(_delays(pools))
        self._longest = max(it.mean for it in delays)
        self._draws = _LongDelays(seed, {it for it in delays if it.mean > self._longest / 4})
        super().__init__(
            {number: replace(it, maintenance=None) for number, it in enumerate(pools)},
            self._draws,
            0.0,
            with_phases=True,
        )
        self.specs, self._changed = pools, list(self._pools)
        self._start(0)
        self._totals = defaultdict(float)
        self._uniform = _uniforms(self._sampler.generator)
        self._most_forced = _DEPTH_BEYOND_STOCK + sum(
            max((it.stock for it in self._stocks if it.store == store), default=0)
            for store in {it.store for it in self._stocks}
        )
        self._unit_rates = {
            unit: sum(it.life.rate for it in unit.modes) for pool in self._pools for unit in pool.units
        }
        self._counts: list[_Counts] = [()] * len(pools)
        self._rates = [0.0] * len(pools)
        self._down: list[Pool] = []
        self._mode_rates = {
            unit: tuple(it.life.rate for it in unit.modes) for pool in self._pools for unit in pool.units
        }
        self._stays: dict[tuple[_Counts, ...], _Stay] = {}
        self._tallies: dict[Tally, float] = defaultdict(float)
        self._risk_weight = risk / (self._recount() or 1.0) / self._longest
        """That of a history which is as likely as the risk."""
        self.cycles, self._busy_hours, self._deep_hours = 0, 0.0, 0.0

    def follow(self, events: int) -> "ForcedCycles":
        """Whole cycles, until there have been so many events. Raises OutOfReachError if those are too few."""
        while self.events < events:
            self._cycle(2 * events)
        if self.cycles < _FEWEST_CYCLES:
            raise OutOfReachError
        return self

    def _cycle(self, most_events: int) -> None:
        heap, uniform, weight, forced = self._heap, self._uniform, 1.0, 0
        draws, totals, tallies = self._draws, self._totals, self._tallies
        negligible = _NEGLIGIBLE * self._risk_weight
        self.now = 0.0
        self.cycles, draws.weight = self.cycles + 1, 1.0
        rate, stay = self._recount(), self._stay()
        while True:
            if self._changed:
                rate, stay = self._recount(), self._stay()
            gap = heap[0][0] - self.now if heap else math.inf
            chance = -math.expm1(-rate * gap) if rate else 0.0
            hours = weight * (chance / rate if rate else gap)
            stay.hours += hours
            if self._down:
                self._share_by_phase(stay, hours)
            self._busy_hours += hours if heap else 0.0
            wanted = chance
            if forced == self._most_forced or weight < negligible:
                self._deep_hours += hours
            elif heap and chance:
                wanted = max(chance, self._forcing(gap, weight, forced))
            if next(uniform) < wanted:
                forced += wanted > chance
                self.now -= math.log1p(-next(uniform) * chance) / rate
                weight *= chance / wanted * self._fail_one(wanted > chance or not heap)
            else:
                weight *= (1 - chance) / (1 - wanted)
                self.now, _, action, subject, version = heappop(heap)
                if version < 0 or version == subject.version:
                    action(subject)
            weight, draws.weight = weight * draws.weight, 1.0
            if totals:
                for key, amount in totals.items():
                    tallies[key] += weight * amount
                totals.clear()
            self.events += 1
            if not heap:
                return
            if self.events > most_events:
                raise OutOfReachError

    def _forcing(self, gap: float, weight: float, forced: int) -> float:
        """The chance to give a failure before the next event. Some is kept for the shortest repairs."""
        pace = 0.7 if not self._risk_weight else 1.5 if weight > 10 * self._risk_weight else 0.3
        return min(max(-math.expm1(-pace * gap / self._longest), 0.04 if forced else 0.15), 0.8)

    def _fail_one(self, is_balanced: bool) -> float:
        """Gives the weight."""
        uniform = self._uniform
        number, of_pool = _pick(tuple(self._rates), next(uniform), is_balanced)
        units = self._pools[number].units
        rates = tuple([it.pace * self._unit_rates[it] for it in units])
        unit = units[_pick(rates, next(uniform), False)[0]]
        mode, of_mode = _pick(self._mode_rates[unit], next(uniform), is_balanced)
        unit.ends = [math.inf] * len(unit.modes)
        unit.ends[mode] = 0.0
        self._fail(unit)
        return of_pool * of_mode

    def _recount(self) -> float:
        """Gives the rate of all failures."""
        for pool in self._changed:
            kinds, rate = len(pool.spec.units), 0.0
            counts = [0] * 2 * kinds
            for unit in pool.units:
                if unit.role != AWAY:
                    counts[unit.kind.listed + kinds * (unit.role != AT_WORK)] += 1
                    rate += unit.pace * self._unit_rates[unit]
            self._counts[pool.block], self._rates[pool.block] = tuple(counts), rate
            if pool.is_down != (pool in self._down):
                (self._down.append if pool.is_down else self._down.remove)(pool)
        self._changed.clear()
        return sum(self._rates)

    def _stay(self) -> "_Stay":
        state = tuple(self._counts)
        return self._stays.get(state) or self._stays.setdefault(state, _Stay())

    def _share_by_phase(self, stay: "_Stay", hours: float) -> None:
        for pool in self._down:
            own, failed = stay.by_phase[pool.block], sum(pool.phases) or 1
            for phase, count in enumerate(pool.phases):
                if count:
                    own[phase] += hours * count / failed

    def _set_pace(self, unit: Unit) -> None:
        unit.pace = self._pace_of(unit)

    def _settle(self, pool: Pool) -> None:
        super()._settle(pool)
        self._changed.append(pool)

    def _enter(self, unit: Unit, phase: int) -> None:
        """The states tell how long it lasts."""
        phases = unit.pool.phases
        phases[unit.phase] -= unit.phase >= 0
        phases[phase] += phase >= 0
        unit.phase = phase

    def _note_outage(self, pool: Pool, start: float, end: float) -> None:
        """The states tell of outages."""

    def _note_phases(self, pool: Pool) -> None:
        """And of phases."""

    def sample(self) -> "SampledStates":
        hours = [it.hours for it in self._stays.values()]
        whole = math.fsum(hours)
        phases = np.zeros((len(self.specs), len(PHASES), len(hours)), np.float32)
        for place, stay in enumerate(self._stays.values()):
            for pool, own in stay.by_phase.items():
                phases[pool, :, place] = [it / (stay.hours or 1.0) for it in own]
        return SampledStates(
            self.specs,
            [np.array(it, np.int16).T for it in zip(*self._stays, strict=True)],
            phases,
            np.array(hours) / whole,
            {key: it / whole for key, it in self._tallies.items()},
            self._deep_hours / whole,
            self._busy_hours / whole / self.cycles,
        )


@dataclass(slots=True)
class _Stay:
    """The weighted time in one state."""

    hours: float = 0.0
    by_phase: dict[int, list[float]] = field(default_factory=lambda: defaultdict(lambda: [0.0] * len(PHASES)))
    """For each pool that is down in it."""


@dataclass(frozen=True)
class SampledStates:
    specs: Sequence[BlockSpec]
    counts: Sequence[NDArray[np.int16]]
    phases: NDArray[np.float32]
    shares: Floats
    tallies: Mapping[Tally, float]
    doubt: float
    """The share of the time beyond the last failure that is forced."""
    one_cycle: float
    """The share of the time that one cycle's repairs take."""

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(it.nbytes for it in self.counts) + self.phases.nbytes + self.shares.nbytes

    def law(self, pool: int, axis: Axis | None) -> PoolLaw:
        spec = self.specs[pool]
        working, waiting = np.split(self.counts[pool].astype(float), 2)

        def tensor(out: int | None) -> Tensor:
            phases = self.phases[pool].astype(float)
            rows = rows_by_state(spec, working, waiting, failure_rates(spec), phases, out)
            return Tensor(rows, (axis,)) if axis else Tensor(rows @ self.shares)

        return PoolLaw(tensor(None), {kind: tensor(kind) for kind in kinds_out(spec)})


class _LongDelays(Sampler):
    """Some draws of these laws favour long times, in which outages mostly fall."""

    def __init__(self, seed: int, laws: Collection[Distribution]) -> None:
        super().__init__(seed, 1.0)
        self._laws, self.weight = laws, 1.0

    def stream(self, law: Distribution) -> Iterator[float]:
        return self._favoured(law) if law in self._laws else super().stream(law)

    def _favoured(self, law: Distribution) -> Iterator[float]:
        while True:
            long, plain = length_biased(self.generator, law, 512), self.draw(law, 512)
            for hours in np.where(self.generator.random(512) < _FAVOURED, long, plain).tolist():
                self.weight /= 1 - _FAVOURED + _FAVOURED * hours / law.mean
                yield hours


def _delays(pools: Sequence[BlockSpec]) -> Iterator[Distribution]:
    for spec in pools:
        yield from (mode.repair for mode in modes_of(spec) if mode.repair)
        yield from [spec.team.response_time] if spec.team else ()
        yield from (it.lead_time for unit, _ in spec.units if unit.shelf for it in unit.shelf.line)


def _pick(rates: tuple[float, ...], uniform: float, is_balanced: bool) -> tuple[int, float]:
    """One, and its weight. Balanced, one that seldom fails has half of an even chance at least."""
    if len(rates) == 1:
        return 0, 1.0
    sums, weights = _odds(rates, is_balanced)
    place = bisect(sums, uniform * sums[-1])
    return place, weights[place]


@lru_cache(maxsize=1024)
def _odds(rates: tuple[float, ...], is_balanced: bool) -> tuple[list[float], list[float]]:
    """The running sums of the rates as they are drawn, and the weight of each."""
    even = sum(rates) / sum(it > 0 for it in rates)
    biased = [it and (it + even) / 2 for it in rates] if is_balanced else rates
    return list(accumulate(biased)), [it and rate / it for rate, it in zip(rates, biased, strict=True)]


def _uniforms(generator: np.random.Generator) -> Iterator[float]:
    while True:
        yield from generator.random(4096).tolist()
