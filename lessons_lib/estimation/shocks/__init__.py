"""The distributions of the standardised shocks, one in each file. Each has mean 0, variance 1."""

import math

import numpy as np

from lessons_lib.estimation.shocks.base import Distribution, Shocks
from lessons_lib.estimation.shocks.definition import require_sound
from lessons_lib.estimation.shocks.ged import GED
from lessons_lib.estimation.shocks.normal import Normal
from lessons_lib.estimation.shocks.skewed_t import SkewedT
from lessons_lib.estimation.shocks.student import NU, NU_START, StudentT
from lessons_lib.series.arrays import Floats
from lessons_lib.series.options import check_choice

__all__ = [
    "BY_NAME",
    "NU",
    "NU_START",
    "Distribution",
    "Shocks",
    "normal_or_t",
    "nu_of",
    "shocks_of",
]

BY_NAME = {shocks.name: shocks for shocks in (Normal(), StudentT(), SkewedT(), GED())}


def shocks_of(dist: str | Shocks) -> Shocks:
    """Check a model's option ``dist``, and give the shocks that it stands for."""
    if isinstance(dist, Shocks):
        require_sound(type(dist))
        return dist
    if isinstance(dist, type) and issubclass(dist, Shocks):
        raise ValueError(f"dist needs an object, not its class: write dist={dist.__name__}().")
    check_choice("dist", dist, BY_NAME)
    return BY_NAME[dist]


def normal_or_t(nu: float) -> Distribution:
    """Give Student's t with `nu` degrees of freedom, or for infinity its limit, the normal."""
    return BY_NAME["normal"].at() if nu == math.inf else BY_NAME["t"].at(nu)


def nu_of(shocks: Distribution) -> float:
    """Undo `normal_or_t`."""
    if type(shocks.shocks) not in (Normal, StudentT):
        raise ValueError(
            f"The shocks are {shocks}, which nu does not describe: see shock_distribution."
        )
    return shocks.shape[0] if shocks.shape else math.inf


def draw_shocks(nu: float, shape: int | tuple[int, int], rng: np.random.Generator) -> Floats:
    """Draw normal or t shocks, for a model that knows them by ``nu``."""
    return normal_or_t(nu).draw(rng, shape)


def log_densities(e: Floats, h: Floats | float, nu: float) -> Floats:
    """Compute the normal or t log density of each residual, given its variance."""
    return normal_or_t(nu).log_densities(e, h)
