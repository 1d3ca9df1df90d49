"""Works out the capacity, and holds it against the demand."""

import math

import numpy as np

from relplan import Context
from relplan.engine.basis import METHODS_WITH_BOUNDS, Bounds
from relplan.engine.capacity.levels import sums_by
from relplan.engine.capacity.shortfall import Demand, SystemCapacity
from relplan.engine.estimates import Figure
from relplan.engine.structure import AtLeast, Series, blocks_in
from relplan.engine.structure.walk import parts_first
from relplan.stages.capacity.options import CapacityOptions
from relplan.stages.capacity.result import Capacity, CapacityLevel, ShortfallShare
from relplan.toolkit.inputs import Instance, StatedDemand, listed, quoted
from relplan.toolkit.measures import (
    Elements,
    bounds_by_key,
    demand_caution,
    demand_measures,
    naming_blocks,
    served_figures,
    system_model,
    with_bases,
)

MAX_LISTED_LEVELS = 20_000
_MERGED = f"There are over {MAX_LISTED_LEVELS:,} levels, so each that is listed holds those up to the next."


def check(options: CapacityOptions, context: Context) -> None:
    _demand(options, context)
    _elements(context)


def measure_capacity(options: CapacityOptions, context: Context) -> Capacity:
    stated, elements = _demand(options, context), _elements(context)
    demand, design = Demand(stated.amounts), context.design
    with naming_blocks(design, context):
        found = elements.capacity(demand, system_model(design, context), context.progress)
    if found.most == math.inf:
        context.warn(
            "The system can deliver any amount, since some route through it has no capacity. There is none "
            f"for {listed(map(quoted, elements.unlimited), most=4) or 'a link that never fails'}."
        )
    elif not found.most:
        context.warn("The system can never deliver anything. Is a link missing, or a capacity 0?")
    arguments = with_bases(
        {
            **served_figures(demand_measures(found)),
            "mean_shortfall": found.mean_of(demand.unmet),
            "mean_capacity": found.mean_of(lambda capacities: capacities),
            "full_capacity": Figure(found.intact),
        }
    )
    if np.count_nonzero(found.levels[1]) > MAX_LISTED_LEVELS:
        arguments["notes"]["levels"] = _MERGED
    shares = found.shares()
    return Capacity(
        **arguments,
        mean_demand=demand.mean,
        peak_demand=float(demand.amounts[-1]),
        levels=_levels(found),
        blocks={
            name: ShortfallShare(share=share.value, bounds=bounds_by_key({"share": share.bounds}))
            for element, name in enumerate(elements.names)
            for share in [shares.get(element, Figure(0.0))]
        },
        demand=demand,
        unit=stated.unit,
        unlimited=elements.unlimited,
    )


def _demand(options: CapacityOptions, context: Context) -> StatedDemand:
    """That under `serves` has had its warning."""
    stated = context.read_demand(options)
    if options.demand is not None and (caution := demand_caution(context.design, stated)):
        context.warn(caution, "demand")
    return stated


def _elements(context: Context) -> Elements:
    with naming_blocks(context.design, context):
        elements = Elements(context.design)
    _warn_of_needed_instances(elements, context)
    return elements


def _warn_of_needed_instances(elements: Elements, context: Context) -> None:
    """Too few units of a block still deliver, so a writer may expect the same of too few instances."""
    names, unlimited = list(context.design.blocks), set(elements.unlimited)
    for group in parts_first(context.design.structure):
        if not isinstance(group, AtLeast | Series):
            continue
        needed = group.needed if isinstance(group, AtLeast) else group.abreast
        if needed < 2 or not isinstance(first := group.parts[0], Instance) or "#" not in first.name:
            continue
        if any(names[it] not in unlimited for it in blocks_in(first)):
            context.warn(
                f"With fewer than {needed} instances of {quoted(first.subsystem)} at work, the rest count as "
                'delivering nothing. If each delivers by itself, write "needed: 1" and the others as spares.'
            )


def _levels(found: SystemCapacity) -> list[CapacityLevel]:
    capacities, chances = (it[found.levels[1] > 0] for it in found.levels)
    if len(chances) > MAX_LISTED_LEVELS:
        # Counted from the top, so that the greatest stays alone.
        together = len(chances) // (MAX_LISTED_LEVELS - 1) + 1
        group = -(np.arange(1 - len(chances), 1) // together)
        _, first = np.unique(group, return_index=True)
        capacities, chances = capacities[first][::-1], sums_by(group, chances, len(first))[::-1]
    under, low, high = found.chance_below(capacities)
    least, most = np.maximum(np.append(low[1:], 1.0) - high, 0.0), np.append(high[1:], 1.0) - low
    has_bounds = found.basis.method in METHODS_WITH_BOUNDS
    columns = (capacities, chances, under, low, high, np.minimum(least, chances), np.maximum(most, chances))
    return [
        CapacityLevel(
            capacity=capacity,
            probability=chance,
            probability_below=less,
            bounds=bounds_by_key({"probability": Bounds(*ends[2:]), "probability_below": Bounds(*ends[:2])})
            if has_bounds
            else {},
        )
        for capacity, chance, less, *ends in np.column_stack(columns)[::-1].tolist()
    ]
