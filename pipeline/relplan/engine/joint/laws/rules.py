"""The moves of pools that share teams and shelves, or have failure modes, when every law is exponential.

A job is a failed unit: its pool, its kind and its mode. Jobs in a queue keep their order.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from relplan.engine.block.rules import automatic_chance, first_listed
from relplan.engine.pools import has_breaks, is_hot, kinds_of
from relplan.engine.spec import BlockSpec, Mode, Shelf, Team

Job = tuple[int, int, int]
_Good = tuple[tuple[int, ...], tuple[int, ...]]
TRAVELLING, MENDING, HIDDEN, HIDDEN_AT_WORK, HIDDEN_WAITING, LOST = range(6)
"""Where a failed unit is, outside the queues. One that mends needs no crew, or has one for certain."""
ORDER = -1
"""In place of a pool: an entry in a shelf's queue that is the order of another shelf."""


class State(NamedTuple):
    pools: tuple[_Good, ...]
    """The good units of each kind at work, and waiting."""
    away: tuple[tuple[Job, int], ...]
    queues: tuple[tuple[Job, ...], ...]
    """For each team; those that its crews have come first."""
    shelves: tuple[tuple[int, int, tuple[Job, ...]], ...]
    """On hand, on the way, and the backorders."""

    @property
    def depth(self) -> int:
        """How many units are failed."""
        waiting = sum(job[0] != ORDER for *_, backorders in self.shelves for job in backorders)
        return len(self.away) + sum(map(len, self.queues)) + waiting


class _Draft:
    """A state while a move changes it."""

    __slots__ = ("away", "pools", "queues", "shelves")

    def __init__(self, state: State) -> None:
        self.pools, self.away = list(state.pools), list(state.away)
        self.queues, self.shelves = list(state.queues), list(state.shelves)


class JointRules:
    def __init__(self, pools: Sequence[BlockSpec]) -> None:
        self.specs, self.kinds = pools, [kinds_of(spec) for spec in pools]
        self.modes = [[kind.unit.all_modes for kind in kinds] for kinds in self.kinds]
        served: list[Team | int | None] = [
            spec.team or (number if spec.crews or spec.replacement_time else None)
            for number, spec in enumerate(pools)
        ]
        self.teams = list(dict.fromkeys(it for it in served if it is not None))
        """A number stands for that pool's own crews."""
        self.team_of = [None if it is None else self.teams.index(it) for it in served]
        lines = (kind.unit.shelf.line for kinds in self.kinds for kind in kinds if kind.unit.shelf)
        self.shelves = list(dict.fromkeys(shelf for line in lines for shelf in line))
        self._shelf_numbers = {shelf: number for number, shelf in enumerate(self.shelves)}
        self._takeovers = [
            [it for it in zip(automatic_chance(spec), (True, False), strict=True) if it[0]] for spec in pools
        ]
        self._has_roles = [not is_hot(it) or it.coverage < 1 or has_breaks(it) for it in pools]
        self._shifts = cache(self._shifted)

    def new(self) -> State:
        pools = (
            self._in_order(pool, [kind.number for kind in kinds]) for pool, kinds in enumerate(self.kinds)
        )
        return State(
            tuple(pools), (), ((),) * len(self.teams), tuple((it.stock, 0, ()) for it in self.shelves)
        )

    def mode(self, job: Job) -> Mode:
        return self.modes[job[0]][job[1]][job[2]]

    def failures(self, state: State) -> Iterator[tuple[Job, bool, float]]:
        """Each job that can arise, whether from a unit at work, and its rate."""
        for pool, (spec, (working, waiting)) in enumerate(zip(self.specs, state.pools, strict=True)):
            if spec.stops_when_down and sum(working) < spec.needed:
                continue
            for kind, modes in enumerate(self.modes[pool]):
                counts = (True, working[kind]), (False, waiting[kind] * spec.load_factor)
                for at_work, count in counts:
                    for number, mode in enumerate(modes if count else ()):
                        yield (pool, kind, number), at_work, count * mode.life.rate

    def after_failures(self, state: State) -> Iterator[tuple[State, float]]:
        for job, at_work, rate in self.failures(state):
            is_called = at_work and not self.mode(job).hidden
            for chance, is_automatic in self._takeovers[job[0]] if is_called else [(1.0, True)]:
                draft = _Draft(state)
                self._fail(draft, job, at_work, is_automatic)
                yield self._settled(draft), rate * chance

    def after_progress(self, state: State) -> Iterator[tuple[State, float]]:
        """The moves that bring no further failure."""
        for place, (job, phase) in enumerate(state.away):
            team = self.specs[job[0]].team
            if phase == TRAVELLING and team:
                draft = _Draft(state)
                del draft.away[place]
                self._join_queue(draft, job)
                yield self._settled(draft), team.response_time.rate
            elif phase == MENDING:
                yield from self._repairs(
                    state._replace(away=state.away[:place] + state.away[place + 1 :]), job
                )
        for team_number, queue in enumerate(state.queues):
            repairing, replacing = self.crews_at_work(state, team_number)
            for place, job in enumerate(queue[:repairing]):
                queues = (
                    *state.queues[:team_number],
                    queue[:place] + queue[place + 1 :],
                    *state.queues[team_number + 1 :],
                )
                yield from self._repairs(state._replace(queues=queues), job)
            if replacing and isinstance(pool := self.teams[team_number], int):
                self._call_spare(draft := _Draft(state), pool)
                yield self._settled(draft), replacing / (self.specs[pool].replacement_time or 0.0)
        for number, (on_hand, on_the_way, backorders) in enumerate(state.shelves):
            if on_the_way:
                draft = _Draft(state)
                draft.shelves[number] = on_hand, on_the_way - 1, backorders
                self._receive(draft, number)
                yield self._settled(draft), on_the_way * self.shelves[number].lead_time.rate

    def after_test(self, state: State, kinds: Sequence[int]) -> list[tuple[State, float]]:
        """Of these kinds in the first pool, each with its chance."""
        found = next((it for it in state.away if it[0][1] in kinds and HIDDEN <= it[1] < LOST), None)
        if found is None:
            return [(state, 1.0)]
        outcomes = []
        for chance, is_automatic in self._takeovers[0] if found[1] == HIDDEN_AT_WORK else [(1.0, False)]:
            draft = _Draft(state)
            draft.away.remove(found)
            self._report(draft, found[0])
            if is_automatic:
                self._call_spare(draft, 0)
            outcomes += [
                (it, chance * further) for it, further in self.after_test(self._settled(draft), kinds)
            ]
        return outcomes

    def crews_at_work(self, state: State, team: int) -> tuple[int, int]:
        """Those that repair, and those that put a spare in, which comes first."""
        served = self.teams[team]
        if isinstance(served, Team):
            return min(served.crews, len(state.queues[team])), 0
        spec, replacing = self.specs[served], 0
        crews = spec.crews or spec.size
        if spec.replacement_time:
            spares = sum(state.pools[served][1]) + sum(
                it[0][0] == served and it[1] == HIDDEN_WAITING for it in state.away
            )
            replacing = min(crews, self._vacant(state, served), spares)
        return min(crews - replacing, len(state.queues[team])), replacing

    def _vacant(self, state: State | _Draft, pool: int) -> int:
        held = sum(job[0] == pool and phase == HIDDEN_AT_WORK for job, phase in state.away)
        return self.specs[pool].needed - int(sum(state.pools[pool][0])) - held

    def _in_order(self, pool: int, good: Sequence[int]) -> _Good:
        working = first_listed(self.specs[pool].needed, list(good))
        return tuple(working), tuple(all_ - own for all_, own in zip(good, working, strict=True))

    def _shift(self, draft: _Draft, pool: int, kind: int, at_work: int, at_rest: int) -> None:
        draft.pools[pool] = self._shifts(draft.pools[pool], pool, kind, at_work, at_rest)

    def _shifted(self, good: _Good, pool: int, kind: int, at_work: int, at_rest: int) -> _Good:
        working, waiting = map(list, good)
        working[kind] += at_work
        waiting[kind] += at_rest
        if self._has_roles[pool]:
            return tuple(working), tuple(waiting)
        return self._in_order(pool, [one + other for one, other in zip(working, waiting, strict=True)])

    def _fail(self, draft: _Draft, job: Job, at_work: bool, is_automatic: bool) -> None:
        pool, kind, _ = job
        self._shift(draft, pool, kind, -at_work, at_work - 1)
        if not self.mode(job).hidden:
            self._report(draft, job)
        elif is_hot(self.specs[pool]):
            draft.away.append((job, HIDDEN))
        else:
            draft.away.append((job, HIDDEN_AT_WORK if at_work else HIDDEN_WAITING))
            return
        if at_work and is_automatic and self._has_roles[pool]:
            self._call_spare(draft, pool)

    def _call_spare(self, draft: _Draft, pool: int) -> None:
        """The kind listed first goes in. One with a hidden fault fails when called; the next is tried."""
        for kind, waiting in enumerate(draft.pools[pool][1]):
            if waiting:
                self._shift(draft, pool, kind, 1, -1)
                return
            for entry in [it for it in draft.away if it[0][:2] == (pool, kind) and it[1] == HIDDEN_WAITING]:
                draft.away.remove(entry)
                self._report(draft, entry[0])

    def _report(self, draft: _Draft, job: Job) -> None:
        mode, shelf = self.mode(job), self.kinds[job[0]][job[1]].unit.shelf
        if mode.transient or mode.repair is None:
            draft.away.append((job, MENDING if mode.repair else LOST))
        elif shelf:
            self._demand(draft, shelf, job)
        else:
            self._supply(draft, job)

    def _demand(self, draft: _Draft, shelf: Shelf, job: Job) -> None:
        number = self._shelf_numbers[shelf]
        on_hand, on_the_way, backorders = draft.shelves[number]
        draft.shelves[number] = (
            (on_hand - 1, on_the_way, backorders) if on_hand else (0, on_the_way, (*backorders, job))
        )
        if on_hand:
            self._supply(draft, job)
        if shelf.supplier:
            self._demand(draft, shelf.supplier, (ORDER, number, 0))
        else:
            self._supply(draft, (ORDER, number, 0))

    def _supply(self, draft: _Draft, job: Job) -> None:
        """A part is there for this job or order."""
        if job[0] != ORDER:
            team = self.specs[job[0]].team
            if team and team.response_time.mean:
                draft.away.append((job, TRAVELLING))
            else:
                self._join_queue(draft, job)
        elif self.shelves[job[1]].lead_time.mean:
            on_hand, on_the_way, backorders = draft.shelves[job[1]]
            draft.shelves[job[1]] = on_hand, on_the_way + 1, backorders
        else:
            self._receive(draft, job[1])

    def _receive(self, draft: _Draft, number: int) -> None:
        on_hand, on_the_way, backorders = draft.shelves[number]
        draft.shelves[number] = on_hand + (not backorders), on_the_way, backorders[1:]
        if backorders:
            self._supply(draft, backorders[0])

    def _join_queue(self, draft: _Draft, job: Job) -> None:
        if (team := self.team_of[job[0]]) is None:
            draft.away.append((job, MENDING))
        else:
            draft.queues[team] += (job,)

    def _repairs(self, state: State, job: Job) -> Iterator[tuple[State, float]]:
        """`state` is without the job."""
        (pool, kind, _), repair = job, self.mode(job).repair
        assert repair
        vacant, reverts = self._vacant(state, pool), self.kinds[pool][kind].is_preferred
        for chance, goes_in in self._takeovers[pool] if vacant and not reverts else [(1.0, reverts)]:
            draft = _Draft(state)
            if reverts and not vacant:
                self._stand_down(draft, pool)
            self._shift(draft, pool, kind, goes_in, not goes_in)
            yield self._settled(draft), chance * repair.rate

    def _stand_down(self, draft: _Draft, pool: int) -> None:
        """The last-listed unit at work goes back to waiting, with any hidden fault that it has."""
        held = [it for it in draft.away if it[0][0] == pool and it[1] == HIDDEN_AT_WORK]
        last = max(
            [kind for kind, count in enumerate(draft.pools[pool][0]) if count] + [job[1] for job, _ in held]
        )
        if draft.pools[pool][0][last]:
            self._shift(draft, pool, last, -1, 1)
        else:
            entry = max(held)
            draft.away[draft.away.index(entry)] = entry[0], HIDDEN_WAITING

    def _settled(self, draft: _Draft) -> State:
        """Among jobs that have a crew, and cannot lose it, the order does not matter."""
        queues = []
        for served, queue in zip(self.teams, draft.queues, strict=True):
            if isinstance(served, Team):
                crews = served.crews
            else:
                crews = 0 if self.specs[served].replacement_time else self.specs[served].crews or 0
            queues.append((*sorted(queue[:crews]), *queue[crews:]) if crews > 1 else queue)
        return State(tuple(draft.pools), tuple(sorted(draft.away)), tuple(queues), tuple(draft.shelves))
