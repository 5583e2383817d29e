r"""An ARCH with many lags by the fast Fourier transform, at a cost that hardly grows with them.

.. math:: h_t = c + \sum_{k=1}^K \lambda_k e_{t-k}^2 + \delta^\top x_t

The sum is a convolution of the weights with the squares. The derivatives of the weights and of the
density come from jets, and those of the variance from the product rule. No day looks back further
than :math:`K`, so a long series is taken in stretches, which stay in the processor's cache.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from lessons_lib.core.likelihood import Derivatives
from lessons_lib.data.arrays import Floats
from lessons_lib.fast.chain_rule import add_chain_rule, densities, scores_from
from lessons_lib.filters.garch_density import SHAPE, H, density_loop
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.runtime.addresses import address_of
from lessons_lib.runtime.blocks import WIDTHS
from lessons_lib.runtime.jet_tables import triangle
from lessons_lib.runtime.jets import Jet

STRETCH = 10_000  # days at most, or ten times the lags


class Slopes(NamedTuple):
    """A stretch up to the first derivatives. Spectra begin with the values, then their slopes."""

    days: slice
    table: Floats  # the jets of the constant and the weights
    start: Jet  # the pre-sample value
    weight_spectra: Floats
    square_spectra: Floats
    table_of_days: Floats  # see `garch_density`
    total: Derivatives  # so far, by the shape of the shocks alone
    dh: Floats


class Convolution:
    """The likelihood of one series."""

    def __init__(self, run: GarchFilter) -> None:
        self.run, self.parts, self.design = run, run.parts, np.ascontiguousarray(run.design.T)
        self.means, n = len(self.design), len(run.y)
        self.lags = min(run.parts.state_rows, n)
        self.own, self.end = run.parts.own, run.parts.own.stop + len(run.parts.variance_columns)
        most = min(max(STRETCH, 10 * self.lags), n)
        self.stretches = [slice(first, min(first + most, n)) for first in range(0, n, most)]
        self.length = scipy.fft.next_fast_len(self.lags + most, real=True)

    def value(self, theta: Floats) -> float:
        """Compute the log-likelihood."""
        e, weights = self.run.residuals(theta), self._table(theta, 0).ravel()
        spectrum, before = self._spectrum(weights[1::2]), np.array([self.run.presample(theta)])
        shocks, total = self.parts.shocks.at(*theta[self.end :]), 0.0
        for days in self.stretches:
            squares = self._squares(before, e[np.newaxis, self._reach(days)] ** 2, days)
            h = (
                weights[0]
                + self._by_day(spectrum * squares[0], days)
                + self._exogenous(theta, days)
            )
            total += float(shocks.log_densities(e[days], h).sum())
        return total

    def scores(self, theta: Floats) -> Floats:
        """Compute each day's gradient."""
        parts = [
            scores_from(each.table_of_days, each.dh, self.design[:, each.days])
            for each in self._slopes(theta)
        ]
        return np.hstack(parts)

    def derivatives(self, theta: Floats) -> Derivatives:
        """Compute the log-likelihood with its gradient and Hessian."""
        value, gradient, hessian = 0.0, np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
        for slopes in self._slopes(theta):
            design = np.ascontiguousarray(self.design[:, slopes.days])
            height, first, second = slopes.total
            add_chain_rule(
                slopes.table_of_days, design, 0, slopes.dh, 0, design.shape[1], first, second
            )
            self._add_curvature(slopes, second)
            value, gradient, hessian = value + height, gradient + first, hessian + second
        return value, gradient, hessian

    def _slopes(self, theta: Floats) -> Iterator[Slopes]:
        e, start = self.run.residuals(theta), self.run.presample_jet(theta)
        table = self._table(theta, WIDTHS[0])
        first = table[:, : 1 + self.own.stop - self.means]
        weights = self._spectrum(first[1::2].T)
        before = np.append(start.value, start.gradient[: self.means])
        loop = address_of(density_loop(type(self.parts.shocks), False, False))
        for days in self.stretches:
            seen, design = e[self._reach(days)], self.design[:, self._reach(days)]
            squares = self._squares(before, np.vstack([seen**2, -2 * seen * design]), days)
            h, *by_own = self._by_day(weights * squares[0], days) + first[0, :, np.newaxis]
            by_mean = self._by_day(weights[0] * squares[1:], days)
            dh = np.ascontiguousarray(np.vstack([by_mean, *by_own, self.run.variance_x[days].T]))
            gradient, hessian = np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
            h += self._exogenous(theta, days)
            shape = theta[self.end :].copy()
            of_days = np.empty((SHAPE + 3 * len(shape), len(h)))
            value = densities(loop, e[days], h, shape, of_days, gradient, hessian)
            yield Slopes(
                days, table, start, weights, squares, of_days, (value, gradient, hessian), dh
            )

    def _add_curvature(self, slopes: Slopes, hessian: Floats) -> None:
        """Add the sum over the days of the density's slope in h, times the curvature of h.

        Convolving backwards gives the whole effect on the likelihood of each weight and of each
        square, so that no day's curvature is needed.
        """
        by_h, means, own, lags = slopes.table_of_days[H], self.means, self.own, self.lags
        late = self._spectrum(np.append(np.zeros(lags - 1), by_h))
        of_weights = scipy.fft.irfft(late * slopes.square_spectra.conj(), self.length)[:, :lags]
        of_squares = scipy.fft.irfft(late * slopes.weight_spectra[0].conj(), self.length)

        count = own.stop - means
        total = by_h.sum() * slopes.table[0] + of_weights[0] @ slopes.table[1::2]
        hessian[own, own] += total[triangle(WIDTHS[0])[:count, :count]]
        cross = of_weights[1:] @ slopes.table[1::2, 1 : 1 + count]
        hessian[:means, own] += cross
        hessian[own, :means] += cross.T
        design, unseen = self.design[:, self._reach(slopes.days)], self._unseen(slopes.days)
        early, later = of_squares[:unseen].sum(), of_squares[unseen : lags + len(by_h)]
        hessian[:means, :means] += early * slopes.start.hessian[:means, :means]
        hessian[:means, :means] += 2 * (design * later) @ design.T

    def _table(self, theta: Floats, width: int) -> Floats:
        """Tabulate the weights. Those that reach back before the sample on every day act as one."""
        table = self.parts.fractional_weights(theta, range(self.means, self.own.stop), width)
        last = 2 * self.lags - 1
        table[last] = table[last::2].sum(axis=0)
        return table[: last + 1]

    def _reach(self, days: slice) -> slice:
        """Give a stretch with the earlier days that it looks back on."""
        return slice(max(days.start - self.lags, 0), days.stop)

    def _unseen(self, days: slice) -> int:
        """Count those that it would look back on, but that lie before the sample."""
        return int(max(self.lags - days.start, 0))

    def _squares(self, before: Floats, rows: Floats, days: slice) -> Floats:
        """Put each row's pre-sample value in their place, and transform."""
        return self._spectrum(
            np.hstack([before[:, np.newaxis].repeat(self._unseen(days), 1), rows])
        )

    def _spectrum(self, rows: Floats) -> Floats:
        return np.asarray(scipy.fft.rfft(rows, self.length))

    def _by_day(self, spectra: Floats, days: slice) -> Floats:
        whole = np.asarray(scipy.fft.irfft(spectra, self.length))
        return whole[..., self.lags - 1 : self.lags - 1 + days.stop - days.start]

    def _exogenous(self, theta: Floats, days: slice) -> Floats:
        return self.run.variance_x[days] @ self.parts.variance_slopes(theta)
