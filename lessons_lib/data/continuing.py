"""Find the days that are new to a fit, and make sure that none is lost or told differently."""

from typing import Any

import numpy as np
import pandas as pd

from lessons_lib.data.dates import dates_of, label_text
from lessons_lib.data.frames import as_series
from lessons_lib.data.future import future_dates
from lessons_lib.data.sample import Sample, as_sample

SAME = 1e-3  # of a standard deviation: prices that were adjusted and rounded anew differ by less


def new_days(past: Sample, new: Any) -> Sample:
    """Check the returns that `Fit.update` is given, and keep those that follow the `past`."""
    new = as_series(new)
    if not isinstance(new, pd.Series):
        if dates_of(past.index) is not None or past.index.dtype.kind not in "iu":
            raise ValueError(
                "The fitted series has dates or labels, so the new returns need them too. Pass a "
                "Series, as in pandas.Series([0.4], pandas.to_datetime(['2019-01-02']))."
            )
        values = as_sample(np.atleast_1d(new)).y
        return Sample(values, pd.RangeIndex(len(values)) + past.index[-1] + 1)
    require_no_gap(past.index, new.index)
    return later_days(past, new.dropna())


def require_no_gap(past: pd.Index, new: pd.Index) -> None:
    """Refuse new rows that begin after the next day of the past's own calendar."""
    if new.empty:
        raise ValueError("There are no new returns. Check the dates that selected them.")
    ours, theirs = in_time(past, new)
    if theirs.min() <= ours[-1]:
        return
    way_out = (
        "Include the missing returns. If there are none, begin with the fit's last return, which "
        "shows that nothing lies between."
    )
    try:
        expected = ours[-1] + 1 if ours.dtype.kind in "iu" else future_dates(ours, 1, True)[0]
    except ValueError:
        raise ValueError(f"The dates follow no calendar that could show a gap. {way_out}") from None
    if theirs.min() > expected:
        last, due, first = (label_text(day) for day in (ours[-1], expected, theirs.min()))
        raise ValueError(
            f"There is a gap: the fit ends at {last} and {due} should follow, but the new returns "
            f"begin at {first}. {way_out}"
        )


def later_days(past: Sample, new: pd.Series) -> Sample:
    """Keep the returns after the `past`. Refuse any of its own days that are told differently."""
    if new.empty:
        return past[:0]
    sample = as_sample(new)
    ours, theirs = in_time(past.index, sample.index)
    again = pd.Series(sample.y, theirs)[(ours[0] <= theirs) & (theirs <= ours[-1])]
    known = pd.Series(past.y, ours)[(theirs[0] <= ours) & (ours <= theirs[-1])]
    differs = ~((again - known).abs() <= SAME * past.y.std())
    if differs.any():
        day = differs.idxmax()
        before, now = (f"{each[day]:.6g}" if day in each else "none" for each in (known, again))
        raise ValueError(
            f"The new returns disagree with the fitted ones: at {label_text(day)} the fit has "
            f"{before} and they have {now}. Check the series and its unit. If the history was "
            "revised, fit it again. If the rows are only numbered afresh, pass .to_numpy()."
        )
    return sample[int(np.count_nonzero(theirs <= ours[-1])) :]


def in_time(past: pd.Index, new: pd.Index) -> tuple[Any, Any]:
    """Give both indexes as dates or as whole numbers, so that they can be compared."""
    ours, theirs = (index if (d := dates_of(index)) is None else d for index in (past, new))
    if isinstance(ours, pd.DatetimeIndex) and isinstance(theirs, pd.DatetimeIndex):
        if (ours.tz is None) == (theirs.tz is None):
            return ours, theirs if ours.tz is None else theirs.tz_convert(ours.tz)
    elif isinstance(ours, pd.PeriodIndex):
        if ours.dtype == theirs.dtype:
            return ours, theirs
    elif ours.dtype.kind in "iu" and theirs.dtype.kind in "iu":
        return ours, theirs
    raise ValueError(
        f"The fit's rows are labelled by {past.dtype} and the new ones by {new.dtype}, which do "
        "not show what follows what. Give both the same kind of dates, or whole numbers."
    )
