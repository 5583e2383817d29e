"""The distributions of the standardised shocks, one in each file. Each has mean 0, variance 1."""

import math

from lessons_lib.core.shocks.base import Distribution, Shocks
from lessons_lib.core.shocks.definition import require_sound
from lessons_lib.core.shocks.ged import GED
from lessons_lib.core.shocks.normal import Normal
from lessons_lib.core.shocks.skewed_t import SkewedT
from lessons_lib.core.shocks.student import NU, NU_START, StudentT
from lessons_lib.data.options import check_choice

__all__ = [
    "BY_NAME",
    "NORMAL",
    "NU",
    "NU_START",
    "Distribution",
    "Shocks",
    "normal_or_t",
    "shocks_of",
]

BY_NAME = {shocks.name: shocks for shocks in (Normal(), StudentT(), SkewedT(), GED())}
NORMAL = BY_NAME["normal"].at()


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
    return NORMAL if nu == math.inf else BY_NAME["t"].at(nu)
