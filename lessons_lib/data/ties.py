"""Tied returns: many days with one value, mostly zero, which no continuous density would give.

They have two causes. On a *stale* day no price was struck, and the last one was carried on, so the
day says nothing about the volatility. Or the price moved, but by less than a *tick*, the step in
which it is quoted, and that says that the day was calm.
"""

import math
from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Bools, Floats, Ints

EQUAL = 1e-4  # of a typical return. An adjusted price carries rounding errors below this
FEWEST, SMALLEST_SHARE = 4, 0.005  # fewer ties than these are let pass
BLOCK = 125  # days over which a tick is taken as constant
COARSE = 0.03  # from this share of ties on, the tick is followed as the price's level changes
LOG_RANGES = np.linspace(0, 3, 31)  # guesses at the widest range of the log price within a block


class Ties(NamedTuple):
    """The tied `value`, the days that have it, those of them that are `stale`, and each day's tick.

    Without ties, `value` is NaN and every tick is zero.
    """

    value: float
    days: Bools
    stale: Bools
    ticks: Floats


def find_ties(y: Floats) -> Ties:
    """Find the days with the commonest return, and tell the stale ones from the rounded ones.

    Examples
    --------
    >>> y = np.random.default_rng(0).standard_normal(1000)
    >>> rounded, every_fifth = find_ties(np.round(2 * y) / 2), find_ties(y * (np.arange(1000) % 5))
    >>> [(int(t.days.sum()), int(t.stale.sum())) for t in (rounded, every_fifth)]
    [(192, 0), (200, 200)]
    """
    value, days = commonest(y)
    if days.sum() < max(FEWEST, SMALLEST_SHARE * len(y)) or days.all():
        nowhere = np.zeros(len(y), dtype=np.bool_)
        return Ties(math.nan, nowhere, nowhere, np.zeros(len(y)))
    moves = np.where(days, np.inf, np.abs(y - value))
    blocks = np.linspace(0, len(y), max(len(y) // BLOCK, 1), endpoint=False, dtype=np.intp)
    ticks = _smallest_in_block(moves, blocks)
    if days.mean() >= COARSE:
        ticks = _at_the_prices_level(y - value, moves, blocks, ticks)

    # Rounding gives about as many ties as moves of one tick up, or of one down, and somewhat more
    # if moves of two are much rarer. A block's smallest move is no evidence: it defined the tick.
    one_tick = moves < 1.5 * ticks
    ones, twos = one_tick.sum() - (ticks[blocks] > 0).sum(), (moves < 2.5 * ticks).sum()
    rounded = ones / 2 * math.sqrt(ones / max(twos - one_tick.sum(), 1))
    if days.sum() < rounded + 3 * math.sqrt(2 * rounded):  # no more than chance would add
        return Ties(value, days, np.zeros_like(days), ticks)
    if ones < len(blocks) / 2 + 3 * math.sqrt(len(blocks)):  # as many as if there were no tick
        return Ties(value, days, days, ticks)
    return Ties(value, days, _unexplained(days, one_tick * rounded / one_tick.sum()), ticks)


def commonest(y: Floats, within: float = EQUAL) -> tuple[float, Bools]:
    """Find the value that most returns share, to `within` a typical return, and mark their days.

    Zero is preferred to a value that is not twice as common.
    """
    ordered = np.sort(y)
    reach = within * float(np.abs(y - ordered[len(y) // 2]).mean())
    zeros = np.abs(y) <= reach
    least = max(2 * int(zeros.sum()), FEWEST)
    if not (ordered[least - 1 :] - ordered[: max(len(y) - least + 1, 0)] <= reach).any():
        return 0.0, zeros
    counts = np.searchsorted(ordered, ordered + reach, side="right") - np.arange(len(y))
    value = float(ordered[counts.argmax() + counts.max() // 2])
    return value, np.abs(y - value) <= reach


def _smallest_in_block(moves: Floats, blocks: Ints) -> Floats:
    """Give each day the smallest move of its block, or zero. `blocks` holds their first days."""
    smallest = np.minimum.reduceat(moves, blocks)
    return np.repeat(np.where(smallest < np.inf, smallest, 0), np.diff(blocks, append=len(moves)))


def _at_the_prices_level(y: Floats, moves: Floats, blocks: Ints, constant: Floats) -> Floats:
    """Let the tick, as a return, halve when the price doubles; or keep the `constant` one.

    The running sum of the returns is the log price, but in an unknown unit. In the right unit, the
    moves of one tick all have one size, so take the unit that makes the most of them agree.
    """
    log_price = np.cumsum(y) - y / 2  # halfway through each move
    above_low = log_price - _smallest_in_block(log_price, blocks)

    def ticks_for(log_range: float) -> Floats:
        price = np.exp(log_range * above_low / above_low.max())
        return np.asarray(_smallest_in_block(moves * price, blocks) / price)

    counts = np.array([(moves < 1.15 * ticks_for(guess)).sum() for guess in LOG_RANGES])
    if counts.max() < counts[0] + 3 * math.sqrt(counts[0]) + 2:  # no more than chance would add
        return constant
    return ticks_for(LOG_RANGES[counts.argmax()])


def _unexplained(tied: Bools, expected: Floats) -> Bools:
    """Walk through the days, and mark each tie that comes before rounding has one due."""
    stale, due = np.zeros_like(tied), 0.0
    for t in np.flatnonzero(tied | (expected > 0)):
        due += expected[t]
        if tied[t] and due >= 0.5:
            due -= 1
        elif tied[t]:
            stale[t] = True
    return stale
