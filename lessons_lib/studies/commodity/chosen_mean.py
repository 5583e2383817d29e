r"""The mean equation that the data choose for monthly returns, at a constant variance.

.. math:: y_t = \mu + b^\top x_t + \sum_{k=1}^p \phi_k y_{t-k} + u_t, \qquad
          u_t = e_t + \sum_{k=1}^q \theta_k e_{t-k}

The month dummies :math:`x_t` are there if a test finds seasons. BIC picks p, q and whether there is
a drift :math:`\mu`. For given thetas the rest is generalised least squares. That is exact in the MA
terms, which matters here: prices that return to a usual level have an MA root of one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
import scipy

from lessons_lib.data.arrays import Floats
from lessons_lib.studies.commodity.months import dummy_names, dummy_rows, month_test

MOST = 2  # AR lags, and MA lags
PLAUSIBLE = 4  # a candidate whose BIC is within this of the best is not ruled out


@dataclass(frozen=True, eq=False, repr=False)
class ChosenMean:
    """That equation for the returns `y`, of which the first `skipped` only serve as lags.

    Its `rivals` are the other candidates that fit almost as well, if it was chosen from several.
    """

    y: pd.Series
    seasonal: bool
    drift: bool
    ar: int
    thetas: Floats
    skipped: int
    rivals: tuple["ChosenMean", ...] = ()

    @classmethod
    def choose(cls, y: pd.Series) -> "ChosenMean":
        """Compare all the orders on the same months, and refit the best on all that it can use."""
        seasonal = month_test(y).found
        candidates = [
            cls(y, seasonal, drift, ar, np.zeros(ma), MOST).fitted()
            for drift, ar, ma in product((False, True), range(MOST + 1), range(MOST + 1))
        ]
        best, *others = sorted(candidates, key=lambda mean: mean.bic)
        rivals = tuple(mean for mean in others if mean.bic < best.bic + PLAUSIBLE)
        return replace(best, skipped=best.ar, rivals=rivals).fitted()

    def fitted(self) -> "ChosenMean":
        """Find the thetas of the highest likelihood."""
        if not self.ma:
            return self

        def thetas(point: Floats) -> Floats:  # the square from -1 to 1 covers every invertible MA
            return point if self.ma == 1 else np.array([point[0] * (1 + point[1]), point[1]])

        def deviance(point: Floats) -> float:
            return _least_squares(self._table, thetas(point))[2]

        start = min(map(np.array, product((-0.9, -0.4, 0.0, 0.5), repeat=self.ma)), key=deviance)
        # One-sided differences or an early stop would let the unit reach the seventh digit.
        found = scipy.optimize.minimize(
            deviance, start, jac="3-point", bounds=[(-1, 1)] * self.ma, tol=1e-12
        )
        return replace(self, thetas=thetas(found.x))

    @property
    def ma(self) -> int:
        """The number of MA lags."""
        return len(self.thetas)

    @property
    def name(self) -> str:
        """The equation in words."""
        drift = "a drift" if self.drift else "no drift"
        seasons = "month dummies" if self.seasonal else "no seasons"
        return f"ARMA({self.ar},{self.ma}) with {seasons} and {drift}"

    @cached_property
    def coefficients(self) -> Floats:
        """The drift, the dummies' coefficients and the phis, as far as there are any."""
        return _least_squares(self._table, self.thetas)[0]

    @property
    def params(self) -> pd.Series:
        """All the estimates by name. A month's is its difference from January."""
        names = ["mu"] if self.drift else []
        names += dummy_names(self.y.index) if self.seasonal else []
        names += [f"ar{k + 1}" for k in range(self.ar)] + [f"ma{k + 1}" for k in range(self.ma)]
        return pd.Series([*self.coefficients, *self.thetas], names, dtype=float, name="params")

    @property
    def size(self) -> int:
        """The number of estimates, without the variance."""
        return len(self.coefficients) + self.ma

    @cached_property
    def bic(self) -> float:
        """The Bayesian criterion."""
        deviance = _least_squares(self._table, self.thetas)[2]
        return deviance + float(np.log(len(self._table))) * (self.size + 1)

    @property
    def resid(self) -> pd.Series:
        """The one-step errors, scaled so that the first few are no larger than the rest."""
        z = _least_squares(self._table, self.thetas)[1]
        return pd.Series(z, self.y.index[self.skipped :], name=self.y.name)

    def errors(self, y: pd.Series) -> pd.Series:
        """Give the one-step errors of `y`, which may go on beyond the months of the fit."""
        table = replace(self, y=y)._table
        root = _ma_root(self.thetas, len(table))
        z = _whiten(root, table[:, 0] - table[:, 1:] @ self.coefficients)
        return pd.Series(z * root[0], y.index[self.skipped :], name=y.name)

    def ahead(self, months: int) -> tuple[Floats, Floats, Floats]:
        """Forecast the sum of the returns up to each month.

        Also give the weight of each coming shock in each sum's error, and the variance that the
        estimated `coefficients` add to that error, for shocks of variance 1 (the delta method).
        """
        n, root = len(self._table), _ma_root(self.thetas, len(self._table) + months)
        size = n + months
        coming = scipy.sparse.dia_array((root, -np.arange(self.ma + 1)), (size, size)).tocsr()[n:]
        x, white = self._regressors(months)[-months:], _whiten(root[:, :n], self._table)

        def sums(coefficients: Floats) -> Floats:
            slopes, phis = np.split(coefficients, [x.shape[1]])
            from_ma = coming[:, :n] @ (white[:, 0] - white[:, 1:] @ coefficients)
            path = list(self.y)
            for known in x @ slopes + from_ma:
                path.append(known + phis @ path[: -self.ar - 1 : -1])
            return np.cumsum(path[-months:])

        centre, count = sums(self.coefficients), len(self.coefficients)
        nudged = [sums(self.coefficients + 1e-6 * step) - centre for step in np.eye(count)]
        slopes = np.reshape(nudged, (count, months)) / 1e-6
        doubt = np.sum(slopes * np.linalg.solve(white[:, 1:].T @ white[:, 1:], slopes), axis=0)
        lag_polynomial = np.r_[1, -self.coefficients[x.shape[1] :]]
        weights = scipy.signal.lfilter([1], lag_polynomial, coming[:, n:].toarray(), axis=0)
        return centre, weights.cumsum(axis=0), doubt

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def _regressors(self, ahead: int) -> Floats:
        ones = np.ones((len(self.y) + ahead, int(self.drift)))
        return np.hstack([ones, dummy_rows(self.y.index, ahead)]) if self.seasonal else ones

    @cached_property
    def _table(self) -> Floats:
        """A row for each scored month: its return, and then what explains it."""
        y = self.y.to_numpy()
        lags = [np.roll(y, k) for k in range(1, self.ar + 1)]
        return np.column_stack([y, self._regressors(0), *lags])[self.skipped :]


def _ma_root(thetas: Floats, n: int) -> Floats:
    """Give the Cholesky factor of an MA's covariance matrix, with a row for each diagonal."""
    weights = np.concatenate([[1.0], thetas])
    covariances = np.correlate(weights, weights, "full")[len(thetas) :]
    return np.asarray(scipy.linalg.cholesky_banded(np.outer(covariances, np.ones(n)), lower=True))


def _whiten(root: Floats, columns: Floats) -> Floats:
    """Solve for the shocks. LAPACK is called directly, as `solve_banded` ignores the triangle."""
    return np.asarray(scipy.linalg.lapack.dtbtrs(root, columns, uplo="L")[0])


def _least_squares(table: Floats, thetas: Floats) -> tuple[Floats, Floats, float]:
    """Regress the first column on the rest: the coefficients, the shocks, and -2 log-likelihood."""
    root = _ma_root(thetas, len(table))
    white = _whiten(root, table)
    coefficients = np.linalg.lstsq(white[:, 1:], white[:, 0], rcond=None)[0]
    z = white[:, 0] - white[:, 1:] @ coefficients
    deviance = len(z) * (np.log(2 * np.pi * np.mean(z**2)) + 1) + 2 * np.log(root[0]).sum()
    return np.asarray(coefficients, dtype=np.float64), z, float(deviance)
