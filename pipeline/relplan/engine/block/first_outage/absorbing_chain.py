"""Where every law is exponential: the up states as a chain that leaks at the first outage."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from relplan.engine.basis import EXACT
from relplan.engine.block import rules
from relplan.engine.block.counting import from_smaller_side, split_from_smaller_side
from relplan.engine.block.curves import chain_curve
from relplan.engine.block.markov.chains import Chain, check_states, mean_time_to_absorption
from relplan.engine.block.markov.mixed_states import MixedRules
from relplan.engine.block.markov.transient import MAX_DENSE_STATES, Absorption
from relplan.engine.distributions import LAST_HAZARD
from relplan.engine.estimates import Estimate, Split, Stackable, SurvivalCurve
from relplan.engine.probability import CERTAIN, Floats, Probability
from relplan.engine.spec import BlockSpec

MOST_STAGES = 24
MOST_CANCELLATION = 1e3
"""A sum of exponentials is used only while its terms are at most so many times its value."""


class TimeToOutage(Protocol):
    """The time from new to the first outage, solved. Its curve and chances may have bounds."""

    def mean(self) -> float: ...

    def curve(self) -> SurvivalCurve: ...

    def survives(self, time: float) -> Estimate: ...


@dataclass(frozen=True, eq=False)
class ChainTimeToOutage:
    chain: Chain

    def mean(self, common_rate: float = 0.0) -> float:
        return mean_time_to_absorption(replace(self.chain, leaks=self.chain.leaks + common_rate))

    def curve(self) -> SurvivalCurve:
        return chain_curve(self.chain, EXACT)

    def survives(self, time: float) -> Estimate:
        if not self.chain.leaks.any():
            return Estimate(CERTAIN)
        with np.errstate(over="ignore"):
            works, fails = Absorption(self.chain, shortest=time)(np.array([time], dtype=float))
        return Estimate(Probability(float(works[0]), float(fails[0])))


@dataclass(frozen=True, eq=False)
class BirthDeathTimeToOutage:
    """Identical units: with k failed, the rates of one more, of one fewer and of going down."""

    rises: list[float]
    falls: list[float]
    leaks: list[float]
    stages: list[tuple[float, float]]

    def mean(self, common_rate: float = 0.0) -> float:
        """Folds each state into the one below: its mean stay, and its chance of never coming back."""
        stay = lost = 0.0
        for rise, fall, leak in zip(self.rises[::-1], self.falls[::-1], self.leaks[::-1], strict=True):
            leaving = leak + common_rate + rise * lost
            if leaving + fall == 0:
                return math.inf
            stay, lost = (1 + rise * stay) / (leaving + fall), leaving / (leaving + fall)
        return stay

    def curve(self) -> SurvivalCurve:
        if not self.stages:
            return chain_curve(self.chain(), EXACT)
        longest = 1 / self.stages[0][0]
        return SurvivalCurve(Stackable(_through_stages, sum(self.stages, ())), longest, LAST_HAZARD * longest)

    def survives(self, time: float) -> Estimate:
        terms = [-weight * math.expm1(-rate * time) for rate, weight in self.stages]
        fails = sum(terms)
        if fails * MOST_CANCELLATION > sum(map(abs, terms)):
            return Estimate(
                from_smaller_side(sum(weight * math.exp(-rate * time) for rate, weight in self.stages), fails)
            )
        return ChainTimeToOutage(self.chain()).survives(time)

    def chain(self) -> Chain:
        lower = np.arange(len(self.rises) - 1)
        rates = np.array(self.rises[:-1] + self.falls[1:])
        return Chain(np.append(lower, lower + 1), np.append(lower + 1, lower), rates, np.array(self.leaks))


def _through_stages(times: Floats, stages: Floats) -> Split:
    """Each row of `stages` has a rate and its weight, in turn."""
    exponents, weights = -stages[:, ::2, None] * times, np.ascontiguousarray(stages[:, None, 1::2])
    return split_from_smaller_side(
        np.abs(weights @ np.exp(exponents))[:, 0], np.abs(weights @ np.expm1(exponents))[:, 0]
    )


def up_states(spec: BlockSpec) -> BirthDeathTimeToOutage | ChainTimeToOutage:
    """Of one copy without common cause or reserve. A missed or slow takeover is an outage."""
    takeover, spares, repairs = rules.takeover_chance(spec), spec.spares, rules.repairs(spec)
    if not rules.is_counted(spec):
        chain = MixedRules(spec, takeover).chain_until_down()
        check_states(chain.size, MAX_DENSE_STATES)
        return ChainTimeToOutage(chain)

    rate, crews = rules.lives(spec)[0].rate, min(spec.crews or spares, spares)
    in_service = spec.needed * rate
    rises = [
        in_service * takeover.value + spec.load_factor * waiting * rate for waiting in range(spares, 0, -1)
    ]
    falls = [min(failed, crews) * repairs[0].rate for failed in range(spares + 1)]
    leaks = [in_service * takeover.complement] * spares + [in_service]
    stages = _stages([*rises, in_service], falls) if takeover.complement == 0 else []
    return BirthDeathTimeToOutage([*rises, 0.0], falls, leaks, stages)


def _stages(births: list[float], deaths: list[float]) -> list[tuple[float, float]]:
    """Rates s and weights C with survival = sum C exp(-s t); empty if that form would lose digits.

    A birth-death chain's time from zero to the top is a sum of exponential stages whose rates are the
    eigenvalues of -Q. Their product is that of the birth rates, which gives the smallest in full.
    """
    size = len(births)
    if size > MOST_STAGES:
        return []
    symmetric = [0.0] * size**2
    symmetric[:: size + 1] = [birth + death for birth, death in zip(births, deaths, strict=True)]
    symmetric[size :: size + 1] = [math.sqrt(b * d) for b, d in zip(births, deaths[1:], strict=False)]
    rates: list[float] = np.linalg.eigvalsh(np.array(symmetric).reshape(size, size)).tolist()
    if rates[1] * MOST_CANCELLATION < rates[-1]:
        return []
    rates[0] = births[0] * math.prod(birth / rate for birth, rate in zip(births[1:], rates[1:], strict=True))
    if rates[0] < 1e-290 or len(set(rates)) < size:
        return []
    weights = [math.prod(other / (other - rate) for other in rates if other != rate) for rate in rates]
    return list(zip(rates, weights, strict=True)) if sum(map(abs, weights)) < MOST_CANCELLATION else []
