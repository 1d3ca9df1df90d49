"""The steady state of identical units with automatic takeover, where only the number failed matters."""

import math
from dataclasses import replace
from functools import lru_cache

from relplan.engine.basis import EXACT, Basis, LimitError, combined
from relplan.engine.block import long_run, reserve, rules
from relplan.engine.block.cold_line import cold_line, is_cold_line
from relplan.engine.block.counting import at_most_failed, product_form
from relplan.engine.block.embedded import EmbeddedChain
from relplan.engine.block.first_repair import FirstRepair
from relplan.engine.block.reserve import Counted
from relplan.engine.block.results import NUMERICAL, LongRun, approximate
from relplan.engine.block.spec import BlockSpec
from relplan.engine.distributions import Distribution

BUSY_CREWS = approximate("While all crews are busy they are treated as one faster crew.")
LONGEST_QUEUES = approximate("The longest repair queues, which are rare, are left out.")

FIRST_QUEUE = 100
NEGLIGIBLE_QUEUE, RARE_QUEUE = 1e-12, 1e-2
"""The chance of the longest queue that is followed, as a share of the unavailability."""


def by_count(spec: BlockSpec) -> LongRun:
    """Picks the sharpest method that the block's life and repair laws allow."""
    (repair,) = rules.repairs(spec)
    rates = rules.failure_rates(spec, rules.most_failed(spec))
    crews = min(spec.crews or len(rates), len(rates))
    exponential_repair = rules.all_exponential([repair])
    try:
        if is_cold_line(spec):
            return cold_line(spec)
        if not exponential_repair and crews < len(rates):
            return _with_queue(spec, rates, repair, crews)
    except LimitError:
        return long_run.by_chain(spec)

    counts = product_form([rate * repair.mean / min(failed, crews) for failed, rate in enumerate(rates, 1)])
    plain = _from_counts(spec, rates, counts, long_run.life_basis(spec))
    if spec.time_reserve == 0:
        return plain
    if exponential_repair and repair.mean and not rules.ends_at_first_repair(spec):
        return long_run.by_chain(spec)
    first = _first_repair_of_outage(spec, plain.frequency, repair, crews)
    if repair.mean == 0:
        return replace(plain, frequency=0.0)
    return long_run.with_reserve(spec, plain, first, math.fsum(counts[spec.spares + 2 :]))


def _from_counts(spec: BlockSpec, rates: list[float], counts: list[float], basis: Basis) -> LongRun:
    """Outages begin at the rate p_m lambda_m, and in the long run every failure is repaired."""
    spares = spec.spares
    return LongRun(
        at_most_failed(counts, spares),
        counts[spares] * rates[spares],
        (math.fsum(count * rate for count, rate in zip(counts, rates, strict=False)),),
        rates[spares] * math.fsum(counts[:spares]),
        basis,
        counts,
    )


def _first_repair_of_outage(spec: BlockSpec, frequency: float, repair: Distribution, crews: int) -> Counted:
    """f_0 q(t_d) and f_0 times the integral of q from t_d on, with q(x) = S(x) (I_0(x) / mean)^(busy - 1)."""
    busy = min(crews, spec.spares + 1)
    return reserve.until_first_repair([(frequency * repair.mean / busy, [busy])], [repair], spec.time_reserve)


def _with_queue(spec: BlockSpec, rates: list[float], repair: Distribution, crews: int) -> LongRun:
    """Repairs that are not exponential and may have to wait for a crew.

    With one crew the embedded chain is exact. With more, the states with a free crew keep the product
    form and the others are served by `FirstRepair`: right as repair gets fast, and at full load.
    """
    free, spares = crews - 1, spec.spares
    down_at = spares + 1 - free
    queue, is_whole = _queue(tuple(rates[free:]), FirstRepair(repair, crews), max(down_at, 1))
    lower = product_form([rate * repair.mean / failed for failed, rate in enumerate(rates[:free], 1)])
    upper: list[float] = queue.probabilities.tolist()
    total = upper[0] * math.fsum(lower[:-1]) + lower[-1]
    weight = lower[-1] / total
    counts = [share * upper[0] / total for share in lower[:-1]] + [share * weight for share in upper]
    basis = combined(
        long_run.life_basis(spec),
        NUMERICAL if crews == 1 else BUSY_CREWS,
        EXACT if is_whole else LONGEST_QUEUES,
    )
    plain = _from_counts(spec, rates, counts, basis)
    if spec.time_reserve == 0:
        return plain

    if down_at <= 1:
        first = _first_repair_of_outage(spec, plain.frequency, repair, crews)
        whole = plain.frequency * repair.mean / (spares + 1)
    else:
        first = Counted(*(weight * part for part in queue.after_reaching(down_at, spec.time_reserve)))
        whole = weight * queue.after_reaching(down_at, 0.0).downtime
    return long_run.with_reserve(spec, plain, first, plain.availability.complement - whole)


@lru_cache(maxsize=2)
def _queue(rates: tuple[float, ...], service: FirstRepair, down_at: int) -> tuple[EmbeddedChain, bool]:
    """Follows ever longer queues until they add nothing, or the work runs out; true in the first case."""
    length, shorter = down_at + FIRST_QUEUE, None
    while True:
        try:
            queue = EmbeddedChain(rates[:length], service, watched=down_at)
        except LimitError:
            if shorter is None:
                raise
            return shorter, False
        longest, down = queue.probabilities[-1], queue.probabilities[down_at:].sum()
        if length >= len(rates) or longest <= NEGLIGIBLE_QUEUE * down:
            return queue, True
        length, shorter = 2 * length, queue if longest <= RARE_QUEUE * down else None
