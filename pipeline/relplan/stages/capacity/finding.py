"""The shortfall in a few sentences, for page one."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from relplan import Outcome
from relplan.stages.capacity.result import Capacity
from relplan.stages.capacity.words import amount, causes, demand_met, is_fixed, time_short
from relplan.toolkit.figures import (
    BlockNames,
    KeyFigure,
    Summary,
    digits_of,
    formats,
    is_loose,
    label,
    loss_text,
    marked,
    roughly,
    say,
    span,
)


def finding(outcome: Outcome) -> Summary:
    result = cast(Capacity, outcome.result)
    loss = "" if outcome.options.model_fields_set else loss_text(result, outcome.design, outcome.currency)
    sentences = [*_shortfall(result), *filter(None, [loss]), *_cause(result, BlockNames(outcome.design))]
    return Summary([" ".join(sentences)], _key_figures(result), cautions=list(_cautions(result)))


def _shortfall(result: Capacity) -> Iterator[str]:
    yield say(
        "capacity.short_of_fixed" if is_fixed(result) else "capacity.short_of_varying",
        demand=amount(result.peak_demand, result),
        time=roughly(time_short(result), result, "shortfall_time_per_year"),
        met=roughly(demand_met(result), result, "production_unavailability"),
    )
    if is_loose(result, "shortfall_time_per_year"):
        ends = span(result.bounds["shortfall_time_per_year"], formats.downtime)
        yield say(f"capacity.bounds.{result.methods['shortfall_time_per_year']}", span=ends)


def _cause(result: Capacity, words: BlockNames) -> Iterator[str]:
    for names in causes(result, words)[:1]:
        first = result.blocks[names[0]]
        yield say(
            "capacity.cause" if len(names) == 1 else "capacity.cause_among_equals",
            block=names[0],
            count=len(names) - 1,
            share=roughly(formats.share(first.share), first, "share"),
        )


def _key_figures(result: Capacity) -> list[KeyFigure]:
    def mean(key: str, digits: int) -> str:
        return marked(amount(getattr(result, key), result, digits), result, key)

    chance = formats.of_kind(
        result.shortfall_probability, "probability", None, digits=digits_of(result, "shortfall_probability")
    )
    return [
        KeyFigure(
            label("shortfall_time_per_year"),
            marked(time_short(result), result, "shortfall_time_per_year"),
            say("capacity.key.of_the_time", share=marked(chance, result, "shortfall_probability")),
        ),
        KeyFigure(
            label("production_availability"),
            marked(demand_met(result), result, "production_unavailability"),
            say("capacity.key.demand_met"),
        ),
        KeyFigure(
            label("mean_shortfall"),
            mean("mean_shortfall", digits_of(result, "mean_shortfall")),
            say("capacity.key.over_all_time"),
        ),
        KeyFigure(
            label("mean_capacity"),
            mean("mean_capacity", _digits_below_full(result)),
            say("capacity.key.full", capacity=amount(result.full_capacity, result)),
        ),
    ]


def _digits_below_full(result: Capacity) -> int:
    """Enough that a mean just under the full capacity is not rounded up to it."""
    full = formats.number(result.full_capacity, 9)
    return next((it for it in range(3, 9) if formats.number(result.mean_capacity, it) != full), 9)


def _cautions(result: Capacity) -> Iterator[str]:
    assert result.demand
    if result.peak_demand > result.full_capacity:
        share = float(result.demand.exceeds(np.array([result.full_capacity]))[0])
        yield say(
            "capacity.too_small", capacity=amount(result.full_capacity, result), share=formats.percent(share)
        )
