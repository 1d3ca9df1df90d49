"""The first outage of many chains that have the same states, and other rates."""

from collections.abc import Sequence

import numpy as np

from relplan.engine.basis import EXACT, Basis
from relplan.engine.block.counting import from_hazard
from relplan.engine.block.markov.many_chains import mean_times_to_absorption
from relplan.engine.block.markov.transient import Absorptions
from relplan.engine.distributions import LAST_HAZARD
from relplan.engine.estimates import Estimate, Split, Stackable, SurvivalCurve
from relplan.engine.probability import Floats, Probability, hazard_of


class ChainStack:
    """Each chain is the sum of the `Chain.matrix` patterns, each times its rate in one row of `rates`.

    Chances and curves are of so many copies in series, and keep their digits from the time `shortest` on.
    """

    def __init__(
        self, rates: Floats, patterns: Sequence[Floats], shortest: float | None, copies: int = 1
    ) -> None:
        moves = np.tensordot(rates, np.array(patterns), 1)
        self.means = mean_times_to_absorption(moves)
        """Of one copy."""
        self._slowest = moves.shape[1] / moves.sum(axis=2).min(axis=1)
        self._absorptions, self._copies = Absorptions(moves, shortest or np.inf), copies

    def chances(self, time: float, basis: Basis = EXACT) -> list[Estimate]:
        works, fails = self._split(np.array([time]), np.arange(len(self.means), dtype=float)[:, None])
        return estimates_of(works[:, 0], fails[:, 0], basis)

    def curves(self, basis: Basis = EXACT) -> list[SurvivalCurve]:
        """With the scale and horizon of `chain_curve`."""
        scales = np.minimum(self.means, self._slowest) / self._copies
        horizons = 3 * LAST_HAZARD * np.maximum(self.means, self._slowest)
        formula = self._split
        return [
            SurvivalCurve(Stackable(formula, (row,)), scale, horizon, basis)
            for row, (scale, horizon) in enumerate(zip(scales.tolist(), horizons.tolist(), strict=True))
        ]

    def _split(self, times: Floats, rows: Floats) -> Split:
        with np.errstate(over="ignore"):
            one = self._absorptions(times, rows[:, 0].astype(np.intp))
        return one if self._copies == 1 else from_hazard(self._copies * hazard_of(*one))


def estimates_of(works: Floats, fails: Floats, basis: Basis) -> list[Estimate]:
    return [Estimate(chance, basis) for chance in map(Probability, works.tolist(), fails.tolist())]
