"""The checks of lessons 08 and 09."""

import numpy as np
from scipy import signal

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.exercise import Check


def _divided(top: Floats, bottom: Floats, days: int) -> Floats:
    """Give the first coefficients of top(L) / (1 - bottom(L)); both begin at lag 1."""
    impulse = np.append(1.0, np.zeros(days - 1))
    return np.asarray(signal.lfilter(top, np.append(1.0, -bottom), impulse))


def _carried(alphas: Floats, betas: Floats) -> Floats:
    total = np.zeros(max(len(alphas), len(betas)))
    total[: len(alphas)] += alphas
    total[: len(betas)] += betas
    return total


impulse_response = Check(
    lambda alphas, betas, days: _divided(alphas, _carried(alphas, betas), days),
    [
        (np.array([0.1]), np.array([0.8]), 4),
        (np.array([0.1, 0.05]), np.array([0.2, 0.6]), 6),
        (np.array([0.1]), np.array([0.4, 0.2, 0.1]), 12),
    ],
    {
        "Those are the ARCH(∞) weights. Looking ahead, each lag carries alpha + beta.": _divided,
        "The persistence is the rate of decay only in GARCH(1,1).": (
            lambda alphas, betas, days: _divided(alphas, np.array([sum(alphas) + sum(betas)]), days)
        ),
        "The surprise also acts directly at each later lag that has an alpha.": (
            lambda alphas, betas, days: _divided(alphas[:1], _carried(alphas, betas), days)
        ),
    },
)

in_disguise = Check(
    lambda omega, alpha, beta, c: [(1 + c) * omega, alpha, c * alpha, beta - c, c * beta],
    [(0.05, 0.1, 0.85, 0.5), (0.02, 0.06, 0.9, 0.2), (0.3, 0.25, 0.6, 0.45)],
    {
        "The lag of a constant is that constant, so omega is multiplied by 1 + c.": (
            lambda omega, alpha, beta, c: [omega, alpha, c * alpha, beta - c, c * beta]
        ),
        "The betas change their signs when they move to the right-hand side.": (
            lambda w, alpha, beta, c: [(1 + c) * w, alpha, c * alpha, c - beta, -c * beta]
        ),
        "That is the factor 1 - cL. We want 1 + cL.": (
            lambda w, alpha, beta, c: [(1 - c) * w, alpha, -c * alpha, beta + c, -c * beta]
        ),
    },
)
