"""The measures of what a design `serves`."""

from collections.abc import Mapping

from relplan.engine.estimates import Estimate, Figure, failure_chance
from relplan.engine.measure_keys import LONG_RUN, OF_DEMAND, SERVED, measure_of
from relplan.engine.system.model import SystemModel
from relplan.readers.quantities import HOURS_PER_YEAR
from relplan.scenario.design import Design
from relplan.scenario.serving.stated import StatedDemand


def served(design: Design, model: SystemModel) -> dict[str, Estimate]:
    """By measure; empty without `serves`. Raises LimitError."""
    stated, efforts = design.serves, model.efforts
    if stated is None:
        return {}
    key = efforts.of("availability"), frozenset(efforts.settled.items())
    if key not in design._served:
        if isinstance(stated, StatedDemand):
            from relplan.engine.capacity.shortfall import Demand
            from relplan.measures.serving.demand import demand_measures
            from relplan.measures.serving.elements import Elements

            design._served[key] = demand_measures(Elements(design).capacity(Demand(stated.amounts), model))
        else:
            from relplan.measures.serving.services import measure_services, service_measures

            found = measure_services(design, stated, efforts, efforts.progress or (lambda share: None))
            design._served[key] = service_measures(found.states, list(stated.weights.values()))
    return dict(design._served[key])


def not_served(key: str, design: Design) -> str | None:
    """For a result key of `serves`: why the design has no such figure."""
    measure = measure_of(key)
    if measure not in SERVED or (design.serves and measure in design.serves.measures):
        return None
    if measure in OF_DEMAND:
        return 'It needs a demand at the top of the scenario, as in "serves: {demand: 900}".'
    return 'It needs services at the top of the scenario, as in "serves: {from: Core, to: all}".'


def served_figures(measures: Mapping[str, Estimate]) -> dict[str, Figure]:
    """Each with its complement, and that in hours a year, by result key."""
    figures = {}
    for measure, it in measures.items():
        for key, read in (
            (measure, lambda own: own.probability.value),
            (LONG_RUN[measure].failure, failure_chance),
            (LONG_RUN[measure].yearly, lambda own: failure_chance(own) * HOURS_PER_YEAR),
        ):
            figures[key] = Figure(read(it), it.basis, it.bounds(read))
    return figures
