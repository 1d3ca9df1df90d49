"""The steady state of one copy of a block, by the chain on its states."""

import math
from dataclasses import dataclass, replace

import numpy as np

from relplan.engine.basis import EXACT, Basis, combined
from relplan.engine.block import reserve, rules
from relplan.engine.block.markov import Chain, time_shares
from relplan.engine.block.mixed_states import MixedRules
from relplan.engine.block.reserve import NEGLIGIBLE, Counted
from relplan.engine.block.results import LongRun, approximate
from relplan.engine.block.spec import BlockSpec
from relplan.engine.block.states import Census, IdenticalRules
from relplan.engine.distributions import Distribution
from relplan.engine.probability import Floats, Probability

FIRST_DEPTH = 8

EXPONENTIAL_LIFE = approximate("Lives are taken as exponential with the same mean.")
EXPONENTIAL_REPAIR = approximate("Repair times are taken as exponential with the same mean.")
OUT_OF_STEP = approximate("Fixed lives keep units in step; they are taken to start at random.")
OVERRUNS = approximate("Outages that further failures prolong are estimated from exponential repair.")


@dataclass(frozen=True)
class Solution:
    """Stationary probabilities of the states that matter, and the figures with the time reserve."""

    chain: Chain
    census: Census
    shares: Floats
    availability: Probability
    frequency: float
    basis: Basis


def solve(spec: BlockSpec, depth: int = FIRST_DEPTH) -> Solution:
    """Solves the chain, taking in more states until those at its edge no longer matter.

    The edge is at so many vacancies, and at so many repaired units that wait for a crew to put them in.
    It cannot matter once it is rare beside the result. A long reserve can leave a result far rarer than
    states that add nothing to it; then it is enough that a wider edge changes no digit.
    """
    block = MixedRules(spec) if len(spec.units) > 1 else IdenticalRules(spec)
    bounds, narrower = [depth + _unfilled(spec), depth], None
    while True:
        states, chain = block.chain(*bounds)
        census, shares = block.census(states), time_shares(chain)
        down, depths = census.vacant > 0, (census.vacant, census.vacant - census.failed.sum(axis=1))
        edges = [
            float(shares[reached == bound].sum()) if bound < spec.needed else 0.0
            for reached, bound in zip(depths, bounds, strict=True)
        ]
        allowance = NEGLIGIBLE * float(shares[down].sum())
        if max(edges) <= allowance:
            availability, frequency = reserve.through_chain(chain, shares, down, spec.time_reserve)
            counted = availability.complement
            allowance = max(NEGLIGIBLE * counted, 1e-300)
            if max(edges) <= allowance or (narrower and math.isclose(counted, narrower, rel_tol=1e-11)):
                return Solution(chain, census, shares, availability, frequency, block.basis)
            narrower = counted
        bounds = [
            bound * (4 if edge > 0.1 else 2 if edge > allowance else 1)
            for bound, edge in zip(bounds, edges, strict=True)
        ]


def _unfilled(spec: BlockSpec) -> int:
    """The positions that stay vacant because the crews cannot keep up, roughly."""
    loads = [
        repair.mean * life.rate for life, repair in zip(rules.lives(spec), rules.repairs(spec), strict=True)
    ]
    if spec.crews is None or spec.stops_when_down or not min(loads):
        return 0
    return int(max(spec.needed - spec.crews / min(loads), 0))


def by_chain(spec: BlockSpec) -> LongRun:
    """Any block. Exact for exponential laws, and for others wherever only their means matter."""
    return from_solution(spec, solve(spec))


def from_solution(spec: BlockSpec, solution: Solution) -> LongRun:
    census, shares = solution.census, solution.shares
    repairs, lives = rules.repairs(spec), rules.lives(spec)
    covered = (census.vacant == 0) & (census.failed.sum(axis=1) < spec.spares)
    in_service = census.working[covered] @ [life.rate for life in lives]
    result = LongRun(
        solution.availability,
        solution.frequency,
        tuple(((shares @ census.repairing) * [repair.rate for repair in repairs]).tolist()),
        spec.coverage * float(shares[covered] @ in_service),
        combined(life_basis(spec), solution.basis),
    )
    if rules.all_exponential(repairs):
        return result
    if spec.coverage < 1 or not rules.has_ample_crews(spec):
        return replace(result, basis=combined(result.basis, EXPONENTIAL_REPAIR))
    if spec.time_reserve == 0:
        return result
    entries = _entries(solution)
    before, frequency = reserve.through_chain(solution.chain, shares, census.vacant > 0, 0.0)
    first = reserve.until_first_repair(entries, repairs, spec.time_reserve)
    overrun = float(shares[census.vacant > 1].sum())
    return with_reserve(spec, replace(result, availability=before, frequency=frequency), first, overrun)


def with_reserve(spec: BlockSpec, plain: LongRun, first: Counted, overrun: float) -> LongRun:
    """Applies the time reserve to figures without one, for repair that is not exponential.

    `first` counts each outage up to the first repair that ends, and `overrun` is the downtime, with no
    reserve, that comes after it. The result is exact if that repair always ends the outage.
    """
    basis = plain.basis
    if not rules.ends_at_first_repair(spec):
        first = reserve.with_overruns(first, overrun, *_exponential_overruns(spec))
        basis = combined(basis, OVERRUNS)
    counted = Counted(
        min(first.downtime, plain.availability.complement), min(first.frequency, plain.frequency)
    )
    availability = reserve.availability_after(plain.availability, plain.frequency, counted, spec.time_reserve)
    return replace(plain, availability=availability, frequency=counted.frequency, basis=basis)


def life_basis(spec: BlockSpec) -> Basis:
    """Whether the shape of the life distribution can matter to the steady state.

    It cannot for hot units with automatic takeover, if each has its own crew or if identical units
    share crews for exponential repairs. A reserve keeps that only while nothing fails in an outage.
    """
    if rules.all_exponential(rules.lives(spec)):
        return EXACT
    if spec.size > 1 and all(law.family == "fixed" for law in rules.lives(spec) + rules.repairs(spec)):
        return OUT_OF_STEP
    shared_fairly = len(spec.units) == 1 and rules.all_exponential(rules.repairs(spec))
    only_means_matter = (
        rules.is_hot(spec)
        and spec.coverage == 1
        and (rules.has_ample_crews(spec) or shared_fairly)
        and not rules.switchover_counts(spec)
        and (spec.time_reserve == 0 or rules.ends_at_first_repair(spec))
    )
    return EXACT if only_means_matter else EXPONENTIAL_LIFE


def _entries(solution: Solution) -> list[tuple[float, list[int]]]:
    """The states in which an outage begins: their probabilities, and the repairs under way in each."""
    entered = solution.census.vacant == 1
    under_way = solution.census.repairing[entered].astype(np.intp)
    return list(zip(solution.shares[entered].tolist(), under_way.tolist(), strict=True))


def _exponential_overruns(spec: BlockSpec) -> tuple[Counted, float]:
    """With exponential repair, the outage time after the first repair ends: counted, and all of it."""
    solution = solve(spec)
    repairs = [Distribution("exponential", repair.mean) for repair in rules.repairs(spec)]
    first = reserve.until_first_repair(_entries(solution), repairs, spec.time_reserve)
    counted = Counted(solution.availability.complement - first.downtime, solution.frequency - first.frequency)
    return counted, float(solution.shares[solution.census.vacant > 1].sum())
