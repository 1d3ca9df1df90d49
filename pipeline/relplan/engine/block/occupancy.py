"""Where a block's units and crews spend their time in the long run."""

from dataclasses import dataclass, replace

import numpy as np

from relplan.engine.basis import Basis, Missing, combined
from relplan.engine.block import long_run, rules
from relplan.engine.block.birth_death import by_count
from relplan.engine.block.markov import State
from relplan.engine.block.spec import BlockSpec
from relplan.engine.block.states import Census, IdenticalRules
from relplan.engine.block.steady import lacking_for_steady_state
from relplan.engine.probability import Floats

WHOLE_CHAIN_STATES = 2_500
"""In a chain that cannot be larger every state is solved for, however rare."""


@dataclass(frozen=True, eq=False)
class Occupancy:
    """The share of time in each state, and the counts in it."""

    shares: Floats
    census: Census
    basis: Basis


def occupancy(spec: BlockSpec) -> Occupancy | Missing:
    """For one copy of a block of identical units, without its common cause.

    A time reserve or a switchover changes what counts as an outage, but moves no unit.
    """
    rules.check_size(spec)
    spec = replace(spec, time_reserve=0.0, switchover=0.0, common_cause=0.0)
    if lacking := lacking_for_steady_state(spec):
        return lacking
    if spec.coverage == 1 and rules.lives(spec)[0].rate > 0 and (run := by_count(spec)).counts:
        states: list[State] = [(failed, max(failed - spec.spares, 0)) for failed in range(len(run.counts))]
        return Occupancy(np.array(run.counts), IdenticalRules(spec).census(states), run.basis)
    whole = (spec.needed + 1) * (spec.size + 1) <= WHOLE_CHAIN_STATES
    solution = long_run.solve(spec, spec.needed if whole else long_run.FIRST_DEPTH)
    bases = [long_run.life_basis(spec)]
    if not rules.all_exponential(rules.repairs(spec)):
        bases.append(long_run.EXPONENTIAL_REPAIR)
    return Occupancy(solution.shares, solution.census, combined(*bases))


def transitions(spec: BlockSpec) -> list[tuple[tuple[int, int], tuple[int, int], float]]:
    """Each move of a small block's chain: from (vacant, failed), to (vacant, failed), and its rate."""
    states, chain = IdenticalRules(spec).chain(spec.needed, spec.needed)
    names = [(vacant, failed) for failed, vacant in states]
    moves = zip(chain.sources, chain.targets, chain.rates.tolist(), strict=True)
    return sorted((names[source], names[target], rate) for source, target, rate in moves)
