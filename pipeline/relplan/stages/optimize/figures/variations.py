"""The choice beside the designs that differ from it in one thing."""

from relplan import Design
from relplan.engine.allocation.problem import COST, TOTAL_COST
from relplan.stages.optimize.figures.changes import changed_settings
from relplan.stages.optimize.figures.logistics import logistics_rows
from relplan.stages.optimize.figures.words import Words, figure_of, risk_of
from relplan.stages.optimize.result import Optimum
from relplan.toolkit.figures import BlockNames, Cell, Table, digits_of, formats, marked, say, table
from relplan.toolkit.measures import Figures


def variations_table(chosen: Design, result: Optimum, words: Words) -> Table | None:
    if not result.variations:
        return None
    measure, is_judged = result.measure, bool(result.limits)
    amounts = [COST] * any(it.cost for it in result.variations) + [TOTAL_COST] * (result.goal == TOTAL_COST)

    verdicts = {
        True: Cell(say("optimize.variations.met"), "good"),
        False: Cell(say("optimize.variations.missed"), "bad"),
        None: Cell(say("optimize.variations.undecided"), "warning"),
    }

    def amount(figures: Figures | Optimum, key: str) -> str:
        value = figure_of(figures, key)
        # A fourth digit tells close designs apart.
        text = formats.amount(value) if key == COST else formats.estimate(value, digits_of(figures, key) + 1)
        return marked(text, figures, key)

    def row(name: str, figures: Figures | Optimum, holds: bool | None) -> list[str | Cell]:
        risk = [marked(words.risk_in(figures, measure), figures, measure)] if measure else []
        judged = [verdicts[holds]] * is_judged
        return [name, *(amount(figures, key) for key in amounts), *risk, *judged]

    head = [
        say("optimize.variations.column.change"),
        *map(words.heading, amounts),
        *([risk_of(measure).capitalize()] if measure else []),
        *[say("optimize.variations.column.limits")] * is_judged,
    ]
    rows = [row(_change(chosen, it.design), it, it.meets_limits) for it in result.variations]
    return table(
        say("optimize.variations.caption"),
        head,
        [row(say("optimize.neighbours.chosen"), result, True), *rows],
        chosen=[0],
        note=say("optimize.variations.note"),
    )


def _change(chosen: Design, other: Design) -> str:
    names = [name for name, block in other.blocks.items() if chosen.differs(block, chosen.blocks[name])]
    if not names:
        changes = [(where, after) for where, _, after, _ in logistics_rows(chosen, other)]
    else:
        first = names[0]
        changes = [
            (BlockNames(chosen).listed(names), changed_settings(chosen.blocks[first], other.blocks[first]))
        ]
    return "; ".join(say("optimize.variations.change", where=where, setting=it) for where, it in changes)
