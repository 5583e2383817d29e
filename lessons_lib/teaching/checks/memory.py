"""The checks of lesson 31."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.exercise import Check


def _two_parts(
    slow: float, quick: float, level: float, rho: float, rate: float, k: Floats
) -> Floats:
    return np.asarray(level + rho**k * slow + rate**k * quick)


component_forecast = Check(
    lambda h, q, omega, rho, alpha, beta, days: _two_parts(
        q - omega / (1 - rho), h - q, omega / (1 - rho), rho, alpha + beta, np.arange(days + 0.0)
    ),
    [(3.5, 1.6, 0.005, 0.995, 0.08, 0.85, 6), (0.4, 0.9, 0.04, 0.98, 0.15, 0.5, 4)],
    {
        "The first forecast is tomorrow's h itself, so the powers begin at zero.": (
            lambda h, q, omega, rho, alpha, beta, days: _two_parts(
                q - omega / (1 - rho), h - q, omega / (1 - rho), rho, alpha + beta,
                np.arange(1.0, days + 1),
            )
        ),
        "The short-run part fades at alpha + beta, and not at beta alone.": (
            lambda h, q, omega, rho, alpha, beta, days: _two_parts(
                q - omega / (1 - rho), h - q, omega / (1 - rho), rho, beta, np.arange(days + 0.0)
            )
        ),
        "The level q does not stay where it is. It closes its own gap, at the rate rho.": (
            lambda h, q, omega, rho, alpha, beta, days: _two_parts(
                0.0, h - q, q, rho, alpha + beta, np.arange(days + 0.0)
            )
        ),
    },
)  # fmt: skip


def _left_over(d: float, lags: int) -> float:
    return float(np.prod(1 - d / np.arange(1, lags + 1)))


weight_beyond = Check(
    _left_over,
    [(0.4, 1000), (0.1, 250), (0.75, 22)],
    {
        "That is the weight of the lags that are kept. Take it from 1.": (
            lambda d, lags: 1 - _left_over(d, lags)
        ),
        "That is the next lag's weight alone. Add up all those beyond the cut.": (
            lambda d, lags: _left_over(d, lags) - _left_over(d, lags + 1)
        ),
        "The lag at the cut is one of those that are kept.": lambda d, lags: _left_over(
            d, lags - 1
        ),
    },
)
