"""The table of the components that any analysis uses, with their sources."""

from collections.abc import Callable, Container, Iterator

from relplan.figures import formats
from relplan.figures.elements import Table, rows_to_show, table
from relplan.figures.instances import BlockNames
from relplan.figures.remarks import translated
from relplan.figures.resources import resource_text
from relplan.figures.sentences import say
from relplan.figures.vocabulary import as_typed, failure_text, repair_text
from relplan.readers.accounts import Units
from relplan.report.parts.input_words import flow_text, shared_options
from relplan.runner.interface import Outcome
from relplan.runner.outcomes import Results
from relplan.scenario.component import Component
from relplan.scenario.design import Design
from relplan.scenario.range_columns import is_range_column


def component_inputs(results: Results, currency: str | None, words: BlockNames) -> Table:
    used = _components_in_play(results, words)
    shown = {id(component) for _, component in used}
    idle = sum(id(component) not in shown for component in results.scenario.design.components.values())
    units = results._resource_units
    later = filter(None, (outcome.next_design for outcome in results._outcomes.values()))
    handed_on = {id(it) for design in later for it in design.components.values()}

    def others(component: Component) -> str:
        return ", ".join(_other_figures(component, currency, units)) or formats.NOT_AVAILABLE

    columns: list[tuple[str, Callable[[Component], str]]] = [
        (say("inputs.components.failure"), lambda component: _per(failure_text(component), component)),
        (say("inputs.components.repair"), repair_text),
        (formats.in_currency(say("inputs.components.price"), currency), _price),
        (say("inputs.components.other"), others),
        (say("inputs.components.source"), lambda it: _source(it, results.scenario.design, handed_on)),
    ]
    filled = [
        (head, text) for head, text in columns if any(text(it) != formats.NOT_AVAILABLE for _, it in used)
    ]
    return table(
        say("inputs.components.caption"),
        [say("inputs.components.component"), *(head for head, _ in filled)],
        ([name, *(text(component) for _, text in filled)] for name, component in used),
        text_columns=[0, *(index for index, (_, text) in enumerate(filled, start=1) if text is not _price)],
        note=say("inputs.components.unused", count=idle) if idle else "",
        most_rows=rows_to_show(len(used)),
        count=len(used),
    )


def _per(figure: str, component: Component) -> str:
    if not component.per or figure == formats.NOT_AVAILABLE:
        return figure
    return say("inputs.components.per_length", figure=figure, length=as_typed(component.per))


def _price(component: Component) -> str:
    price = formats.amount(component.cost)
    return _per(price, component) if component.cost else price


def _source(component: Component, stated: Design, handed_on: Container[int]) -> str:
    """An analysis words the source of what it has measured, and may end with the user's own."""
    source = component.source or say("inputs.components.no_source")
    if id(component) in handed_on:
        own = (it.source for it in stated.components.values() if it.source and source.endswith(it.source))
        source = translated(source, max(own, key=len, default=""))
    return f"{source} ({component.description})" if component.description else source


def _components_in_play(results: Results, words: BlockNames) -> list[tuple[str, Component]]:
    """Those that any block has or may have, in any analysis. One written in place goes by its blocks."""
    design = results.scenario.design
    givers = [(outcome, later) for outcome in results._outcomes.values() if (later := outcome.next_design)]
    designs = [design, *(later for _, later in givers)]
    names = {id(component): name for other in designs for name, component in other.components.items()}
    users: dict[int, tuple[Component, dict[str, None]]] = {}
    for other in {id(other): other for other in designs}.values():
        for name, block in (*other.blocks.items(), *other.unused_blocks.items()):
            for component in block.possible_components(other.components):
                users.setdefault(id(component), (component, {}))[1][name] = None
    shared = set[int]()
    for name, options in shared_options(results).items():
        for component in options.offered(design.components):
            shared.add(id(component))
            users.setdefault(id(component), (component, {}))[1][name] = None
    first_given: dict[int, Outcome | None] = {}
    for giver, other in ((None, design), *givers):
        for component in _every_component(other) if other is not design or not giver else ():
            first_given.setdefault(id(component), giver)

    def title(component: Component, blocks: dict[str, None]) -> str:
        name = names.get(id(component))
        shown = name or say("inputs.components.in_blocks", blocks=words.listed(blocks, most=2))
        if id(component) in shared or not (giver := first_given.get(id(component))):
            return shown
        before = giver.design.components.get(name or "")
        if before and component.source != before.source and not giver.named_designs:
            return say("inputs.components.as_measured", component=shown)
        return say("inputs.components.from_analysis", component=shown, analysis=giver.id)

    return [(title(*it), it[0]) for it in users.values()]


def _every_component(design: Design) -> Iterator[Component]:
    yield from design.components.values()
    for block in {id(it): it for it in (*design.blocks.values(), *design.unused_blocks.values())}.values():
        yield from block.possible_components(design.components)


def _other_figures(component: Component, currency: str | None, units: Units) -> Iterator[str]:
    for name, amount in (it for it in component.resources.items() if not is_range_column(it[0])):
        figure = resource_text(f"resources.{name}", float(amount), units)
        yield say("inputs.components.resource", resource=name, amount=_per(figure, component))
    if component.capacity not in (None, component.resources.get("capacity")):
        yield say("blocks.capacity", amount=formats.number(float(component.capacity or 0), 9))
    if component.upkeep is not None:
        yield say("inputs.components.upkeep", cost=_per(flow_text(component.upkeep, currency), component))
    if component.repair_cost is not None:
        yield say("inputs.components.repair_cost", cost=formats.money(component.repair_cost, currency))
