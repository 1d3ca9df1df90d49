"""Survival curves that every kind of block shares."""

import math

import numpy as np

from relplan.engine.basis import EXACT, Basis, combined
from relplan.engine.block import rules
from relplan.engine.block.counting import from_hazard, hazard_of
from relplan.engine.block.markov import Chain, mean_time_to_leak
from relplan.engine.block.results import Split, SurvivalCurve
from relplan.engine.block.spec import BlockSpec
from relplan.engine.block.transient import Absorption
from relplan.engine.distributions import LAST_HAZARD
from relplan.engine.probability import Floats


def exponential_curve(rate: float, basis: Basis = EXACT) -> SurvivalCurve:
    def evaluate(times: Floats) -> Split:
        return from_hazard(rate * times if rate < math.inf else np.full_like(times, math.inf))

    mean = 1 / rate if rate else math.inf
    return SurvivalCurve(evaluate, mean, LAST_HAZARD * mean, basis, rate=rate)


def chain_curve(chain: Chain, basis: Basis, shortest: float = math.inf) -> SurvivalCurve:
    """The chance that a chain, started in state 0, has not yet leaked."""
    if not chain.leaks.any():
        return exponential_curve(0.0, basis)
    absorption, mean = Absorption(chain, shortest), mean_time_to_leak(chain)
    moving = chain.exit_rates[chain.exit_rates > 0]
    # A rarely taken path may last much longer than the mean, but not than its slowest states.
    slowest = chain.size / float(moving.min())
    longest = max(mean, slowest) if mean < math.inf else slowest
    return SurvivalCurve(absorption, min(mean, slowest), 3 * LAST_HAZARD * longest, basis)


def whole_block(one: SurvivalCurve, spec: BlockSpec) -> SurvivalCurve:
    """The curve of one copy's own failures, in series with its common cause, for all copies."""
    if spec.copies == 1 and not rules.has_common_cause(spec):
        return one
    common, copies = sum(rules.common_cause_rates(spec)), spec.copies
    basis = combined(one.basis, rules.common_cause_basis(spec))
    if one.rate is not None or common == math.inf:
        return exponential_curve(copies * ((one.rate or 0.0) + common), basis)

    def evaluate(times: Floats) -> Split:
        return from_hazard(copies * (hazard_of(one.evaluate(times)) + common * times))

    if common == 0:
        return SurvivalCurve(evaluate, one.scale / copies, one.horizon, basis, one.jumps)
    return SurvivalCurve(
        evaluate, min(one.scale, 1 / common) / copies, LAST_HAZARD / common, basis, one.jumps
    )
