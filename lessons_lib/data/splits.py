"""Find the returns that look like stock splits for which the prices were not adjusted."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.data.units import recorded_scale

# New shares for each old one. A ratio below 1 is a reverse split.
WHOLE = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50, 100, 200, 1000)
RATIOS = [
    *(Fraction(text) for text in ("5/4", "4/3", "3/2", "5/2", "2/3")),
    *(Fraction(n) for n in WHOLE),
    *(Fraction(1, n) for n in WHOLE),
]
LOG_RATIOS = np.log([float(ratio) for ratio in RATIOS])
SMALLEST = 0.17  # a log return: a 5-for-4 split on a day when the share rose by 5%
NEIGHBOURS = 10  # on each side of a return. They give the volatility of its time
# In units of that volatility: the least size of a split, and the most that is left without it.
STANDS_OUT, LEFT_OVER = 8, 4
LEAST_VOLATILITY = 0.002  # for a price that hardly ever moves


class Split(NamedTuple):
    """A likely split: where it is, its ratio, and the return that is left without it."""

    position: int
    ratio: Fraction
    adjusted: float

    @property
    def name(self) -> str:
        """Such as "2-for-1 split"."""
        kind = "split" if self.ratio > 1 else "reverse split"
        return f"{self.ratio.numerator}-for-{self.ratio.denominator} {kind}"


def find_splits(returns: Floats, scale: float = 100.0, maybe_simple: bool = False) -> list[Split]:
    """List the lone, huge returns that are ordinary once a common split ratio is taken out.

    A real crash of just that size looks the same, so only the user can confirm a split.

    Parameters
    ----------
    returns : ndarray
        Log returns, multiplied by `scale`.
    scale : float
    maybe_simple : bool
        Whether they may be simple returns instead, in which a 2-for-1 split is -50%.

    Examples
    --------
    >>> returns = np.tile([1.0, -1.0], 20)
    >>> returns[30] -= 69.3
    >>> [(split.position, split.name) for split in find_splits(returns)]
    [(30, '2-for-1 split')]
    """
    r, splits = returns / scale, []
    large = np.flatnonzero(np.abs(r) > SMALLEST)
    if len(r) <= NEIGHBOURS or len(large) > len(r) / 4:  # then large returns are the rule
        return []
    for t in large.tolist():
        around = np.delete(r[max(t - NEIGHBOURS, 0) : t + NEIGHBOURS + 1], min(t, NEIGHBOURS))
        volatility = max(math.sqrt(np.mean(around**2)), LEAST_VOLATILITY)
        if abs(r[t]) < STANDS_OUT * volatility:
            continue
        left = r[t] + LOG_RATIOS
        if maybe_simple:
            left = np.append(left, (1 + r[t]) * np.exp(LOG_RATIOS) - 1)
        best = int(np.abs(left).argmin())
        if abs(left[best]) < LEFT_OVER * volatility:
            splits.append(Split(t, RATIOS[best % len(RATIOS)], scale * float(left[best])))
    return splits


def split_notes(sample: Sample) -> list[str]:
    """Name each likely split in a series of returns, and say how to undo it."""
    y = sample.y
    if np.abs(y).max() < SMALLEST:
        return []
    scale = recorded_scale(y, sample.unit_record)
    # Without a record, try the unit in which the typical move is that of a share: under 5%.
    likely = scale or (1.0 if np.abs(y).mean() < 0.05 else 100.0)
    return [
        f"The return of {y[split.position]:.3g} at {sample.place(split.position)} looks like a "
        f"{split.name} for which the prices were not adjusted. If there was one, it distorts the "
        f"whole fit: use adjusted prices, or multiply the earlier prices by {1 / split.ratio}."
        for split in find_splits(y, likely, maybe_simple=scale is None)
    ]
