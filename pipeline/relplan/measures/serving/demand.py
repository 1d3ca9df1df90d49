"""How much of a demand a system's capacity meets."""

from collections.abc import Callable

from relplan.engine.capacity.shortfall import SystemCapacity
from relplan.engine.estimates import Estimate
from relplan.engine.measure_keys import DEMAND_MET, PRODUCTION
from relplan.engine.probability import Floats, Probability


def demand_measures(found: SystemCapacity) -> dict[str, Estimate]:
    demand = found.demand

    def share(lost: Callable[[Floats], Floats], kept: Callable[[Floats], Floats], whole: float) -> Estimate:
        """From the smaller side, so that it keeps its digits."""
        figure = found.mean_of(lost)
        is_mostly_lost = figure.value > whole / 2
        figure = found.mean_of(kept) if is_mostly_lost else figure

        def at(amount: float) -> Estimate:
            chance = Probability(1 - amount / whole, amount / whole)
            return Estimate(chance.flipped() if is_mostly_lost else chance, figure.basis)

        if figure.bounds is None:
            return at(figure.value)
        low, high = map(at, figure.bounds)
        return at(figure.value).between(*((low, high) if is_mostly_lost else (high, low)))

    return {
        PRODUCTION: share(demand.unmet, demand.met, demand.mean),
        DEMAND_MET: share(demand.exceeds, demand.suffices, 1.0),
    }
