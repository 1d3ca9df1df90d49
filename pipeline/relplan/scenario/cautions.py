"""Likely mistakes in components and blocks. They draw a warning, and the run goes on."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from relplan.errors import Problem
from relplan.readers.hints import listed, quoted
from relplan.scenario.base import Fault
from relplan.scenario.block import Block, BlockSettings
from relplan.scenario.component import Component
from relplan.scenario.fields import Percentage
from relplan.scenario.state_models.checks import model_cautions

_NEED_SPARES = ("common_cause", "standby", "load_factor", "switchover", "revertive")


class _NotStated(str):
    amount: str
    names: list[str]


def not_stated(amount: str, names: Iterable[str]) -> str:
    """The warning that a cost or a resource is missing. A run gathers those of one amount into one."""
    lacking = list(dict.fromkeys(names))
    text = f"No {amount} is stated for {listed(map(quoted, lacking), most=4)}. It counts as nothing."
    message = _NotStated(f'{text} If that is right, write "cost: 0".' if amount == "cost" else text)
    message.amount, message.names = amount, lacking
    return message


def said_once(warnings: Iterable[Problem]) -> tuple[Problem, ...]:
    """Each stays at its first place."""
    found: dict[object, Problem] = {}
    names: dict[str, list[str]] = {}
    for warning in warnings:
        if isinstance(said := warning.message, _NotStated):
            names.setdefault(said.amount, []).extend(said.names)
            whole = str(not_stated(said.amount, names[said.amount]))
            found[said.amount] = replace(found.get(said.amount, warning), message=whole)
        else:
            found[warning] = warning
    return tuple(found.values())


def share_caution(share: float) -> str | None:
    """For a large share that was written without a per cent sign."""
    if share < 0.5 or isinstance(share, Percentage):
        return None
    return f'This is read as {100 * share:g}%. For {share:g} per cent, write "{share:g}%".'


def component_cautions(component: Component, length: float | None = None) -> Iterator[Fault]:
    is_in_order = component.mtbf and component.mttr and component.mttr <= component.mtbf and not component.per
    unit = None if is_in_order else component.to_unit(length or component.per, None)
    if unit and unit.life and unit.repair and unit.repair.mean > unit.life.mean:
        yield (
            "mttr" if component.mttr else "repair",
            f"Repair ({unit.repair.mean:g} h) is slower than failure ({unit.life.mean:g} h). "
            "Are the figures swapped, or is a unit wrong?",
        )
    for key, opposite in (("reliability", "failure_probability"), ("availability", "unavailability")):
        stated = getattr(component, key)
        if stated is not None and stated.value < 0.05:
            yield key, f"This {key} is below 5%. Did you mean {opposite}?"


def _may_get_spares(block: Block, may_vary: bool) -> bool:
    options = block.options
    if options and any(it.model_fields_set & {"spares", "units"} for it in options.variants or ()):
        return True
    return options.spares.max != 0 if options and options.spares else may_vary


def _never_wears(block: Block, components: Mapping[str, Component], updated: Collection[str]) -> bool:
    if any(name in updated for name, _, _ in block.parts(components)):
        return False
    units = (part.to_unit(block.length, None) for part in block.possible_components(components))
    return all(mode.life.is_exponential for unit in units for mode in unit.all_modes)


def block_cautions(
    block: Block, components: Mapping[str, Component], may_vary: bool, updated: Collection[str]
) -> Iterator[Fault]:
    """A setting may yet matter where an analysis tries other counts of spares, or updates a component."""
    yield from model_cautions(block.states, block.transitions)
    if isinstance(block.component, Component):
        for key, message in component_cautions(block.component, block.length):
            yield f"component.{key}", message
    if block.length is not None and not any(part.per for part in block.possible_components(components)):
        yield "length", "The length has no effect, since the component is not stated per length."
    if block.size == block.needed and not _may_get_spares(block, may_vary):
        for key in _NEED_SPARES:
            if (
                key in block.model_fields_set
                and getattr(block, key) != BlockSettings.model_fields[key].default
            ):
                yield key, f"{key} has no effect in a block without spares."
    if caution := share_caution(block.common_cause):
        yield "common_cause", caution
    is_mixed = sum(map(bool, (block.units or {}).values())) > 1 and block.size > block.needed
    if is_mixed and block.takeover_coverage < 1 and "revertive" not in block.model_fields_set:
        yield (
            "units",
            "A unit that has taken over stays at work, so later failures of the first call for no takeover. "
            'If the load goes back, as from a generator to the mains, write "revertive: true"; if not, '
            '"revertive: false".',
        )
    if block.proof_test and not any(part.has_hidden_mode for part in block.possible_components(components)):
        yield (
            "proof_test",
            'The test finds nothing, since no failure is hidden. Write "hidden: '
            'true" on the component or a mode.',
        )
    if block.overhaul and _never_wears(block, components, updated):
        yield (
            "overhaul",
            "An overhaul gains nothing at a constant failure rate. Give the component a life that wears out.",
        )
    if block.common_cause and block.size > block.needed and block.has_logistics:
        yield (
            "common_cause",
            "A common-cause event is put right in the component's repair time. "
            "It waits for no team and no part.",
        )
    if block.replacement_time is not None and block.takeover_coverage == 1:
        yield "replacement_time", "replacement_time has no effect at coverage 1."
    if block.switchover and block.takeover_coverage == 0:
        yield "switchover", "switchover has no effect: no takeover is automatic. Give a coverage."


def failure_can_help(method: str) -> str:
    return (
        f"The fault tree has not or xor, so a failure can help, and {method} assumes that none does. "
        "Use evaluate, compare, sweep, uncertainty or simulate for it."
    )
