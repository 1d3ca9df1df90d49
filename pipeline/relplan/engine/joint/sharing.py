"""Picks a method for each block, and gives its figures as a leaf over what it shares."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from relplan.engine import block
from relplan.engine.basis import LimitError, Missing
from relplan.engine.block.stationary.reserve import through_chain
from relplan.engine.joint.laws.chain import MAX_POOLS, SolvedChain, kinds_out, solved_chain
from relplan.engine.joint.laws.cycle import Calendar, Cycle, calendar_of, cycle_of
from relplan.engine.joint.laws.forced import SampledStates, can_be_forced
from relplan.engine.joint.laws.leaf import (
    FAILS,
    FIRST_PHASE,
    OUTAGES,
    WORKS,
    Leaf,
    OutOfReachError,
    PoolLaw,
    in_series,
    repeated,
)
from relplan.engine.joint.laws.product_form import TeamPolynomials, has_product_form
from relplan.engine.joint.laws.units import IndependentUnits, are_independent
from relplan.engine.joint.solution import MOST_COUNTED
from relplan.engine.joint.tensor import Axis, Tensor
from relplan.engine.planned_work import slots_of
from relplan.engine.pools import Tally, common_causes, modes_of, own_units
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec, ProofTest, Unit

Law = Callable[[Calendar | None, Axis | None], PoolLaw]
"""At some times, which have this axis."""
Sample = Callable[[tuple[BlockSpec, ...], int], SampledStates]
"""Of the pools of a cluster, which has this number."""
_DEEP_ENOUGH = 1e-11
_TEAM_MARGIN = 1e-4
"""A few more terms of a polynomial cost less than solving again when the risk turns out small."""


def clusters_of(blocks: Mapping[int, BlockSpec]) -> list[list[int]]:
    """The sets of blocks that teams and shelves hold together."""
    users: dict[object, list[int]] = defaultdict(list)
    shared = {number: list(_shared_by(spec)) for number, spec in blocks.items() if spec.shares_logistics}
    for number, own in shared.items():
        for it in own:
            users[it].append(number)
    clusters, seen = [], set[int]()
    for first in (number for number in shared if number not in seen):
        seen.add(first)
        cluster = [first]
        for number in cluster:
            fresh = sorted({other for it in shared[number] for other in users.pop(it, ())} - seen)
            cluster += fresh
            seen.update(fresh)
        clusters.append(sorted(cluster))
    return clusters


def _shared_by(spec: BlockSpec) -> Iterator[object]:
    yield from [spec.team.name] if spec.team else ()
    yield from (
        (shelf.store, shelf.part) for unit, _ in spec.units if unit.shelf for shelf in unit.shelf.line
    )


def work_cases(blocks: Mapping[int, BlockSpec]) -> tuple[Axis | None, Floats, dict[int, NDArray[np.intp]]]:
    """The cases of planned work, how often each begins an hour, and each block's kind that is out, or -1.

    Case 0 is no planned work. A slot whose jobs differ in length is a case for each stretch of it.
    """
    numbers, cases = list(blocks), list[tuple[float, float, dict[int, int]]]()
    for slot in slots_of(list(blocks.values())):
        ends, rate = sorted({job.duration for job in slot.jobs}), slot.times / slot.interval
        for start, end in zip([0.0, *ends], ends, strict=False):
            out = {
                numbers[it.block]: _listed(blocks[numbers[it.block]], it.unit)
                for it in slot.jobs
                if it.duration >= end
            }
            cases.append((slot.times * (end - start) / slot.interval, rate * (not start), out))
    shares = [share for share, _, _ in cases]
    kinds: dict[int, NDArray[np.intp]] = defaultdict(lambda: np.full(len(cases) + 1, -1))
    for case, (_, _, out) in enumerate(cases, 1):
        for number, kind in out.items():
            kinds[number][case] = kind
    axis = Axis(np.array([max(1 - sum(shares), 0.0), *shares])) if cases else None
    return axis, np.array([0.0, *(rate for _, rate, _ in cases)]), kinds


class Sharing:
    """Raises OutOfReachError. `doubt` is the most that the states left out are taken to add to any chance."""

    def __init__(
        self,
        blocks: Mapping[int, BlockSpec],
        most_doubt: float,
        most_states: int,
        may_sample: bool = False,
    ) -> None:
        """With `may_sample`, it is not whole until `with_samples`."""
        self._may_sample = may_sample
        self.unsolved: list[tuple[tuple[BlockSpec, ...], list[int]]] = []
        """The pools of each cluster that is to be sampled, and their blocks."""
        self.sampled: dict[int, float] = {}
        """By block that was sampled: the share of the time that one cycle of its cluster takes."""
        self.blocks, self._limits, self.doubt = blocks, (most_doubt, most_states), 0.0
        self.states = 0
        self.work, self.starts, self._out = work_cases(blocks)
        self.tallies: dict[Tally, float] = defaultdict(float)
        self.lacks: dict[Tally, float] = {}
        """The most that the states left out are taken to add to each mean count of a team."""
        self.teams: list[tuple[TeamPolynomials, list[int]]] = []
        """Each with its blocks."""
        self._cycles: list[Cycle] = []
        self._tests: set[ProofTest] = set()
        self._copies: dict[int, list[tuple[Law, int]]] = {}
        self._paces: dict[int, float] = defaultdict(float)
        for cluster in clusters_of(blocks):
            self._solve_cluster(cluster)
        for number, spec in blocks.items():
            if number not in self._paces:
                law, tallies = self._alone(own_units(spec))
                self._copies[number] = [(law, spec.copies)]
                self.add_tallies(tallies, [number], spec.copies)
        self._causes = {
            number: [(it, self._alone(it)[0]) for it in common_causes(spec)]
            for number, spec in blocks.items()
        }

    def _solve_cluster(self, cluster: list[int]) -> None:
        pools = [(own_units(self.blocks[number]), self.blocks[number].copies) for number in cluster]
        is_alone = len(pools) == 1 == pools[0][1]
        if any(spec.proof_test or (spec.time_reserve and not is_alone) for spec, _ in pools):
            raise OutOfReachError
        fastest = max(mode.repair.rate for spec, _ in pools for mode in modes_of(spec) if mode.repair)
        self._paces |= dict.fromkeys(cluster, 0.0 if is_alone else fastest)
        if has_product_form(pools) and not pools[0][0].time_reserve:
            team = TeamPolynomials(pools, _TEAM_MARGIN * self._limits[0])
            self.teams.append((team, cluster))
            self.doubt += team.doubt
            self._note_lack(cluster, team.doubt * MOST_COUNTED)
            self._copies |= {
                number: [(_fixed(team.law(place)), pools[place][1])] for place, number in enumerate(cluster)
            }
            return
        lumped = [(number, *_lumped(*pool)) for number, pool in zip(cluster, pools, strict=True)]
        if sum(copies for _, _, copies in lumped) > MAX_POOLS:
            raise OutOfReachError
        owners = [number for number, _, copies in lumped for _ in range(copies)]
        specs = tuple(spec for _, spec, copies in lumped for _ in range(copies))
        if self._may_sample and can_be_forced(specs) and not self._is_deep_enough(specs):
            self.unsolved.append((specs, owners))
            return
        chain = self._chain(specs)
        axis = Axis(chain.case_shares) if len(owners) > 1 else None
        laws = [chain.law(pool, axis) for pool in range(len(owners))] if axis else [_by_itself(chain)]
        self._add_laws(owners, laws, chain.tallies(chain.shares))
        # Each further depth is at most half as likely, so those left out hold two more units on average.
        self._note_lack(cluster, chain.doubt * min(2 * (chain.depth + 2), MOST_COUNTED))

    def _note_lack(self, cluster: list[int], lack: float) -> None:
        teams = {team.name for it in cluster if (team := self.blocks[it].team)}
        self.lacks |= {(key, name): lack for name in teams for key in ("busy", "queued", "jobs")}

    def _add_laws(self, owners: list[int], laws: Sequence[PoolLaw], tallies: Mapping[Tally, float]) -> None:
        for number, law in zip(owners, laws, strict=True):
            self._copies.setdefault(number, []).append((_fixed(law), 1))
        self.add_tallies(tallies, owners)

    def _is_deep_enough(self, pools: tuple[BlockSpec, ...]) -> bool:
        chain = solved_chain(pools, *self._limits)
        return chain is not None and chain.doubt < _DEEP_ENOUGH

    def with_samples(self, sample: Sample) -> "Sharing":
        """One batch, which has all that is solved in common with the others."""
        batch = copy(self)
        batch.sampled, batch.tallies, batch._copies = {}, copy(self.tallies), dict(self._copies)
        for pools, owners in self.unsolved:
            states = sample(pools, owners[0])
            batch.doubt += states.doubt
            batch.sampled |= dict.fromkeys(owners, states.one_cycle)
            axis = Axis(states.shares) if len(owners) > 1 else None
            batch._add_laws(owners, [states.law(pool, axis) for pool in range(len(owners))], states.tallies)
        return batch

    def _chain(self, pools: tuple[BlockSpec, ...]) -> SolvedChain:
        if (chain := solved_chain(pools, *self._limits)) is None:
            raise OutOfReachError
        self.doubt += chain.doubt
        self.states += len(chain.states)
        return chain

    def _alone(self, spec: BlockSpec) -> tuple[Law, Mapping[Tally, float]]:
        if are_independent(spec):
            units = IndependentUnits(spec)
            self._cycles += units.cycles.values()
            self._tests |= units.tests
            return units.law, units.tallies
        if (
            spec.size == 1
            and spec.time_reserve
            and len(modes_of(spec)) == 1
            and not (spec.shared_setting or spec.overhaul)
        ):
            return _fixed(_one_mode(spec)), _renewal_tallies(spec)
        if not spec.proof_test:
            chain = self._chain((spec,))
            return _fixed(_by_itself(chain)), chain.tallies(chain.shares)
        if spec.time_reserve:
            raise OutOfReachError
        self._cycles.append(cycle := cycle_of(spec))
        self._tests.update(cycle.tests)
        return partial(_in_cycle, cycle), cycle.tallies()

    def add_tallies(self, tallies: Mapping[Tally, float], owners: Sequence[int], copies: int = 1) -> None:
        for (name, subject), value in tallies.items():
            is_of_pool = isinstance(subject, tuple) and isinstance(subject[0], int)
            self.tallies[
                name,
                (owners[subject[0]], subject[1]) if is_of_pool and isinstance(subject, tuple) else subject,
            ] += copies * value

    def calendar(self) -> Calendar | None:
        hidden = (
            spec.copies * count * it.life.rate
            for spec in self.blocks.values()
            for unit, count in spec.units
            for it in unit.modes
            if it.hidden
        )
        return calendar_of(self._cycles, self._tests, sum(hidden)) if self._cycles else None

    def leaf(self, number: int, calendar: Calendar | None, time: Axis | None) -> Leaf:
        """Without a window, planned work has one copy at a time. The first stands for it."""
        spec = self.blocks[number]
        pace = self._paces[number] + spec.needed * max(
            unit.life.rate if unit.life else 0.0 for unit, _ in spec.units
        )
        is_together = bool(spec.maintenance and spec.maintenance.window is not None)
        parts: list[Leaf] = []
        for law, copies in self._copies[number]:
            own = law(calendar, time)
            if spec.maintenance and (is_together or not parts):
                worked_on = copies if is_together else 1
                parts.append(repeated(own.leaf(spec, pace, self.work, self._out[number]), worked_on))
                copies -= worked_on
            parts += [repeated(own.leaf(spec, pace), copies)] if copies else []
        parts += [
            repeated(law(calendar, time).leaf(it, 0.0), spec.copies) for it, law in self._causes[number]
        ]
        return reduce(in_series, parts)


def _listed(spec: BlockSpec, unit: int) -> int:
    return int(np.searchsorted(np.cumsum([count for _, count in spec.units]), unit, side="right"))


def _fixed(law: PoolLaw) -> Law:
    return lambda calendar, time: law


def _lumped(spec: BlockSpec, copies: int) -> tuple[BlockSpec, int]:
    """Copies without spares are one pool, whose units need only be counted."""
    if spec.spares or spec.crews or spec.stops_when_down or spec.maintenance or spec.replacement_time:
        return spec, copies
    return replace(
        spec, units=tuple((unit, count * copies) for unit, count in spec.units), needed=spec.needed * copies
    ), 1


def _by_itself(chain: SolvedChain) -> PoolLaw:
    """Of a chain of one pool, with its time reserve."""
    spec = chain.rules.specs[0]
    if not spec.time_reserve:
        return chain.law(0, None)
    if spec.maintenance:
        raise OutOfReachError
    by_state = chain.rows(0)
    rows, down = by_state @ chain.shares, by_state[FAILS] > 0
    try:
        (rows[WORKS], rows[FAILS]), rows[OUTAGES], counted = through_chain(
            chain.chain, chain.shares, down, spec.time_reserve
        )
    except LimitError:
        raise OutOfReachError from None
    rows[FIRST_PHASE:] = by_state[FIRST_PHASE:, down] @ counted
    return PoolLaw(Tensor(rows))


def _one_mode(spec: BlockSpec) -> PoolLaw:
    """One unit with one mode and a time reserve is a plain block, whatever its laws."""
    (mode,) = modes_of(spec)
    state = block.steady_state(
        BlockSpec(((Unit(mode.life, mode.repair), 1),), time_reserve=spec.time_reserve)
    )
    assert not isinstance(state, Missing)
    return PoolLaw(Leaf.of(state).figures)


def _renewal_tallies(spec: BlockSpec) -> Mapping[Tally, float]:
    return IndependentUnits(replace(spec, time_reserve=0.0)).tallies


def _in_cycle(cycle: Cycle, calendar: Calendar | None, time: Axis | None) -> PoolLaw:
    assert calendar and time

    def tensor(out: int | None) -> Tensor:
        return Tensor(cycle.at(cycle.census.rows(0, out), calendar), (time,))

    return PoolLaw(tensor(None), {kind: tensor(kind) for kind in kinds_out(cycle.census.rules.specs[0])})
