"""The checks that a column is a measure of each day's variance, in the returns' unit squared."""

import math

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample

WEEK = 5
ENOUGH = 20  # days or weeks, from which a unit can be told
FAR = 15  # times: a missing night or noisy ticks do not put a measure this far from the variance
ODD = 5
# Wrong units, by the size that they give the measure beside the returns' variance.
WRONG_UNITS = {
    1e-4: "It seems to be in squared decimals, and the returns in per cent: multiply it by 100**2.",
    1e4: "It seems to be in squared per cent, and the returns in decimals: divide it by 100**2.",
    252: "It seems to be annualised: divide it by 252. If it is a volatility, square it first.",
    252e-4: "It seems to be annualised, and in squared decimals: multiply it by 100**2 / 252. If "
    "it is a daily volatility in decimals, multiply it by 100 and square it.",
}
SQUARE_IT = (
    "moves like a volatility, not a variance: where it is 1% higher, squared returns are "
    "{slope:.1f}% larger, and not 1%. Square it, and make sure that it is for one day and in the "
    "returns' unit. An implied variance also moves too little: it belongs in GARCH's variance_x."
)


def require_measure(sample: Sample, x: Floats, name: str) -> None:
    """Refuse a measure that is not positive, or that is plainly in another unit."""
    if x.min() <= 0:
        row = int((x <= 0).argmax())
        if x.min() < 0:
            cure = "A variance cannot be negative: pass the measure itself, not its logarithm."
        else:
            cure = (
                "A zero usually marks a day without trading: drop such days, as "
                f"y[x[{name!r}] > 0] does."
            )
        raise ValueError(
            f"The measure {name!r} must be positive, but is not on {(x <= 0).sum():,} of the days; "
            f"at {sample.place(row)} it is {x[row]:g}. {cure}"
        )
    ratio, (slope, error) = _size(sample.y, x), _elasticity(sample.y, x)
    if slope > 1.6 and slope - 3 * error > 1.3:
        raise ValueError(f"The measure {name!r} {SQUARE_IT.format(slope=slope)}")
    if ratio > FAR or ratio < 1 / FAR:
        mistake = min(WRONG_UNITS, key=lambda size: abs(math.log(ratio / size)))
        is_likely = abs(math.log(ratio / mistake)) < math.log(FAR)
        raise ValueError(
            f"The measure {name!r} is about {ratio:.2g} times the variance of the returns, but it "
            "must be one day's variance, in their unit squared. "
            + (
                WRONG_UNITS[mistake]
                if is_likely
                else "Rescale it, and check that the series is returns."
            )
        )


def measure_notes(y: Floats, x: Floats, name: str) -> list[str]:
    """Give the same warnings where the evidence is too weak to refuse."""
    ratio, (slope, error) = _size(y, x), _elasticity(y, x)
    notes = []
    if slope > 1.6 and slope - 2 * error > 1.2:
        notes.append(f"In this sample the measure {name!r} {SQUARE_IT.format(slope=slope)}")
    if ratio > ODD or ratio < 1 / ODD:
        notes.append(
            f"The measure {name!r} is about {ratio:.2g} times the variance of the returns. The "
            "model allows for that, but check its unit, and that both are of the same market."
        )
    return notes


def _size(y: Floats, x: Floats) -> float:
    """Compare the measure with the variance, through square roots so that no one day decides."""
    sizes = np.abs(y - np.median(y))
    moved = sizes > 0
    if moved.sum() < ENOUGH:
        return math.nan
    return float(np.sqrt(x[moved]).mean() / sizes[moved].mean()) ** 2 * 2 / math.pi  # E|z|, squared


def _elasticity(y: Floats, x: Floats) -> tuple[float, float]:
    """Regress the log of each week's squared returns on that of its measure: slope and error.

    In per cent a volatility and its square are both near 1, so their size cannot tell them apart.
    This slope is about 1 for a variance, and 2 for a volatility. On single days it would be too
    high for the range, which shares the return's own noise.
    """
    days = len(y) // WEEK * WEEK
    squares, x = (a[:days].reshape(-1, WEEK).sum(axis=1) for a in ((y - np.median(y)) ** 2, x))
    u, v = np.log(x[squares > 0]), np.log(squares[squares > 0])
    if len(u) < ENOUGH or u.std() < 1e-3:
        return math.nan, math.nan
    u -= u.mean()
    slope = u @ v / (u @ u)
    return float(slope), float((v - slope * u).std(ddof=2) / math.sqrt(u @ u))
