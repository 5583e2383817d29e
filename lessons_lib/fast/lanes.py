r"""GARCH(1,1) and GJR(1,1) with normal shocks, for a whole population in one call.

One recursion cannot be vectorised, as each day waits for the day before. But the candidates do not
wait for each other, so they advance side by side, one in each *lane* of a vector instruction. The
two slow operations are then all but removed. Four days share one division, since

.. math:: \frac{s_1}{h_1} + \frac{s_2}{h_2} = \frac{s_1 h_2 + s_2 h_1}{h_1 h_2}

and the whole series shares one logarithm, that of the product of its variances. The product stays
in range because its binary exponent is moved into a counter every few days. `kernel11` explains the
arguments, and lesson 35 builds this loop step by step.
"""

import math

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.fast.kernel11 import presample
from lessons_lib.runtime.arithmetic import LOG_2PI, WIDTH
from lessons_lib.runtime.compiling import compiled, compiled_inside

Four = tuple[float, float, float, float]

BLOCK = 24  # days between two rescalings: safe for variances from 1e-12 to 1e12
MU, OMEGA, ALPHA, GAMMA, BETA, H, PRODUCT, MISFIT = range(8)
MANTISSA, ONE = (1 << 52) - 1, 1023 << 52  # a float's lower bits, and the upper bits of 1.0


def garch(points: Floats, data: Floats, settings: Floats) -> Floats:
    """Score a population of GARCH(1,1)."""
    return logliks(points, data[0], settings, False)


def gjr(points: Floats, data: Floats, settings: Floats) -> Floats:
    """Score a population of GJR(1,1)."""
    return logliks(points, data[0], settings, True)


@compiled
def logliks(points: Floats, y: Floats, parabola: Floats, has_gamma: bool) -> Floats:
    """Compute the log-likelihood of each row of `points`; NaN where a product left the range."""
    n, count, at_omega = len(y), len(points), points.shape[1] - (4 if has_gamma else 3)
    has_mean = at_omega > 0
    lanes = np.ones((8, WIDTH * ((count + WIDTH - 1) // WIDTH)))
    for i in range(lanes.shape[1]):
        row = min(i, count - 1)  # spare lanes repeat the last candidate
        mu, gamma = points[row, 0] if has_mean else 0.0, points[row, -2] if has_gamma else 0.0
        omega, alpha, beta = points[row, at_omega], points[row, at_omega + 1], points[row, -1]
        start = presample(mu, parabola)[0]
        lanes[MU, i], lanes[OMEGA, i], lanes[ALPHA, i] = mu, omega, alpha
        lanes[GAMMA, i], lanes[BETA, i], lanes[MISFIT, i] = gamma, beta, 0.0
        lanes[H, i] = omega + (alpha + gamma / 2 + beta) * start
    exponents = advance(lanes, y, has_mean or has_gamma)
    values = np.empty(count)
    for i in range(count):
        h, product, misfit = lanes[H, i], lanes[PRODUCT, i], lanes[MISFIT, i]
        for t in range(n - n % 4, n):
            e = y[t] - lanes[MU, i]
            product, misfit = product * h, misfit + e * e / h
            weight = lanes[ALPHA, i] + lanes[GAMMA, i] * (e < 0)
            h = lanes[OMEGA, i] + weight * e * e + lanes[BETA, i] * h
        values[i] = -0.5 * (n * LOG_2PI + math.log(product) + exponents[i] * math.log(2) + misfit)
    return values


@compiled_inside
def four_days(h: Four, s: Four, product: float, misfit: float) -> tuple[float, float]:
    """Multiply four days' variances `h` into the product, and add each s / h to the misfit."""
    early, late = h[0] * h[1], h[2] * h[3]
    above = (s[0] * h[1] + s[1] * h[0]) * late + (s[2] * h[3] + s[3] * h[2]) * early
    return product * (early * late), misfit + above / (early * late)


@compiled_inside
def advance(lanes: Floats, y: Floats, own_shocks: bool) -> Floats:
    """Run all lanes through the whole fours of days. Return the exponents taken from the products.

    Without a mean or a gamma all lanes see the same squares, which saves half of the arithmetic.
    """
    mu, omega, alpha, gamma = lanes[MU], lanes[OMEGA], lanes[ALPHA], lanes[GAMMA]
    beta, h, product, misfit = lanes[BETA], lanes[H], lanes[PRODUCT], lanes[MISFIT]
    exponents, bits, end = np.zeros(len(h)), product.view(np.int64), len(y) - len(y) % 4
    for block in range(0, end, BLOCK):
        for t in range(block, min(block + BLOCK, end), 4):
            y0, y1, y2, y3 = y[t], y[t + 1], y[t + 2], y[t + 3]
            if own_shocks:
                for i in range(len(h)):
                    e0, e1, e2, e3 = y0 - mu[i], y1 - mu[i], y2 - mu[i], y3 - mu[i]
                    s = (e0 * e0, e1 * e1, e2 * e2, e3 * e3)
                    rise, fall = alpha[i], alpha[i] + gamma[i]
                    h0 = h[i]
                    h1 = omega[i] + (fall if e0 < 0 else rise) * s[0] + beta[i] * h0
                    h2 = omega[i] + (fall if e1 < 0 else rise) * s[1] + beta[i] * h1
                    h3 = omega[i] + (fall if e2 < 0 else rise) * s[2] + beta[i] * h2
                    h[i] = omega[i] + (fall if e3 < 0 else rise) * s[3] + beta[i] * h3
                    product[i], misfit[i] = four_days((h0, h1, h2, h3), s, product[i], misfit[i])
            else:
                s = (y0 * y0, y1 * y1, y2 * y2, y3 * y3)
                for i in range(len(h)):
                    h0 = h[i]
                    h1 = omega[i] + alpha[i] * s[0] + beta[i] * h0
                    h2 = omega[i] + alpha[i] * s[1] + beta[i] * h1
                    h3 = omega[i] + alpha[i] * s[2] + beta[i] * h2
                    h[i] = omega[i] + alpha[i] * s[3] + beta[i] * h3
                    product[i], misfit[i] = four_days((h0, h1, h2, h3), s, product[i], misfit[i])
        for i in range(len(h)):
            exponent = (bits[i] >> 52) - 1023  # at its two extremes for zero, infinity and NaN
            exponents[i] += exponent if -1023 < exponent < 1024 else math.nan
            bits[i] = (bits[i] & MANTISSA) | ONE
    return exponents
