"""The inputs as the scenario states them, with their sources."""

from collections.abc import Callable, Sequence

from relplan.engine.structure import blocks_in
from relplan.figures import formats
from relplan.figures.alike import grouped
from relplan.figures.elements import Table, rows_to_show, table
from relplan.figures.instances import BlockNames, instances_in
from relplan.figures.sentences import listed, say
from relplan.figures.state_models import like_models, transitions_table
from relplan.figures.typed import typed
from relplan.figures.vocabulary import as_typed, units_text
from relplan.report.parts.accounts import account_table
from relplan.report.parts.component_inputs import component_inputs
from relplan.report.parts.input_words import flow_text, options_text, settings_with_cost, shared_options
from relplan.report.parts.logistics_inputs import store_inputs, team_inputs
from relplan.report.parts.ranges import ranges_table
from relplan.runner.outcomes import Results
from relplan.scenario.block import Block
from relplan.scenario.design import Design
from relplan.scenario.serving.stated import StatedDemand, StatedServices

_MOST_NAMES = 30
_MOST_MODELS = 30


def input_tables(results: Results) -> list[Table]:
    design, currency = results.scenario.design, results.scenario.currency
    words = BlockNames(design)
    found = [
        _settings(results),
        _parameters(results),
        component_inputs(results, currency, words),
        ranges_table(results),
        _subsystems(results),
        _blocks(design, currency, words),
        *_state_models(design, words),
        _groups(design, words),
        team_inputs(design, lambda flow: flow_text(flow, currency)),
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
        rows += [(name, flow_text(flow, currency)) for name, flow in flows if flow is not None]
    if design.serves:
        rows.append((say("inputs.settings.serves"), _served(design.serves)))
    for name, options in shared_options(results).items():
        if offered := "; ".join(options_text(options, currency)):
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


def _blocks(design: Design, currency: str | None, words: BlockNames) -> Table:
    """Beside subsystems, links that differ only in their length share a row, which gives its range."""
    blocks = [*design.blocks.items(), *design.unused_blocks.items()]
    measured = {name for name, it in blocks if it.length is not None} if words.has_instances else set()
    blocks = [
        (name, it.model_copy(update={"length": None}) if name in measured else it) for name, it in blocks
    ]
    columns: list[tuple[str, Callable[[Block], str | None]]] = [
        (say("inputs.blocks.units"), units_text),
        (say("inputs.blocks.settings"), lambda it: ", ".join(settings_with_cost(it, currency))),
        (
            say("inputs.blocks.options"),
            lambda it: "; ".join(options_text(it.options, currency)) if it.options else None,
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
