"""Where a filter stands after the latest return, and how it moves on by a day."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from lessons_lib.estimation.definition import require_declared_density
from lessons_lib.estimation.predictive import Predictive
from lessons_lib.series.arrays import Floats

if TYPE_CHECKING:
    from lessons_lib.estimation.model import Model


class State(ABC):
    """All that a model with given parameters remembers of the past."""

    @abstractmethod
    def advance(self, value: float) -> None:
        """Take in one more return."""

    @abstractmethod
    def look_ahead(self, horizon: int, seed: int) -> tuple[Floats, Floats]:
        """Compute the mean and variance of the next returns; `seed` is for any simulation."""

    @abstractmethod
    def predictive(self) -> Predictive:
        """Give the distribution of the next return."""


class WholePast(State):
    """The state of a model that knows no shorter one. Each question runs the filter again."""

    def __init__(self, model: Model, theta: Floats, y: Floats) -> None:
        self.model, self.theta, self.y = model, theta, y

    def advance(self, value: float) -> None:
        """Add the return to the others."""
        self.y = np.append(self.y, value)

    def look_ahead(self, horizon: int, seed: int) -> tuple[Floats, Floats]:
        """Ask the model."""
        return self.model.look_ahead(self.theta, self.y, horizon, seed)

    def predictive(self) -> Predictive:
        """Put the model's variances and its shocks together, if its likelihood agrees with them."""
        model, theta, y = self.model, self.theta, self.y
        require_declared_density(model, theta, y, unless="next_mixture")
        return Predictive(*model.next_mixture(theta, y), model.shock_distribution(theta))
