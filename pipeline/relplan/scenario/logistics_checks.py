"""What is checked of teams, stores and planned work, once the design is put together."""

from collections.abc import Iterator

from relplan.engine.planned_work import busy_share, slots_of
from relplan.engine.spec import BlockSpec, Unit
from relplan.readers import limits
from relplan.readers.hints import did_you_mean, listed, quoted
from relplan.readers.located import Locator
from relplan.readers.reading import Reading
from relplan.scenario.base import Fault
from relplan.scenario.block import Block, BlockSettings
from relplan.scenario.design import Design
from relplan.scenario.logistics import supply_line


def _with_variants(block: BlockSettings) -> tuple[BlockSettings, ...]:
    options = block.options if isinstance(block, Block) else None
    return block, *((options.variants or ()) if options else ())


def unknown_logistics(block: BlockSettings, design: Design) -> Iterator[Fault]:
    for settings in _with_variants(block):
        for key, name, known in (
            ("team", settings.team, design.teams),
            ("store", settings.store, design.stores),
        ):
            if name is not None and name not in known:
                hint = did_you_mean(name, known) if known else f" Add it under {key}s."
                yield key if settings is block else "options", f"There is no {key} {quoted(name)}.{hint}"


def made_of_nothing(name: str, block: Block, design: Design, reading: Reading) -> Iterator[Fault]:
    """Where the system does not use it, it is most likely a link or a node under a wrong name."""
    if not block.has_logistics or block.component or block.units is not None or block.states:
        return
    if name not in design.blocks:
        turned = (f"{name[at + 1 :]}-{name[:at]}" for at, sign in enumerate(name) if sign == "-")
        link = next((it for it in turned if it in design.blocks), None)
        hint = did_you_mean(link, [link]) if link else reading.suggestion(name, design.blocks)
        yield "", f"The system has no block {quoted(name)}, and this one has no component or units.{hint}"
    elif not block.possible_components(design.components):
        yield "", "A block with a team or a store needs a component or units."


def check_logistics(design: Design, top: Locator, reading: Reading) -> None:
    if not (design.teams or design.stores):
        return
    if faults := dict(_supplier_faults(design)):
        reading.problems += [top.problem(cause, "stores", name, "supplier") for cause, name in faults.items()]
        return
    blocks = {id(it): it for it in design.blocks.values()}.values()
    teams = {it.team for block in blocks for it in _with_variants(block)}
    for name in (name for name in design.teams if name not in teams):
        cause = "No block of the system names this team. Its crews are paid for all the same."
        reading.warnings.append(top.problem(cause, "teams", name, at_key=True))
    drawn: dict[str, set[int]] = {name: set() for name in design.stores}
    for block in blocks:
        for first in {it.store for it in _with_variants(block)} & design.stores.keys():
            for name in supply_line(design.stores, str(first)):
                drawn[name].update(map(id, block.possible_components(design.components)))
    for name, store in design.stores.items():
        idle = [
            it for it, count in store.stock.items() if count and id(design.components[it]) not in drawn[name]
        ]
        if idle:
            cause = (
                f"No block draws {listed(map(quoted, idle), most=4)} from here. "
                "The stock is paid for all the same."
            )
            reading.warnings.append(top.problem(cause, "stores", name, "stock"))


def _supplier_faults(design: Design) -> Iterator[tuple[str, str]]:
    """Each cause, with its store. A ring is named once."""
    stores, in_ring = design.stores, set[str]()
    for name, store in stores.items():
        line = supply_line(stores, name)
        if store.supplier is not None and store.supplier not in stores:
            yield f"There is no store {quoted(store.supplier)}.{did_you_mean(store.supplier, stores)}", name
        elif stores[line[-1]].supplier == name and name not in in_ring:
            in_ring.update(line)
            yield (
                f"The suppliers form a ring: {' -> '.join((*line, name))}. One must order from outside.",
                name,
            )
        elif len(line) > limits.SUPPLY_LEVELS:
            yield f"The suppliers are past the limit of {limits.SUPPLY_LEVELS} levels.", name


def planned_work_faults(design: Design) -> Iterator[tuple[str, str]]:
    """Each with its block."""
    planned = {name: (block, block.maintenance) for name, block in design.blocks.items() if block.maintenance}
    first: dict[str, str] = {}
    for name, (_, plan) in planned.items():
        other = name if plan.window is None else first.setdefault(plan.window, name)
        if plan.interval != planned[other][1].interval:
            yield (
                name,
                f"The window {quoted(str(plan.window))} has another interval in {quoted(other)}. "
                "One window has one interval.",
            )
            return
    if sum(block.size for block, _ in planned.values()) > limits.PLANNED_UNITS:
        yield (
            next(iter(planned)),
            f"The units under maintenance are past the limit of {limits.PLANNED_UNITS:,}, not counting "
            "copies.",
        )
        return
    specs = [
        BlockSpec(((Unit(), block.size),), copies=block.copies, maintenance=plan.to_spec())
        for block, plan in planned.values()
    ]
    if (share := busy_share(slots_of(specs))) > 1 + 1e-12:
        cause = (
            "The planned work does not fit its intervals: "
            f"done one unit at a time, it takes {share:.0%} of all time. "
            "Give the blocks that are worked on together one window."
        )
        yield list(planned)[-1], cause
