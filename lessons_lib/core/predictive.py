"""What a model says of a return, given the days before: of each past day, and of the next one."""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lessons_lib.core.paths import require_finite_paths
from lessons_lib.core.shocks import NORMAL
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_fraction


class Moments:
    r"""The distribution of each day's return, :math:`y_t = m_t + \sqrt{h_t}\, z_t`.

    Parameters
    ----------
    mean : float or ndarray
    variance : ndarray
        One for each day. With a hidden state, a row for each day and a column for each state.
    shocks : Distribution, optional
        That of :math:`z_t`, such as ``ll.StudentT().at(nu)``. By default the normal.
    chances : ndarray, optional
        For a hidden state: the probability of each entry of `variance`, given the days before.

    Examples
    --------
    >>> days = Moments(0.0, np.array([[1.0, 9.0]]), chances=np.array([[0.75, 0.25]]))
    >>> days.variance.tolist(), days.log_densities(np.array([0.0])).round(3).tolist()
    ([3.0], [-1.101])
    """

    def __init__(
        self, mean: ArrayLike, variance: ArrayLike, shocks: Distribution = NORMAL,
        chances: ArrayLike | None = None,
    ) -> None:  # fmt: skip
        h, self.shocks, self.is_mixture = np.asarray(variance, float), shocks, chances is not None
        if h.ndim != 1 + self.is_mixture:
            raise ValueError(
                f"Moments got variances of the shape {h.shape}. Give one for each day; or, with "
                "chances=, a row for each day and a column for each hidden state."
            )
        self._mixture = h, np.asarray(chances, dtype=float)
        if self.is_mixture:
            _require_probabilities(self._mixture[1])
        self.variance = (h * self._mixture[1]).sum(axis=1) if self.is_mixture else h
        self.mean = np.asarray(mean, dtype=float) + np.zeros(len(h))

    def mixture(self) -> tuple[Floats, Floats]:
        """Give the variances that each day may have, and their probabilities, a row for each."""
        if self.is_mixture:
            return self._mixture
        return self.variance[:, np.newaxis], np.ones((len(self.variance), 1))

    def residuals(self, y: Floats) -> Floats:
        """Subtract the means from the returns. The first of `y` may only have served as lags."""
        return np.asarray(y[len(y) - len(self.mean) :] - self.mean)

    def std_residuals(self, y: Floats) -> Floats:
        """Divide each residual by its volatility."""
        return np.asarray(self.residuals(y) / np.sqrt(self.variance))

    def log_densities(self, y: Floats) -> Floats:
        """Compute each return's log density. Their sum is the log-likelihood."""
        if not self.is_mixture:
            return self.shocks.log_densities(self.residuals(y), self.variance)
        variances, chances = self.mixture()
        logs = self.shocks.log_densities(self.residuals(y)[:, np.newaxis], variances)
        return np.asarray(scipy.special.logsumexp(logs, axis=1, b=chances))

    def normal_scores(self, y: Floats) -> Floats:
        """Map each return to the normal value that has the same rank in its distribution."""
        if self.shocks == NORMAL and not self.is_mixture:
            return self.std_residuals(y)
        e, (variances, chances) = self.residuals(y), self.mixture()
        # The chance beyond each return, on its own side, keeps its digits far out in a tail.
        tails = (chances * self.shocks.tails(e[:, np.newaxis] / np.sqrt(variances))).sum(axis=1)
        return np.asarray(np.where(e < 0, 1, -1) * scipy.special.ndtri(np.maximum(tails, 1e-300)))


class Predictive:
    r"""The distribution of the next return, :math:`m + \sqrt{h}\, z`.

    A GARCH-type model knows :math:`h`. With a hidden state it may have several values, and the
    distribution is a mixture.

    Parameters
    ----------
    mean : float
    variances : float or ndarray
        The values that :math:`h` may have.
    shocks : Distribution, optional
        That of :math:`z`. By default the normal.
    chances : ndarray, optional
        The probability of each variance, if there are several.

    Examples
    --------
    >>> tomorrow = Predictive(0.0, 4.0)
    >>> round(tomorrow.quantile(0.01), 3), round(float(tomorrow.cdf(-2.0)), 3)
    (-4.653, 0.159)
    """

    def __init__(
        self, mean: float, variances: ArrayLike, shocks: Distribution = NORMAL,
        chances: ArrayLike = 1.0,
    ) -> None:  # fmt: skip
        self.mean, self.shocks = float(mean), shocks
        self.variances, self.chances = (np.array(a, float, ndmin=1) for a in (variances, chances))
        if self.variances.shape != self.chances.shape:
            raise ValueError(f"Predictive needs chances= for its {len(self.variances)} variances.")
        if len(self.chances) > 1:
            _require_probabilities(self.chances)
        if not (0 < self.variance < math.inf and math.isfinite(self.mean)):
            require_finite_paths(np.array([self.mean]), np.array([self.variance]))  # it says why

    def __repr__(self) -> str:
        return f"<Predictive: mean {self.mean:.4g}, variance {self.variance:.4g}, {self.shocks}>"

    @property
    def variance(self) -> float:
        """The variance of the return."""
        return float(self.chances @ self.variances)

    def cdf(self, y: ArrayLike) -> Floats:
        """Compute the chance of a return below each `y`."""
        return np.asarray(
            self.shocks.cdf(self._residuals(y) / np.sqrt(self.variances)) @ self.chances
        )

    def log_density(self, y: ArrayLike) -> Floats:
        """Compute the log density of each `y`, which is the forecast's logarithmic score."""
        logs = self.shocks.log_densities(self._residuals(y), self.variances)
        return np.asarray(scipy.special.logsumexp(logs, axis=-1, b=self.chances))

    def quantile(self, probability: float) -> float:
        """Find the value below which the return falls with this probability."""
        return self.mean + self._residual_quantile(probability)

    def risk(self, level: float) -> tuple[float, float]:
        """Compute the value at risk and the expected shortfall, both positive for a loss."""
        if len(self.variances) == 1:
            var, es = risk_given(self.mean, self.variances[0], self.shocks, level)
            return float(var), float(es)
        cut, scales = self._residual_quantile(level), np.sqrt(self.variances)
        tail = float((self.chances * scales) @ self.shocks.partial_moment(1, cut / scales))
        return -(self.mean + cut), -(self.mean + tail / level)

    def _residual_quantile(self, probability: float) -> float:
        check_fraction("probability", probability)
        scales = np.sqrt(self.variances)
        each = self.shocks.quantile(probability) * scales
        low, high = float(each.min()), float(each.max())
        if low == high:
            return low
        margin = 0.01 * float(np.abs(each).min())  # a mixture's quantile lies among its parts'
        return scipy.optimize.brentq(
            lambda e: float(self.shocks.cdf(e / scales) @ self.chances) - probability,
            low - margin, high + margin, xtol=1e-12 * margin, rtol=1e-13, maxiter=500,
        )  # fmt: skip

    def _residuals(self, y: ArrayLike) -> Floats:
        return np.expand_dims(np.asarray(y, dtype=float) - self.mean, -1)


def risk_given(mean: Any, variance: Any, shocks: Distribution, level: float) -> tuple[Any, Any]:
    """Compute the value at risk and the expected shortfall of one day, or of an array of days."""
    check_fraction("probability", level)
    quantile, volatility = shocks.quantile(level), np.sqrt(variance)
    beyond = float(shocks.partial_moment(1, np.array(quantile))) / level
    return -(mean + volatility * quantile), -(mean + volatility * beyond)


def _require_probabilities(chances: Floats) -> None:
    """Refuse chances that do not add up to 1. A search would take the excess for a better fit."""
    totals = np.atleast_1d(chances.sum(axis=-1))
    if (wrong := totals[np.abs(totals - 1) > 1e-6]).size:
        raise ValueError(
            f"The chances of a day's hidden states add up to {wrong[0]:.7g}, and not to 1. "
            "Is a transition matrix transposed, or a division by the total missing?"
        )
