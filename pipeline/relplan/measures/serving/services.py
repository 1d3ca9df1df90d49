"""Each service of a design, the worst of them, and their weighted mean."""

import math
from collections import defaultdict
from collections.abc import Sequence

from relplan.engine.basis import Progress, combined
from relplan.engine.estimates import Estimate, SteadyState, unavailability, with_bounds
from relplan.engine.measure_keys import MEAN_SERVICE, WORST_SERVICE
from relplan.engine.probability import Probability
from relplan.engine.services.measures import LackingError, ServiceMeasures, Services
from relplan.engine.services.routes import ways_across
from relplan.engine.structure import Structure
from relplan.engine.system.efforts import Efforts
from relplan.engine.system.lacking import BlockLimitError
from relplan.scenario.design import Design
from relplan.scenario.networks.network import networks_in
from relplan.scenario.serving.stated import StatedServices


def measure_services(
    design: Design, stated: StatedServices, efforts: Efforts, progress: Progress
) -> ServiceMeasures:
    """Raises LimitError."""
    weights = list(stated.weights.values())
    try:
        if design.is_joint:
            from relplan.engine.services.dependent import measure_dependent

            structures = service_structures(design, stated)
            return measure_dependent(
                design.specs, design.specs_beside, structures, weights, efforts, progress
            )
        system = design.structure
        services = Services(design.specs, [system, *stated.structures.values()], efforts)
        vertices = {name: services.routes.of_structure(it) for name, it in stated.structures.items()}
        for sources, nodes in _by_sources(stated).items():
            found = services.routes.across(system, networks_in(system)[0], sources, list(nodes.values()))
            vertices |= zip(nodes, found, strict=True)
        return services.measure([vertices[name] for name in stated.weights], weights, progress)
    except LackingError as error:
        raise BlockLimitError(f"A service needs its availability. {error}", error.block) from None


def service_structures(design: Design, stated: StatedServices) -> list[Structure]:
    """In the order of the weights."""
    system, structures = design.structure, dict(stated.structures)
    for sources, nodes in _by_sources(stated).items():
        found = ways_across(system, networks_in(system)[0], sources, list(nodes.values()))
        structures |= zip(nodes, found, strict=True)
    return [structures[name] for name in stated.weights]


def _by_sources(stated: StatedServices) -> dict[tuple[int, ...], dict[str, int]]:
    found: dict[tuple[int, ...], dict[str, int]] = defaultdict(dict)
    for name, (sources, node) in stated.routed.items():
        found[sources][name] = node
    return found


def service_measures(states: Sequence[SteadyState], weights: Sequence[float]) -> dict[str, Estimate]:
    counted, total = [it for it, weight in zip(states, weights, strict=True) if weight], math.fsum(weights)
    # Within the bounds another service may be the worst.
    least = max(unavailability(it.best) for it in states)
    rivals = [it for it in states if unavailability(it.worst) >= least]
    of_mean, of_worst = (combined(*{it.basis: None for it in own}) for own in (counted, rivals))

    def mean(own: Sequence[SteadyState]) -> Estimate:
        weighted = list(zip(own, filter(None, weights), strict=True))
        sides = (math.fsum(it.availability[side] * weight for it, weight in weighted) for side in (0, 1))
        return Estimate(Probability(*(it / total for it in sides)), of_mean)

    def worst(own: Sequence[SteadyState]) -> Estimate:
        return Estimate(max(own, key=unavailability).availability, of_worst)

    return {MEAN_SERVICE: with_bounds(mean, counted), WORST_SERVICE: with_bounds(worst, rivals)}
