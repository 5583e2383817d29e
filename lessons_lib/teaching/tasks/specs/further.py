"""The tasks of lessons 33 to 35."""

import numpy as np
from numpy.random import default_rng

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers


def log_normal(point: Floats) -> float:
    """Give the log density of independent standard normals, less a constant."""
    return float(-0.5 * np.sum(np.square(point)))


def log_positive(point: Floats) -> float:
    """Give a log density that rules points out, and is too low for its exponential to be taken."""
    return float(-1000 - np.sum(point)) if np.all(point > 0) else -np.inf


MOVES, UNIFORMS = default_rng(0).standard_normal((60, 2)), default_rng(1).random(60)
THREE_DAYS = numbers(1, 2, -2, 1, 0.5, 3).reshape(3, 2)
PAIRS = clustered(1000, 34).reshape(500, 2)
GARCH, RETURNS = (0.02, 0.1, 0.88), clustered(500, 35)
BY_HAND = (numbers(2, -1, 3), 0.5, 0.25, 0.5)
EXACT = 1e-12  # lesson 35 compares its versions to nine digits

SPECS: dict[str, Spec] = {
    "metropolis": Spec(
        [
            (log_normal, numbers(2), numbers(-2, 1, 2, -1.5)[:, None], numbers(0.9, 0.3, 0.5, 0.7)),
            (log_normal, numbers(3, -2), MOVES, UNIFORMS),
            (log_positive, numbers(1, 2), MOVES, UNIFORMS),
        ],
        {
            "When you accept, store the new log density in log_here too.": (
                "log_here = log_new",
                "pass",
            ),
            "The difference is the logarithm of the ratio, so compare it with np.log(u[i]).": (
                "np.log(u[i])",
                "u[i]",
            ),
            "The ratio has the proposal on top, so subtract the old log density from the new.": (
                "log_new - log_here",
                "log_here - log_new",
            ),
            "A proposal starts from the present point, and not from the start.": (
                "point + moves",
                "start + moves",
            ),
            "Compare logarithms. The densities themselves can be too small for a float.": (
                "np.log(u[i]) < log_new - log_here",
                "u[i] < np.exp(log_new) / np.exp(log_here)",
            ),
        },
        calls=1000,
    ),
    "effective_draws": Spec(
        [
            (numbers(1, 2, 3, 4),),
            (numbers(1, 1, 2, 4, 4, 3, 1, 0, 1, 3, 4, 5),),
            (np.convolve(clustered(300, 33), np.ones(8), "valid"),),
        ],
        {
            "Each autocorrelation counts twice in (33.3).": ("2 * total", "total"),
            "Start at lag 1. The 1 in (33.3) is lag 0.": ("range(1, ", "range(0, "),
            "Stop at the first negative autocorrelation, with break.": ("break", "continue"),
            "Leave the first negative autocorrelation out of the sum.": (
                "break",
                "total += rho; break",
            ),
        },
        calls=1000,
    ),
    "backward_update": Spec(
        [
            (1.0, 1.0, 2.0, 0.0, 0.5, 0.5),
            (1.0, 0.5, 1.4, -1.2, 0.9, 0.3),
            (-0.4, 0.2, -1.0, 0.7, 0.97, 0.15),
        ],
        {
            "sigma is a standard deviation, so the gain needs its square.": ("sigma**2", "sigma"),
            "The forecast is the level, plus phi times today's distance from the level.": (
                "level + phi * (x - level)",
                "phi * x",
            ),
            "Compare tomorrow's state with its forecast, and not with today's mean.": (
                "tomorrow - forecast",
                "tomorrow - x",
            ),
            "The variance shrinks by the factor 1 - phi * J.": ("(1 - phi * J)", "(1 - J)"),
        },
        calls=2_000_000,
    ),
    "ewma_covariances": Spec(
        [(THREE_DAYS, 0.75), (PAIRS[:6].reshape(4, 3), 0.9), (PAIRS, 0.94)],
        {
            "H[t] is a forecast, so it must use the shocks of the day before.": (
                "e[t - 1], e[t - 1]",
                "e[t], e[t]",
            ),
            "The decay is the weight on yesterday's matrix, and the products get the rest.": (
                "(1 - decay) * products + decay *",
                "decay * products + (1 - decay) *",
            ),
            "Use np.outer. A star gives only the squares, and no products of two assets.": (
                "np.outer(e[t - 1], e[t - 1])",
                "e[t - 1] * e[t - 1]",
            ),
            "Use np.outer. Between two vectors, @ gives a single number.": (
                "np.outer(e[t - 1], e[t - 1])",
                "e[t - 1] @ e[t - 1]",
            ),
        },
        calls=100,
    ),
    "dcc_correlations": Spec(
        [
            (numbers(-2, -2, 1, 0).reshape(2, 2), 0.05, 0.9, 0.5),
            (THREE_DAYS, 0.1, 0.7, -0.3),
            (PAIRS, 0.02, 0.97, 0.2),
        ],
        {
            "Divide q12 by the square root of q11 times q22.": (" / math.sqrt(q11 * q22)", ""),
            "The divisor needs a square root.": ("math.sqrt(q11 * q22)", "(q11 * q22)"),
            "The target of q11 and q22 is 1. Only q12 uses `target`.": (
                "(1 - a - b) + a",
                "(1 - a - b) * target + a",
            ),
            "The target has the weight 1 - a - b.": ("(1 - a - b) * target", "target"),
            "Store the correlation before the update. A forecast must not see its own day.": (
                "return np.array(rho)",
                "return np.array([*rho[1:], q12 / math.sqrt(q11 * q22)])",
            ),
        },
        calls=3000,
    ),
    "correlation_terms": Spec(
        [(THREE_DAYS, numbers(0.5, 0, -0.6)), (PAIRS, np.linspace(-0.9, 0.9, 500))],
        {
            "Subtract the square of z2, which its margin has already counted.": (" - z2**2", ""),
            "The variance that is left is 1 less the square of rho.": ("1 - rho**2", "1 - rho"),
            "Divide the squared error by the variance.": ("error**2 / variance", "error**2"),
            "The error is z2 less rho times z1.": ("z2 - rho * z1", "z1 - rho * z2"),
        },
        calls=3000,
    ),
    "plain_loglik": Spec(
        [BY_HAND, (RETURNS, *GARCH)],
        {
            "Each day adds the logarithm of its variance too.": ("math.log(h) + ", ""),
            "Divide the squared return by the variance.": ("e * e / h", "e * e"),
            "Add each day's terms to the total so far, with +=.": ("total +=", "total ="),
            "Add the day's terms first, and only then update h.": (
                "total += math.log(h) + e * e / h\n        h = omega + alpha * e * e + beta * h",
                "h = omega + alpha * e * e + beta * h\n        total += math.log(h) + e * e / h",
            ),
        },
        calls=3000,
        tolerance=EXACT,
    ),
    "blocked_loglik": Spec(
        [
            (*BY_HAND, 2),
            (numbers(2, -1, 3), 1e200, 0.25, 0.5, 3),  # only a real product overflows
            (RETURNS, *GARCH, 32),
        ],
        {
            "Take one logarithm for each block, and not for each day. This product overflows.": (
                "product *= h",
                "total += math.log(h)",
            ),
            "Start the product again from 1 in each block.": (
                "product = 1.0",
                "product = product if first else 1.0",
            ),
            "Take the logarithm once, after the inner loop has ended.": (
                "total += math.log(product)",
                "    total += math.log(product)",
            ),
            "The variance goes on from one block to the next. Do not start it again.": (
                "product = 1.0",
                "product = h = 1.0",
            ),
        },
        tolerance=EXACT,
    ),
    "loglik_and_gradient": Spec(
        [BY_HAND, (RETURNS, *GARCH)],
        {
            "g has the factor 1 / (2 h).": ("0.5 * (e * e / h - 1)", "(e * e / h - 1)"),
            "Add each day's terms to the gradient so far, with +=.": ("] +=", "] ="),
            "Each derivative carries on beta times its own last value.": (
                "+ beta * h_",
                "+ 0 * h_",
            ),
            "By the product rule, the derivative of beta * h begins with h itself.": (
                "h + beta * h_beta",
                "beta * h_beta",
            ),
            "Add today's terms to the gradient before you move the derivatives on.": (
                "h_omega\n        gradient[1] += g * h_alpha\n        gradient[2] += g * h_beta",
                "(1 + beta * h_omega); gradient[1] += g * (e * e + beta * h_alpha); "
                "gradient[2] += g * (h + beta * h_beta)",
            ),
        },
        tolerance=100 * EXACT,
    ),
}
