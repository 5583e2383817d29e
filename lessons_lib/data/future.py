"""The dates that follow a series, to label its forecasts."""

from collections.abc import Sequence
from datetime import MAXYEAR
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lessons_lib.data.dates import as_stamps, dates_of, days_between
from lessons_lib.data.frames import as_pandas
from lessons_lib.data.holidays import coming_holidays
from lessons_lib.data.options import check_choice
from lessons_lib.data.regressors import DATES, Table, calendar_fault

Dates: TypeAlias = bool | str | Sequence[Any] | pd.Index | pd.Series | None
RECENT = 260  # observations from which to learn the calendar: markets have changed theirs
GIVE = "Give the dates yourself, as in dates=pandas.date_range(...)."


def future_dates(index: pd.Index, count: int, dates: Dates, x: Table | None = None) -> pd.Index:
    """Date the `count` steps after an index. `dates` and `x` are as in `Fit.forecast`.

    Examples
    --------
    >>> past = pd.to_datetime(["2019-10-31", "2019-11-30", "2019-12-31"])
    >>> future_dates(past, 2, True).strftime("%Y-%m-%d").tolist()
    ['2020-01-31', '2020-02-29']
    """
    past, x = dates_of(index), as_pandas(x)
    of_x: pd.Index | None = None
    if x is not None and isinstance(index, DATES) and isinstance(x.index, DATES):
        end: Any = index[-1]
        of_x = x.index[x.index > end].sort_values()[:count]  # the rows that the forecast uses
    if dates is True and of_x is not None:
        return of_x.rename("date")
    if isinstance(dates, bool | str):
        future = _continued(past, count, dates)
    else:
        future = _given(past, count, dates)
    if of_x is not None and not (future == of_x).all():
        raise ValueError("The dates are not those of x's rows. Pass dates=True to take x's.")
    return future.rename("date")


def _continued(past: Any, count: int, rule: bool | str) -> pd.Index:
    if rule is not True:
        check_choice("dates", rule, ("business days", "months"))
    if past is None or len(past) < 3:
        raise ValueError(f"The series has no dates to carry on, or fewer than three. {GIVE}")
    periods = isinstance(past, pd.PeriodIndex)
    whole = as_stamps(past)
    stamps = whole[-RECENT:]
    step = _step(stamps)
    if step is not None and rule is not True:
        _require_rule(stamps, rule)
        step = pd.offsets.CustomBusinessDay() if rule == "business days" else step
    if step is None:
        raise ValueError(f"The series' dates follow no calendar that is known here. {GIVE}")
    try:
        if isinstance(step, pd.offsets.CustomBusinessDay):
            step = _with_holidays(step, whole, count)
        future = pd.DatetimeIndex([_after(stamps[-1], step, k + 1) for k in range(count)])
    except (ValueError, OverflowError, NotImplementedError):
        raise ValueError(f"{count:,} steps run off the calendar. Ask for fewer.") from None
    return future.to_period(past.freq) if periods else future


def _with_holidays(step: Any, past: pd.DatetimeIndex, count: int) -> Any:
    """Make a step of one trading day pass over the holidays that the series has shown."""
    weekmask = "".join(str(int(is_open)) for is_open in step.calendar.weekmask)
    years = 1 + count // (45 * weekmask.count("1"))  # a year has 45 weeks of trading, or more
    holidays = coming_holidays(past, weekmask, years)
    return pd.offsets.CustomBusinessDay(weekmask=weekmask, holidays=list(holidays))


def _after(last: pd.Timestamp, step: Any, steps: int) -> pd.Timestamp:
    if isinstance(step, pd.offsets.BusinessMonthEnd):
        last = last.replace(day=last.days_in_month)  # a holiday may have closed this month early
    elif isinstance(step, pd.offsets.BusinessMonthBegin):
        last = last.replace(day=15)  # or the series may count a Sunday as a first day
    elif isinstance(step, pd.offsets.Week):
        last = pd.Timestamp(step.rollforward(last - pd.DateOffset(days=3)))  # its usual weekday
    later: pd.Timestamp = last + steps * step
    if later.year > MAXYEAR:
        raise OverflowError
    return later


def _gap(dates: pd.DatetimeIndex) -> float:
    """Give the usual number of days from one observation to the next."""
    return float(np.median(days_between(dates)))


def _require_rule(past: pd.DatetimeIndex, rule: bool | str) -> None:
    gap, weekends = _gap(past), np.mean(past.day_of_week > 4)
    if not (27 < gap < 34 if rule == "months" else round(gap, 1) == 1 and weekends < 0.05):
        raise ValueError(
            f"One step of this series is not one of dates={rule!r}, so they would mislabel its "
            "forecasts. Pass dates=True to carry on its own calendar."
        )


def _step(past: pd.DatetimeIndex) -> Any:
    """Find the offset from one date to the next, in spite of holidays; None if there is none."""
    past = past.tz_localize(None) if _gap(past) > 0.9 else past  # days go by the local clock
    gap, months = _gap(past), np.diff(past.year * 12 + past.month)
    if gap > 27 and (every := int(np.median(months))) and np.mean(months == every) > 0.9:
        if past.is_month_end.all():
            return pd.offsets.MonthEnd(every)
        if past.day.nunique() == 1:
            return pd.DateOffset(months=every)
        if past.day.min() > 20:
            return pd.offsets.BusinessMonthEnd(every)
        return pd.offsets.BusinessMonthBegin(every) if past.day.max() < 10 else None
    if gap == 7:
        weekday = int(np.bincount(past.day_of_week).argmax())
        return pd.offsets.Week(weekday=weekday)
    if gap == 1:
        counts = np.bincount(past.day_of_week, minlength=7)
        is_open = counts > counts.max() / 4  # one odd Saturday does not open the weekend
        if len(past) < 7:
            is_open[:5] = True
        return pd.offsets.CustomBusinessDay(weekmask="".join(str(int(day)) for day in is_open))
    if (past[1:] - past[:-1]).nunique() > 1:
        return past.freq
    return pd.DateOffset(days=int(gap)) if gap.is_integer() else past[1] - past[0]


def _given(past: Any, count: int, dates: Any) -> pd.Index:
    future: pd.Index | None = dates_of(pd.Index(dates)) if np.ndim(dates) == 1 else None
    if future is None or future.hasnans:
        raise ValueError("dates must be True, 'business days', 'months', or a list of dates.")
    if len(future) != count:
        raise ValueError(f"There are {len(future)} dates for a horizon of {count}. Give one each.")
    if not (future.is_monotonic_increasing and future.is_unique):
        raise ValueError("The dates must run from oldest to newest, each once. Sort them.")
    if past is None:
        return future
    future = _like(past, future)
    if future[0] <= past[-1]:
        raise ValueError(f"The dates must come after {past[-1]}, where the series ends.")
    if fault := calendar_fault(past, future):
        raise ValueError(
            f"The date {fault}, but each date is one step. Give one for each step, or set the "
            "forecast's .index yourself."
        )
    return future


def _like(past: Any, future: Any) -> pd.Index:
    """Spell dates as the series does: as periods, or in its time zone."""
    if isinstance(future, pd.PeriodIndex):
        at_ends = isinstance(past, pd.DatetimeIndex) and past.is_month_end.all()
        future = future.to_timestamp(how="end" if at_ends else "start").normalize()
    dates = pd.DatetimeIndex(future)
    if isinstance(past, pd.PeriodIndex):
        return dates.tz_localize(None).to_period(past.freqstr)
    if dates.tz is None or past.tz is None:
        return dates.tz_localize(past.tz)
    return dates.tz_convert(past.tz)
