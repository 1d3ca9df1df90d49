"""Where a chain is after a given time. Only sums and products of non-negative numbers are used."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from relplan.engine.basis import LimitError
from relplan.engine.block.counting import product_form, split_from_smaller_side
from relplan.engine.block.markov.chains import WAY_OUT, Chain
from relplan.engine.estimates import Split
from relplan.engine.probability import Floats

MAX_DENSE_STATES = 1_000
MAX_SQUARED_STATES = 1_600
MAX_STEPPING_WORK = 1_500_000_000
"""Jumps of the uniformised chain times its transitions."""

SERIES_TERMS = 14
_ORDERS = np.arange(1.0, SERIES_TERMS + 1)[:, None, None]
_LATEST = np.finfo(float).max
CALL_OVERHEAD = 1_000
"""The cost of one pass through NumPy, in transitions."""


def evolve(chain: Chain, start: Floats, time: float) -> tuple[Floats, float]:
    """start exp(Q time), and the mass that has leaked by then.

    Steps through the uniformised chain (Jensen's method) or squares its matrix, whichever is less work.
    """
    jumps = float(chain.exit_rates.max()) * time
    if jumps == 0:
        return start, 0.0
    steps = jumps + 12 * math.sqrt(jumps) + 40
    squarings = math.ceil(math.log2(4 * max(jumps, chain.size)))
    stepping_work = steps * (len(chain.rates) + chain.size + CALL_OVERHEAD)
    squaring_work = (squarings + SERIES_TERMS) * (chain.size**3 / 100 + CALL_OVERHEAD)
    if chain.size <= MAX_SQUARED_STATES and squaring_work < stepping_work:
        matrix = _short_step(chain, np.eye(chain.size + 1), np.array([math.ldexp(time, -squarings)]))
        # The last squarings cost more than multiplying the vector again and again.
        saved = min(squarings, (chain.size // 16).bit_length())
        for _ in range(squarings - saved):
            matrix = _squared(matrix)
        ended = np.append(start, 0)
        for _ in range(2**saved):
            ended = ended @ matrix
        return ended[:-1], float(ended[-1])
    if stepping_work > MAX_STEPPING_WORK:
        raise LimitError(
            f"Following {chain.size:,} states through the time reserve is past the limit of "
            f"{MAX_STEPPING_WORK:,} steps. {WAY_OUT}"
        )
    return _stepped(chain, start, product_form([jumps / k for k in range(1, int(steps))]))


def transition_matrix(chain: Chain, time: float) -> Floats:
    """exp(Q time), with a last column for what has leaked."""
    squarings = math.ceil(math.log2(4 * max(float(chain.exit_rates.max()) * time, chain.size)))
    matrix = _short_step(chain, np.eye(chain.size + 1), np.array([math.ldexp(time, -squarings)]))
    for _ in range(squarings):
        matrix = _squared(matrix)
    return matrix[:-1]


def at_times(chain: Chain, start: Floats, times: Floats) -> Floats:
    """start exp(Q t) for each time, which is built from its binary digits. The chain must not leak."""
    step = 2.0 ** math.floor(math.log2(1 / (4 * chain.size * max(float(chain.exit_rates.max()), 1e-30))))
    steps, remainders = np.divmod(times, step)
    rows = _short_step(chain, np.tile(np.append(start, 0.0), (len(times), 1)), remainders)
    power = _short_step(chain, np.eye(chain.size + 1), np.array([step]))
    while steps.any():
        steps, digits = np.divmod(steps, 2)
        rows, power = np.where(digits[:, None] > 0, rows @ power, rows), _squared(power)
    return rows[:, :-1]


def _stepped(chain: Chain, start: Floats, poisson: list[float]) -> tuple[Floats, float]:
    pace = chain.exit_rates.max()
    moves, stays, leaks = chain.rates / pace, 1 - chain.exit_rates / pace, chain.leaks / pace
    current, leaked = start, 0.0
    total, total_leaked = np.zeros_like(start), 0.0
    for weight in poisson:
        if weight:
            total += weight * current
            total_leaked += weight * leaked
        leaked += float(current @ leaks)
        current = current * stays + np.bincount(chain.targets, current[chain.sources] * moves, chain.size)
    return total, total_leaked


def _short_step(chain: Chain, rows: Floats, times: Floats) -> Floats:
    """Each row times exp(Q t), for t well below any state's mean stay. The last column is the leak."""
    return _normalised(sum(_series(_shifted(chain.matrix()), rows, times), rows))


def _shifted(moves: Floats) -> Floats:
    """Q with the fastest exit rate added to its diagonal, so that no entry is negative."""
    shifted = np.concatenate([moves, np.zeros_like(moves[..., :1, :])], axis=-2)
    exit_rates, states = shifted.sum(axis=-1), np.arange(moves.shape[-1])
    shifted[..., states, states] += exit_rates.max(axis=-1, keepdims=True) - exit_rates
    return shifted


def _series(shifted: Floats, rows: Floats, times: Floats) -> Iterator[Floats]:
    """The terms of the exponential series after the first, which is `rows`."""
    for factors in times[:, None] / _ORDERS:
        rows = rows @ shifted
        rows *= factors
        yield rows


def _normalised(rows: Floats) -> Floats:
    rows /= np.einsum("...i->...", rows)[..., None]
    return rows


def _squared(matrix: Floats) -> Floats:
    """Restoring the row sums keeps rounding errors from doubling at every squaring."""
    return _normalised(matrix @ matrix)


class Absorptions:
    """The chances that chains of one size, started in state 0, have not and have leaked by given times.

    `moves` has a `Chain.matrix` for each. This holds exp(Q h 2^j) for j = 0, 1, ... and builds each time
    from its binary digits. Once the chains have forgotten their start the rest is one exponential, so very
    long times cost nothing more. Small chances keep their relative accuracy from the time `shortest` on.
    """

    def __init__(self, moves: Floats, shortest: float = math.inf) -> None:
        count, size, _ = moves.shape
        longest_step = min(1 / moves.sum(axis=2).max(), shortest / size) / 4
        self._step = 2.0 ** math.floor(math.log2(longest_step))
        self._leaks = moves[:, :, -1].copy()
        first = np.tile(np.eye(size + 1), (count, 1, 1))
        terms = [first[:, 0].copy()]
        for term in _series(_shifted(moves), np.eye(size + 1), np.array([self._step])):
            first += term
            terms.append(term[:, 0].copy())
        self._terms_from_start = np.stack(terms, axis=1)
        self._powers = [_normalised(first)]
        self._is_settled = np.zeros(count, dtype=bool)
        self._final_rates = np.zeros(count)

    def __call__(self, times: Floats, chains: "slice | NDArray[np.intp]" = slice(None)) -> Split:
        """A row for each of these chains, and a column for each time."""
        latest = times.max(initial=0)
        while self._reach < latest and not self._is_settled.all():
            self._double()
        at_reach = self._powers[-1][chains, 0]
        works, fails = at_reach[:, :-1].sum(axis=1, keepdims=True), at_reach[:, -1:]
        exponents = -self._final_rates[chains, None] * np.clip(times - self._reach, 0, _LATEST)
        works, fails = works * np.exp(exponents), fails - works * np.expm1(exponents)
        if (early := times < self._reach).any():
            works[:, early], fails[:, early] = self._within_reach(times[early], chains)
        return split_from_smaller_side(works, fails)

    def _within_reach(self, times: Floats, chains: "slice | NDArray[np.intp]") -> Split:
        steps, remainders = np.divmod(times, self._step)
        shares = (remainders[:, None] / self._step) ** np.arange(SERIES_TERMS + 1)
        # By time, chain and state, so that picking out times copies whole stretches of memory.
        rows = np.tensordot(shares, self._terms_from_start[chains], (1, 1))
        digits = np.floor(np.ldexp(steps, -np.arange(len(self._powers))[:, None])) % 2 > 0
        for place in np.flatnonzero(digits.any(axis=1)).tolist():
            moved = rows[digits[place]].swapaxes(0, 1) @ self._powers[place][chains]
            rows[digits[place]] = moved.swapaxes(0, 1)
        works, fails = np.einsum("...i->...", rows[..., :-1]).T, rows[..., -1].T
        return works / (works + fails), fails / (works + fails)

    @property
    def _reach(self) -> float:
        return math.ldexp(self._step, len(self._powers) - 1)

    def _double(self) -> None:
        self._powers.append(_squared(self._powers[-1]))
        before, after = (power[:, 0, :-1] for power in self._powers[-2:])
        is_over = (after.sum(axis=1) < 1e-290) | (self._reach > 1e300)
        with np.errstate(invalid="ignore"):
            before, after = _normalised(before.copy()), _normalised(after.copy())
        self._is_settled |= is_over | (np.abs(after - before) <= 1e-12 * after + 1e-290).all(axis=1)
        self._final_rates = np.where(is_over, 0.0, (after * self._leaks).sum(axis=1))


class Absorption:
    """`Absorptions` of one chain."""

    def __init__(self, chain: Chain, shortest: float = math.inf) -> None:
        if chain.size > MAX_DENSE_STATES:
            raise LimitError(
                f"The block is past the limit of {MAX_DENSE_STATES:,} working states that can be "
                f"followed through time. {WAY_OUT}"
            )
        self._absorptions = Absorptions(chain.matrix()[None], shortest)

    def __call__(self, times: Floats) -> Split:
        works, fails = self._absorptions(times)
        return works[0], fails[0]
