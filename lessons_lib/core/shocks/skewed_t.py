"""Hansen's (1994) skewed t."""

import math
from typing import Any

import numpy as np

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.shocks.base import Shocks, Size
from lessons_lib.core.shocks.student import NU, NU_START, StudentT, log_peak, partial_moments
from lessons_lib.data.arrays import Floats

SKEW = Parameter("skew", -1, 1, strict=True, search=(-0.995, 0.995))


class SkewedT(Shocks):
    r"""A t whose two halves are stretched by :math:`1 - \lambda` and :math:`1 + \lambda`.

    That gives it the mean :math:`a` and the standard deviation :math:`b`, which are then taken out.
    With :math:`t` for the density of `StudentT` and :math:`c = t(0)`,

    .. math:: f(z) = b\; t\left(\frac{b z + a}{1 \mp \lambda}\right), \qquad
              a = 4 \lambda c \frac{\nu - 2}{\nu - 1}, \qquad b^2 = 1 + 3 \lambda^2 - a^2

    A negative ``skew`` :math:`\lambda` makes the left tail the longer one.
    """

    name = "skewt"
    parameters, guess = (NU, SKEW), (NU_START, 0.0)
    smooth = power_tails = True

    @staticmethod
    def constants(nu: Any, skew: Any) -> tuple[Any, ...]:
        """Compute a and b, and then the t's own constants, with ln b added."""
        log_c, power = log_peak(nu), (nu + 1) / 2
        a = 4 * skew * math.exp(log_c) * (nu - 2) / (nu - 1)
        b = math.sqrt(1 + 3 * skew**2 - a**2)
        return a, b, math.log(b) + log_c + power * math.log(nu - 2), power

    @staticmethod
    def log_density(z: Any, nu: Any, skew: Any, a: Any, b: Any, constant: Any, power: Any) -> Any:
        """Compute the log density."""
        stretched = b * z + a
        t = stretched / (1 + skew * np.sign(stretched))
        return constant - power * np.log(nu - 2 + t**2)

    def describe(self, nu: float, skew: float) -> str:
        """Name it."""
        return f"Hansen's skewed t({nu:.3g}, {skew:.3g}) of variance 1"

    def quantile(self, probability: float, nu: float, skew: float) -> float:
        """Take the t's quantile within one half: the left half has probability (1 - skew) / 2."""
        a, b, *_ = self.constants(nu, skew)
        if probability < (1 - skew) / 2:
            stretched = (1 - skew) * StudentT().quantile(probability / (1 - skew), nu)
        else:
            stretched = -(1 + skew) * StudentT().quantile((1 - probability) / (1 + skew), nu)
        return float((stretched - a) / b)

    def draw(self, rng: np.random.Generator, size: Size, nu: float, skew: float) -> Floats:
        """Draw the size of a t, choose a half, and stretch."""
        (a, b, *_), sizes = self.constants(nu, skew), np.abs(StudentT().draw(rng, size, nu))
        stretch = np.where(rng.random(size) < (1 - skew) / 2, -(1 - skew), 1 + skew)
        return np.asarray((stretch * sizes - a) / b)

    def partial_moment(self, order: int, z: Floats, nu: float, skew: float) -> Floats:
        """Expand the power of ``(stretch * t - a) / b``, and integrate each half of the t."""
        if order >= nu:
            return np.full_like(z, (-1) ** order * math.inf)
        a, b, *_ = self.constants(nu, skew)
        left, right, total = 1 - skew, 1 + skew, np.zeros_like(z)
        ends = np.array([np.minimum(b * z + a, 0) / left, np.maximum(b * z + a, 0) / right, total])
        for k, (to_left, to_right, to_peak) in enumerate(partial_moments(order, ends, nu)):
            halves = left ** (k + 1) * to_left + right ** (k + 1) * (to_right - to_peak)
            total = total + math.comb(order, k) * (-a) ** (order - k) * halves
        return np.asarray(total / b**order)

    def upper_moment(self, order: int, z: Floats, nu: float, skew: float) -> Floats:
        """Look in the mirror, where the skew has the other sign."""
        return (-1.0) ** order * self.partial_moment(order, -z, nu, -skew)
