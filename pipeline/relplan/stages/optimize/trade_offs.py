"""What the choice is compared with: today's design, the frontier, the next nine, and the limits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from relplan import Design
from relplan.engine.allocation import frontier, sensitivity
from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST, Work
from relplan.engine.allocation.search import Point
from relplan.engine.basis import LimitError, Missing
from relplan.engine.block import Estimate, SteadyState
from relplan.engine.measure_keys import AVAILABILITY, MEASURES, RELIABILITY, SERVED
from relplan.engine.system.model import SystemModel
from relplan.stages.optimize.hand_method import difference
from relplan.stages.optimize.points import chance_of, measured
from relplan.stages.optimize.result import FrontierPoint, LimitUse, Nearest, NextNine
from relplan.stages.optimize.searching import Searchable
from relplan.stages.optimize.space import figures_of
from relplan.toolkit.measures import Figures, member_names, system_model


def todays_figures(space: Searchable, design: Design) -> dict[str, Any]:
    """Arguments of Optimum; none if the blocks leave their data to the options, or are too large."""
    keys = (*space.question.problem.keys, *(design.serves.measures if design.serves else ()))
    try:
        found = measured(design, system_model(design), keys, with_life_cycle=True)
    except LimitError:
        return {}
    if isinstance(found, Missing):
        return {}
    return {"today": Figures(**figures_of(found.point)), "todays_costs": found.costs}


def limit_uses(space: Searchable, chosen: Point, work_limit: int) -> list[LimitUse]:
    problem = space.question.problem
    return [
        LimitUse(
            key=key,
            limit=limit,
            value=chosen.worst[key],
            binding=space.binds(chosen, key, Work(work_limit)),
        )
        for key, limit in problem.limits.items()
    ]


def trade_offs(space: Searchable, chosen: Point, is_proved: bool, work_limit: int) -> dict[str, Any]:
    """The frontier and the next nine, as arguments of Optimum."""
    measure, goal = space.question.measure, space.question.problem.goal
    if measure is None:
        return {}
    problem = sensitivity.trade_off(space.question.problem, measure)
    along = problem
    if goal == TOTAL_COST:
        along = replace(problem, goal=COST, downtime_price=0.0)
    next_nine, reach = None, None
    if nine := sensitivity.next_nine(chosen[measure]):
        stricter = replace(problem, limits={**problem.limits, measure: nine})
        found = space.best(stricter, Work(work_limit))
        reach = found.point[along.goal] if found.point else None
        next_nine = NextNine(
            failure_probability=nine,
            status=found.status,
            price=difference(found.point[problem.goal], chosen[problem.goal]) if found.point else None,
            figures=Figures(**figures_of(found.point)) if found.point else None,
        )
    is_on_it = is_proved and goal != TOTAL_COST and SPARE_COST not in space.question.problem.limits
    own = frontier.FrontierPoint.of(chosen, along, is_on_it)
    traced = space.frontier(along, own, reach, 2 * work_limit)
    return {
        "next_nine": next_nine,
        "frontier_amount": along.goal,
        "frontier_complete": traced.is_complete,
        "frontier": [_frontier_point(point, along.goal, measure) for point in traced.points],
    }


def _frontier_point(traced: frontier.FrontierPoint, amount: str, measure: str) -> FrontierPoint:
    found, *ends = (
        Point({amount: traced.amount, COST: traced.cost}, {measure: it})
        for it in (traced.chance, *(traced.ends or ()))
    )
    return FrontierPoint(**figures_of(found.between(*ends) if ends else found), proved=traced.proved)


def nearest_designs(space: Searchable, today: Design, work_limit: int) -> list[Nearest]:
    """For each limit that cannot be kept. Those that keep to the other limits come first."""
    problem, nearest = space.question.problem, []
    for key, limit in problem.limits.items():
        if key in MEASURES and not limit and space.is_open_ended:
            continue  # There is no nearest: each further spare comes closer.
        found = sensitivity.closest(space.best, problem, key, work_limit)
        if found.point and found.point.worst[key] > limit:
            design = space.design(found, today)
            nearest.append(
                Nearest(
                    key=key,
                    limit=limit,
                    value=found.point.worst[key],
                    others_hold=found.point.keeps_to(sensitivity.without(problem, key)),
                    proved=found.status == "optimal",
                    figures=Figures(**figures_of(found.point)).model_copy(update={TOTAL_COST: None}),
                    design=design,
                    **_weakest(design, key),
                )
            )
    return sorted(nearest, key=lambda one: not one.others_hold)


def _weakest(design: Design, key: str) -> dict[str, Any]:
    if key not in MEASURES or key in SERVED or len(design.blocks) < 2:
        return {}
    model = system_model(design)
    if model.joint and key != RELIABILITY:
        return _most_critical(design, model) if key == AVAILABILITY else {}
    figures: Sequence[Estimate | SteadyState | Missing]
    if key == RELIABILITY:
        figures = model.reliabilities
    elif key != AVAILABILITY and model.is_series:
        figures = model.first_outages.chances
    else:
        figures = model.steady_states
    chances = [
        chance_of(it) for it in map(figures.__getitem__, model.elements) if not isinstance(it, Missing)
    ]
    if len(chances) < max(len(model.elements), 2):
        return {}
    works, fails = zip(*chances, strict=True)
    shares = model.logic.importances(works, fails).criticality(fails).round(9)
    return {
        "weakest_block": member_names(design)[model.elements[shares.argmax()]],
        "weakest_share": shares.max(),
    }


def _most_critical(design: Design, model: SystemModel) -> dict[str, Any]:
    """Of blocks that depend on each other."""
    ranked = [] if isinstance(model.importances, Missing) else model.importances
    shares = {
        member: round(share.value, 9)
        for member, own in zip(model.elements, ranked, strict=False)
        if not isinstance(share := own["criticality"], Missing)
    }
    if not shares:
        return {}
    weakest = max(shares, key=shares.__getitem__)
    return {"weakest_block": member_names(design)[weakest], "weakest_share": shares[weakest]}
