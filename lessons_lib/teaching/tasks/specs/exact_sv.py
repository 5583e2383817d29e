"""The tasks of lessons 19 to 21."""

import numpy as np
from numpy.random import default_rng

from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

SHOCKS = clustered(500, 0)
NODES = np.linspace(-3, 3, 200)
NORMALS = default_rng(1).standard_normal((2, 1000))
UNIFORMS = default_rng(2).random(1000)

SPECS: dict[str, Spec] = {
    "fuller_transform": Spec(
        [(numbers(0, 1, -2), 50.0), (numbers(0, 0.1, -3), 1.0), (SHOCKS, 1.4)],
        {
            "The constant c is 0.02 times the variance.": ("0.02 * variance", "0.02"),
            "Subtract the second term, c / (e**2 + c).": (" - c / shifted", ""),
            "The second term is subtracted, and not added.": ("- c / shifted", "+ c / shifted"),
            "Square the shock before you add c.": ("e**2 + c", "np.abs(e) + c"),
        },
        calls=200,
    ),
    "shocks_between_trades": Spec(
        [
            (numbers(1, 0, 0, 0, 4, -1), 0.0),
            (numbers(0, 3, 1, 0, 0, -2, 0), 0.5),
            (np.where(UNIFORMS < 0.2, 0, NORMALS[0]), 0.05),
        ],
        {
            "The variance grows with the days, so divide by their square root.": (
                "np.sqrt(days)",
                "days",
            ),
            "A return that spans several days holds the mean of each: subtract days * mean.": (
                "days * mean",
                "mean",
            ),
            "After a trade, start the count of days again.": ("            days = 0\n", ""),
        },
        calls=10,
    ),
    "rounded_log_squares": Spec(
        [(numbers(0, 2, -4), 2.0), (numbers(0.05, -0.3, 0.4, -0.1), 0.4), (SHOCKS, 0.25)],
        {
            "The distance b is half a tick.": ("tick / 2", "tick"),
            "The mean log square within b of zero is ln(b**2) - 2. Do not forget the 2.": (
                "np.log(b**2) - 2",
                "np.log(b**2)",
            ),
            "A shock is small if its absolute value is below b. A large fall is not small.": (
                "abs(e[t]) < b",
                "e[t] < b",
            ),
        },
        calls=200,
    ),
    "bayes_update": Spec(
        [
            (numbers(0.7, 0.25, 0.05), np.log(numbers(0.25, 1, 4)), -2.0),
            (numbers(0.5, 0.5), numbers(0, 1), 0.5),
            (np.full(200, 1 / 200), NODES, 1.3),
        ],
        {
            "A node is a log variance. The variance is np.exp(nodes).": (
                "np.exp(nodes)",
                "np.exp(nodes / 2)",
            ),
            "log_density gives a logarithm. Take np.exp of it before you multiply.": (
                "prior * likelihood",
                "prior * np.log(likelihood)",
            ),
            "Multiply the likelihood by the prior.": ("prior * likelihood", "likelihood"),
            "Divide the products by their sum, so that the posterior adds up to 1.": (
                "products / density",
                "products",
            ),
            "Return the predictive density itself, and not its logarithm.": (
                "/ density, density",
                "/ density, np.log(density)",
            ),
        },
        calls=40_000,
    ),
    "sv_grid": Spec(
        [(0.0, 0.6, 0.8, 15), (-0.5, 0.8, 0.3, 21), (-0.3, 0.98, 0.2, 200)],
        {
            "The second argument of log_density is a variance, so use sigma**2.": (
                "mean, sigma**2",
                "mean, sigma",
            ),
            "Multiply each density by the spacing, to make it a probability.": (
                "moves[i] = spacing * ",
                "moves[i] = ",
            ),
            "Tomorrow's mean is level + phi * (node - level).": (
                "level + phi * (nodes[i] - level)",
                "level + phi * nodes[i]",
            ),
            "The moves from node i go into row i, and not into column i.": (
                "moves[i] =",
                "moves[:, i] =",
            ),
        },
        calls=100,
    ),
    "sv_grid_filter": Spec(
        [(numbers(-2, 0.5), 0.0, 0.6, 0.8, 15), (SHOCKS, -0.3, 0.95, 0.2, 200)],
        {
            "The score is the logarithm of the predictive density.": ("np.log(density)", "density"),
            "The volatility at a node is np.exp(node / 2).": ("nodes / 2", "nodes"),
            "The filtered volatility uses the posterior, and not the prior.": (
                "posterior @ np.exp",
                "prior @ np.exp",
            ),
            "Predict after each update: the next prior is posterior @ moves.": (
                "posterior @ moves",
                "posterior",
            ),
            "The order matters: posterior @ moves, and not moves @ posterior.": (
                "posterior @ moves",
                "moves @ posterior",
            ),
        },
        calls=80,
    ),
    "particle_step": Spec(
        [
            (numbers(-2, 0, 1), 2.0, 0.5, 0.9, 0.2, numbers(0.1, 0.5, 0.9), numbers(1, 0, -1)),
            (NORMALS[0], -1.5, -0.3, 0.98, 0.2, UNIFORMS, NORMALS[1]),
        ],
        {
            "Move the chosen particles, and not the old ones.": (
                "(chosen - level)",
                "(particles - level)",
            ),
            "Each particle needs its own random step, sigma * eta.": (" + sigma * eta", ""),
            "The distance from the level shrinks: level + phi * (chosen - level).": (
                "(chosen - level)",
                "chosen",
            ),
            "Return the weights as densities, before you divide them by their sum.": (
                "moved, weights",
                "moved, weights / np.sum(weights)",
            ),
        },
        calls=16_000,
    ),
    "asv_quasi_loglik": Spec(
        [(numbers(-2, 1), 0.0, 0.6, 0.8, -0.5), (SHOCKS, -0.3, 0.95, 0.2, -0.1)],
        {
            "The input delta * e[t] belongs in the intercept of the predict step.": (
                " + delta * e[t]",
                "",
            ),
            "The input is the shock e[t], with its sign, and not its log square.": (
                "delta * e[t]",
                "delta * y[t]",
            ),
            "The predict step leads to tomorrow, so its input is today's shock, e[t].": (
                "delta * e[t]",
                "delta * e[t - 1]",
            ),
            "The innovation's variance is P + R.": ("P + R)", "R)"),
            "Your predict takes the variance of the state's noise, sigma**2.": (
                "phi, sigma**2)",
                "phi, sigma)",
            ),
        },
        calls=60,
    ),
    "lead_with_error": Spec(
        [
            (numbers(3, 4, 1, 2), numbers(1, 2, 1, 2), 0),
            (numbers(3, 4, 1, 2), numbers(1, 2, 1, 2), 1),
            (-(SHOCKS**2), -abs(SHOCKS), 22),
        ],
        {
            "The lead is the sum of the differences, and not their mean.": (
                "return np.sum(d)",
                "return np.mean(d)",
            ),
            "The lead is that of the first model, so take first - second.": (
                "first - second",
                "second - first",
            ),
            "Subtract the mean from the differences before you multiply them.": (
                "d - np.mean(d)",
                "d",
            ),
            "Each lag counts twice: once for t before s, and once for s before t.": (
                "2 * weight",
                "weight",
            ),
            "The weight of lag k is 1 - k / (lags + 1).": ("1 - k / (lags + 1)", "1"),
            "The last lag counts too: use range(1, lags + 1).": (
                "range(1, lags + 1)",
                "range(1, lags)",
            ),
            "The standard error is the square root of the variance.": (
                "np.sqrt(variance)",
                "variance",
            ),
        },
        calls=600,
    ),
    "asv_log_scores": Spec(
        [(numbers(-2, 0.5, 1), 0.0, 0.6, 0.8, -0.5), (SHOCKS, -0.3, 0.95, 0.2, -0.1)],
        {
            "The day's log variances are nodes + a.": ("nodes + a", "nodes"),
            "Leave `nodes` unchanged, or each day's a is added on top of the earlier ones.": (
                "nodes + a",
                "(nodes := nodes + a)",
            ),
            "Tomorrow's a uses today's shock, e[t].": ("delta * e[t]", "delta * e[t - 1]"),
            "The earlier inputs fade, but do not vanish: a = phi * a + delta * e[t].": (
                "phi * a + ",
                "",
            ),
            "The earlier inputs fade: multiply the old a by phi.": ("phi * a + ", "a + "),
            "Predict after each update: the next prior is posterior @ moves.": (
                "posterior @ moves",
                "posterior",
            ),
            "The score is the logarithm of the predictive density.": ("np.log(density)", "density"),
        },
        calls=2,
    ),
}
