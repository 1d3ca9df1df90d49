"""The candidates that differ only in their units, worked out one count of spares at a time."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from relplan.engine.allocation.candidates.family import Counts, Family, Needs, Row, chain_steps
from relplan.engine.allocation.candidates.figures import Candidates, measure
from relplan.engine.allocation.dominance import undominated
from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST, capped_hazard
from relplan.engine.basis import USUAL, LimitError
from relplan.engine.block.counting import repeated
from relplan.engine.measure_keys import AVAILABILITY, RELIABILITY
from relplan.engine.probability import Probability

MAX_MIXES = 20_000
"""Mixes of one block that are evaluated one by one."""
MAX_ADDED_SPARES = 1000
"""Beyond a block's fewest and twice its `needed`. The search then ends without a proof, and says so."""

MAX_PAST_THE_FLOOR, MAX_SIMULATED_PAST_THE_FLOOR = 60, 3
"""Spares that are tried after they have ceased to gain, where only their price can rule out more."""

_NO_GAIN, _NO_SIMULATED_GAIN = 1e-13, 0.3
_TINY_HAZARD = 1e-30


class FamilyCandidates(Candidates):
    """A family's candidates so far, and a stand-in for all those with more spares.

    The stand-in fails no more than the floor that they are proved to keep, and uses no more of anything than
    any of them. So it relaxes the problem: an optimum without one is an optimum over every count of spares.
    """

    def __init__(self, family: Family, needs: Needs, every_mix: bool = False) -> None:
        """`every_mix` keeps dominated mixes too, which may be the best for a block tied to this one."""
        super().__init__(needs)
        self.family, self._every_mix = family, every_mix or needs.spare_budget or needs.in_draws
        self.counts: list[Counts] = []
        self.spares = family.fewest - 1
        self.is_open = True
        self.levelled_off_at: int | None = None
        """The count of spares at which more were seen to gain nothing. That is no proof."""
        self._repairs = 0.0
        self._hazards: list[list[float]] = []
        self._single_units = (
            [self._one_unit(one) for one in family.mixes(1)] if self._is_plain_parallel() else None
        )
        self._groups: list[tuple[Counts, Row]] = []

    @cached_property
    def _floors(self) -> list[float]:
        needs, spec = self.needs, self.family.spec
        if needs.frequency or not (spec.common_cause or spec.crews or spec.switchover or spec.coverage < 1):
            return [0.0] * len(needs.measures)
        from relplan.engine.allocation.candidates.floors import least_hazard

        return [least_hazard(self.family, key, needs.mission_time) for key in needs.measures]

    @property
    def is_slow(self) -> bool:
        """Whether each count of spares has many mixes, to be evaluated one by one."""
        return len(self.family.kinds) > 1 and not self._single_units

    @property
    def stride(self) -> int:
        """How many counts of spares to add when more are wanted; fewer where each takes long."""
        spare_counts = self.spares + 1 - self.family.fewest
        return 1 if self.is_slow else max(spare_counts // (2 if len(self.family.kinds) == 1 else 3), 2)

    def add_spares(self, spare_counts: int, past_the_floor: bool = False) -> bool:
        """Add so many counts of spares, as far as limits allow; say whether there was one to add."""
        before, family = self.spares, self.family
        while self.spares < before + spare_counts and self.is_open and not self.is_at_limit:
            if self.levelled_off_at is not None and not past_the_floor:
                break
            try:
                self._add_one_spare()
            except LimitError:
                if not self.rows:
                    raise
                self.is_at_limit = True
            self.is_open = self.spares != family.most and not self._is_at_the_floor()
            if self.levelled_off_at is not None:
                most = (
                    MAX_SIMULATED_PAST_THE_FLOOR if self.basis.method == "simulated" else MAX_PAST_THE_FLOOR
                )
                self.is_at_limit |= self.spares >= self.levelled_off_at + most and family.most is None
            elif self._has_levelled_off():
                self.levelled_off_at = self.spares
            self.is_at_limit |= self.spares >= family.fewest + 2 * family.spec.needed + MAX_ADDED_SPARES
        return self.spares > before

    def stand_in(self) -> Row:
        needs, kinds = self.needs, self.family.kinds
        size = self.family.spec.needed + self.spares + 1
        least = [min(amounts) for amounts in zip(*(kind.amounts for kind in kinds), strict=True)]
        amounts = [fixed + size * unit for fixed, unit in zip(self.family.fixed_amounts, least, strict=True)]
        amounts[needs.amounts.index(SPARE_COST)] = (self.spares + 1) * least[needs.amounts.index(COST)]
        if TOTAL_COST in needs.amounts and (self._single_units or (len(kinds) == 1 and self.spares > 0)):
            # From the first spare on, one more unit never means fewer repairs.
            repairs = self._repairs
            if self._single_units:
                repairs = size * self.family.spec.copies * min(unit[-1] for unit in self._single_units)
            amounts[needs.amounts.index(TOTAL_COST)] += repairs
        chances: list[float] = []
        for key, reached, floor in zip(needs.measures, self._hazards[-1], self._floors, strict=False):
            # More spares never make a block that may fail certain, though its chance would underflow.
            may_fail = key in needs.certain and 0 < reached < math.inf
            chances += Probability.from_hazard(max(floor, min(reached, _TINY_HAZARD) if may_fail else 0.0))
        return (*amounts, *chances, *[0.0] * needs.frequency)

    def _add_one_spare(self) -> None:
        size = self.family.spec.needed + self.spares + 1
        family, first = self.family, len(self.rows)
        if self._single_units:
            found = self._in_parallel(size)
            self.rows += [self._row(family.amounts(counts, self.needs), figures) for counts, figures in found]
            self._repairs = found[-1][1][-1]
        else:
            self._check_mixes(size)
            try:
                found = [
                    (counts, self._added(counts))
                    for counts in ([family.only] if family.only else family.mixes(size))
                ]
            except LimitError:
                del self.rows[first:]
                self.uncertain = {place: it for place, it in self.uncertain.items() if place < first}
                raise
        self.spares += 1
        self.counts += [counts for counts, _ in found]
        hazards = [
            [Probability(*figures[2 * place : 2 * place + 2]).hazard for _, figures in found]
            for place in range(len(self.needs.measures))
        ]
        self._hazards = [*self._hazards[-2:], [*map(min, hazards), *map(max, hazards)]]

    def _added(self, counts: Counts) -> Row:
        family, spec = self.family, self.family.spec_of(counts)
        self.steps += chain_steps(spec, self.needs)
        measured = self._keep(
            len(self.rows), spec, [(spec, family.repair_prices(counts))], family.amounts(counts, self.needs)
        )
        self._repairs = measured.best[-1]
        return measured.worst

    def _one_unit(self, counts: Counts) -> Row:
        spec = self.family.spec_of(counts)
        spec = spec if spec.copies == 1 else replace(spec, copies=1)
        return measure(spec, [(spec, self.family.repair_prices(counts))], self.needs, USUAL).found

    def _is_at_the_floor(self) -> bool:
        """Whether it is proved that more spares gain nothing."""
        if not any(self._hazards[-1]):
            return True
        if self.spares == 0 or self.needs.in_draws or not any(self._floors):
            return False
        worst = self._hazards[-1][len(self._floors) :]
        return all(it <= floor * (1 + _NO_GAIN) for it, floor in zip(worst, self._floors, strict=True))

    def _has_levelled_off(self) -> bool:
        if len(self._hazards) < 3 or self.spares < 3:
            return False
        kept = 1 - (_NO_SIMULATED_GAIN if self.basis.method == "simulated" else _NO_GAIN)
        return all(
            math.inf > last >= middle * kept and middle >= first * kept
            for first, middle, last in zip(*self._hazards, strict=True)
        )

    def _is_plain_parallel(self) -> bool:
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
        assert self._single_units
        groups = self._groups or [
            ((0,) * len(self._single_units), (*(0.0, 1.0) * len(self.needs.measures), 0.0))
        ]
        while sum(groups[0][0]) < size:
            larger = {
                (*counts[:kind], counts[kind] + 1, *counts[kind + 1 :]): _with_parallel_unit(figures, unit)
                for counts, figures in groups
                for kind, unit in enumerate(self._single_units)
            }
            groups = list(larger.items())
            if len(groups) > 1 and not self._every_mix:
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
        columns = np.vstack([amounts, capped_hazard(figures[:-1:2], figures[1::2]), figures[-1]])
        kept: list[int] = undominated(columns[columns.any(axis=1)] if columns.any() else columns).tolist()
        return kept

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


def _with_parallel_unit(group: Row, unit: Row) -> Row:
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
