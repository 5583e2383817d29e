r"""The paper's stochastic volatility: a Kalman filter on the log squares of the *levels*.

.. math:: o_t = \ln P_t^2 = x_t + \text{noise}, \qquad
          x_{t+1} = \text{level} + \phi (x_t - \text{level}) + \sigma \eta_t

The noise has variance :math:`\pi^2 / 2`, and its mean is part of the level. A positive series has
no random sign to square away, so this smooths the log price, and says nothing of its volatility.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice
from lessons_lib.filters import kalman
from lessons_lib.optimise.genetic.algorithm import GeneticAlgorithm
from lessons_lib.optimise.genetic.binary import BinaryGA
from lessons_lib.optimise.genetic.real import RealGA
from lessons_lib.optimise.genetic.space import plain_box
from lessons_lib.runtime.compiling import compiled

NOISE = math.pi**2 / 2
NAMES = ["level", "phi", "sigma2"]
BOUNDS = [(0.0, 20.0), (-0.9999, 0.9999), (1e-4, 10.0)]
MIDDLE = 10.0  # the log squares are shifted to this mean, so that any unit suits the level's bounds
GA = RealGA(100, 200, crossover=0.8, mutation=0.1, margin=1e-6, crowding=None, progress=False)
# One binary run often stalls short of the minimum, so we take the best of four.
BINARY_GA = BinaryGA(
    100, 200, restarts=4, crossover=0.8, mutation=0.1, margin=1e-6, progress=False,
    bits=16, gray=False, mutation_unit="chromosome", crowding=None,
)  # fmt: skip
CODINGS = ("real", "binary")


@compiled
def squared_errors(points: Floats, o: Floats) -> Floats:
    """Add up the squared prediction errors of each row of `points`, all side by side."""
    level, phi, sigma = points[:, 0].copy(), points[:, 1].copy(), np.sqrt(points[:, 2])
    x, P, total = level.copy(), points[:, 2] / (1 - phi**2), np.zeros(len(points))
    for t in range(len(o)):
        for i in range(len(points)):
            total[i] += (o[t] - x[i]) ** 2
            mean, variance = kalman.update(x[i], P[i], o[t], NOISE)
            x[i], P[i] = kalman.predict(mean, variance, level[i], phi[i], sigma[i])
    return total


@dataclass(frozen=True, eq=False)
class LevelSV:
    """The paper's model, at the ``params`` ``level``, ``phi`` and ``sigma2``.

    Examples
    --------
    >>> prices = np.exp(np.sin(np.arange(80) / 8))
    >>> fitted = LevelSV.fit(2 * np.log(prices))
    >>> round(float(fitted.params["sigma2"]))  # a smooth series asks for the highest gain
    10
    """

    params: pd.Series

    @classmethod
    def fit(cls, o: Floats, seed: int = 0, *, coding: str = "real") -> "LevelSV":
        """Minimise the squared prediction errors of the log squares `o`, by the paper's GA.

        Its genes are "real" numbers, or "binary" strings as in the paper, of 16 bits each.
        """
        check_choice("coding", coding, CODINGS)
        ga: GeneticAlgorithm = GA
        if coding == "binary":  # its roulette needs a scale: the naive forecast's score
            ga = replace(BINARY_GA, temperature=float(np.sum(np.diff(o) ** 2)) or 1.0)
        shift = MIDDLE - float(o.mean())
        shifted = o + shift
        found = replace(ga, seed=seed).search(
            lambda p: -squared_errors(p, shifted), plain_box(BOUNDS)
        )
        return cls(pd.Series(found.x - [shift, 0, 0], NAMES))

    @property
    def on_bounds(self) -> list[str]:
        """Which of ``phi`` and ``sigma2`` lie at an end of their range, as far as a GA can tell."""
        return [
            name
            for name, ends in zip(NAMES[1:], BOUNDS[1:], strict=True)
            if np.isclose(self.params[name], ends, rtol=1e-3, atol=0).any()
        ]

    def predict(self, o: Floats) -> tuple[Floats, Floats]:
        """Predict each log square from those before it. Also give each error's variance."""
        level, phi, sigma2 = self.params
        point = np.array([level, phi, sigma2**0.5, 0.0])
        x, P = kalman.run(point, o, np.zeros(len(o)), NOISE)[0][:, :-1]
        return x, P + NOISE

    def resampled(self, o: Floats, rng: np.random.Generator) -> Floats:
        """Make a new series, by running the filter forwards on reshuffled prediction errors.

        The errors are nearly independent, so they may be resampled. The series itself may not: that
        would destroy the very persistence that is to be estimated.
        """
        (level, phi, _), (x, variances) = self.params, self.predict(o)
        standard = (o - x) / np.sqrt(variances)
        errors = rng.choice(standard - standard.mean(), len(o)) * np.sqrt(variances)
        new = np.empty(len(o))
        new[0], state = o[0], x[1]  # every sample sets out from the real first value
        for t in range(1, len(o)):
            new[t] = state + errors[t]
            state = level + phi * (state + (1 - NOISE / variances[t]) * errors[t] - level)
        return new
