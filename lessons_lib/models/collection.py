"""One model on many series, each fitted by itself."""

import textwrap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lessons_lib.core.notes import WIDTH, listed_codes
from lessons_lib.data.frames import as_columns, as_pandas, present
from lessons_lib.data.regressors import Table
from lessons_lib.data.years import scale_of
from lessons_lib.estimation.notes import unexpected_notes
from lessons_lib.models.fit import Fit
from lessons_lib.models.model import Model
from lessons_lib.report.annual import long_run_doubts
from lessons_lib.report.records import fit_record, model_record, plain_label, save_record
from lessons_lib.runtime.parallel import in_pieces

Outcome = TypeVar("Outcome")
SHOWN = 5  # failures, in a collection's own display


@dataclass(frozen=True, eq=False, repr=False)
class FitCollection(Mapping[Hashable, Fit]):
    """What `fit_each` returns: a mapping from each series' name to its `Fit`.

    Attributes
    ----------
    model : Model
    fits : dict
    failures : dict
        For each series that has no fit, the reason.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fits = fit_each(ll.GARCH(), ll.log_returns(ll.load_dataset("us_indices")))
    >>> fits
    <Fits of GARCH(1,1): 3 series>
    >>> fits.term_structure([1, 252]).round().loc["nasdaq"].tolist()
    [34.0, 28.0]
    """

    model: Model
    fits: dict[Hashable, Fit]
    failures: dict[Hashable, str]

    def __getitem__(self, name: Hashable) -> Fit:
        if name in self.failures:
            raise KeyError(f"{name!r} has no fit. {self.failures[name]}")
        return self.fits[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, with a row for each series."""
        thetas = np.array([fit.theta for fit in self.values()])
        return pd.DataFrame(thetas, list(self), [p.name for p in self.model.parameters])

    def summary(self) -> pd.DataFrame:
        """Give each series a row: its span, its volatility a year, its persistence, its notes.

        The volatility is that of the last observation. Without dates it is for one step.
        """

        def row(fit: Fit) -> dict[str, Any]:
            scale, long_run = scale_of(fit.sample), fit.long_run_at(fit.theta)
            notes = unexpected_notes(fit) + long_run_doubts(fit, scale)
            return {
                "observations": fit.nobs,
                "last": fit.sample.index[-1],
                "volatility": (fit.moments.variance[-1] * (scale.per_year or 1)) ** 0.5,
                "persistence": long_run.persistence if long_run else np.nan,
                "notes": listed_codes(notes) or "none",
            }

        return pd.DataFrame([row(fit) for fit in self.values()], list(self))

    def term_structure(
        self, horizons: Iterable[int], periods_a_year: float | None = None,
        seed: int = 0, *, x: Table | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Give each fit's `Fit.term_structure` in a row, as `tabulate` does."""
        steps = list(horizons) if isinstance(horizons, Iterable) else horizons
        return self.tabulate(lambda fit: fit.term_structure(steps, periods_a_year, seed, x=x))

    def tabulate(self, row_of: Callable[[Fit], pd.Series]) -> pd.DataFrame:
        """Make a table with a row for each fit, as in ``fits.tabulate(Fit.std_errors)``.

        A fit for which `row_of` fails has NaN, and its reason is in ``attrs["failures"]``. Any
        notes of the rows are in ``attrs["notes"]``.
        """
        rows, failures = _sorted_out({name: _attempt(row_of, fit) for name, fit in self.items()})
        table = pd.DataFrame([row.to_dict() for row in rows.values()], list(rows))
        table = table.reindex(list(self))
        notes = {name: row.attrs.get("notes") for name, row in rows.items()}
        table.attrs = {"failures": failures, "notes": {k: v for k, v in notes.items() if v}}
        return table

    def update(self, new_returns: pd.DataFrame, *, x: Table | None = None) -> "FitCollection":
        """Carry each fit on through its column, as `Fit.update` does.

        A fit that cannot be carried on moves to `failures`, so that it is not taken for a current
        one. Columns that have no fit are passed over.
        """
        columns, x = as_columns(new_returns), as_pandas(x)

        def carried_on(name: Hashable) -> Fit:
            if name not in columns:
                raise ValueError(f"The new returns have no column {name!r}.")
            return self[name].update(columns[name], x=x)

        fits, failures = _sorted_out({name: _attempt(carried_on, name) for name in self})
        return FitCollection(self.model, fits, self.failures | failures)

    def save(self, path: str | PathLike[str]) -> None:
        """Write all the fits into one file, as `Fit.save` does."""
        record = {
            "model": model_record(self.model),
            "fits": [[plain_label(name), fit_record(fit)] for name, fit in self.items()],
            "failures": [[plain_label(name), why] for name, why in self.failures.items()],
        }
        save_record("fits", record, path)

    def __repr__(self) -> str:
        failed = f", and {len(self.failures):,} that failed" * bool(self.failures)
        reasons = [textwrap.fill(f"{name}: {why}", WIDTH) for name, why in self.failures.items()]
        more = ["The others are in .failures."] * (len(reasons) > SHOWN)
        heading = f"<Fits of {self.model.name}: {len(self):,} series{failed}>"
        return "\n".join([heading, *reasons[:SHOWN], *more])


def fit_each(
    model: Model, returns: pd.DataFrame | Mapping[Any, Any], n_jobs: int = -1,
    *, x: Table | None = None, progress: bool = True,
) -> FitCollection:  # fmt: skip
    """Fit one model to each column of a table, on that column's own days.

    A series that cannot be fitted costs only itself: its reason goes into ``failures``.

    Parameters
    ----------
    model : Model
    returns : DataFrame, or a mapping from names to series
        NaN is a day on which a series has no return, as before its listing or on its holidays.
    n_jobs : int
        The number of threads, or -1 for all cores. Inside ``joblib.parallel_config(backend=...)``
        the work goes to that backend instead, such as "dask". The result is the same.
    x : DataFrame, optional
        The regressors, which all the series share.
    progress : bool
        Whether a run of more than a few seconds shows a bar.

    Returns
    -------
    FitCollection

    Raises
    ------
    ValueError
        If no series can be fitted.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> returns = ll.log_returns(ll.load_dataset("us_indices")).assign(peg=0.0)
    >>> fits = fit_each(ll.GARCH(), returns)
    >>> fits.params["beta1"].round(2).to_dict(), list(fits.failures)
    ({'sp500': 0.89, 'nasdaq': 0.91, 'djia': 0.88}, ['peg'])
    """
    if not isinstance(model, Model):
        raise ValueError(f"fit_each takes a model of one series, such as GARCH(), not {model!r}.")
    columns, x = as_columns(returns), as_pandas(x)
    tasks, label = [(model, y, x) for y in columns.values()], f"{model.name}: series"
    outcomes = in_pieces(_fit_one, tasks, n_jobs, label, progress, prefer="threads")
    return FitCollection(model, *_sorted_out(dict(zip(columns, outcomes, strict=True))))


def _fit_one(task: tuple[Model, Any, Table | None]) -> Fit | str:
    model, y, x = task
    y = pd.Series(y) if isinstance(y, list | np.ndarray) and np.ndim(y) == 1 else y
    return _attempt(lambda series: model.fit(present(series), x=x), y)


def _attempt(work: Callable[[Any], Outcome], item: Any) -> Outcome | str:
    """Give the result, or the reason why there is none."""
    try:
        return work(item)
    except (ValueError, ArithmeticError) as error:
        return str(error)


def _sorted_out(
    outcomes: Mapping[Hashable, Outcome | str],
) -> tuple[dict[Hashable, Outcome], dict[Hashable, str]]:
    """Part the results from the failures. If all fail, the fault is hardly that of each series."""
    results = {name: each for name, each in outcomes.items() if not isinstance(each, str)}
    failures = {name: each for name, each in outcomes.items() if isinstance(each, str)}
    if not results:
        name, why = next(iter(failures.items()))
        raise ValueError(f"Every series failed. The first, {name!r}: {why}")
    return results, failures
