"""One simulation for all the services, with the luck of its draws taken out where that is known.

A block's own hours of travel and repair have a known mean, so they serve as a control variate. What is left
to chance is then the wait for a crew, and failures that overlap.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from relplan.engine.basis import SIMULATED, Progress
from relplan.engine.estimates import SteadyState
from relplan.engine.joint.sharing import clusters_of
from relplan.engine.joint.simulated import SteadyRuns, share_of
from relplan.engine.probability import Floats, Probability
from relplan.engine.services.measures import ServiceMeasures
from relplan.engine.services.pieces import Leaf
from relplan.engine.simulation import shared
from relplan.engine.simulation.outages import Outages
from relplan.engine.simulation.tally import FEWEST_AMOUNTS, Tally
from relplan.engine.simulation.team_queue import is_plain_queue, team_history
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import Series, Structure, blocks_in

_FEWEST_OUTAGES = 300
"""With fewer, the scatter of the runs is not trusted."""
_DEVIATIONS, _UNSEEN = 3.2, 6
"""The margin: so many standard errors, and room for so many outages of a kind that no run has shown."""


def simulated_services(
    blocks: Sequence[BlockSpec],
    structures: Sequence[Structure],
    weights: Sequence[float],
    work: float,
    progress: Progress,
) -> ServiceMeasures:
    runs = _ServiceRuns(blocks, Series(tuple(structures)), work)
    states, whole, outage_count = [], np.zeros(runs.runs), 0.0
    gains: dict[Leaf, Floats] = defaultdict(lambda: np.zeros(runs.runs))
    for structure, weight in zip(structures, weights, strict=True):
        outages = runs.of(structure)
        critical = runs.critical_time(structure, outages)
        luck = runs.luck_in(critical, outages)
        states.append(runs.state_without(luck, structure, outages))
        whole += runs.shares_by_run(outages, weight) - weight * sum(it[0] for it in luck.values())
        outage_count += weight * outages.start.size
        for leaf, hours in critical.items() if weight else ():
            gains[leaf] += weight * (hours - luck[leaf][0] if leaf in luck else hours)
        progress(len(states) / len(structures))
    # One outage that no run has shown could strike every service.
    outage_count /= sum(weights)
    shares = {leaf: share_of(it, whole, outage_count) for leaf, it in gains.items()} if whole.any() else {}
    return ServiceMeasures(states, shares, runs.tallies())


class _ServiceRuns(SteadyRuns):
    def _history(
        self, blocks: Mapping[int, BlockSpec], capacities: Mapping[int, Sequence[int]] | None
    ) -> shared.SharedHistory:
        clusters = ({it: blocks[it] for it in cluster} for cluster in clusters_of(blocks))
        teams = [
            team_history(it, self.runs, self._sampler, shared.warm_up(it.values()), self.lead)
            for it in clusters
            if is_plain_queue(it.values())
        ]
        rest = {number: it for number, it in blocks.items() if all(number not in t.outages for t in teams)}
        history = shared.shared_history(rest, self.runs, self._sampler)
        self._luck: dict[int, Floats] = {}
        for team in teams:
            history.outages.update(team.outages)
            history.tallies.update(team.tallies)
            for number, luck in team.luck.items():
                if team.outages[number].start.size >= FEWEST_AMOUNTS:
                    self._luck[number] = luck / self.shares_by_run(team.outages[number]).sum()
        return history

    def luck_in(self, critical: Mapping[Leaf, Floats], outages: Outages) -> dict[Leaf, Floats]:
        """What each block's luck did to a service: by the share of its downtime that was critical."""
        if outages.start.size < _FEWEST_OUTAGES or self.runs < FEWEST_AMOUNTS:
            return {}
        return {
            leaf: self._luck[leaf] * hours.sum()
            for leaf, hours in critical.items()
            if isinstance(leaf, int) and leaf in self._luck
        }

    def state_without(
        self, luck: Mapping[Leaf, Floats], structure: Structure, outages: Outages
    ) -> SteadyState:
        plain = self.state(structure, outages)
        if not luck:
            return plain
        tally = Tally(self.runs, self.horizon, self.lead)
        tally.add(outages, 0, self.runs)
        found = np.array([tally.downtime[:, 0], tally.counts[:, 0]])
        by_run = (found - sum(luck.values()) * (self.lead + self.horizon)) / self.horizon
        longest = max(
            shared.longest_outage([self.blocks[it] for it in blocks_in(structure)]), tally.longest / 2
        )
        means = by_run.mean(axis=1)
        margins = _DEVIATIONS * by_run.std(axis=1, ddof=1) / math.sqrt(self.runs)
        margins += _UNSEEN * np.array([longest, 1.0]) / (self.runs * self.horizon)
        if (margins > means / 2).any() or means[0] + margins[0] > 1:
            return plain
        middle, best, worst = (
            SteadyState(Probability(1 - down, down), None if plain.frequency is None else rate, (), SIMULATED)
            for down, rate in (it.tolist() for it in (means, means - margins, means + margins))
        )
        return middle.between(worst, best)
