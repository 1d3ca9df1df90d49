"""A system's capacity against a demand, with bounds where it is not exact."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.problem import Ints
from relplan.engine.basis import EXACT, Basis, Bounds, Progress, combined
from relplan.engine.capacity.joining import MAX_WORK, Case, Joiner
from relplan.engine.capacity.levels import UNLIMITED, Delivery, above, below, in_units
from relplan.engine.capacity.plan import Plan, key_of
from relplan.engine.capacity.system import delivered, solve
from relplan.engine.estimates import Figure
from relplan.engine.probability import Floats
from relplan.engine.structure.tree import Network

_ROUNDED = Basis(
    "approximate", "There are too many levels of capacity to follow each. The bounds round them down and up."
)
_DROPPED = Basis(
    "approximate",
    "There are too many states to follow each. The bounds give the least likely no capacity, and all of it.",
)
_ROUNDING_A_STEP, _CLOSE = 1e-15, 1e-4


class Demand:
    """Equally likely amounts, independent of the state of the system."""

    def __init__(self, amounts: Sequence[float]) -> None:
        self.amounts = np.sort(np.array(amounts, dtype=np.float64))
        self.mean = math.fsum(amounts) / len(amounts)

    def _first_above(self, capacities: Floats) -> tuple[Floats, Ints]:
        """Capacities cut off at the peak, and the place of the first demand above each."""
        return np.minimum(capacities, self.amounts[-1]), np.searchsorted(self.amounts, capacities, "right")

    def exceeds(self, capacities: Floats) -> Floats:
        """P(D > c)."""
        return (len(self.amounts) - self._first_above(capacities)[1]) / len(self.amounts)

    def suffices(self, capacities: Floats) -> Floats:
        """P(D ≤ c)."""
        return self._first_above(capacities)[1] / len(self.amounts)

    def unmet(self, capacities: Floats) -> Floats:
        """E(D - c)⁺, as a sum of positive terms."""
        (capacities, first), count = self._first_above(capacities), len(self.amounts)
        beyond = above(np.diff(self.amounts, prepend=0.0) * np.arange(count, 0, -1))
        at = np.minimum(first, count - 1)
        return (beyond[at] + (self.amounts[at] - capacities) * (count - first)) / count

    def met(self, capacities: Floats) -> Floats:
        """E min(D, c)."""
        (capacities, first), count = self._first_above(capacities), len(self.amounts)
        in_full: Floats = np.append(0.0, np.cumsum(self.amounts))[first]
        return (in_full + capacities * (count - first)) / count


class Outcome(NamedTuple):
    """Of one case. `lost` is the chance of the states that were dropped."""

    capacities: Floats
    chances: Floats
    lost: float
    unmet_if_intact: dict[int, Bounds]
    has_rounded: bool


@dataclass(frozen=True)
class SystemCapacity:
    intact: float
    """While nothing is failed."""
    most: float
    basis: Basis
    demand: Demand
    middle: Outcome
    worst: Outcome
    best: Outcome
    capped: "SystemCapacity | None" = None
    """Where states were dropped: the same with no flow above the peak demand, which takes far fewer."""
    known_shares: Mapping[int, Figure] | None = None

    @property
    def levels(self) -> tuple[Floats, Floats]:
        """Rising capacities, and their chances."""
        capacities, chances = self.middle.capacities, self.middle.chances
        if not self.capped:
            return capacities, chances
        lower, their_chances = self.capped.levels
        is_short, is_enough = lower < self.demand.amounts[-1], capacities >= self.demand.amounts[-1]
        return np.append(lower[is_short], capacities[is_enough]), np.append(
            their_chances[is_short], chances[is_enough]
        )

    @property
    def every_level(self) -> Floats:
        """Of any case."""
        own = [it.capacities for it in (self.middle, self.worst, self.best)]
        return np.concatenate([*own, self.capped.every_level] if self.capped else own)

    def mean_of(self, worth: Callable[[Floats], Floats]) -> Figure:
        """Of an amount that only rises, or only falls, with the capacity."""
        if self.capped and len(set(worth(np.array([self.demand.amounts[-1], self.most])).tolist())) == 1:
            return self.capped.mean_of(worth)
        ends = sorted(worth(np.array([0.0, self.most])).tolist())

        def span(case: Outcome) -> list[float]:
            possible = case.chances > 0
            kept = math.fsum((case.chances[possible] * worth(case.capacities[possible])).tolist())
            return [min(kept + (case.lost * end if case.lost else 0.0), ends[1]) for end in ends]

        value = sum(span(self.middle)) / 2
        if self.basis.method in ("exact", "numerical"):
            return Figure(value, self.basis)
        found = [*span(self.worst), *span(self.best)]
        bounds = Bounds(min(found), max(found))
        return Figure(bounds.clamp(value), self.basis, bounds)

    def chance_below(self, capacities: Floats) -> tuple[Floats, Floats, Floats]:
        """P(C < c), with its lower and its upper bound."""
        middle, low, high = (
            np.append(below(it.chances), it.chances.sum())[np.searchsorted(it.capacities, capacities)]
            for it in (self.middle, self.best, self.worst)
        )
        is_positive = capacities > 0
        high = np.minimum(high + self.worst.lost * is_positive, 1.0)
        found = np.clip(middle + self.middle.lost / 2 * is_positive, low, high), np.minimum(low, high), high
        if self.capped:
            is_short = capacities <= self.demand.amounts[-1]
            for own, closer in zip(found, self.capped.chance_below(capacities[is_short]), strict=True):
                own[is_short] = closer
        return found

    def shares(self) -> dict[int, Figure]:
        """By element: the share of the mean shortfall that would go if it never failed."""
        if self.known_shares is not None:
            return dict(self.known_shares)
        if self.capped:
            return self.capped.shares()
        total = self.mean_of(self.demand.unmet)

        def share(left: float, whole: float) -> float:
            # What is left of a subtraction near 1 is rounding.
            return round(min(max(1 - left / whole, 0.0), 1.0), 11) if whole else 0.0

        def figure(element: int, left: Bounds) -> Figure:
            value = share(sum(left) / 2, total.value)
            if total.bounds is None:
                return Figure(value, self.basis)
            bounds = Bounds(
                share(self.worst.unmet_if_intact[element].high, total.bounds.low),
                share(self.best.unmet_if_intact[element].low, total.bounds.high),
            )
            return Figure(bounds.clamp(value), self.basis, bounds)

        return {element: figure(element, left) for element, left in self.middle.unmet_if_intact.items()}


def system_capacity(
    plan: Plan,
    deliveries: Sequence[Delivery],
    step: Fraction,
    demand: Demand,
    work: int = MAX_WORK,
    progress: Progress | None = None,
    doubt: float = 0.0,
) -> SystemCapacity:
    """Amounts are in multiples of `step`. `doubt` is the most chance that the deliveries leave out."""
    found = _up_to(UNLIMITED, plan, deliveries, step, demand, work, progress, doubt)
    peak, unmet = float(demand.amounts[-1]), found.mean_of(demand.unmet)
    has_network = any(isinstance(it, Network) for it in plan.groups)
    if (
        has_network
        and found.worst.lost > doubt
        and peak < found.most
        and not unmet.enclosure.is_within(_CLOSE)
    ):
        ceiling = min(math.ceil(Fraction(peak) / step), UNLIMITED)
        capped = _up_to(ceiling, plan, deliveries, step, demand, work // 2, progress, doubt)
        if capped.worst.lost < found.worst.lost:
            return replace(found, capped=capped)
    return found


def _up_to(
    ceiling: int,
    plan: Plan,
    deliveries: Sequence[Delivery],
    step: Fraction,
    demand: Demand,
    work: int,
    progress: Progress | None,
    doubt: float,
) -> SystemCapacity:
    """No network carries more than the ceiling. More from a part never gives less, so cases bound it all."""
    tops, whole = [int(it.levels.amounts[-1]) for it in deliveries], key_of(plan.structure)
    flows: dict[Hashable, int] = delivered(plan, dict(enumerate(tops)))
    ceilings = {key: min(flow, ceiling) for key, flow in flows.items()}
    intact = [it.intact for it in deliveries]

    def outcome(case: Case, inputs: Sequence[Delivery]) -> Outcome:
        solved = solve(
            plan, dict(enumerate(inputs)), ceilings, Joiner(case, plan.shared, plan.steps, work, progress)
        )
        capacities, chances = in_units(solved.levels.amounts.tolist(), step), solved.levels.chances

        def lost(kept: float) -> float:
            return max((max(1 - kept, 0.0) + _ROUNDING_A_STEP * plan.steps) * solved.has_dropped, doubt)

        unmet = solved.if_intact(demand.unmet(capacities))
        kept = solved.if_intact(np.ones(len(chances))) if solved.has_dropped else dict.fromkeys(unmet, 1.0)
        return Outcome(
            capacities,
            chances,
            lost(math.fsum(chances.tolist())),
            {it: Bounds(left, left + lost(kept[it]) * demand.mean) for it, left in unmet.items()},
            solved.has_rounded,
        )

    worst = best = middle = outcome("middle", deliveries)
    if middle.has_rounded or any(it.ends for it in deliveries):
        worst = outcome("worst", [it.worst for it in deliveries])
        best = outcome("best", [it.best for it in deliveries])
    basis = combined(
        *{it.basis: None for it in deliveries},
        _ROUNDED if middle.has_rounded or worst.has_rounded or best.has_rounded else EXACT,
        _DROPPED if middle.lost or worst.lost or best.lost else EXACT,
    )
    full, most = in_units(
        [(flows if intact == tops else delivered(plan, dict(enumerate(intact))))[whole], flows[whole]], step
    ).tolist()
    return SystemCapacity(full, most, basis, demand, middle, worst, best)
