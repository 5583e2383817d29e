r"""One test for ARCH effects in monthly residuals, which looks at short and long memories together.

Let :math:`r_k` be the autocorrelation of the absolute residuals at lag :math:`k`. If volatility
clusters as in GARCH(1,1), these are positive and fade geometrically. So the statistic is

.. math:: \max_b \sqrt{n (1 - b^2)} \sum_{k \ge 1} b^{k-1} r_k

for a few rates :math:`b`. Its p-value comes from permutations. Each one shuffles the years, for
each calendar month separately. That destroys any clustering, and keeps both the fat tails and the
months that are more volatile in every year, so neither is taken for an ARCH effect.
"""

import numpy as np
import pandas as pd
import scipy

from lessons_lib.data.arrays import Floats
from lessons_lib.stats.result import HypothesisTest

RATES = (0.0, 0.5, 0.8, 0.9)
PERMUTATIONS = 1999
AT_ONCE = 100  # permutations in memory


def clustering_test(residuals: pd.Series) -> HypothesisTest:
    """Test the residuals of consecutive months for ARCH effects.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.log_returns(ll.load_dataset("commodities")["coffee_arabica"])
    >>> clustering_test(y - y.mean()).pvalue < 0.01
    True
    """
    sizes = residuals.abs().to_numpy()
    if np.ptp(sizes) <= 1e-12 * sizes.max():
        raise ValueError("The residuals all have one size, so there is no volatility to test.")
    rng = np.random.default_rng(0)  # the p-value is then a function of the data alone
    observed, as_large = float(_statistics(sizes[np.newaxis])[0]), 0
    for done in range(0, PERMUTATIONS, AT_ONCE):
        shuffled = np.tile(sizes, (min(AT_ONCE, PERMUTATIONS - done), 1))
        for month in range(12):
            shuffled[:, month::12] = rng.permuted(shuffled[:, month::12], axis=1)
        as_large += int(np.sum(_statistics(shuffled) >= observed - 1e-9))
    pvalue = (1 + as_large) / (1 + PERMUTATIONS)
    return HypothesisTest("Permutation test for ARCH", "no ARCH effects", observed, pvalue)


def _statistics(sizes: Floats) -> Floats:
    """Compute the statistic of each row. A filter adds up the weighted lags."""
    centred = sizes - sizes.mean(axis=1, keepdims=True)
    sums = [
        np.sqrt(1 - b**2) * np.sum(centred * scipy.signal.lfilter([0, 1], [1, -b], centred), axis=1)
        for b in RATES
    ]
    return np.asarray(np.max(sums, axis=0) * np.sqrt(sizes.shape[1]) / np.sum(centred**2, axis=1))
