"""What the candidates of a block are made from."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import NamedTuple

from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST
from relplan.engine.block import BlockSpec, Unit
from relplan.engine.measure_keys import RELIABILITY

_STEPS_A_STATE = 1200

Counts = tuple[int, ...]
Row = tuple[float, ...]
"""Each amount; each measure's chances of working and of failing; the failure frequency, if wanted."""


@dataclass(frozen=True)
class Needs:
    """What to work out for every candidate. `amounts` holds COST and SPARE_COST at least."""

    amounts: tuple[str, ...]
    measures: tuple[str, ...]
    mission_time: float | None = None
    frequency: bool = False
    spare_budget: bool = False
    certain: tuple[str, ...] = ()
    """The measures whose target is 100%."""
    in_draws: bool = False
    """Whether the inputs are drawn too. A candidate that is beaten at their values may then be the best."""


@dataclass(frozen=True)
class Kind:
    """A kind of unit. `amounts` follow `Needs.amounts`, for one such unit in every copy of the block."""

    unit: Unit
    amounts: Row
    repair_price: float = 0.0
    """What one repair an hour adds to TOTAL_COST."""


@dataclass(frozen=True)
class Family:
    """One set of block settings, with any mix of its kinds and `fewest` to `most` spares."""

    spec: BlockSpec
    """Its units are not read."""
    kinds: tuple[Kind, ...]
    fixed_amounts: Row
    fewest: int
    most: int | None
    only: Counts | None = None
    """The one mix that is allowed, if there is no choice."""
    ranges: Hashable = None
    """Tells families apart that are alike only at their inputs' values."""
    overhaul_price: float = 0.0
    """What one overhaul an hour adds to TOTAL_COST."""

    def mixes(self, size: int) -> Iterator[Counts]:
        kinds = range(len(self.kinds))
        if len(kinds) == 1:
            return iter([(size,)])
        return (tuple(map(units.count, kinds)) for units in combinations_with_replacement(kinds, size))

    def spec_of(self, counts: Counts) -> BlockSpec:
        units = tuple((kind.unit, count) for kind, count in zip(self.kinds, counts, strict=True) if count)
        return replace(self.spec, units=units)

    def repair_prices(self, counts: Counts) -> list[float]:
        """Of each kind of unit that is there, and last of an overhaul."""
        prices = [kind.repair_price for kind, count in zip(self.kinds, counts, strict=True) if count]
        return [*prices, self.overhaul_price]

    def amounts(self, counts: Counts, needs: Needs) -> list[float]:
        """Without what repairs cost."""
        amounts, prices, cost = list(self.fixed_amounts), [], needs.amounts.index(COST)
        for number, kind in enumerate(self.kinds):
            prices.append(kind.amounts[cost])
            for place, amount in enumerate(kind.amounts):
                amounts[place] += counts[number] * amount
        amounts[needs.amounts.index(SPARE_COST)] = spare_cost(prices, counts, self.spec.needed)
        return amounts


class Pick(NamedTuple):
    """A block's candidate: which of its families, and the count of each kind of unit."""

    family: int
    counts: Counts


def spare_cost(prices: list[float], counts: Counts, needed: int) -> float:
    """The cost of the units beyond `needed`. Of mixed units, the cheapest count as the needed ones."""
    if len(prices) == 1:
        return prices[0] * max(counts[0] - needed, 0)
    total = 0.0
    for price, count in sorted(zip(prices, counts, strict=True)):
        total += price * max(count - needed, 0)
        needed = max(needed - count, 0)
    return total


def chain_steps(spec: BlockSpec, needs: Needs) -> int:
    """Roughly the work of evaluating a candidate, where that takes a chain of many states."""
    if set(needs.measures) <= {RELIABILITY} and TOTAL_COST not in needs.amounts:
        return 0
    if len(spec.units) > 1 and (spec.crews or spec.time_reserve or spec.coverage < 1):
        return _STEPS_A_STATE * math.prod(count + 1 for _, count in spec.units) ** 2
    return _STEPS_A_STATE * (spec.needed + 1) * spec.spares if spec.coverage < 1 else 0
