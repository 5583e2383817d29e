"""Find false ticks: prices that leap away from the market, and come straight back."""

import numpy as np

from lessons_lib.data.arrays import Bools, Floats

BLOCK = 32  # moves, whose median size measures the volatility of their time
FAR = 10  # times that size, which is about eight standard deviations of a normal move
LONGEST_RUN = 3  # of false prices


def find_false_ticks(log_price: Floats, is_pause: Bools) -> Bools:
    """Mark the false prices in a series of price changes, in which no price repeats the last.

    A true jump is not marked, because the price stays at its new level. `is_pause` marks the moves
    across a pause in trading.

    Examples
    --------
    >>> log_price = np.tile([0.0, 0.001], 20)
    >>> log_price[10] -= 0.1  # a false tick
    >>> log_price[30:] -= 0.1  # a jump
    >>> np.flatnonzero(find_false_ticks(log_price, np.zeros(39, bool))).tolist()
    [10]
    """
    moves, is_false = np.diff(log_price), np.zeros(len(log_price), bool)
    if len(moves) < BLOCK // 2:
        return is_false
    sizes = np.abs(moves)
    limit = FAR * _usual_size(sizes)
    leaps = np.flatnonzero(sizes > limit)
    for run in range(1, LONGEST_RUN + 1):
        out = leaps[leaps + run < len(moves)]
        back = out + run
        size = np.minimum(sizes[out], sizes[back])
        # A night's move is large by nature, and so are the first moves of the morning.
        is_far = size > limit[out] * np.where(is_pause[out] | is_pause[back], 3, 1)
        is_undone = np.abs(log_price[back + 1] - log_price[out]) < size / 2
        is_new = ~is_false[out]  # the way back from one false tick does not begin another
        for k in range(1, run + 1):
            is_false[out[is_far & is_undone & is_new] + k] = True
    return is_false


def _usual_size(sizes: Floats) -> Floats:
    """Give for each move the median size in its block, or in a block beside it if that is more."""
    blocks = np.pad(sizes, (0, -len(sizes) % BLOCK), "reflect").reshape(-1, BLOCK)
    medians = np.pad(np.sort(blocks, axis=1)[:, BLOCK // 2], 1, "edge")
    largest = np.max([medians[:-2], medians[1:-1], medians[2:]], axis=0)
    return np.repeat(largest, BLOCK)[: len(sizes)]
