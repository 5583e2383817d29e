"""Regressors: a table `x` matched to the days of a series, or to the days that follow it."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.dates import as_stamps, days_between, label_text, place_in
from lessons_lib.data.frames import as_pandas
from lessons_lib.data.sample import Sample

Table: TypeAlias = pd.DataFrame | pd.Series
DATES = (pd.DatetimeIndex, pd.PeriodIndex)
HABIT = 30  # dates, from which the calendar of a series can be told


def with_regressors(sample: Sample, x: Table | None, columns: Sequence[str], owner: str) -> Sample:
    """Add to a sample the rows of `x` that belong to its days."""
    table = _chosen(x, columns, owner, "")
    if table is None:
        return sample
    return replace(sample, x=_numbers(_matched(table, sample)))


def own_rows(
    x: Table | None, columns: Sequence[str], owner: str, count: int
) -> pd.DataFrame | None:
    """Check the regressors of a simulation, which has no days but theirs."""
    table = _chosen(x, columns, owner, "")
    if table is None:
        return None
    if len(table) != count:
        raise ValueError(f"x has {len(table)} rows, but {count} days are to be simulated.")
    _require_order(table)
    return pd.DataFrame(_numbers(table), table.index)


def future_rows(
    sample: Sample, x: Table | None, columns: Sequence[str], owner: str, count: int
) -> Floats | None:
    """Take from `x` the rows of the `count` days after a sample."""
    table = _chosen(x, columns, owner, f", with a row for each of the {count} days to come")
    if table is None:
        return None
    if not isinstance(sample.index, DATES) or pd.api.types.is_integer_dtype(table.index):
        _require_order(table)
        if len(table) != count:
            raise ValueError(
                f"Without dates on both, x must hold just the days to come: {count} rows, and it "
                f"has {len(table)}."
            )
        return _numbers(table)
    _require_like_dates(table.index, sample.index)
    end: Any = sample.index[-1]
    last, later = sample.place(-1), table[table.index > end].sort_index()
    _require_unique(later.index)
    if len(later) < count:
        raise ValueError(
            f"x has {len(later)} rows after {last}, where the series ends, but {count} steps are "
            "to be forecast. Give the regressors' future values, or ask for fewer steps."
        )
    _require_same_calendar(sample.index, later.index[:count])
    return _numbers(later.iloc[:count])


def require_independent(table: Floats, names: Sequence[str], equation: str) -> None:
    """Refuse a column that the ones before it explain: its coefficient could be anything."""
    sizes = np.sqrt((table**2).sum(axis=0))
    triangle = np.asarray(np.linalg.qr(table / np.where(sizes > 0, sizes, 1.0), mode="r"))
    for k in np.flatnonzero(np.abs(triangle.diagonal()) < 1e-7).tolist():
        if sizes[k] == 0:
            raise ValueError(f"The regressor {names[k]} is zero on every day. Leave it out.")
        weights = np.linalg.solve(triangle[:k, :k], triangle[:k, k])
        others = ", ".join(names[i] for i in range(k) if abs(weights[i]) > 1e-6)
        raise ValueError(
            f"In the {equation} equation, {names[k]} is collinear with {others}: the data cannot "
            "tell their effects apart. Leave one out."
        )


def _chosen(x: Table | None, columns: Sequence[str], owner: str, rows: str) -> pd.DataFrame | None:
    """Pick a model's columns; None if it has no regressors."""
    if not columns:
        if x is not None:
            warnings.warn(
                f"x is ignored, as {owner} has no regressors. Name its columns in the model, as "
                "in GARCH(mean_x=[...], variance_x=[...]).",
                stacklevel=4,
            )
        return None
    if not isinstance(x := as_pandas(x), pd.DataFrame | pd.Series):
        got = "" if x is None else f", not a {type(x).__name__}"
        raise ValueError(
            f"{owner} needs its regressors: pass x=, a DataFrame with the columns "
            f"{list(columns)}{rows}{got}."
        )
    table = x.to_frame() if isinstance(x, pd.Series) else x
    for name in columns:
        found = list(table.columns).count(name)
        if found != 1:
            fault = "more than one column" if found else "no column"
            raise ValueError(f"x has {fault} {name!r}. Its columns are {list(table.columns)}.")
    return table[list(columns)]


def _matched(table: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    """Match by label where both have labels of their own, and otherwise by position."""
    theirs, ours = table.index, sample.index
    if theirs.equals(ours):
        return table
    if _is_position(theirs, ours) or _is_position(ours, theirs):
        if len(theirs) != len(ours):
            raise ValueError(
                f"x has {len(theirs)} rows and the series {len(ours)}. Index both by date, or give "
                "them the same length, to match them by position."
            )
        _require_order(table)
        return table.set_axis(ours)
    _require_like_dates(theirs, ours)
    if _counts_rows(theirs) or _counts_rows(ours):
        _require_same_rows(theirs, ours)
    table = table[theirs.isin(ours)]
    _require_unique(table.index)
    missing = np.flatnonzero(~ours.isin(table.index))
    if len(missing):
        raise ValueError(
            f"x has no row for {len(missing)} of the series' {len(ours)} days, the first "
            f"{sample.place(int(missing[0]))}. Cut the series to the days that x covers, or fill "
            "x from its own past with x.reindex(y.index, method='ffill')."
        )
    return table.reindex(ours)


def _is_position(index: pd.Index, other: pd.Index) -> bool:
    """Tell whether an index only counts rows, beside one that holds something else."""
    return index.equals(pd.RangeIndex(len(index))) and not pd.api.types.is_integer_dtype(other)


def _counts_rows(index: pd.Index) -> bool:
    """Tell row numbers, which start near 0, from whole numbers that name a time, such as years."""
    return pd.api.types.is_integer_dtype(index) and len(index) > 0 and index.min() < len(index)


def _require_same_rows(theirs: pd.Index, ours: pd.Index) -> None:
    """Refuse row numbers that may have been counted afresh for one of the two.

    An array of returns is numbered from 0, and so is the table of its prices, which has one more
    row. The numbers are trusted only if matching the two from their last rows gives the same pairs.
    """
    if not theirs[-len(ours) :].equals(ours):
        raise ValueError(
            f"x has {len(theirs)} rows, numbered {_span(theirs)}, and the series {len(ours)}, "
            f"numbered {_span(ours)}. Row numbers do not show which rows belong together: returns "
            "have one row fewer than their prices. Index both by date. Or give x exactly one row "
            "for each observation: x.iloc[1:].reset_index(drop=True) beside an array of returns, "
            "or x.loc[y.index] if y has kept the row numbers of x's table."
        )


def _span(index: pd.Index) -> str:
    return f"{index[0]} to {index[-1]}" if len(index) else "nothing"


def _require_like_dates(theirs: pd.Index, ours: pd.Index) -> None:
    kinds = _kind(theirs), _kind(ours)
    if kinds[0] != kinds[1]:
        raise ValueError(
            f"x is indexed by {kinds[0]} and the series by {kinds[1]}, so their days cannot be "
            "matched. Convert one: see pandas.to_datetime, .tz_localize and .to_period."
        )


def _kind(index: pd.Index) -> str:
    if isinstance(index, pd.DatetimeIndex):
        return "dates" if index.tz is None else "dates with a time zone"
    if isinstance(index, pd.PeriodIndex):
        return f"periods of {index.freqstr}"
    return f"labels of the type {index.inferred_type}"


def _require_order(table: pd.DataFrame) -> None:
    if isinstance(table.index, DATES) and not table.index.is_monotonic_increasing:
        raise ValueError(
            "x is matched by position here, so its dates must run from oldest to newest: use "
            "x.sort_index()."
        )


def _require_same_calendar(past: Any, future: Any) -> None:
    """Refuse future dates that are not spaced as the series' are: each is taken for one step."""
    if fault := calendar_fault(past, future):
        raise ValueError(
            f"The row of x for {fault}. Give one row for each step after {label_text(past[-1])}, "
            "or take the rows as they are with x.reset_index(drop=True)."
        )


def calendar_fault(past: Any, future: Any) -> str | None:
    """Name the first future date that breaks the series' habits, and say how; None if none does."""
    if len(past) < HABIT:
        return None
    days, count = as_stamps(past.append(future)), len(future)
    gaps = days_between(days)
    usual, coming, new = gaps[:-count], gaps[-count:], days[-count:]
    faults = {
        "follows a far longer gap than any in the series": coming > 3 * usual.max(),
        "follows a shorter gap than any in the series": coming < 0.8 * usual.min(),
    }
    if usual.min() < 8:
        faults["is on a weekday that the series never has"] = ~np.isin(
            new.day_of_week, days[:-count].day_of_week
        )
    elif days[:-count].is_month_start.all() or days[:-count].is_month_end.all():
        is_like = new.is_month_start if days[0].is_month_start else new.is_month_end
        faults["is at another point of its month than the series' dates"] = ~is_like
    for words, is_odd in faults.items():
        if is_odd.any():
            return f"{label_text(future[int(is_odd.argmax())])} {words}"
    return None


def _require_unique(index: pd.Index) -> None:
    if index.has_duplicates:
        day = label_text(index[index.duplicated()][0])
        raise ValueError(f"x has more than one row for {day}. Keep one.")


def _numbers(table: pd.DataFrame) -> Floats:
    for name, column in table.items():
        if column.notna().any() and column.dropna().infer_objects().dtype.kind not in "fiub":
            raise ValueError(
                f"The column {name!r} of x holds {column.dtype}, not numbers. Convert it with "
                "pandas.to_numeric, or make dummies of it with pandas.get_dummies."
            )
    values = np.array(table.to_numpy(dtype=float, na_value=np.nan), order="C")
    for row, k in np.argwhere(~np.isfinite(values))[:1]:
        raise ValueError(
            f"The column {table.columns[k]!r} of x is {values[row, k]} at "
            f"{place_in(table.index, int(row))}. Fill it from its own past, or "
            "leave that day out of the series; a lag always leaves a NaN at the start."
        )
    return values
