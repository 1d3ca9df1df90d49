"""A quick guess at the figures of many designs. It only says which to evaluate, and is never reported.

Demand is Poisson, and the parts on order are negative binomial (Graves 1985). Each team is an M/M/c queue.
Given the wait at a shelf or a team, the blocks behind it are independent. So each wait is taken as one length
or none, with its first two moments, while the others stand at their means.
Of a demand, the floor is the guess.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from relplan.engine.allocation.dependent.block_floors import Alone, alone
from relplan.engine.allocation.dependent.floors import Floors
from relplan.engine.allocation.dependent.service_floors import ServiceFloors
from relplan.engine.allocation.dependent.variables import Columns, ShelfName
from relplan.engine.allocation.problem import Ints, Problem
from relplan.engine.measure_keys import RELIABILITY
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec, Shelf
from relplan.engine.structure import blocks_in

_BUSIEST = 0.95
_TINY = 1e-300

Moments = tuple[Floats, Floats]


class Guesses:
    def __init__(self, floors: Floors) -> None:
        self.floors, self.variables = floors, floors.variables
        self._loads: dict[Hashable, dict[int | None, Floats]] = defaultdict(dict)
        """By shelf, its demand; by team, its jobs and its work. Each by variable and value."""
        self._shelves: dict[ShelfName, Shelf] = {}
        self._crews: dict[str, int] = {}
        self._behind: dict[Hashable, dict[int, Floats]] = defaultdict(dict)
        """By shelf or team, block and value: the share of its failures that may wait there."""
        for spec in self.variables.beside:
            self._add_load(None, None, 0, spec)
        shapes = []
        for block, (variable, candidates) in enumerate(self.variables.blocks):
            for value, (spec, _) in enumerate(candidates):
                self._add_load(block, variable, value, spec)
            shapes.append(np.array([_shape(it.spec) for it in candidates]).T)
        self._shapes = shapes
        self._counts = {it.team or it.shelf: number for number, it in enumerate(self.variables) if it.counts}
        self.steps = len(shapes) * (1 + 2 * len(self._behind)) + 20 * len(self._loads)
        """For one design."""
        if floors.served:
            is_guessed = isinstance(floors.served, ServiceFloors)
            steps = floors.served.steps + floors.served.steps_a_call // 200
            self.steps += steps * (2 + 2 * len(self._behind) if is_guessed else 1)

    def of(self, designs: Ints, problem: Problem) -> Columns:
        """TOTAL_COST is without the downtime."""
        unpriced = replace(problem, limits=dict.fromkeys(problem.keys, math.inf), downtime_price=0.0)
        found = self.floors.of(designs, unpriced)
        repaired = [key for key in problem.keys if key in self.floors.hazards and key != RELIABILITY]
        if repaired:
            found |= dict.fromkeys(repaired, self._unavailability(designs, self._through))
        if isinstance(services := self.floors.served, ServiceFloors) and (keys := problem.served_keys):
            rows = self._unavailability(designs, partial(_of_services, services, keys))
            found.update(zip(keys, rows, strict=True))
        return found

    def _add_load(self, block: int | None, variable: int | None, value: int, spec: BlockSpec) -> None:
        size = 1 if variable is None else self.variables.each[variable].size
        ageing = spec.copies * (spec.needed + spec.load_factor * spec.spares)

        def add(key: Hashable, load: float) -> None:
            self._loads[key].setdefault(variable, np.zeros(size))[value] += load

        for unit, count in spec.units if spec.shares_logistics else ():
            modes = [it for it in unit.all_modes if it.repair and not it.transient]
            units, rate = ageing * count / spec.size, sum(it.life.rate for it in modes)
            for shelf in unit.shelf.line if unit.shelf else ():
                self._shelves[shelf.store, shelf.part] = shelf
                add((shelf.store, shelf.part), units * rate)
            if spec.team:
                self._crews[spec.team.name] = spec.team.crews
                add(spec.team.name, units * rate)
                add(
                    (spec.team.name,), units * sum(it.life.rate * it.repair.mean for it in modes if it.repair)
                )
            waits_at = (spec.team and spec.team.name, unit.shelf and (unit.shelf.store, unit.shelf.part))
            for key in filter(None, waits_at if block is not None else ()):
                self._behind[key].setdefault(block or 0, np.zeros(size))[value] += count / spec.size

    def _load(self, key: Hashable, designs: Ints) -> Floats:
        each = (
            it[0] if variable is None else it[designs[variable]] for variable, it in self._loads[key].items()
        )
        return np.asarray(sum(each, np.full(designs.shape[1], 1e-30)))

    def _count(self, key: str | ShelfName, designs: Ints, today: int) -> Ints:
        if (number := self._counts.get(key)) is None:
            return np.full(designs.shape[1], today)
        return np.asarray(np.take(self.variables.each[number].counts, designs[number]))

    def _wait_for_part(self, key: ShelfName, designs: Ints, known: dict[Hashable, Moments]) -> Moments:
        """By Little's law, from the factorial moments of the backorders."""
        from scipy.special import betainc

        if key not in known:
            shelf, demand = self._shelves[key], self._load(key, designs)
            first, second = (
                self._wait_for_part((shelf.supplier.store, shelf.part), designs, known)
                if shelf.supplier
                else (0 * demand, 0 * demand)
            )
            mean = np.maximum(demand * (shelf.lead_time.mean + first), 1e-30)
            odds = np.maximum(demand**2 * (second - first**2) / mean, 1e-6)
            stock, order, chance = self._count(key, designs, shelf.stock), mean / odds, odds / (1 + odds)
            beyond, by_mean, by_square = (
                np.where(stock >= it, betainc(np.maximum(stock + 1 - it, 1), order + it, chance), 1.0)
                for it in range(3)
            )
            backorders = np.maximum(mean * by_mean - stock * beyond, 0.0)
            pairs = (
                mean * (mean + odds) * by_square - 2 * stock * mean * by_mean + stock * (stock + 1.0) * beyond
            )
            known[key] = backorders / demand, np.maximum(pairs, backorders**2) / demand**2
        return known[key]

    def _wait_for_crew(self, team: str, designs: Ints) -> Moments:
        work, crews = self._load((team,), designs), self._count(team, designs, self._crews[team])
        excess = np.maximum(work / crews / _BUSIEST, 1.0)
        load, blocked = work / excess, np.ones(len(work))
        for crew in range(1, int(crews.max()) + 1):
            blocked = np.where(crew <= crews, load * blocked / (crew + load * blocked), blocked)
        waits = blocked / (1 - load / crews * (1 - blocked))
        hours = excess**4 * work / self._load(team, designs) / (crews - load)
        return waits * hours, 2 * waits * hours**2

    def _unavailability(self, designs: Ints, through: Callable[[Floats], Floats]) -> Floats:
        known: dict[Hashable, Moments] = {}
        waits = {
            key: self._wait_for_crew(key, designs)
            if isinstance(key, str)
            else self._wait_for_part(key, designs, known)  # type: ignore[arg-type]
            for key in self._behind
        }
        values = [designs[variable] for variable, _ in self.variables.blocks]
        shapes = np.array([it[:, own] for it, own in zip(self._shapes, values, strict=True)]).swapaxes(0, 1)
        shares = {
            key: (list(blocks), np.array([it[values[block]] for block, it in blocks.items()]))
            for key, blocks in self._behind.items()
        }
        mean_wait = np.zeros(shapes.shape[1:])
        for key, (blocks, share) in shares.items():
            mean_wait[blocks] += share * waits[key][0]
        usual = _hazards(shapes, mean_wait)
        at_means = through(usual)
        found = at_means.copy()
        for key, (blocks, share) in shares.items():
            first, second = waits[key]
            length = second / np.maximum(first, _TINY)
            chance = np.minimum(first / np.maximum(length, _TINY), 1.0)
            for weight, wait in ((chance, length), (1 - chance, 0.0)):
                hazards = usual.copy()
                hazards[blocks] = _hazards(shapes[:, blocks], mean_wait[blocks] + share * (wait - first))
                found += weight * (through(hazards) - at_means)
        return np.clip(found, at_means / 2, 1.0)

    def _through(self, hazards: Floats) -> Floats:
        """A group with a time reserve is taken as a series without it."""
        rows = [
            hazards[it] if isinstance(it, int) else hazards[list(blocks_in(it))].sum(axis=0)
            for it in self.floors.parts
        ]
        return self.floors.combined(np.array(rows))


def _of_services(services: ServiceFloors, keys: Sequence[str], hazards: Floats) -> Floats:
    """A row for each key."""
    guessed = services.guessed(hazards)
    return np.array([guessed[key] for key in keys])


def _shape(spec: BlockSpec) -> Sequence[float]:
    """A hazard that no wait changes; a unit's rate and hours away; its spares, needed, copies and reserve."""
    if not spec.shares_logistics and isinstance(found := alone(spec), Alone):
        return min(found.state.availability.hazard, 50.0), 0.0, 1.0, 0, 1, 1, 0.0
    modes = [
        (mode, count / spec.size) for unit, count in spec.units for mode in unit.all_modes if mode.repair
    ]
    rate = sum(mode.life.rate * share for mode, share in modes) + _TINY
    repair = sum(mode.life.rate * share * mode.repair.mean for mode, share in modes if mode.repair) / rate
    hidden = sum(mode.life.rate * share for mode, share in modes if mode.hidden) / rate
    hours = repair + (hidden * spec.proof_test.interval / 2 if spec.proof_test else 0.0)
    fixed = rate * (spec.common_cause * hours + spec.needed * spec.switchover) * bool(spec.spares)
    if spec.maintenance and not spec.spares:
        fixed += spec.size * spec.maintenance.duration / spec.maintenance.interval
    hours += spec.team.response_time.mean if spec.team else 0.0
    rate *= (spec.needed + spec.load_factor * spec.spares) / spec.size
    return spec.copies * fixed, rate, hours, spec.spares, spec.needed, spec.copies, spec.time_reserve


def _hazards(shapes: Floats, waits: Floats) -> Floats:
    from scipy.special import betainc

    fixed, rate, hours, spares, needed, copies, reserve = shapes
    hours = np.maximum(hours + waits, 1e-9)
    down = betainc(spares + 1, needed, 1 - 1 / (1 + rate * hours)) * np.exp(-reserve * (spares + 1) / hours)
    return np.asarray(fixed - copies * np.log1p(-np.minimum(down, 1 - 1e-12)))
