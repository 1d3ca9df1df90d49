"""One working unit with cold spares and a life that is not exponential.

Every spare starts work new, so the shape of the life matters greatly: a unit that wears out is most
unlikely to fail before its predecessor is repaired.
"""

import math
from dataclasses import replace

import numpy as np

from relplan.engine.block import long_run, reserve, rules
from relplan.engine.block.counting import at_most_failed
from relplan.engine.block.embedded import EmbeddedChain
from relplan.engine.block.first_repair import FirstRepair
from relplan.engine.block.reserve import Counted
from relplan.engine.block.results import NUMERICAL, LongRun, approximate
from relplan.engine.block.spec import BlockSpec
from relplan.engine.distributions import Distribution
from relplan.engine.probability import Floats, Probability

SECOND_CREW = approximate("A repair still under way when an outage ends is taken to start afresh.")


def is_cold_line(spec: BlockSpec) -> bool:
    """With automatic takeover and repairs that take time."""
    return (
        spec.needed == len(spec.units) == spec.coverage == 1
        and spec.load_factor == 0
        and spec.spares > 0
        and not rules.all_exponential(rules.lives(spec))
        and 0 < rules.repairs(spec)[0].mean < math.inf
    )


def cold_line(spec: BlockSpec) -> LongRun:
    """Exact for exponential repair, and for any repair of a pair with one crew.

    With exponential repair this is the one-crew queue turned round: the good units queue, and the
    working position uses them up.
    """
    (life,), (repair,) = rules.lives(spec), rules.repairs(spec)
    if spec.spares == 1 and not repair.is_exponential:
        return _pair(spec, life, repair)
    crews = min(spec.crews or spec.size, spec.size)
    returns = [min(crews, spec.size - good) * repair.rate for good in range(spec.size)]
    queue = EmbeddedChain(returns, FirstRepair(life), watched=1)
    counts: list[float] = queue.probabilities[::-1].tolist()
    frequency, failures = float(queue.completions[0]), float(queue.completions.sum())
    takeovers = float(queue.completions[1:].sum())
    basis = NUMERICAL if repair.is_exponential else long_run.EXPONENTIAL_REPAIR
    plain = LongRun(at_most_failed(counts, spec.spares), frequency, (failures,), takeovers, basis, counts)
    if spec.time_reserve == 0:
        return plain
    entries = [(frequency * repair.mean / crews, [crews])]
    first = reserve.until_first_repair(entries, [repair], spec.time_reserve)
    return long_run.with_reserve(spec, plain, first, 0.0)


def _pair(spec: BlockSpec, life: Distribution, repair: Distribution) -> LongRun:
    """Each failure starts a life X and a repair R together. If X < R, an outage ends the cycle."""
    second_crew = spec.crews != 1 and repair.family != "fixed"  # A later repair of fixed length ends later.
    downtime, overtaken = _outage(life, repair, 0.0, second_crew)
    cycle = life.mean + downtime
    plain = LongRun(
        Probability(life.mean / cycle, downtime / cycle),
        overtaken / cycle,
        (1 / cycle,),
        max(1 - overtaken, 0.0) / cycle,
        NUMERICAL if spec.crews == 1 else SECOND_CREW,
    )
    if spec.time_reserve == 0:
        return plain
    counted = Counted(*(part / cycle for part in _outage(life, repair, spec.time_reserve, second_crew)))
    availability = reserve.availability_after(plain.availability, plain.frequency, counted, spec.time_reserve)
    return replace(plain, availability=availability, frequency=counted.frequency)


def _outage(life: Distribution, repair: Distribution, age: float, second_crew: bool) -> tuple[float, float]:
    """In one cycle: the mean outage time beyond this age, and the chance of any.

    The outage lasts R - X, unless a second crew ends the new repair sooner.
    """
    nodes, weights = FirstRepair(repair).quadrature(age, marks_of=life)
    chance = float(_overtaken(life, repair, np.array([age]), nodes, weights)[0])
    if not second_crew:
        return float(weights @ (life.cdf(nodes) * repair.survival(age + nodes))), chance
    outlasts = _overtaken(life, repair, age + nodes, nodes, weights) * repair.survival(age + nodes)
    return float(weights @ outlasts), chance * repair.outlasts(age).value


def _overtaken(
    life: Distribution, repair: Distribution, ages: Floats, nodes: Floats, weights: Floats
) -> Floats:
    """P(R - X > age) for each age."""
    if life.family == "fixed":
        return repair.survival(ages + life.mean)
    if repair.family == "fixed":
        return life.cdf(np.maximum(repair.mean - ages, 0))
    weighted = weights * life.cdf(nodes)
    return np.array([np.exp(repair.log_density(age + nodes)) @ weighted for age in ages])
