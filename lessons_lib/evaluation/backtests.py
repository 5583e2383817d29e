"""Did a value at risk keep its promises? A breach is a return below minus the VaR.

Every test is defined when there is no breach.
"""

import math
from collections.abc import Mapping
from typing import overload

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_level
from lessons_lib.data.sample import side_by_side
from lessons_lib.evaluation.basel import YEAR, traffic_light
from lessons_lib.evaluation.entries import (
    SUM,
    Entry,
    as_table,
    last_failure,
    require_actual,
    require_contest,
    rows_at,
    warn_of_mistakes,
    with_actual,
)
from lessons_lib.evaluation.notes import count_notes, list_notes, with_kinds_of_notes
from lessons_lib.evaluation.risk import breaches, require_deeper, risk_columns
from lessons_lib.stats.result import HypothesisTest

FEWEST_BREACHES = 5  # from which a mean, a spread and a skewness say anything
FEW_EXPECTED = 10  # breaches
TESTS = ("kupiec", "independence", "joint", "shortfall")


def kupiec(returns: SeriesLike, var: SeriesLike, level: float = 0.01) -> HypothesisTest:
    r"""Test whether the share of breaches is `level`. Too few are rejected as well as too many.

    .. math:: LR = 2 \Big(x \ln \frac{x}{Tp} + (T - x) \ln \frac{T - x}{T (1 - p)}\Big)
              \sim \chi^2(1)

    With fewer than ten breaches to be expected, that distribution is too rough: in 250 days it
    rejects a true 1% VaR 9.5% of the time. The p-value is then that of the exact binomial test.

    Parameters
    ----------
    returns, var : Series, array or list
        Each day's return, and the VaR that was forecast for that day, positive for a loss.
    level : float

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> kupiec([0.0] * 500, [2.0] * 500)
    Kupiec: statistic 10.05, p = 0.012 (null: 1% of days are breaches)
    """
    check_level(level)
    hits = breaches(returns, var)
    counts = np.array([hits.sum(), len(hits) - hits.sum()])
    statistic = _likelihood_ratio(counts, len(hits) * np.array([level, 1 - level]))
    null = f"{100 * level:g}% of days are breaches"
    if len(hits) * level < FEW_EXPECTED:
        exact = scipy.stats.binomtest(int(hits.sum()), len(hits), level)
        return HypothesisTest("Kupiec", null, statistic, float(exact.pvalue))
    return _chi_square("Kupiec", null, statistic, 1)


def christoffersen(
    returns: SeriesLike, var: SeriesLike, level: float | None = None
) -> HypothesisTest:
    r"""Test whether a breach is as likely after a breach as after any other day.

    With :math:`n_{ij}` for the days in state :math:`j` after one in state :math:`i`, and
    :math:`\hat n_{ij}` for what independence would lead one to expect,

    .. math:: LR = 2 \sum_{ij} n_{ij} \ln (n_{ij} / \hat n_{ij}) \sim \chi^2(1)

    Parameters
    ----------
    returns, var
        As for `kupiec`.
    level : float, optional
        If given, add Kupiec's statistic, for the joint test of *conditional coverage*.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> christoffersen([0.0] * 97 + [-3.0] * 3, [2.0] * 100).pvalue < 0.001
    True
    """
    hits = breaches(returns, var)
    counts = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).reshape(2, 2)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
    statistic = _likelihood_ratio(counts.astype(float), expected)
    if level is None:
        return _chi_square("Christoffersen", "breaches are independent", statistic, 1)
    statistic += kupiec(returns, var, level).statistic
    return _chi_square(
        "Conditional coverage", "breaches are independent, at the right rate", statistic, 2
    )


def shortfall_test(returns: SeriesLike, var: SeriesLike, es: SeriesLike) -> HypothesisTest:
    r"""Test whether the losses on the days of a breach are larger than the expected shortfall.

    If it is right, the ratios :math:`-y_t / \mathrm{ES}_t` on those :math:`n` days have mean 1.
    They are very skewed, so their t ratio :math:`t` gets Hall's correction for the skewness
    :math:`g`. With :math:`a = g / (3 \sqrt n)`, it is one-sided and standard normal:

    .. math:: t + a t^2 + a^2 t^3 / 3 + a / 2

    Fewer than five breaches are no evidence, and give a statistic of 0 and a p-value of 1. A day
    whose ES is no loss has no such ratio, and is left out.

    Parameters
    ----------
    returns, var, es : Series, array or list
        As for `kupiec`, with the expected shortfall that was forecast for each day.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> shortfall_test([-3.0, -4.0, -3.5, -5.0, -3.2], [2.0] * 5, [2.5] * 5).pvalue < 0.01
    True
    """
    y, limit, shortfall = side_by_side(returns=returns, var=var, es=es)
    require_deeper(shortfall, limit)
    counted = (breaches(y, limit) > 0) & (shortfall > 0)
    excess = -y[counted] / shortfall[counted] - 1
    name, null, n = "Shortfall", "losses beyond the VaR average the ES or less", len(excess)
    if n < FEWEST_BREACHES:
        return HypothesisTest(name, null, 0.0, 1.0)
    spread = max(float(excess.std()), 1e-12)
    t = math.sqrt(n) * float(excess.mean()) / spread
    a = float(np.mean((excess - excess.mean()) ** 3)) / spread**3 / (3 * math.sqrt(n))
    statistic = t + a * t**2 + a**2 * t**3 / 3 + a / 2
    return HypothesisTest(name, null, statistic, float(scipy.special.ndtr(-statistic)))


@overload
def backtest(forecasts: pd.DataFrame, level: float = ...) -> pd.Series: ...
@overload
def backtest(forecasts: Mapping[str, Entry], level: float = ...) -> pd.DataFrame: ...
def backtest(
    forecasts: pd.DataFrame | Mapping[str, Entry], level: float = 0.01
) -> pd.Series | pd.DataFrame:
    """Run every test on the result of ``walk_forward(..., risk=level)``, or of a whole `contest`.

    Sums over a ``risk_horizon`` of H days overlap, so their breaches come in runs even if the VaR
    is right. Each test is then made on every H-th day, from each of the H first days, and its
    p-value is H times the least of those (Bonferroni's bound). That far out Kupiec's chi-square
    is no guide, so his test takes the binomial's own tails.

    Parameters
    ----------
    forecasts : DataFrame or dict
        One table, or several by name. One of your own needs the columns ``VaR 0.01`` and
        ``actual``, which in a dict it can borrow from the others. Without ``ES 0.01`` the p-value
        of the shortfall is NaN.
    level : float

    Returns
    -------
    Series, for one table
        The number of ``days`` with a forecast, the ``expected`` and the actual ``breaches``, the
        ``mean VaR``, and the p-values ``kupiec``, ``independence``, ``joint`` and ``shortfall``.
        Then the days ``left out`` for want of a VaR, and those with ``failures`` and with
        ``notes``, whose texts are in ``attrs["notes"]``. Read them: an absurd VaR can pass.
    DataFrame, for a dict
        The same in a row for each model, with the p-values named ``p (kupiec)`` and so on. A
        one-day VaR also gets the ``traffic light`` of its last 250 days, if it has so many.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> table = ll.walk_forward(ll.EWMA(), y, risk=0.01)
    >>> backtest(table)[:3].tolist()
    [974.0, 9.74, 20.0]
    >>> backtest({"EWMA": table})[["breaches", "p (kupiec)", "traffic light"]].round(3)
          breaches  p (kupiec) traffic light
    EWMA        20       0.003         green
    """
    check_level(level)
    if isinstance(forecasts, Mapping):
        return _contest_table(forecasts, level)
    column = risk_columns(level)[0]
    table = as_table("The table", forecasts, [column])
    horizon = _risk_horizon(table, column)
    rows = table[table["horizon"] == horizon] if "horizon" in table else table
    rows = rows.assign(actual=rows[SUM]) if SUM in rows else rows
    result = pd.Series(_all_tests(rows, level, horizon))
    warn_of_mistakes("The table", rows, column)
    result.attrs["notes"] = list_notes(rows)
    return result


def _contest_table(forecasts: Mapping[str, Entry], tail: float) -> pd.DataFrame:
    require_contest(forecasts)
    column = risk_columns(tail)[0]
    tables = {name: as_table(name, entry, [column]) for name, entry in forecasts.items()}
    stated = {name: _risk_horizon(t, column) for name, t in tables.items() if "horizon" in t}
    if len(set(stated.values())) > 1:
        raise ValueError(f"These VaRs are over different horizons, {stated}. Test each kind apart.")
    horizon = max(stated.values(), default=1)
    own = {name: rows_at(name, table, [column], horizon) for name, table in tables.items()}
    results: dict[str, dict[str, float | str | None]] = {}
    for name, table in own.items():
        # Each is tested on its own returns, if it has any: the rows may be different markets.
        lenders = {} if "actual" in table else own
        rows = with_actual({**lenders, name: table})[name]
        warn_of_mistakes(name, rows, column)
        try:
            results[name] = {**_all_tests(rows, tail, horizon)}
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        if horizon == 1:
            y, var, _ = _scored_days(rows, tail)
            zone = traffic_light(y, var, tail).zone if len(y) >= YEAR else None
            results[name]["traffic light"] = zone
    result = pd.DataFrame.from_dict(results, orient="index")
    counts = ["left out", "failures", "notes"]
    result = result[[*result.columns.drop(counts), *counts]]
    result = result.rename(columns={test: f"p ({test})" for test in TESTS})
    return with_kinds_of_notes(result, own)


def _risk_horizon(table: pd.DataFrame, column: str) -> int:
    """Find the one horizon at which a table has a VaR."""
    known = table.dropna(subset=column)
    if known.empty:
        raise ValueError(f"No day has a VaR. {last_failure(table)}".strip())
    horizons = known["horizon"].unique().tolist() if "horizon" in known else [1]
    if len(horizons) > 1:
        raise ValueError(f"The table has a VaR at the horizons {horizons}. Pass the rows of one.")
    return int(horizons[0])


def _scored_days(rows: pd.DataFrame, tail: float) -> tuple[Floats, Floats, Floats]:
    """Pick the return, the VaR and the ES (NaN if there is none) of each day that has them."""
    require_actual(rows)
    columns = ["actual", *risk_columns(tail)]
    known = rows.dropna(subset=[column for column in columns if column in rows])
    y, var, es = known.reindex(columns=columns).to_numpy(dtype=float).T
    if (var <= 0).any() and "mean" in known:
        # A large mean, as of inflation: count losses from it. No breach changes.
        mean = (known["mean"] * (known["horizon"] if SUM in known else 1)).to_numpy()
        return y - mean, var + mean, es + mean
    return y, var, es


def _all_tests(rows: pd.DataFrame, tail: float, horizon: int) -> dict[str, float]:
    y, var, es = _scored_days(rows, tail)
    hits = breaches(y, var)
    if len(y) < horizon:
        raise ValueError(f"{len(y)} days cannot test a VaR over {horizon}. Start earlier.")
    apart = [slice(first, None, horizon) for first in range(horizon)]
    pvalues = np.array([_pvalues(y[days], var[days], es[days], tail) for days in apart])
    if horizon > 1:
        pvalues[:, 0] = [_binomial_pvalue(hits[days], tail) for days in apart]
    scored = rows.filter(["actual", *risk_columns(tail)]).dropna()
    return {
        "days": len(y),
        "expected": tail * len(y),
        "breaches": hits.sum(),
        "mean VaR": scored[risk_columns(tail)[0]].mean(),
        **dict(zip(TESTS, np.minimum(horizon * pvalues.min(axis=0), 1), strict=True)),
        **count_notes(rows, len(y)),
    }


def _pvalues(y: Floats, var: Floats, es: Floats, tail: float) -> list[float]:
    return [
        kupiec(y, var, tail).pvalue,
        christoffersen(y, var).pvalue,
        christoffersen(y, var, tail).pvalue,
        math.nan if np.isnan(es).all() else shortfall_test(y, var, es).pvalue,
    ]


def _binomial_pvalue(hits: NDArray[np.int64], tail: float) -> float:
    """Double the probability of so many breaches or a more extreme number."""
    count, days = int(hits.sum()), len(hits)
    fewer, more = (
        scipy.special.bdtr(count, days, tail),
        scipy.special.bdtrc(count - 1, days, tail),
    )
    return 2 * float(min(fewer, more))


def _likelihood_ratio(counts: Floats, expected: Floats) -> float:
    gains = scipy.special.xlogy(counts, counts) - scipy.special.xlogy(counts, expected)
    return max(2 * float(gains.sum()), 0.0)


def _chi_square(name: str, null: str, statistic: float, degrees: int) -> HypothesisTest:
    return HypothesisTest(name, null, statistic, float(scipy.special.chdtrc(degrees, statistic)))
