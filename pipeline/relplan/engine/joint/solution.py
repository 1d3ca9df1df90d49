"""What is found of a system whose blocks depend on each other, by whichever method."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from relplan.engine.basis import EXACT, Basis, Bounds, Missing
from relplan.engine.estimates import Figure, SteadyState
from relplan.engine.pools import Tally, common_causes, modes_of, restore_time
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec

_DEVIATIONS = 3.2
_MEANS = ("busy", "queued", "backorders", "failed")
MOST_COUNTED = 50
"""Times the chance of the states left out, the most that they are taken to add to a mean count."""


@dataclass(frozen=True)
class Tallies:
    """Each has one entry if it is solved, and one for each run if it is simulated."""

    values: Mapping[Tally, Floats] = field(default_factory=dict)
    basis: Basis = EXACT
    doubt: float = 0.0
    """If solved, the chance of the states left out. If simulated, one event an hour of all runs."""
    longest: float = 0.0
    """The hours that such an event might last."""
    is_forced: bool = False
    """Then `doubt` is what a mean count may lack, if some run has shown none of it."""
    lacks: Mapping[Tally, float] = field(default_factory=dict)
    """If solved: the most that a mean count lacks, where the states left out of its own cluster tell."""

    def _sum(self, keys: Iterable[Tally]) -> Floats:
        return sum((self.values[key] for key in keys if key in self.values), np.zeros(1))

    def ratio(
        self, above: Sequence[Tally], below: Sequence[Tally] = (), most: float = math.inf
    ) -> Figure | None:
        """The sum of these, over that of those. None if there are none of those."""
        top, bottom = self._sum(above), self._sum(below) if below else np.ones(1)
        if not bottom.any():
            return None
        value = min(float(top.mean() / bottom.mean()), most)
        if not self.doubt:
            return Figure(value, self.basis)
        if self.basis.method == "simulated":
            scatter = top - value * bottom
            error = (
                _DEVIATIONS * float(scatter.std(ddof=1)) / math.sqrt(len(scatter))
                if len(scatter) > 1
                else 0.0
            )
            unseen = 6 * self.doubt * (self.longest if above[0][0] in _MEANS else 1.0)
            if self.is_forced:
                unseen = self.doubt * (above[0][0] in _MEANS and not top.all())
            margin = (error + unseen) / float(bottom.mean())
        else:
            lack = max(self.lacks.get(key, self.doubt * MOST_COUNTED) for key in (*above, *below))
            margin = lack * (1 / float(bottom.mean()) if above[0][0] in _MEANS else value)
        return Figure(value, self.basis, Bounds(max(value - margin, 0.0), min(value + margin, most)))

    def added_to(self, state: SteadyState, block: int, spec: BlockSpec) -> SteadyState:
        """The block's repairs, overhauls and modes. A common cause is billed as a repair of every unit."""
        strikes = sum(
            1
            / (
                mode.life.mean
                + restore_time(it, it.units[0][0], mode)
                - (it.proof_test.interval / 2 if it.proof_test else 0.0)
            )
            for it in common_causes(spec)
            for mode in modes_of(it)
            if not mode.transient
        )
        zero = Figure(0.0)
        repairs = [self.ratio([("repairs", (block, kind))]) or zero for kind in range(len(spec.units))]
        overhauls = (self.ratio([("overhauls", (block, 0))]) if spec.overhaul else None) or zero
        names = list(dict.fromkeys(mode.name for mode in modes_of(spec) if mode.name))
        every: list[Tally] = [
            ("failed", (block, name)) for name in dict.fromkeys(mode.name for mode in modes_of(spec))
        ]
        shares = tuple(
            (name, it) for name in names if (it := self.ratio([("failed", (block, name))], every, 1.0))
        )

        def case(own: SteadyState, read: Callable[[Figure], float]) -> SteadyState:
            rates = (
                read(it) + spec.copies * count * strikes
                for it, (_, count) in zip(repairs, spec.units, strict=True)
            )
            return replace(own, repair_rates=tuple(rates), overhaul_rate=read(overhauls), mode_shares=shares)

        found = case(state, lambda it: it.value)
        if not state.ends:
            return found
        return found.between(
            case(state.worst, lambda it: it.enclosure.high), case(state.best, lambda it: it.enclosure.low)
        )


@dataclass(frozen=True)
class JointSolution:
    system: SteadyState
    members: Mapping[int, SteadyState]
    """By their number in the model: those that the model could not solve alone."""
    importances: Callable[[], list[dict[str, Figure | Missing]]]
    """By element."""
    tallies: Tallies
    phases: Mapping[str, Figure]
    """Shares of the downtime; under "other", that which no team or store has a hand in."""
    all_failed: Callable[[Sequence[Sequence[int]]], list[Figure]]
    """For each set of elements, the chance that all are down."""
    planned_downtime: Figure | Missing
    """What planned work adds to the unavailability."""
    planned_frequency: Figure | Missing
    """Outages an hour that begin as a unit is taken out."""
    peak: Figure | Missing
    sawtooth: tuple[Floats, Floats] | None = None
    """The unavailability against the hours of the cycle of proof tests."""
    states: int = 0
    """Of its chains."""
    terms: int = 0
    """Roughly the numbers that went through the structure."""
