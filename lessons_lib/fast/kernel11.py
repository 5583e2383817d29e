r"""GARCH(1,1) with a constant or zero mean: value, gradient and Hessian in one pass.

.. math:: e_t = y_t - \mu, \qquad h_t = \omega + \alpha e_{t-1}^2 + \beta h_{t-1}

This is the loop of lesson 06, with normal shocks. `filters.garch_loop` computes the same from jets;
this case has derivatives by hand because most fits are of it. The arguments are those of a
`Likelihood`'s kernel: the one row of `data` holds the returns, and `settings` the parabola in mu
that gives the pre-sample value.

Only the recursions have to wait for yesterday. So the days are taken in blocks that fit into the
processor's fastest cache: one loop runs the recursions and keeps their values, and a second applies
the chain rule to several days in each vector instruction.

A suffix names a derivative: ``h_a`` is dh/d(alpha), ``l_wb`` is d2(loglik)/d(omega)d(beta), and
``m`` stands for mu.
"""

import math

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import LOG_2PI, add_log
from lessons_lib.runtime.compiling import compiled, compiled_inside

BLOCK = 128  # days
H, H_M, H_W, H_A, H_B, H_MM, H_MA, H_MB, H_WB, H_AB, H_BB = range(0, 11 * BLOCK, BLOCK)


@compiled_inside
def presample(mu: float, parabola: Floats) -> tuple[float, float, float]:
    """Return the pre-sample value, and its first and second derivatives by mu."""
    floor, bend, centre = parabola[0], parabola[1], parabola[2]
    return floor + bend * (mu - centre) ** 2, 2.0 * bend * (mu - centre), 2.0 * bend


@compiled
def loglik(
    theta: Floats, data: Floats, settings: Floats, gradient: Floats, hessian: Floats
) -> float:
    """Compute the log-likelihood and, unless `gradient` is empty, its exact derivatives."""
    y, has_mean, wanted = data[0], len(theta) == 4, len(gradient) > 0
    mu = theta[0] if has_mean else 0.0
    omega, alpha, beta = theta[-3], theta[-2], theta[-1]
    sq, sq_m, sq_mm = presample(mu, settings)  # yesterday's squared residual
    h, h_m, h_mm = sq, sq_m, sq_mm
    h_w = h_a = h_b = h_ma = h_mb = h_wb = h_ab = h_bb = 0.0  # the other four are always zero
    l_m = l_w = l_a = l_b = 0.0
    l_mm = l_mw = l_ma = l_mb = l_ww = l_wa = l_wb = l_aa = l_ab = l_bb = 0.0
    logs, product, squares = 0.0, 1.0, 0.0
    kept = np.empty(11 * BLOCK)  # day t's h_a is at H_A + t

    for first_day in range(0, len(y), BLOCK):
        days = y[first_day : first_day + BLOCK]
        for t in range(len(days)):
            if wanted:  # second derivatives first: they need yesterday's first derivatives
                kept[H_MM + t] = h_mm = alpha * sq_mm + beta * h_mm
                kept[H_MA + t] = h_ma = sq_m + beta * h_ma
                kept[H_MB + t] = h_mb = h_m + beta * h_mb
                kept[H_WB + t] = h_wb = h_w + beta * h_wb
                kept[H_AB + t] = h_ab = h_a + beta * h_ab
                kept[H_BB + t] = h_bb = 2.0 * h_b + beta * h_bb
                kept[H_M + t] = h_m = alpha * sq_m + beta * h_m
                kept[H_W + t] = h_w = 1.0 + beta * h_w
                kept[H_A + t] = h_a = sq + beta * h_a
                kept[H_B + t] = h_b = h + beta * h_b
            kept[H + t] = h = omega + alpha * sq + beta * h
            logs, product = add_log(logs, product, h)
            e = days[t] - mu
            sq, sq_m, sq_mm = e * e, -2.0 * e, 2.0

        for t in range(len(days)):
            squares += (days[t] - mu) ** 2 / kept[H + t]
        if not wanted:
            continue
        for t in range(len(days)):  # the chain rule: through h, and for mu through e too
            e, precision = days[t] - mu, 1.0 / kept[H + t]
            d_m, d_w, d_a, d_b = kept[H_M + t], kept[H_W + t], kept[H_A + t], kept[H_B + t]
            z2 = e * e * precision
            by_h = 0.5 * (z2 - 1.0) * precision
            by_hh = (0.5 - z2) * precision * precision
            by_hm = -e * precision * precision
            l_m += by_h * d_m + e * precision
            l_w += by_h * d_w
            l_a += by_h * d_a
            l_b += by_h * d_b
            m, w, a = by_hh * d_m + by_hm, by_hh * d_w, by_hh * d_a
            l_mm += (m + by_hm) * d_m + by_h * kept[H_MM + t] - precision
            l_mw += m * d_w
            l_ma += m * d_a + by_h * kept[H_MA + t]
            l_mb += m * d_b + by_h * kept[H_MB + t]
            l_ww += w * d_w
            l_wa += w * d_a
            l_wb += w * d_b + by_h * kept[H_WB + t]
            l_aa += a * d_a
            l_ab += a * d_b + by_h * kept[H_AB + t]
            l_bb += by_hh * d_b * d_b + by_h * kept[H_BB + t]

    first = (l_m, l_w, l_a, l_b)
    second = (
        (l_mm, l_mw, l_ma, l_mb),
        (l_mw, l_ww, l_wa, l_wb),
        (l_ma, l_wa, l_aa, l_ab),
        (l_mb, l_wb, l_ab, l_bb),
    )
    skip = 0 if has_mean else 1
    for i in range(len(gradient)):
        gradient[i] = first[i + skip]
        for j in range(len(gradient)):
            hessian[i, j] = second[i + skip][j + skip]
    return -0.5 * (len(y) * LOG_2PI + logs + math.log(product) + squares)


@compiled
def scores(theta: Floats, data: Floats, settings: Floats) -> Floats:
    """Compute each observation's gradient, with one row for each parameter."""
    y, has_mean = data[0], len(theta) == 4
    mu = theta[0] if has_mean else 0.0
    omega, alpha, beta = theta[-3], theta[-2], theta[-1]
    sq, sq_m, _ = presample(mu, settings)
    h, h_m, h_w, h_a, h_b = sq, sq_m, 0.0, 0.0, 0.0
    rows = np.empty((4, len(y)))
    for t in range(len(y)):
        h_m, h_w = alpha * sq_m + beta * h_m, 1.0 + beta * h_w
        h_a, h_b = sq + beta * h_a, h + beta * h_b
        h = omega + alpha * sq + beta * h
        e = y[t] - mu
        sq, sq_m = e * e, -2.0 * e
        precision = 1.0 / h
        by_h = 0.5 * (sq * precision - 1.0) * precision
        rows[0, t] = by_h * h_m + e * precision
        rows[1, t], rows[2, t], rows[3, t] = by_h * h_w, by_h * h_a, by_h * h_b
    return rows if has_mean else rows[1:]
