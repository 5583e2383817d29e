"""Bring forecasts into one form, whether `walk_forward` made them or something else did."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from lessons_lib.data.dates import dates_of, place_in
from lessons_lib.data.frames import as_pandas
from lessons_lib.data.options import check_count
from lessons_lib.evaluation.notes import suspected_mistakes

Entry: TypeAlias = pd.DataFrame | pd.Series
Rows: TypeAlias = dict[str, pd.DataFrame]
SUM = "actual sum"  # what a VaR over several steps is judged by
ROUNDING = 1e-6  # of the largest return: a table that was saved as text has lost some digits


def require_contest(forecasts: object) -> None:
    """Refuse anything but some forecasts by name."""
    if not isinstance(forecasts, Mapping) or not forecasts:
        raise ValueError(
            "Pass a dict of walk_forward's tables by name, as contest returns it. A Series of "
            "variances, or a table of your own, can stand among them."
        )


def as_table(name: str, entry: object, columns: Sequence[str]) -> pd.DataFrame:
    """Check that an entry has the columns. A Series holds variances, unless it is named a VaR."""
    if isinstance(entry := as_pandas(entry), pd.Series):
        entry = entry.to_frame(entry.name if str(entry.name).startswith("VaR ") else "variance")
    if not isinstance(entry, pd.DataFrame):
        raise ValueError(
            f"{name} is of type {type(entry).__name__}, which does not say what days it forecasts. "
            "Pass a table of walk_forward, or pd.Series(variances, index=those_days)."
        )
    for column in columns:
        if column not in entry:
            raise ValueError(
                f"{name} has no column {column!r}, only {list(entry.columns)}. {_way_to(column)}"
            )
        if not pd.api.types.is_numeric_dtype(entry[column].infer_objects()):
            raise ValueError(f"{name} has text in {column!r}. Convert it with pandas.to_numeric.")
    return entry


def rows_at(name: str, entry: object, columns: Sequence[str], horizon: int) -> pd.DataFrame:
    """Index an entry's forecasts at one horizon by their target, the oldest first."""
    check_count("horizon", horizon)
    table = as_table(name, entry, columns)
    if "origin" in table and "target" not in table and table.index.name != "target":
        raise ValueError(f"{name} has origins but no column 'target', the day that is forecast.")
    rows = table[table["horizon"] == horizon] if "horizon" in table else table
    if rows[list(columns)].dropna().empty:
        known = table.dropna(subset=list(columns))
        others = known["horizon"].unique().tolist() if "horizon" in table else []
        cure = f"Pass horizon={others[0]}." if others else last_failure(table)
        raise ValueError(f"{name} has no {columns[0]} at horizon {horizon}. {cure}".strip())
    rows = rows.set_index("target") if "target" in rows else rows
    if not rows.index.is_unique:
        raise ValueError(f"A date occurs twice among the targets of {name}. Mend its index.")
    if SUM in rows and "variance" not in columns:
        rows = rows.assign(actual=rows[SUM])
    dates = dates_of(rows.index)
    return rows if dates is None else rows.iloc[dates.argsort()]


def common_rows(rows: Rows, columns: Sequence[str]) -> Rows:
    """Keep the targets for which all have a forecast, and lend the returns to any without them."""
    known = {name: table.dropna(subset=list(columns)) for name, table in rows.items()}
    days = next(iter(known.values())).index
    for table in known.values():
        days = days[days.isin(table.index)]
    if days.empty:
        spans = "; ".join(f"{name}: {_span(table.index)}" for name, table in known.items())
        raise ValueError(
            f"The forecasts have no common target ({spans}). Index each by the day that it is "
            "about, with labels of one kind and one time zone."
        )
    shared = {name: table.loc[days] for name, table in known.items()}
    shared = with_actual(shared)
    for name, table in shared.items():
        warn_of_mistakes(name, table, columns[0])
    return shared


def with_actual(rows: Rows) -> Rows:
    """Take missing returns from the first table that has them, and refuse any that differ."""
    owners = [name for name, table in rows.items() if "actual" in table]
    if not owners:
        return rows
    actual = rows[owners[0]]["actual"]
    for name in owners[1:]:
        gaps = (rows[name]["actual"].reindex(actual.index) - actual).abs()
        if gaps.max() > ROUNDING * actual.abs().max():
            place = place_in(gaps.index, int(np.nanargmax(gaps)))
            raise ValueError(
                f"{owners[0]} and {name} have different actual returns, as at {place}. They "
                "forecast different series, or one in different units, or the dates have slipped."
            )
    filled = {
        name: table if name in owners else table.assign(actual=actual.reindex(table.index))
        for name, table in rows.items()
    }
    for name, table in filled.items():
        if table["actual"].isna().all():
            raise ValueError(
                f"{name} has no column 'actual', and no target in common with {owners[0]}: "
                f"{_span(table.index)} against {_span(actual.index)}."
            )
    return filled


def warn_of_mistakes(name: str, rows: pd.DataFrame, column: str) -> None:
    """Warn of forecasts from elsewhere that look wrong. Those of `walk_forward` have notes."""
    if "actual" in rows and "fitted_on" not in rows:
        for doubt in suspected_mistakes(rows, column):
            warnings.warn(f"{name}: {doubt}", stacklevel=2)


def require_actual(rows: pd.DataFrame) -> None:
    """Refuse forecasts with nothing to be judged by."""
    if "actual" not in rows:
        raise ValueError(
            "No table has the column 'actual', the return of each target. Add it to one of them, "
            "or put a table of walk_forward beside them."
        )


def last_failure(table: pd.DataFrame) -> str:
    """Say why the last forecast is missing, if the table knows."""
    return " ".join(table.get("failure", pd.Series(dtype=str)).dropna().tail(1))


def _way_to(column: str) -> str:
    if column == "variance":
        return "Give that name to the forecasts of the variance, or pass them as a Series."
    return (
        f"Pass the table of walk_forward(..., risk={column.split()[-1]}), or give level= the risk "
        f"that the table was made with. For a Series of your own, use .to_frame({column!r})."
    )


def _span(index: pd.Index) -> str:
    return f"{index[0]} to {index[-1]}, of type {index.dtype}"
