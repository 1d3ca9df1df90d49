"""The floors for a search that judges designs by what they serve."""

from collections.abc import Collection, Sequence

from relplan.engine.allocation.dependent.floors import ServedFloors, Serving
from relplan.engine.allocation.dependent.service_floors import ServiceFloors
from relplan.engine.probability import Floats
from relplan.stages.optimize.dependent.listing import Listing
from relplan.stages.optimize.space import Offer
from relplan.toolkit.inputs import StatedServices


def serving(offer: Offer, listing: Listing) -> Serving | None:
    design = offer.question.priced
    if (stated := design.serves) is None or not offer.question.problem.served_keys:
        return None

    def floors(hazards: Sequence[Floats], single_points: Collection[int]) -> ServedFloors:
        if isinstance(stated, StatedServices):
            from relplan.toolkit.measures import service_structures

            structures, weights = service_structures(design, stated), list(stated.weights.values())
            return ServiceFloors(structures, weights, listing.variables, hazards)
        from relplan.engine.allocation.dependent.demand_floors import DemandFloors
        from relplan.engine.capacity.shortfall import Demand
        from relplan.toolkit.measures import capacities_of

        capacities = [
            [capacities_of(design, it.block, block) for it in listing.options[block]]
            for block in range(len(design.blocks))
        ]
        demand = Demand(stated.amounts)
        return DemandFloors(offer.folded, demand, capacities, listing.variables, hazards, single_points)

    return floors
