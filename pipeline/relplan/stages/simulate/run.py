"""Simulates a design, and sets the computed figures beside what it finds."""

from dataclasses import replace
from typing import Any

import numpy as np

from relplan import Context, Design, Result
from relplan.engine.basis import Basis, LimitError, Missing
from relplan.engine.block.stationary.availability import lacking_for_steady_state
from relplan.engine.estimates import Figure
from relplan.engine.probability import at_most
from relplan.engine.simulation.confidence import RARE_TAIL, Estimate
from relplan.engine.simulation.system import check_limits, simulate
from relplan.engine.simulation.tally import Simulation
from relplan.engine.spec import BlockSpec
from relplan.stages.simulate.options import SimulateOptions
from relplan.stages.simulate.result import Computed, Percentile, Simulated
from relplan.toolkit.inputs import HOURS_PER_YEAR, listed, quoted
from relplan.toolkit.measures import (
    Interval,
    chance_figures,
    steady_figures,
    system_model,
    with_bases,
)

FEWEST_OUTAGES = 20
"""With fewer, the interval is about as wide as the estimate is large."""
_PERCENTILES = (50, 90, 95, 99, 99.9)
_OUTSIDE = "The computed long-run figure lies outside the simulated interval."
_JUST_OUTSIDE = (
    "The computed long-run figure lies just outside the simulated interval, which chance may explain."
)
_NO_TIMING = Missing("A fixed availability does not say how often outages come, or how long they last.")


def check(options: SimulateOptions, context: Context) -> None:
    design = context.design
    if not design.blocks:
        raise context.refuse("There is nothing to simulate. Give the scenario blocks.")
    if design.serves:
        context.warn("simulate follows the system as up or down, and does not measure what is under serves.")
    specs = dict(zip(design.blocks, design.specs, strict=True))
    units = {name: [unit for unit, _ in spec.units] for name, spec in specs.items() if not spec.states}
    for name, spec in specs.items() if options.long_run else ():
        if spec.states and (lacking := lacking_for_steady_state(spec)):
            _never_restored(f"{lacking.reason} See {quoted(name)}.", options, context)
    for name, kinds in units.items():
        if any(unit.life is None and unit.availability is None for unit in kinds):
            raise context.refuse_block(
                name,
                "To be simulated, every unit needs an mtbf, a failure_rate, a life or an availability; "
                "or a reliability above zero, with a mission_time.",
            )
    if unrepaired := [name for name, kinds in units.items() if any(u.life and not u.repair for u in kinds)]:
        _never_restored(
            f"No repair time is stated for {_names(unrepaired)}, so a failed unit stays failed.",
            options,
            context,
        )
    stuck = [
        name
        for name, b in design.blocks.items()
        if b.takeover_coverage < 1 and not (b.replacement_time or b.revertive)
    ]
    if stuck:
        _never_restored(
            f"Without a replacement_time, no crew puts right a missed takeover in {_names(stuck)}.",
            options,
            context,
        )
    if options.sla is not None and (fixed := _with_fixed_availability(design)):
        raise context.refuse(
            f"{_NO_TIMING.reason} Beside the availability of {_names(fixed)}, say how long an outage lasts, "
            'as in "mean_down_time: 30 min".',
            "sla",
        )
    check_limits(design.structure, _blocks(design), options.runs, _horizon(options, design), options.long_run)


def _never_restored(message: str, options: SimulateOptions, context: Context) -> None:
    if options.long_run:
        raise context.refuse(f"There is no steady state for long_run to estimate. {message}", "long_run")
    context.warn(message)


def simulate_design(options: SimulateOptions, context: Context) -> Simulated:
    check(options, context)
    design = context.design
    horizon = _horizon(options, design)
    found = simulate(
        design.structure,
        _blocks(design),
        runs=options.runs,
        horizon=horizon,
        seed=options.seed,
        progress=context.progress,
        long_run=options.long_run,
    )
    mission = float(design.mission_time or horizon)
    allowed = None if options.sla is None else options.sla.complement * horizon
    down = found.unavailability
    figures: dict[str, Estimate | Missing] = {
        "unavailability": down,
        "availability": Estimate(1 - down.estimate, 1 - down.high, 1 - down.low),
        "downtime_per_year": down.over(1 / HOURS_PER_YEAR),
        "failure_frequency": found.failure_frequency,
        "reliability_with_repair": (
            found.survival(mission)
            if at_most(mission, horizon)
            else Missing("The horizon is shorter than the mission_time.")
        ),
        "sla_breach_probability": Missing("It needs an sla.") if allowed is None else found.breach(allowed),
    }
    if options.long_run:
        figures["reliability_with_repair"] = Missing(
            "It is counted from new, and with long_run no run starts so."
        )
    is_timed = not _with_fixed_availability(design)
    if not is_timed:
        figures |= dict.fromkeys(("failure_frequency", "reliability_with_repair"), _NO_TIMING)
    caution = _too_few(found.outages)
    if caution:
        context.warn(caution, "runs")
    computed = _computed(design, mission, context)
    disagrees = [key for key in Computed.model_fields if _lies_outside(computed, key, figures.get(key))]
    widest = found.within_chance | {"reliability_with_repair": found.survival(mission, RARE_TAIL)}
    beyond_chance = [key for key in disagrees if _lies_outside(computed, key, widest[key])]
    if not options.long_run and {"unavailability", "failure_frequency"}.intersection(disagrees):
        context.warn(
            f"{_OUTSIDE if found.within_chance.keys() & beyond_chance else _JUST_OUTSIDE} "
            "Each run starts from new, and a first period can differ from the long run. "
            'To simulate the steady state, write "long_run: true".'
        )
    return Simulated(
        long_run=options.long_run,
        disagrees=disagrees,
        beyond_chance=beyond_chance,
        **_with_intervals(figures, caution),
        runs=options.runs,
        horizon=horizon,
        seed=options.seed,
        events=found.events,
        outages=found.outages,
        too_few_outages=bool(caution),
        reliability_time=mission,
        sla=options.sla and options.sla.value,
        allowed_downtime=allowed,
        downtime_percentiles=_percentiles(found) if is_timed else [],
        computed=computed,
        simulation=found,
    )


def _blocks(design: Design) -> tuple[BlockSpec, ...]:
    return *design.specs, *design.specs_beside


def _horizon(options: SimulateOptions, design: Design) -> float:
    return float(options.horizon or design.mission_time or HOURS_PER_YEAR)


def _names(blocks: list[str]) -> str:
    return listed(map(quoted, blocks), most=4)


def _with_fixed_availability(design: Design) -> list[str]:
    specs = zip(design.blocks, design.specs, strict=True)
    return [name for name, spec in specs if any(unit.availability is not None for unit, _ in spec.units)]


def _too_few(outages: int) -> str:
    if outages >= FEWEST_OUTAGES:
        return ""
    seen = {0: "no outage", 1: "only one outage"}.get(outages, f"only {outages} outages")
    return (
        f"The simulation saw {seen}: too few failures for an estimate, so use the upper bound on "
        "unavailability and failure frequency. More runs or a longer horizon will narrow it."
    )


def _with_intervals(figures: dict[str, Estimate | Missing], caution: str) -> dict[str, Any]:
    basis = Basis("simulated", caution)
    arguments = with_bases(
        {key: it if isinstance(it, Missing) else Figure(0.0, basis) for key, it in figures.items()}
    )
    return arguments | {
        key: Interval(**it._asdict()) for key, it in figures.items() if isinstance(it, Estimate)
    }


def _percentiles(found: Simulation) -> list[Percentile]:
    """A percentile is given once five runs lie beyond it."""
    shown = [*(rank for rank in _PERCENTILES if round(found.downtime.size * (100 - rank)) >= 500), 100]
    hours = np.percentile(found.downtime, shown, method="inverted_cdf")
    return [Percentile(share=rank / 100, downtime=value) for rank, value in zip(shown, hours, strict=True)]


def _computed(design: Design, mission: float, context: Context) -> Computed:
    model = system_model(
        replace(design, mission_time=mission) if not design.mission_time else design, context
    )
    model.efforts.progress = None
    keys, figures = (
        [key for key in Computed.model_fields if key not in Result.model_fields],
        dict[str, Figure | Missing](),
    )
    try:
        figures |= steady_figures(model.steady_state)
        never_repaired = not any(
            unit.repair or spec.states for spec in design.specs for unit, _ in spec.units
        )
        is_same = never_repaired and model.is_coherent
        figures |= chance_figures(
            "reliability_with_repair", model.reliability if is_same else model.reliability_with_repair
        )
    except LimitError:
        figures = (
            dict.fromkeys(keys, Missing("The system is past the size limit of the block model.")) | figures
        )
    return Computed(**with_bases({key: figures[key] for key in keys}))


def _lies_outside(computed: Computed, key: str, simulated: Estimate | Missing | None) -> bool:
    value = getattr(computed, key)
    if value is None or not isinstance(simulated, Estimate):
        return False
    bounds = computed.bounds.get(key)
    low, high = (bounds.low, bounds.high) if bounds else (value, value)
    return not (at_most(low, simulated.high) and at_most(simulated.low, high))
