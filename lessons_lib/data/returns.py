"""From prices to returns."""

from typing import Any, overload

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.frames import as_columns, as_pandas, present
from lessons_lib.data.sample import as_sample
from lessons_lib.data.units import OWN_DAYS_KEY, UNIT_KEY, unit_record


@overload
def log_returns(prices: pd.DataFrame, percent: bool = ...) -> pd.DataFrame: ...
@overload
def log_returns(prices: SeriesLike, percent: bool = ...) -> pd.Series: ...
def log_returns(prices: Any, percent: bool = True) -> pd.Series | pd.DataFrame:
    r"""Compute log returns, :math:`y_t = 100 \ln(P_t / P_{t-1})`.

    Parameters
    ----------
    prices : Series, array, list or DataFrame
        Positive prices, oldest first. In a Series or a table, NaN is a day without a price: the
        next return then starts from the last price that there was.
    percent : bool
        Multiply by 100, as the course does throughout. False gives decimals.

    Returns
    -------
    Series or DataFrame
        Each return carries the label of the later price. In a table each column is on its own
        days, and has NaN on the others. The result remembers its unit, for plots and for
        `Fit.price_forecast`, until its values are changed.

    Examples
    --------
    >>> log_returns([100, 110, 100]).round(2).tolist()
    [9.53, -9.53]
    >>> log_returns(pd.DataFrame({"a": [100, 110, 100], "b": [50, None, 55]})).round(2)
          a     b
    1  9.53   NaN
    2 -9.53  9.53
    """
    prices, scale = as_pandas(prices), 100 if percent else 1
    is_table = isinstance(prices, pd.DataFrame)
    returns = _of_table(prices, scale) if is_table else _of_series(present(prices), scale)
    returns.attrs[UNIT_KEY] = unit_record(returns.to_numpy(), scale)
    return returns


def _of_series(prices: SeriesLike, scale: int) -> pd.Series:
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
    return pd.Series(scale * np.diff(np.log(sample.y)), index=sample.index[1:], name=sample.name)


def _of_table(prices: pd.DataFrame, scale: int) -> pd.DataFrame:
    values = np.full(prices.shape, np.nan)
    for j, (name, column) in enumerate(as_columns(prices).items()):
        days = np.flatnonzero(column.notna())
        try:
            if len(days) > 1:
                values[days[1:], j] = _of_series(column.iloc[days], scale)
        except ValueError as error:
            raise ValueError(f"In the column {name!r}: {error}") from None
    returns = pd.DataFrame(values, prices.index, prices.columns).dropna(how="all")
    if returns.empty:
        raise ValueError("The table is too short: a return needs two prices in one column.")
    returns.attrs[OWN_DAYS_KEY] = True
    return returns


def on_common_days(returns: pd.DataFrame) -> pd.DataFrame:
    """Add up log returns from each day on which every column has a price to the next such day.

    The first row covers all the rows up to it, from whenever each column's price before them was.

    Examples
    --------
    >>> on_common_days(pd.DataFrame({"a": [1.0, 2.0, 4.0], "b": [1.0, None, 5.0]})).values.tolist()
    [[1.0, 1.0], [6.0, 5.0]]
    """
    common = np.flatnonzero(returns.notna().all(axis=1))
    if not len(common):
        return returns.iloc[:0]
    values = returns.iloc[: common[-1] + 1].fillna(0.0).to_numpy(dtype=float)
    sums = np.add.reduceat(values, np.append(0, common[:-1] + 1))
    return pd.DataFrame(sums, returns.index[common], returns.columns)
