"""Tests of a fit's standardised residuals, for what the model should have removed.

A fit removes whatever a change of its parameters can imitate, even if it is there by chance. A test
that ignores this rejects too seldom. So `leftover_statistic` tests only the rest.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_LAGS, check_count
from lessons_lib.estimation.result import Result
from lessons_lib.stats.chi_bar import mixture_pvalue
from lessons_lib.stats.coordinates import Coordinates, require_fit
from lessons_lib.stats.residual_tests import arch_lm, jarque_bera, ljung_box, sign_terms
from lessons_lib.stats.result import FitTest, HypothesisTest

COLLINEAR = 1e-6  # numerical slopes are no more exact than this


def diagnostics_table(fit: Result, lags: int | None) -> pd.DataFrame:
    """Run the tests that `Fit.diagnostics` returns."""
    fit = fit.for_residual_tests
    scored = fit.standardised.scored
    z = fit.std_resid.to_numpy()[scored]
    arma_terms = fit.model.traits.arma_terms if fit.estimated else 0
    if lags is None:
        lags = max(min(10, fit.nobs // 5), arma_terms + 1)
    tests = [
        ("z", replace(ljung_box(z, lags, fitted=arma_terms), null="no autocorrelation")),
        ("z squared", replace(ljung_box(z**2, lags), null="no autocorrelation")),
        ("z", arch_lm(z, lags)),
        ("z", _sign_bias(fit, fit.resid.to_numpy()[scored])),
        ("normal scores", _shape(fit, fit.normal_scores.to_numpy()[scored])),
    ]
    rows = {
        f"{test.name} on {what}": (test.null, test.statistic, test.pvalue) for what, test in tests
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["null", "statistic", "pvalue"])


def _sign_bias(fit: Result, e: Floats) -> HypothesisTest:
    """Make Engle and Ng's joint test, allowing for the estimates."""
    terms = sign_terms(e)
    statistic, df = leftover_statistic(fit, np.vstack([terms.mean(axis=0), terms]), with_mean=False)
    pvalue = float(scipy.special.chdtrc(df, statistic)) if df else math.nan
    return HypothesisTest("Sign bias", "no asymmetry", statistic, pvalue, 1)


def _shape(fit: Result, scores: Floats) -> HypothesisTest:
    """Test the skewness and the kurtosis, but not one that the fit has matched by its own means."""
    model = fit.model
    shocks = fit.moments.shocks.shocks
    free = [p for p in shocks.parameters if p.name not in model.traits.fixed]
    if not (fit.estimated and (free or fit.moments.is_mixture)):
        return jarque_bera(scores)
    if not shocks.symmetric:
        return HypothesisTest("Skewness", "no test: it was fitted", math.nan, math.nan)
    statistic = float(len(scores) / 6 * scipy.stats.skew(scores) ** 2)
    pvalue = float(scipy.special.chdtrc(1, statistic))
    return HypothesisTest("Skewness", "symmetric shocks", statistic, pvalue)


def li_mak(fit: Result, lags: int = 10) -> FitTest:
    r"""Test the squared standardised residuals for autocorrelation, allowing for the estimates.

    A fit removes some of that autocorrelation even when it is there by chance, so `ljung_box` and
    `arch_lm` reject too seldom. Let :math:`u_t` be :math:`z_t^2` less its mean, and let the columns
    of :math:`U` hold its first :math:`m` lags. Regress them on a constant and the slopes
    :math:`\partial \ln h_t / \partial \theta`, and keep the residuals :math:`R`: the part that no
    change of the parameters can imitate. Then

    .. math:: Q = \frac{u^\top R\, (R^\top R)^{-1} R^\top u}{u^\top u / T} \sim \chi^2(m)

    For a normal likelihood and large :math:`T` this is Li and Mak's (1994) statistic, with the
    sample's variance of :math:`z_t^2` in place of the normal's 2. In this form it holds for any
    independent shocks with a fourth moment, whichever density the fit assumes, and on a bound.

    Parameters
    ----------
    fit : Fit
        At given parameters there is nothing to allow for, and only the constant is removed. SV
        is tested through its exact likelihood, as in `Fit.diagnostics`.
    lags : int
        The number :math:`m` of autocorrelations.

    Returns
    -------
    FitTest
        Its ``df`` is `lags`, less any that the parameters can imitate exactly.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> li_mak(ll.ARCH().fit(y)).pvalue < 0.001, li_mak(ll.GARCH().fit(y)).pvalue < 0.05
    (True, False)
    """
    require_fit(fit, "li_mak")
    check_count("lags", lags, most=MOST_LAGS)
    notes, fit = fit.notes, fit.for_residual_tests
    model = fit.model
    squares = fit.std_resid.to_numpy()[fit.standardised.scored] ** 2
    if 2 * lags + len(fit.theta) >= len(squares):
        raise ValueError(f"{lags} lags are too many for {len(squares)} residuals. Use fewer.")
    if squares.std() <= 1e-12 * squares.mean():
        raise ValueError("The squared residuals are constant, so there is nothing to explain.")
    u = squares - squares.mean()
    past = np.column_stack([np.append(np.zeros(k), u[:-k]) for k in range(1, lags + 1)])

    statistic, df = leftover_statistic(fit, past)
    if not df:
        raise ValueError(
            f"The parameters of {model.name} account for all {lags} lags, so nothing is left to "
            "test. Use more lags."
        )

    weights = {df: 1.0}
    return FitTest(
        f"Li-Mak({lags})", "no ARCH effects left", statistic, mixture_pvalue(statistic, weights),
        lags, df=df, weights=weights, notes=notes,
    )  # fmt: skip


def leftover_statistic(fit: Result, columns: Floats, with_mean: bool = True) -> tuple[float, int]:
    """Give a chi-squared statistic and its degrees of freedom. `columns` has the scored days.

    Without `with_mean`, the mean's parameters count as known. A shift of the mean imitates an
    asymmetry, but the returns themselves pin the mean down, so a test of that need not give way.
    """
    model, scored = fit.model, fit.standardised.scored
    squares, h = fit.std_resid.to_numpy()[scored] ** 2, fit.variance.dropna().to_numpy()

    def moments(theta: Floats) -> Floats:
        days = model.run(theta, fit.sample)[0]
        return np.append(days.mean / np.sqrt(h), np.log(days.variance))

    slopes = np.ones((1, len(squares)))
    if fit.estimated:
        of_mean, of_variance = np.hsplit(Coordinates(fit).slopes(moments), 2)
        least = 0.0 if with_mean else np.linalg.norm(of_mean, axis=1)
        of_variance = of_variance[np.linalg.norm(of_variance, axis=1) > least]
        slopes = np.vstack([slopes, of_variance[:, scored[model.traits.lags :]]])
    imitable, columns = _basis(_of_length_one(slopes.T)), _of_length_one(columns)
    rest = _basis(columns - imitable @ (imitable.T @ columns))
    u = squares - squares.mean()
    return float(np.sum((u @ rest) ** 2) / (u.var() or 1.0)), rest.shape[1]


def _of_length_one(columns: Floats) -> Floats:
    lengths = np.linalg.norm(columns, axis=0)
    return np.asarray(columns / np.where(lengths > 0, lengths, 1.0))


def _basis(columns: Floats) -> Floats:
    """Find orthonormal columns that span these, which have a length of about 1 at most."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, sizes > COLLINEAR])
