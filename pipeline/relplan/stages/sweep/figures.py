"""A sweep in the report: the break-even value in a sentence, and the measure against the input."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from relplan import Outcome
from relplan.engine.measure_keys import LONG_RUN, measure_of
from relplan.stages.sweep.charts import sweep_chart
from relplan.stages.sweep.result import Sweep
from relplan.stages.sweep.words import Words
from relplan.toolkit.figures import (
    Cell,
    Figure,
    KeyFigure,
    Section,
    Summary,
    Table,
    digits_of,
    formats,
    headline_cautions,
    is_loose,
    label,
    marked,
    measure_text,
    roughly,
    say,
    scope_cautions,
    served_keys,
    span,
    system_assumptions,
    system_formulas,
    table,
    with_repair_only,
)

_MOST_ROWS = 15


@dataclass(frozen=True)
class _Content:
    chart: Figure | None
    rows: Table


def finding(outcome: Outcome) -> Summary:
    result, words = cast(Sweep, outcome.result), Words(outcome)
    figures = [
        KeyFigure(label(key), marked(words.value(value, digits_of(result, key)), result, key), result.input)
        for key in ("break_even", "best_value")
        if (value := getattr(result, key)) is not None
    ]
    sentences = [*_limit_sentences(result, words), *_best_sentences(result, words)] or [
        _range_sentence(result, words)
    ]
    if result.today is not None:
        sentences.append(say("sweep.today", input=result.input, value=words.value(result.today, 6)))
    measure = measure_of(words.key)
    cautions = (
        headline_cautions(result.rows[0], outcome.design, measure)
        if measure in (*LONG_RUN, "reliability")
        else []
    )
    # A later search may change the very blocks that this is about.
    is_open = outcome.design_from is None and any(it.options for it in outcome.design.blocks.values())
    return Summary(
        [" ".join([*[say("findings.for_described")] * is_open, *sentences])],
        figures,
        cautions=[*cautions, *scope_cautions(outcome.design)],
        names_design=is_open,
    )


def _limit_sentences(result: Sweep, words: Words) -> Iterator[str]:
    if result.limit is None:
        return
    values, verdicts = sorted(row.value for row in result.rows), {row.holds for row in result.rows}
    if result.break_even is None:
        kind = "undecided" if None in verdicts else "always" if True in verdicts else "never"
        yield say(
            f"sweep.no_break_even.{kind}",
            limit=words.limit(),
            input=result.input,
            low=words.value(values[0], 6),
            high=words.value(values[-1], 6),
        )
        return
    value = roughly(words.value(result.break_even, digits_of(result, "break_even")), result, "break_even")
    yield say(
        "sweep.holds_up_to" if result.holds_below else "sweep.holds_from",
        limit=words.limit(),
        input=result.input,
        value=value,
    )
    if is_loose(result, "break_even"):
        yield say("sweep.break_even_bounds", span=span(result.bounds["break_even"], words.value))
    if result.crossings > 1:
        yield say("sweep.crossed_again")


def _best_sentences(result: Sweep, words: Words) -> Iterator[str]:
    if result.best_value is None:
        return
    value = roughly(words.value(result.best_value, digits_of(result, "best_value")), result, "best_value")
    cost = formats.estimated_money(
        result.best_total_cost, words.currency, digits_of(result, "best_total_cost")
    )
    yield say("sweep.best", input=result.input, value=value, cost=roughly(cost, result, "best_total_cost"))
    if is_loose(result, "best_value"):
        yield say("sweep.best_bounds", span=span(result.bounds["best_value"], words.value))


def _range_sentence(result: Sweep, words: Words) -> str:
    low, high = (pick(result.rows, key=lambda row: row.value) for pick in (min, max))
    return say(
        "sweep.range",
        input=result.input,
        low=words.value(low.value, 6),
        high=words.value(high.value, 6),
        measure=label(words.key),
        first=measure_text(low, words.key, words.currency),
        last=measure_text(high, words.key, words.currency),
    )


def section(outcome: Outcome) -> Section:
    result, words = cast(Sweep, outcome.result), Words(outcome)
    row = result.rows[0]
    shown = row if row.availability is None or words.key == "unreliability" else with_repair_only(row)
    assumptions = [say("sweep.assumption"), *system_assumptions(outcome.design, shown)]
    return Section(
        _Content(sweep_chart(result, words), _rows_table(result, words)),
        assumptions,
        system_formulas(outcome.design, shown),
    )


def _rows_table(result: Sweep, words: Words) -> Table:
    rows, count = result.rows, len(result.rows)
    shown = (
        [rows[round(at * (count - 1) / (_MOST_ROWS - 1))] for at in range(_MOST_ROWS)]
        if count > _MOST_ROWS
        else rows
    )
    risk = "downtime_per_year" if rows[0].availability is not None else "unreliability"
    wanted = [
        *(served_keys(rows[0]) or (risk, "availability")),
        *([] if words.is_amount else [words.key]),
        "cost",
        "total_cost",
    ]
    keys = [
        key
        for key in dict.fromkeys(wanted)
        if any(getattr(row, key) is not None for row in rows)
        and (key != "cost" or words.key == key or len({row.cost for row in rows}) > 1)
    ]
    verdicts = {
        True: Cell(say("sweep.verdict.holds"), "good"),
        False: Cell(say("sweep.verdict.missed"), "bad"),
        None: Cell(say("sweep.verdict.undecided"), "warning"),
    }
    notes = [say("sweep.some_rows", count=count)] * (count > _MOST_ROWS)
    notes += [say("bounds.legend")] * any(is_loose(row, key) for row in shown for key in keys)
    return table(
        say("sweep.rows"),
        [result.input, *map(label, keys), *[say("sweep.column.limit")] * bool(result.limit)],
        (
            [
                words.value(row.value, 4),
                *(measure_text(row, key, words.currency) for key in keys),
                *[verdicts[row.holds]] * bool(result.limit),
            ]
            for row in shown
        ),
        text_columns=(),
        note=" ".join(notes),
    )
