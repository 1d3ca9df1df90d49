"""A whole design's measures in each draw of a sample."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, partial, reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from relplan.engine.basis import LimitError, Progress
from relplan.engine.measure_keys import (
    AVAILABILITY,
    FAILURES,
    RELIABILITY,
    SERVED,
    WITH_REPAIR,
    YEARLY,
    failure_key,
)
from relplan.engine.probability import Floats
from relplan.engine.spec import blocks_of
from relplan.engine.structure import CompiledStructure, blocks_in
from relplan.engine.system.lacking import BlockLimitError
from relplan.engine.uncertainty.drawn import Drawn, Values
from relplan.engine.uncertainty.statistics import Outcomes
from relplan.engine.uncertainty.system import in_series, through
from relplan.measures.system import system_model
from relplan.measures.uncertain import costs
from relplan.measures.uncertain.elements import DrawnElements
from relplan.measures.uncertain.whole import WholeSystem
from relplan.readers.quantities import HOURS_PER_YEAR
from relplan.scenario.design import Design

MAX_BLOCK_DRAWS = 200_000_000
"""Blocks times samples."""
_NUMBERS_AT_ONCE, _DRAWS_AT_ONCE = 2_000_000, 20_000
_NEVER_FAILS = Drawn(1.0, 0.0, 0.0)


def check_size(design: Design, samples: int) -> None:
    if len(design.blocks) * samples > MAX_BLOCK_DRAWS:
        raise LimitError(
            f"{samples:,} samples of {len(design.blocks):,} blocks are past the limit of {MAX_BLOCK_DRAWS:,} "
            "figures. Lower samples."
        )


class _Part(NamedTuple):
    """One of the independent parts that must all work."""

    members: list[int]
    logic: CompiledStructure


class DrawnDesign:
    """The design may be any whose inputs are among those of `elements`, such as the choice of a search."""

    def __init__(self, design: Design, elements: DrawnElements, progress: Progress | None = None) -> None:
        self.design, self._elements, self._progress = design, elements, progress or (lambda share: None)
        self._draws, self._model = elements.whole, system_model(design)
        self._blocks = dict(enumerate(design.block_at))
        self._systems: dict[str, Drawn] = {}
        self._keys: Collection[str] = ()
        self._dependent = {
            member
            for member, element in enumerate(self._model.members)
            if any(it.shared_setting if it is element else it.joint_setting for it in blocks_of(element))
        }
        """The members that only a model of the system can solve."""
        self._of_dependent: dict[int, Drawn] = {}

    def outcomes(self, keys: Collection[str]) -> dict[str, Outcomes]:
        """By result key. Of a probability, only the failure side is given."""
        self._keys = keys
        return {key: Outcomes(*(np.zeros(self._draws.size) + it for it in self._cases(key))) for key in keys}

    def _cases(self, key: str) -> Sequence[Any]:
        """As found, at least and at most."""
        design, draws = self.design, self._draws
        if key in YEARLY:
            return [it * HOURS_PER_YEAR for it in self._cases(failure_key(YEARLY[key]))]
        if measure := FAILURES.get(key):
            return [
                it.fails for it in _cases_of((self._served if measure in SERVED else self._system)(measure))
            ]
        if key == "failure_frequency":
            return [it.frequency for it in _cases_of(self._system(AVAILABILITY))]
        if key == "total_cost":
            is_priced = design.economics and design.economics.downtime_cost
            down = self._cases(failure_key(design.priced_measure)) if is_priced else [0.0] * 3
            return [costs.total_cost(design, draws, *it) for it in zip(self._repairs(), down, strict=True)]
        if key.startswith("resources."):
            return [costs.resource(design, draws, key.removeprefix("resources."))] * 3
        return [getattr(costs, key)(design, draws)] * 3

    @cached_property
    def _served(self) -> Callable[[str], Drawn]:
        from relplan.measures.uncertain.served import served_in_draws

        return served_in_draws(self.design, self._elements, self._progress)

    def _system(self, measure: str) -> Drawn:
        if measure not in self._systems:
            self._systems[measure] = self._solved(measure)
        return self._systems[measure]

    def _solved(self, measure: str) -> Drawn:
        model = self._model
        dependent = self._dependent if measure != RELIABILITY else set()
        if not isinstance(model.logic, CompiledStructure):
            return self._whole(measure, None, ())
        if measure == WITH_REPAIR and (dependent or not model.is_series):
            return self._whole(measure, None, ())
        tied, free = list[_Part](), list[_Part]()
        for places, logic in model.logic.series_parts():
            part = _Part([model.elements[it] for it in places], logic)
            (free if dependent.isdisjoint(part.members) else tied).append(part)
        found = _NEVER_FAILS
        for done, part in enumerate(free, 1):
            found = in_series(found, self._through(part, measure, {}))
            self._advance(measure, done / len(free) * (0.1 if dependent else 1))
        if not dependent:
            return found
        left_out = {block for part in free for it in part.members for block in blocks_in(model.written[it])}
        return in_series(found, self._whole(measure, tied, left_out))

    def _whole(self, measure: str, tied: list[_Part] | None, left_out: Collection[int]) -> Drawn:
        """Dependent members that are alike have the same figures, so one stands for all."""
        priced = {it for it in self._priced if it in self._dependent and measure == AVAILABILITY}
        members = sorted(priced.union(*(self._dependent.intersection(it.members) for it in tied or ())))
        first: dict[int, int] = {}
        like = {
            it: first.setdefault(
                self._elements.plan(self._model.written[it], self._blocks, measure).number, it
            )
            for it in members
        }

        def guide(figures: Sequence[Drawn]) -> Drawn:
            own = dict(zip(first.values(), figures, strict=True))
            given = {member: own[it] for member, it in like.items()}
            return reduce(in_series, (self._through(it, measure, given) for it in tied or ()), _NEVER_FAILS)

        whole = WholeSystem(
            self.design,
            self._elements,
            measure,
            lambda share: self._advance(measure, 0.1 + 0.9 * share),
            left_out,
            list(first.values()),
        )
        system, *others = whole.in_every_draw(None if tied is None else guide, {like[it] for it in priced})
        found = dict(zip(first.values(), others, strict=True))
        self._of_dependent |= {member: it for member in priced if (it := found[like[member]])}
        assert system
        return system

    def _advance(self, measure: str, share: float) -> None:
        """Availability comes first, and takes longest."""
        self._progress(0.8 * share if measure == AVAILABILITY else 0.8 + 0.2 * share)

    def _through(self, part: _Part, measure: str, given: Mapping[int, Drawn]) -> Drawn:
        def in_columns(columns: slice) -> Drawn:
            figures = [
                given[it].in_columns(columns) if it in given else self._member(it, measure, columns)
                for it in part.members
            ]
            if len(figures) == 1:
                return figures[0]
            with_frequency = bool(given) or "failure_frequency" in self._keys
            return through(part.logic, figures, columns.stop - columns.start, with_frequency)

        return self._in_pieces(in_columns, len(part.members))

    def _in_pieces(self, work_out: Callable[[slice], Drawn], members: int = 1) -> Drawn:
        """As many draws at once as fit in memory."""
        size, at_once = self._draws.size, min(max(_NUMBERS_AT_ONCE // max(members, 1), 256), _DRAWS_AT_ONCE)
        pieces = [slice(start, min(start + at_once, size)) for start in range(0, size, at_once)]
        if len(pieces) == 1:
            return work_out(pieces[0])

        def joined(values: list[Values]) -> Floats:
            sizes = (it.stop - it.start for it in pieces)
            return np.concatenate([np.broadcast_to(*it) for it in zip(values, sizes, strict=True)])

        return Drawn.side_by_side(list(map(work_out, pieces)), joined)

    def _member(self, member: int, measure: str, columns: slice) -> Drawn:
        part = self._model.written[member]
        try:
            return self._elements.figures(part, self._blocks, measure, columns)
        except LimitError as error:
            raise BlockLimitError(str(error), blocks_in(part)[0]) from None

    @cached_property
    def _priced(self) -> list[int]:
        """The blocks whose repairs or overhauls cost something."""
        return [
            member
            for member, block in self._blocks.items()
            if "total_cost" in self._keys
            and (
                (block.overhaul and block.overhaul.cost)
                or any(it.repair_cost for _, it, _ in block.parts(self.design.components))
            )
        ]

    def _repairs(self) -> list[Values]:
        """Money an hour for repairs and overhauls, in each case."""
        totals: list[Values] = [0.0] * 3
        if self._dependent.intersection(self._priced):
            self._system(AVAILABILITY)
        for member in self._priced:
            block = self._blocks[member]
            figures = self._of_dependent.get(member) or self._in_pieces(
                partial(self._member, member, AVAILABILITY)
            )
            prices = [self._draws.of(it.repair_cost) for _, it, _ in block.parts(self.design.components)]
            for case, own in enumerate(_cases_of(figures)):
                totals[case] = totals[case] + sum(map(mul, prices, own.repair_rates))
                if block.overhaul and own.overhaul_rate is not None:
                    totals[case] = totals[case] + self._draws.of(block.overhaul.cost) * own.overhaul_rate
        return totals


def _cases_of(figures: Drawn) -> tuple[Drawn, Drawn, Drawn]:
    return figures, figures.best, figures.worst
