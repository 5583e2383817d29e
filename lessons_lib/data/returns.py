"""From prices to returns."""

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.sample import as_sample
from lessons_lib.data.units import UNIT_KEY, unit_record


def log_returns(prices: SeriesLike, percent: bool = True) -> pd.Series:
    r"""Compute log returns, :math:`y_t = 100 \ln(P_t / P_{t-1})`.

    Parameters
    ----------
    prices : Series, array or list
        Positive prices, oldest first.
    percent : bool
        Multiply by 100, as the course does throughout. False gives decimals.

    Returns
    -------
    Series
        One row fewer than `prices`. Each return carries the label of the later price. The
        Series remembers its unit for `Fit.price_forecast`, until its values are changed.

    Examples
    --------
    >>> log_returns([100, 110, 100]).round(2).tolist()
    [9.53, -9.53]
    """
    sample = as_sample(prices)
    if len(sample.y) < 2:
        raise ValueError("The series is too short: a return needs two prices, and it has one.")
    if sample.y.min() <= 0:
        first = int((sample.y <= 0).argmax())
        raise ValueError(
            f"The price at {sample.place(first)} is {sample.y[first]:g}, and only a positive "
            "price has a logarithm. If these are returns already, use them as they are. If the "
            "price is real, as oil's was in 2020, model the changes, prices.diff().dropna(). Only "
            "if it is an error, or stands for a missing price, drop that row."
        )
    scale = 100 if percent else 1
    changes = scale * np.diff(np.log(sample.y))
    returns = pd.Series(changes, index=sample.index[1:], name=sample.name)
    returns.attrs[UNIT_KEY] = unit_record(changes, scale)
    return returns
