"""The unit of a series of returns: per cent or decimals, where that can be known."""

import math

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats

UNIT_KEY = "unit of log returns"  # in a Series' attrs
OWN_DAYS_KEY = "each column on its own days"  # in a table's: NaN then hides no return
CHECK_VALUES = 32
# If the upper quartile of the returns' sizes lies between these, they are in per cent. As decimals,
# one move in four would double or halve the price. Above the range they may be basis points.
PER_CENT_SIZES = (math.log(2), 25.0)


def unit_record(returns: Floats, scale: int) -> str:
    """Write down the factor by which log returns were multiplied, and a few of each column's.

    pandas keeps a Series' ``attrs`` through arithmetic, so a record of the factor alone would
    still be there after ``returns / 100``. The copied returns show whether it still holds.
    """
    copied = b""
    for column in np.atleast_2d(returns.T):
        moves = column[np.abs(column) > 0]
        places = np.linspace(0, len(moves) - 1, min(len(moves), CHECK_VALUES)).astype(int)
        copied += moves[places].astype("<f8").tobytes()
    return f"{scale}:{copied.hex()}"


def recorded_scale(returns: Floats, record: str | None) -> float | None:
    """Give the recorded factor if the series still holds one of the copied returns, or else None.

    Examples
    --------
    >>> returns = np.array([0.3, -1.2, 0.7])
    >>> record = unit_record(returns, 100)
    >>> recorded_scale(returns[1:], record), recorded_scale(returns / 100, record)
    (100.0, None)
    """
    if record is None:
        return None
    scale, _, copied = record.partition(":")
    is_intact = np.isin(np.frombuffer(bytes.fromhex(copied), "<f8"), returns).any()
    return float(scale) if is_intact else None


def is_on_own_days(returns: pd.Series) -> bool:
    """Tell whether a series has NaN, and is still the column that `log_returns` made."""
    if not (returns.attrs.get(OWN_DAYS_KEY) and returns.dtype == float and returns.hasnans):
        return False
    return recorded_scale(returns.to_numpy(), returns.attrs.get(UNIT_KEY)) is not None


def must_be_per_cent(returns: Floats) -> bool:
    """Tell whether the returns' size rules out every unit but per cent.

    No size proves decimals: returns of a minute, or of a pegged currency, are as small in per cent.
    """
    least, most = PER_CENT_SIZES
    return bool(least < np.quantile(np.abs(returns - np.median(returns)), 0.75) < most)
