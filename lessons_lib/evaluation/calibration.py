"""The Mincer-Zarnowitz regression: whether a variance forecast is right at every size."""

from collections.abc import Mapping
from typing import overload

import numpy as np
import pandas as pd
import scipy

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_count
from lessons_lib.evaluation.entries import Entry, common_rows, require_contest, rows_at
from lessons_lib.evaluation.losses import checked_variances, sum_of_autocovariances
from lessons_lib.evaluation.notes import count_notes, list_notes, with_kinds_of_notes
from lessons_lib.evaluation.scoring import proxy_and_forecast

DAYS_A_LAG = 10  # the fewest days for each autocovariance in the errors
DRAWS = 999
LONG = 20_000  # days, from which the chi-squared distribution is as good as the bootstrap


@overload
def mincer_zarnowitz(
    table: Entry,
    proxy: pd.Series | None = ...,
    *,
    horizon: int = ...,
    weighted: bool = ...,
    lags: int | None = ...,
) -> pd.Series: ...
@overload
def mincer_zarnowitz(
    table: Mapping[str, Entry],
    proxy: pd.Series | None = ...,
    *,
    horizon: int = ...,
    weighted: bool = ...,
    lags: int | None = ...,
) -> pd.DataFrame: ...
def mincer_zarnowitz(
    table: Entry | Mapping[str, Entry],
    proxy: pd.Series | None = None,
    *,
    horizon: int = 1,
    weighted: bool = True,
    lags: int | None = None,
) -> pd.Series | pd.DataFrame:
    r"""Regress the proxy on the forecast, and test for an intercept of 0 and a slope of 1.

    In :math:`s_t = a + b h_t + u_t` the noise grows with :math:`h_t`, so a few wild days decide
    the plain regression, and its test rejects a true forecast far too often. So each day is
    divided by its forecast, as Patton and Sheppard propose:

    .. math:: s_t / h_t = a / h_t + b + u_t / h_t

    The errors are White's, with any autocovariances weighted as in `diebold_mariano`. Squared
    returns are so skewed that a Wald test on them would reject too often, so this is a score test.
    With :math:`g_t` for the day's two regressors times its error under the null,

    .. math:: \Big(\sum_t g_t\Big)^\top \Big(\sum_t g_t g_t^\top\Big)^{-1} \Big(\sum_t g_t\Big)

    is :math:`\chi^2(2)` in very large samples. Below 20,000 days its p-value comes from a seeded
    bootstrap of 999 samples, and is at least 0.001.

    Parameters
    ----------
    table : DataFrame, Series or dict
        A table of `walk_forward`, a Series of variances by target, or a whole contest.
    proxy, horizon
        As for `daily_losses`.
    weighted : bool
        False gives the plain regression.
    lags : int, optional
        By default ``horizon - 1``, beyond which a right forecast's errors are uncorrelated.

    Returns
    -------
    Series, or for a contest a DataFrame with a row for each model
        ``intercept`` and ``slope``, each with its ``error``; the joint test's ``statistic`` and
        ``pvalue``; ``R²``, the squared correlation of proxy and forecast; and the counts and
        ``attrs["notes"]`` of `league_table`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> bool(mincer_zarnowitz(ll.walk_forward(ll.EWMA(), y))["slope"] < 1)
    True
    """
    tables = table if isinstance(table, Mapping) else {"The table": table}
    require_contest(tables)
    own = {name: rows_at(name, entry, ["variance"], horizon) for name, entry in tables.items()}
    lags = horizon - 1 if lags is None else lags
    check_count("lags", lags, least=0)
    results = {}
    for name, rows in common_rows(own, ["variance"]).items():
        try:
            s, h = checked_variances(*proxy_and_forecast(rows, proxy))
            numbers = _regress(s, h, weighted, horizon, lags)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        results[name] = {**numbers, "days": len(s), **count_notes(own[name], len(s))}
    if not isinstance(table, Mapping):
        single = pd.Series(results["The table"])
        single.attrs["notes"] = list_notes(own["The table"])
        return single
    result = pd.DataFrame.from_dict(results, orient="index")
    return with_kinds_of_notes(result, own)


def _regress(s: Floats, h: Floats, weighted: bool, horizon: int, lags: int) -> dict[str, float]:
    if len(s) < DAYS_A_LAG * (lags + 1):
        raise ValueError(f"{len(s)} days are too few: this test needs {DAYS_A_LAG * (lags + 1)}.")
    unit = h.mean()  # so that the two columns are of one size
    s, h = s / unit, h / unit
    if min(h.std(), s.std(), (s - h).std()) < 1e-7:
        raise ValueError(
            "The forecast or the proxy is constant, or they are the same, so there is no slope to "
            "test. Leave this model out, or check the proxy."
        )
    weights = 1 / h if weighted else np.ones(len(h))
    x, misses = np.column_stack([weights, weights * h]), weights * (s - h)
    inverse = np.linalg.inv(x.T @ x)
    gap = inverse @ x.T @ misses  # from an intercept of 0 and a slope of 1
    scores = x * (misses - x @ gap)[:, None]
    covariance = inverse @ sum_of_autocovariances(scores, horizon, lags) @ inverse
    errors = np.sqrt(np.diag(covariance))
    statistic, pvalue = _score_test((x * (weights * h)[:, None]).T, s / h - 1, lags)
    return {
        "intercept": unit * gap[0],
        "intercept error": unit * errors[0],
        "slope": 1 + gap[1],
        "slope error": errors[1],
        "statistic": statistic,
        "pvalue": pvalue,
        "R²": np.corrcoef(s, h)[0, 1] ** 2,
    }


def _score_test(x: Floats, u: Floats, lags: int) -> tuple[float, float]:
    """Test whether the relative errors `u` are unrelated to both rows of `x`.

    One bootstrap draws whole days, and the other only their errors. Each rejects a little too often
    in some cases, so the larger of their p-values counts.
    """
    days, scores = len(u), x * u
    statistic = float(_score_statistic(scores, lags))
    if days >= LONG:
        return statistic, float(scipy.special.chdtrc(2, statistic))
    rng, block = np.random.default_rng(0), 3 * (lags + 1) if lags else 1
    scores, u, beyond = scores - scores.mean(axis=1, keepdims=True), u - u.mean(), np.zeros(2)
    for count in np.diff([*range(0, DRAWS, 50), DRAWS]):  # a few at a time, to spare memory
        starts = rng.integers(days, size=(count, days // block + 1, 1))
        drawn = (starts + np.arange(block)).reshape(count, -1)[:, :days] % days
        samples = scores[:, drawn], x[:, np.newaxis] * u[drawn]
        beyond += [np.sum(~(_score_statistic(each, lags) < statistic)) for each in samples]
    return statistic, float((1 + beyond.max()) / (1 + DRAWS))


def _score_statistic(scores: Floats, lags: int) -> Floats:
    """Compute it for two rows of scores, or for two tables with a sample in each row."""
    a, b = scores.sum(axis=-1)
    if lags:  # the squares of moving sums give Newey and West's variance
        width = 2 * lags + 1
        sums = np.pad(scores, [(0, 0)] * (scores.ndim - 1) + [(width, width - 1)]).cumsum(axis=-1)
        scores = (sums[..., width:] - sums[..., :-width]) / width**0.5
    aa, ab, bb = (np.einsum("...t,...t", scores[i], scores[j]) for i, j in ((0, 0), (0, 1), (1, 1)))
    with np.errstate(all="ignore"):  # a short sample may draw one day over and over
        return np.asarray((a**2 * bb - 2 * a * b * ab + b**2 * aa) / (aa * bb - ab**2))
