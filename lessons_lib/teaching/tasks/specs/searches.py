"""The tasks of lessons 17 and 18."""

import numpy as np
from numpy.random import default_rng

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.tasks.specs.genetic import near_the_middle
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers


def two_peaks(genes: Floats) -> float:
    """Give a broad peak, and a higher one that is narrow."""
    return max(near_the_middle(genes), 0.1 - 9 * float(np.sum((genes - 0.9) ** 2)))


TWO_RULES = (numbers(0.5, 0.1), numbers(0.2, 0.1), numbers(0.5, 0.8))
THREE_RULES = (numbers(0.3, 0.02, 0.1), numbers(0.15, 0.03, 0.1), numbers(0.8, 0.95, 0.6))
RETURNS = clustered(200, 1)

SPECS = {
    "paired_difference": Spec(
        [
            (numbers(3, 5, 10), numbers(2, 3, 4)),
            (default_rng(0).exponential(1, 40), default_rng(1).exponential(2, 40)),
        ],
        {
            "The difference is a - b.": ("d = a - b", "d = b - a"),
            "Use the sample standard deviation, with ddof=1.": (", ddof=1", ""),
            "The error of a mean is the standard deviation over the square root of n.": (
                " / np.sqrt(len(d))",
                "",
            ),
            "Divide by the square root of n, and not by n.": ("np.sqrt(len(d))", "len(d)"),
            "Take the standard deviation of the differences. Yours ignores the pairing.": (
                "np.std(d, ddof=1)",
                "np.sqrt(np.var(a, ddof=1) + np.var(b, ddof=1))",
            ),
        },
    ),
    "restarted_ga": Spec(
        [
            (near_the_middle, 1, 2, 1, 3, default_rng(1)),
            *((two_peaks, 2, 6, 4, 3, default_rng(seed)) for seed in range(6)),
        ],
        {
            "The best run has the highest value.": ("np.argmax", "np.argmin"),
            "Return the best of all the runs, and not the last.": (
                "results[np.argmax(values)]",
                "found",
            ),
            "Return the genes, and not their value.": ("return results[", "return values["),
            "Make `restarts` runs in all.": ("range(restarts)", "range(restarts - 1)"),
            "Each run gets all of `generations`. The caller has divided the budget.": (
                "size, generations, rng)",
                "size, generations // restarts, rng)",
            ),
        },
        calls=2000,
        hidden=[(two_peaks, 3, 5, 3, 4, default_rng(seed)) for seed in (20, 21, 22)],
    ),
    "crowding_ga": Spec(
        [
            (near_the_middle, 1, 4, 2, 2, default_rng(0)),
            *((two_peaks, 3, 8, 8, 4, default_rng(seed)) for seed in range(4)),
        ],
        {
            "The nearest rival has the smallest distance.": ("np.argmin", "np.argmax"),
            "np.argmin gives a position in `rivals`. Look up the member that stands there.": (
                "rivals[np.argmin(distances)]",
                "np.argmin(distances)",
            ),
            "Search only among the rivals, and not in the whole population.": (
                "        distances = ",
                "        rivals = np.arange(size)\n        distances = ",
            ),
            "Square the differences before you add them.": (" ** 2, axis", ", axis"),
            "Add over the genes of each rival, with axis=1.": ("axis=1", "axis=0"),
            "The child moves in only if its value is higher than the rival's.": (
                "value > values[nearest]",
                "True",
            ),
            "When the child moves in, store its value too.": ("values[nearest] = value", "pass"),
        },
        calls=12_000,
        hidden=[(two_peaks, 2, 10, 6, 5, default_rng(seed)) for seed in (20, 21)],
    ),
    "fuzzy_membership": Spec(
        [(-1.0, -2.0, 0.5), (3.0, 3.0, 2.0), (np.linspace(-6, 6, 25), 1.0, 2.5)],
        {
            "The factor one half is missing.": ("-0.5 * ", "-"),
            "The exponent is negative, so that the membership falls with the distance.": (
                "-0.5",
                "0.5",
            ),
            "Measure the distance from the centre, y - centre.": ("y - centre", "y + centre"),
            "The spread is inside the square too.": ("/ spread", "/ np.sqrt(spread)"),
            "It is not a density. Its height at the centre is 1.": (
                "z**2)",
                "z**2) / (spread * np.sqrt(2 * np.pi))",
            ),
        },
    ),
    "fuzzy_variances": Spec(
        [
            (numbers(1, -1), numbers(1, 0, 0.25, 0.75).reshape(2, 2), *TWO_RULES),
            (RETURNS, default_rng(2).dirichlet(np.ones(3), 200), *THREE_RULES),
        ],
        {
            "Add each rule's part to h. Yours keeps only the last rule.": ("h = h + ", "h = "),
            "Multiply each rule's variance by its weight.": ("g[:, rule] * own", "own"),
            "The weights change from day to day. Use the whole column, g[:, rule].": (
                "g[:, rule]",
                "np.mean(g[:, rule])",
            ),
            "Start from np.mean(y**2). The model's mean is zero, so do not subtract one.": (
                "before = np.mean(y**2)",
                "before = np.var(y)",
            ),
        },
    ),
    "loglik_lead": Spec(
        [
            (numbers(0, 2, -1), numbers(1, 4, 1), numbers(2, 2, 2)),
            (RETURNS, np.exp(1.4 * np.sin(np.arange(200) / 5)), np.full(200, 1.5)),
        ],
        {
            "The lead is positive if h is better: subtract the rival's log density.": (
                "log_density(y, h) - log_density(y, rival)",
                "log_density(y, rival) - log_density(y, h)",
            ),
            "The lead is the sum of the differences, and not their mean.": ("np.sum", "np.mean"),
            "For the error of a sum, multiply by the square root of n.": (
                "* np.sqrt",
                "/ np.sqrt",
            ),
            "Use the sample standard deviation, with ddof=1.": (", ddof=1", ""),
        },
        calls=500,
    ),
}
