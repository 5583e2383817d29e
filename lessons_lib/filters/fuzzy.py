r"""The loops of fuzzy GARCH, and its state.

`rules` has a row for each rule: its omega, alpha and beta, then its centres, then its spreads.
Returns before the first observation count as zero in the weights.
"""

import math
from dataclasses import dataclass

import numpy as np

from lessons_lib.core.paths import PATHS, check_paths
from lessons_lib.core.predictive import Predictive
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.core.state import ObservedState, Paths
from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import decay
from lessons_lib.runtime.compiling import compiled

OMEGA, ALPHA, BETA, CENTRES = range(4)  # the columns of `rules`


@compiled
def rule_weights(rules: Floats, y: Floats) -> Floats:
    r"""Compute each rule's weight on each day, and on the day after the last.

    .. math:: g_{lt} \propto \exp(-d_{lt}), \qquad
              d_{lt} = \tfrac12 \sum_j \big((y_{t-j} - c_{lj}) / s_{lj}\big)^2

    After an extreme return every exp(-d) underflows, and the weights would be 0 / 0. Subtracting
    the smallest distance changes no weight, and leaves the nearest rule a membership of 1. The days
    do not wait for each other here, so each inner loop runs over them, in vector instructions.
    """
    count, lags, days = len(rules), (rules.shape[1] - CENTRES) // 2, len(y) + 1
    weights, nearest, total = np.zeros((count, days)), np.full(days, math.inf), np.zeros(days)
    padded = np.concatenate((np.zeros(lags), y))
    for rule in range(count):
        distance = weights[rule]
        for j in range(lags):
            centre, sharpness = rules[rule, CENTRES + j], 1 / rules[rule, CENTRES + lags + j]
            lagged = padded[lags - 1 - j :]
            for t in range(days):
                distance[t] += 0.5 * ((lagged[t] - centre) * sharpness) ** 2
        for t in range(days):
            nearest[t] = distance[t] if distance[t] < nearest[t] else nearest[t]
    for rule in range(count):
        row = weights[rule]
        for t in range(days):
            row[t] = decay(row[t] - nearest[t])
            total[t] += row[t]
    for rule in range(count):
        for t in range(days):
            weights[rule, t] /= total[t]
    return weights


@compiled
def blend(
    rules: Floats, weights: Floats, y: Floats, start: float, shared: bool
) -> tuple[Floats, Floats]:
    """Run the rules. Return the blended variances, one day further, and each rule's last one.

    If the memory is `shared`, every rule goes on from yesterday's blend, and not from its own.
    """
    h, own, square, blended = np.empty(len(y) + 1), np.full(len(rules), start), start, start
    for t in range(len(h)):
        yesterday, blended = blended, 0.0
        for rule in range(len(rules)):
            memory = yesterday if shared else own[rule]
            own[rule] = (
                rules[rule, OMEGA] + rules[rule, ALPHA] * square + rules[rule, BETA] * memory
            )
            blended += weights[rule, t] * own[rule]
        h[t], square = blended, y[t] * y[t] if t < len(y) else 0.0
    return h, own


@compiled
def run_forward(rules: Floats, recent: Floats, first: Floats, z: Floats, shared: bool) -> Floats:
    """Turn draws into variances, a path in each row, from the rules' variances on the first day.

    `recent` holds the latest returns, oldest first. Each new return changes the next weights, so
    here they are worked out day by day.
    """
    lags, h = len(recent), np.empty_like(z)
    y, own, distance = np.empty(lags + z.shape[1]), np.empty(len(rules)), np.empty(len(rules))
    for path in range(len(z)):
        for j in range(lags):
            y[j] = recent[j]
        for rule in range(len(rules)):
            own[rule] = first[rule]
        for t in range(z.shape[1]):
            nearest, total, blended = math.inf, 0.0, 0.0
            for rule in range(len(rules)):
                distance[rule] = 0.0
                for j in range(lags):
                    gap = y[lags + t - 1 - j] - rules[rule, CENTRES + j]
                    distance[rule] += 0.5 * (gap / rules[rule, CENTRES + lags + j]) ** 2
                nearest = min(nearest, distance[rule])
            for rule in range(len(rules)):
                membership = math.exp(nearest - distance[rule])
                total, blended = total + membership, blended + membership * own[rule]
            h[path, t] = blended / total
            y[lags + t] = math.sqrt(h[path, t]) * z[path, t]
            for rule in range(len(rules)):
                memory = h[path, t] if shared else own[rule]
                news = rules[rule, ALPHA] * y[lags + t] ** 2
                own[rule] = rules[rule, OMEGA] + news + rules[rule, BETA] * memory
    return h


@dataclass(eq=False)
class FuzzyState(ObservedState):
    """The `recent` returns that the weights look at, and each rule's `own` next variance."""

    rules: Floats
    shocks: Distribution
    shared: bool
    recent: Floats
    own: Floats

    def update(self, y: float, x: Floats | None = None) -> None:
        """Move each rule on by a day."""
        memory, rules = self.predictive().variance if self.shared else self.own, self.rules
        self.own = rules[:, OMEGA] + rules[:, ALPHA] * y**2 + rules[:, BETA] * memory
        self.recent = np.append(self.recent, y)[1:]

    def predictive(self, x: Floats | None = None) -> Predictive:
        """Blend the rules' variances for tomorrow, which no shock has touched yet."""
        return Predictive(0.0, self.driven_by(np.zeros((1, 1)))[1][0], self.shocks)

    def driven_by(self, z: Floats, x: Floats | None = None) -> Paths:
        """Run the rules on with these shocks."""
        h = run_forward(self.rules, self.recent, self.own, np.ascontiguousarray(z), self.shared)
        return np.sqrt(h) * z, h

    def forecast(self, horizon: int, seed: int, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Compute tomorrow's variance. Later weights depend on returns to come, so simulate."""
        if horizon == 1:
            return np.zeros(1), self.predictive().variances
        check_paths(horizon, PATHS)
        _, h = self.simulate(horizon, PATHS, np.random.default_rng(seed))
        return np.zeros(horizon), h.mean(axis=0)
