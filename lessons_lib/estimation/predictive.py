"""The predictive distribution: all that a model says of the next return, as one object."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lessons_lib.estimation.shocks import Distribution
from lessons_lib.series.arrays import Floats
from lessons_lib.series.options import check_fraction


class Predictive(NamedTuple):
    r"""The next return is :math:`m + \sqrt{h}\, z`, where :math:`h` is one of several variances.

    A GARCH-type model knows :math:`h`. For stochastic volatility this is a mixture.

    Attributes
    ----------
    mean : float
    variances, chances : ndarray
        The values that :math:`h` may have, and their probabilities.
    shocks : Distribution
        That of :math:`z`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> run = ll.ARCH(mean="zero").filter({"omega": 4.0, "alpha1": 0.0}, [1.0, -1.0])
    >>> tomorrow = run.predictive()
    >>> round(tomorrow.quantile(0.01), 3), round(float(tomorrow.cdf(-2.0)), 3)
    (-4.653, 0.159)
    """

    mean: float
    variances: Floats
    chances: Floats
    shocks: Distribution

    @property
    def variance(self) -> float:
        """The variance of the return."""
        return float(self.chances @ self.variances)

    def cdf(self, y: ArrayLike) -> Floats:
        """Compute the chance of a return below each `y`."""
        return self.shocks.cdf(self._residuals(y) / np.sqrt(self.variances)) @ self.chances

    def log_density(self, y: ArrayLike) -> Floats:
        """Compute the log density of each `y`, which is the forecast's logarithmic score."""
        logs = self.shocks.log_densities(self._residuals(y), self.variances)
        return np.asarray(scipy.special.logsumexp(logs, axis=-1, b=self.chances))

    def quantile(self, probability: float) -> float:
        """Find the value below which the return falls with this probability."""
        check_fraction("probability", probability)
        each = self.shocks.quantile(probability) * np.sqrt(self.variances)
        low, high = float(each.min()), float(each.max())
        if low == high:
            return self.mean + low
        # The mixture's quantile lies among those of its parts.
        centred, margin = self._replace(mean=0.0), 0.01 * float(np.abs(each).min())
        return self.mean + scipy.optimize.brentq(
            lambda e: float(centred.cdf(e)) - probability, low - margin, high + margin,
            xtol=1e-12 * margin, rtol=1e-13, maxiter=500,
        )  # fmt: skip

    def risk(self, level: float) -> tuple[float, float]:
        """Compute the value at risk and the expected shortfall, both positive for a loss."""
        cut, scales = self._replace(mean=0.0).quantile(level), np.sqrt(self.variances)
        tail = float((self.chances * scales) @ self.shocks.partial_moment(1, cut / scales))
        return -(self.mean + cut), -(self.mean + tail / level)

    def _residuals(self, y: ArrayLike) -> Floats:
        return np.expand_dims(np.asarray(y, dtype=float) - self.mean, -1)
