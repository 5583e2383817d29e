"""The tasks on variance equations: lessons 04, 05 and 08 to 10."""

import numpy as np

from lessons_lib.teaching import checks
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise
from lessons_lib.teaching.tasks.specs.spec import Spec, numbers

OFTEN = 1_000_000  # a step is called for every day of every try of a search
ALPHAS, BETAS = numbers(0.1, 0.05), numbers(0.2, 0.6)


def plain_step(e: float, h: float, omega: float, alpha: float, beta: float) -> float:
    """Stand for any model's step."""
    return omega + alpha * e**2 + beta * h


def short_step(e: float, h: float, weight: float) -> float:
    """Stand for a model with another number of parameters."""
    return weight * abs(e) + (1 - weight) * h


SPECS = {
    "garch_step": Spec(
        [(-4.0, 1.0, 0.05, 0.1, 0.85), (0.0, 2.5, 0.05, 0.1, 0.85), (1.5, 0.4, 0.2, 0.3, 0.6)],
        {
            "Square the shock.": ("e**2", "e"),
            "h is a variance already: do not square it.": ("beta * h", "beta * h**2"),
            "Alpha multiplies the squared shock, and beta the variance.": (
                "alpha * e**2 + beta * h",
                "beta * e**2 + alpha * h",
            ),
            "Add omega.": ("omega + ", ""),
        },
        calls=OFTEN,
    ),
    "garch_variances": Spec(
        [
            (np.array([-4, 0, 1]), 0.05, 0.1, 0.85, 1.0),
            (FEW, 0.2, 0.3, 0.6, 2.5),
            (noise(2000, 13), 0.1, 0.05, 0.9, 1.5),
        ],
        {
            "If e holds whole numbers, so does an array like it. Use np.empty(len(e)).": (
                "np.empty(len(e))",
                "np.zeros_like(e)",
            ),
            "garch_step squares the shock itself, so give it the plain shock.": (
                "e[t - 1],",
                "e[t - 1] ** 2,",
            ),
            TOO_EARLY: ("e[t - 1]", "e[t]"),
            "`before` is for the day before day 0. Day 0 has omega + (alpha + beta) * before.": (
                "omega + alpha * before + beta * before",
                "before",
            ),
            "`before` is a squared shock already, and garch_step would square it again.": (
                "alpha * before",
                "alpha * before**2",
            ),
        },
        calls=3000,
    ),
    "simulate_garch": Spec(
        [
            (numbers(-4, 0, 1), 0.05, 0.1, 0.85, 1.0),
            (FEW, 0.2, 0.3, 0.6, 2.5),
            (noise(1000, 14), 0.1, 0.05, 0.8, 1.5),
        ],
        {
            "The shock is z times the square root of the variance.": ("np.sqrt(h[t])", "h[t]"),
            "It is the shock e that moves the next variance, and not z.": (
                "garch_step(e[t]",
                "garch_step(z[t]",
            ),
            "Return the shocks first, and then the variances.": ("return e, h", "return h, e"),
        },
        calls=1000,
    ),
    "unconditional_variance": Spec(
        [(0.05, 0.95), (0.02, 0.99), (0.02, 1.0), (0.02, 1.05)],
        {
            "From persistence 1 on there is no finite answer. Return np.inf.": (
                "persistence >= 1",
                "persistence == 1",
            ),
            "Divide by 1 - persistence.": ("(1 - persistence)", "persistence"),
        },
    ),
    "forecast_variances": Spec(
        [(2.5, 0.05, 0.95, 3), (4.0, 0.1, 0.9, 1), (1.0, 0.02, 1.0, 10), (0.3, 0.02, 0.98, 250)],
        {
            "The first forecast is `tomorrow` itself, with no step.": (
                "f[0] = tomorrow",
                "f[0] = omega + persistence * tomorrow",
            ),
            "Each step also adds omega.": ("omega + persistence", "persistence"),
        },
    ),
    "half_life": Spec(
        [(0.5,), (0.95,), (0.987,), (1.0,), (1.02,)],
        {
            "The ratio is upside down.": (
                "np.log(0.5) / np.log(persistence)",
                "np.log(persistence) / np.log(0.5)",
            ),
            "From persistence 1 on the distance never halves. Return np.inf.": (
                "persistence >= 1",
                "persistence == 1",
            ),
            "That is the approximation. Use the two logarithms.": (
                "np.log(0.5) / np.log(persistence)",
                "0.69 / (1 - persistence)",
            ),
        },
    ),
    "garch_pq_step": Spec(
        [
            ([1.0, 16.0], [1.0, 1.0], 0.05, ALPHAS, BETAS),
            ([9.0, 4.0, 2.0], [], 0.3, ALPHAS, numbers()),
            ([7.0, 3.0, 2.0], [4.0, 1.5, 2.5], 0.1, numbers(0.2), BETAS),
        ],
        {
            "The newest square is the last of its list: alphas[0] goes with squares[-1].": (
                "squares[-1 - i]",
                "squares[i]",
            ),
            "The newest variance is the last of its list: betas[0] goes with variances[-1].": (
                "variances[-1 - j]",
                "variances[j]",
            ),
            "For i = 0, squares[-i] is the first entry. The last is squares[-1 - i].": (
                "-1 - ",
                "-",
            ),
            "The list holds squares already.": ("squares[-1 - i]", "squares[-1 - i] ** 2"),
        },
        calls=OFTEN // 2,
    ),
    "garch_pq_variances": Spec.like(checks.garch_pq_variances, calls=30_000),
    "arch_weights": Spec(
        [
            (ALPHAS, BETAS, 3),
            (numbers(0.1), numbers(0.85), 5),
            (ALPHAS, numbers(), 4),
            (numbers(0.05, 0.02, 0.1), numbers(0.3, 0.4), 60),
        ],
        {
            "Each alpha enters at its own lag, and not only the first.": (
                "k < len(alphas)",
                "k < 1",
            ),
            "betas[0] goes with the weight just before, w[k - 1].": (
                "betas[j] *",
                "betas[-1 - j] *",
            ),
        },
    ),
    "acf_of_squares": Spec(
        [(0.1, 0.85, 2), (0.3, 0.0, 4), (0.05, 0.9, 100)],
        {
            "The autocorrelations fall by alpha + beta, and not by beta.": (
                "(alpha + beta) * rho",
                "beta * rho",
            ),
            "In GARCH the first autocorrelation is more than alpha.": (
                " + alpha**2 * beta",
                " + 0",
            ),
        },
    ),
    "garch_pq_forecast": Spec(
        [
            ([1.0, 16.0], [1.0, 1.0], 0.05, ALPHAS, BETAS, 3),
            ([7.0, 3.0, 2.0], [4.0, 1.5, 2.5], 0.1, numbers(0.2), BETAS, 30),
        ],
        {
            "The expected shock is zero, but its expected square is the forecast variance.": (
                "squares.append(f)",
                "squares.append(0.0)",
            ),
            "The forecast is a variance, and so the expected square. Do not square it.": (
                "squares.append(f)",
                "squares.append(f**2)",
            ),
            "Append each forecast to the squares as well.": ("squares.append(f)", "pass"),
        },
    ),
    "largest_root": Spec(
        [(numbers(0.1), numbers(0.85)), (ALPHAS, BETAS), (numbers(0.1), numbers(0.5, 0.27))],
        {
            "All the phis are subtracted: the coefficients are 1, -phi1, -phi2, ...": (
                "-phis",
                "phis",
            ),
            "Each phi is the alpha plus the beta of its lag.": ("+= alphas", "+= 0"),
            "That is the persistence, which is the root only with one lag.": (
                "np.max(np.abs(roots))",
                "np.sum(phis)",
            ),
        },
    ),
    "gjr_step": Spec(
        [
            (-2.0, 1.0, 0.1, 0.05, 0.2, 0.8),
            (2.0, 1.0, 0.1, 0.05, 0.2, 0.8),
            (-0.7, 2.5, 0.02, 0.1, 0.04, 0.85),
        ],
        {
            "Gamma is for the falls, and not for the rises.": ("e < 0", "e > 0"),
            "A fall has the weight alpha + gamma, and not gamma alone.": ("alpha + gamma", "gamma"),
        },
        calls=OFTEN,
    ),
    "egarch_step": Spec(
        [
            (-2.0, 1.0, 0.0, 0.1, -0.1, 0.95),
            (2.0, 4.0, 0.1, 0.2, -0.1, 0.9),
            (-0.7, 0.3, -0.1, 0.15, 0.05, 0.97),
        ],
        {
            "That is the log variance. Return the variance, with np.exp.": (
                "np.exp(log_h)",
                "log_h",
            ),
            "z is the shock divided by the square root of the variance.": ("np.sqrt(h)", "h"),
            "The equation uses z, and not the shock e.": ("e / np.sqrt(h)", "e"),
            "Beta multiplies the logarithm of the variance.": ("np.log(h)", "h"),
            "Subtract the mean of |z|, which is the square root of 2 / pi.": (
                " - np.sqrt(2 / np.pi)",
                "",
            ),
        },
        calls=OFTEN // 10,
    ),
    "run_variances": Spec(
        [
            (plain_step, FEW, numbers(0.05, 0.1, 0.85), 1.0),
            (short_step, FEW, numbers(0.3), 2.0),
            (plain_step, noise(2000, 15), numbers(0.1, 0.05, 0.9), 1.5),
        ],
        {
            TOO_EARLY: ("e[t - 1]", "e[t]"),
            "The step takes the shock first, and then the variance.": (
                "e[t - 1], h[t - 1]",
                "h[t - 1], e[t - 1]",
            ),
        },
        calls=2000,
    ),
    "t_log_density": Spec(
        [(0.0, 1.0, 5.0), (np.linspace(-6, 6, 7), 1.0, 7.5), (FEW, numbers(1, 2, 0.5, 4, 3), 4.2)],
        {
            "That is the plain t. Ours has variance 1, so it has nu - 2 in place of nu.": (
                "(nu - 2)",
                "nu",
            ),
            "Subtract half the logarithm of the variance.": (" - 0.5 * np.log(h)", ""),
            "Add the constant.": ("return constant", "return 0"),
        },
        calls=10_000,
    ),
}
