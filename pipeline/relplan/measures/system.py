"""The measures of a system, and of each of its blocks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from sys import intern
from typing import Annotated, Any, get_args

from pydantic import Field

from relplan.engine.basis import Bounds, Missing
from relplan.engine.block import Duration, Estimate, SteadyState
from relplan.engine.estimates import Figure, failure_chance, in_hours
from relplan.engine.measure_keys import SERVED, measure_of
from relplan.engine.system import importance
from relplan.engine.system.efforts import Measure
from relplan.engine.system.elements import NO_FREQUENCY
from relplan.engine.system.lacking import BlockLimitError, Lacking
from relplan.engine.system.model import SystemModel, mean_up_time
from relplan.measures.caller import Caller
from relplan.measures.joint import DowntimeSplit, ShelfLoad, TeamLoad, calendar_figures, logistics_measures
from relplan.measures.life_cycle import CostBreakdown, life_cycle_cost
from relplan.measures.prices import unpriced_in
from relplan.measures.result_model import (
    Cost,
    Fraction,
    Hours,
    HoursPerYear,
    Kind,
    PerHour,
    Result,
    bounds_by_key,
    if_any,
    if_known,
    with_bases,
)
from relplan.measures.serving.keys import ServedMeasures
from relplan.measures.serving.served import served, served_figures
from relplan.readers.hints import listed, quoted
from relplan.readers.quantities import HOURS_PER_YEAR
from relplan.scenario.cautions import not_stated
from relplan.scenario.design import Design

_STEADY_FIGURES: dict[str, Callable[[SteadyState], float]] = {
    "availability": lambda it: it.availability.value,
    "unavailability": lambda it: it.availability.complement,
    "downtime_per_year": lambda it: it.availability.complement * HOURS_PER_YEAR,
    "failure_frequency": lambda it: it.frequency or 0.0,
    "mean_up_time": lambda it: mean_up_time(it.availability, it.frequency or 0.0),
}
_CYCLE_KEYS = ("failure_frequency", "mean_up_time", "mean_down_time")


class Measures(Result):
    """How reliable a system or a block is, and what it costs."""

    cost: Cost | None = None
    """The purchase price."""
    resources: dict[str, float] = Field(default_factory=dict)
    """The sum of each named amount."""
    reliability: Annotated[float | None, Kind("probability", "unreliability")] = None
    """The chance of lasting the mission without repair."""
    unreliability: Annotated[float | None, Kind("probability", "reliability")] = None
    """Its complement."""
    mttf: Hours | None = None
    """Mean time to failure without repair."""
    availability: Annotated[float | None, Kind("probability", "unavailability")] = None
    """The long-run share of time in service."""
    unavailability: Annotated[float | None, Kind("probability", "availability")] = None
    """Its complement."""
    downtime_per_year: HoursPerYear | None = None
    """Hours out of service in a mean year."""
    failure_frequency: PerHour | None = None
    """Outages an hour, in the long run."""
    mean_up_time: Hours | None = None
    """Mean time from the end of one outage to the start of the next."""
    mean_down_time: Hours | None = None
    """Mean length of an outage."""
    reliability_with_repair: Annotated[float | None, Kind("probability", "unreliability_with_repair")] = None
    """The chance of no outage during the mission, from new, while failed units are repaired."""
    unreliability_with_repair: Fraction | None = None
    """Its complement."""
    mean_time_to_first_failure: Hours | None = None
    """Mean time to the first outage, from new, with repair."""


class SystemMeasures(ServedMeasures, Measures):
    """The measures of a whole system."""

    total_cost: Cost | None = None
    """The life-cycle cost at present value, from economics."""
    total_cost_breakdown: CostBreakdown | None = None
    """Its parts."""
    peak_unavailability: Fraction | None = if_known()
    """With proof tests: the greatest in their cycle, while no planned work is under way."""
    maintenance_downtime_per_year: HoursPerYear | None = if_known()
    """What maintenance adds to the downtime."""
    maintenance_outage_frequency: PerHour | None = if_known()
    """The part of failure_frequency that begins as a unit is taken out for maintenance."""
    teams: dict[str, TeamLoad] = if_any()
    """Each team, by name."""
    stores: dict[str, dict[str, ShelfLoad]] = if_any()
    """Each store's parts, by component."""
    downtime_split: DowntimeSplit | None = if_known()
    """With teams or stores: where the downtime goes."""


def system_model(design: Design, context: Caller | None = None) -> SystemModel:
    """Works out each measure when it is first asked for."""
    efforts = context.efforts() if context else None
    if not design.is_joint:
        return SystemModel(design.specs, design.structure, design.mission_time, efforts)
    from relplan.engine.joint.model import JointModel

    return JointModel(design.specs, design.structure, design.mission_time, efforts, design.specs_beside)


def member_names(design: Design) -> list[str]:
    """In the order of the model's members."""
    return [*design.blocks, *design.groups]


def measures_behind(key: str) -> tuple[Measure, ...]:
    """Those that take more work if the bounds on this result key are to narrow."""
    last = key.rpartition(".")[2].removeprefix("un")
    own: tuple[Measure, ...] = tuple(measure for measure in get_args(Measure) if measure == last)
    return own or (
        ("availability", "reliability")
        if last in importance.KEYS or last == "probability"
        else ("availability",)
    )


def measure_system(design: Design, model: SystemModel, context: Caller) -> dict[str, Any]:
    """The arguments of SystemMeasures."""
    with naming_blocks(design, context):
        steady = model.steady_state  # It takes longest, so its progress is shown first.
        figures = reliability_figures(
            model.reliability,
            model.mttf,
            steady,
            model.reliability_with_repair,
            model.mean_time_to_first_failure,
        )
        figures |= served_figures(served(design, model))
        life_cycle = life_cycle_cost(design, model)
    figures |= {key: model.lacks_frequency() for key in _CYCLE_KEYS if figures[key] is NO_FREQUENCY}
    figures["cost"] = Figure(float(design.cost))
    parts, bounds = None, {}
    if isinstance(life_cycle, Missing):
        figures["total_cost"] = life_cycle
    else:
        parts = life_cycle.parts
        figures["total_cost"] = Figure(parts.total, life_cycle.basis, life_cycle.bounds("total"))
        bounds = bounds_by_key(
            {
                f"total_cost_breakdown.{key}": life_cycle.bounds(key)
                for key in ("repairs", "downtime", *["planned_work"] * bool(parts.planned_work))
            }
        )
    names, figures = member_names(design), figures | calendar_figures(design, model)
    arguments = with_bases({key: _with_names(figure, names) for key, figure in figures.items()})
    arguments["bounds"] |= bounds
    if design.teams or design.stores:
        logistics, methods = logistics_measures(design, model)
        arguments |= logistics | {"methods": arguments["methods"] | methods}
    return {
        **arguments,
        "resources": {name: float(amount) for name, amount in design.resources.items()},
        "total_cost_breakdown": parts,
    }


def figure_of(key: str, design: Design, model: SystemModel, context: Caller) -> Figure | Missing:
    """One of the system's measures alone, or spare_cost, by its result key."""
    measure = measure_of(key)
    with naming_blocks(design, context):
        if key in ("cost", "spare_cost"):
            return Figure(float(getattr(design, key)))
        if key.startswith("resources."):
            return Figure(float(design.resources.get(key.removeprefix("resources."), 0)))
        if key == "total_cost":
            cost = life_cycle_cost(design, model)
            found = (
                cost
                if isinstance(cost, Missing)
                else Figure(cost.parts.total, cost.basis, cost.bounds("total"))
            )
        elif measure in SERVED:
            found = served_figures(served(design, model))[key]
        elif measure in ("reliability", "reliability_with_repair"):
            found = chance_figures(measure, getattr(model, measure))[key]
        else:
            found = steady_figures(model.steady_state)[key]
    return _with_names(found, member_names(design))


def reliability_figures(
    reliability: Estimate | Missing,
    mttf: Duration | Missing,
    steady: SteadyState | Missing,
    with_repair: Estimate | Missing,
    first_failure: Duration | Missing,
) -> dict[str, Figure | Missing]:
    """All that the engine found for a system or a block, by result key."""
    return {
        **chance_figures("reliability", reliability),
        "mttf": _hours(mttf),
        **steady_figures(steady),
        **chance_figures("reliability_with_repair", with_repair),
        "mean_time_to_first_failure": _hours(first_failure),
    }


@contextmanager
def naming_blocks(design: Design, context: Caller) -> Iterator[None]:
    """Points a refusal at the block that a method cannot take."""
    try:
        yield
    except BlockLimitError as error:
        raise context.refuse_block(list(design.blocks)[error.block], str(error), error.key) from None


def states_repair(design: Design) -> bool:
    """Whether any unit has a repair time."""
    return any(
        part.states_repair
        for block in design.blocks.values()
        for _, part, _ in block.parts(design.components)
    )


def caution_without_repair(context: Caller, *keys: str | int) -> None:
    """For a goal or requirement on `reliability`, which the user may take to include repair."""
    design = context.design
    used = (part for block in design.blocks.values() for part in block.possible_components(design.components))
    if any(component.states_repair for component in used):
        context.warn(
            "reliability means without repair, yet components state a repair time. "
            "For the chance of no outage while units are repaired, use reliability_with_repair.",
            *keys,
        )


def caution_unstated(context: Caller, design: Design, amount: str, *keys: str | int) -> None:
    """For a requirement on `cost` or on a resource, which a missing amount makes easier to meet."""
    if amount == "cost":
        lacking = unpriced_in(design)
    else:
        lacking = [
            str(kind) if block.units else name
            for name, block in design.blocks.items()
            for kind, part, _ in block.parts(design.components)
            if amount not in map(design.resource_named, part.resources)
        ]
    if lacking:
        context.warn(not_stated(amount, lacking), *keys)


def chance_figures(key: str, estimate: Estimate | Missing) -> dict[str, Figure | Missing]:
    """A probability and its complement, by their result keys."""
    opposite = intern(f"un{key}")  # One text for all blocks.
    if isinstance(estimate, Missing):
        return {key: estimate, opposite: estimate}
    (value, complement), basis = estimate.probability, estimate.basis
    if not estimate.ends:
        return {key: Figure(value, basis), opposite: Figure(complement, basis)}
    return {
        key: Figure(value, basis, estimate.bounds(lambda it: it.probability.value)),
        opposite: Figure(complement, basis, estimate.bounds(failure_chance)),
    }


def _hours(duration: Duration | Missing) -> Figure | Missing:
    return (
        duration
        if isinstance(duration, Missing)
        else Figure(duration.hours, duration.basis, duration.bounds(in_hours))
    )


def steady_figures(state: SteadyState | Missing) -> Mapping[str, Figure | Missing]:
    """The long-run measures, by result key."""
    if isinstance(state, Missing):
        return dict.fromkeys((*_STEADY_FIGURES, *_CYCLE_KEYS), state)
    figures: dict[str, Figure | Missing] = {
        key: Figure(read(state), state.basis, state.bounds(read) if state.ends else None)
        for key, read in _STEADY_FIGURES.items()
    }
    if state.frequency is None:
        return figures | dict.fromkeys(_CYCLE_KEYS, NO_FREQUENCY)
    if state.frequency or state.availability.complement:
        bounds = (
            Bounds(_down_time(state.best, state.worst), _down_time(state.worst, state.best))
            if state.ends
            else None
        )
        figures["mean_down_time"] = Figure(_down_time(state, state), state.basis, bounds)
    elif state.worst.frequency:
        figures["mean_down_time"] = Missing("Outages are too rare for the simulation to have met one.")
    else:
        figures["mean_down_time"] = Missing("No outage is to be expected, so there is none to measure.")
    return figures


def _down_time(share: SteadyState, rate: SteadyState) -> float:
    return mean_up_time(share.availability.flipped(), rate.frequency or 0.0)


def _with_names(figure: Figure | Missing, names: Sequence[str]) -> Figure | Missing:
    if not isinstance(figure, Lacking) or (
        len(figure.blocks) == len(names) and "every unit" in figure.reason
    ):
        return figure
    if "mission_time" in figure.reason:
        return figure
    return Missing(
        f"{figure.reason} See {listed((quoted(names[index]) for index in figure.blocks), most=4)}."
    )
