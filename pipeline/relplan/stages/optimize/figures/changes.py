"""What a design changes in today's blocks, in a sentence and in a table."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from itertools import chain
from typing import Literal

from relplan import Design
from relplan.stages.optimize.figures.logistics import crew_changes, logistics_rows
from relplan.stages.optimize.figures.words import Words, component_text, settings_of
from relplan.toolkit.figures import (
    BlockNames,
    Table,
    formats,
    grouped,
    listed,
    say,
    settings_text,
    table,
    units_text,
)
from relplan.toolkit.inputs import Block, Component
from relplan.toolkit.measures import BlockChoice

_CHANGES_NAMED = 5
_BLOCKS_NAMED = 8
_MOST_CHANGES = 30
_BETTER_WITHOUT = ("crews", "switchover", "replacement_time", "coverage", "common_cause")
_SHARED = ("team", "store", "proof_test", "maintenance", "overhaul")


def changes_sentence(today: Design, chosen: Design, choices: Mapping[str, BlockChoice]) -> str:
    """For a design in which some block changes."""
    changed = [name for name, choice in choices.items() if choice.changed]
    words = BlockNames(chosen, today)

    def named(blocks: list[str]) -> str:
        """Empty if they are too many to name."""
        if words.distinct(blocks) > _BLOCKS_NAMED:
            return ""
        alike = grouped(
            (name, _gains_and_losses(today.blocks[name], chosen.blocks[name], choices[name].variant_keys))
            for name in blocks
        )
        return (
            "; ".join(_change(names, *it, words) for names, it in alike)
            if len(alike) <= _CHANGES_NAMED
            else ""
        )

    if changes := named(changed):
        return say("optimize.changes.named", changes=changes)
    if len(changed) < len(choices):
        said = say("optimize.changes.some_blocks", changed=formats.count(len(changed)), count=len(choices))
    else:
        said = say("optimize.changes.all_blocks", count=len(changed))
    changes = named([name for name in changed if words.kind(name)])
    return f"{said} {say('optimize.changes.in_subsystems', changes=changes)}" if changes else said


def changed_settings(before: Block, block: Block) -> str:
    text = settings_of(block)
    if isinstance(block.component, Component) and block.component != before.component:
        text += f", {component_text(block)}"
    if block.states and block.states == before.states and block.transitions != before.transitions:
        text += f", {say('state_models.other_transitions')}"
    return f"{block.description} ({text})" if block.description != before.description else text


def changes_table(
    today: Design, chosen: Design, words: Words, design: Literal["chosen", "nearest"]
) -> Table | None:
    blocks = chosen.blocks
    changed = [
        (name, today.blocks[name], block, today.cost_of(block) - today.cost_of(today.blocks[name]))
        for name, block in blocks.items()
        if today.differs(block, today.blocks[name])
    ]
    logistics = logistics_rows(today, chosen)
    if not (changed or logistics):
        return None
    block_names, costs = BlockNames(today), {name: cost for name, _, _, cost in changed}
    order = "largest_first" if block_names.distinct(costs) > _MOST_CHANGES else "in_order"
    if order == "largest_first":
        changed.sort(key=lambda row: -abs(row[3]))

    notes = [say("optimize.changes.units_note")] * bool(changed)
    notes += [say("optimize.changes.crews_note")] * bool(crew_changes(today, chosen))
    if changed and (kept := len(blocks) - len(changed)):
        notes.append(say("optimize.changes.others_stay", count=kept))

    def cells(name: str, old: Block, new: Block) -> tuple[str, str, Decimal | None]:
        """Without a cost for links that share a row whatever their lengths."""
        if block_names.has_instances and old.length == new.length is not None:
            old, new = (it.model_copy(update={"length": None}) for it in (old, new))
            return settings_of(old), changed_settings(old, new), None
        return settings_of(old), changed_settings(old, new), costs[name]

    def added(names: list[str]) -> Decimal:
        return sum((costs[name] for name in names), Decimal(0))

    def row(names: list[str], old: str, new: str, cost: Decimal | None) -> list[str]:
        if cost is None:
            old, new = (f"{text}, {block_names.lengths(names)}" for text in (old, new))
        return [block_names.counted(names, _MOST_CHANGES), old, new, formats.amount(added(names))]

    alike = grouped((name, cells(name, old, new)) for name, old, new, _ in changed)
    if block_names.has_instances:
        if order == "largest_first":
            alike.sort(key=lambda entry: -abs(added(entry[0])))
        if len(alike) < len(changed):
            notes.insert(1, say("optimize.changes.summed_note"))
    return table(
        say(f"optimize.changes.caption.{design}.{order}"),
        [
            say("optimize.column.where" if logistics else "optimize.column.block"),
            say("optimize.column.today"),
            say("optimize.column.change_to"),
            formats.in_currency(say("optimize.column.added_cost"), words.currency),
        ],
        chain(logistics, (row(names, *it) for names, it in alike)),
        text_columns=(0, 1, 2),
        total=[
            say("optimize.total"),
            "",
            "",
            formats.amount(sum(costs.values(), chosen.stock_cost - today.stock_cost)),
        ],
        note=" ".join(notes),
        most_rows=_MOST_CHANGES + min(len(logistics), _MOST_CHANGES),
        count=len(alike) + len(logistics),
    )


def _change(names: list[str], gains: str, losses: str, words: BlockNames) -> str:
    kind = "gets_and_loses" if gains and losses else "gets" if gains else "loses"
    blocks, count = words.listed(names), words.subjects(names)
    return say(f"optimize.change.{kind}", count=count, blocks=blocks, gains=gains, losses=losses)


def _gains_and_losses(before: Block, after: Block, variant_keys: Collection[str]) -> tuple[str, str]:
    """What a block gets, as in "2 cold spares and 1 crew", and what it loses.

    A variant's description stands for all the keys that the variant sets.
    """
    gains, losses = [], []
    if "description" in variant_keys and after.description:
        gains.append(after.description)
        before = before.with_settings(
            {key: getattr(after, key) for key in after.model_fields_set if key in variant_keys}
        )
    # Settings that get words of their own here are put at their defaults, lest they be named twice.
    unsaid = after.model_copy(update={"time_reserve": 0.0})
    is_other_model = after.states and after.states != before.states
    if after.needed != before.needed or (after.units and after.units != before.units) or is_other_model:
        gains.append(units_text(after))
    elif after.states and after.transitions != before.transitions:
        gains.append(say("state_models.other_transitions"))
    elif after.component != before.component:
        named = isinstance(after.component, str)
        gains.append(say("optimize.gain.component", name=after.component) if named else component_text(after))
    if (
        after.units is None
        and after.spares > 0
        and after.size != before.size
        and after.needed == before.needed
    ):
        gains.append(say(f"optimize.gain.spares.{after.standby_mode}", count=after.spares))
        if after.standby_mode == "cold":
            unsaid = unsaid.model_copy(update={"standby": "hot"})
    elif after.standby_mode == "hot" != before.standby_mode:
        gains.append(say("optimize.gain.hot_standby"))
    if before.spares and after.size == after.needed:
        losses.append(say("optimize.loss.spares", count=before.spares))
    if before.time_reserve and not after.time_reserve:
        losses.append(say("optimize.loss.time_reserve", time=formats.duration(before.time_reserve)))
    elif after.time_reserve != before.time_reserve:
        gains.append(say("optimize.gain.time_reserve", time=formats.duration(after.time_reserve)))
    gains += [
        say(f"optimize.gain.without.{key}")
        for key in _BETTER_WITHOUT
        if getattr(before, key) and not getattr(after, key) and not (key == "crews" and after.team)
    ]
    for key in _SHARED:
        if getattr(before, key) is not None and getattr(after, key) is None:
            losses.append(say(f"optimize.loss.{key}"))
    known = settings_text(before)
    gains += [setting for setting in settings_text(unsaid) if setting not in known]
    if not gains and not losses:
        gains.append(say("optimize.gain.extra_cost", cost=formats.amount(after.extra_cost)))
    return listed(gains), listed(losses)
