"""A system as the analyses see it: its blocks, how they combine, and what they cost."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property, reduce
from typing import Any, TypeVar

from relplan.engine.basis import Missing
from relplan.engine.measure_keys import AVAILABILITY
from relplan.engine.spec import BlockSpec, Shelf
from relplan.engine.spec import Team as TeamSpec
from relplan.engine.structure.folding import reserved_groups
from relplan.engine.structure.tree import Reserved, Series, Structure
from relplan.readers.located import format_key
from relplan.readers.quantities import EXACT
from relplan.scenario.block import Block, BlockSettings
from relplan.scenario.component import Component
from relplan.scenario.logistics import Store, Team, law_of
from relplan.scenario.model import Economics
from relplan.scenario.serving.stated import StatedDemand, StatedServices
from relplan.scenario.state_models.transition import numbered

T = TypeVar("T")
_BEYOND_THE_SPEC = ("size", "extra_cost", "length", "store", "proof_test", "maintenance", "overhaul")


def exact_sum(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, Decimal(0))


@dataclass(frozen=True)
class Instance(Series):
    """One instance of a subsystem. Its one part is the subsystem's structure."""

    name: str = field(compare=False)
    subsystem: str = field(compare=False)


@dataclass(frozen=True)
class Origin:
    """Of a block in an instance."""

    instance: str
    subsystem: str
    block: str
    """Its name in the subsystem."""
    changed_keys: frozenset[str] = frozenset()
    """Those that the scenario changes for this instance."""


@dataclass(frozen=True)
class Design:
    """Methods that take a block take any settings, so that a stage can price a candidate."""

    components: Mapping[str, Component] = field(default_factory=dict)
    blocks: Mapping[str, Block] = field(default_factory=dict)
    """The blocks that the system uses, those of links and nodes included."""
    structure: Structure = Series(())  # noqa: RUF009 - frozen
    """An integer in it is a position in `blocks`."""
    unused_blocks: Mapping[str, Block] = field(default_factory=dict)
    mission_time: float | None = None
    economics: Economics | None = None
    origins: Mapping[str, Origin] = field(default_factory=dict)
    """For each block that is part of an instance of a subsystem."""
    _source: Any = field(default=None, compare=False, repr=False)
    """The `Source` that it was built from, before any analysis changed it."""
    teams: Mapping[str, Team] = field(default_factory=dict)
    stores: Mapping[str, Store] = field(default_factory=dict)
    serves: StatedDemand | StatedServices | None = None
    """The demand or the services by which it is judged."""

    @property
    def priced_measure(self) -> str:
        """The long-run measure whose failure side costs downtime_cost."""
        return self.serves.measures[0] if self.serves else AVAILABILITY

    @cached_property
    def _served(self) -> dict[Hashable, Any]:
        """What has been measured of `serves`, by the effort. Several analyses ask for it."""
        return {}

    @cached_property
    def specs(self) -> tuple[BlockSpec, ...]:
        return self._for_each_block(self.spec)

    @cached_property
    def is_joint(self) -> bool:
        """Whether blocks may depend on each other, by a team, a store or the calendar."""
        return any(spec.shared_setting for spec in self.specs)

    @cached_property
    def has_capacity(self) -> bool:
        return any(
            block.capacity is not None or part.capacity is not None
            for block in {id(it): it for it in self.blocks.values()}.values()
            for _, part, _ in block.parts(self.components)
        )

    @cached_property
    def specs_beside(self) -> tuple[BlockSpec, ...]:
        """Of the blocks that the system does not use, but that load its teams and stores."""
        sharing = (it for it in self.unused_blocks.values() if it.has_logistics and not self.why_no_load(it))
        return tuple(replace(self.spec(it), maintenance=None) for it in sharing)

    def why_no_load(self, block: BlockSettings) -> Missing | None:
        """What the block lacks to fail and be repaired in the long run."""
        from relplan.engine.block.stationary.availability import lacking_for_steady_state

        return lacking_for_steady_state(self.spec(block))

    @cached_property
    def groups(self) -> dict[str, Reserved]:
        """Those with a time reserve, by name."""
        return {group.name: group for group in reserved_groups(self.structure)}

    @cached_property
    def groups_with_those_served(self) -> list[Reserved]:
        """A service's own system may have further groups with a time reserve."""
        own = self.serves.structures.values() if isinstance(self.serves, StatedServices) else ()
        return [*self.groups.values(), *(group for it in own for group in reserved_groups(it))]

    @cached_property
    def cost(self) -> Decimal:
        return exact_sum((*self._block_costs, self.stock_cost))

    @cached_property
    def _block_costs(self) -> tuple[Decimal, ...]:
        return self._for_each_block(self.cost_of)

    def cost_at(self, positions: Iterable[int]) -> Decimal:
        return exact_sum(map(self._block_costs.__getitem__, positions))

    @cached_property
    def stock_cost(self) -> Decimal:
        return exact_sum(
            EXACT.multiply(self.components[part].cost or 0, count)
            for store in self.stores.values()
            for part, count in store.stock.items()
        )

    @cached_property
    def spare_cost(self) -> Decimal:
        return exact_sum(self._for_each_block(self.spare_cost_of))

    @cached_property
    def block_at(self) -> tuple[Block, ...]:
        return tuple(self.blocks.values())

    @cached_property
    def resources(self) -> dict[str, Decimal]:
        return self.resources_in(self.blocks.values())

    def _for_each_block(self, work_out: Callable[[Block], T]) -> tuple[T, ...]:
        """Links and instances share their settings, which are then worked on once."""
        found = {key: work_out(block) for key, block in {id(it): it for it in self.blocks.values()}.items()}
        return tuple(found[id(block)] for block in self.blocks.values())

    def resources_in(self, blocks: Iterable[BlockSettings]) -> dict[str, Decimal]:
        totals: dict[str, Decimal] = defaultdict(Decimal)
        for block in blocks:
            for _, component, count in block.parts(self.components):
                for written, stated in component.resources.items():
                    name = self.resource_named(written) or written
                    amount = self.unit_amount(block, component, stated)
                    totals[name] = EXACT.fma(amount, count * block.copies, totals[name])
        return dict(totals)

    @cached_property
    def resource_names(self) -> dict[str, str]:
        """Each resource's first spelling, by its name in lower case: a table's header has no case."""
        inline = (
            component
            for block in self.blocks.values()
            for component in block.possible_components(self.components)
        )
        names: dict[str, str] = {}
        for component in (*inline, *self.components.values()):
            for name in component.resources:
                names.setdefault(format_key(name), name)
        return names

    def resource_named(self, written: str) -> str | None:
        return self.resource_names.get(format_key(written))

    def block_named(self, name: str) -> Block:
        return self.blocks[name] if name in self.blocks else self.unused_blocks[name]

    def spec(self, block: BlockSettings) -> BlockSpec:
        parts = block.parts(self.components)
        units = tuple([(part.to_unit(block.length, self.mission_time), count) for _, part, count in parts])
        if block.store is not None:
            shelves = (self.shelf(block.store, name or "") for name, _, _ in parts)
            units = tuple(
                (replace(unit, shelf=it), count) for (unit, count), it in zip(units, shelves, strict=True)
            )
        team = None if block.team is None else self.teams[block.team]
        is_tested = block.proof_test and any(mode.hidden for unit, _ in units for mode in unit.modes)
        return BlockSpec(
            units=units,
            needed=block.needed,
            load_factor=block.waiting_load,
            crews=block.crews,
            switchover=float(block.switchover),
            replacement_time=block.replacement_time and float(block.replacement_time),
            coverage=block.takeover_coverage,
            time_reserve=float(block.time_reserve),
            common_cause=block.common_cause,
            stops_when_down=block.stops_when_down,
            copies=block.copies,
            revertive=block.revertive,
            team=TeamSpec(str(block.team), team.crews, law_of(team.response_time)) if team else None,
            proof_test=block.proof_test.to_spec() if block.proof_test and is_tested else None,
            maintenance=block.maintenance.to_spec() if block.maintenance else None,
            overhaul=block.overhaul.to_spec() if block.overhaul else None,
            states=numbered(block.states, block.transitions or ()) if block.states else None,
        )

    def shelf(self, store: str, part: str) -> Shelf:
        own = self.stores[store]
        supplier = None if own.supplier is None else self.shelf(own.supplier, part)
        return Shelf(store, part, own.stock.get(part, 0), law_of(own.lead_time), supplier)

    def differs(self, block: BlockSettings, other: BlockSettings) -> bool:
        """False for two ways of writing the same block."""
        if block is other:
            return False
        if any(getattr(block, key) != getattr(other, key) for key in _BEYOND_THE_SPEC):
            return True
        if block.capacity != other.capacity:
            return True
        # The order says who starts at work. That cannot matter among hot units that take over unnoticed.
        is_ordered = block.waiting_load < 1 or block.takeover_coverage < 1 or block.switchover > 0
        units, other_units = (
            sorted(one.parts(self.components), key=lambda part: "" if is_ordered else part[0] or "")
            for one in (block, other)
        )
        rules, other_rules = (replace(self.spec(one), units=()) for one in (block, other))
        return units != other_units or rules != other_rules

    def unit_amount(self, block: BlockSettings, component: Component, stated: Decimal | None) -> Decimal:
        """What a stated cost or resource comes to for one unit of this block."""
        if not stated or not component.per:
            return stated or Decimal(0)
        return stated * Decimal(repr(float(block.length or 0))) / Decimal(repr(float(component.per)))

    def cost_of(self, block: BlockSettings) -> Decimal:
        total = block.extra_cost
        for _, component, count in block.parts(self.components):
            total = EXACT.fma(self.unit_amount(block, component, component.cost), count, total)
        return EXACT.multiply(total, block.copies)

    def spare_cost_of(self, block: BlockSettings) -> Decimal:
        """The cost of the units beyond those needed. Of mixed units, the cheapest count as the needed."""
        prices = sorted(
            (self.unit_amount(block, component, component.cost), count)
            for _, component, count in block.parts(self.components)
        )
        total, to_skip = Decimal(0), block.needed
        for price, count in prices:
            total = EXACT.fma(price, max(count - to_skip, 0) * block.copies, total)
            to_skip = max(to_skip - count, 0)
        return total

    def resources_of(self, block: BlockSettings) -> dict[str, Decimal]:
        return self.resources_in([block])

    def upkeep_of(self, block: BlockSettings) -> float:
        """Money an hour."""
        return block.copies * sum(
            count * (component.upkeep or 0.0) * component.lengths_in(block.length)
            for _, component, count in block.parts(self.components)
        )

    def with_blocks(self, changed: Mapping[str, Block]) -> "Design":
        return replace(self, blocks={name: changed.get(name, block) for name, block in self.blocks.items()})

    def with_component(self, name: str, component: Component) -> "Design":
        return replace(self, components={**self.components, name: component})

    def with_crews(self, crews: Mapping[str, int]) -> "Design":
        """By team. What it does not name stays."""
        changed = {
            name: self.teams[name].model_copy(update={"crews": count})
            for name, count in crews.items()
            if self.teams[name].crews != count
        }
        return replace(self, teams={**self.teams, **changed}) if changed else self

    def with_stock(self, stock: Mapping[str, Mapping[str, int]]) -> "Design":
        """By store and component. What it does not name stays."""
        changed = {
            name: self.stores[name].model_copy(update={"stock": {**self.stores[name].stock, **parts}})
            for name, parts in stock.items()
            if any(self.stores[name].stock.get(part, 0) != count for part, count in parts.items())
        }
        return replace(self, stores={**self.stores, **changed}) if changed else self
