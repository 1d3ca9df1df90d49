"""Draws the inputs, and sums up what they do to the measures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from relplan import Context, Design
from relplan.engine.basis import Bounds, Missing, Progress
from relplan.engine.estimates import Figure
from relplan.engine.measure_keys import FAILURES, LONG_RUN, MEASURES, SERVED, failure_key, measure_of
from relplan.engine.uncertainty import statistics
from relplan.engine.uncertainty.statistics import Outcomes
from relplan.stages.uncertainty.options import UncertaintyOptions
from relplan.stages.uncertainty.result import AvailabilitySpread, InputEffect, Spread, Uncertainty
from relplan.toolkit.inputs import HOURS_PER_YEAR, failure_limits
from relplan.toolkit.measures import (
    Sample,
    bounds_by_key,
    figure_of,
    naming_blocks,
    rounded,
    system_model,
    with_bases,
)

_MOST = {
    "unavailability": 1.0,
    "downtime_per_year": HOURS_PER_YEAR,
    "failure_frequency": np.inf,
    "unreliability": 1.0,
    "total_cost": np.inf,
}
"""The measures that get a spread, with the most that each can be."""
_POINTS = {"p5": 0.05, "p50": 0.5, "p95": 0.95}
_OPPOSITE = {"mean": "mean", "p5": "p95", "p50": "p50", "p95": "p5"}


def check(options: UncertaintyOptions, context: Context) -> tuple[Sample, dict[str, float]]:
    if not context.design.blocks:
        raise context.refuse("There is nothing to evaluate. Give the scenario blocks.")
    sample = Sample(context.design, options, context.availability_effort())
    if not sample.inputs:
        context.warn(
            "No input of this design has a range, so every draw gives the same figures. "
            'Write one, as in "mtbf: {value: 150000 h, factor: 3}", or give this analysis "factor: 3".'
        )
    elif options.factor and all(it.is_stated for it in sample.inputs.named):
        context.warn(
            "factor has no effect: every failure figure and repair time has its own range.", "factor"
        )
    return sample, failure_limits(options.target, context, "target") if options.target else {}


def uncertainty(options: UncertaintyOptions, context: Context) -> Uncertainty:
    sample, limits = check(options, context)
    design, model = context.design, system_model(context.design, context)
    model.efforts.progress = None
    most = _with_served(design)
    at_values = {key: figure_of(key, design, model, context) for key in {**most, **limits}}
    missing = {key: it.reason for key, it in at_values.items() if isinstance(it, Missing)}
    nominal = {key: it.value for key, it in at_values.items() if not isinstance(it, Missing)}
    for key in (key for key in limits if key in missing):
        raise context.refuse(f"{FAILURES.get(key, key)} cannot be computed. {missing[key]}", "target")
    measure = _ranking_measure(missing, limits, context)
    with naming_blocks(design, context):
        outcomes = sample.outcomes(nominal, progress=lambda share: context.progress(0.8 * share))
        effects = _effects(sample, measure, outcomes, lambda share: context.progress(0.8 + 0.2 * share))
    chance = statistics.chance_within(outcomes, limits) if limits else Missing("It needs a target.")
    results = with_bases({"chance_met": chance})
    _add_spreads(results, outcomes, missing, most)
    leader = max(effects, key=lambda it: rounded(it.share, 9), default=None)
    return Uncertainty(
        **results,
        samples=sample.size,
        measure=measure,
        at_value=nominal[measure],
        most_worth_measuring=leader.name if leader and leader.share else None,
        inputs=effects,
        limits=limits,
        nominal=nominal,
        curve=np.quantile(outcomes[measure].values, np.arange(1, 100) / 100).tolist(),
    )


def _with_served(design: Design) -> dict[str, float]:
    keys = [LONG_RUN[it] for it in (design.serves.measures if design.serves else ())]
    return _MOST | {it.failure: 1.0 for it in keys} | {it.yearly: HOURS_PER_YEAR for it in keys}


def _ranking_measure(missing: Mapping[str, str], limits: Mapping[str, float], context: Context) -> Any:
    served = [measure_of(key) for key in limits if measure_of(key) in SERVED]
    if served or (context.design.serves and not any(measure_of(key) in MEASURES for key in limits)):
        return failure_key(served[0] if served else context.design.priced_measure)
    is_asked = "unreliability" in limits and not limits.keys() & {"unavailability", "downtime_per_year"}
    if "unavailability" not in missing and not is_asked:
        return "unavailability"
    if "unreliability" in missing:
        reasons = " ".join(dict.fromkeys(missing[key] for key in ("unavailability", "unreliability")))
        raise context.refuse(f"Neither the availability nor the reliability can be computed. {reasons}")
    return "unreliability"


def _add_spreads(
    results: dict[str, Any],
    outcomes: Mapping[str, Outcomes],
    missing: Mapping[str, str],
    most: Mapping[str, float],
) -> None:
    spreads = {
        key: {
            "mean": statistics.mean(outcomes[key], end),
            **{point: statistics.quantile(outcomes[key], share, end) for point, share in _POINTS.items()},
        }
        for key, end in most.items()
        if key in outcomes
    }
    if down := spreads.get("unavailability"):
        spreads["availability"] = {point: _complement(down[other]) for point, other in _OPPOSITE.items()}
    for key in ("availability", *most):
        if key not in spreads:
            results[key], results["missing"][key] = None, missing.get(key) or missing[f"un{key}"]
            continue
        model = AvailabilitySpread if key == "availability" else Spread
        results[key] = model(**{point: figure.value for point, figure in spreads[key].items()})
        results["methods"][key] = "simulated"
        results["bounds"] |= bounds_by_key(
            {f"{key}.{point}": it.bounds for point, it in spreads[key].items()}
        )


def _complement(figure: Figure) -> Figure:
    return Figure(1 - figure.value, figure.basis, Bounds(1 - figure.enclosure.high, 1 - figure.enclosure.low))


def _effects(
    sample: Sample, measure: str, outcomes: Mapping[str, Outcomes], progress: Progress
) -> list[InputEffect]:
    prefixes = {measure: ""} | ({"total_cost": "total_cost_"} if "total_cost" in outcomes else {})
    swings = sample.swings(prefixes, progress)
    shares = statistics.variance_shares(outcomes[measure].values, sample.scores)
    effects = []
    for row, (named, share) in enumerate(zip(sample.inputs.named, shares, strict=True)):
        figures: dict[str, Any] = {}
        bounds = {"share": share.bounds}
        for key, prefix in prefixes.items():
            for entry, end in enumerate(("at_low", "at_high"), 2 * row):
                figures[prefix + end], low, high = (float(it[entry]) for it in swings[key])
                bounds[prefix + end] = Bounds(low, high) if low < high else None
        # A price cannot move the failure probability, whatever the sample's noise suggests.
        if named.input.kind.startswith("money"):
            share, bounds["share"] = Figure(0.0), None
        low, median, high = named.points()
        effects.append(
            InputEffect(
                name=named.name,
                kind=named.input.kind,
                low=low,
                median=median,
                high=high,
                stated=named.is_stated,
                typed=named.typed,
                share=share.value,
                bounds=bounds_by_key(bounds),
                **figures,
            )
        )
    return sorted(effects, key=lambda it: -rounded(abs(rounded(it.at_high) - rounded(it.at_low)), 9))
