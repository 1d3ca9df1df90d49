"""The gradient and slope methods in the report, laid out as their sources have them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from relplan import Outcome
from relplan.engine.allocation.problem import COST, SPARE_COST
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import Probability
from relplan.stages.optimize.figures.words import Words, figure_of, risk_of, settings_of
from relplan.stages.optimize.result import Candidate, HandMethod, Optimum, Step
from relplan.toolkit.figures import (
    BlockNames,
    Cell,
    Figure,
    Formula,
    Table,
    charts,
    diagram,
    formats,
    grouped,
    label,
    listed,
    palette,
    say,
    table,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = 6
_ROWS = 40
_LABELLED_STEPS = 18
_LATEX = {
    "gradient": r"F_i = \frac{R_i(x_i + 1) - R_i(x_i)}{C_i \, R_i(x_i)}",
    "slope": r"\tan \alpha = \frac{\ln R_{j+1} - \ln R_j}{C_{j+1} - C_j}",
}


@dataclass(frozen=True)
class ByHand:
    heading: str
    rule: str
    comparison: str
    tables: list[Table]
    figures: list[Figure]


def by_hand(outcome: Outcome, result: Optimum, words: Words) -> ByHand | None:
    hand, measure = result.marginal, result.measure
    if hand is None or measure is None:
        return None
    method = hand.method
    comparison = outcome.unless_said(saving(result, words) or say(f"optimize.hand.much_the_same.{method}"))
    if not hand.blocks:
        return ByHand(
            say(f"optimize.hand.name.{method}"), say("optimize.hand.steps_in_results"), comparison, [], []
        )
    steps, block_names = _steps_table(hand, measure, words), BlockNames(outcome.design)
    if method == "slope":
        tables = [_screening_table(hand, measure, words, block_names), steps]
        figures = _curve(hand, result, measure, words)
    else:
        caption = say("optimize.gradient.diagram_caption", cost=words.of(hand, SPARE_COST))
        figures = diagram(outcome.design.with_blocks(hand.blocks), caption, f"hand{outcome.position}")
        tables = [*_gradient_tables(hand, words, block_names), steps]
    rule = say(f"optimize.hand.rule.{method}")
    stop = say(
        "optimize.hand.stops_at_budget" if result.goal in MEASURES else "optimize.hand.stops_at_target"
    )
    return ByHand(say(f"optimize.hand.heading.{method}"), f"{rule} {stop}", comparison, tables, figures)


def hand_formula(hand: HandMethod) -> Formula:
    method = hand.method
    return Formula(
        say(f"optimize.hand.name.{method}"), _LATEX[method], say(f"optimize.hand.explanation.{method}")
    )


def saving(result: Optimum, words: Words) -> str:
    """What the exact answer gains on the hand method; empty if nothing."""
    hand, measure = result.marginal, result.measure
    if hand is None or measure is None:
        return ""
    level, cost = words.of(hand, measure), words.of(hand, COST)
    if not hand.meets_limits:
        return say(f"optimize.hand.misses_limit.{hand.method}", level=level, cost=cost)
    own, its = figure_of(result, measure), figure_of(hand, measure)
    if hand.extra_cost > 0 and (result.goal == COST or own <= its):
        saved, share = words.value(COST, hand.extra_cost), formats.share(hand.extra_cost / hand.cost)
        return say(f"optimize.hand.dearer.{hand.method}", cost=cost, saving=saved, share=share)
    if its > own * 1.001:
        share, risk = formats.share(1 - own / its), risk_of(measure)
        return say(
            f"optimize.hand.less_reliable.{hand.method}", level=level, cost=cost, share=share, risk=risk
        )
    return ""


def _cost_unit(words: Words) -> str:
    return words.currency or say("units.cost_unit")


def _gradient_tables(hand: HandMethod, words: Words, block_names: BlockNames) -> list[Table]:
    blocks = {
        name: {row.settings.size - row.settings.needed: row for row in rows}
        for name, rows in groupby(hand.candidates, key=lambda row: row.block)
    }
    reached = [count for rows in blocks.values() for count, row in rows.items() if row.step is not None]
    top = max(reached) + 1

    # A subsystem's block comes once for all the instances in which it has the same figures.
    alike = grouped(
        (
            name,
            (
                block_names.kind(name) or name,
                *((n, it.chance, it.merit) for n, it in rows.items() if n <= top),
            ),
        )
        for name, rows in blocks.items()
    )
    twins = {names[0]: names for names, _ in alike}
    titles = {name: block_names.listed(names) for name, names in twins.items()}

    def merit(name: str, count: int) -> Cell:
        following = (blocks[it].get(count + 1) for it in twins[name])
        steps = sorted(it.step for it in following if it and it.step)
        text = formats.number(blocks[name][count].merit)
        return Cell(f"({listed(steps, most=3)}) {text}", "chosen") if steps else Cell(text)

    def grid(caption: str, cell: Callable[[str, int], Cell], note: str = "") -> Table:
        def at(name: str, count: int) -> Cell:
            return cell(name, count) if count in blocks[name] else Cell(formats.NOT_AVAILABLE)

        known = {count for rows in blocks.values() for count in rows if count <= top}
        counts = [
            count
            for count in sorted(known)
            if {at(name, count).text for name in twins} != {formats.NOT_AVAILABLE}
        ] or [min(known)]
        whole = len(hand.blocks) - len(blocks) + len(twins)
        if len(hand.blocks) <= _COLUMNS:
            by_count = ([Cell(str(count)), *(at(name, count) for name in twins)] for count in counts)
            return table(
                caption,
                [say("optimize.column.spares"), *titles.values()],
                by_count,
                note=note,
                most_rows=_ROWS,
            )
        first = counts[:_COLUMNS]
        if len(counts) > _COLUMNS:
            cut = say("optimize.gradient.counts_cut", most=first[-1])
            note = f"{note} {cut}".strip()
        by_block = ([Cell(titles[name]), *(at(name, count) for count in first)] for name in twins)
        head = [
            say("optimize.column.block"),
            *(say("optimize.column.spare_count", count=count) for count in first),
        ]
        return table(caption, head, by_block, note=note, most_rows=2 * _COLUMNS, count=whole)

    return [
        grid(
            say("optimize.gradient.failures_caption"),
            lambda name, count: Cell(formats.number(blocks[name][count].chance.complement)),
        ),
        grid(
            say("optimize.gradient.gains_caption", currency=_cost_unit(words)),
            merit,
            say("optimize.gradient.gains_note"),
        ),
    ]


def _steps_table(hand: HandMethod, measure: str, words: Words) -> Table:
    cost = SPARE_COST if hand.method == "gradient" else COST

    def change(step: Step) -> str:
        if step.block is None:
            return say("optimize.steps.start")
        if hand.method == "gradient" or step.component is None:
            return say("optimize.steps.spares", block=step.block, count=step.spares or 0)
        if step.spares:
            return say(
                "optimize.steps.component_and_spares",
                block=step.block,
                component=step.component,
                count=step.spares,
            )
        return say("optimize.steps.component", block=step.block, component=step.component)

    numbers = list(range(len(hand.steps)))
    numbers = numbers if len(numbers) <= _ROWS else numbers[: _ROWS // 2] + numbers[-_ROWS // 4 :]
    rows = [
        [
            str(number),
            change(step),
            "" if step.merit is None else formats.number(step.merit),
            formats.number(figure_of(step, measure)),
            words.of(step, measure),
            formats.amount(figure_of(step, cost)),
        ]
        for number, step in ((number, hand.steps[number]) for number in numbers)
    ]
    return table(
        say(f"optimize.steps.caption.{hand.method}"),
        [
            say("optimize.column.step"),
            say("optimize.column.change"),
            say(f"optimize.column.merit.{hand.method}", currency=_cost_unit(words)),
            say("optimize.column.failure_probability"),
            label(measure),
            words.heading(cost),
        ],
        rows,
        text_columns=(0, 1),
        chosen=[len(rows) - 1],
        note="" if len(rows) == len(hand.steps) else say("optimize.steps.cut_note"),
    )


def _screening_table(hand: HandMethod, measure: str, words: Words, block_names: BlockNames) -> Table:
    """Blocks with the same candidates share their rows."""
    alike: dict[object, list[list[Candidate]]] = {}
    for _, group in groupby(hand.candidates, key=lambda row: row.block):
        own = sorted(group, key=lambda row: row.cost)
        figures = tuple((settings_of(row.settings), row.cost, row.chance) for row in own)
        alike.setdefault(figures, []).append(own)

    def line(twins: tuple[Candidate, ...]) -> list[str | Cell]:
        first, steps = twins[0], [row.step for row in twins if row.step is not None]
        if not steps:
            fate = Cell(
                say(f"optimize.candidates.fate.{first.fate}"), "" if first.fate == "kept" else "muted"
            )
        elif steps[0]:
            fate = Cell(
                say("optimize.candidates.steps", count=len(steps), steps=listed(steps, most=4)), "chosen"
            )
        else:
            fate = Cell(say("optimize.candidates.start"), "chosen")
        names = block_names.listed((row.block for row in twins), most=4)
        return [
            names,
            settings_of(first.settings),
            formats.amount(first.cost),
            formats.percent(*first.chance),
            fate,
        ]

    lines = [line(twins) for blocks in alike.values() for twins in zip(*blocks, strict=True)]
    is_cut = len(lines) > _ROWS or sum(map(len, alike.values())) < len(hand.blocks)
    return table(
        say("optimize.candidates.caption"),
        [
            say("optimize.column.block"),
            say("optimize.column.candidate"),
            words.heading(COST),
            label(measure),
            say("optimize.column.outcome"),
        ],
        lines[:_ROWS],
        text_columns=(0, 1, 4),
        note=say("optimize.candidates.cut_note") if is_cut else "",
    )


def _curve(hand: HandMethod, result: Optimum, measure: str, words: Words) -> list[Figure]:
    def hazard(figures: Step | Optimum) -> float:
        return Probability(getattr(figures, measure), figure_of(figures, measure)).hazard

    steps = [step for step in [*hand.steps, *hand.further_steps] if 0 < hazard(step) < math.inf]
    if len(steps) < 2 or not 0 < hazard(result) < math.inf:
        return []

    def paint(axes: "Axes") -> None:
        few = len(steps) <= _LABELLED_STEPS
        axes.plot(
            [step.cost for step in steps],
            list(map(hazard, steps)),
            marker="o" if few else "",
            label=say("optimize.curve.upgrades"),
        )
        for step in steps if few else []:
            name = step.block[:18] if step.block else say("optimize.steps.start")
            axes.annotate(name, (step.cost, hazard(step)), xytext=(4, 4), textcoords="offset points")
        last = hand.steps[-1]
        if 0 < hazard(last) < math.inf:
            axes.plot(
                last.cost,
                hazard(last),
                "^",
                color=palette.WARNING,
                markersize=8,
                label=say("optimize.curve.stop"),
            )
        axes.plot(
            figure_of(result, COST),
            hazard(result),
            "o",
            color=palette.GOOD,
            markerfacecolor="none",
            markersize=11,
            label=say("optimize.curve.exact_answer"),
        )
        if hazard(steps[0]) > 30 * hazard(steps[-1]):
            axes.set_yscale("log")
        axes.margins(0.08, 0.14)
        axes.set_xlabel(words.heading(COST))
        axes.set_ylabel("−ln R")
        charts.legend_above(axes)

    return [charts.chart(say("optimize.curve.caption"), paint, height_mm=58)]
