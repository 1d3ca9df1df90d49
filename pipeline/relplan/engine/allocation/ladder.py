"""The candidates that differ only in their units, worked out one count of spares at a time."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement
from operator import add

import numpy as np

from relplan.engine.allocation.dominance import undominated
from relplan.engine.allocation.family import Counts, Family, Needs, Row, chain_steps, spare_cost
from relplan.engine.allocation.problem import (
    AVAILABILITY,
    COST,
    RELIABILITY,
    SPARE_COST,
    TOTAL_COST,
    hazard_of,
)
from relplan.engine.basis import Basis, LimitError, Missing, weakest
from relplan.engine.block import mission_reliability, reliability_with_repair, steady_state
from relplan.engine.block.counting import repeated
from relplan.engine.probability import Probability

MAX_MIXES = 20_000
"""Mixes of one block that are evaluated one by one."""
MAX_ADDED_SPARES = 1000
"""Beyond a block's fewest and twice its `needed`. The search then ends without a proof, and says so."""

_NO_GAIN = 1e-13
_NEVER_QUITE = 1e-30
_NO_FREQUENCY = "It needs a failure rate and a repair time, not a fixed availability."


class UnmeasurableError(Exception):
    """A candidate lacks the data for a measure that the problem names."""

    def __init__(self, measure: str, reason: str) -> None:
        super().__init__(reason)
        self.measure, self.reason = measure, reason


class Ladder:
    """A family's candidates so far, and a stand-in for all those with more spares.

    The stand-in never fails, and uses no more of anything than any of them. So it relaxes the problem: an
    optimum that has no stand-in in it is an optimum over every count of spares.
    """

    def __init__(self, family: Family, needs: Needs) -> None:
        self.family, self.needs = family, needs
        self.counts: list[Counts] = []
        self.rows: list[Row] = []
        self.basis = Basis()
        self.spares = family.fewest - 1
        self.is_open, self.is_stuck = True, False
        self.steps = 0
        """The work of the Markov chains solved so far; other candidates take next to none."""
        self._repairs = 0.0
        self._hazards: list[list[float]] = []
        self._alone = [self._evaluated(one, copies=1) for one in self._mixes(1)] if self._is_plain() else None
        self._groups: list[tuple[Counts, Row]] = []

    @property
    def is_slow(self) -> bool:
        """Whether each count of spares has many mixes, to be evaluated one by one."""
        return len(self.family.kinds) > 1 and not self._alone

    @property
    def stride(self) -> int:
        """How many counts of spares to add when more are wanted; fewer where each takes long."""
        rungs = self.spares + 1 - self.family.fewest
        return 1 if self.is_slow else max(rungs // (2 if len(self.family.kinds) == 1 else 3), 2)

    def climb(self, rungs: int) -> bool:
        """Add so many counts of spares, as far as limits allow; say whether there was one to add."""
        before, family = self.spares, self.family
        while self.spares < before + rungs and self.is_open and not self.is_stuck:
            try:
                self._add_rung()
            except LimitError:
                if not self.rows:
                    raise
                self.is_stuck = True
            self.is_open = self.spares != family.most and not self._has_levelled_off()
            self.is_stuck |= self.spares >= family.fewest + 2 * family.spec.needed + MAX_ADDED_SPARES
        return self.spares > before

    def stand_in(self) -> Row:
        needs, kinds = self.needs, self.family.kinds
        size = self.family.spec.needed + self.spares + 1
        least = [min(amounts) for amounts in zip(*(kind.amounts for kind in kinds), strict=True)]
        amounts = [fixed + size * unit for fixed, unit in zip(self.family.fixed_amounts, least, strict=True)]
        amounts[needs.amounts.index(SPARE_COST)] = (self.spares + 1) * least[needs.amounts.index(COST)]
        if TOTAL_COST in needs.amounts and (self._alone or (len(kinds) == 1 and self.spares > 0)):
            # From the first spare on, one more unit never means fewer repairs.
            repairs = self._repairs
            if self._alone:
                repairs = size * self.family.spec.copies * min(unit[-1] for unit in self._alone)
            amounts[needs.amounts.index(TOTAL_COST)] += repairs
        chances: list[float] = []
        for measure, least_hazard in zip(needs.measures, self._hazards[-1], strict=False):
            # More spares never make a block that may fail certain, though its chance would underflow.
            may_fail = measure in needs.certain and 0 < least_hazard < math.inf
            chances += 1.0, min(least_hazard, _NEVER_QUITE) if may_fail else 0.0
        return (*amounts, *chances, *[0.0] * needs.frequency)

    def _add_rung(self) -> None:
        size = self.family.spec.needed + self.spares + 1
        if self._alone:
            found = self._in_parallel(size)
        else:
            self._check_mixes(size)
            mixes = [self.family.only] if self.family.only else self._mixes(size)
            found = [(counts, self._evaluated(counts, self.family.spec.copies)) for counts in mixes]
        self.spares += 1
        for counts, figures in found:
            self.counts.append(counts)
            self.rows.append((*self._amounts(counts, figures[-1]), *figures[:-1]))
            self._repairs = figures[-1]
        hazards = [
            [Probability(*figures[2 * place : 2 * place + 2]).hazard for _, figures in found]
            for place in range(len(self.needs.measures))
        ]
        self._hazards = [*self._hazards[-2:], [*map(min, hazards), *map(max, hazards)]]

    def _has_levelled_off(self) -> bool:
        """Whether the block has reached the floor that common cause, takeovers or its crews set."""
        if not any(self._hazards[-1]):
            return True
        if len(self._hazards) < 3 or self.spares < 3:
            return False
        return all(
            math.inf > last >= middle * (1 - _NO_GAIN) and middle >= first * (1 - _NO_GAIN)
            for first, middle, last in zip(*self._hazards, strict=True)
        )

    def _is_plain(self) -> bool:
        """Whether the block fails just when all its units do, each on its own."""
        spec, needs = self.family.spec, self.needs
        if self.family.only or needs.frequency or not {RELIABILITY, AVAILABILITY}.issuperset(needs.measures):
            return False
        if (spec.needed, spec.load_factor, spec.coverage, spec.common_cause, spec.switchover) != (
            1,
            1,
            1,
            0,
            0,
        ):
            return False
        is_repaired = AVAILABILITY in needs.measures or TOTAL_COST in needs.amounts
        return not is_repaired or (spec.crews is None and spec.time_reserve == 0)

    def _in_parallel(self, size: int) -> list[tuple[Counts, Row]]:
        """Each group is a smaller one with a unit added; a dominated group leads only to dominated ones."""
        assert self._alone
        groups = self._groups or [((0,) * len(self._alone), (*(0.0, 1.0) * len(self.needs.measures), 0.0))]
        while sum(groups[0][0]) < size:
            larger = {
                (*counts[:kind], counts[kind] + 1, *counts[kind + 1 :]): _beside(figures, unit)
                for counts, figures in groups
                for kind, unit in enumerate(self._alone)
            }
            groups = list(larger.items())
            if len(groups) > 1 and not self.needs.spare_budget:
                groups = [groups[place] for place in self._undominated(groups)]
            if len(groups) + len(self.rows) > MAX_MIXES:
                raise self._too_many_mixes()
        self._groups, copies = groups, self.family.spec.copies
        return groups if copies == 1 else [(counts, _copied(figures, copies)) for counts, figures in groups]

    def _undominated(self, groups: list[tuple[Counts, Row]]) -> list[int]:
        counts, figures = (np.array(column).T for column in zip(*groups, strict=True))
        amounts = sum(
            np.outer(kind.amounts, row) for kind, row in zip(self.family.kinds, counts, strict=True)
        )
        columns = np.vstack([amounts, hazard_of(figures[:-1:2], figures[1::2]), figures[-1]])
        kept: list[int] = undominated(columns[columns.any(axis=1)] if columns.any() else columns).tolist()
        return kept

    def _mixes(self, size: int) -> Iterator[Counts]:
        kinds = range(len(self.family.kinds))
        if len(kinds) == 1:
            return iter([(size,)])
        return (tuple(map(units.count, kinds)) for units in combinations_with_replacement(kinds, size))

    def _check_mixes(self, size: int) -> None:
        if (
            not self.family.only
            and len(self.rows) + math.comb(size + len(self.family.kinds) - 1, size) > MAX_MIXES
        ):
            raise self._too_many_mixes()

    def _too_many_mixes(self) -> LimitError:
        return LimitError(
            f"Its {len(self.family.kinds)} components make more than the limit of {MAX_MIXES:,} mixes. "
            "List fewer components, or leave out mix."
        )

    def _evaluated(self, counts: Counts, copies: int) -> Row:
        """Each measure's two chances, the frequency if wanted, and last what repairs add to TOTAL_COST."""
        needs = self.needs
        present = [(kind, count) for kind, count in zip(self.family.kinds, counts, strict=True) if count]
        spec = replace(
            self.family.spec, units=tuple((kind.unit, count) for kind, count in present), copies=copies
        )
        self.steps += chain_steps(spec, needs)
        figures: list[float] = []
        pays_repairs = any(kind.repair_price for kind, _ in present)
        steady = steady_state(spec) if AVAILABILITY in needs.measures or pays_repairs else None
        if isinstance(steady, Missing):
            raise UnmeasurableError(
                TOTAL_COST if TOTAL_COST in needs.amounts else AVAILABILITY, steady.reason
            )
        for measure in needs.measures:
            if steady and measure == AVAILABILITY:
                chance, basis = steady.availability, steady.basis
            else:
                compute = mission_reliability if measure == RELIABILITY else reliability_with_repair
                estimate = compute(spec, needs.mission_time)
                if isinstance(estimate, Missing):
                    raise UnmeasurableError(measure, estimate.reason)
                chance, basis = estimate.probability, estimate.basis
            figures += chance
            self.basis = self.basis if basis.method == "exact" else weakest([self.basis, basis])
        if needs.frequency:
            if steady is None or steady.frequency is None:
                raise UnmeasurableError("reliability_with_repair", _NO_FREQUENCY)
            figures.append(steady.frequency)
        rates = steady.repair_rates if steady else [0.0] * len(present)
        return (
            *figures,
            sum(kind.repair_price * rate for (kind, _), rate in zip(present, rates, strict=True)),
        )

    def _amounts(self, counts: Counts, repairs: float) -> list[float]:
        keys, kinds = self.needs.amounts, self.family.kinds
        amounts = list(self.family.fixed_amounts)
        for kind, count in zip(kinds, counts, strict=True):
            amounts = list(map(add, amounts, [count * amount for amount in kind.amounts]))
        prices = [kind.amounts[keys.index(COST)] for kind in kinds]
        amounts[keys.index(SPARE_COST)] = spare_cost(prices, counts, self.family.spec.needed)
        if repairs:
            amounts[keys.index(TOTAL_COST)] += repairs
        return amounts


def _beside(group: Row, unit: Row) -> Row:
    figures: list[float] = []
    for place in range(0, len(group) - 1, 2):
        fails = group[place + 1] * unit[place + 1]
        figures += 1 - fails if fails < 0.5 else group[place] + group[place + 1] * unit[place], fails
    return (*figures, group[-1] + unit[-1])


def _copied(figures: Row, copies: int) -> Row:
    chances = (
        repeated(Probability(*figures[place : place + 2]), copies) for place in range(0, len(figures) - 1, 2)
    )
    return (*(side for chance in chances for side in chance), figures[-1] * copies)
