"""The days to come, under every draw of the parameters and of the last day's log variance.

`rows` are the draws: (level, phi, sigma, nu, that log variance).
"""

from collections.abc import Iterator

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.filters.kalman import predict


def expected_variances(rows: Floats, horizon: int) -> Floats:
    """Forecast the variance by formula, with a row for each draw and a column for each step."""
    level, phi, sigma, _, x = rows.T
    h, P = np.empty((horizon, len(rows))), np.zeros(len(rows))
    for step in range(horizon):
        x, P = predict(x, P, level, phi, sigma)
        h[step] = np.exp(x + P / 2)
    return h.T


def simulate(
    rows: Floats, horizon: int, paths: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Yield, step by step, each path's variance, and the same times its t shock's scale.

    Given the second, the return is normal. The paths are spread evenly over the draws.
    """
    level, phi, sigma, nu, x = rows[np.arange(paths, dtype=np.int64) * len(rows) // paths].T
    for _ in range(horizon):
        x = level + phi * (x - level) + sigma * rng.standard_normal(paths)
        h = np.exp(x)
        yield h, (h * (nu - 2) / rng.chisquare(nu) if np.isfinite(nu[0]) else h)
