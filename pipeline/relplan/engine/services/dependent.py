"""Services whose blocks share a team, a store or the calendar: solved one by one, or simulated together."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, reduce
from itertools import count
from operator import or_

import numpy as np

from relplan.engine.basis import Bounds, Missing, Progress, combined
from relplan.engine.block.stationary.availability import lacking_for_steady_state
from relplan.engine.estimates import Figure, SteadyState, unavailability
from relplan.engine.joint.laws.leaf import OutOfReachError
from relplan.engine.joint.laws.product_form import has_product_form
from relplan.engine.joint.model import JointModel
from relplan.engine.joint.sharing import clusters_of
from relplan.engine.pools import own_units
from relplan.engine.probability import Floats
from relplan.engine.services.measures import LackingError, ServiceMeasures
from relplan.engine.services.pieces import Leaf
from relplan.engine.services.simulated import simulated_services
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import Structure, blocks_in, fold
from relplan.engine.structure.folding import reserved_groups
from relplan.engine.structure.walk import renumbered
from relplan.engine.system.efforts import Efforts
from relplan.engine.system.model import SystemModel

MAX_SOLVED_BLOCKS = 20_000
"""Summed over the services. More are simulated."""
MAX_COMMON_POOLS = 16
"""A chain of more cannot follow enough failures at once to beat a simulation."""
_WIDEST = 3
"""Times the tolerance: simulated bounds that are narrower do not repay a chain for each service."""


def measure_dependent(
    specs: Sequence[BlockSpec],
    beside: Sequence[BlockSpec],
    structures: Sequence[Structure],
    weights: Sequence[float],
    efforts: Efforts,
    progress: Progress,
) -> ServiceMeasures:
    """Every block loads its team and store, whichever service uses it. Raises LackingError."""
    used = [blocks_in(it) for it in structures]
    for block in sorted(set().union(*used)):
        is_fixed = any(unit.availability for unit, _ in specs[block].units)
        if not is_fixed and (lacking := lacking_for_steady_state(specs[block])):
            raise LackingError(block, lacking.reason)
    blocks, effort = (*specs, *beside), efforts.of("availability")
    simulated = cache(lambda: simulated_services(blocks, structures, weights, effort.work, progress))
    if sum(map(len, used)) > MAX_SOLVED_BLOCKS:
        return simulated()
    places, largest = _places_in_chains(blocks, used)
    if largest <= MAX_COMMON_POOLS:
        with suppress(OutOfReachError):
            return _solved(blocks, places, structures, weights, efforts, progress)
    if not places or _width(simulated().states) <= _WIDEST * effort.tolerance:
        return simulated()
    # Outages are too rare to simulate. A chain of one service's own blocks is smaller, and so goes deeper.
    with suppress(OutOfReachError):
        return _solved(blocks, Counter(), structures, weights, efforts, progress)
    return simulated()


def _width(states: Sequence[SteadyState]) -> float:
    return max(high / value - 1 if value else math.inf for value, _, high in map(_downtimes, states))


def _places_in_chains(
    blocks: Sequence[BlockSpec], used: Sequence[Sequence[int]]
) -> tuple[Counter[BlockSpec], int]:
    """Of each kind of block that a chain solves, the most that one service uses; and the most pools.

    Blocks that are alike can swap places, so one chain with so many places serves every service.
    """
    most = reduce(or_, (Counter(blocks[it] for it in own) for own in used))
    places, largest = Counter[BlockSpec](), 0
    for cluster in clusters_of(dict(enumerate(blocks))):
        kinds = Counter(blocks[it] for it in cluster)
        if not has_product_form([(own_units(it), it.copies * many) for it, many in kinds.items()]):
            places += kinds & most
            largest = max(largest, sum(min(many, most[it] + 1) for it, many in kinds.items()))
    return places, largest


def _model(
    blocks: Sequence[BlockSpec], places: Counter[BlockSpec], structure: Structure, efforts: Efforts
) -> tuple[SystemModel, dict[Leaf, int]]:
    """And each leaf's element. Blocks without a place are only a load, so those that are alike are one."""
    used = blocks_in(structure)
    is_joint = any(blocks[it].shared_setting for it in used)
    own = list(places.elements()) if is_joint else []
    free = {kind: count(own.index(kind)) for kind in set(own)}
    numbers = {}
    for block in used:
        numbers[block] = next(free[blocks[block]]) if blocks[block] in free else len(own)
        own += [] if blocks[block] in free else [blocks[block]]
    shape = renumbered(structure, numbers)
    loads = Counter(it for it in blocks if it.shares_logistics) - Counter(own)
    beside = [replace(it, copies=it.copies * many, maintenance=None) for it, many in loads.items()]
    model = (
        JointModel(own, shape, None, efforts, beside) if is_joint else SystemModel(own, shape, None, efforts)
    )
    elements = {member: place for place, member in enumerate(model.elements)}
    groups = dict(zip(reserved_groups(structure), model.groups, strict=True))
    return model, {
        leaf: elements[model.member_number(numbers[leaf] if isinstance(leaf, int) else groups[leaf])]
        for leaf in fold(structure, used).elements
    }


def _solved(
    blocks: Sequence[BlockSpec],
    places: Counter[BlockSpec],
    structures: Sequence[Structure],
    weights: Sequence[float],
    efforts: Efforts,
    progress: Progress,
) -> ServiceMeasures:
    states, tallies = list[SteadyState](), None
    gains: dict[Leaf, Floats] = defaultdict(lambda: np.zeros(3))
    for structure, weight in zip(structures, weights, strict=True):
        model, elements = _model(blocks, places, structure, efforts)
        found = model.solved(efforts.of("availability")) if isinstance(model, JointModel) else None
        state = found.system if found else model.steady_state
        ranked = found.importances() if found else model.importances
        if isinstance(state, Missing) or isinstance(ranked, Missing):
            raise OutOfReachError
        for leaf, element in elements.items():
            if not isinstance(share := ranked[element]["criticality"], Missing):
                gains[leaf] += weight * _downtimes(state) * (share.value, *share.enclosure)
        states.append(state)
        tallies = tallies or (found.tallies if found else None)
        progress(len(states) / len(structures))
    total, least, most = (np.array(weights) @ np.array(list(map(_downtimes, states)))).tolist()
    basis, has_bounds = combined(*{it.basis: None for it in states}), any(it.ends for it in states)

    def share_in_all(gain: float, low: float, high: float) -> Figure:
        bounds = Bounds(min(low / most, 1.0), min(high / least, 1.0) if least else 1.0)
        return Figure(min(gain / total, 1.0), basis, bounds if has_bounds else None)

    shares = {leaf: share_in_all(*it.tolist()) for leaf, it in gains.items()} if total else {}
    return ServiceMeasures(states, shares, tallies)


def _downtimes(state: SteadyState) -> Floats:
    return np.array([unavailability(it) for it in (state, state.best, state.worst)])
