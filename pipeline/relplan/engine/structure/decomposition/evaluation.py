"""The probabilities that a module works and fails, from those of its inputs.

Rows are inputs and columns are cases. Only sums of products are formed, so nothing cancels.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from relplan.engine.probability import Floats
from relplan.engine.structure.decision_diagrams.diagram import FAILED, ROOT, WORKING, Diagram
from relplan.engine.structure.decomposition.modules import Module

Rows = Sequence[Floats]

_SAFE_TO_COMPLEMENT = 0.75
_CACHED_NUMBERS = 1 << 17
_FEWEST_COLUMNS = 8
_LONG_SERIES = 32


def evaluate_module(module: Module, works: Rows, fails: Rows, columns: int) -> tuple[Floats, Floats]:
    if module.logic == "series":
        return _all_of(works, fails, columns)
    if module.logic == "parallel":
        return _all_of(fails, works, columns)[::-1]
    up, down = np.array(works), np.array(fails)
    failing = _chance_of(FAILED, module.logic, up, down)
    working = 1 - failing
    mostly_failed = failing.real > _SAFE_TO_COMPLEMENT
    if mostly_failed.any():
        working[mostly_failed] = _chance_of(
            WORKING, module.logic, up[:, mostly_failed], down[:, mostly_failed]
        )
    return working, failing


def evaluate_side_by_side(
    modules: Sequence[Module], works: Rows, fails: Rows, columns: int
) -> tuple[Iterable[Floats], Iterable[Floats]]:
    """Modules of one logic, as so many more columns of the first. `works` and `fails` are by part."""
    if len(modules) == 1:
        inputs = [[rows[part] for part in modules[0].inputs] for rows in (works, fails)]
    else:
        places = list(zip(*(module.inputs for module in modules), strict=True))
        inputs = [[np.concatenate([rows[part] for part in it]) for it in places] for rows in (works, fails)]
    working, failing = evaluate_module(modules[0], inputs[0], inputs[1], len(modules) * columns)
    return working.reshape(len(modules), columns), failing.reshape(len(modules), columns)


def _all_of(happens: Rows, misses: Rows, columns: int) -> tuple[Floats, Floats]:
    """P(all happen) = Π p_i, and its complement as Σ q_i Π_{j<i} p_j, by the first that misses."""
    if not happens:
        return np.ones(columns), np.zeros(columns)
    if len(happens) > _LONG_SERIES > columns:
        so_far = np.cumprod(happens, axis=0)
        first_to_miss = np.array(misses)
        first_to_miss[1:] *= so_far[:-1]
        return so_far[-1], first_to_miss.cumsum(axis=0)[-1]
    every, not_every = happens[0], misses[0]
    for happening, missing in zip(happens[1:], misses[1:], strict=True):
        not_every = not_every + every * missing
        every = every * happening
    return every, not_every


def _chance_of(outcome: int, diagram: Diagram, works: Floats, fails: Floats) -> Floats:
    """Shannon's expansion from the last level up: P(node) = p P(if it works) + q P(if it fails)."""
    widest = max(len(level.if_fails) for level in diagram)
    columns_at_once = max(_FEWEST_COLUMNS, _CACHED_NUMBERS // widest)
    result = np.empty(works.shape[1], works.dtype)
    for start in range(0, len(result), columns_at_once):
        columns = slice(start, start + columns_at_once)
        below = np.zeros((2, len(result[columns])), works.dtype)
        below[outcome] = 1
        for level, up, down in zip(
            reversed(diagram), works[::-1, columns], fails[::-1, columns], strict=True
        ):
            after_failure = below.take(level.if_fails, axis=0)
            after_failure *= down
            below = below.take(level.if_works, axis=0)
            below *= up
            below += after_failure
            below[outcome] = 1
        result[columns] = below[ROOT]
    return result
