"""The inputs as the scenario states them, with their sources."""

from collections.abc import Callable, Iterator

from relplan.report import formats
from relplan.report.elements import Table, rows_to_show, table
from relplan.report.wording import as_typed, failure_text, repair_text, settings_text, units_text
from relplan.scenario.component import Component
from relplan.scenario.design import Design
from relplan.scenario.hints import listed
from relplan.stages.results import Results


def input_tables(results: Results) -> list[Table]:
    design, currency = results.scenario.design, results.scenario.currency
    found = [_settings(design), _components(results, currency), _blocks(design)]
    return [shown for shown in found if shown.rows]


def _settings(design: Design) -> Table:
    rows = [("Mission time", as_typed(design.mission_time))] if design.mission_time else []
    if economics := design.economics:
        rows += [
            ("Horizon", as_typed(economics.horizon)),
            ("Discount rate", formats.percent(economics.discount_rate, digits=6)),
        ]
        flows = (("Cost of downtime", economics.downtime_cost), ("Cost of a crew", economics.crew_cost))
        rows += [(name, as_typed(flow)) for name, flow in flows if flow is not None]
    return table("Settings", ["Setting", "Value"], rows, text_columns=(0, 1))


def _components(results: Results, currency: str | None) -> Table:
    used = _components_in_play(results)
    shown = {id(component) for _, component in used}
    idle = sum(id(component) not in shown for component in results.scenario.design.components.values())
    price = formats.in_currency("Price", currency)
    columns: dict[str, Callable[[Component], str]] = {
        "Failure": lambda component: failure_text(component) + _per(component),
        "Repair": repair_text,
        price: lambda component: formats.amount(component.cost) + (_per(component) if component.cost else ""),
        "Other": lambda component: ", ".join(_other_figures(component)) or formats.NOT_AVAILABLE,
        "Source": _source,
    }
    filled = {
        head: text
        for head, text in columns.items()
        if any(text(it) != formats.NOT_AVAILABLE for _, it in used)
    }
    head = ["Component", *filled]
    return table(
        "Components and their sources",
        head,
        ([name, *(text(component) for text in filled.values())] for name, component in used),
        text_columns=[index for index, heading in enumerate(head) if heading != price],
        note=f"Not listed: {formats.count(idle, 'component')} that no block uses." if idle else "",
        most_rows=rows_to_show(len(used)),
        count=len(used),
    )


def _per(component: Component) -> str:
    return f" per {as_typed(component.per)}" if component.per else ""


def _source(component: Component) -> str:
    source = component.source or "not stated"
    return f"{source} ({component.description})" if component.description else source


def _components_in_play(results: Results) -> list[tuple[str, Component]]:
    """Those that any block has or may have, in any analysis. One written in place goes by its blocks."""
    design = results.scenario.design
    designs = [design, *filter(None, (outcome.next_design for outcome in results._outcomes.values()))]
    names = {id(component): name for other in designs for name, component in other.components.items()}
    users: dict[int, tuple[Component, dict[str, None]]] = {}
    for other in {id(other): other for other in designs}.values():
        for name, block in (*other.blocks.items(), *other.unused_blocks.items()):
            for component in block.possible_components(other.components):
                users.setdefault(id(component), (component, {}))[1][name] = None
    stated = set(map(id, design.components.values()))
    return [
        (
            f"{names[key]}{'' if key in stated else ', as measured'}"
            if key in names
            else f"In {listed(blocks, most=2)}",
            component,
        )
        for key, (component, blocks) in users.items()
    ]


def _other_figures(component: Component) -> Iterator[str]:
    yield from (f"{name} {formats.number(float(amount), 9)}" for name, amount in component.resources.items())
    if component.upkeep is not None:
        yield f"upkeep {as_typed(component.upkeep)}"
    if component.repair_cost is not None:
        yield f"{formats.amount(component.repair_cost)} a repair"


def _blocks(design: Design) -> Table:
    blocks = {
        **design.blocks,
        **{f"{name} (not in the system)": it for name, it in design.unused_blocks.items()},
    }
    described = any(block.description for block in blocks.values())
    rows = (
        [
            name,
            units_text(block),
            ", ".join(settings_text(block)) or formats.NOT_AVAILABLE,
            *([block.description or ""] if described else []),
        ]
        for name, block in blocks.items()
    )
    return table(
        "Blocks",
        ["Block", "Needed + spares", "Settings", *(["Description"] if described else [])],
        rows,
        text_columns=range(4),
        note="By default spares are hot, takeover is instant and certain, and crews are unlimited.",
        most_rows=rows_to_show(len(blocks)),
        count=len(blocks),
    )
