"""The first outage of many groups of stacked blocks, each without a time reserve."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from relplan.engine.basis import EXACT
from relplan.engine.block import rules
from relplan.engine.block.first_outage.absorbing_chain import TimeToOutage
from relplan.engine.block.markov.chains import Chain
from relplan.engine.estimates import Estimate, SteadyState, SurvivalCurve
from relplan.engine.probability import Floats, Probability
from relplan.engine.spec import Element, GroupSpec
from relplan.engine.structure import CompiledStructure
from relplan.engine.system.joint_chain import Flags, Pool, pools_and_up_states, product_chain
from relplan.engine.system.reversible import ReversibleTimeToOutage, mixing_of
from relplan.engine.system.stacks.blocks import BlockStack, BlockStacks
from relplan.engine.system.stacks.chains import ChainStack

FEWEST_OF_A_SHAPE = 3
_NUMBERS_AT_ONCE = 1 << 17
_LEAST_FREQUENCY = 1e-200
"""Far below this, the complex step of `CompiledStructure.frequencies` underflows."""

_Shape = tuple[CompiledStructure, tuple[BlockStack, ...]]


def times_to_outage(
    elements: Iterable[Element], blocks: BlockStacks, mission_time: float | None
) -> dict[int, TimeToOutage]:
    """By the identity of a group: through its chain, or with proved bounds where that is too large."""
    shapes: dict[_Shape, list[GroupSpec]] = defaultdict(list)
    for group in elements:
        if isinstance(group, GroupSpec) and isinstance(group.logic, CompiledStructure):
            places = [blocks.places.get(id(part)) for part in group.parts]
            if all(places) and not group.time_reserve:
                shapes[group.logic, tuple(place[0] for place in places if place)].append(group)
    found: dict[int, TimeToOutage] = {}
    too_large: dict[CompiledStructure, list[GroupSpec]] = defaultdict(list)
    for (logic, stacks), groups in shapes.items():
        patterns = tuple(stack.pattern for stack in stacks)
        if not all(it.repairs and it.coverage == 1 and rules.is_markov(it) for it in patterns):
            continue
        if (chain := pools_and_up_states(GroupSpec(patterns, logic))) is None:
            too_large[logic] += groups
        elif len(groups) >= FEWEST_OF_A_SHAPE and chain[1].any() and not chain[1].all():
            solved = _by_chains(_rates(groups, stacks, blocks), list(_patterns(*chain)), mission_time)
            found |= zip(map(id, groups), solved, strict=True)
    for logic, groups in too_large.items():
        found |= _by_bounds(logic, groups, blocks)
    return found


def _rates(groups: Sequence[GroupSpec], stacks: Sequence[BlockStack], blocks: BlockStacks) -> Floats:
    """For each group: the failure rate and the repair rate of each part's units, in turn."""
    rows = np.array([[blocks.places[id(part)][1] for part in group.parts] for group in groups]).T
    means = [it[own] for stack, own in zip(stacks, rows, strict=True) for it in (stack.lives, stack.repairs)]
    return np.asarray(1 / np.column_stack(means))


def _patterns(pools: list[list[Pool]], up: Flags) -> Iterator[Floats]:
    """The moves among the up states that each of those rates drives. A failure leads to a later state."""

    def only(chain: Chain, kept: Flags | bool) -> Chain:
        return replace(chain, rates=chain.rates * kept)

    for moving in range(len(pools)):
        alone = [
            [replace(pool, chain=only(pool.chain, part == moving)) for pool in own]
            for part, own in enumerate(pools)
        ]
        moves = product_chain(alone).within(up).matrix()
        yield from (np.triu(moves), np.tril(moves))


def _by_chains(rates: Floats, patterns: list[Floats], mission_time: float | None) -> Iterator[TimeToOutage]:
    at_once = max(_NUMBERS_AT_ONCE // patterns[0].size, 1)
    for first in range(0, len(rates), at_once):
        figures = _Figures(ChainStack(rates[first : first + at_once], patterns, mission_time))
        yield from (_Row(figures, row) for row in range(len(figures.stack.means)))


class _Figures:
    """Those of a stack, each worked out when the first of its rows is asked."""

    def __init__(self, stack: ChainStack) -> None:
        self.stack = stack
        self.chances = cache(stack.chances)

    @cached_property
    def curves(self) -> list[SurvivalCurve]:
        return self.stack.curves()


@dataclass(frozen=True, eq=False)
class _Row:
    figures: _Figures
    row: int

    def mean(self) -> float:
        return float(self.figures.stack.means[self.row])

    def curve(self) -> SurvivalCurve:
        return self.figures.curves[self.row]

    def survives(self, time: float) -> Estimate:
        return self.figures.chances(time)[self.row]


def _by_bounds(
    logic: CompiledStructure, groups: Sequence[GroupSpec], blocks: BlockStacks
) -> Iterator[tuple[int, TimeToOutage]]:
    solved, numbers = [], []
    for group in groups:
        found = [stack.steady_states[row] for stack, row in (blocks.places[id(it)] for it in group.parts)]
        states = [it for it in found if isinstance(it, SteadyState) and it.basis is EXACT]
        if len(states) == len(found) and (mixing := mixing_of(group.parts)):
            solved.append((id(group), mixing))
            numbers.append([(*it.availability, it.frequency) for it in states])
    if not solved:
        return
    works, fails, rates = np.array(numbers).T
    columns = *logic.evaluate(works, fails), logic.frequencies(works, fails, rates)
    for (key, mixing), up, down, frequency in zip(solved, *(it.tolist() for it in columns), strict=True):
        if frequency > _LEAST_FREQUENCY:
            yield key, ReversibleTimeToOutage(SteadyState(Probability(up, down), frequency, ()), mixing)
