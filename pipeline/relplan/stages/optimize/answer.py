"""A search's outcome in the scenario's terms: the chosen design, or why there is none."""

from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import Any

from relplan import Context, Design
from relplan.engine.allocation.problem import TOTAL_COST
from relplan.engine.allocation.search import Found
from relplan.engine.measure_keys import MEASURES, YEARLY
from relplan.stages.optimize.families import Alternative
from relplan.stages.optimize.question import RESOURCE, Question
from relplan.stages.optimize.result import Nearest
from relplan.stages.optimize.searching import Searchable
from relplan.toolkit.inputs import HOURS_PER_YEAR, Block, Range, Target, listed
from relplan.toolkit.measures import (
    BlockChoice,
    calendar_flow,
    measure_system,
    purchases_csv,
    system_model,
    warn_of_busy_teams,
)

_NO_DESIGN = "No design was chosen."


def chosen(space: Searchable, found: Found, context: Context, why_unproved: str = "") -> dict[str, Any]:
    assert found.point
    design = space.design(found, context.design)
    context.hand_on(design)
    # With a low confidence, the targets need not hold at the inputs' values.
    is_held = not space.question.in_draws or found.point.keeps_to(space.question.problem)
    unheld = () if is_held else (*MEASURES, *YEARLY)
    for key, bound in space.question.stated.items():
        limit = {"min": bound.min} if isinstance(bound, Target) else {"max": bound.max}
        if key not in unheld:
            context.require(key, Range[Any](**limit))
    context.write("design.yaml", partial(_as_scenario, space.question, design, context))
    if found.status != "optimal":
        most = f"At most {100 * (found.gap or 0):.2g}% of the goal could be saved."
        context.warn(f"The design is not proved optimal. {most} {why_unproved or space.why_unproved(found)}")
    _warn_of_running_costs(context.design, design, space.question.problem.goal, context)
    model = system_model(design, context)
    model.efforts.progress = None
    space.hand_over(found, model.efforts)
    results = measure_system(design, model, context)
    for key in space.question.problem.keys:
        if key.startswith(RESOURCE):
            results["resources"].setdefault(key.removeprefix(RESOURCE), 0.0)
    results["design"] = {
        name: _choice(design, block, context.design.blocks[name], alternative)
        for (name, block), alternative in zip(
            design.blocks.items(), space.alternatives_of(found), strict=True
        )
    }
    warn_of_busy_teams(results.get("teams", {}), context)
    if any(store.options for store in design.stores.values()):
        figures = ("fill rate", "backorders"), attrgetter("fill_rate", "backorders")
        stock_list = partial(purchases_csv, results["stores"], context.design, context.currency, *figures)
        context.write("stock.csv", stock_list)
    results["spare_cost"] = float(design.spare_cost)
    results["methods"]["spare_cost"] = "exact"
    return results


def without_design(
    space: Searchable, found: Found, closest: list[Nearest], context: Context
) -> dict[str, Any]:
    context.hand_on(None)
    finding = "None does with that confidence." if space.question.in_draws else "None does."
    if found.status == "undecided":
        finding = f"None was found, and none is ruled out. {space.why_unproved(found)}"
    elif closest and closest[0].others_hold and closest[0].proved:
        finding = f"None does; {_at_best(closest[0])}."
    is_open = found.status == "undecided"
    advice = "Ease a limit, or offer other options." * is_open
    context.conclude(
        "status",
        "Some design must meet every limit." if is_open else "Some design meets every limit.",
        False,
        finding,
        advice=advice,
    )
    return {
        "closest": closest,
        "methods": {},
        "notes": {},
        "missing": dict.fromkeys(
            ("design", "cost", *space.question.stated, *["chance_met"] * space.question.in_draws), _NO_DESIGN
        ),
    }


def _at_best(near: Nearest) -> str:
    name = near.key.removeprefix(RESOURCE).replace("_", " ")
    if near.key not in MEASURES:
        return f"the least {name} is {near.value:.12g}"
    percent = (100 - 100 * Decimal(f"{near.value:.2e}")).normalize()
    return f"the best {name} is {percent:f}%"


def _warn_of_running_costs(today: Design, design: Design, goal: str, context: Context) -> None:
    """Without economics, nothing else would show what the choice costs to run."""
    changed = [
        (today.blocks[name], block)
        for name, block in design.blocks.items()
        if block is not today.blocks[name]
    ]
    upkeep = sum(design.upkeep_of(block) - today.upkeep_of(before) for before, block in changed)
    crews = sum(
        (block.crews - before.crews) * block.copies
        for before, block in changed
        if block.crews and before.crews
    )
    added = []
    if upkeep > 0 and not design.economics:
        added.append(f"{upkeep * HOURS_PER_YEAR:.0f} a year in upkeep")
    if crews > 0 and not (design.economics and design.economics.crew_cost):
        added.append(f"{crews} crew{'s' * (crews > 1)}")
    hired = sum(max(team.crews - today.teams[name].crews, 0) for name, team in design.teams.items())
    if hired and goal != TOTAL_COST:
        added.append(f"{hired} crew{'s' * (hired > 1)} in teams")
    planned = sum(calendar_flow(block) - calendar_flow(before) for before, block in changed)
    if planned > 0 and not design.economics:
        added.append(f"{planned * HOURS_PER_YEAR:.0f} a year in planned work")
    if added:
        context.warn(
            f"The chosen design adds {listed(added)}, which the search took as free. "
            'To weigh running costs, state them under economics and use "minimize: total_cost".'
        )


def _choice(design: Design, block: Block, today: Block, alternative: Alternative) -> BlockChoice:
    parts = block.parts(design.components)
    return BlockChoice(
        component=parts[0][0] if len(parts) == 1 else None,
        units={name: count for name, _, count in parts if name} or None,
        needed=block.needed,
        spares=block.size - block.needed,
        standby=block.standby_mode,
        load_factor=block.waiting_load,
        revertive=block.revertive,
        crews=block.crews,
        team=block.team,
        store=block.store,
        proof_test_interval=block.proof_test and block.proof_test.interval,
        maintenance_interval=block.maintenance and block.maintenance.interval,
        overhaul_age=block.overhaul and block.overhaul.age,
        switchover=block.switchover,
        replacement_time=block.replacement_time,
        coverage=block.takeover_coverage,
        time_reserve=block.time_reserve,
        common_cause=block.common_cause,
        stops_when_down=block.stops_when_down,
        copies=block.copies,
        extra_cost=float(block.extra_cost),
        state_count=len(block.states) if block.states else None,
        variant=alternative.variant,
        variant_keys=alternative.variant_keys,
        cost=float(design.cost_of(block)),
        changed=design.differs(block, today),
    )


def _as_scenario(question: Question, design: Design, context: Context) -> str:
    """The limits become requirements, so that the file goes on checking itself."""
    resources = {RESOURCE + name for name in design.resources}
    require = {
        key: bound.as_written()
        for key, bound in question.stated.items()
        if key != "spare_cost" and (key in resources or not key.startswith(RESOURCE))
    }
    return context.as_scenario(design, require)
