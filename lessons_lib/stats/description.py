"""Descriptive statistics: the first table of a thesis."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.dates import dates_of
from lessons_lib.data.frames import as_pandas, as_series
from lessons_lib.data.options import check_count
from lessons_lib.data.printing.layout import PVALUE, Row
from lessons_lib.data.printing.table import PaperTable, paper_table
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.stats.residual_tests import arch_lm, jarque_bera, ljung_box
from lessons_lib.stats.unit_roots import adf

LEGEND = (
    "The t ratio assumes uncorrelated returns. "
    "The kurtosis of a normal distribution is 3. P-values are in square brackets. The nulls are "
    "normality (Jarque-Bera), no autocorrelation (Ljung-Box, in a form that is robust to "
    "volatility clustering), no ARCH effects (Ljung-Box on squares, and ARCH-LM) and a unit root "
    "(ADF)."
)
LIKE_PRICES = "The series looks like prices. To describe its returns, pass log_returns(prices)."


def describe(
    returns: SeriesLike | pd.DataFrame | Mapping[Any, SeriesLike], *, lags: int = 10
) -> PaperTable:
    r"""Describe one series of returns or several, each in a column.

    With :math:`m_k` for the mean of :math:`(y_t - \bar y)^k`, the skewness is
    :math:`m_3 / m_2^{3/2}` and the kurtosis :math:`m_4 / m_2^2`. The standard deviation divides
    by :math:`T - 1`, and the t ratio of the mean is :math:`\sqrt T\, \bar y / s`. That holds under
    volatility clustering, but not if the returns are autocorrelated. The two tests on squares use
    :math:`y_t - \bar y`. The test of the returns themselves is the robust form of `ljung_box`.

    Parameters
    ----------
    returns : Series, DataFrame, or a mapping from names to series
        Each series keeps its own dates. Missing values are left out, and a note counts those
        that lie between its first value and its last.
    lags : int
        For the Ljung-Box and ARCH-LM tests. ADF chooses its own.

    Returns
    -------
    PaperTable
        A DataFrame. Each test has a row, and below it one such as ``"ADF p-value"``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> table = describe({"DEM/GBP": ll.load_dataset("dem_gbp")["return_pct"]})
    >>> table.loc["observations", "DEM/GBP"], round(table.loc["kurtosis", "DEM/GBP"], 2)
    (1974, 6.63)
    """
    check_count("lags", lags)
    columns, notes, rows = {}, {}, {}
    for name, series in _by_name(as_pandas(returns)).items():
        try:
            sample, notes[name] = _without_gaps(as_series(series))
            cells = _statistics(sample, lags)
        except ValueError as error:
            raise ValueError(f"Cannot describe {name!r}. {error}") from None
        columns[name] = [value for value, _ in cells.values()]
        rows = {label: row for label, (_, row) in cells.items()}
    numbers = pd.DataFrame(columns, index=list(rows), dtype=object).dropna(how="all")
    return paper_table(numbers, rows, LEGEND, notes)


def _by_name(returns: Any) -> dict[Hashable, SeriesLike]:
    if not isinstance(returns, Mapping | pd.DataFrame):
        name = getattr(returns, "name", None)
        return {"returns" if name is None else name: returns}
    pairs = [(" ".join(map(str, k)) if isinstance(k, tuple) else k, v) for k, v in returns.items()]
    if not pairs:
        raise ValueError("There is no series to describe. Give some, as in {'S&P 500': y}.")
    if len(dict(pairs)) < len(pairs):
        raise ValueError("Two of the series have the same name. Rename one.")
    return dict(pairs)


def _without_gaps(series: SeriesLike) -> tuple[Sample, list[str]]:
    notes = []
    if isinstance(series, list | np.ndarray) and np.ndim(series) == 1:
        series = pd.Series(series)
    if isinstance(series, pd.Series) and series.hasnans:
        gaps = int((np.trim_zeros(series.notna().to_numpy(dtype=int)) == 0).sum())
        if gaps:
            notes.append(f"Missing values inside the series are left out ({gaps:,} of them).")
        series = series.dropna()
    sample = as_sample(series)
    sample.require_variation()
    return sample, [*notes, LIKE_PRICES] if sample.looks_like_prices() else notes


def _statistics(sample: Sample, lags: int) -> dict[str, tuple[object, Row]]:
    y, dates = sample.y, dates_of(sample.index)
    e, deviation = y - y.mean(), float(y.std(ddof=1))
    z = e / e.std()
    count, size, shape = Row("rounded", 0), Row("measurement", 3, 1), Row("rounded", 3, 1)
    cells: dict[str, tuple[object, Row]] = {
        "observations": (len(y), count),
        "first": (None if dates is None else dates[0], count),
        "last": (None if dates is None else dates[-1], count),
        "mean": (float(y.mean()), Row("measurement", 4, 1)),
        "t ratio of the mean": (float(y.mean() / deviation * len(y) ** 0.5), Row("rounded", 2, 1)),
        "s.d.": (deviation, Row("measurement", 4, 1)),
        "skewness": (float(np.mean(z**3)), shape),
        "kurtosis": (float(np.mean(z**4)), shape),
        "minimum": (float(y.min()), size),
        "maximum": (float(y.max()), size),
    }
    tests = {
        "Jarque-Bera": jarque_bera(z),
        f"Ljung-Box({lags})": ljung_box(z, lags, robust=True),
        f"Ljung-Box({lags}), squares": ljung_box(z**2, lags),
        f"ARCH-LM({lags})": arch_lm(z, lags),
        "ADF": adf(z),
    }
    for label, test in tests.items():
        cells[label] = (test.statistic, Row("rounded", 2, 2))
        cells[label + PVALUE] = (test.pvalue, Row("pvalue", block=2))
    return cells
