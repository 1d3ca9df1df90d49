"""Blocks with teams, stores, modes, tests and planned work, all in one history, event by event."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from heapq import heappop, heappush
from itertools import count
from typing import Any

from relplan.engine.distributions import Distribution
from relplan.engine.planned_work import Slot, busy_share, slots_of
from relplan.engine.pools import Tally, common_causes, has_breaks, is_hot, kinds_of, own_units
from relplan.engine.simulation.sampling import Sampler
from relplan.engine.simulation.shared_parts import AT_WORK, AWAY, WAITING, Crews, Pool, Stock, Unit
from relplan.engine.spec import BlockSpec, Shelf, Team

_PART, _TRAVEL, _CREW, _REPAIR = range(4)


class SharedRun:
    """Histories one after another. Each is followed for `warm_up` hours, and then counts to the horizon."""

    def __init__(
        self, blocks: Mapping[int, BlockSpec], sampler: Sampler, warm_up: float, with_phases: bool
    ) -> None:
        self._sampler, self._warm_up, self._with_phases = sampler, warm_up, with_phases
        self._stream: Callable[[Distribution], Iterator[float]] = cache(sampler.stream)
        self._tosses: Callable[[float], Iterator[bool]] = cache(sampler.tosses)
        self._teams: dict[Team, Crews] = {}
        self._stocks: dict[Shelf, Stock] = {}
        self._copies = {
            number: [self._pool(number, own_units(spec)) for _ in range(spec.copies)]
            for number, spec in blocks.items()
        }
        self._pools = [pool for copies in self._copies.values() for pool in copies]
        self._pools += [
            self._pool(number, it, True)
            for number, spec in blocks.items()
            for it in common_causes(spec) * spec.copies
        ]
        self._ageing = {unit for pool in self._pools for unit in pool.units if self._ages(unit)}
        self._numbers, self._slots = list(blocks), slots_of(list(blocks.values()))
        self.spells: dict[int, list[tuple[int, float, float]]] = {number: [] for number in blocks}
        """For each block: the run, and when it was down beyond its reserve."""
        self.phase_spells: list[tuple[float, ...]] = []
        """The run, the start and the end of a time in which a pool was down, and its units in each phase."""
        self.events = 0

    def _pool(self, block: int, spec: BlockSpec, is_common_cause: bool = False) -> Pool:
        crews = Crews(None, spec.crews or spec.size, None) if spec.crews or spec.replacement_time else None
        if team := spec.team:
            responses = self._stream(team.response_time) if team.response_time.mean else None
            crews = self._teams.setdefault(team, Crews(team.name, team.crews, responses))
        pool = Pool(
            block, spec, is_common_cause, crews, is_hot(spec), has_breaks(spec), self._tosses(spec.coverage)
        )
        for rank, kind in enumerate(kinds_of(spec)):
            modes, shelf = kind.unit.all_modes, kind.unit.shelf
            lives = [self._stream(mode.life) for mode in modes]
            repairs = [self._stream(mode.repair) if mode.repair else None for mode in modes]
            stock = self._stock(shelf) if shelf else None
            pool.units += [Unit(pool, kind, rank, modes, lives, repairs, stock) for _ in range(kind.number)]
        return pool

    def _stock(self, shelf: Shelf) -> Stock:
        if shelf not in self._stocks:
            supplier = self._stock(shelf.supplier) if shelf.supplier else None
            self._stocks[shelf] = Stock(shelf, self._stream(shelf.lead_time), supplier)
        return self._stocks[shelf]

    def run(self, lane: int) -> dict[Tally, float]:
        """Gives its totals."""
        self._start(lane)
        heap = self._heap
        for end in (0.0, self._sampler.horizon):
            self._totals: dict[Tally, float] = defaultdict(float)
            while heap and heap[0][0] < end:
                self.now, _, action, subject, version = heappop(heap)
                if version < 0 or version == subject.version:
                    self.events += 1
                    action(subject)
        self.now = self._sampler.horizon
        for pool in self._pools:
            self._note_phases(pool)
            if pool.is_down:
                self._note_outage(pool, pool.down_since, self.now)
        return self._totals

    def _start(self, lane: int) -> None:
        random, long_run = self._sampler.generator.random, self._sampler.long_run
        self._lane, self.now, self._order = lane, -self._warm_up, count()
        self._heap: list[tuple[float, int, Callable[[Any], None], Any, int]] = []
        tests = [pool.spec.proof_test.interval for pool in self._pools if pool.spec.proof_test]
        self._calendar = random() * 5040 * max(tests) if tests and long_run else 0.0
        for stock in self._stocks.values():
            stock.on_hand = stock.shelf.stock
            stock.backorders.clear()
        for pool in self._pools:
            pool.waiting, pool.out, pool.is_down = pool.units[pool.spec.needed :], None, False
            pool.vacant = pool.dead_at_work = 0
            pool.phases[:] = 0, 0, 0, 0
            if pool.crews:
                pool.crews.queue.clear()
                pool.crews.served.clear()
            for place, unit in enumerate(pool.units):
                self._renew(unit)
                if long_run and unit in self._ageing and (first := min(unit.ends)) < math.inf:
                    unit.age = random() * first
                unit.role, unit.phase = AT_WORK if place < pool.spec.needed else WAITING, -1
                self._set_pace(unit)
        self._start_planned_work(random())

    @staticmethod
    def _ages(unit: Unit) -> bool:
        return bool(unit.pool.spec.overhaul) or not all(mode.life.is_exponential for mode in unit.modes)

    def _after(self, hours: float, action: Callable[[Any], None], subject: Any, version: int = -1) -> None:
        heappush(self._heap, (self.now + hours, next(self._order), action, subject, version))

    def _renew(self, unit: Unit) -> None:
        unit.ends = [next(life) for life in unit.lives]
        if overhaul := unit.pool.spec.overhaul:
            unit.ends.append(overhaul.age)
        unit.age, unit.pace, unit.fault = 0.0, 0.0, -1

    @staticmethod
    def _pace_of(unit: Unit) -> float:
        pool = unit.pool
        if unit.fault >= 0 or (pool.spec.stops_when_down and (pool.vacant or pool.dead_at_work)):
            return 0.0
        return 1.0 if unit.role == AT_WORK else pool.spec.load_factor

    def _set_pace(self, unit: Unit) -> None:
        """A good unit keeps its age, and goes on at the pace of its role."""
        if (pace := self._pace_of(unit)) != unit.pace:
            unit.age += (self.now - unit.since) * unit.pace
            unit.pace, unit.since = pace, self.now
            unit.version += 1
            if pace and (left := min(unit.ends) - unit.age) < math.inf:
                self._after(max(left, 0.0) / pace, self._fail, unit, unit.version)

    def _fail(self, unit: Unit) -> None:
        pool, unit.age = unit.pool, min(unit.ends)
        unit.fault, unit.pace, unit.failed_at = unit.ends.index(unit.age), 0.0, self.now
        if unit.fault == len(unit.modes):
            assert pool.spec.overhaul
            self._totals["overhauls", (pool.block, 0)] += 1
            self._take_away(unit, is_noticed=False)
            self._after(pool.spec.overhaul.duration, self._restore, unit)
        elif not unit.modes[unit.fault].hidden:
            self._take_away(unit, is_noticed=True)
            self._report(unit)
        else:
            if test := unit.kind.test:
                self._after(
                    (test.offset - self._calendar - self.now) % test.interval, self._test, unit, unit.version
                )
            if pool.is_hot:
                self._take_away(unit, is_noticed=False)
            else:
                pool.dead_at_work += unit.role == AT_WORK
        self._settle(pool)

    def _test(self, unit: Unit) -> None:
        if unit.role != AWAY:
            unit.pool.dead_at_work -= unit.role == AT_WORK
            self._take_away(unit, is_noticed=True)
        self._report(unit)
        self._settle(unit.pool)

    def _take_away(self, unit: Unit, is_noticed: bool) -> None:
        """A takeover that is planned, or that a running spare has made already, is sure and has no break."""
        pool, role, unit.role = unit.pool, unit.role, AWAY
        if role == WAITING:
            pool.waiting.remove(unit)
            return
        pool.vacant += 1
        if pool.waiting and (not is_noticed or next(pool.tosses)):
            self._call_spare(pool)
            if is_noticed and pool.has_breaks and not (pool.vacant or pool.is_down):
                self._note_outage(pool, self.now, self.now + pool.spec.switchover)

    def _call_spare(self, pool: Pool) -> None:
        while pool.waiting:
            spare = pool.waiting.pop(min(range(len(pool.waiting)), key=lambda it: pool.waiting[it].rank))
            if spare.fault < 0:
                spare.role = AT_WORK
                pool.vacant -= 1
                self._set_pace(spare)
                return
            spare.role = AWAY
            spare.version += 1
            self._report(spare)

    def _report(self, unit: Unit) -> None:
        repairs = unit.repairs[unit.fault]
        if repairs and unit.modes[unit.fault].transient:
            self._enter(unit, _REPAIR)
            self._after(next(repairs), self._restore, unit)
        elif repairs and unit.stock:
            self._enter(unit, _PART)
            self._demand(unit.stock, unit)
        elif repairs:
            self._supply(unit)

    def _demand(self, stock: Stock, customer: Unit | Stock) -> None:
        key = stock.shelf.store, stock.shelf.part
        self._totals["demand", key] += 1
        if stock.on_hand:
            stock.on_hand -= 1
            self._totals["filled", key] += 1
            self._supply(customer)
        else:
            stock.backorders.append((self.now, customer))
        if stock.supplier:
            self._demand(stock.supplier, stock)
        else:
            self._supply(stock)

    def _supply(self, customer: Unit | Stock) -> None:
        if isinstance(customer, Stock):
            self._after(next(customer.lead_times), self._receive, customer)
        elif (crews := customer.pool.crews) and crews.responses:
            self._enter(customer, _TRAVEL)
            self._after(next(crews.responses), self._join_queue, customer)
        else:
            self._join_queue(customer)

    def _receive(self, stock: Stock) -> None:
        if stock.backorders:
            since, customer = stock.backorders.popleft()
            self._totals["backorders", (stock.shelf.store, stock.shelf.part)] += self.now - since
            self._supply(customer)
        else:
            stock.on_hand += 1

    def _join_queue(self, unit: Unit) -> None:
        if crews := unit.pool.crews:
            self._enter(unit, _CREW)
            unit.since = self.now
            crews.queue.append(unit)
            self._assign(crews, unit.pool)
        else:
            self._begin_repair(unit)

    def _assign(self, crews: Crews, pool: Pool) -> None:
        """Putting a spare in comes first, and interrupts the latest repair."""
        free = crews.size
        if pool.spec.replacement_time:
            pool.version += 1
            if replacing := min(free, pool.vacant, len(pool.waiting)):
                hours = next(self._stream(Distribution("exponential", pool.spec.replacement_time)))
                self._after(hours / replacing, self._replace, pool, pool.version)
            free -= replacing
            while len(crews.served) > free:
                interrupted, _ = crews.served.popitem()
                interrupted.version += 1
                self._enter(interrupted, _CREW)
                crews.queue.appendleft(interrupted)
        while crews.queue and len(crews.served) < free:
            crews.served[unit := crews.queue.popleft()] = None
            self._totals["queued", crews.name] += self.now - unit.since
            self._begin_repair(unit)

    def _replace(self, pool: Pool) -> None:
        self._call_spare(pool)
        self._settle(pool)

    def _begin_repair(self, unit: Unit) -> None:
        repairs, unit.since = unit.repairs[unit.fault], self.now
        assert repairs
        self._enter(unit, _REPAIR)
        self._after(next(repairs), self._restore, unit, unit.version)

    def _restore(self, unit: Unit) -> None:
        pool, mode, totals = (
            unit.pool,
            unit.modes[unit.fault] if unit.fault < len(unit.modes) else None,
            self._totals,
        )
        self._enter(unit, -1)
        if mode and not pool.is_common_cause:
            totals["failed", (pool.block, mode.name)] += self.now - unit.failed_at
            totals["repairs", (pool.block, unit.kind.listed)] += not mode.transient
        if mode and mode.transient:
            unit.ends[unit.fault], unit.fault = unit.age + next(unit.lives[unit.fault]), -1
        else:
            self._renew(unit)
        if unit.kind.is_preferred and not pool.vacant:
            self._stand_down(pool)
        if pool.vacant and (unit.kind.is_preferred or not mode or next(pool.tosses)):
            unit.role = AT_WORK
            pool.vacant -= 1
        else:
            unit.role = WAITING
            pool.waiting.append(unit)
        if (crews := pool.crews) and unit in crews.served:
            del crews.served[unit]
            totals["busy", crews.name] += self.now - unit.since
            totals["jobs", crews.name] += 1
            self._assign(crews, pool)
        self._set_pace(unit)
        self._settle(pool)

    def _stand_down(self, pool: Pool) -> None:
        unit = next(it for it in reversed(pool.units) if it.role == AT_WORK)
        unit.role = WAITING
        pool.dead_at_work -= unit.fault >= 0
        pool.vacant += 1
        pool.waiting.append(unit)
        self._set_pace(unit)

    def _settle(self, pool: Pool) -> None:
        """After any change in a pool: who ages, what its own crews do, and whether it is down."""
        if pool.spec.stops_when_down:
            for unit in pool.units:
                self._set_pace(unit)
        if pool.spec.replacement_time and pool.crews:
            self._assign(pool.crews, pool)
        is_down = bool(pool.vacant or pool.dead_at_work) or (
            pool.out is not None and pool.out.fault < 0 and all(it.fault >= 0 for it in pool.waiting)
        )
        if is_down != pool.is_down:
            self._note_phases(pool)
            if not is_down:
                self._note_outage(pool, pool.down_since, self.now)
            pool.is_down, pool.down_since = is_down, self.now

    def _note_outage(self, pool: Pool, start: float, end: float) -> None:
        if end > (counted := max(start + pool.spec.time_reserve, 0.0)):
            self.spells[pool.block].append((self._lane, counted, end))

    def _enter(self, unit: Unit, phase: int) -> None:
        if self._with_phases:
            pool = unit.pool
            self._note_phases(pool)
            pool.phases[unit.phase] -= unit.phase >= 0
            pool.phases[phase] += phase >= 0
            unit.phase = phase

    def _note_phases(self, pool: Pool) -> None:
        if self._with_phases and pool.is_down:
            start = max(pool.phases_since, pool.down_since + pool.spec.time_reserve, 0.0)
            if self.now > start and pool.spec.shares_logistics:
                self.phase_spells.append((self._lane, start, self.now, *pool.phases))
        pool.phases_since = self.now

    def _start_planned_work(self, chance: float) -> None:
        """The slots are spread evenly, from a random day on. One that finds another under way waits."""
        self._work_ends, busy, before = -math.inf, busy_share(self._slots), 0.0
        longest = max((slot.interval for slot in self._slots), default=0.0)
        for slot in self._slots:
            for copy in range(slot.times):
                first = (before * slot.interval + chance * longest) % slot.interval
                self._after(first, self._fall_due, (slot, copy))
                before += slot.duration / slot.interval / busy

    def _fall_due(self, turn: tuple[Slot, int]) -> None:
        (slot, copy), wait = turn, max(self._work_ends - self.now, 0.0)
        self._after(slot.interval, self._fall_due, turn)
        self._work_ends = self.now + wait + slot.duration
        for job in slot.jobs:
            copies = self._copies[self._numbers[job.block]]
            for pool in copies[copy : copy + 1] if slot.times > 1 else copies:
                self._after(wait, self._take_out, (pool, pool.units[job.unit], True))
                self._after(wait + job.duration, self._take_out, (pool, pool.units[job.unit], False))

    def _take_out(self, change: tuple[Pool, Unit, bool]) -> None:
        pool, unit, begins = change
        if begins or pool.out is unit:
            pool.out = unit if begins else None
            self._settle(pool)
