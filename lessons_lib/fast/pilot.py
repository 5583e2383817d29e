r"""A pilot estimate: a rough, quick GJR(1,1) fit, from which a dearer model's search sets out.

From a standard start, Newton's first steps overshoot, and take over half of a fit's passes. The
pilot climbs by *Fisher scoring*, which puts the Hessian's expected value in its place:

.. math:: -E[H] = \tfrac12 \sum_t \frac{\nabla h_t}{h_t} \frac{\nabla h_t^\top}{h_t}

for normal shocks. That curves downwards everywhere, and needs only first derivatives. No result
rests on the pilot but the place where a search begins.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from lessons_lib.core.constraints import Constraint, make_region
from lessons_lib.core.likelihood import from_kernels
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.region import Region
from lessons_lib.data.arrays import Floats
from lessons_lib.optimise.newton import Newton
from lessons_lib.optimise.problem import Problem
from lessons_lib.runtime.arithmetic import add_log, dot
from lessons_lib.runtime.compiling import compiled

BLOCK = 1024  # days whose slopes are kept at a time
NEAR_ENOUGH = 1.0  # in log-likelihood
THIN, FAT = 1e4, 8.0  # the degrees of freedom that stand for normal shocks, and for any others


class Pilot(NamedTuple):
    """The parameters of GJR(1,1). `shift` is the mean of the residuals that it was given."""

    shift: float
    omega: float
    alpha: float
    gamma: float
    beta: float


def fit_pilot(residuals: Floats, has_mean: bool, has_gamma: bool, fat_tails: bool) -> Pilot:
    """Climb most of the way to the top.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.log_returns(ll.load_dataset("us_indices")["sp500"]).to_numpy()
    >>> round(fit_pilot(y, True, True, False).beta, 2), round(float(ll.GJR().fit(y).theta[-1]), 2)
    (0.89, 0.89)
    """
    variance = float(residuals @ residuals) / len(residuals)
    settings = np.array([variance, FAT if fat_tails else THIN, has_mean, has_gamma])
    likelihood = from_kernels(scoring, NotImplemented, np.array([residuals]), settings)
    likelihood = likelihood._replace(small_gain=NEAR_ENOUGH)
    start = np.array([[0.0, 0.02 * variance, 0.1, 0.0, 0.88]])
    # Not `solve`, which would count it as a fit, and so have a first fit compile Newton's step.
    top = Newton(20).maximise_from(Problem(likelihood, _region(), start), start)
    return Pilot(*top.theta.tolist())


@cache
def _region() -> Region:
    """Keep a little inside GJR's, so that the limits of a related model are kept too."""
    lowest = (-math.inf, 1e-5, 0.0, -math.inf, 0.01)
    parameters = tuple(map(Parameter, Pilot._fields, lowest))
    falls = Constraint("falls", lambda p: p["alpha"] + p["gamma"])
    memory = Constraint("persistence", lambda p: 0.999 - p["alpha"] - p["gamma"] / 2 - p["beta"])
    return make_region(parameters, (falls, memory))


@compiled
def scoring(
    theta: Floats, data: Floats, settings: Floats, gradient: Floats, hessian: Floats
) -> float:
    """Give the height up to a constant, and the gradient and expected Hessian, for t shocks."""
    shift, omega, alpha, gamma, beta = theta[0], theta[1], theta[2], theta[3], theta[4]
    h, nu, has_mean, has_gamma = settings[0], settings[1], settings[2], settings[3]
    y = data[0]
    slopes, surprises = np.empty((5, BLOCK)), np.empty(BLOCK)  # of ln h; and of the square
    h_m = h_w = h_a = h_g = h_b = pull = precision = 0.0
    log_h, product_h, log_t, product_t = 0.0, 1.0, 0.0, 1.0
    for i in range(len(gradient)):
        gradient[i] = 0.0
        for j in range(len(gradient)):
            hessian[i, j] = 0.0
    for first in range(0, len(y), BLOCK):
        days = y[first : first + BLOCK]
        for t in range(len(days)):
            e, r = days[t] - shift, 1 / h
            square, fall = e * e, 1.0 if e < 0 else 0.0
            stretch = 1 + square * r / (nu - 2)
            weight = (nu + 1) / (nu - 2) / stretch  # a fat tail makes light of a large shock
            log_h, product_h = add_log(log_h, product_h, h)
            log_t, product_t = add_log(log_t, product_t, stretch)
            slopes[0, t], slopes[1, t], slopes[2, t] = has_mean * h_m * r, h_w * r, h_a * r
            slopes[3, t], slopes[4, t] = has_gamma * h_g * r, h_b * r
            surprises[t] = weight * square * r - 1
            pull, precision = pull + weight * e * r, precision + r
            news = alpha + gamma * fall
            h_m, h_w, h_a = beta * h_m - 2 * news * e, 1 + beta * h_w, square + beta * h_a
            h_g, h_b = fall * square + beta * h_g, h + beta * h_b
            h = omega + news * square + beta * h
        for i in range(len(gradient)):
            slope = slopes[i, : len(days)]
            gradient[i] += dot(slope, surprises) / 2
            for j in range(i + 1):
                hessian[i, j] -= nu / (nu + 3) * dot(slope, slopes[j]) / 2
                hessian[j, i] = hessian[i, j]
    if len(gradient):  # the mean also acts on the day's own shock
        gradient[0] += has_mean * pull
        hessian[0, 0] -= (nu + 1) * nu / (nu + 3) / (nu - 2) * precision
    log_h, log_t = log_h + math.log(product_h), log_t + math.log(product_t)
    return float(-(log_h + (nu + 1) * log_t) / 2)
