"""The tasks on likelihoods and on Newton's method: lessons 06 to 08, and 16."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import FEW, noise
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

THETA = numbers(0.1, 0.2, 0.15, 0.7)
SEARCH = 2e-3  # two right searches may end so far apart
NOT_ALLOWED = [(0, -0.01, 0.1, 0.8), (0, 0.5, -0.01, 0.8), (0, 0.5, 0.1, -0.01), (0, 0.5, 0.3, 0.8)]


def hill(theta: Floats) -> float:
    """Give a smooth hill with its top at (1, -2)."""
    return float(-np.cosh(theta[0] - 1) - np.cosh(theta[0] + 2 * theta[1] + 3))


def bell(theta: Floats) -> float:
    """Give a hill whose sides curve upwards, so that a bare Newton step can point downhill."""
    return float(1 / (1 + (theta[0] - 0.5) ** 2))


def ramp(theta: Floats) -> float:
    """Give a slope without a top."""
    return float(theta[0])


def tower(theta: Floats) -> float:
    """Give a hill with nearly straight sides, from which Newton's step goes far too far."""
    return float(-np.sqrt(1 + (theta[0] - 0.5) ** 2))


def three_values(theta: Floats) -> Floats:
    """Give an array, as the terms of a likelihood are."""
    return numbers(theta[0] ** 3, theta[0] * theta[1], np.exp(2 * theta[1]))


def normal_terms(theta: Floats) -> Floats:
    """Give the log densities of a few numbers, for a mean and a variance."""
    return np.asarray(-0.5 * (np.log(theta[1]) + (FEW - theta[0]) ** 2 / theta[1]))


SPECS = {
    "log_density": Spec(
        [(0.0, 1.0), (FEW, 2.0), (noise(2000, 16), np.linspace(0.5, 3, 2000))],
        {
            "The constant ln(2 pi) is missing.": ("np.log(2 * np.pi) + ", ""),
            "h is the variance, so divide the squared shock by h, and not by its square.": (
                "e**2 / h",
                "e**2 / h**2",
            ),
            "The factor -1/2 multiplies all three terms.": ("-0.5 * (", "-1 * ("),
        },
        calls=5000,
    ),
    "garch_terms": Spec(
        [(THETA, FEW), (numbers(-0.3, 0.05, 0.1, 0.85), noise(2000, 17))],
        {
            "The shocks are the returns less mu.": ("y - mu", "y"),
            "`before` is the mean of the squared shocks, np.mean(e**2).": (
                "np.mean(e**2)",
                "np.var(y)",
            ),
            "Square the shocks first, and then take the mean.": (
                "np.mean(e**2)",
                "np.mean(e) ** 2",
            ),
            "Return one term for each day, and not their sum.": (
                "log_density(e, h)",
                "np.sum(log_density(e, h))",
            ),
        },
        calls=3000,
    ),
    "garch_loglik": Spec(
        [
            (THETA, FEW),
            *((numbers(*theta), FEW) for theta in NOT_ALLOWED),
            (numbers(-0.3, 1.0, 0, 0), FEW),
            (numbers(0.1, 0.05, 0.1, 0.85), noise(2000, 18)),
        ],
        {
            "The persistence alpha + beta must be below 1.": (" or alpha + beta >= 1", ""),
            "Alpha and beta may be zero.": (" < 0", " <= 0"),
            "Add the days up. Do not average them.": ("np.sum(", "np.mean("),
        },
        calls=3000,
    ),
    "maximise": Spec(
        [(bell, numbers(2.0)), (hill, numbers(0.3, 0.4))],
        {
            "Return the point, result.x, and not the value there.": ("result.x", "result.fun"),
            "Return the point that the search found, and not the start.": ("result.x", "start"),
        },
        calls=10,
        tolerance=1e-4,
        hopeless=(ramp, numbers(1.0)),
    ),
    "fit_garch": Spec(
        [(clustered(150, 19),), (2 * clustered(200, 20),)],
        {"Return the result of the search.": ("maximise(loglik, start)", "start")},
        calls=10,
        tolerance=SEARCH,
    ),
    "slopes": Spec(
        [(hill, numbers(0.3, 0.4)), (bell, numbers(1.0)), (three_values, numbers(2.0, 0.5))],
        {
            "Your slopes are almost 0. Is 2 * width in brackets? And are the two points really two "
            "arrays? `up = theta` makes no copy, and theta.copy() does.": (
                "/ (2 * width)",
                "/ 2 * width",
            ),
            "The two points are 2 * width apart.": ("(2 * width)", "width"),
            "That is a one-sided difference. Move both up and down.": (
                "f(theta - move)) / (2 * width)",
                "f(theta)) / width",
            ),
            "Move one parameter at a time.": ("move[i] = width", "move[:] = width"),
            "Set the last parameter back before you move the next.": ("move[i]", "move[: i + 1]"),
        },
        calls=2000,
        tolerance=1e-8,
    ),
    "hessian": Spec(
        [(bell, numbers(1.0)), (hill, numbers(0.3, -0.6))],
        {
            "That is the gradient. Take the slopes of the gradient.": (
                "slopes(gradient, ",
                "slopes(f, ",
            )
        },
        tolerance=1e-3,
    ),
    "newton_step": Spec(
        [
            (numbers(6), np.array([[-20.0]])),
            (numbers(6), np.array([[20.0]])),
            (numbers(1, 2), np.array([[-4.0, 1.0], [1.0, -3.0]])),
        ],
        {
            "If G @ step is negative the step points downhill. Turn it round.": (
                "step = -step",
                "pass",
            ),
            "Solve the equations with np.linalg.solve. Do not multiply by the Hessian.": (
                "np.linalg.solve(-H, G)",
                "-H @ G",
            ),
        },
    ),
    "newton": Spec(
        [
            (bell, numbers(1.0)),
            (bell, numbers(2.0)),
            (tower, numbers(5.0)),
            (hill, numbers(0.3, 0.4)),
        ],
        {
            "One step is not enough. Repeat until G @ step is below 1e-8.": (
                "theta = theta + step",
                "return theta + step",
            ),
        },
        calls=10,
        tolerance=5e-4,
    ),
    "sandwich": Spec(
        [(normal_terms, numbers(-0.1, 3.04)), (normal_terms, numbers(0.2, 2.5))],
        {
            "That is the Hessian's estimate alone. Put B between two copies of it.": (
                "inverse @ B @ inverse",
                "inverse",
            ),
            "Multiply matrices with @. The sign * multiplies entry by entry.": (
                "inverse @ B @ inverse",
                "inverse * B * inverse",
            ),
            "The bread is the inverse of A.": ("np.linalg.inv(A)", "A"),
        },
        calls=10,
        tolerance=1e-3,
    ),
    "garch_pq_loglik": Spec(
        [
            (THETA, FEW, 1),
            (numbers(0.1, 0.2, 0.1, 0.3), FEW, 2),
            (numbers(0, 0.2, 0.1, -0.01, 0.6), FEW, 2),
            (numbers(0, 0.2, 0.2, 0.5, 0.4), FEW, 1),
            (numbers(0, -0.01, 0.1, 0.8), FEW, 1),
            (numbers(-0.2, 0.1, 0.1, 0.05, 0.2, 0.6), noise(2000, 21), 2),
        ],
        {
            "The shocks are the returns less mu.": ("y - mu", "y"),
            "The sum of all the weights must be below 1.": (" or np.sum(weights) >= 1", ""),
            "No weight may be negative.": (" or np.min(weights) < 0", ""),
        },
        calls=1500,
    ),
    "fit_garch_by_newton": Spec(
        [(2 * clustered(150, 19),)],
        {
            "Omega is a variance, so it scales with the square of s.": ("s**2", "s"),
            "The standard errors are the square roots of the diagonal.": ("np.sqrt(", "("),
            "The standard errors have the same units as the estimates.": (
                "errors * units",
                "errors",
            ),
        },
        calls=5,
        tolerance=SEARCH,
    ),
    "garch_forecast": Spec(
        [(THETA, FEW, 3), (numbers(-0.3, 0.05, 0.1, 0.85), noise(500, 22), 20)],
        {
            "h[-1] is the variance of the last day. One more step gives tomorrow's.": (
                "garch_step(e[-1], h[-1], omega, alpha, beta)",
                "h[-1]",
            ),
            "The forecasts fade by alpha + beta, and not by beta.": ("alpha + beta", "beta"),
            "The shocks are the returns less mu.": ("y - mu", "y"),
        },
    ),
}
