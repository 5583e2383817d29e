r"""The mean equation that every GARCH-type model shares.

.. math:: y_t = \mu + \sum_k \phi_k y_{t-k} + \sum_k \theta_k e_{t-k} + b^\top x_t
                + \lambda\, g(h_t) + e_t

The first, second and fourth terms are a regression on known numbers, the `Mean.design`. The MA
terms and the premium :math:`\lambda g(h_t)` feed on the model's own output.
"""

from typing import NamedTuple

import numpy as np

from lessons_lib.core.notes import linear_terms
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.specification import Reduction
from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.compiling import compiled


class Risk(NamedTuple):
    """A form of GARCH-in-mean: its function g, how to write it, and its coefficient's unit."""

    function: np.ufunc
    symbol: str
    unit: int


IN_MEAN = {
    "variance": Risk(np.positive, "h[t]", -1),
    "volatility": Risk(np.sqrt, "sqrt(h[t])", 0),
    "log": Risk(np.log, "ln(h[t])", 1),
}
# Where AR and MA terms nearly cancel, the likelihood has a ridge, often with a peak near each end.
RIDGE = (0.8, -0.8)


class Coefficients(NamedTuple):
    """The constant and the ARMA terms. `ar` and `ma` have an entry for every lag."""

    mu: float
    ar: Floats
    ma: Floats


class Mean(NamedTuple):
    """The terms of a mean. Its parameters come first in ``theta``."""

    constant: bool
    ar_lags: tuple[int, ...] = ()
    ma_lags: tuple[int, ...] = ()
    columns: tuple[str, ...] = ()
    in_mean: str | None = None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """``mu``, then ``ar1`` and so on, ``ma1`` and so on, each regressor, and ``in_mean``."""
        listed = [Parameter("mu", unit=1)] if self.constant else []
        listed += [Parameter(f"ar{lag}") for lag in self.ar_lags]
        invertible = (-1.0, 1.0) if len(self.ma_lags) == 1 else None
        listed += [Parameter(f"ma{k}", search=invertible, span=(-1.0, 1.0)) for k in self.ma_lags]
        listed += [Parameter(name, unit=1) for name in self.columns]
        if self.in_mean:
            listed.append(Parameter("in_mean", unit=IN_MEAN[self.in_mean].unit))
        return tuple(listed)

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self._at_columns + len(self.columns) + bool(self.in_mean)

    @property
    def skipped(self) -> int:
        """The number of first observations that only serve as lags."""
        return max(self.ar_lags, default=0)

    @property
    def is_regression(self) -> bool:
        """Whether the residuals follow from the `design` alone."""
        return not (self.ma_lags or self.in_mean)

    @property
    def design_places(self) -> list[int]:
        """The place in ``theta`` of the coefficient of each column of the `design`."""
        return [*range(self._at_ma), *range(self._at_columns, self._at_columns + len(self.columns))]

    @property
    def slope_places(self) -> slice:
        """The places in ``theta`` of the regressors' coefficients."""
        return slice(self._at_columns, self._at_columns + len(self.columns))

    @property
    def ma_places(self) -> dict[int, int]:
        """The place in ``theta`` of each MA lag's coefficient."""
        return {lag: self._at_ma + i for i, lag in enumerate(self.ma_lags)}

    @property
    def reductions(self) -> tuple[Reduction, ...]:
        """An AR and an MA term fewer. If those are enough, a common factor can be added to both."""
        ar, ma = self.ar_lags, self.ma_lags
        if not (shared := set(ar) & set(ma)):
            return ()
        terms = [f"ar{lag}" for lag in ar] + [f"ma{lag}" for lag in ma]
        if max(ar) > len(ar) or max(ma) > len(ma):  # with gaps, only terms of one lag can cancel
            ar = ma = (max(shared),)
            terms = [f"ar{ar[0]}", f"ma{ma[0]}"]
        off, idle = {f"ar{max(ar)}": 0.0}, {f"ma{max(ma)}": 0.0}
        effect = f"gain from adding ar{max(ar)} and ma{max(ma)}"
        return (Reduction(effect, off, idle, tuple(terms), in_variance=False),)

    def split(self, theta: Floats) -> Coefficients:
        """Pick out the coefficients."""
        ar, ma = np.zeros(self.skipped), np.zeros(max(self.ma_lags, default=0))
        for i, lag in enumerate(self.ar_lags):
            ar[lag - 1] = theta[self.constant + i]
        for lag, place in self.ma_places.items():
            ma[lag - 1] = theta[place]
        mu = float(theta[0]) if self.constant else 0.0
        return Coefficients(mu, ar, ma)

    def design(self, y: Floats, x: Floats) -> Floats:
        """Make the table of ones, lags and regressors `x`, with a row for each scored day."""
        table = np.ones((len(y) - self.skipped, self._at_ma + len(self.columns)))
        for i, lag in enumerate(self.ar_lags):
            table[:, self.constant + i] = y[self.skipped - lag : len(y) - lag]
        table[:, self._at_ma :] = x
        return table

    def least_squares(self, y: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Estimate the regression alone, with its residuals; refuse one that leaves none."""
        start = np.zeros(self.size)
        if not (self.ar_lags or self.columns):
            mu = y.sum() / len(y) if self.constant else 0.0
            start[: int(self.constant)] = mu
            return start, y - mu
        table, scored = self.design(y, x), y[self.skipped :]
        start[self.design_places] = coefficients = np.linalg.lstsq(table, scored, rcond=None)[0]
        residuals = scored - table @ coefficients
        if residuals.var() < 1e-16 * y.var():
            raise ValueError(
                f"The series follows {'its regressors' if self.columns else 'its own lags'} "
                "exactly, so there is no variance to model. Check that you picked the right column."
            )
        return start, residuals

    def along_the_ridge(self, start: Floats) -> list[Floats]:
        """Vary a start by an AR and an MA term that cancel, if there is a lag that has both."""
        starts = []
        for lag in sorted(set(self.ar_lags) & set(self.ma_lags))[:1]:
            for root in RIDGE:
                moved = start.copy()
                moved[self.constant + self.ar_lags.index(lag)] += root
                moved[self.ma_places[lag]] = -root
                moved[: int(self.constant)] *= 1 - root
                starts.append(moved)
        return starts

    def premiums(self, theta: Floats, h: Floats) -> Floats:
        """Compute what each variance adds to the mean."""
        if self.in_mean is None:
            return np.zeros((1, h.shape[-1]))
        return np.asarray(theta[self.size - 1] * IN_MEAN[self.in_mean].function(h))

    def returns(self, theta: Floats, recent: Floats, known: Floats, e: Floats) -> Floats:
        """Turn paths of residuals, one in each row, into returns that follow the `recent` ones.

        `known` is what regressors, premiums and the residuals so far add to each day's mean.
        """
        mu, ar, ma = self.split(theta)
        news = e + known
        for lag in self.ma_lags:
            news[:, lag:] += ma[lag - 1] * e[:, :-lag]
        return autoregress(mu, ar, recent, news) if self.ar_lags else mu + news

    def spread(self, theta: Floats, h: Floats) -> Floats:
        r"""Forecast the returns' variance, from the expected variances `h` of the shocks.

        If a shock still moves the return by :math:`\psi_j` after :math:`j` steps, the variance at
        horizon :math:`k` is :math:`\sum_{j<k} \psi_j^2 h_{T+k-j}`.
        """
        if not (self.ar_lags or self.ma_lags):
            return h
        _, ar, ma = self.split(theta)
        impulse = np.concatenate([[1.0], ma, np.zeros(len(h))])[np.newaxis, : len(h)]
        psi = autoregress(0.0, ar, np.zeros(len(ar)), np.ascontiguousarray(impulse))[0]
        with np.errstate(over="ignore", invalid="ignore"):  # the caller reports an explosion
            return np.convolve(psi**2, h)[: len(h)]

    def usual_past(self, theta: Floats) -> Floats:
        """Give the lags of a simulation from scratch: the long-run mean, or else zero."""
        mu, ar, _ = self.split(theta)
        return np.full(len(ar), mu / (1 - ar.sum()) if ar.sum() < 1 else 0.0)

    def is_invertible(self, theta: Floats) -> bool:
        """Tell whether the MA terms forget the residuals of zero from which they start."""
        roots = np.roots([1.0, *self.split(theta).ma])
        return bool((np.abs(roots) < 1 - 1e-6).all())

    def equation(self, theta: Floats) -> str:
        """Write the equation with its numbers."""
        symbols = [""] if self.constant else []
        symbols += [f"y[t-{k}]" for k in self.ar_lags] + [f"e[t-{k}]" for k in self.ma_lags]
        symbols += [f"{name}[t]" for name in self.columns]
        if self.in_mean:
            symbols.append(IN_MEAN[self.in_mean].symbol)
        terms = linear_terms(list(zip(theta[: self.size], symbols, strict=True)))
        return f"y[t] = {terms} + e[t]" if terms else "y[t] = e[t]"

    @property
    def _at_ma(self) -> int:
        return self.constant + len(self.ar_lags)

    @property
    def _at_columns(self) -> int:
        return self._at_ma + len(self.ma_lags)


@compiled
def autoregress(mu: float, ar: Floats, past: Floats, e: Floats) -> Floats:
    """Run ``y[t] = mu + sum of ar[k] * y[t - 1 - k] + e[t]`` along each row, after `past`."""
    y = np.empty_like(e)
    for path in range(len(e)):
        for t in range(e.shape[1]):
            total = mu + e[path, t]
            for k in range(len(ar)):
                total += ar[k] * (y[path, t - 1 - k] if t > k else past[t - 1 - k])
            y[path, t] = total
    return y
