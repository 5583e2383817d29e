"""Normal shocks."""

from typing import Any

import numpy as np
import scipy

from lessons_lib.core.shocks.base import Shocks, Size
from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import LOG_2PI


class Normal(Shocks):
    r"""The standard normal: :math:`\ln f(z) = -\tfrac12 (\ln 2\pi + z^2)`."""

    name = "normal"
    symmetric = smooth = True

    @staticmethod
    def log_density(z: Any) -> Any:
        """Compute the log density."""
        return -0.5 * (LOG_2PI + z**2)

    def describe(self) -> str:
        """Name it."""
        return "standard normal"

    def quantile(self, probability: float) -> float:
        """Invert the distribution function."""
        return float(scipy.special.ndtri(probability))

    def draw(self, rng: np.random.Generator, size: Size) -> Floats:
        """Draw shocks."""
        return rng.standard_normal(size)

    def partial_moment(self, order: int, z: Floats) -> Floats:
        """Integrate by parts, which lowers the order by two each time."""
        if order == 0:
            return np.asarray(scipy.special.ndtr(z))
        lower = self.partial_moment(order - 2, z) if order > 1 else 0.0
        return np.asarray((order - 1) * lower - z ** (order - 1) * np.exp(self.log_density(z)))
