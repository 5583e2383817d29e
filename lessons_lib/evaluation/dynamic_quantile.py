"""Could the breaches have been foreseen? Engle and Manganelli's regression asks that."""

import numpy as np

from lessons_lib.data.arrays import Floats, Ints, SeriesLike
from lessons_lib.data.options import check_count, check_level
from lessons_lib.data.sample import side_by_side
from lessons_lib.evaluation.risk import breaches
from lessons_lib.runtime.compiling import compiled_in_order
from lessons_lib.stats.result import HypothesisTest

DRAWS = 1999  # of the breaches, behind the p-value
MOST_LAGS = 50
CONSTANT, VAR, TODAY = range(3)  # the columns. The breaches of earlier days follow


def dynamic_quantile(
    returns: SeriesLike, var: SeriesLike, level: float = 0.01, lags: int = 4, seed: int = 0
) -> HypothesisTest:
    r"""Test whether earlier breaches, or the VaR itself, help to predict a breach.

    Let :math:`I_t` be 1 on a breach. Regress :math:`I_t - p` on a constant, the day's VaR and the
    last `lags` values of :math:`I`. If the VaR is right, every coefficient :math:`b` is zero:

    .. math:: DQ = \frac{b^\top X^\top X\, b}{p (1 - p)}

    In large samples that is :math:`\chi^2` with ``lags + 2`` degrees of freedom, but with few
    breaches that law rejects a true VaR far too often. So the p-value comes from 1,999 simulated
    series of independent breaches, beside the same VaR.

    Parameters
    ----------
    returns, var : Series, array or list
        Each day's return, and the one-day VaR that was forecast for it, positive for a loss.
    level : float
    lags, seed : int

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> every_third = ([-3.0, 0.0, 0.0] * 10 + [0.0] * 970, [2.0] * 1000)
    >>> dynamic_quantile(*every_third).pvalue < 0.01
    True
    """
    check_level(level)
    check_count("lags", lags, least=0, most=MOST_LAGS)
    check_count("seed", seed, least=0)
    y, limit = side_by_side(returns=returns, var=var)
    if len(y) < 2 * (lags + 2):
        raise ValueError(f"{len(y)} days are too few for a regression on {lags} lags. Use more.")
    rng, size = np.random.default_rng(seed), float(np.abs(limit).max()) or 1.0
    centred = (limit - limit[lags:].mean()) / size
    observed = _products(np.flatnonzero(breaches(y, limit)), centred, lags)
    simulated = [
        _products(np.sort(rng.choice(len(y), count, replace=False)), centred, lags)
        for count in rng.binomial(len(y), level, DRAWS)
    ]
    statistic, *others = _statistics(np.array([observed, *simulated]), centred[lags:], level)
    pvalue = (1 + np.count_nonzero(np.array(others) >= statistic * (1 - 1e-9))) / (1 + DRAWS)
    null = "nothing known the evening before predicts a breach"
    return HypothesisTest("Dynamic quantile", null, float(statistic), float(pvalue), lags)


def _statistics(products: Floats, var: Floats, tail: float) -> Floats:
    """Complete each matrix of `_products`, and compute its regression's statistic."""
    products += np.triu(products, 1).transpose(0, 2, 1)
    products[:, CONSTANT, CONSTANT], products[:, VAR, VAR] = len(var), var @ var
    regressors = np.delete(np.arange(products.shape[1]), TODAY)
    with_hits = (products[:, TODAY] - tail * products[:, CONSTANT])[:, regressors]
    # With no breach, or a constant VaR, some columns are zero.
    inverses = np.linalg.pinv(products[:, regressors][:, :, regressors], 1e-13, hermitian=True)
    return np.asarray(np.einsum("ni,nij,nj->n", with_hits, inverses, with_hits) / tail / (1 - tail))


@compiled_in_order
def _products(days: Ints, var: Floats, lags: int) -> Floats:
    """Multiply the columns of breaches with all columns, above the diagonal.

    They are zero but just after these few `days`, so only those need a visit.
    """
    products = np.zeros((lags + 3, lags + 3))
    for first in range(len(days)):
        for lag in range(lags + 1):
            t = days[first] + lag
            if not lags <= t < len(var):
                continue
            products[CONSTANT, TODAY + lag] += 1
            products[VAR, TODAY + lag] += var[t]
            for later in range(first, len(days)):
                if days[later] > t:
                    break
                products[TODAY + t - days[later], TODAY + lag] += 1
    return products
