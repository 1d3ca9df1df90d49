"""A group whose laws are all exponential, as one chain on the states of all its units."""

import math
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import NDArray

from relplan.engine.basis import LimitError
from relplan.engine.block import rules
from relplan.engine.block.first_outage.absorbing_chain import ChainTimeToOutage, TimeToOutage
from relplan.engine.block.first_outage.bridging import MAX_BRIDGED_STATES, BridgedChain
from relplan.engine.block.markov.chains import Chain, time_shares
from relplan.engine.block.markov.mixed_states import rules_of
from relplan.engine.block.stationary import reserve
from relplan.engine.estimates import Figure, SteadyState
from relplan.engine.spec import BlockSpec, GroupSpec

MAX_JOINT_STATES = 20_000
MAX_JOINT_STATES_FROM_NEW, MAX_JOINT_UP_STATES = 4096, 150

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Pool:
    """One copy of a block's own units, or its common cause."""

    chain: Chain
    down: Flags


@lru_cache(maxsize=1024)
def pools_of(spec: BlockSpec, most_states: int) -> list[Pool] | None:
    """Those of one copy; None if its outages are not just states of a chain of this size."""
    if spec.states:
        from relplan.engine.block.state_model.diagram import diagram_of

        diagram = diagram_of(spec.states)
        fits = diagram.chain.size <= most_states and not spec.time_reserve
        return [Pool(diagram.chain, diagram.down)] if fits else None
    means = [law.mean for law in rules.lives(spec) + rules.repairs(spec)]
    if not rules.is_markov(spec) or spec.time_reserve or rules.switchover_counts(spec) or 0 in means:
        return None
    pools = []
    for part in rules.own_copy(spec), *rules.common_cause_elements(spec):
        block = rules_of(part)
        block.most_states = min(block.most_states, most_states)
        try:
            states, chain = block.chain(part.needed, part.needed)
        except LimitError:
            return None
        pools.append(Pool(chain, block.census(states).vacant > 0))
    return pools


def joint_steady_state(group: GroupSpec) -> SteadyState | None:
    """The parts are independent, so the steady-state shares are products.

    Each that is down takes an even part of the blame.
    """
    if not (pools := _pools(group, MAX_JOINT_STATES)):
        return None
    chain, parts_down = product_chain(pools), _parts_down(pools)
    down = ~group.logic.works_in(~parts_down)
    try:
        shares = reduce(
            lambda a, b: np.outer(a, b).ravel(), (time_shares(it.chain) for own in pools for it in own)
        )
        availability, frequency, counted = reserve.through_chain(chain, shares, down, group.time_reserve)
    except LimitError:
        return None
    blamed = parts_down[:, down] @ (counted / np.maximum(parts_down[:, down].sum(axis=0), 1))
    return SteadyState(
        availability, frequency, (), shares=tuple(map(Figure, (blamed / (blamed.sum() or 1)).tolist()))
    )


@lru_cache(maxsize=256)
def joint_time_to_outage(group: GroupSpec) -> TimeToOutage | None:
    if not group.time_reserve:
        found = pools_and_up_states(group)
        return ChainTimeToOutage(product_chain(found[0]).within(found[1])) if found else None
    if not (pools := _pools(group, MAX_BRIDGED_STATES)):
        return None
    up = group.logic.works_in(~_parts_down(pools))
    try:
        return BridgedChain(product_chain(pools), ~up, group.time_reserve)
    except LimitError:
        return None


def pools_and_up_states(group: GroupSpec) -> tuple[list[list[Pool]], Flags] | None:
    """By part, and of their `product_chain`; None if there are too many to follow from new."""
    if not (pools := _pools(group, MAX_JOINT_STATES_FROM_NEW)):
        return None
    up = group.logic.works_in(~_parts_down(pools))
    return (pools, up) if np.count_nonzero(up) <= MAX_JOINT_UP_STATES else None


def _pools(group: GroupSpec, most_states: int) -> list[list[Pool]] | None:
    """By part; None unless they have at most so many states together."""
    found, log_states = [], 0.0
    for part in group.parts:
        if isinstance(part, GroupSpec) or part.copies > 64 or not (pools := pools_of(part, most_states)):
            return None
        log_states += part.copies * sum(math.log(pool.chain.size) for pool in pools)
        if log_states > math.log(most_states + 0.5):
            return None
        found.append(pools * part.copies)
    return found


def _parts_down(pools: list[list[Pool]]) -> Flags:
    """For each part, the states of `product_chain` in which it is down."""
    size = stride = math.prod(pool.chain.size for own in pools for pool in own)
    down = np.zeros((len(pools), size), dtype=bool)
    for row, own in zip(down, pools, strict=True):
        for pool in own:
            stride //= pool.chain.size
            row.reshape(-1, pool.chain.size, stride)[:, pool.down] = True
    return down


def product_chain(pools: list[list[Pool]]) -> Chain:
    """The first pool's state is the highest digit."""
    chains = [pool.chain for own in pools for pool in own]
    size = stride = math.prod(chain.size for chain in chains)
    states, moves = np.arange(size), []
    for chain in chains:
        stride //= chain.size
        others = states.reshape(-1, chain.size, stride)[:, 0].reshape(-1, 1)
        rates = chain.rates[None].repeat(len(others), axis=0)
        moves.append((others + stride * chain.sources, others + stride * chain.targets, rates))
    sources, targets, rates = (np.concatenate(column, axis=None) for column in zip(*moves, strict=True))
    return Chain(sources, targets, rates, np.zeros(size))
