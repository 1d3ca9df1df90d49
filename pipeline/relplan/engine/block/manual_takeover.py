"""Takeovers by a crew, with repair times that are not exponential. No exact method covers both.

The downtime is split in two. While a good unit waits for a crew, the chain is nearly right whatever the
repair law. While too few units are good, the block behaves as one with automatic takeover, for which the
law can be honoured, and the replacement that follows uses up part of the time reserve.
"""

import math
from dataclasses import replace

import numpy as np

from relplan.engine.basis import combined
from relplan.engine.block import long_run, reserve, rules
from relplan.engine.block.birth_death import by_count
from relplan.engine.block.counting import settled
from relplan.engine.block.results import LongRun, approximate
from relplan.engine.block.spec import BlockSpec
from relplan.engine.distributions import Distribution

SPLIT_OUTAGES = approximate("Waits for a replacement and waits for a repair are worked out apart, and added.")
DELAY_NODES = 8
LONGEST_DELAY = 12.0
"""In mean replacement times."""


def with_any_repair(spec: BlockSpec) -> LongRun:
    """For identical units with coverage below 1."""
    solution = long_run.solve(spec)
    modelled = long_run.from_solution(spec, solution)
    if modelled.availability.complement > 0.5:
        return modelled
    exhausted = solution.census.failed[:, 0] > spec.spares
    automatic = replace(spec, coverage=1.0, replacement_time=None, time_reserve=0.0)
    exponential = by_count(_with_exponential_repair(automatic)).availability.complement
    if exponential == 0:
        return modelled
    # Replacements keep crews from repairs; the chain tells by how much that adds to the shortage.
    weight = float(solution.shares[exhausted].sum()) / exponential
    awaiting_crew = (solution.census.vacant > 0) & ~exhausted
    waits, frequency = reserve.through_chain(
        solution.chain, solution.shares, awaiting_crew, spec.time_reserve
    )
    downtime = min(waits.complement, solution.availability.complement)
    plain = by_count(automatic)
    downtime += weight * _outlasts_reserve(spec) * plain.availability.complement
    for chance, delay in _delays(spec):
        shortage = by_count(replace(automatic, time_reserve=spec.time_reserve - delay))
        downtime += weight * chance * shortage.availability.complement
        frequency += weight * chance * shortage.frequency
    if downtime > 0.5:
        return modelled
    basis = combined(long_run.life_basis(spec), SPLIT_OUTAGES)
    return replace(modelled, availability=settled(1 - downtime, downtime), frequency=frequency, basis=basis)


def _with_exponential_repair(spec: BlockSpec) -> BlockSpec:
    ((unit, count),), (repair,) = spec.units, rules.repairs(spec)
    return replace(spec, units=((replace(unit, repair=Distribution("exponential", repair.mean)), count),))


def _outlasts_reserve(spec: BlockSpec) -> float:
    """The chance that a repaired unit needs a replacement that is longer than the reserve."""
    return (1 - spec.coverage) * math.exp(-spec.time_reserve / (spec.replacement_time or math.inf))


def _delays(spec: BlockSpec) -> list[tuple[float, float]]:
    """The other times from a repair's end until the unit is at work, each with its chance."""
    delays = [(spec.coverage, 0.0)] if spec.coverage else []
    if spec.time_reserve and spec.replacement_time:
        nodes, weights = np.polynomial.legendre.leggauss(DELAY_NODES)
        span = min(spec.time_reserve / spec.replacement_time, LONGEST_DELAY)
        lengths = span * (nodes + 1) / 2
        chances = (1 - spec.coverage) * weights * span / 2 * np.exp(-lengths)
        delays += zip(chances.tolist(), (lengths * spec.replacement_time).tolist(), strict=True)
    return delays
