"""The checks of lesson 33."""

import numpy as np

from lessons_lib.teaching.exercise import Check

chance_of_memory = Check(
    lambda phi, days: np.mean(phi > 0.5 ** (1 / days)),
    [
        (np.linspace(0.9, 0.999, 40), 22),
        (1 - np.geomspace(0.001, 0.3, 57), 10),
        (np.sqrt(np.linspace(0.3, 0.98, 31)), 5),
    ],
    {
        "That is the chance of a shorter half-life. ln(phi) is negative: mind the inequality.": (
            lambda phi, days: np.mean(phi < 0.5 ** (1 / days))
        ),
        "That is the number of such draws. A probability is their share.": (
            lambda phi, days: np.sum(phi > 0.5 ** (1 / days))
        ),
        "Work out a half-life for each draw, and not one for their mean.": (
            lambda phi, days: float(np.mean(phi) > 0.5 ** (1 / days))
        ),
    },
)

reweighted_mean = Check(
    lambda draws, old, new: np.average(draws, weights=new / old),
    [
        (np.array([0.2, 0.3, 0.5]), np.array([0.8, 0.7, 0.6]), np.array([3.0, 1.0, 0.2])),
        (np.linspace(0.8, 0.99, 9), np.linspace(2, 1, 9), np.linspace(1, 3, 9) ** 2),
    ],
    {
        "The draws already carry the old prior, so divide it out.": (
            lambda draws, old, new: np.average(draws, weights=new)
        ),
        "The ratio is upside down: the new prior belongs on top.": (
            lambda draws, old, new: np.average(draws, weights=old / new)
        ),
        "The weights do not average 1. Divide by their sum, and not by their number.": (
            lambda draws, old, new: np.mean(draws * new / old)
        ),
    },
    hidden=[
        (np.array([0.9, 0.6, 0.7]), np.array([1.0, 0.4, 2.0]), np.array([0.5, 1.5, 1.0])),
        (np.linspace(0.5, 0.9, 7), np.linspace(1, 2, 7), np.linspace(3, 1, 7)),
    ],
)
