"""A block's options, multiplied out into families of candidates."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product
from operator import eq, is_
from typing import NamedTuple

from relplan import Context, Design
from relplan.engine.allocation.candidates.catalogue import MAX_CANDIDATES, first_spare_counts, too_many
from relplan.engine.allocation.candidates.family import Counts, Family, Kind
from relplan.engine.allocation.problem import COST, SPARE_COST, TOTAL_COST
from relplan.stages.optimize.question import RESOURCE
from relplan.stages.optimize.result import Optimum
from relplan.toolkit.inputs import Block, BlockOptions, BlockSettings, Component, listed, not_stated, quoted
from relplan.toolkit.measures import Outlay, crew_flow, outlay_of, present_hours, unpriced_in_choice

MAX_COMBINATIONS = 200_000
"""Of variants, standby modes, crews and components, over all blocks."""

_WAY_OUT = "Give this instance its own options."

Reference = str | Component


@dataclass(frozen=True)
class Alternative:
    """One family of candidates, in the scenario's terms."""

    settings: Block
    components: tuple[Reference, ...]
    variant: int | None
    family: Family
    variant_keys: frozenset[str]

    def block(self, counts: Counts) -> Block:
        if self.family.only:
            return self.settings
        units = [
            (component, count) for component, count in zip(self.components, counts, strict=True) if count
        ]
        if len(units) > 1:
            return self.settings.with_settings({"units": dict(units)})
        component, count = units[0]
        wanted = {"component": component, "spares": count - self.settings.needed}
        if self.settings.units is None:
            # Equal components that are written in place may still have their own ranges.
            same = is_ if self.family.ranges and not isinstance(component, str) else eq
            if same(component, self.settings.component):
                del wanted["component"]
            if wanted["spares"] == self.settings.spares:
                del wanted["spares"]
        return self.settings.with_settings(wanted) if wanted else self.settings


class _Combination(NamedTuple):
    settings: Block
    components: tuple[Reference, ...]
    variant: int | None
    spares: tuple[int, int | None] | None

    @property
    def open_units(self) -> Hashable:
        """What is left to choose of its units; None if nothing."""
        if self.spares and len(self.components) > 1:
            return self.components, self.settings.needed, self.spares
        return self.spares if self.spares and self.spares[0] != self.spares[1] else None


class OptionExpander:
    """Settings are laid over the block in this order: standby and crews, a variant, then the units."""

    def __init__(
        self,
        design: Design,
        defaults: BlockOptions,
        amounts: tuple[str, ...],
        context: Context,
        in_draws: bool,
    ) -> None:
        self._in_draws = in_draws
        self.design, self.defaults, self.amounts, self.context = design, defaults, amounts, context
        self.worth = present_hours(design.economics) if design.economics else 0.0
        self._unstated: dict[str, dict[str, None]] = {}
        self._dropped: dict[tuple[str, str], list[str]] = {}
        self._left_out: dict[str, list[str]] = {}

    def check_size(self) -> None:
        """Counts before anything is worked out, so that a refusal comes at once."""
        combinations = candidates = 0
        for options in map(self._options, self.design.blocks.values()):
            lists = (options.variants, options.standby, options.crews, options.component)
            count = math.prod(len(choices) for choices in lists if choices)
            combinations += count
            candidates += count * (
                first_spare_counts(options.spares.min, options.spares.max) if options.spares else 1
            )
        if combinations > MAX_COMBINATIONS:
            raise too_many(MAX_COMBINATIONS, "combinations of settings")
        if candidates > MAX_CANDIDATES:
            raise too_many(MAX_CANDIDATES, "candidates")

    def alternatives(self, names: Sequence[str]) -> list[list[Alternative]]:
        """For one block, or for each of some tied blocks: the same choices in the same order.

        Today's settings come first, so that they win a tie.
        """
        todays = [self.context.design.blocks[name] for name in names]
        options = self._options(todays[0])
        if options.crews and (
            in_team := next((it for it in names if self.context.design.blocks[it].team), None)
        ):
            options = self._without_crews(in_team, options)
        self._note_dropped_keys(names[0], todays[0], options)
        blocks = [self._without_earlier_choices(*it, options) for it in zip(names, todays, strict=True)]
        combinations = [self._combinations(*it, options) for it in zip(names, blocks, strict=True)]
        if len(names) > 1:
            self._check_alike(names, todays, combinations)
        for name, offered in zip(names, combinations, strict=True) if COST in self.amounts else ():
            if unpriced := unpriced_in_choice(it for one in offered for it in self._outlays(name, one)):
                self._unstated.setdefault(COST, {}).update(dict.fromkeys(unpriced))
        choices = list(zip(*combinations, strict=True))
        if len(choices) > 1:
            choices.sort(key=lambda choice: sum(map(_differences, todays, choice)))
        found: dict[Hashable, list[Alternative]] = {}
        conflicts: list[tuple[str, str]] = []
        for choice in choices:
            faults = zip(names, map(self._conflict, names, blocks, choice), strict=True)
            if own_conflicts := [(name, conflict) for name, conflict in faults if conflict]:
                conflicts += own_conflicts
                continue
            keys = frozenset(_keys_set(options, choice[0].variant))
            own = [
                Alternative(it.settings, it.components, it.variant, self._family(name, it), keys)
                for name, it in zip(names, choice, strict=True)
            ]
            found.setdefault(tuple((it.family, *_shared_settings(it.settings)) for it in own), own)
        if not found:
            name, conflict = conflicts[0]
            message = f"Its options leave no valid candidate. {conflict}"
            if len(conflicts) < len(names) * len(choices):
                message = f"Its options leave no candidate that suits every instance. {conflict} {_WAY_OUT}"
            raise self.context.refuse_block(name, message, "options")
        for conflict in dict.fromkeys(conflict for _, conflict in conflicts):
            self._left_out.setdefault(conflict, []).extend(names)
        return [list(own) for own in zip(*found.values(), strict=True)]

    def _note_dropped_keys(self, name: str, today: Block, options: BlockOptions) -> None:
        for key, variant in product(("proof_test", "maintenance", "overhaul"), options.variants or ()):
            before, after = getattr(today, key), getattr(variant, key)
            left_out = type(after).model_fields.keys() - after.model_fields_set if before and after else ()
            if dropped := sorted(it for it in left_out if it in ("cost", "duration") and getattr(before, it)):
                self._dropped.setdefault((name, key), dropped)

    def warn(self) -> None:
        for (name, key), dropped in self._dropped.items():
            message = (
                f"A variant replaces the whole {key}, and so has no {listed(dropped, last='or')}. "
                "Repeat the figure in each variant, or write 0."
            )
            self.context.warn_of_block(name, message, "options")
        for conflict, names in self._left_out.items():
            message = f"Some candidates for {listed(map(quoted, names), most=4)} are left out. {conflict}"
            self.context.warn_of_block(names[0], message)
        for key, lacking in self._unstated.items():
            self.context.warn(not_stated(key.removeprefix(RESOURCE), lacking))

    def _outlays(self, name: str, combination: _Combination) -> Iterator[Outlay]:
        """Enough of its candidates to show in which units they differ."""
        settings, references, _, spares = combination
        components, counts_upkeep = self.design.components, TOTAL_COST in self.amounts
        if not spares:
            yield outlay_of(name, settings, settings.parts(components), counts_upkeep)
            return
        fewest, most = spares
        for it, count in product(references, {fewest, fewest + (most != fewest)}):
            kind, part = (it, components[it]) if isinstance(it, str) else (None, it)
            yield outlay_of(name, settings, [(kind, part, settings.needed + count)], counts_upkeep)

    def _combinations(self, name: str, block: Block, options: BlockOptions) -> list[_Combination]:
        return [
            _Combination(settings, components, variant, spares)
            for variant, settings in self._settings(block, options)
            for components, spares in self._units(name, block, settings, options, variant)
        ]

    def _check_alike(
        self, names: Sequence[str], blocks: list[Block], combinations: list[list[_Combination]]
    ) -> None:
        shapes = [tuple(it.open_units for it in own) for own in combinations]
        usual = max(dict.fromkeys(shapes), key=shapes.count)
        for name, block, shape in zip(names, blocks, shapes, strict=True):
            if shape != usual or block.options != blocks[0].options:
                other = names[shapes.index(usual) if shape != usual else 0]
                raise self.context.refuse_block(
                    name,
                    f"It takes the same choice as {quoted(other)}, but they cannot have the same mix of "
                    f"units: they differ in their components, counts, standby or options. {_WAY_OUT}",
                )

    def _options(self, block: Block) -> BlockOptions:
        if not block.options:
            return self.defaults
        own = {key: getattr(block.options, key) for key in block.options.model_fields_set}
        return self.defaults.model_copy(update=own)

    def _without_crews(self, name: str, options: BlockOptions) -> BlockOptions:
        cause = 'A block with a team has no crews of its own. Give the team "options: {crews: [1, 2]}".'
        if (own := self.context.design.blocks[name].options) and own.crews:
            raise self.context.refuse_block(name, cause, "options")
        self._left_out.setdefault(cause, []).append(name)
        return options.model_copy(update={"crews": None})

    def _without_earlier_choices(self, name: str, block: Block, options: BlockOptions) -> Block:
        """Variants replace each other: what an earlier search's variant set goes back to what was written."""
        written = self.context.written_design.blocks.get(name, block)
        if block is written:
            return block
        keys = {key for variant in options.variants or () for key in variant.model_fields_set}
        for result in self.context.earlier.values() if options.variants else ():
            if isinstance(result, Optimum) and result.design and name in result.design:
                keys |= result.design[name].variant_keys
        if options.standby or keys & {"standby", "load_factor"}:
            keys |= {"standby", "load_factor"}
        if "units" in keys or (keys & {"component", "spares"} and (written.units or block.units)):
            keys |= {"component", "spares", "units"}
        if written.states or block.states or "states" in keys:
            keys |= {it for key in keys for it in Block.displaced_by(key, None)} - {"subsystem"}
        restored = block.model_copy(update={key: getattr(written, key) for key in keys})
        restored.model_fields_set.difference_update(keys - written.model_fields_set)
        return restored

    @staticmethod
    def _settings(block: Block, options: BlockOptions) -> Iterator[tuple[int | None, Block]]:
        lists = {key: values for key in ("standby", "crews") if (values := getattr(options, key))}
        if block.states:
            lists = {}
        for values in product(*lists.values()):
            settings = block.with_settings(dict(zip(lists, values, strict=True))) if lists else block
            if options.variants is None:
                yield None, settings
            for number, variant in enumerate(options.variants or ()):
                yield number, settings.with_settings(variant)

    def _units(
        self, name: str, block: Block, settings: Block, options: BlockOptions, variant: int | None
    ) -> Iterator[tuple[tuple[Reference, ...], tuple[int, int | None] | None]]:
        """The components that may be mixed, and the range of spares; no range if the units are as written."""
        if settings.states or settings.transitions is not None:
            yield (Component(),), None
            return
        fixed = _keys_set(options, variant)
        own = _references(settings if fixed & {"component", "units"} else block)
        varies = options.component or options.spares or options.mix or "spares" in fixed
        if settings.units is not None and ("units" in fixed or not varies):
            yield own, None
            return
        components = own if "component" in fixed else options.component or own
        count = settings.spares if "spares" in fixed else block.size - block.needed
        spares = (
            (options.spares.min, options.spares.max)
            if options.spares and "spares" not in fixed
            else (count, count)
        )
        if len(components) > 1 and (components is own or (options.mix and settings.waiting_load == 1)):
            if not all(isinstance(component, str) for component in components):
                message = (
                    "Components that are mixed need names. Move them under components, and list the names."
                )
                raise self.context.refuse_block(name, message, "options")
            yield tuple(dict.fromkeys(map(str, components))), spares
        else:
            yield from (((component,), spares) for component in components)

    def _conflict(self, name: str, block: Block, combination: _Combination) -> str | None:
        settings, components, _, spares = combination
        if settings is block and components == _references(block):
            return None
        if settings.standby == "warm" and settings.load_factor is None:
            message = "Warm standby is among its options, so it needs a load_factor between 0 and 1."
            raise self.context.refuse_block(name, message, "options")
        blocks = [settings.with_settings({"component": one}) for one in components] if spares else [settings]
        return next((message for one in blocks for _, message in one.conflicts(self.design.components)), None)

    def _family(self, name: str, combination: _Combination) -> Family:
        settings, components, _, spares = combination
        fixed = {COST: float(settings.extra_cost * settings.copies)}
        if self.design.economics:
            fixed[TOTAL_COST] = fixed[COST] + self.worth * crew_flow(self.design.economics, settings)
        only = None if spares else tuple(count for count in (settings.units or {}).values() if count)
        only = (1,) if settings.states else only
        return Family(
            replace(self.design.spec(settings), units=()),
            tuple(self._kind(name, settings, component) for component in components),
            tuple(fixed.get(key, 0.0) for key in self.amounts),
            *(spares or (settings.size - settings.needed,) * 2),
            only,
            self._ranges(settings, components) if self._in_draws else None,
            self.worth * float(settings.overhaul.cost)
            if settings.overhaul and TOTAL_COST in self.amounts
            else 0.0,
        )

    def _ranges(self, settings: Block, components: tuple[Reference, ...]) -> Hashable:
        """Each component has its own draws, and so has each setting that is a range."""
        own = [value for value in vars(settings).values() if hasattr(value, "uncertainty")]
        if settings.states:
            return id(settings.transitions), *map(id, own)
        return *(it if isinstance(it, str) else id(it) for it in components), *map(id, own)

    def _kind(self, name: str, settings: BlockSettings, reference: Reference) -> Kind:
        design = self.design
        component = design.components[reference] if isinstance(reference, str) else reference
        stated: dict[str, Decimal | None] = dict.fromkeys((COST, SPARE_COST, TOTAL_COST), component.cost)
        stated |= {
            f"{RESOURCE}{design.resource_named(key)}": amount for key, amount in component.resources.items()
        }
        amounts = {}
        for key in self.amounts:
            amounts[key] = float(design.unit_amount(settings, component, stated.get(key)) * settings.copies)
            if stated.get(key) is None and key.startswith(RESOURCE):
                self._unstated.setdefault(key, {})[reference if isinstance(reference, str) else name] = None
        repair_price = 0.0
        if TOTAL_COST in amounts:
            upkeep = (component.upkeep or 0.0) * component.lengths_in(settings.length) * settings.copies
            amounts[TOTAL_COST] += self.worth * upkeep
            repair_price = self.worth * float(component.repair_cost or 0)
        return Kind(
            component.to_unit(settings.length, design.mission_time), tuple(amounts.values()), repair_price
        )


def _shared_settings(block: Block) -> tuple[Hashable, ...]:
    """What a family does not hold of them."""
    return block.store, block.proof_test, block.maintenance


def _keys_set(options: BlockOptions, variant: int | None) -> set[str]:
    return options.variants[variant].model_fields_set if options.variants and variant is not None else set()


def _references(block: Block) -> tuple[Reference, ...]:
    if block.units is not None:
        return tuple(name for name, count in block.units.items() if count)
    return (block.component or Component(),)


def _differences(block: Block, combination: _Combination) -> int:
    settings, components, *_ = combination
    changed = sum(
        getattr(block, key) != getattr(settings, key)
        for key in settings.model_fields_set | block.model_fields_set
    )
    return changed + (not any(component in components for component in _references(block)))
