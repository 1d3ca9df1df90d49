"""Measures the services together, and sums them up."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from relplan import Context
from relplan.engine.basis import Bounds, Missing, combined
from relplan.engine.estimates import Figure, SteadyState, unavailability
from relplan.engine.services.pieces import Leaf
from relplan.engine.structure import blocks_in
from relplan.engine.system.elements import NO_FREQUENCY
from relplan.stages.services.options import ServicesOptions
from relplan.stages.services.result import BlockShare, ServiceLevel, ServiceLevels
from relplan.toolkit.inputs import (
    listed,
    quoted,
)
from relplan.toolkit.measures import (
    bounds_by_key,
    csv_text,
    logistics_loads,
    measure_services,
    naming_blocks,
    rounded,
    served_figures,
    service_measures,
    steady_figures,
    warn_of_busy_teams,
    with_bases,
)

_CSV_KEYS = (
    "weight",
    "availability",
    "unavailability",
    "downtime_per_year",
    "failure_frequency",
    "mean_up_time",
    "mean_down_time",
)
_CSV_HEAD = (
    "service",
    "weight",
    "availability",
    "unavailability",
    "downtime (h/year)",
    "outages (1/h)",
    "mean up time (h)",
    "mean down time (h)",
    "method",
    "unavailability low",
    "unavailability high",
)


def check(options: ServicesOptions, context: Context) -> None:
    context.find_services(options)


def service_levels(options: ServicesOptions, context: Context) -> ServiceLevels:
    design, asked = context.find_services(options)
    names, weights = list(design.blocks), list(asked.weights.values())
    with naming_blocks(design, context):
        found = measure_services(design, asked, context.efforts(), context.progress)
    states = dict(zip(asked.weights, found.states, strict=True))
    if dead := [name for name, state in states.items() if not state.best.availability.value]:
        context.warn(f"These services can never work: {listed(map(quoted, dead))}. Is a link missing?")
    worst = max(states, key=lambda name: rounded(unavailability(states[name]), 11))
    result = ServiceLevels(
        **with_bases(
            {
                **served_figures(service_measures(found.states, weights)),
                "mean_failure_frequency": _mean_frequency(found.states, weights),
            }
        ),
        worst=worst,
        services={
            name: ServiceLevel(**with_bases(steady_figures(it)), weight=asked.weights[name])
            for name, it in states.items()
        },
        blocks=_block_shares(found.shares, names),
        **logistics_loads(design, found.tallies),
        nodes=asked.nodes,
        sources=asked.sources,
    )
    warn_of_busy_teams(result.teams, context)
    context.write("services.csv", partial(_as_csv, result))
    return result


def _mean_frequency(states: Sequence[SteadyState], weights: Sequence[float]) -> Figure | Missing:
    counted = [(state, weight) for state, weight in zip(states, weights, strict=True) if weight]
    if any(state.frequency is None for state, _ in counted):
        return NO_FREQUENCY

    def mean(case: Callable[[SteadyState], SteadyState]) -> float:
        return math.fsum((case(it).frequency or 0.0) * weight for it, weight in counted) / math.fsum(weights)

    ends = any(state.ends for state, _ in counted) and Bounds(
        *sorted((mean(lambda it: it.best), mean(lambda it: it.worst)))
    )
    return Figure(mean(lambda it: it), combined(*{it.basis: None for it, _ in counted}), ends or None)


def _block_shares(shares: dict[Leaf, Figure], names: Sequence[str]) -> dict[str, BlockShare]:
    """A block that no service uses has no share; one in a group with a reserve is not listed."""
    grouped = {block for leaf in shares if not isinstance(leaf, int) for block in blocks_in(leaf)}
    found = {name: Figure(0.0) for block, name in enumerate(names) if block not in grouped}
    for leaf, share in shares.items():
        name = names[leaf] if isinstance(leaf, int) else leaf.name
        # A reserve around the network is a group of its own for each service, all under one name.
        before = found.get(name, Figure(0.0))
        ends = [it.enclosure for it in (before, share)]
        bounds = (
            Bounds(*(min(sum(side), 1.0) for side in zip(*ends, strict=True)))
            if before.bounds or share.bounds
            else None
        )
        found[name] = Figure(min(before.value + share.value, 1.0), share.basis, bounds)
    return {
        name: BlockShare(share=it.value, bounds=bounds_by_key({"share": it.bounds}))
        for name, it in found.items()
    }


def _as_csv(result: ServiceLevels) -> str:
    def row(name: str, service: ServiceLevel) -> list[str | float | None]:
        ends = service.bounds.get("unavailability")
        figures = (getattr(service, key) for key in _CSV_KEYS)
        return [
            name,
            *figures,
            service.methods["unavailability"],
            *((ends.low, ends.high) if ends else (None, None)),
        ]

    return csv_text(_CSV_HEAD, (row(name, service) for name, service in result.services.items()))
