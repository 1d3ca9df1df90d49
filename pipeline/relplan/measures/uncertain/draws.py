"""The values of a design's inputs in some draws: as arrays, or as a design for one draw."""

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from relplan.engine.probability import Floats, Probability, hazard_of
from relplan.engine.spec import BlockSpec, Mode, Unit
from relplan.engine.structure import Structure
from relplan.engine.uncertainty.drawn import Values
from relplan.engine.uncertainty.drawn_block import DrawnBlock, DrawnLife, DrawnMode, DrawnUnit
from relplan.engine.uncertainty.laws import from_log_odds
from relplan.engine.uncertainty.sample import OneAtATime, Scores
from relplan.engine.uncertainty.system import with_reserves
from relplan.measures.uncertain.inputs import UncertainInputs
from relplan.scenario.block import Block, BlockSettings
from relplan.scenario.component import Component, FailureMode, Law
from relplan.scenario.design import Design
from relplan.scenario.ranges import on_log_scale, uncertainty_of
from relplan.scenario.uncertain_values import with_values

T = TypeVar("T")
_NUMBERS_KEPT = 2_000_000


class Draws:
    """An input whose score is not a number stays at its value."""

    def __init__(self, inputs: UncertainInputs, scores: Scores | OneAtATime) -> None:
        self.inputs, self.scores, self.size = inputs, scores, int(scores.shape[1])
        self._logs: dict[Hashable, Floats] = {}

    def in_columns(self, columns: slice) -> "Draws":
        is_all = columns.indices(self.size)[:2] == (0, self.size)
        return self if is_all else Draws(self.inputs, self.scores[:, columns])

    def coordinates(self, values: Iterable[Any]) -> Floats:
        """A row for each of these uncertain values that differs from the others."""
        return np.array([self.logs(value) for value in {self.key(it): it for it in values}.values()])

    def key(self, value: Any) -> Hashable:
        """Equal for uncertain values that are equal in every draw."""
        return tuple(map(self.inputs.row, value.uncertainty.inputs)), value.uncertainty.logs

    def logs(self, value: Any) -> Floats:
        """The logarithms of an uncertain value, or its log-odds."""
        if (key := self.key(value)) not in self._logs:
            if len(self._logs) * self.size > _NUMBERS_KEPT:
                self._logs.clear()
            inputs, logs, _ = value.uncertainty
            scores = self.scores[list(map(self.inputs.row, inputs)), :].astype(float)
            is_kept = np.isnan(scores)
            if is_kept.any():
                kept = on_log_scale(value, inputs[0].kind)
                self._logs[key] = np.where(
                    is_kept.all(axis=0), kept or 0.0, logs(*np.where(is_kept, 0.0, scores))
                )
            else:
                self._logs[key] = logs(*scores)
        return self._logs[key]

    def of(self, value: Any) -> Values:
        """None counts as nothing."""
        if not uncertainty_of(value):
            return float(value or 0)
        return from_log_odds(self.logs(value))[0] if _is_chance(value) else np.exp(self.logs(value))

    def ratio(self, value: Any) -> Values:
        """Of each draw to the value."""
        return self.of(value) / float(value) if uncertainty_of(value) else 1.0

    def lengths_in(self, component: Component, block: BlockSettings) -> Values:
        return self.of(block.length) / self.of(component.per) if component.per else 1.0

    def block(self, block: BlockSettings, spec: BlockSpec) -> DrawnBlock:
        components = self.inputs.settings_of(block)[1]
        return DrawnBlock(
            spec,
            [self._unit(it, unit, block) for it, (unit, _) in zip(components, spec.units, strict=True)],
            spec.load_factor if block.load_factor is None else self.of(block.load_factor),
            self.of(block.switchover),
            self.of(block.time_reserve),
            self.of(block.common_cause),
            (self.of(block.overhaul.age), self.of(block.overhaul.duration)) if block.overhaul else None,
            self.size,
        )

    def _unit(self, component: Component, unit: Unit, block: BlockSettings) -> DrawnUnit:
        availability = self._split(component.availability, component.unavailability)
        if component.mean_down_time and availability:
            hours, (up, down) = self.of(component.mean_down_time), availability
            with np.errstate(divide="ignore"):
                life = DrawnLife("exponential", np.divide(hours * up, down), 1.0)
            return DrawnUnit([DrawnMode(life, hours)], None, None)
        reliability = self._split(component.reliability, component.failure_probability)
        lengths = self.ratio(block.length) / self.ratio(component.per) if component.per else 1.0

        def drawn(mode: Mode) -> DrawnMode:
            stated: Component | FailureMode = component.modes[mode.name] if component.modes else component
            mean: Values = mode.life.mean
            if reliability and 0 < mode.life.mean < np.inf:
                mean = self.of(self.inputs.design.mission_time) / hazard_of(*map(np.asarray, reliability))
            else:
                mean = (
                    mean
                    * self._mean_ratio(stated.mtbf or stated.life)
                    / self.ratio(stated.failure_rate)
                    / lengths
                )
            shape = self.of(stated.life.shape or stated.life.sigma) if stated.life else 1.0
            repair = stated.mttr or stated.repair or component.mttr or component.repair
            return DrawnMode(
                DrawnLife(mode.life.family, mean, shape),
                mode.repair and mode.repair.mean * self._mean_ratio(repair),
                mode.transient,
            )

        modes = [drawn(it) for it in unit.all_modes if it.name or not component.modes]
        return DrawnUnit(modes, reliability, availability)

    def _mean_ratio(self, time: float | Law | None) -> Values:
        return self.ratio((time.mean or time.scale) if isinstance(time, Law) else time)

    def _split(self, works: Probability | None, fails: Probability | None) -> tuple[Values, Values] | None:
        if (stated := works or fails) is None:
            return None
        first, second = from_log_odds(self.logs(stated)) if uncertainty_of(stated) else stated
        return (first, second) if works else (second, first)

    def at(self, draw: int, part: T) -> T:
        """Any part of a scenario, with its values in that draw."""

        def value_of(value: Any) -> Any:
            log = self.logs(value)[draw : draw + 1]
            if _is_chance(value):
                chance = Probability(*(float(side[0]) for side in from_log_odds(log)))
                return chance if isinstance(value, Probability) else chance.value
            return (Decimal if isinstance(value, Decimal) else float)(float(np.exp(log[0])))

        return with_values(part, value_of)

    def design_at(self, draw: int, blocks: Mapping[str, Block], structure: Structure) -> Design:
        """Of these blocks alone, and those outside the system that load the same teams and stores."""
        design, doubted = self.inputs.design, self.inputs.doubted
        beside = self.inputs.beside if any(it.has_logistics for it in blocks.values()) else {}
        every = {id(it): it for it in (*blocks.values(), *beside.values())}
        names = {name for it in every.values() for name, _, _ in it.parts(design.components) if name}

        def drawn(block: Block) -> Block:
            inline = {"component": doubted(block.component)} if isinstance(block.component, Component) else {}
            rates = self.inputs.doubted_rates(block)
            return self.at(draw, block.model_copy(update={"options": None, **inline, **rates}))

        distinct = {key: drawn(it) for key, it in every.items()}
        return Design(
            {
                **design.components,
                **{name: self.at(draw, doubted(design.components[name])) for name in names},
            },
            {name: distinct[id(it)] for name, it in blocks.items()},
            with_reserves(structure, lambda reserve: self.at(draw, reserve)),
            {name: distinct[id(it)] for name, it in beside.items()},
            **{
                key: self.at(draw, getattr(design, key))
                for key in ("mission_time", "economics", "teams", "stores")
            },
        )


def _is_chance(value: Any) -> bool:
    return bool(value.uncertainty.inputs[0].kind == "probability")
