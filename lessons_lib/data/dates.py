"""The dates behind an index, however they are spelled: as text, as objects, or as 20181231."""

import warnings
from datetime import date
from typing import cast

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from lessons_lib.data.arrays import Floats

# Whole numbers that can only be dates. Row numbers this large would need a series of that length.
NUMBERED = {"%Y%m%d": (1700_01_01, 2200_12_31), "%Y%m": (1700_01, 2200_12)}


def dates_of(index: pd.Index) -> pd.DatetimeIndex | pd.PeriodIndex | None:
    """Read an index as dates; None if it is something else.

    If day and month could be either way round, the reading that is in order wins.

    Examples
    --------
    >>> dates_of(pd.Index(["12/01/2018", "01/02/2018"])).strftime("%Y-%m-%d").tolist()
    ['2018-01-12', '2018-02-01']
    >>> dates_of(pd.Index([3, 1, 2])) is None
    True
    """
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return index
    if isinstance(index, pd.MultiIndex):
        levels = (dates_of(index.get_level_values(i)) for i in range(index.nlevels))
        found = [dates for dates in levels if dates is not None]
        return found[0] if found and _is_one_series_or_stacked(index) else None
    if isinstance(index, pd.RangeIndex) or not len(index):
        return None
    readings = [_read(index, layout) for layout in _layouts(index)]
    whole = [dates for dates in readings if dates is not None]
    return max(whole, key=lambda dates: dates.is_monotonic_increasing, default=None)


def as_stamps(dates: pd.Index) -> pd.DatetimeIndex:
    """Replace each period by its first moment, and leave other dates as they are."""
    return cast(
        pd.DatetimeIndex, dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    )


def days_between(dates: pd.Index) -> Floats:
    """Count the days from each date to the next."""
    stamps = as_stamps(dates)
    return np.asarray((stamps[1:] - stamps[:-1]) / pd.Timedelta(days=1))


def label_text(label: object) -> str:
    """Write a row's label for a message. A date at midnight needs no time of day."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return str(label)


def place_in(index: pd.Index, position: int) -> str:
    """Name a row as its owner would look for it: by date, label or position."""
    label = index[position]
    if isinstance(label, pd.Timestamp):
        return label_text(label)
    return f"position {position}" if label == position else f"row {label}"


def _is_one_series_or_stacked(index: pd.MultiIndex) -> bool:
    """Tell a level of tickers, which are words, from one that counts hours within each date."""
    others = [level for level in index.levels if dates_of(level) is None]
    words = [level.astype(str).str.contains("[A-Za-z]").all() for level in others]
    return len(others) == index.nlevels - 1 and all(words)


def _layouts(index: pd.Index) -> list[str | None]:
    first = index[0]
    if index.dtype.kind in "iu":
        low, high = index.min(), index.max()
        return [layout for layout, (start, end) in NUMBERED.items() if start <= low <= high <= end]
    if isinstance(first, date):
        return [None]
    if not isinstance(first, str):
        return []
    with warnings.catch_warnings():  # pandas warns when only one order of day and month fits
        warnings.simplefilter("ignore", UserWarning)
        guesses = [guess_datetime_format(first, dayfirst) for dayfirst in (False, True)]
    # It guesses no year of two digits, and would turn even 2018-01-02 round.
    layouts = [guess for guess in guesses if guess and not guess.startswith("%Y-%d")]
    layouts += [layout.replace("%B", "%b") for layout in layouts if "%B" in layout]  # May is both
    return [*layouts] or ["%m/%d/%y", "%d/%m/%y", "%d.%m.%y", "%d-%b-%y", "%b-%y", "%YM%m"]


def _read(index: pd.Index, layout: str | None) -> pd.DatetimeIndex | None:
    labels = index if layout is None else index.astype(str)
    try:
        dates = pd.to_datetime(labels, format=layout, utc=True, errors="coerce")
    except TypeError:
        return None
    if dates.hasnans:
        return None
    # Days keep the date that is written. Within a day, only UTC keeps a repeated hour in order.
    is_zoned = layout.endswith("%z") if layout else getattr(index[0], "tzinfo", None)
    if is_zoned and pd.Series(dates).diff().abs().min() > pd.Timedelta(hours=12):
        written = layout.removesuffix("%z") if layout else "%Y-%m-%d %H:%M:%S"
        dates = pd.to_datetime(labels.astype(str), format=written, exact=False)
    return pd.DatetimeIndex(dates).tz_localize(None)
