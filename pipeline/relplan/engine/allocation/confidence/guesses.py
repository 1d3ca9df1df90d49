"""Good designs, and bounds on the best, from problems that know no uncertainty."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from relplan.engine.allocation.confidence.sampled_table import Judged, SampledTable
from relplan.engine.allocation.problem import Ints, Solution, Work
from relplan.engine.allocation.solver import solve
from relplan.engine.block.counting import from_hazard
from relplan.engine.measure_keys import AVAILABILITY
from relplan.engine.probability import Floats

_ROUNDS = 10
_NEIGHBOURS = 0.03
"""The share of draws, on each side of the deciding one, that stand for it."""
_SHARE_OF_WORK = 60


def _solved(
    sampled: SampledTable, hazards: Mapping[str, Floats], limits: Mapping[str, float], work: Work
) -> Solution:
    """With these hazards for the targets, in place of those of the draws."""
    table, problem = sampled.table, sampled.problem
    works, fails = dict(table.works), dict(table.fails)
    for key, own in hazards.items():
        works[key], fails[key] = from_hazard(own)
    own_work = Work(max(work.limit // _SHARE_OF_WORK, 1))
    table = replace(table, works=works, fails=fails, ties=table.ties and replace(table.ties, reductions={}))
    found = solve(
        sampled.system, table, replace(problem, limits={**problem.limits, **limits}, tie=None), own_work
    )
    work.spend(min(own_work.done, own_work.limit))
    return found


def without_targets(sampled: SampledTable, work: Work) -> Solution:
    return _solved(sampled, {}, {}, work)


def proposals(sampled: SampledTable, needed: int, work: Work) -> Iterator[Judged]:
    """Each is best for the mean hazards of the draws that decide for the first, within a tuned limit."""
    hazards = {key: it.mean(axis=1) for key, it in sampled.hazards.items()}
    scale, too_loose, too_tight, is_tuned = 1.0, np.inf, 0.0, False
    for _ in range(_ROUNDS):
        limits = {key: min(it * scale, 1.0) for key, it in sampled.targets.items()}
        rows = _solved(sampled, hazards, limits, work).rows
        if rows is None:
            too_tight = scale
        else:
            yield (found := sampled.judged(rows))
            too_loose, too_tight = (too_loose, scale) if found.met >= needed else (scale, too_tight)
            if not is_tuned:
                order, reach = _by_severity(sampled, rows), round(_NEIGHBOURS * sampled.draws)
                near = order[max(needed - 1 - reach, 0) : needed + reach]
                hazards = {key: it[:, near].mean(axis=1) for key, it in sampled.hazards.items()}
                scale, too_loose, too_tight, is_tuned = 1.0, np.inf, 0.0, True
                continue
        if too_tight and too_loose < np.inf:
            scale = float(np.sqrt(too_loose * too_tight))
        else:
            step = 1.3 * max(scale, 1 / scale)
            scale = scale * step if too_tight else scale / step


def _by_severity(sampled: SampledTable, rows: Ints) -> Ints:
    """The draws, from the one in which this design fares best."""
    used = [
        sampled.system_hazard(key, rows) / max(most, 1e-300) for key, most in sampled.most_hazards.items()
    ]
    return np.argsort(np.max(used, axis=0), kind="stable")


def relaxations(sampled: SampledTable, needed: int, rows: Ints | None, work: Work) -> Iterator[Solution]:
    """No design that holds in so many draws has a goal below the bound of any of these.

    It holds in one at least of any draws that are more than it may miss, and so at their best hazards. In a
    series, it also holds at the mean of each candidate's best draws.
    """
    problem = sampled.problem
    # A goal that reads a target's measure would read the changed hazards.
    read = {problem.goal, *([AVAILABILITY] if problem.prices_downtime else [])}
    hazards = {key: it for key, it in sampled.hazards.items() if key not in read}
    targets = {key: sampled.targets[key] for key in hazards}
    if not hazards:
        return
    worst = _by_severity(sampled, sampled.table.starts[:-1] if rows is None else rows)[needed - 1 :]
    yield _solved(sampled, {key: it[:, worst].min(axis=1) for key, it in hazards.items()}, targets, work)
    if sampled.system.structure is None:
        means = {
            key: np.partition(it, needed - 1, axis=1)[:, :needed].mean(axis=1) for key, it in hazards.items()
        }
        yield _solved(sampled, means, targets, work)
