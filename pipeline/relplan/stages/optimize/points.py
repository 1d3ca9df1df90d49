"""A whole design's figures, in the terms of a search."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from relplan import Design
from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST
from relplan.engine.allocation.search import Point
from relplan.engine.basis import Basis, Missing, weakest
from relplan.engine.block import Estimate, SteadyState
from relplan.engine.measure_keys import AVAILABILITY, MEASURES, SERVED
from relplan.engine.probability import Probability
from relplan.engine.system.model import SystemModel
from relplan.stages.optimize.question import RESOURCE
from relplan.toolkit.measures import CostBreakdown, life_cycle_cost, served


class Measured(NamedTuple):
    point: Point
    basis: Basis
    costs: CostBreakdown | None


def measured(
    design: Design, model: SystemModel, keys: Collection[str], with_life_cycle: bool
) -> Measured | Missing:
    """Raises LimitError."""
    amounts = {COST: float(design.cost), SPARE_COST: float(design.spare_cost)}
    amounts |= {
        key: float(design.resources.get(key.removeprefix(RESOURCE), 0)) for key in keys if RESOURCE in key
    }
    found = {key: _figure(key, design, model) for key in keys if key in MEASURES}
    if lacking := next((it for it in found.values() if isinstance(it, Missing)), None):
        return lacking
    life_cycle = life_cycle_cost(design, model) if with_life_cycle else None
    costs = None if isinstance(life_cycle, Missing) else life_cycle

    def point(case: Callable[[Any], Any], parts: CostBreakdown | None) -> Point:
        measures = {key: chance_of(case(figure)) for key, figure in found.items()}
        return Point(amounts | ({TOTAL_COST: parts.total} if parts else {}), measures)

    least, most = (costs.ends or (costs.parts,) * 2) if costs else (None, None)
    middle = point(lambda it: it, costs.parts if costs else None)
    worst, best = point(lambda it: it.worst, most), point(lambda it: it.best, least)
    basis = weakest(it.basis for it in (*found.values(), *filter(None, [costs])))
    return Measured(middle if worst == best else middle.between(worst, best), basis, costs and costs.parts)


def _figure(measure: str, design: Design, model: SystemModel) -> Any:
    if measure in SERVED:
        return served(design, model)[measure]
    return getattr(model, "steady_state" if measure == AVAILABILITY else measure)


def chance_of(figure: Estimate | SteadyState) -> Probability:
    return figure.availability if isinstance(figure, SteadyState) else figure.probability
