"""What the runs add up to."""

from dataclasses import dataclass

import numpy as np

from relplan.engine.probability import BOUND_TOLERANCE, Floats
from relplan.engine.simulation.confidence import RARE_TAIL, TAIL, Estimate, proportion, total
from relplan.engine.simulation.outages import SLACK, STRIDE, TICKS, Outages

FEWEST_AMOUNTS = 30
"""Fewer runs than this are each cut into stretches, to have so many amounts to take a variance from."""


@dataclass(frozen=True)
class Simulation:
    """All figures are means over the horizon."""

    horizon: float
    events: int
    outages: int
    unavailability: Estimate
    failure_frequency: Estimate
    within_chance: dict[str, Estimate]
    """The 99.9% intervals of those two, by their names."""
    downtime: Floats
    """Hours down in each run."""
    outage_counts: Floats
    first_outage: Floats
    """When each run first went down; infinite if it never did."""

    def survival(self, time: float, tail: float = TAIL) -> Estimate:
        """The chance of no outage before `time`, which is at most the horizon."""
        lasted = self.first_outage >= time - SLACK * self.horizon / TICKS
        return proportion(int(np.count_nonzero(lasted)), self.downtime.size, tail)

    def breach(self, allowed_downtime: float) -> Estimate:
        """The chance of more downtime than allowed in one horizon. An allowance met exactly is kept."""
        rounding = self.outage_counts * (SLACK * self.horizon / TICKS)
        broken = self.downtime > allowed_downtime * (1 + BOUND_TOLERANCE) + rounding
        return proportion(int(np.count_nonzero(broken)), self.downtime.size)


class Tally:
    """Each run's `horizon` comes after a `lead` that does not count."""

    def __init__(self, runs: int, horizon: float, lead: float = 0.0) -> None:
        self.runs, self.horizon, self.lead = runs, horizon, lead
        self.stretches = -(-FEWEST_AMOUNTS // runs)
        self.downtime = np.zeros((runs, self.stretches))
        self.counts = np.zeros((runs, self.stretches))
        self.first_outage = np.full(runs, np.inf)
        self.longest = self.squared_lengths = 0.0

    def add(self, outages: Outages, first_run: int, runs: int) -> None:
        if not outages.start.size:
            return
        hours_per_tick = (self.lead + self.horizon) / TICKS
        lead = round(self.lead / hours_per_tick)
        ticks = outages.end - outages.start
        edges = (
            (np.arange(runs) * STRIDE)[:, None]
            + lead
            + np.arange(self.stretches + 1) * (TICKS - lead) // self.stretches
        )
        begun = outages.start.searchsorted(edges)
        still_to_run = np.where(begun > 0, np.maximum(outages.end[begun - 1] - edges, 0), 0)
        down_before = np.append(0, np.cumsum(ticks))[begun] - still_to_run
        batch = slice(first_run, first_run + runs)
        self.downtime[batch] = np.diff(down_before) * hours_per_tick
        self.counts[batch] = np.diff(begun)
        hit = np.flatnonzero(begun[:, -1] > begun[:, 0])
        self.first_outage[first_run + hit] = outages.start[begun[hit, 0]] % STRIDE * hours_per_tick
        lengths = ticks * hours_per_tick
        self.longest = max(self.longest, float(lengths.max()))
        self.squared_lengths += float((lengths * lengths).sum())

    def result(self, events: int, plausible_outage: float, tail: float = TAIL) -> Simulation:
        """`plausible_outage` is the length to allow for in an outage of a kind that no run has shown."""
        outages, exposure = int(self.counts.sum()), self.runs * self.horizon
        # Stretches of one run are not independent, so they may not claim less spread than Poisson outages.
        cut = self.stretches > 1
        unseen = max(plausible_outage, min(self.longest, self.horizon))

        def intervals(tail: float) -> dict[str, Estimate]:
            hours = total(self.downtime.ravel(), outages, unseen, self.squared_lengths if cut else 0.0, tail)
            failures = total(self.counts.ravel(), outages, 1.0, outages if cut else 0.0, tail)
            return {"unavailability": hours.over(exposure, 1.0), "failure_frequency": failures.over(exposure)}

        return Simulation(
            horizon=self.horizon,
            events=events,
            outages=outages,
            **intervals(tail),
            within_chance=intervals(RARE_TAIL),
            downtime=self.downtime.sum(axis=1),
            outage_counts=self.counts.sum(axis=1),
            first_outage=self.first_outage,
        )
