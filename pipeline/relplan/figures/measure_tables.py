"""A system's measures as key figures and tables."""

import math
from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import TypeVar

from relplan.engine.basis import CUT_SHORT, METHODS_WITH_BOUNDS, is_cut_short
from relplan.engine.measure_keys import LONG_RUN, SERVED, failure_key, measure_of
from relplan.figures import formats
from relplan.figures.alike import grouped
from relplan.figures.bounded import HasBounds, digits_of, is_loose, marked, roughly, span, span_of_kind
from relplan.figures.elements import Cell, KeyFigure, Table, table
from relplan.figures.logistics import busy_team_cautions
from relplan.figures.remarks import translated
from relplan.figures.resources import NO_UNITS, resource_text
from relplan.figures.sentences import listed, say
from relplan.figures.vocabulary import label
from relplan.measures.dotted_keys import result_key
from relplan.measures.result_model import KindName
from relplan.measures.serving.keys import ServedMeasures
from relplan.measures.system import Measures, SystemMeasures, states_repair
from relplan.readers.accounts import Units
from relplan.scenario.design import Design
from relplan.scenario.range_columns import is_range_column

M = TypeVar("M", bound=Measures)


_WITHOUT_REPAIR = ("reliability", "unreliability", "mttf")
_SHOWN = (
    *(key for measure in SERVED for key in (LONG_RUN[measure].yearly, measure)),
    "downtime_per_year",
    "maintenance_downtime_per_year",
    "availability",
    "peak_unavailability",
    "failure_frequency",
    "maintenance_outage_frequency",
    "mean_up_time",
    "mean_down_time",
    "reliability_with_repair",
    "mean_time_to_first_failure",
    "reliability",
    "mttf",
    "cost",
    "total_cost",
)
_COST_PARTS = ("purchase", "upkeep", "crews", "repairs", "planned_work", "downtime")


def with_repair_only(measures: M) -> M:
    """The figures without repair are taken out, with all that is said of them."""
    return _without(measures, _WITHOUT_REPAIR)


def as_served_only(measures: M) -> M:
    """Likewise, all figures of the system as up or down."""
    kept = (*ServedMeasures.model_fields, "cost", "total_cost")
    return _without(measures, [*(key for key in _SHOWN if key not in kept), "downtime_split"])


def _without(measures: M, keys: Collection[str]) -> M:
    by_key = {
        name: {key: it for key, it in getattr(measures, name).items() if key not in keys}
        for name in ("methods", "bounds", "notes", "missing")
    }
    return measures.model_copy(update=dict.fromkeys(keys) | by_key)


def repair_is_the_question(measures: Measures, asked: Collection[str | None]) -> bool:
    """Whether the system is repaired, and no key that is `asked` for is one without repair."""
    names = {key.rpartition(".")[2] for key in asked if key}
    return measures.availability is not None and names.isdisjoint(_WITHOUT_REPAIR)


def measure_text(measures: Measures, key: str, currency: str | None) -> str:
    """The figure with its unit, and with ≈ if its bounds show."""
    value, digits = getattr(measures, key), digits_of(measures, key)
    if one_sided := _one_sided_text(measures, key, currency):
        return one_sided
    if key == "total_cost":
        text = formats.estimated_money(value, currency, digits)
    else:
        kind = _kind(key)
        complement = getattr(measures, failure_key(key), None)
        text = (
            formats.of_kind(value, kind, currency, digits=digits)
            if complement is None
            else formats.percent(value, complement, digits)
        )
    return marked(text, measures, key)


def _one_sided_text(measures: Measures, key: str, currency: str | None) -> str:
    """Where a simulation met no outage, its one bound is all that is known."""
    if not is_loose(measures, key):
        return ""
    bounds, rests = measures.bounds[key], measures.bounds.get(failure_key(key))
    if rests:
        is_certain = not getattr(measures, failure_key(key))
        return say("measures.at_least", figure=formats.percent(bounds.low, rests.high)) if is_certain else ""
    if getattr(measures, key) == math.inf:
        return say("measures.at_least", figure=formats.of_kind(bounds.low, _kind(key), currency))
    if getattr(measures, key) == 0:
        return say("measures.at_most", figure=formats.of_kind(bounds.high, _kind(key), currency))
    return ""


def bounds_text(measures: Measures, key: str, currency: str | None) -> str:
    if (bounds := measures.bounds.get(key)) is None:
        return ""
    if not is_loose(measures, key):
        return say("measures.close_bounds")
    digits = digits_of(measures, key)
    if key == "total_cost":
        return span(bounds, lambda cost: formats.estimated_money(cost, currency, digits))
    return span_of_kind(bounds, _kind(key), currency, measures.bounds.get(failure_key(key)), digits)


def served_keys(measures: SystemMeasures) -> list[str]:
    """The yearly figures of what the design serves, the priced one first."""
    return [LONG_RUN[it].yearly for it in SERVED if getattr(measures, it) is not None]


def served_text(measures: SystemMeasures) -> str:
    if not (keys := served_keys(measures)):
        return ""
    first, second = (measure_text(measures, key, None) for key in keys)
    return say(f"measures.served.{keys[0]}", first=first, second=second)


def loss_text(result: HasBounds, design: Design, currency: str | None) -> str:
    """For a result with the figures of what the design serves: what its loss costs."""
    price, key = design.economics and design.economics.downtime_cost, LONG_RUN[design.priced_measure].yearly
    if not (price and design.serves and (hours := getattr(result, key, None))):
        return ""
    return say(
        "measures.served.loss", amount=roughly(formats.estimated_money(price * hours, currency), result, key)
    )


def key_figures(measures: SystemMeasures, currency: str | None) -> list[KeyFigure]:
    """The four that say most."""
    if measures.availability is not None:
        wanted = ["downtime_per_year", "availability", "mean_up_time", "cost", "mean_down_time"]
    else:
        wanted = ["reliability", "unreliability", "mttf", "cost"]
        if measures.reliability is None and measures.mttf is None:
            wanted = ["reliability_with_repair", "mean_time_to_first_failure", "cost"]
    if served := served_keys(measures):
        wanted = [*served, *(it for it in SERVED if LONG_RUN[it].yearly == served[0]), "cost"]
    known = [key for key in wanted if getattr(measures, key) is not None and (key != "cost" or measures.cost)]
    return [
        KeyFigure(
            label(key),
            measure_text(measures, key, currency),
            bounds_text(measures, key, currency) * is_loose(measures, key),
        )
        for key in known[:4]
    ]


def measures_table(
    measures: SystemMeasures,
    currency: str | None,
    caption: str = "",
    units: Units = NO_UNITS,
) -> Table:
    """Each measure with its bounds and its method."""
    known = [key for key in _SHOWN if getattr(measures, key) is not None and (key != "cost" or measures.cost)]
    rows: list[list[str | Cell]] = [
        [
            label(key),
            measure_text(measures, key, currency),
            bounds_text(measures, key, currency),
            Cell(say(f"methods.{measures.methods[key]}"), "muted"),
        ]
        for key in known
    ]
    rows += [
        [
            label(f"resources.{name}"),
            resource_text(f"resources.{name}", it, units),
            "",
            Cell(say("methods.exact"), "muted"),
        ]
        for name, it in measures.resources.items()
        if not is_range_column(name)
    ]
    caption = caption or say("measures.caption")
    head = [say(f"measures.column.{column}") for column in ("measure", "value", "bounds", "method")]
    if not measures.bounds:
        return table(caption, [*head[:2], head[3]], ([*row[:2], row[3]] for row in rows), text_columns=(0, 2))
    methods = dict.fromkeys(
        measures.methods[key]
        for key in known
        if key in measures.bounds and not is_cut_short(measures.notes.get(key, ""))
    )
    note = " ".join(say(f"measures.meaning_of_bounds.{it}") for it in methods if it in METHODS_WITH_BOUNDS)
    return table(caption, head, rows, text_columns=(0, 3), note=note)


def measure_remarks(measures: SystemMeasures, is_said: Callable[[str], bool]) -> list[str]:
    """What figures assume, and what those that are missing need."""

    def by_text(texts: Mapping[str, str]) -> list[tuple[str, str]]:
        unsaid = (key for key in _SHOWN if key in texts and not is_said(texts[key]))
        alike = grouped((_in_remark(key), texts[key]) for key in unsaid)
        return [(listed(names, most=len(_SHOWN)), text) for names, text in alike]

    notes, missing = by_text(measures.notes), by_text(measures.missing)
    return [
        *(say("measures.note_on", measures=names, note=note) for names, note in notes),
        *(say("measures.not_computed", measures=names, reason=reason) for names, reason in missing),
    ]


def _in_remark(key: str) -> str:
    return label(key).lower() if measure_of(key) in SERVED else say(f"measures.in_remark.{key}")


def headline_cautions(measures: SystemMeasures, design: Design, key: str | None) -> list[str]:
    """For the figure `key`, which leads the summary."""
    cautions = [measures.notes[key]] if key in measures.notes else []
    if cautions == [translated(CUT_SHORT.note)] and not is_loose(measures, key or ""):
        cautions = []
    if key not in LONG_RUN and "availability" in measures.missing and states_repair(design):
        cautions.append(say("measures.repair_is_ignored", reason=measures.missing["availability"]))
    return cautions + busy_team_cautions(measures)


def cost_part_text(key: str, cost: float) -> str:
    """A purchase is exact, and any other part an estimate."""
    return formats.amount(cost) if key == "purchase" else formats.estimate(cost)


def cost_table(measures: SystemMeasures, currency: str | None) -> Table | None:
    """The life-cycle cost in its parts; None without one."""
    parts, total = measures.total_cost_breakdown, measures.total_cost
    if parts is None or not total:
        return None
    rows: list[list[str | Cell]] = [
        [
            say(f"measures.costs.part.{key}"),
            marked(cost_part_text(key, cost), measures, f"total_cost_breakdown.{key}"),
            Cell(formats.share(cost / total), bar=cost / total),
        ]
        for key in _COST_PARTS
        if (cost := getattr(parts, key))
    ]
    head = [
        say("measures.costs.column.part"),
        formats.in_currency(say("measures.costs.column.present_value"), currency),
        say("measures.costs.column.share"),
    ]
    return table(
        say("measures.costs.caption"),
        head,
        rows,
        total=[say("measures.costs.total"), formats.estimate(total), ""],
        note=say("measures.rounded_costs"),
    )


@cache
def _kind(key: str) -> KindName:
    return result_key(SystemMeasures, key).kind.name
