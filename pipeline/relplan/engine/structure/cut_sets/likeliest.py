"""The likeliest minimal cut sets of a system, from those of its modules."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from relplan.engine.structure.bit_sets import set_bits
from relplan.engine.structure.cut_sets.diagram_search import COST_UNIT, UNFINISHED, Cut, CutSearch, last_tie
from relplan.engine.structure.decision_diagrams.diagram import Diagram
from relplan.engine.structure.decomposition.modules import Module
from relplan.engine.structure.limits import MAX_CUT_SEARCH_STEPS


@dataclass(frozen=True)
class CutSet:
    """Blocks, in order of rank, whose joint failure fails the system; and the chance that all are failed."""

    blocks: tuple[int, ...]
    probability: float


@dataclass(frozen=True)
class CutSets:
    """`complete` says that no further set exists; `note` why the list is shorter than was asked for."""

    sets: tuple[CutSet, ...]
    complete: bool
    note: str = ""


def likeliest_cut_sets(
    modules: Sequence[Module], fails: list[float], limit: int, rank: Sequence[int]
) -> CutSets:
    block_at_bit = [-1, *sorted(range(len(fails)), key=rank.__getitem__, reverse=True)]
    bit_of = {block: bit for bit, block in enumerate(block_at_bit)}
    costs = [
        round(-math.log(min(chance, 1.0)) / COST_UNIT) * COST_UNIT if chance > 0 else math.inf
        for chance in fails
    ]
    # One more than was asked for tells whether the list is complete.
    count = limit + 1
    cuts = _system_cuts(modules, costs, bit_of, count)
    if len(cuts) < count and math.inf in costs and not any(cut.members & UNFINISHED for cut in cuts):
        # Sets with a block that never fails all tie at probability 0, and follow by name alone.
        possible = {cut.members for cut in cuts}
        by_name = _system_cuts(modules, [0.0] * len(costs), bit_of, count)
        cuts += [cut for cut in by_name if cut.members not in possible]
    sets: list[CutSet] = []
    for cut in cuts[:limit]:
        if cut.members & UNFINISHED:
            note = (
                f"The search for cut sets stopped at its limit of {MAX_CUT_SEARCH_STEPS:,} steps. "
                "No set that is left out is likelier than one that is listed."
            )
            return CutSets(tuple(sets), complete=False, note=note)
        blocks = tuple(block_at_bit[bit] for bit in set_bits(cut.members))
        sets.append(CutSet(blocks, math.prod((fails[block] for block in blocks), start=1.0)))
    return CutSets(tuple(sets), complete=len(cuts) <= limit)


def _system_cuts(
    modules: Sequence[Module], costs: list[float], bit_of: dict[int, int], count: int
) -> list[Cut]:
    """A minimal cut set is one over a module's inputs, each replaced by a minimal cut set of its own."""
    of_module: dict[int, list[Cut]] = {}

    def cuts_of(part: int) -> list[Cut]:
        if part >= len(costs):
            return of_module.pop(part)
        return [Cut(costs[part], 1 << bit_of[part])] if costs[part] < math.inf else []

    steps_left = MAX_CUT_SEARCH_STEPS
    too_dear = _too_dear(modules, costs, count)
    for number, module in enumerate(modules, start=len(costs)):
        if number in too_dear:
            continue
        inputs = [cuts_of(part) for part in module.inputs if part not in too_dear]
        if module.logic == "series":
            of_module[number] = _first(chain.from_iterable(inputs), count)
        elif module.logic == "parallel":
            of_module[number] = _one_of_each(inputs, count, math.inf)
        else:
            of_module[number], steps = _diagram_cuts(module.logic, inputs, count, steps_left)
            steps_left -= steps
    return of_module.popitem()[1]


def _too_dear(modules: Sequence[Module], costs: list[float], count: int) -> set[int]:
    """In a long series, the parts that surely have none of its first `count` sets, and all within them."""
    system = modules[-1]
    if system.logic != "series" or len(system.inputs) <= count:
        return set()
    # Bounds on the cost of each part's first set. In a diagram, from one to all inputs must fail.
    least, most = costs.copy(), costs.copy()
    for module in modules:
        lows, highs = ([ends[part] for part in module.inputs] for ends in (least, most))
        least.append(sum(lows) if module.logic == "parallel" else min(lows, default=math.inf))
        most.append(min(highs, default=math.inf) if module.logic == "series" else sum(highs))
    ceiling = last_tie(sorted(most[part] for part in system.inputs)[count - 1])
    found = [part for part in system.inputs if least[part] > ceiling]
    for part in found:
        found += modules[part - len(costs)].inputs if part >= len(costs) else ()
    return set(found)


def _diagram_cuts(
    diagram: Diagram, inputs: list[list[Cut]], count: int, max_steps: int
) -> tuple[list[Cut], int]:
    """Each input stands in the search for its own first set, which bounds all its others."""
    best = [cuts[0] if cuts else Cut(math.inf, 0) for cuts in inputs]
    input_at_bit = [-1, *sorted(range(len(inputs)), key=lambda part: best[part].members)]
    bit_of = {part: bit for bit, part in enumerate(input_at_bit)}
    search = CutSearch(
        diagram, [cut.cost for cut in best], [1 << bit_of[part] for part in range(len(inputs))]
    )
    found: list[Cut] = []
    for cut in search.likeliest(count, max_steps):
        chosen = [inputs[input_at_bit[bit]] for bit in set_bits(cut.members & ~UNFINISHED)]
        if cut.members & UNFINISHED:
            expanded = [Cut(cut.cost, _one_of_each(chosen, 1, math.inf)[0].members | UNFINISHED)]
        else:
            expanded = _one_of_each(chosen, count, found[-1].cost if len(found) == count else math.inf)
        found = _first(found + expanded, count)
    return found, search.steps


def _first(cuts: Iterable[Cut], count: int) -> list[Cut]:
    """The cheapest, ties by name."""
    by_cost = sorted(cuts)
    first: list[Cut] = []
    start = 0
    while start < len(by_cost) and len(first) < count:
        end, highest = start + 1, last_tie(by_cost[start].cost)
        while end < len(by_cost) and by_cost[end].cost <= highest:
            end += 1
        first += sorted(by_cost[start:end], key=lambda cut: cut.members, reverse=True)
        start = end
    return first[:count]


def _one_of_each(inputs: list[list[Cut]], count: int, max_cost: float) -> list[Cut]:
    """The first unions of one set from each input; those dearer than `max_cost` may be left out."""
    if not all(inputs):
        return []
    members = 0
    for cuts in inputs:
        members |= cuts[0].members
    unions = [Cut(math.fsum(cuts[0].cost for cuts in inputs), members)]

    def loss(cuts: list[Cut]) -> Cut:
        """The best union that does without this input's first set."""
        return Cut(unions[0].cost - cuts[0].cost + cuts[1].cost, swapped(members, cuts, 1))

    def swapped(union: int, cuts: list[Cut], choice: int) -> int:
        return union & ~(cuts[0].members & ~UNFINISHED) | cuts[choice].members

    # Only the inputs whose second set loses least can vary among the first `count` unions.
    varied = {loss(cuts): cuts for cuts in inputs if len(cuts) > 1}
    for second in _first(varied, count):
        if second.cost > last_tie(max_cost):
            break
        cuts = varied[second]
        unions = _first(
            (
                Cut(union.cost - cuts[0].cost + cuts[choice].cost, swapped(union.members, cuts, choice))
                for place, union in enumerate(unions, start=1)
                for choice in range(min(len(cuts), count // place))
            ),
            count,
        )
    return unions
