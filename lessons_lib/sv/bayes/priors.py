"""What is believed of the parameters before the data are seen."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice, is_between

LEVEL_SD = 10.0  # of the default prior: a factor of 150 in the volatility
HUGE = 1e8  # no number of a prior may be larger, nor a positive one smaller than its inverse


@dataclass(frozen=True, kw_only=True)
class Priors:
    r"""Independent priors for `SV.sample_posterior`.

    .. math::

        \text{level} \sim N(m, s^2), \qquad \frac{\phi + 1}{2} \sim \text{Beta}(a, b), \qquad
        \sigma^2 \sim \text{Gamma}(c, d), \qquad \nu - 2 \sim \text{Exponential}(r)

    Parameters
    ----------
    level : (mean, sd), optional
        Of the log variance, in the unit of the returns. By default the mean is the log of the
        sample variance and the sd is 10, so that the unit cannot change the answer.
    phi : (a, b)
    sigma2 : ("gamma" or "inverse gamma", shape, rate)
        Of :math:`\sigma^2`. "inverse gamma" gives that gamma to :math:`1 / \sigma^2`, which keeps
        ``sigma`` away from zero. The default makes ``sigma`` the size of a standard normal.
    nu : float
        The rate :math:`r`, for t shocks.

    Examples
    --------
    The defaults of R's stochvol, and the priors of Kim, Shephard and Chib (1998):

    >>> stochvol = Priors(level=(0, 100))
    >>> paper = Priors(level=(0, 100), phi=(20, 1.5), sigma2=("inverse gamma", 2.5, 0.025))
    >>> paper.density("phi", np.array([0.5, 0.95])).round(2).tolist()
    [0.11, 5.02]
    """

    level: tuple[float, float] | None = None
    phi: tuple[float, float] = (5.0, 1.5)
    sigma2: tuple[str, float, float] = ("gamma", 0.5, 0.5)
    nu: float = 0.1

    def __post_init__(self) -> None:
        level, phi, sigma2 = self.level, self.phi, self.sigma2
        if level is not None:
            sound = _has(level, 2) and is_between(level[0], -1000, 1000) and _positive(level[1])
            _require(sound, "level", level, "(mean, sd) of a log variance, such as (0, 10)")
        _require(_has(phi, 2) and _positive(*phi), "phi", phi, "(a, b), such as (20, 1.5)")
        form = "(family, shape, rate), such as ('gamma', 0.5, 0.5)"
        _require(_has(sigma2, 3) and _positive(*sigma2[1:]), "sigma2", sigma2, form)
        check_choice("sigma2's family", sigma2[0], ("gamma", "inverse gamma"))
        _require(_positive(self.nu), "nu", self.nu, "a rate, such as 0.1")

    def log_density(self, phi: float, sigma: float) -> float:
        """Compute the log density of `phi` and `sigma` together, but for a constant."""
        (a, b), (family, shape, rate) = self.phi, self.sigma2
        of_phi = (a - 1) * math.log1p(phi) + (b - 1) * math.log1p(-phi)
        gamma = sigma**2 if family == "gamma" else sigma**-2
        return of_phi + shape * math.log(gamma) - rate * gamma - math.log(sigma)

    def density(self, name: str, values: Floats) -> Floats:
        """Compute the prior density of "level", "phi", "sigma" or "nu" at some values."""
        check_choice("name", name, ("level", "phi", "sigma", "nu"))
        if name == "level" and self.level is None:
            raise ValueError("The default prior of the level needs data: use posterior.priors.")
        (family, shape, rate), stats = self.sigma2, scipy.stats
        power = 2 if family == "gamma" else -2
        laws: dict[str, Any] = {
            "level": stats.norm(*self.level or ()),
            "phi": stats.beta(*self.phi, loc=-1, scale=2),
            "sigma": stats.gengamma(shape, power, scale=rate ** (-1 / power)),
            "nu": stats.expon(loc=2, scale=1 / self.nu),
        }
        return np.asarray(laws[name].pdf(values))


def _has(value: object, length: int) -> bool:
    return isinstance(value, tuple | list) and len(value) == length


def _positive(*numbers: object) -> bool:
    return all(is_between(number, 1 / HUGE, HUGE) for number in numbers)


def _require(sound: bool, name: str, value: object, form: str) -> None:
    if not sound:
        raise ValueError(
            f"The prior {name}={value!r} must be {form}. Every number but a mean must lie between "
            f"{1 / HUGE:g} and {HUGE:g}."
        )
