"""Student's t, scaled to variance 1."""

import math
from typing import Any

import numpy as np
import scipy

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.shocks.base import Shocks, Size
from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import LOG_2PI
from lessons_lib.runtime.compiling import helper

# Past 500 degrees of freedom the t is normal anyway. Below 2.5 most of its variance comes from
# shocks too rare to be in any sample, so a fit could claim many times the variance that it saw.
NU = Parameter("nu", lower=2, strict=True, search=(2.5, 500.0), logarithmic=True)
NU_START = 8.0


class StudentT(Shocks):
    r"""Tails that fall off as a power, the more slowly the fewer the degrees of freedom.

    .. math:: \ln f(z) = \ln c - \frac{\nu + 1}{2} \ln\left(1 + \frac{z^2}{\nu - 2}\right), \qquad
              c = \frac{\Gamma((\nu + 1) / 2)}{\Gamma(\nu / 2) \sqrt{\pi (\nu - 2)}}

    Examples
    --------
    >>> round(StudentT().at(10).kurtosis, 6)
    4.0
    """

    name = "t"
    parameters, guess = (NU,), (NU_START,)
    symmetric = smooth = power_tails = True

    @staticmethod
    def constants(nu: Any) -> tuple[Any, ...]:
        """Compute the power, and what stays of the log density when nu - 2 is taken out of it."""
        power = (nu + 1) / 2
        return log_peak(nu) + power * math.log(nu - 2), power

    @staticmethod
    def log_density(z: Any, nu: Any, constant: Any, power: Any) -> Any:
        """Compute the log density. This form avoids logarithms near 1, which take twice as long."""
        return constant - power * np.log(nu - 2 + z**2)

    def describe(self, nu: float) -> str:
        """Name it."""
        return f"Student t({nu:.3g}) of variance 1"

    def quantile(self, probability: float, nu: float) -> float:
        """Scale the quantile of a plain t, whose variance is nu / (nu - 2)."""
        return float(scipy.special.stdtrit(nu, probability)) * math.sqrt(1 - 2 / nu)

    def draw(self, rng: np.random.Generator, size: Size, nu: float) -> Floats:
        """Scale the draws of a plain t."""
        return rng.standard_t(nu, size) * math.sqrt((nu - 2) / nu)

    def partial_moment(self, order: int, z: Floats, nu: float) -> Floats:
        """Integrate a power. From the order `nu` on, the result is infinite."""
        if order >= nu:
            return np.full_like(z, (-1) ** order * math.inf)
        return partial_moments(order, z, nu)[order]


@helper
def log_peak(nu: Any) -> Any:
    """Compute the log density of a shock of zero."""
    return math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2


@helper
def log_constant(nu: float) -> float:
    """Compute the same for the filters that know their shocks by `nu`, infinite for the normal."""
    return -LOG_2PI / 2 if nu == math.inf else log_peak(nu)


def partial_moments(highest: int, z: Floats, nu: float) -> list[Floats]:
    """List the partial moments from order 0 on. Integration by parts links each to a lower."""
    moments: list[Floats] = [np.asarray(scipy.special.stdtr(nu, z / math.sqrt(1 - 2 / nu)), float)]
    if highest:
        edge = (nu - 2 + z**2) * np.exp(StudentT.log_density(z, nu, *StudentT.constants(nu)))
    for n in range(1, highest + 1):
        lower = (n - 1) * (nu - 2) * moments[n - 2] if n > 1 else 0.0
        moments.append((lower - z ** (n - 1) * edge) / (nu - n))
    return moments
