"""The uncertain inputs of a design, by name, and what a `factor` adds to them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from relplan.engine.uncertainty.laws import SCORE_AT_HIGH, from_log_odds
from relplan.scenario.block import Block, BlockOptions, BlockSettings
from relplan.scenario.component import Component, FailureMode, Law
from relplan.scenario.design import Design
from relplan.scenario.parameters import ValueKind
from relplan.scenario.ranges import UncertainInput, uncertainty_of, with_uncertainty, within_factor
from relplan.scenario.state_models.transition import Transition, Transitions
from relplan.scenario.uncertain_values import Path, parts_in, uncertain_values

_DOUBTED: dict[str, ValueKind] = {
    **dict.fromkeys(("mtbf", "life", "mttr", "repair", "mean_time", "mean_down_time"), "time"),
    **dict.fromkeys(("failure_rate", "rate"), "rate"),
    **dict.fromkeys(("reliability", "failure_probability", "availability", "unavailability"), "probability"),
}
"""The failure figures, mean repair times and transitions."""

Stated = TypeVar("Stated", Component, FailureMode, Transition)


class NamedInput(NamedTuple):
    name: str
    input: UncertainInput
    is_stated: bool
    """False for a range that `factor` gave."""
    written: Mapping[str, Any] | None
    typed: str = ""
    """Its value as the scenario has it, if that is a quantity."""

    def points(self) -> list[float]:
        """Its 5% point, its median and its 95% point."""
        logs = self.input.law(np.array([-SCORE_AT_HIGH, 0.0, SCORE_AT_HIGH]))
        points: list[float] = (
            from_log_odds(logs)[0] if self.input.kind == "probability" else np.exp(logs)
        ).tolist()
        return points


class UncertainInputs:
    """Those that the design's measures can rest on, each with its row in a sample.

    `offered` holds further settings that blocks may get, under their path, as from a search's options.
    """

    def __init__(
        self, design: Design, factor: float | None = None, offered: Mapping[str, object] | None = None
    ) -> None:
        self.design, self._factor, self._offered = design, factor, offered
        self.beside: dict[str, Block] = {
            name: it for name, it in design.unused_blocks.items() if it.has_logistics
        }
        """The blocks that the system does not use, but that load its teams and stores."""
        self._doubted: dict[int, tuple[Component, Component]] = {}
        self._doubted_rates: dict[int, tuple[object, Transitions]] = {}
        self._added: set[int] = set()
        self._rows: dict[int, int] = {}
        found: list[tuple[UncertainInput, Any]] = []
        for part in self._parts_in_use():
            for _, value in uncertain_values(part):
                for it in value.uncertainty.inputs:
                    if self._rows.setdefault(id(it.origin), len(found)) == len(found):
                        found.append((it, value))
        names = self._names() if found else {}
        self.named = [
            NamedInput(
                it.name or names[id(it.origin)],
                it,
                id(it.origin) not in self._added,
                value.uncertainty.written,
                (value.uncertainty.written or {}).get("value") or getattr(value, "text", ""),
            )
            for it, value in found
        ]

    def __len__(self) -> int:
        return len(self.named)

    def row(self, of: UncertainInput) -> int:
        return self._rows[id(of.origin)]

    def doubted(self, component: Component) -> Component:
        """With a range on each failure figure and mean repair time that has none."""
        if not self._factor:
            return component
        if id(component) not in self._doubted:
            self._doubted[id(component)] = component, self._with_ranges(component)
        return self._doubted[id(component)][1]

    def doubted_rates(self, block: BlockSettings) -> dict[str, Transitions]:
        """A state model's transitions, with a range on each that has none, as a change to the block."""
        if not (self._factor and (stated := block.transitions)):
            return {}
        if id(stated) not in self._doubted_rates:
            self._doubted_rates[id(stated)] = stated, Transitions(map(self._with_ranges, stated))
        return {"transitions": self._doubted_rates[id(stated)][1]}

    def settings_of(self, block: BlockSettings) -> tuple[dict[str, Any], list[Component]]:
        """The block's own values, and its components."""
        own = {
            key: value
            for key, value in vars(block).items()
            if key in block.model_fields_set and key not in ("component", "options")
        }
        return own | self.doubted_rates(block), [
            self.doubted(component) for _, component, _ in block.parts(self.design.components)
        ]

    def _with_ranges(self, stated: Stated) -> Stated:
        figures = {key: it for key in _DOUBTED if (it := getattr(stated, key, None)) is not None}
        ranged = {key: self._with_factor(it, _DOUBTED[key]) for key, it in figures.items()}
        if isinstance(stated, Component) and stated.modes:
            ranged["modes"] = {name: self._with_ranges(it) for name, it in stated.modes.items()}
        return stated.model_copy(update=ranged)

    def _with_factor(self, value: Any, kind: ValueKind) -> Any:
        if isinstance(value, Law):
            key = "mean" if value.scale is None else "scale"
            return value.model_copy(update={key: self._with_factor(getattr(value, key), kind)})
        if uncertainty_of(value) or not (added := within_factor(value, kind, self._factor or 1.0)):
            return value
        self._added.add(id(added.inputs[0].origin))
        return with_uncertainty(value, added)

    def _parts_in_use(self) -> Iterator[object]:
        design = self.design
        blocks = {id(it): it for it in (*design.blocks.values(), *self.beside.values())}.values()
        yield from map(self.settings_of, blocks)
        if self._offered is not None:
            options = [*(block.options for block in blocks), *self._offered.values()]
            yield options
            for it in options:
                if isinstance(it, BlockOptions):
                    yield [self.doubted(component) for component in it.offered(design.components)]
                    yield list(map(self.doubted_rates, it.variants or ()))
        yield [group.time_reserve for group in design.groups_with_those_served]
        yield design.mission_time, design.economics, design.teams, design.stores
        yield [design.components[part].cost for store in design.stores.values() for part in store.stock]

    def _names(self) -> dict[int, str]:
        """By origin: the first path at which each is written."""
        design, names = self.design, dict[int, str]()
        settings = design._source.settings if design._source else None
        written = {key: getattr(settings, key, None) for key in ("subsystems", "blocks", "system", "serves")}
        whole = {key: getattr(design, key) for key in ("mission_time", "economics", "teams", "stores")}
        reserves = {it.name: {"time_reserve": it.time_reserve} for it in design.groups_with_those_served}
        tops = (
            {"components": design.components},
            written,
            whole,
            self._offered,
            {"blocks": {**design.blocks, **self.beside}},
            reserves,
        )
        for top in tops:
            for path, value in self._values_in(top):
                for it in value.uncertainty.inputs:
                    names.setdefault(id(it.origin), ".".join(map(str, path)))
        return names

    def _values_in(self, top: object) -> Iterable[tuple[Path, Any]]:
        doubted: dict[int, tuple[object, object]] = {**self._doubted, **self._doubted_rates}
        for path, part in parts_in(top, lambda it: id(it) in doubted or uncertainty_of(it)):
            ranged = doubted[id(part)][1] if id(part) in doubted else part
            yield from (((*path, *inner), value) for inner, value in uncertain_values(ranged))
