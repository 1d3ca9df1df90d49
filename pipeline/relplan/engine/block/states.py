"""The block rules as a Markov chain: every life and repair is exponential with its stated mean.

A state starts with (failed units, vacant positions), so that sorted states give a narrow band.
For mixed units there follow the failed and then the working units of each kind.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relplan.engine.block import rules
from relplan.engine.block.markov import Chain, State, explore
from relplan.engine.block.spec import BlockSpec
from relplan.engine.probability import Floats, Probability

Move = tuple[State | None, float]


@dataclass(frozen=True)
class Census:
    """Counts in each state of a chain. Those by kind have one column a kind."""

    vacant: Floats
    replacing: Floats
    failed: Floats
    repairing: Floats
    working: Floats


class BlockRules:
    """The moves of one block. `takeover` is the chance that a waiting unit fills a position at once."""

    def __init__(self, spec: BlockSpec, takeover: Probability | None = None) -> None:
        self.spec = spec
        self.takeover = takeover or Probability(spec.coverage, 1 - spec.coverage)
        self.counts = [count for _, count in spec.units]
        self.spares = spec.spares
        self.crews = spec.size if spec.crews is None else spec.crews
        self.failure_rates = [life.rate for life in rules.lives(spec)]
        self.repair_rates = [unit.repair.rate if unit.repair else 0.0 for unit, _ in spec.units]
        self.replacement_rate = 1 / spec.replacement_time if spec.replacement_time else 0.0
        self.mixed = len(spec.units) > 1
        # Which units hold the positions matters only if a takeover can go wrong or be noticed.
        self.has_roles = self.mixed and (self.takeover.complement > 0 or rules.switchover_counts(spec))

    def chain(self, most_vacant: int) -> tuple[list[State], Chain]:
        """The chain from new, less the states with more than so many vacant positions."""
        moves = self._mixed_moves if self.mixed else self._identical_moves
        return explore(self._new(), lambda state: (m for m in moves(state) if m[0][1] <= most_vacant))

    def chain_until_down(self) -> Chain:
        """The chain on the up states; going down is a leak."""
        moves = self._mixed_moves if self.mixed else self._identical_moves

        def while_up(state: State) -> Iterator[Move]:
            return ((None if following[1] else following, rate) for following, rate in moves(state))

        return explore(self._new(), while_up)[1]

    def census(self, states: list[State]) -> Census:
        table = np.array(states, dtype=float)
        vacant, kinds = table[:, 1], len(self.counts)
        failed = table[:, 2 : 2 + kinds] if self.mixed else table[:, :1]
        replacing = np.minimum(np.minimum(vacant, self.spares + vacant - table[:, 0]), self.crews)
        served = np.minimum(np.cumsum(failed, axis=1), (self.crews - replacing)[:, None])
        if self.has_roles:
            working = -table[:, 2 + kinds :]
        else:
            placed = np.minimum(np.cumsum(self.counts - failed, axis=1), (self.spec.needed - vacant)[:, None])
            working = np.diff(placed, axis=1, prepend=0)
        return Census(vacant, replacing, failed, np.diff(served, axis=1, prepend=0), working)

    def _new(self) -> State:
        if not self.mixed:
            return (0, 0)
        return self._state([0] * len(self.counts), _first(self.spec.needed, self.counts))

    def _identical_moves(self, state: State) -> Iterator[tuple[State, float]]:
        failed, vacant = state
        spec, (at_once, missed) = self.spec, self.takeover
        waiting = self.spares + vacant - failed
        if not (vacant and spec.stops_when_down):
            in_service = (spec.needed - vacant) * self.failure_rates[0]
            if waiting:
                in_store = waiting * spec.load_factor * self.failure_rates[0]
                yield (failed + 1, vacant), in_service * at_once + in_store
            yield (failed + 1, vacant + 1), in_service * (missed if waiting else 1)
        replacing = min(self.crews, vacant, waiting)
        repaired = min(self.crews - replacing, failed) * self.repair_rates[0]
        if vacant:
            yield (failed, vacant - 1), replacing * self.replacement_rate
            yield (failed - 1, vacant - 1), repaired * at_once
        yield (failed - 1, vacant), repaired * (missed if vacant else 1)

    def _mixed_moves(self, state: State) -> Iterator[tuple[State, float]]:
        """Crews repair the kind listed first, and a vacancy takes a waiting unit of the kind listed first."""
        vacant, kinds = state[1], len(self.counts)
        at_once, missed = self.takeover
        failed = list(state[2 : 2 + kinds])
        good = [count - lost for count, lost in zip(self.counts, failed, strict=True)]
        working = [-held for held in state[2 + kinds :]] or _first(self.spec.needed, good)
        waiting = [alive - placed for alive, placed in zip(good, working, strict=True)]
        spare = next((kind for kind in range(kinds) if waiting[kind]), None)
        replacing = min(self.crews, vacant, sum(waiting))
        repairing = _first(self.crews - replacing, failed)
        if replacing and spare is not None:
            yield self._state(failed, _plus(working, spare, 1)), replacing * self.replacement_rate
        for kind in range(kinds):
            if good[kind] and not (vacant and self.spec.stops_when_down):
                more, left = _plus(failed, kind, 1), _plus(working, kind, -1)
                in_service = working[kind] * self.failure_rates[kind]
                yield self._state(more, working), waiting[kind] * self.failure_rates[kind]
                if spare is not None:
                    yield self._state(more, _plus(left, spare, 1)), in_service * at_once
                yield self._state(more, left), in_service * (1 if spare is None else missed)
            if repairing[kind]:
                fewer, repaired = _plus(failed, kind, -1), repairing[kind] * self.repair_rates[kind]
                if vacant:
                    yield self._state(fewer, _plus(working, kind, 1)), repaired * at_once
                yield self._state(fewer, working), repaired * (missed if vacant else 1)

    def _state(self, failed: list[int], working: list[int]) -> State:
        # Working counts are negated so that the new block sorts first.
        roles = [-held for held in working] if self.has_roles else []
        return (sum(failed), self.spec.needed - sum(working), *failed, *roles)


def _first(number: int, counts: list[int]) -> list[int]:
    """How many come from each kind when `number` units are taken in the order listed."""
    taken = []
    for count in counts:
        taken.append(min(count, number))
        number -= taken[-1]
    return taken


def _plus(counts: list[int], kind: int, change: int) -> list[int]:
    changed = counts.copy()
    changed[kind] += change
    return changed
