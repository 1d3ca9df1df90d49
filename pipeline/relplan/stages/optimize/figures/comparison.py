"""The chosen design's figures beside today's."""

from relplan import Outcome
from relplan.engine.allocation.problem import COST, TOTAL_COST
from relplan.engine.measure_keys import MEASURES, SERVED
from relplan.stages.optimize.figures.words import Words, figure_of, risk_of
from relplan.stages.optimize.hand_method import difference
from relplan.stages.optimize.result import Optimum
from relplan.toolkit.figures import Table, formats, label, marked, say, table


def has_changes(outcome: Outcome, result: Optimum) -> bool:
    today, chosen = outcome.design, outcome.next_design or outcome.design
    blocks = (result.design or {}).values()
    return any(it.changed for it in blocks) or (today.teams, today.stores) != (chosen.teams, chosen.stores)


def comparison_table(result: Optimum, words: Words, design_file: str) -> Table:
    return table(
        say("optimize.comparison.caption"),
        [
            say("optimize.column.measure"),
            say("optimize.column.today"),
            say("optimize.column.chosen"),
            say("optimize.column.difference"),
        ],
        compared(result, words),
        note=say("optimize.comparison.note", file=design_file),
    )


def compared(result: Optimum, words: Words) -> list[list[str]]:
    """The figures at stake, the most telling first: each one's name, today's, the chosen, and the change."""
    is_bought = result.cost or (result.today and result.today.cost)
    keys = [
        result.measure,
        COST if is_bought else None,
        result.goal,
        TOTAL_COST if result.total_cost else None,
    ]
    keys += [it for it in SERVED if result.today and getattr(result.today, it) is not None]
    today, rows = result.today, []
    for key in filter(None, dict.fromkeys([*keys, *(use.key for use in result.limits)])):
        own, shown, before = figure_of(result, key), formats.NOT_AVAILABLE, None
        if today and (key != TOTAL_COST or today.total_cost is not None):
            shown, before = marked(words.of(today, key), today, key), figure_of(today, key)
        chosen = marked(words.of(result, key), result, key)
        if key in MEASURES:
            risk = marked(words.risk_in(today, key), today, key) if today else shown
            chosen_risk = marked(words.risk_in(result, key), result, key)
            rows.append([risk_of(key).capitalize(), risk, chosen_risk, _ratio(own, before)])
            rows.append([label(key), shown, chosen, ""])
        elif before is None:
            rows.append([label(key), shown, chosen, ""])
        else:
            change = difference(own, before)
            rows.append([label(key), shown, chosen, _signed(words.value(key, change), change > 0)])
    return rows


def _signed(text: str, is_rise: bool) -> str:
    return f"+{text}" if is_rise else text


def _ratio(own: float, before: float | None) -> str:
    if not own or not before:
        return ""
    if own < before / 10:
        return say("optimize.comparison.times_less", factor=formats.times(before / own, 2))
    return _signed(f"{formats.estimate(round(100 * (own / before - 1), 1))}%", own > before * 1.001)
