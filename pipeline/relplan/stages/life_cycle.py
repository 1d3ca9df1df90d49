"""The life-cycle cost: the purchase, and the running costs at present value."""

import math

from relplan.engine.basis import Basis, Missing, combined
from relplan.engine.block import SteadyState
from relplan.engine.system import Lacking, SystemModel
from relplan.scenario.block import BlockSettings
from relplan.scenario.design import Design
from relplan.scenario.model import Economics
from relplan.scenario.quantities import HOURS_PER_YEAR
from relplan.stages.result import Cost, Record


class CostBreakdown(Record):
    """The parts of total_cost, each at present value."""

    purchase: Cost
    """Units and extra costs."""
    upkeep: Cost
    """The units' running costs."""
    crews: Cost
    """The crews that blocks state."""
    repairs: Cost
    """Completed repairs."""
    downtime: Cost
    """The loss while the system is down."""

    @property
    def total(self) -> float:
        return math.fsum((self.purchase, self.upkeep, self.crews, self.repairs, self.downtime))


def present_hours(economics: Economics) -> float:
    """What a flow of 1 an hour is worth today: 8760 (1 - (1 + r)^-N) / r over N years."""
    years, rate = economics.horizon / HOURS_PER_YEAR, economics.discount_rate
    return HOURS_PER_YEAR * (-math.expm1(-years * math.log1p(rate)) / rate if rate else years)


def crew_flow(economics: Economics, block: BlockSettings) -> float:
    """Money an hour."""
    return (block.crews or 0) * block.copies * (economics.crew_cost or 0.0)


def repair_flow(design: Design, block: BlockSettings, state: SteadyState | Missing) -> float | Missing:
    """Money an hour. The steady state is needed only if a repair costs something."""
    prices = [float(component.repair_cost or 0) for _, component, _ in block.parts(design.components)]
    if not any(prices):
        return 0.0
    if isinstance(state, Missing):
        return state
    return sum(price * rate for price, rate in zip(prices, state.repair_rates, strict=True))


def life_cycle_cost(design: Design, model: SystemModel) -> tuple[CostBreakdown, Basis] | Missing:
    economics = design.economics
    if economics is None:
        return Missing("It needs economics, with a horizon.")
    repairs, downtime, bases = [], 0.0, []
    for index, (block, state) in enumerate(
        zip(design.blocks.values(), model.block_steady_states, strict=True)
    ):
        flow = repair_flow(design, block, state)
        if isinstance(flow, Missing):
            return Lacking(flow.reason, (index,))
        repairs.append(flow)
        if flow and isinstance(state, SteadyState):
            bases.append(state.basis)
    if economics.downtime_cost:
        if isinstance(model.steady_state, Missing):
            return model.steady_state
        downtime = economics.downtime_cost * model.steady_state.availability.complement
        bases.append(model.steady_state.basis)
    worth, blocks = present_hours(economics), design.blocks.values()
    breakdown = CostBreakdown(
        purchase=float(design.cost),
        upkeep=worth * math.fsum(map(design.upkeep_of, blocks)),
        crews=worth * math.fsum(crew_flow(economics, block) for block in blocks),
        repairs=worth * math.fsum(repairs),
        downtime=worth * downtime,
    )
    return breakdown, combined(*bases)
