"""A system's measures as key figures and tables."""

from collections import defaultdict
from functools import cache

from relplan.report import formats
from relplan.report.elements import Cell, KeyFigure, Table, table
from relplan.report.wording import label
from relplan.scenario.hints import listed
from relplan.stages.result import KindName, Result
from relplan.stages.result_keys import result_key
from relplan.stages.system_measures import Measures, SystemMeasures

_SHOWN = (
    "availability",
    "downtime_per_year",
    "failure_frequency",
    "mean_up_time",
    "mean_down_time",
    "reliability_with_repair",
    "mean_time_to_first_failure",
    "reliability",
    "mttf",
    "cost",
    "total_cost",
)
_COST_PARTS = {
    "purchase": "Purchase",
    "upkeep": "Upkeep",
    "crews": "Crews",
    "repairs": "Repairs",
    "downtime": "Loss from downtime",
}


def measure_text(measures: Measures, key: str, currency: str | None) -> str:
    """The figure with its unit, and with ≈ if it is approximate."""
    value = getattr(measures, key)
    if key == "total_cost":
        text = formats.estimated_money(value, currency)
    else:
        kind = _kind(key)
        complement = getattr(measures, f"un{key}", None)
        text = (
            formats.of_kind(value, kind, currency, complement)
            if complement is None
            else formats.percent(value, complement)
        )
    return marked(text, measures, key)


def marked(text: str, result: Result, key: str) -> str:
    return f"≈\u202f{text}" if result.methods.get(key) == "approximate" else text


def key_figures(measures: SystemMeasures, currency: str | None) -> list[KeyFigure]:
    if measures.availability is not None:
        wanted = ["availability", "downtime_per_year", "mean_up_time", "cost", "mean_down_time"]
    else:
        wanted = ["reliability", "unreliability", "mttf", "cost"]
    known = [key for key in wanted if getattr(measures, key) is not None and (key != "cost" or measures.cost)]
    return [KeyFigure(label(key), measure_text(measures, key, currency)) for key in known[:4]]


def measures_table(
    measures: SystemMeasures, currency: str | None, caption: str = "Measures of the system"
) -> Table:
    known = [key for key in _SHOWN if getattr(measures, key) is not None and (key != "cost" or measures.cost)]
    rows: list[list[str | Cell]] = [
        [label(key), measure_text(measures, key, currency), _method(measures, key)] for key in known
    ]
    rows += [
        [label(f"resources.{name}"), formats.number(it, 9), Cell("exact", "muted")]
        for name, it in measures.resources.items()
    ]
    return table(caption, ["Measure", "Value", "Method"], rows, text_columns=(0, 2))


def measure_remarks(measures: SystemMeasures) -> list[str]:
    """Why figures are approximate, and what those that are missing need."""
    remarks = []
    for lead, reasons in (("Approximate", measures.notes), ("Not computed", measures.missing)):
        grouped = defaultdict(list)
        for key in _SHOWN:
            if key in reasons and (lead != "Approximate" or measures.methods[key] == "approximate"):
                grouped[reasons[key]].append(label(key).replace(",", "").lower())
        remarks += [f"{lead}: {listed(labels, most=11)}. {reason}" for reason, labels in grouped.items()]
    return remarks


def cost_table(measures: SystemMeasures, currency: str | None) -> Table | None:
    parts, total = measures.total_cost_breakdown, measures.total_cost
    if parts is None or not total:
        return None
    rows: list[list[str | Cell]] = [
        [name, formats.estimated_amount(cost), Cell(formats.share(cost / total), bar=cost / total)]
        for key, name in _COST_PARTS.items()
        if (cost := getattr(parts, key))
    ]
    head = ["Part", formats.in_currency("Present value", currency), "Share"]
    return table("Life-cycle cost", head, rows, total=["Total", formats.estimated_amount(total), ""])


@cache
def _kind(key: str) -> KindName:
    return result_key(SystemMeasures, key).kind.name


def _method(measures: Measures, key: str) -> Cell:
    method = measures.methods[key]
    return Cell(method, "warning" if method == "approximate" else "muted")
