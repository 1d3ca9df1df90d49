"""The measures of what a design serves, in each draw."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from relplan.engine.basis import Progress, weakest
from relplan.engine.estimates import Estimate, with_bounds
from relplan.engine.measure_keys import AVAILABILITY, MEAN_SERVICE, WORST_SERVICE
from relplan.engine.probability import Floats
from relplan.engine.structure import CompiledStructure, Reserved, Structure, blocks_in, fold, logic_of
from relplan.engine.system.efforts import Efforts
from relplan.engine.uncertainty import surrogate
from relplan.engine.uncertainty.drawn import Drawn, Values
from relplan.engine.uncertainty.system import through, with_reserves
from relplan.measures.serving.served import served
from relplan.measures.system import system_model
from relplan.measures.uncertain.elements import DrawnElements
from relplan.measures.uncertain.whole import require_possible
from relplan.scenario.design import Design
from relplan.scenario.serving.stated import StatedServices

_BLOCKS_SOLVED = 20_000
"""Over all draws. A block that depends on others counts once for each service, and five times over."""
_FEWEST_FITTED, _MOST_ONE_BY_ONE, _MOST_SUMMED_UP = 40, 1024, 200
_NUMBERS_AT_ONCE = 4_000_000

_Service = tuple[Sequence[int | Reserved], CompiledStructure]


def served_in_draws(design: Design, elements: DrawnElements, progress: Progress) -> Callable[[str], Drawn]:
    """By measure. Services of independent blocks are worked out for all draws at once; all else is fitted."""
    stated, alone = design.serves, None
    if isinstance(stated, StatedServices) and not any(it.proof_test for it in design.specs):
        from relplan.measures.serving.services import service_structures

        unshared = dict.fromkeys(("team", "store", "maintenance"))
        own = {id(it): it.model_copy(update=unshared) for it in design.blocks.values() if design.is_joint}
        plain = design.with_blocks({name: own.get(id(it), it) for name, it in design.blocks.items()})
        services = [_compiled(it, plain) for it in service_structures(design, stated)]
        if all(services):
            alone = _of_services(plain, elements, list(filter(None, services)), list(stated.weights.values()))
    return alone.__getitem__ if alone and not design.is_joint else _fitted(design, elements, alone, progress)


def _compiled(structure: Structure, design: Design) -> _Service | None:
    """None for one that only a model of the whole can solve."""
    folded = fold(structure, blocks_in(structure))
    grouped = (block for it in folded.elements if not isinstance(it, int) for block in blocks_in(it))
    if not folded.elements or any(design.specs[it].joint_setting for it in grouped):
        return None
    logic = logic_of(folded.structure, len(folded.elements))
    return (folded.elements, logic) if isinstance(logic, CompiledStructure) else None


def _of_services(
    design: Design, elements: DrawnElements, services: Sequence[_Service], weights: Sequence[float]
) -> dict[str, Drawn]:
    blocks, shares = dict(enumerate(design.block_at)), np.array(weights)[:, None] / sum(weights)

    def in_columns(columns: slice) -> tuple[Drawn, Drawn]:
        size = columns.stop - columns.start
        figures = cache(lambda part: elements.figures(part, blocks, AVAILABILITY, columns))
        each = [through(logic, list(map(figures, parts)), size, False) for parts, logic in services]
        basis = weakest(it.basis for it in each)

        def summed(is_mean: bool, own: Sequence[Drawn]) -> Drawn:
            works = np.array([np.broadcast_to(it.works, size) for it in own])
            fails = np.array([np.broadcast_to(it.fails, size) for it in own])
            if is_mean:
                return Drawn((shares * works).sum(axis=0), (shares * fails).sum(axis=0), basis=basis)
            return Drawn(works.min(axis=0), fails.max(axis=0), basis=basis)

        return with_bounds(partial(summed, True), each), with_bounds(partial(summed, False), each)

    draws, at_once = elements.whole.size, max(_NUMBERS_AT_ONCE // (len(services) + len(blocks)), 64)
    pieces = [in_columns(slice(start, min(start + at_once, draws))) for start in range(0, draws, at_once)]
    mean, worst = (Drawn.side_by_side(own, np.hstack) for own in zip(*pieces, strict=True))
    return {MEAN_SERVICE: mean, WORST_SERVICE: worst}


def _fitted(
    design: Design, elements: DrawnElements, alone: Mapping[str, Drawn] | None, progress: Progress
) -> Callable[[str], Drawn]:
    """`alone` has the figures if no block shared anything. The ratio to them is fitted, as it varies less."""
    draws, stated = elements.whole, design.serves
    values = elements.values_of(design.blocks.values(), design.groups_with_those_served, AVAILABILITY)
    services = len(stated.weights) if isinstance(stated, StatedServices) else 1
    work = sum(5 * services if it.joint_setting else 1 for it in design.specs)
    most, solved = max(_BLOCKS_SOLVED // work, _FEWEST_FITTED), dict[int, dict[str, Estimate]]()

    def solve(measure: str, draw: int) -> Drawn:
        if draw not in solved:
            drawn = replace(draws.design_at(draw, design.blocks, design.structure), serves=stated)
            if isinstance(stated, StatedServices):
                reserve_of = partial(draws.at, draw)
                own = {name: with_reserves(it, reserve_of) for name, it in stated.structures.items()}
                drawn = replace(drawn, serves=replace(stated, structures=own))
            require_possible(drawn)
            model = system_model(drawn)
            model.efforts = Efforts({"availability": elements.rough if values else elements.effort})
            solved[draw] = served(drawn, model)
            progress(min(len(solved) / most, 1.0))
        return Drawn.of(solved[draw][measure])

    def in_every_draw(measure: str) -> Drawn:
        if not values:
            return solve(measure, 0)
        guide = np.broadcast_to(alone[measure].hazard if alone else 1.0, draws.size)
        guide = guide / np.median(guide) if np.all((guide > 0) & (guide < np.inf)) else np.ones(draws.size)

        def over_guide(draw: int) -> Drawn:
            return _times(solve(measure, draw), 1 / guide[draw])

        found = surrogate.in_every_draw(over_guide, coordinates(), min(most, _MOST_ONE_BY_ONE), most)
        return _times(found, guide)

    @cache
    def coordinates() -> Floats:
        """The fewer they are, the closer the fit."""
        inputs = draws.coordinates(values)
        summed_up = _by_block(design, elements) if len(inputs) > 1 else None
        return summed_up if summed_up is not None and 0 < len(summed_up) < len(inputs) else inputs

    return cache(in_every_draw)


def _times(figures: Drawn, factor: Values) -> Drawn:
    """With its hazard multiplied."""

    def scaled(own: Sequence[Drawn]) -> Drawn:
        hazard = own[0].hazard * factor
        return Drawn(np.exp(-hazard), -np.expm1(-hazard), basis=figures.basis)

    return with_bounds(scaled, [figures])


def _by_block(design: Design, elements: DrawnElements) -> Floats | None:
    """An independent block that is up or down bears on the figures by its hazard alone."""
    if design.groups_with_those_served or len(design.blocks) > _MOST_SUMMED_UP:
        return None
    blocks, rows, others = dict(enumerate(design.block_at)), list[Floats](), []
    for number, spec in enumerate(design.specs):
        has_steps = not isinstance(design.serves, StatedServices) and (spec.needed > 1 or len(spec.units) > 1)
        if spec.shared_setting or has_steps:
            others.append(blocks[number])
        elif np.ndim(hazard := elements.figures(number, blocks, AVAILABILITY).hazard):
            rows.append(np.log(np.clip(hazard, 1e-300, 1e300)))
    rows += list(elements.whole.coordinates(elements.values_of(others, (), AVAILABILITY)))
    return np.array(list({it.tobytes(): it for it in rows}.values()))
