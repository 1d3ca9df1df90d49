"""The goal and the limits, from a scenario's words to the engine's."""

from dataclasses import dataclass, replace

from relplan import Context, Design
from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST, Problem
from relplan.engine.measure_keys import (
    AVAILABILITY,
    LONG_RUN,
    MEASURES,
    RELIABILITY,
    WITH_REPAIR,
    YEARLY,
    measure_of,
)
from relplan.stages.optimize.options import OptimizeOptions
from relplan.toolkit.inputs import (
    HOURS_PER_YEAR,
    Budget,
    Component,
    Limits,
    Target,
    caution_any_node,
    closest,
    did_you_mean,
    format_key,
    quoted,
    require_served,
)
from relplan.toolkit.measures import caution_without_repair, present_hours

RESOURCE = "resources."
"""Goes before a resource's name, as in a result key."""


@dataclass(frozen=True)
class Question:
    problem: Problem
    stated: dict[str, Target | Budget[object]]
    """Each limit as written, by its result key."""
    places: dict[str, tuple[str, ...]]
    """Where the scenario names each key of the problem."""
    priced: Design
    """The design, knowing also the components that the options write in place."""
    in_draws: bool
    """Whether the targets must hold with a confidence."""

    @property
    def measure(self) -> str | None:
        """The one that the frontier shows, and that breaks a tie in cost."""
        return next((key for key in (self.problem.goal, self.problem.tie) if key in MEASURES), None)


def read_question(options: OptimizeOptions, context: Context) -> Question:
    if not context.design.blocks:
        raise context.refuse("There is nothing to optimize. Give the scenario blocks.")
    design = _with_inline_components(context.design, options)
    goal = options.maximize or _amount_to_minimize(str(options.minimize), design, context)
    places: dict[str, tuple[str, ...]] = {goal: ("maximize" if options.maximize else "minimize",)}
    require_served(goal, context, *places[goal])
    caution_any_node(goal, context, *places[goal])
    stated, limits = {}, dict[str, float]()
    for written, name, bound in options.subject_to.stated():
        key = name if written in Limits.model_fields else _budgeted(written, design, context)
        require_served(written, context, "subject_to", written)
        caution_any_node(written, context, "subject_to", written)
        stated[key] = bound
        limit = bound.min.complement if isinstance(bound, Target) else float(bound.max)
        if key in YEARLY:
            key, limit = YEARLY[key], min(limit / HOURS_PER_YEAR, 1.0)
        limits[key] = min(limit, limits.get(key, limit))
        places.setdefault(key, ("subject_to", written))
    price = 0.0
    if goal == TOTAL_COST:
        if design.economics is None:
            raise context.refuse("total_cost needs economics, with a horizon.", "minimize")
        price = present_hours(design.economics) * (design.economics.downtime_cost or 0.0)
    if WITH_REPAIR in places and design.mission_time is None:
        raise context.refuse("reliability_with_repair needs a mission_time.", *places[WITH_REPAIR])
    if RELIABILITY in places:
        caution_without_repair(context, *places[RELIABILITY])
    targets, priced = [key for key in limits if key in MEASURES], design.priced_measure
    if price:
        targets = [*(key for key in targets if key in LONG_RUN), priced]
    tie = COST if goal in MEASURES else next(iter(targets), None)
    return Question(
        Problem(goal, limits, tie, price, priced), stated, places, design, options.confidence is not None
    )


def _with_inline_components(design: Design, options: OptimizeOptions) -> Design:
    variants = (variant.component for variant in options.options.variants or ())
    inline = [part for part in (*(options.options.component or ()), *variants) if isinstance(part, Component)]
    if not inline:
        return design
    # No name of the user's holds a line break.
    return replace(
        design, components={**design.components, **{f"\n{n}": part for n, part in enumerate(inline)}}
    )


def _amount_to_minimize(written: str, design: Design, context: Context) -> str:
    key = format_key(written)
    if key in (COST, TOTAL_COST):
        return key
    if name := design.resource_named(written):
        return RESOURCE + name
    if (measure := AVAILABILITY if key == "downtime" else measure_of(key)) in MEASURES:
        raise context.refuse(f'minimize takes an amount. Write "maximize: {measure}".', "minimize")
    if key == SPARE_COST:
        raise context.refuse('Write "minimize: cost". Where only spares vary, that is the same.', "minimize")
    hint = did_you_mean(written, [COST, TOTAL_COST, *design.resource_names.values()])
    raise context.refuse(
        f"{quoted(written)} is not cost, total_cost or a resource of any component.{hint}", "minimize"
    )


def _budgeted(written: str, design: Design, context: Context) -> str:
    if name := design.resource_named(written):
        return RESOURCE + name
    known = [*Limits.model_fields, *design.resource_names.values()]
    hint = did_you_mean(written, known)
    if format_key(written) == TOTAL_COST:
        hint = ' The life-cycle cost can be a goal ("minimize: total_cost") or a requirement.'
    elif (measure := closest(written, known)) in MEASURES:
        hint = f' Did you mean "{measure}: {{min: ...}}"?'
    raise context.refuse(
        f"{quoted(written)} is no limit, and no resource of any component.{hint}", "subject_to", written
    )
