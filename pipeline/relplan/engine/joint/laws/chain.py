"""The chain of some pools, followed to as many failed units at once as can matter."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from relplan.engine.basis import LimitError
from relplan.engine.block.markov.chains import Chain
from relplan.engine.block.markov.sparse import sparse_time_shares
from relplan.engine.joint.laws.leaf import OutOfReachError, PoolLaw, rows_by_state
from relplan.engine.joint.laws.rules import MENDING, ORDER, TRAVELLING, JointRules, State
from relplan.engine.joint.tensor import Axis, Tensor
from relplan.engine.pools import PHASES, Tally, is_hot, kinds_of, modes_of
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec

MAX_STATES, MAX_POOLS = 45_000, 40
_MOVES_A_STATE, _TINY = 14, 1e-280
_LEAST_FALL = 0.5
"""States beyond the edge are bounded by those on it only if each depth is at most this share of the last."""


def is_markov(spec: BlockSpec) -> bool:
    laws = [law for mode in modes_of(spec) for law in (mode.life, mode.repair) if law]
    laws += [shelf.lead_time for unit, _ in spec.units if unit.shelf for shelf in unit.shelf.line]
    laws += [spec.team.response_time] if spec.team else []
    is_rated = all(unit.life and unit.life.mean for unit, _ in spec.units)
    return (
        is_rated and not spec.overhaul and all(law.is_exponential or law.mean in (0, np.inf) for law in laws)
    )


class JointChain:
    """It grows by one depth at a time. No unit fails in a state on its edge."""

    def __init__(self, pools: Sequence[BlockSpec], most_states: int = MAX_STATES) -> None:
        if len(pools) > MAX_POOLS or not all(map(is_markov, pools)):
            raise OutOfReachError
        self.rules, self._most_states = JointRules(pools), most_states
        if len(pools) * math.prod(shelf.stock + 1 for shelf in self.rules.shelves) > 4 * most_states:
            raise OutOfReachError
        self.states = [self.rules.new()]
        self._numbers = {self.states[0]: 0}
        self._moves: list[tuple[int, int, float]] = []
        self._edge, self._counts = [0], [1]
        self._followed = 0

    def number(self, state: State) -> int:
        if (number := self._numbers.setdefault(state, len(self.states))) == len(self.states):
            if number >= self._most_states or len(self._moves) > _MOVES_A_STATE * self._most_states:
                del self._numbers[state]
                raise OutOfReachError
            self.states.append(state)
        return number

    @property
    def is_whole(self) -> bool:
        return not self._edge and self._followed == len(self.states)

    def deepen(self) -> None:
        """Raises OutOfReachError, after which it is of no use."""
        depth, edge, self._edge = len(self._counts), self._edge, []
        for source in edge:
            self._add(source, self.rules.after_failures(self.states[source]))
        self._followed = max(self._followed, 1)
        while self._followed < len(self.states):
            source, state = self._followed, self.states[self._followed]
            self._followed += 1
            self._add(source, self.rules.after_progress(state))
            if state.depth < depth:
                self._add(source, self.rules.after_failures(state))
            elif next(self.rules.failures(state), None):
                self._edge.append(source)
        self._counts.append(len(self.states))

    def whole(self) -> "JointChain":
        while not self.is_whole:
            if self.would_overflow:
                raise OutOfReachError
            self.deepen()
        return self

    @property
    def would_overflow(self) -> bool:
        """Whether the next depth is likely to pass the limit."""
        if len(self._counts) < 3:
            return False
        *_, first, second, third = self._counts
        return third + (third - second) ** 2 / max(second - first, 1) / 2 > self._most_states

    def _add(self, source: int, moves: Iterable[tuple[State, float]]) -> None:
        self._moves += [
            (source, target, rate)
            for state, rate in moves
            if rate and (target := self.number(state)) != source
        ]

    def chain(self) -> Chain:
        sources, targets, rates = np.array(self._moves, dtype=float).reshape(-1, 3).T
        return Chain(sources.astype(np.intp), targets.astype(np.intp), rates, np.zeros(len(self.states)))

    def solved(self) -> "SolvedChain":
        chain = self.chain()
        try:
            shares = sparse_time_shares(chain)
        except LimitError:
            raise OutOfReachError from None
        doubt = 0.0
        if self._edge:
            by_depth = np.bincount([it.depth for it in self.states], shares)
            doubt = 2 * float(by_depth[-1]) if by_depth[-1] <= _LEAST_FALL * by_depth[-2] else 1.0
        return SolvedChain(self.rules, list(self.states), chain, shares, doubt)


class Census:
    """What holds in each of some states."""

    def __init__(self, rules: JointRules, states: Sequence[State]) -> None:
        self.rules, self.states = rules, states

    @cached_property
    def _counts(self) -> tuple[Floats, dict[Tally, Floats]]:
        rules, size = self.rules, len(self.states)
        phases = np.zeros((len(rules.specs), len(PHASES), size))
        tallies: dict[Tally, Floats] = defaultdict(lambda: np.zeros(size))
        for number, state in enumerate(self.states):
            jobs = [(job, {TRAVELLING: 1, MENDING: 3}.get(phase, -1)) for job, phase in state.away]
            for team, queue in enumerate(state.queues):
                repairing = rules.crews_at_work(state, team)[0]
                jobs += [(job, 3 if place < repairing else 2) for place, job in enumerate(queue)]
            for shelf, (_, _, backorders) in zip(rules.shelves, state.shelves, strict=True):
                jobs += [(job, 0) for job in backorders if job[0] != ORDER]
                tallies["backorders", (shelf.store, shelf.part)][number] = len(backorders)
            for job, phase in jobs:
                mode, team_of_job = rules.mode(job), rules.specs[job[0]].team
                tallies["failed", (job[0], mode.name)][number] += 1
                phases[job[0], phase, number] += phase >= 0
                if phase == 3 and mode.repair and not mode.transient:
                    tallies["repairs", (job[0], rules.kinds[job[0]][job[1]].listed)][number] += (
                        mode.repair.rate
                    )
                if phase > 1 and team_of_job and mode.repair and not mode.transient:
                    tallies["busy" if phase == 3 else "queued", team_of_job.name][number] += 1
                    tallies["jobs", team_of_job.name][number] += mode.repair.rate * (phase == 3)
            for job, _, rate in rules.failures(state) if rules.shelves else ():
                first = rules.kinds[job[0]][job[1]].unit.shelf
                for shelf in first.line if first and not rules.mode(job).transient else ():
                    tallies["demand", (shelf.store, shelf.part)][number] += rate
                    tallies["filled", (shelf.store, shelf.part)][number] += rate * bool(
                        state.shelves[rules.shelves.index(shelf)][0]
                    )
        return phases / np.maximum(phases.sum(axis=1, keepdims=True), 1), dict(tallies)

    def tallies(self, shares: Floats) -> dict[Tally, float]:
        """Those of a pool go by its number."""
        return {key: float(shares @ by_state) for key, by_state in self._counts[1].items()}

    def good_units(self, pool: int) -> tuple[Floats, Floats]:
        """Those at work and those that wait, with a row for each listed kind."""
        spec, kinds = self.rules.specs[pool], self.rules.kinds[pool]
        by_listed = np.array(
            [[kind.listed == listed for kind in kinds] for listed in range(len(spec.units))], float
        )
        working, waiting = by_listed @ np.array([state.pools[pool] for state in self.states]).transpose(
            1, 2, 0
        )
        return working, waiting

    def rows(self, pool: int, out: int | None = None) -> Floats:
        spec = self.rules.specs[pool]
        phases = self._counts[0][pool] * spec.shares_logistics
        return rows_by_state(spec, *self.good_units(pool), failure_rates(spec), phases, out)


def kinds_out(spec: BlockSpec) -> range:
    """The listed kinds that planned work takes out."""
    if spec.maintenance and (spec.coverage < 1 or not (is_hot(spec) or len(kinds_of(spec)) == 1)):
        raise OutOfReachError
    return range(len(spec.units) if spec.maintenance else 0)


class SolvedChain(Census):
    """`doubt` is the most that the states beyond the edge are taken to add to any chance."""

    def __init__(
        self, rules: JointRules, states: Sequence[State], chain: Chain, shares: Floats, doubt: float
    ) -> None:
        super().__init__(rules, states)
        self.chain, self.shares, self.doubt = chain, shares, doubt
        self.is_deepest = False
        self._by_case: dict[tuple[int, int | None], Floats] = {}

    @cached_property
    def depth(self) -> int:
        return max(it.depth for it in self.states)

    @cached_property
    def _cases(self) -> NDArray[np.intp]:
        numbers: dict[object, int] = {}
        return np.array([numbers.setdefault(it.pools, len(numbers)) for it in self.states])

    @cached_property
    def case_shares(self) -> Floats:
        """States with the same good units are one case: no structure tells them apart."""
        return np.asarray(np.bincount(self._cases, self.shares), float)

    def law(self, pool: int, axis: Axis | None) -> PoolLaw:
        """Over the axis of its cases; without one, in the long run."""

        def tensor(out: int | None) -> Tensor:
            if not axis:
                return Tensor(self.rows(pool, out) @ self.shares)
            if (pool, out) not in self._by_case:
                # A case too rare for a float is still a case, in which each block works or fails.
                weights = np.maximum(self.shares, _TINY)
                sums = np.array([np.bincount(self._cases, it) for it in self.rows(pool, out) * weights])
                self._by_case[pool, out] = sums / np.bincount(self._cases, weights)
            return Tensor(self._by_case[pool, out], (axis,))

        return PoolLaw(tensor(None), {kind: tensor(kind) for kind in kinds_out(self.rules.specs[pool])})


@lru_cache(maxsize=64)
def _depths_solved(pools: tuple[BlockSpec, ...], most_states: int) -> list[tuple[float, SolvedChain | None]]:
    """Filled by `solved_chain`: each answer so far, with the doubt from which on a shallower one serves."""
    return []


def solved_chain(pools: tuple[BlockSpec, ...], most_doubt: float, most_states: int) -> SolvedChain | None:
    """As deep as it takes to reach that doubt, or as the limit allows. None if that is too shallow."""
    known = _depths_solved(pools, most_states)
    for shallower, found in known:
        if most_doubt < shallower and (not found or found.is_deepest or found.doubt <= most_doubt):
            return found
    found, shallower = None, math.inf
    try:
        chain = JointChain(pools, most_states)
        while not (chain.is_whole or chain.would_overflow):
            before = len(chain.states)
            while len(chain.states) < max(2 * before, 30) and not (chain.is_whole or chain.would_overflow):
                chain.deepen()
            deeper = chain.solved()
            found, shallower = deeper, min(shallower, found.doubt if found else math.inf)
            if found.doubt <= most_doubt:
                break
    except OutOfReachError:
        pass
    if found:
        found.is_deepest = found.doubt > most_doubt
    known.append((shallower, found))
    return found


def failure_rates(spec: BlockSpec) -> Floats:
    """For each listed kind: of the modes that are noticed, and of those that are hidden."""
    return np.array(
        [
            [sum(it.life.rate for it in unit.all_modes if it.hidden == hidden) for hidden in (False, True)]
            for unit, _ in spec.units
        ],
        dtype=float,
    )
