"""The block rules for hot units of several kinds.

Crews repair in order of failure. The kinds listed first start at work, and a vacancy takes a waiting
unit of the kind listed first. After (failed, vacant) a state holds the failed units of each kind; then,
only where they matter, the working units of each kind and the kinds in the repair queue.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relplan.engine.basis import LimitError
from relplan.engine.block import rules
from relplan.engine.block.markov import Chain, State
from relplan.engine.block.results import approximate
from relplan.engine.block.spec import BlockSpec
from relplan.engine.block.states import BlockRules, Census
from relplan.engine.probability import Probability

MAX_MIXED_STATES = 10_000
MOST_ORDERED_STATES = 700
"""Past this many states the order of the repair queue is no longer followed."""

SHARED_CREWS = approximate("The crews are taken to share their time equally among the failed units.")


class _Units(NamedTuple):
    failed: list[int]
    working: list[int]
    waiting: list[int]
    queue: State


class MixedRules(BlockRules):
    def __init__(self, spec: BlockSpec, takeover: Probability | None = None) -> None:
        super().__init__(spec, takeover)
        self.counts = [count for _, count in spec.units]
        # Which units hold the positions matters only if a takeover can go wrong or be noticed.
        self.has_roles = self.takeover.complement > 0 or rules.switchover_counts(spec)
        self.has_queue = not rules.has_ample_crews(spec) and any(self.repair_rates)
        self.most_states = MOST_ORDERED_STATES if self.has_queue else MAX_MIXED_STATES

    def chain(self, most_vacant: int, most_surplus: int) -> tuple[list[State], Chain]:
        try:
            return super().chain(most_vacant, most_surplus)
        except LimitError:
            if not self._forget_order():
                raise
        return super().chain(most_vacant, most_surplus)

    def chain_until_down(self) -> Chain:
        try:
            return super().chain_until_down()
        except LimitError:
            if not self._forget_order():
                raise
        return super().chain_until_down()

    def _forget_order(self) -> bool:
        """Falls back on shared crews; false if the order was not being followed."""
        if not self.has_queue:
            return False
        self.has_queue, self.most_states, self.basis = False, MAX_MIXED_STATES, SHARED_CREWS
        return True

    def new(self) -> State:
        return self._state([0] * len(self.counts), rules.first_listed(self.spec.needed, self.counts), ())

    def moves(self, state: State) -> Iterator[tuple[State, float]]:
        vacant, (at_once, missed), units = state[1], self.takeover, self._units(state)
        failed, working, waiting, queue = units
        spare = next((kind for kind, count in enumerate(waiting) if count), None)
        replacing, repairing = self._crews_at_work(vacant, units)
        if replacing and spare is not None:
            yield self._state(failed, _plus(working, spare, 1), queue), replacing * self.replacement_rate
        for kind, rate in enumerate(self.failure_rates):
            if failed[kind] < self.counts[kind] and not (vacant and self.spec.stops_when_down):
                more, left, longer = _plus(failed, kind, 1), _plus(working, kind, -1), (*queue, kind)
                in_service = working[kind] * rate
                yield self._state(more, working, longer), waiting[kind] * rate
                if spare is not None:
                    yield self._state(more, _plus(left, spare, 1), longer), in_service * at_once
                yield self._state(more, left, longer), in_service * (1 if spare is None else missed)
        for kind, crews, shorter in self._repairs(repairing, queue):
            fewer, repaired = _plus(failed, kind, -1), crews * self.repair_rates[kind]
            if vacant:
                yield self._state(fewer, _plus(working, kind, 1), shorter), repaired * at_once
            yield self._state(fewer, working, shorter), repaired * (missed if vacant else 1)

    def census(self, states: list[State]) -> Census:
        units = [self._units(state) for state in states]
        crews = [self._crews_at_work(state[1], each) for state, each in zip(states, units, strict=True)]
        return Census(
            np.array([state[1] for state in states], dtype=float),
            np.array([replacing for replacing, _ in crews], dtype=float),
            np.array([each.failed for each in units], dtype=float),
            np.array([repairing for _, repairing in crews], dtype=float),
            np.array([each.working for each in units], dtype=float),
        )

    def _crews_at_work(self, vacant: int, units: _Units) -> tuple[int, list[float]]:
        """How many replace, and how many repair each kind."""
        replacing = min(self.crews, vacant, sum(units.waiting))
        free = self.crews - replacing
        if self.has_queue:
            return replacing, [units.queue[:free].count(kind) for kind in range(len(self.counts))]
        share = min(free / max(sum(units.failed), 1), 1.0)
        return replacing, [share * count for count in units.failed]

    def _repairs(self, repairing: list[float], queue: State) -> Iterator[tuple[int, float, State]]:
        """Each repair that can end: its kind, the crews on it and the queue that it leaves."""
        if not self.has_queue:
            return ((kind, crews, queue) for kind, crews in enumerate(repairing) if crews)
        served = queue[: round(sum(repairing))]
        return ((kind, 1, queue[:place] + queue[place + 1 :]) for place, kind in enumerate(served))

    def _units(self, state: State) -> _Units:
        kinds = len(self.counts)
        failed, rest = list(state[2 : 2 + kinds]), state[2 + kinds :]
        good = [count - lost for count, lost in zip(self.counts, failed, strict=True)]
        if self.has_roles:
            working, rest = [-held for held in rest[:kinds]], rest[kinds:]
        else:
            working = rules.first_listed(self.spec.needed, good)
        return _Units(
            failed, working, [alive - held for alive, held in zip(good, working, strict=True)], rest
        )

    def _state(self, failed: list[int], working: list[int], queue: State) -> State:
        # Working counts are negated so that the new block sorts first.
        roles = [-held for held in working] if self.has_roles else []
        if not self.has_queue:
            queue = ()
        elif self.spec.coverage == 1:
            # No repair is ever interrupted, so those under way need no order.
            queue = (*sorted(queue[: self.crews]), *queue[self.crews :])
        return (sum(failed), self.spec.needed - sum(working), *failed, *roles, *queue)


def _plus(counts: list[int], kind: int, change: int) -> list[int]:
    changed = counts.copy()
    changed[kind] += change
    return changed
