"""The inputs as the scenario states them, with their sources."""

import re
from collections.abc import Callable, Container, Iterator, Sequence

from relplan.engine.structure import blocks_in
from relplan.figures import formats
from relplan.figures.alike import grouped
from relplan.figures.elements import Table, rows_to_show, table
from relplan.figures.instances import BlockNames, instances_in
from relplan.figures.remarks import translated
from relplan.figures.resources import resource_text
from relplan.figures.sentences import listed, say
from relplan.figures.state_models import like_models, transitions_table
from relplan.figures.typed import typed
from relplan.figures.vocabulary import as_typed, failure_text, repair_text, settings_text, units_text
from relplan.readers.accounts import Units
from relplan.report.parts.accounts import account_table
from relplan.report.parts.logistics_inputs import store_inputs, team_inputs
from relplan.report.parts.ranges import ranges_table
from relplan.runner.interface import Outcome
from relplan.runner.outcomes import Results
from relplan.scenario.block import Block, BlockOptions, BlockSettings, SpareRange
from relplan.scenario.component import Component
from relplan.scenario.design import Design
from relplan.scenario.range_columns import is_range_column
from relplan.scenario.serving.stated import StatedDemand, StatedServices

_MOST_VARIANTS = 8
_MOST_NAMES = 30
_MOST_MODELS = 30


def input_tables(results: Results) -> list[Table]:
    design, currency = results.scenario.design, results.scenario.currency
    words = BlockNames(design)
    found = [
        _settings(results),
        _parameters(results),
        _components(results, currency, words),
        ranges_table(results),
        _subsystems(results),
        _blocks(design, currency, words),
        *_state_models(design, words),
        _groups(design, words),
        team_inputs(design, lambda flow: _flow(flow, currency)),
        store_inputs(design),
    ]
    return [shown for shown in found if shown.rows] + list(map(account_table, results.tables))


def _settings(results: Results) -> Table:
    design, currency = results.scenario.design, results.scenario.currency
    rows = (
        [(say("inputs.settings.mission_time"), as_typed(design.mission_time))] if design.mission_time else []
    )
    if economics := design.economics:
        rows += [
            (say("inputs.settings.horizon"), as_typed(economics.horizon)),
            (say("inputs.settings.discount_rate"), formats.percent(economics.discount_rate, digits=6)),
        ]
        flows = (
            (say("inputs.settings.downtime_cost"), economics.downtime_cost),
            (say("inputs.settings.crew_cost"), economics.crew_cost),
        )
        rows += [(name, _flow(flow, currency)) for name, flow in flows if flow is not None]
    if design.serves:
        rows.append((say("inputs.settings.serves"), _served(design.serves)))
    for name, options in _shared_options(results).items():
        if offered := "; ".join(_options(options, currency)):
            rows.append((say("inputs.settings.shared_options", analysis=name), offered))
    for name, value in results.provenance.set.items():
        if name not in results.scenario._system.settings.parameters:
            rows.append((name, say("inputs.given_with_set", value=value)))
    head = [say("inputs.settings.setting"), say("inputs.settings.value")]
    return table(say("inputs.settings.caption"), head, rows, text_columns=(0, 1))


def _served(stated: StatedDemand | StatedServices) -> str:
    if isinstance(stated, StatedServices):
        return say("inputs.serves.services", count=len(stated.weights), names=listed(stated.weights, most=6))
    least, most = (f"{formats.number(pick(stated.amounts), 9)} {stated.unit}".strip() for pick in (min, max))
    if least == most:
        return say("inputs.serves.demand", amount=most)
    return say("inputs.serves.demands", count=len(stated.amounts), least=least, most=most)


def _parameters(results: Results) -> Table:
    written, in_force = results.scenario._system.settings.parameters, results.scenario._reading.parameters

    def value(name: str) -> str:
        text = typed(in_force[name].text)
        if isinstance(written[name], str) and written[name] in written:
            text = say("inputs.parameters.same_as", value=text, parameter=written[name])
        return say("inputs.given_with_set", value=text) if name in results.provenance.set else text

    head = [say("inputs.parameters.parameter"), say("inputs.settings.value")]
    rows = ([name, value(name)] for name in written)
    return table(say("inputs.parameters.caption"), head, rows, text_columns=(0, 1))


def _subsystems(results: Results) -> Table:
    instances = instances_in(results.scenario.design.structure)
    names = {subsystem: found for found, subsystem in grouped((it.name, it.subsystem) for it in instances)}
    rows = (
        [
            name,
            formats.count(len(names.get(name, ()))),
            listed(names.get(name, ()), most=6) or formats.NOT_AVAILABLE,
            subsystem.description or formats.NOT_AVAILABLE,
        ]
        for name, subsystem in results.scenario._system.settings.subsystems.items()
    )
    width = 3 + any(it.description for it in results.scenario._system.settings.subsystems.values())
    head = [say(f"inputs.subsystems.column.{it}") for it in ("subsystem", "count", "names", "description")]
    return table(
        say("inputs.subsystems.caption"), head[:width], (row[:width] for row in rows), text_columns=(0, 2, 3)
    )


def _shared_options(results: Results) -> dict[str, BlockOptions]:
    stated = {name: getattr(it.options, "options", None) for name, it in results.scenario._analyses.items()}
    return {name: options for name, options in stated.items() if isinstance(options, BlockOptions)}


def _components(results: Results, currency: str | None, words: BlockNames) -> Table:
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
    for name, options in _shared_options(results).items():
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
        yield say("inputs.components.upkeep", cost=_per(_flow(component.upkeep, currency), component))
    if component.repair_cost is not None:
        yield say("inputs.components.repair_cost", cost=formats.money(component.repair_cost, currency))


def _flow(flow: float, currency: str | None) -> str:
    """As typed, with the currency where that was left out."""
    unit = formats.currency_name(currency)
    return re.sub(
        r"^([\d.,'\s]*\d)\s*(?=/|per )", lambda found: f"{found[1]} {unit} ", as_typed(flow)
    ).replace(" /", "/")


def _blocks(design: Design, currency: str | None, words: BlockNames) -> Table:
    """Beside subsystems, links that differ only in their length share a row, which gives its range."""
    blocks = [*design.blocks.items(), *design.unused_blocks.items()]
    measured = {name for name, it in blocks if it.length is not None} if words.has_instances else set()
    blocks = [
        (name, it.model_copy(update={"length": None}) if name in measured else it) for name, it in blocks
    ]
    columns: list[tuple[str, Callable[[Block], str | None]]] = [
        (say("inputs.blocks.units"), units_text),
        (say("inputs.blocks.settings"), lambda it: ", ".join(_settings_with_cost(it, currency))),
        (
            say("inputs.blocks.options"),
            lambda it: "; ".join(_options(it.options, currency)) if it.options else None,
        ),
        (say("inputs.blocks.description"), lambda it: it.description),
    ]
    filled = [(head, text) for head, text in columns if any(text(it) for _, it in blocks)]
    cells = {
        key: tuple(text(block) or formats.NOT_AVAILABLE for _, text in filled)
        for key, block in {id(it): it for _, it in blocks}.items()
    }
    # Without subsystems, a block that is not in the system says so itself, and may share any row.
    alike = grouped(
        (name, (cells[id(it)], name in measured, words.has_instances and name in design.unused_blocks))
        for name, it in blocks
    )

    def unused(name: str) -> str:
        return say("inputs.blocks.unused", block=name)

    def row(names: list[str], texts: Sequence[str], has_length: bool, is_unused: bool) -> list[str]:
        if is_unused:
            title = unused(words.counted(names, _MOST_NAMES))
        else:
            title = words.counted(
                [unused(it) if it in design.unused_blocks else it for it in names], _MOST_NAMES
            )
        length = words.lengths(names) if has_length else formats.NOT_AVAILABLE
        return [title, *texts, *[length] * bool(measured)]

    return table(
        say("inputs.blocks.caption"),
        [
            say("inputs.blocks.block"),
            *(head for head, _ in filled),
            *[say("inputs.blocks.length")] * bool(measured),
        ],
        (row(names, *it) for names, it in alike),
        text_columns=range(2 + len(filled)),
        note=say("inputs.blocks.defaults"),
        most_rows=rows_to_show(len(alike)),
        count=len(alike),
    )


def _state_models(design: Design, words: BlockNames) -> list[Table]:
    """Those of the blocks, and then those that their variants offer."""
    blocks = {**design.blocks, **design.unused_blocks}
    offered = [
        (
            say("state_models.transitions.of_variant", block=name, variant=place + 1),
            block.with_settings(variant),
        )
        for name, block in blocks.items()
        for place, variant in enumerate(block.options.variants or () if block.options else ())
        if variant.states or variant.transitions is not None
    ]
    return [
        transitions_table(
            words.listed(own, most=3)
            if (own := [it for it in names if it in blocks])
            else listed(names, most=2),
            block,
        )
        for names, block in like_models([*blocks.items(), *offered])[:_MOST_MODELS]
    ]


def _groups(design: Design, words: BlockNames) -> Table:
    names = list(design.blocks)

    def members(name: str) -> str:
        blocks = [names[block] for block in blocks_in(design.groups[name])]
        if words.kind(name):
            return listed((it.removeprefix(f"{words.instance(name)}/") for it in blocks), most=12)
        return words.listed(blocks, most=12)

    alike = grouped(
        (name, (words.kind(name) or name, as_typed(group.time_reserve), members(name)))
        for name, group in design.groups.items()
    )
    rows = ([words.listed(groups), reserve, blocks] for groups, (_, reserve, blocks) in alike)
    head = [say("inputs.groups.group"), say("inputs.groups.reserve"), say("inputs.groups.blocks")]
    return table(say("inputs.groups.caption"), head, rows, text_columns=range(3))


def _settings_with_cost(block: BlockSettings, currency: str | None) -> list[str]:
    cost = formats.money(block.extra_cost, currency)
    plans = {key: getattr(block, key) for key in ("proof_test", "maintenance", "overhaul")}
    return [
        *settings_text(block),
        *(
            say(f"planned.cost.{key}", cost=formats.money(plan.cost, currency))
            for key, plan in plans.items()
            if plan and plan.cost
        ),
        *([say("inputs.blocks.extra_cost", cost=cost)] if block.extra_cost else []),
    ]


def _options(options: BlockOptions, currency: str | None) -> Iterator[str]:
    if options.component:
        unnamed = say("inputs.options.unnamed_component")
        yield listed((ref if isinstance(ref, str) else unnamed for ref in options.component), last="or")
    if options.mix:
        yield say("inputs.options.mix")
    if options.spares:
        yield _spares(options.spares)
    if options.standby:
        modes = (say(f"inputs.options.standby_mode.{mode}") for mode in options.standby)
        yield say("inputs.options.standby", modes=listed(modes, last="or"))
    if options.crews:
        yield _crews(options.crews)
    for variant in (options.variants or ())[:_MOST_VARIANTS]:
        yield _variant(variant, currency)
    if len(options.variants or ()) > _MOST_VARIANTS:
        yield say("inputs.options.more_variants")


def _spares(spares: SpareRange) -> str:
    if spares.max is None:
        return say("inputs.options.spares_from", count=spares.min)
    if spares.min < spares.max:
        return say("inputs.options.spares_between", fewest=formats.count(spares.min), count=spares.max)
    return say("inputs.options.spares" if spares.min else "inputs.options.no_spares", count=spares.min)


def _crews(choices: Sequence[int | None]) -> str:
    """None stands for unlimited."""
    counts = [crews for crews in choices if crews]
    if not counts:
        return say("inputs.options.unlimited_crews")
    if None in choices:
        return say("inputs.options.crews_or_unlimited", numbers=", ".join(map(str, counts)))
    return say("inputs.options.crews", numbers=listed(counts, last="or"), count=counts[-1])


def _variant(variant: BlockSettings, currency: str | None) -> str:
    stated, said = variant.model_fields_set - {"description"}, []
    if stated & {"component", "units", "states"}:
        said.append(units_text(variant))
    elif "transitions" in stated:
        said.append(say("state_models.other_transitions"))
    else:
        said += [say("inputs.options.spares", count=variant.spares)] if variant.spares else []
        said += [say("inputs.options.needed", count=variant.needed)] if "needed" in stated else []
    if variant.standby == "hot" and "standby" in stated:
        said.append(say("inputs.options.hot_standby"))
    if said := [*said, *_settings_with_cost(variant, currency)]:
        return ", ".join(said)
    # A variant that sets a key back to its default does not leave the block as it is.
    return say(
        "inputs.options.at_default" if stated else "inputs.options.unchanged", keys=listed(sorted(stated))
    )
