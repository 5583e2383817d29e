"""The tasks of lessons 28 to 30."""

from numpy.random import default_rng

from lessons_lib.teaching.tasks.specs.spec import Spec, numbers

SHOCKS = default_rng(28).standard_t(6, 2000) / 1.5**0.5
SLOPES = default_rng(29).uniform(0.5, 3, (2000, 3))
ONES = numbers(1, 1, 1, 1).reshape(4, 1)
TWO_COLUMNS = numbers(1, 2, 1, 0, 1, 1, 1, 3).reshape(4, 2)

SPECS = {
    "qmle_errors": Spec(
        [(numbers(2, 0, 0, 0), ONES), (numbers(0.5, -2, 0.3, 0.1), TWO_COLUMNS), (SHOCKS, SLOPES)],
        {
            "The factor is K - 1, the variance of the squared shock.": ("(K - 1)", "K"),
            "(K - 1) / 2 is the ratio to the Hessian's variance. (28.3) has K - 1 itself.": (
                "(K - 1)",
                "(K - 1) / 2",
            ),
            "(28.3) is for sqrt(T) times the error, so divide its variance by T.": (
                "inv(J) / T",
                "inv(J)",
            ),
            "J is an average over the days, so divide d.T @ d by T.": ("@ d / T", "@ d"),
            "Invert the whole matrix with np.linalg.inv, and not entry by entry.": (
                "np.linalg.inv(J)",
                "(1 / J)",
            ),
            "Those are the variances. Take their square roots.": ("np.sqrt(", "("),
        },
        calls=2,
    ),
    "lm_statistic": Spec(
        [
            (numbers(3, -1, 2, 0), ONES),
            (numbers(3, -1, 2, 0), TWO_COLUMNS),
            (SHOCKS**2 - 1, SLOPES),
        ],
        {
            "G is half the sum of the u times d.": ("u @ d / 2", "u @ d"),
            "A is half of d.T @ d.": ("d.T @ d / 2", "d.T @ d"),
            "Both G and A have the factor 1/2, and the two do not cancel.": (" / 2", ""),
            "Use the inverse of A, with np.linalg.solve(A, G).": ("np.linalg.solve(A, G)", "A @ G"),
        },
        calls=600,
    ),
    "nyblom_statistic": Spec(
        [
            (numbers(1, 1, -1, -1).reshape(4, 1),),
            (numbers(1, 2, 1, -1, -3, 0, 1, -1).reshape(4, 2),),
            (SLOPES - SLOPES.mean(axis=0),),
        ],
        {
            "Use the running sums of the scores, and not the scores themselves.": (
                "np.cumsum(scores, axis=0)",
                "scores",
            ),
            "Divide the total by the number of days. And B is a sum, not an average.": (
                "total / len(scores)",
                "total",
            ),
            "Use the inverse of B.": ("np.linalg.inv(", "("),
        },
        calls=4,
    ),
}
