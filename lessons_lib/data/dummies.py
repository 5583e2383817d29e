"""Dummies for the days of the week and the months of the year."""

import numpy as np
import pandas as pd

from lessons_lib.data.options import check_choice
from lessons_lib.data.regressors import DATES

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
MONTHS = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
]  # fmt: skip


def calendar(index: pd.Index, by: str = "weekday") -> pd.DataFrame:
    """Make a dummy for each weekday or month, to pass to a model as ``x``.

    The first is left out, since the constant stands for it. So the others are differences from
    Monday, or from January.

    Parameters
    ----------
    index : DatetimeIndex or PeriodIndex
    by : {"weekday", "month"}
        Saturday and Sunday get a column only if the index has such a day.

    Returns
    -------
    DataFrame
        Ones and zeros. The columns do not depend on the length of the index, so that a few days to
        come get the same ones as the sample.

    Examples
    --------
    >>> calendar(pd.bdate_range("2024-01-01", periods=2), "weekday")
                tuesday  wednesday  thursday  friday
    2024-01-01      0.0        0.0       0.0     0.0
    2024-01-02      1.0        0.0       0.0     0.0
    """
    check_choice("by", by, ("weekday", "month"))
    if not isinstance(index, DATES) or index.hasnans:
        raise ValueError(
            "calendar takes an index of dates with none missing, such as y.index. Convert text "
            "with pandas.to_datetime."
        )
    if by == "month":
        numbers, names = np.asarray(index.month) - 1, dict(enumerate(MONTHS))
    else:
        numbers = np.asarray(index.day_of_week)
        names = {k: name for k, name in enumerate(WEEKDAYS) if k < 5 or k in numbers}
    return pd.DataFrame({name: numbers == k for k, name in names.items() if k}, index, dtype=float)
