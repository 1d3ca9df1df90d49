"""Works out a candidate's figures: roughly at first, if they take a simulation, and closer when asked."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any, NamedTuple

from relplan.engine.allocation.candidates.family import Needs, Row
from relplan.engine.allocation.problem import TOTAL_COST
from relplan.engine.basis import EFFORTS, EXACT, Basis, Effort, Missing, weakest
from relplan.engine.estimates import Estimate, SteadyState
from relplan.engine.measure_keys import AVAILABILITY, RELIABILITY, WITH_REPAIR
from relplan.engine.spec import BlockSpec, Element
from relplan.engine.system import elements
from relplan.engine.system.elements import NO_FREQUENCY

Priced = Sequence[tuple[BlockSpec, Sequence[float]]]
"""Blocks, with what one repair an hour of each kind of unit adds to TOTAL_COST, and last one overhaul."""

WORK_A_STEP = 4
"""A simulation counts as its effort's work over this, in the steps of a search."""


class UnmeasurableError(Exception):
    """A candidate lacks the data for a measure that the problem names."""

    def __init__(self, measure: str, reason: str) -> None:
        super().__init__(reason)
        self.measure, self.reason = measure, reason


class Measured(NamedTuple):
    """Each measure's two chances, the frequency if wanted, and last what repairs add to TOTAL_COST."""

    found: Row
    worst: Row
    best: Row
    basis: Basis = EXACT


class Uncertain(NamedTuple):
    """A candidate with bounds. `level` is the place in EFFORTS that it has had."""

    element: Element
    priced: Priced
    amounts: Sequence[float]
    level: int
    found: Row
    best: Row


class Candidates:
    """Those of one element.

    `rows` hold their worst cases, so that a design which meets a limit surely does.
    """

    is_open = is_at_limit = False

    def __init__(self, needs: Needs) -> None:
        self.needs = needs
        self.rows: list[Row] = []
        self.uncertain: dict[int, Uncertain] = {}
        self.basis = EXACT
        self.steps = 0
        """The work of the chains and simulations so far; other candidates take next to none."""

    def refine(self, place: int) -> None:
        element, priced, amounts, level, *_ = self.uncertain.pop(place)
        self._keep(place, element, priced, amounts, level + 1)

    def _keep(
        self, place: int, element: Element, priced: Priced, amounts: Sequence[float], level: int = 0
    ) -> Measured:
        measured = measure(element, priced, self.needs, EFFORTS[level])
        self.rows[place : place + 1] = [self._row(amounts, measured.worst)]
        if measured.basis.method != "exact":
            self.basis = weakest([self.basis, measured.basis])
        if measured.worst != measured.best:
            found, best = self._row(amounts, measured.found), self._row(amounts, measured.best)
            self.uncertain[place] = Uncertain(element, priced, amounts, level, found, best)
        if measured.basis.method == "simulated":
            self.steps += EFFORTS[level].work // WORK_A_STEP
        return measured

    def _row(self, amounts: Sequence[float], figures: Row) -> Row:
        with_repairs = list(amounts)
        if figures[-1]:
            with_repairs[self.needs.amounts.index(TOTAL_COST)] += figures[-1]
        return (*with_repairs, *figures[:-1])


def upkeep(prices: Sequence[float], state: SteadyState) -> float:
    """What repairs and overhauls add to TOTAL_COST."""
    return sum(map(mul, prices[:-1], state.repair_rates)) + prices[-1] * state.overhaul_rate


def measure(element: Element, priced: Priced, needs: Needs, effort: Effort) -> Measured:
    def steady_state(part: Element) -> SteadyState:
        state = elements.steady_state(part, effort)
        if isinstance(state, Missing):
            raise UnmeasurableError(TOTAL_COST if TOTAL_COST in needs.amounts else AVAILABILITY, state.reason)
        return state

    def chance(key: str) -> Estimate | SteadyState:
        if key == AVAILABILITY:
            return steady_state(element)
        compute = elements.mission_reliability if key == RELIABILITY else elements.reliability_with_repair
        estimate = compute(element, needs.mission_time, effort)
        if isinstance(estimate, Missing):
            raise UnmeasurableError(key, estimate.reason)
        return estimate

    chances = {key: chance(key) for key in needs.measures}
    own = chances.get(AVAILABILITY)
    if needs.frequency and (not isinstance(own, SteadyState) or own.frequency is None):
        raise UnmeasurableError(WITH_REPAIR, NO_FREQUENCY.reason)
    paid = [
        (prices, own if spec is element and isinstance(own, SteadyState) else steady_state(spec))
        for spec, prices in priced
        if any(prices)
    ]
    figures = [*chances.values(), *(state for _, state in paid)]

    def row(case: Callable[[Any], Any]) -> Row:
        ends = map(case, chances.values())
        sides = [
            side
            for it in ends
            for side in (it.availability if isinstance(it, SteadyState) else it.probability)
        ]
        repairs = sum(upkeep(prices, case(state)) for prices, state in paid)
        return (*sides, *([case(own).frequency] if needs.frequency else []), repairs)

    found, basis = row(lambda it: it), weakest(it.basis for it in figures)
    if not any(it.ends for it in figures):
        return Measured(found, found, found, basis)
    return Measured(found, row(lambda it: it.worst), row(lambda it: it.best), basis)
