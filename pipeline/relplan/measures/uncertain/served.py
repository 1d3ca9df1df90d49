"""The measures of what a design serves, in each draw."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from relplan.engine.basis import Progress, weakest
from relplan.engine.estimates import Estimate, with_bounds
from relplan.engine.measure_keys import AVAILABILITY, MEAN_SERVICE, WORST_SERVICE
from relplan.engine.structure import CompiledStructure, Reserved, Structure, blocks_in, fold, logic_of
from relplan.engine.system.efforts import Efforts
from relplan.engine.uncertainty import surrogate
from relplan.engine.uncertainty.drawn import Drawn
from relplan.engine.uncertainty.system import through, with_reserves
from relplan.measures.serving.served import served
from relplan.measures.system import system_model
from relplan.measures.uncertain.elements import DrawnElements
from relplan.measures.uncertain.whole import require_possible
from relplan.scenario.design import Design
from relplan.scenario.serving.stated import StatedServices

_BLOCKS_SOLVED = 20_000
"""Over all draws. A block that depends on others counts once for each service, and five times over."""
_FEWEST_FITTED, _MOST_ONE_BY_ONE = 40, 1024
_NUMBERS_AT_ONCE = 4_000_000

_Service = tuple[Sequence[int | Reserved], CompiledStructure]


def served_in_draws(design: Design, elements: DrawnElements, progress: Progress) -> Callable[[str], Drawn]:
    """By measure. Services of independent blocks are worked out for all draws at once; all else is fitted."""
    stated = design.serves
    if isinstance(stated, StatedServices) and not design.is_joint:
        from relplan.measures.serving.services import service_structures

        services = [_compiled(it, design) for it in service_structures(design, stated)]
        if all(services):
            weights = list(stated.weights.values())
            return _of_services(design, elements, list(filter(None, services)), weights).__getitem__
    return _fitted(design, elements, progress)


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


def _fitted(design: Design, elements: DrawnElements, progress: Progress) -> Callable[[str], Drawn]:
    draws, stated = elements.whole, design.serves
    values = elements.values_of(design.blocks.values(), design.groups.values(), AVAILABILITY)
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
        one_by_one = min(most, _MOST_ONE_BY_ONE)
        return surrogate.in_every_draw(partial(solve, measure), draws.coordinates(values), one_by_one, most)

    return cache(in_every_draw)
