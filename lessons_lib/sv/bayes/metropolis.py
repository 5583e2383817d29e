"""Random-walk Metropolis, which learns the size and shape of its steps during the warm-up."""

import math
from collections.abc import Callable

import numpy as np

from lessons_lib.data.arrays import Floats

AIM = 0.35  # the share of proposals to accept
STEPS = 4  # in each sweep


class Walk:
    """A `point`, whose proposals add `stride` times a vector of standard normals."""

    def __init__(self, point: list[float]) -> None:
        self.point, self.stride = np.array(point), 0.3 * np.eye(len(point))
        self.lessons = 0

    def move(
        self, log_density: Callable[..., float], rng: np.random.Generator, learn: bool
    ) -> None:
        """Take a few steps on a density, which takes the point's coordinates as its arguments."""
        height = log_density(*self.point.tolist())
        for normals in rng.standard_normal((STEPS, len(self.point))):
            proposal = self.point + self.stride @ normals
            new_height = log_density(*proposal.tolist())
            accepted = math.log1p(-rng.random()) < new_height - height
            if accepted:
                self.point, height = proposal, new_height
            if learn:
                self._learn(normals / math.sqrt(normals @ normals), accepted)

    def _learn(self, direction: Floats, accepted: bool) -> None:
        """Stretch the stride in a direction that was accepted, or else shrink it, by ever less."""
        self.lessons += 1
        stretch = (accepted - AIM) * self.lessons**-0.5
        self.stride = self.stride + stretch * np.outer(self.stride @ direction, direction)
