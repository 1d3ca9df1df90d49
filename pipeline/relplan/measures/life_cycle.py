"""The life-cycle cost: the purchase, and the running costs at present value."""

import math
from collections.abc import Callable
from operator import mul
from typing import NamedTuple

from relplan.engine.basis import Basis, Bounds, Missing, combined
from relplan.engine.block import SteadyState
from relplan.engine.estimates import Figure, with_bounds
from relplan.engine.probability import Probability
from relplan.engine.system.lacking import Lacking
from relplan.engine.system.model import SystemModel
from relplan.measures.result_model import Cost, Record
from relplan.measures.serving.served import served
from relplan.readers.quantities import HOURS_PER_YEAR
from relplan.scenario.block import BlockSettings
from relplan.scenario.design import Design
from relplan.scenario.logistics import Team
from relplan.scenario.model import Economics


class CostBreakdown(Record):
    """The parts of total_cost, each at present value."""

    purchase: Cost
    """Units and extra costs."""
    upkeep: Cost
    """The units' running costs."""
    crews: Cost
    """The crews that blocks and teams state."""
    repairs: Cost
    """Completed repairs."""
    downtime: Cost
    """The loss while the system is down, or from what it fails to serve."""
    planned_work: Cost = 0.0
    """Proof tests, maintenance and overhauls."""

    @property
    def running(self) -> float:
        return math.fsum((self.upkeep, self.crews, self.repairs, self.downtime, self.planned_work))

    @property
    def total(self) -> float:
        return math.fsum(
            (self.purchase, self.upkeep, self.crews, self.repairs, self.downtime, self.planned_work)
        )


def present_hours(economics: Economics) -> float:
    """What a flow of 1 an hour is worth today: 8760 (1 - (1 + r)^-N) / r over N years."""
    years, rate = economics.horizon / HOURS_PER_YEAR, economics.discount_rate
    return HOURS_PER_YEAR * (-math.expm1(-years * math.log1p(rate)) / rate if rate else years)


def crew_flow(economics: Economics, block: BlockSettings) -> float:
    """Money an hour."""
    return (block.crews or 0) * block.copies * (economics.crew_cost or 0.0)


def team_flow(economics: Economics, team: Team) -> float:
    """Money an hour."""
    return team.crews * ((economics.crew_cost or 0.0) if team.cost is None else team.cost)


def calendar_flow(block: BlockSettings) -> float:
    """Money an hour for proof tests and maintenance."""
    test, work = block.proof_test, block.maintenance
    tests = float(test.cost) / test.interval if test else 0.0
    return block.size * block.copies * (tests + (float(work.cost) / work.interval if work else 0.0))


class LifeCycle(NamedTuple):
    parts: CostBreakdown
    basis: Basis
    ends: tuple[CostBreakdown, CostBreakdown] | None
    """The least and the most."""

    def bounds(self, key: str) -> Bounds | None:
        return Bounds(*(getattr(end, key) for end in self.ends)) if self.ends else None


def life_cycle_cost(design: Design, model: SystemModel) -> LifeCycle | Missing:
    """At present value, in its parts."""
    if design.economics is None:
        return Missing("It needs economics, with a horizon.")
    return _costs_under(design.economics, design, model)


def _priced_state(design: Design, model: SystemModel) -> SteadyState | Missing:
    """With `serves`, its availability is the share that is served."""
    if design.serves is None:
        return model.steady_state
    found = served(design, model)[design.priced_measure]
    return with_bounds(lambda own: SteadyState(own[0].probability, None, (), found.basis), [found])


def _costs_under(economics: Economics, design: Design, model: SystemModel) -> LifeCycle | Missing:
    repaired: list[tuple[list[float], float, SteadyState]] = []
    for index, block in enumerate(design.blocks.values()):
        prices = [float(component.repair_cost or 0) for _, component, _ in block.parts(design.components)]
        overhaul = float(block.overhaul.cost) if block.overhaul else 0.0
        if any(prices) or overhaul:
            if isinstance(state := model.steady_states[index], Missing):
                return Lacking(state.reason, (index,))
            repaired.append((prices, overhaul, state))
    never_down = SteadyState(Probability(1.0, 0.0), None, ())
    system = _priced_state(design, model) if economics.downtime_cost else never_down
    if isinstance(system, Missing):
        return system
    worth, blocks = present_hours(economics), design.blocks.values()

    def breakdown(case: Callable[[SteadyState], SteadyState]) -> CostBreakdown:
        repairs = (sum(map(mul, prices, case(state).repair_rates)) for prices, _, state in repaired)
        return CostBreakdown(
            purchase=float(design.cost),
            upkeep=worth * math.fsum(map(design.upkeep_of, blocks)),
            crews=worth
            * math.fsum(
                [
                    *(crew_flow(economics, it) for it in blocks),
                    *(team_flow(economics, it) for it in design.teams.values()),
                ]
            ),
            planned_work=worth
            * math.fsum(
                [
                    *map(calendar_flow, blocks),
                    *(price * case(state).overhaul_rate for _, price, state in repaired),
                ]
            ),
            repairs=worth * math.fsum(repairs),
            downtime=worth * ((economics.downtime_cost or 0.0) * case(system).availability.complement),
        )

    states = [system, *(state for *_, state in repaired)]
    ends = (
        (breakdown(lambda it: it.best), breakdown(lambda it: it.worst))
        if any(it.ends for it in states)
        else None
    )
    return LifeCycle(breakdown(lambda it: it), combined(*(state.basis for state in states)), ends)


def running_cost(design: Design, model: SystemModel) -> Figure | Missing:
    """Money an hour, undiscounted. Without economics, only upkeep and repairs count."""
    hour = (design.economics or Economics.model_construct(horizon=1.0)).model_copy(
        update={"horizon": 1.0, "discount_rate": 0.0}
    )
    found = _costs_under(hour, design, model)
    if isinstance(found, Missing):
        return found
    value, *ends = (it.running for it in (found.parts, *(found.ends or ())))
    return Figure(value, found.basis, Bounds(*ends) if ends else None)
