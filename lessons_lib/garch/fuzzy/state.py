"""Fuzzy GARCH on the evening of its latest return, and the futures that start there."""

import numpy as np

from lessons_lib.estimation.paths import PATHS
from lessons_lib.estimation.predictive import Predictive
from lessons_lib.estimation.shocks import Distribution
from lessons_lib.estimation.state import State
from lessons_lib.garch.fuzzy.kernels import ALPHA, BETA, OMEGA, run_forward
from lessons_lib.series.arrays import Floats


class FuzzyState(State):
    """The `recent` returns that the weights look at, and each rule's `own` next variance."""

    def __init__(
        self, rules: Floats, shocks: Distribution, shared: bool, recent: Floats, own: Floats
    ) -> None:
        self.rules, self.shocks, self.shared, self.recent, self.own = (
            rules,
            shocks,
            shared,
            recent,
            own,
        )

    def advance(self, value: float) -> None:
        """Move each rule on by a day."""
        memory = self._tomorrow() if self.shared else self.own
        self.own = (
            self.rules[:, OMEGA] + self.rules[:, ALPHA] * value**2 + self.rules[:, BETA] * memory
        )
        self.recent = np.append(self.recent, value)[1:]

    def look_ahead(self, horizon: int, seed: int) -> tuple[Floats, Floats]:
        """Compute tomorrow's variance. Later weights depend on returns to come, so simulate."""
        if horizon == 1:
            return np.zeros(1), self._tomorrow()
        _, h = self.draw(horizon, PATHS, np.random.default_rng(seed))
        return np.zeros(horizon), h.mean(axis=0)

    def draw(self, steps: int, paths: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Run the rules on with random shocks."""
        z = self.shocks.draw(rng, (paths, steps))
        h = run_forward(self.rules, self.recent, self.own, z, self.shared)
        return np.sqrt(h) * z, h

    def predictive(self) -> Predictive:
        """Put tomorrow's variance together with the shocks."""
        return Predictive(0.0, self._tomorrow(), np.ones(1), self.shocks)

    def _tomorrow(self) -> Floats:
        return np.asarray(
            run_forward(self.rules, self.recent, self.own, np.zeros((1, 1)), self.shared)[0]
        )
