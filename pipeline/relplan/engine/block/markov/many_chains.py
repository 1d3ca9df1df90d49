"""The elimination of `chains.py` for many small chains of one size, each a `Chain.matrix`.

From every state, an earlier one or a leak must be within reach.
"""

import numpy as np

from relplan.engine.probability import Floats


def stationary_shares(moves: Floats) -> Floats:
    """A row for each chain. None may leak."""
    inward, _ = _eliminated(moves)
    shares = np.ones(moves.shape[:2])
    for state in range(1, moves.shape[1]):
        shares[:, state] = (shares[:, :state] * inward[:, :state, state]).sum(axis=1)
        shares[:, : state + 1] /= shares[:, : state + 1].sum(axis=1, keepdims=True)
    return shares


def mean_times_to_absorption(moves: Floats) -> Floats:
    """From state 0."""
    inward, leak = _eliminated(moves)
    stays = np.ones(moves.shape[:2])
    with np.errstate(divide="ignore", over="ignore"):
        for state in range(moves.shape[1] - 1, 0, -1):
            stays[:, :state] += inward[:, :state, state] * stays[:, state, None]
        return np.asarray(stays[:, 0] / leak)


def _eliminated(moves: Floats) -> tuple[Floats, Floats]:
    """Folds each state into those before it.

    That leaves, above the diagonal, the time in each state for an hour in an earlier one; and state 0's leak.
    """
    rates, leaks = moves[..., :-1].copy(), moves[..., -1].copy()
    for state in range(rates.shape[1] - 1, 0, -1):
        outward, inward = rates[:, state, :state], rates[:, :state, state]
        inward /= (outward.sum(axis=1) + leaks[:, state])[:, None]
        rates[:, :state, :state] += inward[:, :, None] * outward[:, None]
        leaks[:, :state] += inward * leaks[:, state, None]
    return rates, leaks[:, 0]
