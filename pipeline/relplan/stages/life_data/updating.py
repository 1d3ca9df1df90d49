"""Puts the fitted law into a component, in the design that is handed on."""

from functools import partial
from typing import Any, Literal

from relplan import Context
from relplan.engine.life_data.draws import draw_laws
from relplan.engine.life_data.fitting import Fit
from relplan.stages.life_data.result import LifeFit, LifeUpdate
from relplan.stages.life_data.shortfalls import NAMES, hours
from relplan.toolkit.inputs import FAILURE_KEYS, Component, Law, quoted, with_fitted_law


def hand_on_law(name: str, result: LifeFit, context: Context) -> LifeUpdate:
    assert result.fit is not None
    design = context.design
    stated = design.components[name]
    _check(name, stated, result, context)
    settings = {key: getattr(stated, key) for key in stated.model_fields_set - FAILURE_KEYS}
    settings["life"] = _law_of(result.fit, f"components.{name}.life")
    if stated.mean_down_time:
        settings["mttr"] = stated.mean_down_time
    settings["source"] = _source(stated, result, context.id)
    context.hand_on(design.with_component(name, Component.model_construct(**settings)))

    before = stated.to_unit(None, design.mission_time).life
    return LifeUpdate(
        component=name,
        stated_source=stated.source,
        stated_mean=before and before.mean,
        stated_mean_is=before and _against_bounds(before.mean, result),
    )


def _law_of(fit: Fit, path: str) -> Law:
    figures = {"mean": fit.law.mean}
    if fit.has_shape:
        figures["sigma" if fit.family == "lognormal" else "shape"] = fit.shape
    settings: dict[str, Any] = with_fitted_law(figures, partial(draw_laws, fit), path)
    return Law.model_construct(distribution=fit.family, **settings)


def _check(name: str, stated: Component, result: LifeFit, context: Context) -> None:
    design = context.design
    if stated.per:
        message = f"{quoted(name)} is stated per length, and a life law is that of a whole unit."
        raise context.refuse(f"{message} Give those units a component of their own.", "updates")
    if stated.modes:
        message = f"{quoted(name)} has modes, which one life law cannot stand for."
        raise context.refuse(f"{message} Leave this key out, and write the law into its mode.", "updates")
    cautions = []
    if stated.fixed_reliability is not None and design.mission_time is None:
        cautions.append(
            "A law takes the place of the fixed reliability, and needs a mission_time to give one."
        )
    if stated.fixed_availability is not None and not stated.mean_down_time:
        cautions.append(
            "A law takes the place of the fixed availability, and needs a repair time to give one."
        )
    if design.mission_time and design.mission_time > 2 * result.oldest:
        cautions.append(
            f"The mission lasts more than twice the greatest age in the data, {hours(result.oldest)}. "
            "Wear that sets in later is not in the fitted law."
        )
    blocks = design.blocks.values()
    if not any(part is stated for block in blocks for part in block.possible_components(design.components)):
        cautions.append(f"No block uses {quoted(name)}, so the update changes no result.")
    for caution in cautions:
        context.warn(caution, "updates")


def _source(stated: Component, result: LifeFit, analysis: str) -> str:
    seen = f"{result.failures} failure{'s' * (result.failures != 1)} among {result.units} units"
    kept = f" Other figures: {stated.source}" if stated.source else ""
    return f"The {NAMES[str(result.distribution)]} life is fitted to {seen} (analysis {analysis}).{kept}"


def _against_bounds(mean: float, result: LifeFit) -> Literal["too high", "consistent", "too low"]:
    bounds = result.bounds["mean_life"]
    return "too high" if mean > bounds.high else "too low" if mean < bounds.low else "consistent"
