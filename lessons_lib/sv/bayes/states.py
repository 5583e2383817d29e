r"""The log variances, given each day's component: integrated out, or drawn.

.. math:: o_t = x_t + \text{noise}_t, \qquad \text{noise}_t \sim N(0, v_t)

`o` holds the log squares less their components' means, with NaN for a missing one, and `noise` the
variances :math:`v_t`. These change from day to day, so the gain never settles as it does in
`scalar_kalman.run`.
"""

import math

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.filters.kalman import predict, update
from lessons_lib.runtime.arithmetic import LOG_2PI, add_log
from lessons_lib.runtime.compiling import compiled


@compiled
def integrate(
    phi: float, sigma: float, o: Floats, noise: Floats, level_mean: float, level_sd: float
) -> tuple[float, float, float]:
    """Compute the log-likelihood of `phi` and `sigma`, with states and level integrated out.

    Also return the mean and the standard deviation of the level, given these two and the data.

    The filter runs at the prior's `level_mean`. It is linear, so a level that is higher by d would
    lower each error by d times the error that it makes on a series of ones. That is a regression
    with one coefficient and a normal prior.
    """
    x, one, P = level_mean, 0.0, sigma**2 / (1 - phi**2)
    squares, cross, precision = 0.0, 0.0, 1 / level_sd**2
    logs, product = 0.0, 1.0
    for t in range(len(o)):
        if not math.isnan(o[t]):
            error, slope, F = o[t] - x, 1 - one, P + noise[t]
            squares += LOG_2PI + error * error / F
            cross += error * slope / F
            precision += slope * slope / F
            logs, product = add_log(logs, product, F)
            one = update(one, P, 1.0, noise[t])[0]
            x, P = update(x, P, o[t], noise[t])
        one *= phi
        x, P = predict(x, P, level_mean, phi, sigma)
    logs += math.log(product) + math.log(precision * level_sd**2)
    loglik = -0.5 * (logs + squares - cross**2 / precision)
    return loglik, level_mean + cross / precision, 1 / math.sqrt(precision)


@compiled
def draw_states(
    level: float, phi: float, sigma: float, o: Floats, noise: Floats, normals: Floats
) -> Floats:
    """Draw a whole path by forward filtering and backward sampling, from standard `normals`.

    Going back, the state just drawn for tomorrow is one more reading of today's.
    """
    n = len(o)
    means, variances, path = np.empty(n), np.empty(n), np.empty(n)
    x, P = level, sigma**2 / (1 - phi**2)
    for t in range(n):
        if not math.isnan(o[t]):
            x, P = update(x, P, o[t], noise[t])
        means[t], variances[t] = x, P
        x, P = predict(x, P, level, phi, sigma)
    path[-1] = means[-1] + math.sqrt(variances[-1]) * normals[-1]
    for t in range(n - 2, -1, -1):
        x, P = predict(means[t], variances[t], level, phi, sigma)
        share, spread = phi * variances[t] / P, sigma * math.sqrt(variances[t] / P)
        path[t] = means[t] + share * (path[t + 1] - x) + spread * normals[t]
    return path


def level_of(x: Floats, phi: float, sigma: float) -> tuple[float, float]:
    """Estimate the level from a path by generalised least squares, with its variance."""
    weight = 1 - phi**2 + (len(x) - 1) * (1 - phi) ** 2
    total = (1 - phi**2) * x[0] + (1 - phi) * (x[1:] - phi * x[:-1]).sum()
    return float(total / weight), sigma**2 / weight
