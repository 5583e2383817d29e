"""The calendar of a monthly series, whether or not it has dates."""

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.dates import dates_of
from lessons_lib.data.dummies import calendar
from lessons_lib.stats.seasons import SeasonalityTest, seasonality

# Each dummy is less 1/12, so that over a year the seasons add nothing to the price.
YEAR = calendar(pd.period_range("2000-01", periods=12, freq="M"), "month") - 1 / 12


def monthly_dates(index: pd.Index) -> pd.DatetimeIndex | pd.PeriodIndex | None:
    """Read an index as dates that are a month apart; None if it is anything else."""
    dates = dates_of(index)
    if dates is None or (np.diff(12 * dates.year + dates.month) != 1).any():
        return None
    return dates


def months_after(index: pd.Index, count: int) -> pd.Index:
    """Continue the dates in their own style. Without dates, count the months ahead."""
    dates = monthly_dates(index)
    if dates is None:
        return pd.RangeIndex(1, count + 1, name="months ahead")
    if isinstance(dates, pd.PeriodIndex):
        return pd.period_range(dates[-1].asfreq("M") + 1, periods=count, name=index.name)
    steps = [
        pd.offsets.MonthEnd(k) if dates.is_month_end.all() else pd.DateOffset(months=k)
        for k in range(1, count + 1)
    ]
    return pd.DatetimeIndex([dates[-1] + step for step in steps], name=index.name)


def dummy_rows(index: pd.Index, ahead: int = 0) -> Floats:
    """Make eleven dummies, with a row for each of these months and for `ahead` more."""
    dates = monthly_dates(index)
    first = 0 if dates is None else dates[0].month - 1
    return YEAR.to_numpy()[(first + np.arange(len(index) + ahead)) % 12]


def dummy_names(index: pd.Index) -> list[str]:
    """Name those dummies by their month, or without dates by a number."""
    return (
        [f"season{k}" for k in range(2, 13)] if monthly_dates(index) is None else list(YEAR.columns)
    )


def month_test(y: pd.Series) -> SeasonalityTest:
    """Test monthly returns for seasons. Without dates, season 1 is that of the first return."""
    return seasonality(y, by=12 if monthly_dates(y.index) is None else "month")
