"""Tests of residuals: are they correlated, do they cluster, are they normal, does sign matter."""

import numpy as np
import pandas as pd
import scipy

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_choice, check_count
from lessons_lib.data.sample import as_sample
from lessons_lib.stats.autoregression import regress_on_lags, regression_sample
from lessons_lib.stats.correlation import centre, lagged_products
from lessons_lib.stats.result import HypothesisTest


def ljung_box(
    x: SeriesLike, lags: int = 10, fitted: int = 0, *, robust: bool = False
) -> HypothesisTest:
    r"""Test whether the first few autocorrelations are all zero.

    .. math:: Q = T (T + 2) \sum_{k=1}^m \frac{\hat\rho_k^2}{T - k} \sim \chi^2(m - f)

    This is the textbook's test, whose null is that the observations are independent: use it on
    standardised residuals, and on squares. Returns can be uncorrelated and still not independent,
    because their volatility clusters (lesson 02). For them, the robust form divides each squared
    autocorrelation by its own variance. With :math:`e_t = x_t - \bar x`,

    .. math:: Q = \sum_{k=1}^m \frac{(\sum_t e_t e_{t-k})^2}{\sum_t e_t^2 e_{t-k}^2}

    Parameters
    ----------
    x : Series, array or list
    lags : int
        The number :math:`m` of autocorrelations.
    fitted : int
        The number :math:`f` of AR and MA coefficients estimated to get these residuals.
    robust : bool
        Whether to allow for a variance that changes.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> ljung_box([1, -1] * 50, lags=1)
    Ljung-Box(1): statistic 100.98, p < 0.001 (null: independent observations)
    >>> ljung_box([1, -1] * 50, lags=1, robust=True)
    Robust Ljung-Box(1): statistic 99.00, p < 0.001 (null: no autocorrelation)
    """
    centred = centre(x, lags)
    check_count("fitted", fitted, least=0)
    if fitted >= lags:
        raise ValueError(
            f"fitted={fitted} leaves no degrees of freedom: use more than {lags} lags."
        )
    n = len(centred)
    rho = lagged_products(centred, lags)
    if robust:
        name, null = f"Robust Ljung-Box({lags})", "no autocorrelation"
        variances = np.maximum(lagged_products(centred**2, lags), np.finfo(float).tiny)
    else:
        name, null = f"Ljung-Box({lags})", "independent observations"
        variances = (n - np.arange(1, lags + 1)) / (n * (n + 2))
    q = float(np.sum(rho**2 / variances))
    return HypothesisTest(name, null, q, float(scipy.special.chdtrc(lags - fitted, q)), lags)


def arch_lm(residuals: SeriesLike, lags: int = 5, form: str = "chi2") -> HypothesisTest:
    r"""Test for ARCH effects, by regressing squared residuals on their own past.

    With :math:`q` lags the regression has :math:`n = T - q` rows. Its :math:`R^2` gives either of

    .. math:: n R^2 \sim \chi^2(q), \qquad
              \frac{R^2 / q}{(1 - R^2) / (n - q - 1)} \sim F(q, T - 2q - 1)

    Parameters
    ----------
    residuals : Series, array or list
        What a mean equation left over, such as `ar_residuals`. No mean is removed here.
    lags : int
        The number :math:`q` of past squares.
    form : {"chi2", "f"}

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])
    >>> arch_lm(ll.ar_residuals(y, lags=2), lags=4).pvalue < 0.001
    True
    """
    check_choice("form", form, ("chi2", "f"))
    check_count("lags", lags)
    squares = regression_sample(residuals, lags).y ** 2
    explained = squares[lags:]
    if explained.std() <= 1e-12 * explained.mean():
        raise ValueError("The squared residuals are constant, so there is nothing to explain.")
    n = len(explained)
    unexplained = min(max(regress_on_lags(squares, lags).var() / explained.var(), 1e-16), 1.0)
    if form == "chi2":
        name, statistic = f"ARCH-LM({lags})", n * (1 - unexplained)
        pvalue = scipy.special.chdtrc(lags, statistic)
    else:
        name, statistic = f"ARCH-F({lags})", (1 / unexplained - 1) * (n - lags - 1) / lags
        pvalue = scipy.special.fdtrc(lags, n - lags - 1, statistic)
    return HypothesisTest(name, "no ARCH effects", float(statistic), float(pvalue), lags)


def jarque_bera(x: SeriesLike) -> HypothesisTest:
    r"""Test whether the skewness :math:`S` and kurtosis :math:`K` are those of a normal law.

    .. math:: \frac{T}{6} \left( S^2 + \frac{(K - 3)^2}{4} \right) \sim \chi^2(2)

    Parameters
    ----------
    x : Series, array or list

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> jarque_bera([1, -1] * 30)
    Jarque-Bera: statistic 10.00, p = 0.007 (null: normal distribution)
    """
    centred = centre(x, lags=1)
    z = centred / centred.std()
    statistic = float(len(z) / 6 * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4))
    pvalue = float(scipy.special.chdtrc(2, statistic))
    return HypothesisTest("Jarque-Bera", "normal distribution", statistic, pvalue)


def sign_bias(std_resid: SeriesLike, resid: SeriesLike | None = None) -> pd.DataFrame:
    r"""Test whether a variance model has missed an asymmetry.

    With :math:`D_t = 1` after a negative residual and 0 otherwise, the regression is

    .. math:: z_t^2 = a + b_1 D_t + b_2 D_t e_{t-1} + b_3 (1 - D_t) e_{t-1} + \text{error}

    Parameters
    ----------
    std_resid : Series, array or list
        A fit's standardised residuals :math:`z_t`.
    resid : Series, array or list, optional
        Its raw residuals :math:`e_t`. By default the standardised ones serve again.

    Returns
    -------
    DataFrame
        The ``statistic`` and ``pvalue`` of each slope's t test, and of the joint test
        :math:`n R^2 \sim \chi^2(3)`. They are NaN if the residuals lack falls or rises.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = ll.GARCH().fit(ll.log_returns(ll.load_dataset("us_indices")["sp500"]))
    >>> bool(sign_bias(fit.std_resid, fit.resid).loc["joint", "pvalue"] < 0.001)
    True
    """
    sample = as_sample(std_resid)
    sample.require_length(6, "the sign-bias test")
    sample.require_variation()
    z, e = sample.y, sample.y if resid is None else as_sample(resid).y
    if len(e) != len(z):
        raise ValueError(f"std_resid has {len(z)} values and resid {len(e)}: they must match.")
    ratios, joint = _regress(z, e)
    pvalues = [
        *(2 * scipy.special.stdtr(len(z) - 5, -np.abs(ratios))),
        scipy.special.chdtrc(3, joint),
    ]
    rows = ["sign", "size of a fall", "size of a rise", "joint"]
    return pd.DataFrame({"statistic": [*ratios, joint], "pvalue": pvalues}, index=rows)


def sign_terms(e: Floats) -> Floats:
    """Make the three regressors, with a row for each day from the second on."""
    before = e[:-1] / (np.abs(e).mean() or 1.0)
    fell = before < 0
    return np.column_stack([fell, before * fell, before * ~fell])


def _regress(z: Floats, e: Floats) -> tuple[Floats, float]:
    squares, x = z[1:] ** 2, np.column_stack([np.ones(len(z) - 1), sign_terms(e)])
    if len(x) < 5 or np.linalg.matrix_rank(x) < 4 or not squares.var():
        return np.full(3, np.nan), np.nan
    inverse = np.linalg.inv(x.T @ x)
    slopes = inverse @ (x.T @ squares)
    errors = squares - x @ slopes
    ratios = slopes / np.sqrt(inverse.diagonal() * (errors @ errors) / (len(x) - 4))
    return ratios[1:], float(len(x) * (1 - errors.var() / squares.var()))
