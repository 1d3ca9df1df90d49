"""Continuous-time Markov chains, solved without subtraction."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from relplan.engine.basis import LimitError
from relplan.engine.probability import Floats

MAX_CHAIN_STATES = 150_000
MAX_ELIMINATION_WORK = 2_000_000_000
"""States times the square of the band's width: the multiplications of one solution."""

WAY_OUT = "Split the block, use fewer kinds of unit, or use the simulate stage."

State = tuple[int, ...]
Move = tuple[State | None, float]
"""A state that can follow, and its rate. None leaves the chain."""
Moves = Callable[[State], Iterable[Move]]


@dataclass(frozen=True, eq=False)
class Chain:
    """Transitions as three parallel arrays; `leaks` is each state's rate of absorption."""

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    rates: Floats
    leaks: Floats

    @property
    def size(self) -> int:
        return len(self.leaks)

    @cached_property
    def exit_rates(self) -> Floats:
        return self.leaks + np.bincount(self.sources, self.rates, self.size)

    def matrix(self) -> Floats:
        """The rate from each state to each, with a last column for the leaks."""
        moves = np.zeros((self.size, self.size + 1))
        np.add.at(moves, (self.sources, self.targets), self.rates)
        moves[:, -1] = self.leaks
        return moves

    def within(self, kept: NDArray[np.bool_]) -> Self:
        """The chain on the kept states; a move to any other becomes a leak."""
        number = np.cumsum(kept) - 1
        stays = kept[self.sources] & kept[self.targets]
        leaks = self.leaks + np.bincount(self.sources[~stays], self.rates[~stays], self.size)
        return type(self)(
            number[self.sources[stays]], number[self.targets[stays]], self.rates[stays], leaks[kept]
        )


def check_states(count: int, limit: int) -> None:
    if count > limit:
        raise LimitError(f"The block's chain is past the limit of {limit:,} states. {WAY_OUT}")


def explore(start: State, moves: Moves, most_states: int) -> tuple[list[State], Chain]:
    """Every state that `start` can reach, in sorted order, and the chain on them."""
    found, number = [start], {start: 0}
    sources, targets, rates, leaks = [], [], [], []
    for source, state in enumerate(found):
        leak = 0.0
        for following, rate in moves(state):
            if following is None:
                leak += rate
            elif rate > 0:
                target = number.setdefault(following, len(found))
                if target == len(found):
                    found.append(following)
                sources.append(source)
                targets.append(target)
                rates.append(rate)
        leaks.append(leak)
        check_states(len(found), most_states)
    order = sorted(range(len(found)), key=found.__getitem__)
    rank = np.argsort(order)
    chain = Chain(rank[sources], rank[targets], np.array(rates, dtype=float), np.array(leaks)[order])
    return [found[index] for index in order], chain


def time_shares(chain: Chain) -> Floats:
    """The steady-state share of time in each state, if the chain starts again in state 0 after each leak.

    Without leaks this is the stationary distribution. It is the elimination of Grassmann, Taksar and
    Heyman, kept to the band of the matrix: a state's exit rate is always formed as a sum, so every
    share has full relative accuracy however small it is.
    """
    size = chain.size
    band = int(np.abs(chain.sources - chain.targets).max(initial=1))
    if size * band**2 > MAX_ELIMINATION_WORK:
        raise LimitError(
            f"The block's chain of {size:,} states is past the limit of {MAX_ELIMINATION_WORK:,} steps "
            f"to solve. {WAY_OUT}"
        )
    # Rows overlap in memory, so that only the band is stored; nothing outside it is touched.
    storage = np.zeros(size * (2 * band + 1))
    rates = as_strided(storage, (size, size), (2 * band * storage.itemsize, storage.itemsize))
    np.add.at(storage, chain.sources * 2 * band + chain.targets, chain.rates)
    leaks, leaky = chain.leaks.copy(), bool(chain.leaks.any())

    anchor = 0
    for state in range(size - 1, 0, -1):
        near = slice(max(state - band, 0), state)
        outward, inward = rates[state, near], rates[near, state]
        exit_rate = outward.sum() + leaks[state]
        if exit_rate == 0:
            anchor = state  # The states before this one are left for good.
            break
        inward /= exit_rate
        rates[near, near] += inward[:, None] * outward
        if leaky:
            leaks[near] += inward * leaks[state]

    shares = np.zeros(size)
    shares[anchor] = 1.0
    for state in range(anchor + 1, size):
        near = slice(max(state - band, 0), state)
        shares[state] = share = shares[near] @ rates[near, state]
        if share > 1e100:
            shares /= share
    return shares / float(shares.sum())


def mean_time_to_absorption(chain: Chain) -> float:
    """From state 0: the reciprocal of the steady-state rate of leaks when each one restarts the chain."""
    rate = float(time_shares(chain) @ chain.leaks)
    return 1 / rate if rate else float("inf")
