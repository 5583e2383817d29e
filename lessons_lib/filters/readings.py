r"""What SV's filters read from a series: log squares, with gaps for stale days and a floor.

A stale day has no reading, so a filter predicts through it and does not score it. If the price
then catches up, the next return spans several days, and is divided by the root of their number.

A residual within :math:`c` of zero has a logarithm that is wild, or if it was rounded, arbitrary.
The density is nearly flat there, so whatever the variance is, the logarithm of such a square has
mean :math:`\ln c^2 - 2` and variance 4. The Kalman filter reads that mean in its place. This keeps
the mean of the noise, and takes from its variance 4 times the share of those days.

.. math:: \ln e_t^2 = x_t + \ln z_t^2

The last term is the Kalman filter's observation noise. A residual near zero, an *inlier*, makes it
hugely negative.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lessons_lib.core.notes import Note
from lessons_lib.core.shocks.student import log_constant
from lessons_lib.data.arrays import Bools, Floats
from lessons_lib.data.ties import EQUAL, Ties, commonest, find_ties
from lessons_lib.runtime.compiling import compiled
from lessons_lib.runtime.jets import polygammas_from

FLOOR = 0.05  # c, as a share of the median residual's size, unless half a tick is more
MOST_REMOVED = 3.0  # of 4.93. Where more is lost, the density is far from flat within a tick
# Fewer stale days than this hardly move the exact estimates. They are scored, so that the
# likelihood compares with GARCH's. The Kalman filter takes logarithms, and cannot bear any.
BEARABLE = 0.04
COARSE = 1 / 3  # with more rounded to zero, the exact likelihood would rise without end in sigma
CROWD, CROWDED = 0.02, 0.06  # within this of one value, about 2% of the days are expected
OFFSET = 0.02  # Fuller's c, as a share of the residuals' variance


class LogSquares(NamedTuple):
    """What the Kalman filter reads: the log squares `o` of the residuals `e`, with NaN for a gap.

    A floor under them has `removed` that much of their noise's variance.
    """

    o: Floats
    e: Floats
    fuller: bool
    removed: float

    def noise(self, nu: float) -> tuple[float, float]:
        """Give the mean and the variance of their noise, for t shocks or, at inf, normal ones."""
        mean, variance = noise_moments(nu, self.fuller)
        return mean, variance - self.removed


class Readings(NamedTuple):
    """A series as a filter takes it.

    `spans` holds the days that each return covers, and `floors` each day's c, or zeros. `fuller`
    says whether Fuller's transform is used.
    """

    y: Floats
    ties: Ties
    stale: Bools
    spans: Floats
    centre: float
    floors: Floats
    fuller: bool

    def residuals(self, centre: float) -> Floats:
        """Subtract a mean, and bring each return to the size of one day's. A stale day has NaN."""
        if not self.stale.any():
            return self.y - centre
        return np.where(self.stale, np.nan, (self.y - self.spans * centre) / np.sqrt(self.spans))

    def for_grid(self, centre: float) -> Floats:
        """Give the residuals, and to any within c the root mean square of that interval."""
        e = self.residuals(centre)
        return np.where(np.abs(e) < self.floors, self.floors / math.sqrt(3), e)

    def for_kalman(self) -> LogSquares:
        """Take the log squares of the residuals, with a floor if there is one."""
        e = self.residuals(self.centre)
        if not self.floors.any():
            return LogSquares(log_squares(e, self.fuller), e, self.fuller, 0.0)
        # A larger move was rounded too. Its two prices leave it a variance of tick^2 / 6, and the
        # slope of the log square is 2 / e.
        blurred = 4 * self.ties.ticks**2 / 6 / np.maximum(e**2, self.floors**2)
        lost = np.where(np.abs(e) < self.floors, 4.0, blurred)[~self.stale]
        removed = min(float(lost.mean()), MOST_REMOVED)
        return LogSquares(floored_log_squares(e, self.floors), np.nan_to_num(e), False, removed)

    def is_stale(self, value: float) -> bool:
        """Judge a new return: it is stale if it is tied, and most ties so far were stale."""
        tied = abs(value - self.ties.value) <= EQUAL * np.abs(self.y - self.centre).mean()
        return bool(tied and 2 * self.stale.sum() > self.ties.days.sum())


def read(
    y: Floats, likelihood: str, inliers: str, demean: bool, mean_of: int | None = None
) -> Readings:
    """Decide how to read a series, by `SV`'s options. `mean_of` first days give the mean."""
    return _read(np.asarray(y, dtype=float).tobytes(), likelihood, inliers, demean, mean_of)


@lru_cache(maxsize=2)  # a fit and its reports ask many times, in two units
def _read(
    numbers: bytes, likelihood: str, inliers: str, demean: bool, mean_of: int | None
) -> Readings:
    y = np.frombuffer(numbers)
    ties, floors = find_ties(y), np.zeros(len(y))
    if likelihood == "exact":
        cure = ties.stale.mean() >= BEARABLE
    else:
        cure = ties.days.any() or has_inliers(y - y.mean() if demean else y)
    cure = cure and inliers == "auto"
    stale = ties.stale & cure
    spans = _spans(y, stale)
    counted = np.flatnonzero(~stale[:mean_of])
    centre = float(y[counted].sum() / spans[counted].sum()) if demean else 0.0
    if cure and likelihood == "kalman":
        sizes = np.abs(y - centre)[~ties.days]
        typical = np.median(sizes[sizes > 0]) if sizes.any() else np.abs(y).max()
        floors = np.maximum(FLOOR * typical, ties.ticks / 2)
    elif inliers == "auto" and (ties.days & ~ties.stale).mean() > COARSE:
        floors = ties.ticks / 2
    return Readings(y, ties, stale, spans, centre, floors, inliers == "fuller")


def floored_log_squares(e: Floats, floors: Floats) -> Floats:
    r"""Take :math:`\ln e^2`, or :math:`\ln c^2 - 2` for a residual within :math:`c` of zero.

    Examples
    --------
    >>> floored_log_squares(np.array([0.0, 0.05, 1.0]), np.full(3, 0.1)).round(2).tolist()
    [-6.61, -6.61, 0.0]
    """
    return 2 * np.log(np.where(np.abs(e) < floors, floors / math.e, np.abs(e)))


def reading_notes(readings: Readings, likelihood: str, inliers: str) -> list[Note]:
    """Say what was done about ties and inliers, or should have been."""
    if readings.fuller:
        return [
            Note(
                "fuller-bias",
                "Fuller's transform biases sigma downwards, often by a fifth, and its standard "
                "error does not show that. The default, inliers='auto', has no such bias.",
            )
        ]
    return _about_zeros(readings, likelihood, inliers) + _crowding(readings)


def _about_zeros(readings: Readings, likelihood: str, inliers: str) -> list[Note]:
    ties, stale = readings.ties, readings.stale
    if stale.any():
        meaning = (
            "The return after them spans several days, and each variance is that of one day."
            if readings.spans.max() > 1
            else "Each variance is that of a day on which the price moves."
        )
        return [
            Note(
                "stale-days",
                f"On {stale.sum():,} days the return is {ties.value:.3g}, more often than rounding "
                f"explains. They were taken as missing, and are not scored. {meaning}",
            )
        ]
    found = "Some residuals are so close to zero that their logarithms"
    if likelihood == "kalman" and inliers == "none":
        if ties.days.any() or has_inliers(readings.y - readings.centre):
            return [Note("inliers", f"{found} may rule the fit. Use inliers='auto'.")]
    elif ties.stale.mean() >= BEARABLE:
        return [
            Note(
                "ties", "Days without a trade were scored, which can erase phi. Use inliers='auto'."
            )
        ]
    elif likelihood == "kalman" and readings.floors.any() and not ties.days.any():
        return [Note("inliers", f"{found} would rule the fit, so they were given a floor.")]
    return []


def _spans(y: Floats, stale: Bools) -> Floats:
    """Count the days since the last trade, if the returns after stale days are as large as that.

    They are in a thin market. They are not after a holiday, on which there was no news either.
    """
    ones = np.ones(len(y))
    if not stale.any():
        return ones
    spans, traded = ones.copy(), np.flatnonzero(~stale)
    spans[traded] = np.diff(traded, prepend=-1)
    later, others = spans > 1, (spans == 1) & ~stale
    if not (later.any() and others.any()):
        return ones
    halfway = spans[later] ** 0.25  # between the size of one day's move, and of all those days'
    sizes = np.minimum(np.abs(y), np.quantile(np.abs(y), 0.99))  # so that no one crash decides
    return spans if np.mean(sizes[later] / halfway) > sizes[others].mean() else ones


def _crowding(readings: Readings) -> list[Note]:
    """Notice ties that something has blurred, such as an interest rate that was subtracted."""
    value, days = commonest(readings.y, CROWD)
    if (days & ~readings.ties.days).sum() < CROWDED * len(days) + 10:
        return []
    return [
        Note(
            "ties",
            f"{days.mean():.0%} of the returns are almost exactly {value:.2g}. If these are days "
            "without a trade, they can erase phi: set them to zero, and they will be taken as "
            "missing.",
        )
    ]


def log_squares(e: Floats, fuller: bool, mean_square: float | None = None) -> Floats:
    r"""Take :math:`\ln e^2`, or Fuller's :math:`\ln(e^2 + c) - c / (e^2 + c)`.

    The second is the tangent of the logarithm at :math:`e^2 + c`, followed back to :math:`e^2`. It
    is nearly the same for a large residual, and has a floor for a small one. The offset is a
    share of `mean_square`, by default that of `e`.

    Examples
    --------
    >>> log_squares(np.array([0.0, 1.0, -1.0, 1.4142]), fuller=True).round(2).tolist()
    [-4.91, 0.0, 0.0, 0.69]
    """
    if not fuller:
        return 2 * np.log(np.abs(e))
    c = OFFSET * (mean_square or float(np.mean(e**2)))
    return np.log(e**2 + c) - c / (e**2 + c)


def has_inliers(e: Floats) -> bool:
    """Tell whether the tiniest residuals add far more noise than chance would have them add.

    The measure is the mean square of the log squares that lie more than 8 below that of a typical
    residual. Without inliers it is about 2 for daily returns, with variance 260 / n.
    """
    if not e.all():
        return True
    sizes = np.abs(e)
    typical = math.sqrt(math.pi / 2) * sizes.mean()  # as a standard deviation, but deaf to outliers
    deep = 2 * np.log(sizes[sizes < math.exp(-4) * typical] / typical)
    return bool(deep @ deep / len(e) > 2 + 3.5 * math.sqrt(260 / len(e)))


@compiled
def noise_moments(nu: float, fuller: bool) -> tuple[float, float]:
    r"""Compute the mean and variance of the observation noise.

    For normal shocks they are -1.2704 and :math:`\pi^2 / 2`. A t shock is a normal one divided by
    the root of a scaled chi-square, whose log adds a digamma and a trigamma. Fuller's transform has
    no formula, so it is integrated numerically, for a day of average variance.

    Examples
    --------
    >>> [round(moment, 2) for fuller in (False, True) for moment in noise_moments(math.inf, fuller)]
    [-1.27, 4.93, -1.09, 3.13]
    """
    if not fuller:
        mean, variance = -np.euler_gamma - math.log(2), math.pi**2 / 2
        if nu == math.inf:
            return mean, variance
        digamma, trigamma = polygammas_from(nu / 2, math.log(nu / 2 + 16))
        return mean - digamma + math.log((nu - 2) / 2), variance + trigamma
    first, second, constant = 0.0, 0.0, log_constant(nu)
    for node in range(-150, 100):  # over s = ln z^2, in steps of 0.4
        square = math.exp(0.4 * node)
        misfit = square if nu == math.inf else (nu + 1) * math.log1p(square / (nu - 2))
        weight = 0.4 * math.exp(constant + 0.5 * (0.4 * node - misfit))
        value = math.log(square + OFFSET) - OFFSET / (square + OFFSET)
        first, second = first + weight * value, second + weight * value**2
    return first, second - first**2
