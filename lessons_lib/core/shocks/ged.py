"""The generalised error distribution (GED)."""

import math
from typing import Any

import numpy as np
import scipy

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.shocks.base import Shocks, Size
from lessons_lib.data.arrays import Floats


class GED(Shocks):
    r"""The normal with another power in place of its square: :math:`\nu = 1` is the Laplace.

    .. math:: f(z) = \frac{\nu}{2 s\, \Gamma(1 / \nu)} \exp(-|z / s|^\nu), \qquad
              s^2 = \Gamma(1 / \nu) / \Gamma(3 / \nu)

    The power :math:`|z / s|^\nu` has a gamma distribution, which gives all the formulas. A fit
    keeps ``nu`` above 1: below it, every observation puts its own peak into the likelihood.
    """

    name = "ged"
    parameters = (Parameter("nu", lower=0, strict=True, search=(1.01, 50.0), logarithmic=True),)
    guess = (1.5,)
    symmetric = True

    @staticmethod
    def constants(nu: Any) -> tuple[Any, ...]:
        """Compute the scale, and the log density at zero."""
        log_s = (math.lgamma(1 / nu) - math.lgamma(3 / nu)) / 2
        return math.exp(log_s), math.log(nu / 2) - log_s - math.lgamma(1 / nu)

    @staticmethod
    def log_density(z: Any, nu: Any, s: Any, log_c: Any) -> Any:
        """Compute the log density."""
        return log_c - abs(z / s) ** nu

    def describe(self, nu: float) -> str:
        """Name it."""
        return f"GED({nu:.3g}) of variance 1"

    def quantile(self, probability: float, nu: float) -> float:
        """Invert the gamma distribution of the power."""
        power = scipy.special.gammainccinv(1 / nu, 2 * min(probability, 1 - probability))
        return math.copysign(self.constants(nu)[0] * power ** (1 / nu), probability - 0.5)

    def draw(self, rng: np.random.Generator, size: Size, nu: float) -> Floats:
        """Draw the power, undo it, and toss a coin for the sign."""
        sizes = self.constants(nu)[0] * rng.standard_gamma(1 / nu, size) ** (1 / nu)
        return np.asarray(np.where(rng.random(size) < 0.5, -sizes, sizes))

    def partial_moment(self, order: int, z: Floats, nu: float) -> Floats:
        """Take the left half, less what lies between `z` and zero; or plus it, beyond zero."""
        s, shape, sign = self.constants(nu)[0], (order + 1) / nu, (-1) ** order
        half = s**order * math.exp(math.lgamma(shape) - math.lgamma(1 / nu)) / 2
        with np.errstate(over="ignore"):
            outside = scipy.special.gammaincc(shape, np.abs(z / s) ** nu)
        return np.asarray(half * np.where(z < 0, sign * outside, sign + 1 - outside))
