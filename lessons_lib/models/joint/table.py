"""Turn a user's table of returns into checked numbers, and find series and weights in it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.dates import place_in
from lessons_lib.data.frames import as_pandas
from lessons_lib.data.options import check_count, is_between
from lessons_lib.data.returns import on_common_days
from lessons_lib.data.sample import as_sample
from lessons_lib.data.units import OWN_DAYS_KEY, UNIT_KEY
from lessons_lib.filters.correlations import correlation_of

Returns: TypeAlias = pd.DataFrame | Floats
Weights: TypeAlias = Mapping[Any, float] | pd.Series | Sequence[float] | Floats

MOST_SERIES = 100  # the work of a day grows with the cube of their number
SAME = 1e-7  # the share of its variance that a series must have for itself
ON_COMMON_DAYS = (
    "Join the prices first, with NaN where one is missing, and only then take returns: "
    "log_returns(prices)."
)


def as_returns(table: Returns) -> pd.DataFrame:
    """Check a table with a column for each series, and copy it onto the days that all have."""
    return split_at_last_common_day(table)[0]


def split_at_last_common_day(table: Returns) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Do as `as_returns` does, and also give the later rows, in which some series have none."""
    table = as_table(table)
    check_columns(table.columns)
    waiting, unit = table.iloc[:0], table.attrs.get(UNIT_KEY)
    if is_ragged(table):
        # The first common day's returns begin on different days.
        whole, table = table, on_common_days(table).iloc[1:]
        if table.empty:
            raise ValueError("The series have no days in common. Leave out those that are short.")
        waiting = after_last_common_day(whole)
    columns = []
    for name, column in table.items():
        try:
            columns.append(as_sample(column).y)
        except ValueError as error:
            raise ValueError(f"In the column {name!r}: {error}") from None
    checked = pd.DataFrame(np.column_stack(columns), table.index, table.columns)
    checked.attrs = {UNIT_KEY: unit}
    return checked, waiting


def as_table(table: Returns) -> pd.DataFrame:
    """Take an array or a polars frame for a DataFrame, and refuse anything else."""
    table = as_pandas(table)
    if isinstance(table, np.ndarray) and table.ndim == 2:
        return pd.DataFrame(table)
    if not isinstance(table, pd.DataFrame):
        raise ValueError(
            f"Expected a DataFrame with a column of returns for each series, not a "
            f"{type(table).__name__}. pandas.concat([first, second], axis=1) makes one."
        )
    return table


def is_ragged(table: pd.DataFrame) -> bool:
    """Tell whether a table from `log_returns` has days without a price. Refuse another's gaps.

    Only there is it known that the next return covers the gap, so that none is lost in a sum.
    """
    if not table.attrs.get(OWN_DAYS_KEY):
        _require_one_calendar(table)
        return False
    return bool(table.isna().any(axis=None))


def after_last_common_day(table: pd.DataFrame) -> pd.DataFrame:
    """Give the rows since the last one in which every series has a return."""
    return table.iloc[np.flatnonzero(table.notna().all(axis=1)).max(initial=-1) + 1 :].copy()


def check_columns(columns: pd.Index) -> None:
    """Refuse too few series, too many, and two of one name."""
    if len(columns) < 2:
        raise ValueError(
            f"A correlation needs two series or more, but there are only {list(columns)}. For one "
            "series, use a model such as GARCH()."
        )
    check_count("The number of series", len(columns), most=MOST_SERIES)
    names = pd.Index([str(name) for name in columns])
    if not names.is_unique:
        raise ValueError(
            f"Two columns are called {names[names.duplicated()][0]!r}. Rename one, or leave it out."
        )


def unexplained_shares(values: Floats) -> Floats:
    """Regress each column on all the others, and give the share of its variance that is left."""
    matrix = correlation_of(values - values.mean(axis=0))
    sizes, directions = np.linalg.eigh(matrix)
    return np.asarray(1 / (directions**2 / np.maximum(sizes, 1e-15)).sum(axis=1))


def require_distinct(returns: pd.DataFrame) -> None:
    """Refuse series of which one follows from the others: their covariance has no inverse."""
    days, count = returns.shape
    if days < 2 * count:
        raise ValueError(
            f"The correlations of {count} series need at least {2 * count} days, and the table has "
            f"{days}. Use more days, or fewer series. Each series must be a column."
        )
    copies = list(returns.columns[unexplained_shares(returns.to_numpy()) < SAME])
    if copies:
        raise ValueError(
            f"Among the columns {copies}, one is a copy, a multiple or a weighted sum of the "
            "others, as a cross rate is of two exchange rates. It has no risk of its own, so the "
            "covariance matrix is singular. Leave one out."
        )


def place_of(columns: pd.Index, name: Hashable) -> int:
    """Find a series by its name."""
    if name not in list(columns):
        raise ValueError(f"There is no series {name!r}. The columns are {list(columns)}.")
    return list(columns).index(name)


def read_weights(weights: Weights, columns: pd.Index) -> Floats:
    """Check a portfolio: weights by name, where a series left out has none, or one for each."""
    if isinstance(weights, Mapping | pd.Series):
        placed = [(place_of(columns, name), value) for name, value in weights.items()]
    elif isinstance(weights, list | tuple | np.ndarray) and np.shape(weights) == (len(columns),):
        placed = list(enumerate(weights))
    else:
        raise ValueError(
            f"Give the weights by name, as in {{{columns[0]!r}: 0.5, {columns[1]!r}: 0.5}}, or as "
            f"a list of {len(columns)} numbers in the order of the columns."
        )
    vector = np.zeros(len(columns))
    for i, value in placed:
        if not is_between(value):
            raise ValueError(f"The weight of {columns[i]!r} must be a number, not {value!r}.")
        vector[i] += value
    if not vector.any():
        raise ValueError("Every weight is zero, so the portfolio is empty. Give it a holding.")
    return vector


def _require_one_calendar(table: pd.DataFrame) -> None:
    missing = table.isna().to_numpy()
    uneven = missing.any(axis=1) & ~missing.all(axis=1)
    if not uneven.any():
        return
    day = int(uneven.argmax())
    absent, present = table.columns[missing[day].argmax()], table.columns[missing[day].argmin()]
    raise ValueError(
        f"The series have different calendars: on {uneven.sum():,} of the {len(table):,} days only "
        f"some have a return. At {place_in(table.index, day)}, {present!r} has "
        f"one and {absent!r} has none. {ON_COMMON_DAYS} Dropping or filling returns would pair "
        "moves over different spans."
    )
