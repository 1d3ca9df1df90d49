"""A team whose units all run and fail by themselves, followed job by job: ten times quicker than by events.

First come, first served, a job's end is known once it reaches the crews (Kiefer and Wolfowitz, 1955).
"""

from collections.abc import Collection, Mapping
from functools import cache
from heapq import heapify, heapreplace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from relplan.engine.pools import Tally, has_breaks, is_hot, modes_of
from relplan.engine.probability import Floats
from relplan.engine.simulation.outages import Integers, Outages, Spells, on_time_line, overlap_of, union_of
from relplan.engine.simulation.sampling import Sampler
from relplan.engine.spec import BlockSpec


class TeamHistory(NamedTuple):
    outages: dict[int, Outages]
    tallies: dict[Tally, Floats]
    """For each run, by the hour."""
    luck: dict[int, Floats]
    """For each block without spares, by run: its hours of travel and repair, and its failures,
    an hour, beyond what its hours at work should bring. The mean of each is exactly nothing.
    """


def is_plain_queue(cluster: Collection[BlockSpec]) -> bool:
    """Of blocks that teams and shelves hold together."""
    return all(
        spec.team
        and not (
            spec.proof_test or spec.maintenance or spec.overhaul or spec.stops_when_down or spec.time_reserve
        )
        and not (spec.spares and (spec.common_cause or spec.replacement_time or spec.coverage < 1))
        and is_hot(spec)
        and not has_breaks(spec)
        and all(unit.life and not (unit.shelf or unit.modes) for unit, _ in spec.units)
        and all(it.life.is_exponential and it.life.mean and it.repair for it in modes_of(spec))
        for spec in cluster
    )


def team_history(
    blocks: Mapping[int, BlockSpec], runs: int, sampler: Sampler, warm_up: float, lead: float
) -> TeamHistory:
    """The blocks must be a plain queue. Luck is counted after the `lead`."""
    specs, horizon = list(blocks.values()), sampler.horizon
    team = specs[0].team
    assert team
    modes = [
        unit.all_modes[0]
        for spec in specs
        for _ in range(spec.copies)
        for unit, count in spec.units
        for _ in range(count)
    ]
    stream = cache(sampler.stream)
    lives, repairs = [stream(it.life) for it in modes], [stream(it.repair) for it in modes if it.repair]
    travels = sampler.stream(team.response_time) if team.response_time.mean else repeat(0.0)

    def jobs_of_run() -> Floats:
        """Rows of the unit and the times at which it fails, reaches the crews, gets one and is back."""
        failures = [next(life) - warm_up for life in lives]
        due = [(time + next(travels), unit) for unit, time in enumerate(failures)]
        free, jobs = [-warm_up] * min(team.crews, len(modes)), list[float]()
        heapify(due)
        while due[0][0] < horizon:
            arrives, unit = due[0]
            begins = free[0] if free[0] > arrives else arrives
            ends = begins + next(repairs[unit])
            jobs += unit, failures[unit], arrives, begins, ends
            failures[unit] = fails = ends + next(lives[unit])
            heapreplace(free, ends)
            heapreplace(due, (fails + next(travels), unit))
        for arrives, unit in due:
            if failures[unit] < horizon:
                jobs += unit, failures[unit], arrives, arrives, arrives + next(repairs[unit])
        return np.array(jobs).reshape(-1, 5)

    by_run = [jobs_of_run() for _ in range(runs)]
    lane = np.repeat(np.arange(runs), [len(it) for it in by_run])
    units, fails, arrives, begins, ends = np.concatenate(by_run).T
    cell = units.astype(np.int64) * runs + lane

    def by_unit(amounts: Floats) -> Floats:
        return np.bincount(cell, amounts, len(modes) * runs).reshape(-1, runs) / horizon

    def within(start: Floats, end: Floats) -> Floats:
        return by_unit(end.clip(0, horizon) - start.clip(0, horizon))

    tallies: dict[Tally, Floats] = {}
    tallies["busy", team.name] = within(begins, ends).sum(axis=0)
    tallies["queued", team.name] = within(arrives, begins).sum(axis=0)
    tallies["jobs", team.name] = by_unit((ends >= 0) * (ends < horizon) * 1.0).sum(axis=0)
    at_work = 1 - lead / horizon - within(fails.clip(lead), ends.clip(lead))
    due_failures = np.array([it.life.rate for it in modes])[:, None] * at_work
    own_hours = np.array([team.response_time.mean + it.repair.mean for it in modes if it.repair])[:, None]
    hours, counts = (
        by_unit((fails >= lead) * (arrives - fails + ends - begins)),
        by_unit((fails >= lead) * 1.0),
    )
    excess = np.array([hours - own_hours * due_failures, counts - due_failures])

    order: Integers = np.argsort(units, kind="stable")
    places = units[order].searchsorted(np.arange(len(modes) + 1))

    def outages_of(first: int, spec: BlockSpec) -> Outages:
        own = order[places[first] : places[first + spec.size]]
        spells = Spells(lane[own], fails[own].clip(0), ends[own].clip(0), 0)
        return overlap_of(spec.spares + 1, [on_time_line(spells, horizon)])

    outages, luck, first = {}, {}, 0
    for number, spec in blocks.items():
        past = first + spec.size * spec.copies
        outages[number] = union_of([outages_of(it, spec) for it in range(first, past, spec.size)])
        if not spec.spares:
            luck[number] = excess[:, first:past].sum(axis=1)
        first = past
    return TeamHistory(outages, tallies, luck)
