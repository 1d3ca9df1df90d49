"""The optimize stage in the report."""

from collections.abc import Sequence
from dataclasses import dataclass

from relplan import Outcome
from relplan.engine.allocation.problem import COST
from relplan.engine.measure_keys import MEASURES, SERVED, measure_of
from relplan.stages.optimize.confidence import figures as confidence
from relplan.stages.optimize.confidence.figures import ConfidenceContent
from relplan.stages.optimize.figures.by_hand import ByHand, by_hand, hand_formula
from relplan.stages.optimize.figures.changes import changes_table
from relplan.stages.optimize.figures.comparison import comparison_table, has_changes
from relplan.stages.optimize.figures.frontier import frontier_chart, frontier_table
from relplan.stages.optimize.figures.next_nine import next_nine_text
from relplan.stages.optimize.figures.variations import variations_table
from relplan.stages.optimize.figures.words import (
    Words,
    risk_of,
    words_of,
)
from relplan.stages.optimize.result import Optimum
from relplan.toolkit.figures import (
    Cell,
    Figure,
    Formula,
    Section,
    Table,
    as_served_only,
    cost_part_text,
    formats,
    is_loose,
    listed,
    logistics_tables,
    measures_table,
    remaining_risk,
    repair_is_the_question,
    say,
    system_assumptions,
    system_formulas,
    table,
    with_repair_only,
)


@dataclass(frozen=True)
class _Content:
    proof: str
    caution: str
    changes: Table | None = None
    comparison: Table | None = None
    costs: Table | None = None
    limits: Table | None = None
    remaining: Figure | None = None
    frontier: Figure | None = None
    neighbours: Table | None = None
    next_nine: str = ""
    by_hand: ByHand | None = None
    closest: Table | None = None
    bounds: Table | None = None
    confidence: ConfidenceContent | None = None
    logistics: Sequence[Table] = ()
    variations: Table | None = None


def section(outcome: Outcome) -> Section:
    result, design, words = outcome.result, outcome.next_design, words_of(outcome)
    assert isinstance(result, Optimum)
    proof, caution = _proof(result, words), outcome.unless_said(result.notes.get("status"))
    with_confidence = confidence.content(outcome, result, words)
    assumptions = [say("optimize.assumption"), *[say("ranges.assumption")] * bool(with_confidence)]
    if design is None:
        nearest = result.closest[0].design if result.closest else outcome.design
        changes = changes_table(outcome.design, nearest, words, "nearest")
        content = _Content(
            proof, caution, changes, closest=_closest_table(result, words), confidence=with_confidence
        )
        return Section(content, assumptions, [_problem()])
    asked = [result.goal, result.measure, *(use.key for use in result.limits)]
    if repair_is_the_question(result, [*asked, *outcome.required_keys]):
        result = with_repair_only(result)
    measures = {measure_of(key or "") for key in (*asked, *outcome.required_keys)}.intersection(MEASURES)
    shown = as_served_only(result) if measures and measures.issubset(SERVED) else result
    content = _Content(
        proof,
        caution,
        changes=changes_table(outcome.design, design, words, "chosen"),
        comparison=comparison_table(result, words, f"{outcome.id}-design.yaml")
        if has_changes(outcome, result)
        else None,
        bounds=measures_table(shown, words.currency, say("optimize.bounds.caption"), outcome.resource_units)
        if any(is_loose(result, key) for key in (result.goal, *(use.key for use in result.limits)))
        else None,
        costs=_costs_table(result, words),
        # A house style's older copy of the template knows no `confidence`, so these two hold its parts.
        limits=with_confidence.beside_nominal if with_confidence else _limits_table(result, words),
        frontier=with_confidence.price if with_confidence else frontier_chart(result, words),
        confidence=with_confidence,
        remaining=None
        if result.measure in SERVED or outcome.is_covered("ranking", design)
        else remaining_risk(design),
        neighbours=frontier_table(result, words),
        next_nine=outcome.unless_said(next_nine_text(result, words)),
        logistics=logistics_tables(shown),
        variations=variations_table(design, result, words),
        by_hand=by_hand(outcome, result, words),
    )
    formulas = [
        *system_formulas(design, result),
        _problem(),
        *([hand_formula(result.marginal)] if result.marginal else []),
    ]
    return Section(content, [*system_assumptions(design, result), *assumptions], formulas)


def _problem() -> Formula:
    return Formula(
        say("optimize.problem.name"),
        r"\min_{x} \; g(x) \quad \mathrm{subject\ to} \quad Q(x) \leq Q_0, \quad \sum_i w_i(x_i) \leq W",
        say("optimize.problem.explanation"),
    )


def _proof(result: Optimum, words: Words) -> str:
    said, risk = [say("optimize.search.candidates", count=result.candidates)], risk_of(result.goal)
    if result.evaluated:
        is_served = any(key in SERVED for key in (result.measure, *(use.key for use in result.limits)))
        said = [
            say(
                "optimize.search.served" if is_served else "optimize.search.evaluated", count=result.evaluated
            )
        ]
    if result.status == "optimal":
        better = "cheaper" if result.goal == COST else "better"
        scope = "within_limits" if result.limits else "at_all"
        said.append(say(f"optimize.search.none.{better}.{scope}", goal=risk))
    elif result.status == "infeasible":
        said.append(say("optimize.search.infeasible"))
    else:
        if result.bound:
            said.append(say("optimize.search.bound", goal=risk, bound=words.risk(result.goal, result.bound)))
        said.append(say("optimize.search.unfinished"))
    return " ".join(said)


def _costs_table(result: Optimum, words: Words) -> Table | None:
    parts, before = result.total_cost_breakdown, result.todays_costs
    if parts is None or not parts.total:
        return None

    def today(key: str) -> list[str]:
        return [cost_part_text(key, getattr(before, key))] if before else []

    rows: list[list[str | Cell]] = [
        [
            say(f"optimize.cost_part.{key}"),
            *today(key),
            cost_part_text(key, cost),
            Cell(formats.share(cost / parts.total), bar=cost / parts.total),
        ]
        for key, cost in parts
        if cost or (before and getattr(before, key))
    ]
    head = [
        say("optimize.column.part"),
        *([formats.in_currency(say("optimize.column.today"), words.currency)] if before else []),
        formats.in_currency(say("optimize.column.chosen"), words.currency),
        say("optimize.column.share"),
    ]
    total = [say("optimize.total"), *today("total"), formats.estimate(parts.total), ""]
    return table(say("optimize.costs.caption"), head, rows, total=total, note=say("measures.rounded_costs"))


def _limits_table(result: Optimum, words: Words) -> Table | None:
    rows: list[list[str | Cell]] = []
    for use in result.limits:
        share = use.value / use.limit if use.limit else 1.0
        used = Cell(formats.share(share), bar=min(share, 1.0))
        name, own = words.limited(use.key, use.value)
        rows.append([name, words.limit(use.key, use.limit), own, used, _binding(use.binding)])
    notes = [say("optimize.limits.binding_note", goal=risk_of(result.goal))]
    if targets := [risk_of(use.key) for use in result.limits if use.key in MEASURES]:
        notes.append(say("optimize.limits.share_note", risks=listed(targets)))
    if any(is_loose(result, use.key) for use in result.limits):
        notes.append(say("optimize.limits.bounds_note"))
    head = [
        say("optimize.column.limit"),
        say("optimize.column.asked"),
        say("optimize.column.chosen"),
        say("optimize.column.share_used"),
        say("optimize.column.binds"),
    ]
    caption = say("optimize.limits.caption")
    return table(caption, head, rows, text_columns=(0, 4), note=" ".join(notes)) if rows else None


def _binding(binds: bool | None) -> Cell:
    if binds:
        return Cell(say("optimize.limits.binds"), "warning")
    return Cell(
        say("optimize.limits.not_settled" if binds is None else "optimize.limits.does_not_bind"), "muted"
    )


def _closest_table(result: Optimum, words: Words) -> Table | None:
    rows: list[list[str | Cell]] = []
    for near in result.closest:
        name, best = words.limited(near.key, near.value)[0], words.nearest(near)
        rows.append(
            [
                name,
                words.limit(near.key, near.limit),
                best if near.proved else say("optimize.closest.best_found", value=best),
                words.of(near.figures, COST),
                Cell(say("optimize.closest.others_hold"), "good")
                if near.others_hold
                else Cell(say("optimize.closest.others_fail"), "bad"),
            ]
        )
    head = [
        say("optimize.column.limit"),
        say("optimize.column.asked"),
        say("optimize.column.best_possible"),
        say("optimize.column.at_cost"),
        say("optimize.column.other_limits"),
    ]
    return table(say("optimize.closest.caption"), head, rows, text_columns=(0, 4)) if rows else None
