"""Keep a fit of several series from day to day: its new rows, and its record for a file."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lessons_lib.data.continuing import in_time, require_no_gap
from lessons_lib.data.returns import on_common_days
from lessons_lib.data.units import OWN_DAYS_KEY
from lessons_lib.models.joint.result import JointResult
from lessons_lib.models.joint.table import (
    Returns,
    after_last_common_day,
    as_table,
    is_ragged,
    place_of,
)
from lessons_lib.report.records import Record, fit_record, index_record, model_record


def new_rows(fit: JointResult, new_returns: Returns) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the new returns on the days that all the series have, and the rows that must wait.

    The first table may repeat some of the fit's own days, for the margins to check.
    """
    given, columns = as_table(new_returns), fit.returns.columns
    table = given.iloc[:, [place_of(given.columns, name) for name in columns]]
    table.attrs = {OWN_DAYS_KEY: given.attrs.get(OWN_DAYS_KEY)}
    if isinstance(new_returns, np.ndarray) and fit.returns.index.dtype.kind in "iu":
        table.index += fit.returns.index[-1] + 1
    require_no_gap(fit.returns.index.append(fit.waiting.index), table.index)
    if not (is_ragged(table) or len(fit.waiting) or table.attrs[OWN_DAYS_KEY]):
        return table, fit.waiting

    ours, theirs = in_time(fit.returns.index, table.index)
    # The first sum over the repeated days need not begin on a common day.
    repeated, later = on_common_days(table[theirs <= ours[-1]]).iloc[1:], table[theirs > ours[-1]]
    if len(fit.waiting):
        waited = in_time(fit.waiting.index, table.index)[0]
        before, after = fit.waiting[waited < theirs.min()], fit.waiting[waited > theirs.max()]
        later = _stacked(before, later, after)
    return _stacked(repeated, on_common_days(later)), after_last_common_day(later)


def joint_record(fit: JointResult) -> Record:
    """Describe a fit of several series, with its data."""
    estimate, margins = fit.estimation, getattr(fit.model, "margins", None)
    waiting = fit.waiting.astype(object).where(fit.waiting.notna(), None)
    return {
        "model": model_record(fit.model),
        "has margins": margins is not None,
        "by column": isinstance(margins, Mapping),
        "columns": index_record(fit.returns.columns),
        "second step": fit.own.tolist(),
        "target": fit.dynamics.target.tolist(),
        "converged": bool(estimate.converged),
        "estimated": estimate.estimated,
        "margins": [fit_record(margin) for margin in fit.margins.values()],
        "waiting": {"index": index_record(waiting.index), "returns": waiting.to_numpy().tolist()},
    }


def _stacked(*tables: pd.DataFrame) -> pd.DataFrame:
    """Put tables below each other. An empty one could change the type of the dates."""
    return pd.concat([table for table in tables if len(table)] or tables[:1])
