r"""Mixtures of normal curves, which stand in for the log chi-square noise and for t shocks.

.. math:: \ln z^2 \approx N(m_k, v_k) \quad \text{with probability } w_k

Once each day has its component :math:`k`, the model is linear and normal, and the Kalman filter is
exact. The idea is Kim, Shephard and Chib's (1998), and the constants are those of Omori, Chib,
Shephard and Nakajima (2007).

A t shock is a normal one whose variance is scaled afresh on each day:

.. math:: z_t = \sqrt{\lambda_t}\, \varepsilon_t, \qquad
          1 / \lambda_t \sim \text{Gamma}\left(\frac{\nu}{2}, \frac{\nu - 2}{2}\right)

The scales have mean 1. Given them, :math:`\ln e_t^2 - \ln \lambda_t` is a log square with a normal
shock.
"""

import math

import numpy as np

from lessons_lib.core.shocks.student import log_peak
from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.runtime.arithmetic import add_log, decay
from lessons_lib.runtime.compiling import compiled

COMPONENTS = [
    (0.00609, 1.92677, 0.11265),
    (0.04775, 1.34744, 0.17788),
    (0.13057, 0.73504, 0.26768),
    (0.20674, 0.02266, 0.40611),
    (0.22715, -0.85173, 0.62699),
    (0.18842, -1.97278, 0.98583),
    (0.12047, -3.46788, 1.57469),
    (0.05591, -5.55246, 2.54498),
    (0.01575, -8.68384, 4.16591),
    (0.00115, -14.65000, 7.33342),
]
WEIGHTS, MEANS, VARIANCES = np.array(COMPONENTS).T.copy()
LARGEST_SHOCK = 5.0  # beyond this z, the mixture's tail is much fatter than the normal's


@compiled
def draw_components(noise: Floats, uniforms: Floats) -> Ints:
    """Draw each day's component, with a chance in proportion to its weighted density at `noise`.

    The days are the inner loop, so that several share a vector instruction. Where every density
    underflows, the draw is the last and widest component.
    """
    count, n = len(WEIGHTS), len(noise)
    below = np.zeros((count + 1, n))  # running sums over the components
    for k in range(count):
        height, mean, curve = WEIGHTS[k] / math.sqrt(VARIANCES[k]), MEANS[k], 0.5 / VARIANCES[k]
        before, after = below[k], below[k + 1]
        for t in range(n):
            after[t] = before[t] + height * decay(curve * (noise[t] - mean) ** 2)
    drawn = np.zeros(n, dtype=np.intp)
    for k in range(1, count):
        for t in range(n):
            drawn[t] += below[k, t] <= uniforms[t] * below[count, t]
    return drawn


@compiled
def loglik(nu: float, squares: Floats, shift: float) -> float:
    """Score the squared shocks, with the scales integrated out and each log variance `shift` up."""
    total, product, factor = 0.0, 1.0, math.exp(-shift) / (nu - 2)
    for square in squares:
        total, product = add_log(total, product, 1 + factor * square)
    peaks = len(squares) * (log_peak(nu) - shift / 2)
    return float(peaks - (nu + 1) / 2 * (total + math.log(product)))


def draw_scales(nu: float, squares: Floats, rng: np.random.Generator) -> Floats:
    """Draw each day's scale, given its squared shock."""
    return (nu - 2 + squares) / rng.chisquare(nu + 1, len(squares))
