"""The checks of lessons 22 to 24."""

import math

import numpy as np
from scipy.special import ndtri

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise
from lessons_lib.teaching.exercise import Check


def _theil(actual: Floats, forecast: Floats, first: int = 1) -> float:
    return math.sqrt(np.mean((actual - forecast)[first:] ** 2) / np.mean(np.diff(actual) ** 2))


theil_u = Check(
    _theil,
    [(FEW + 5, np.array([4.0, 4.5, 3.5, 6.0, 6.5])), (noise(30, 41) + 9, noise(30, 42) + 9)],
    {
        "That is the ratio of the mean squares. Take its root.": lambda a, f: _theil(a, f) ** 2,
        "Leave the first month out of the forecast's errors too.": lambda a, f: _theil(a, f, 0),
        "The naive forecast's error goes below the line.": lambda a, f: 1 / _theil(a, f),
    },
    hidden=[(FEW + 5, np.array([5.5, 3.0, 4.5, 7.5, 3.5])), (noise(30, 43) + 9, noise(30, 44) + 9)],
)


def _interval(price: float, mean: float, spread: float, probability: float) -> Floats:
    return np.asarray(
        price * np.exp((mean + np.array([-1, 1]) * ndtri(probability) * spread) / 100)
    )


price_interval = Check(
    lambda price, mean, h, level: _interval(price, mean, h**0.5, (1 + level) / 2),
    [(100.0, 0.0, 25.0, 0.9), (2.5, -1.0, 80.0, 0.95), (40.0, 2.0, 4.0, 0.6)],
    {
        "What lies outside the interval is shared between two tails.": (
            lambda price, mean, h, level: _interval(price, mean, h**0.5, level)
        ),
        "It is a log return: multiply the price by its exponential, not by 1 plus it.": (
            lambda price, mean, h, level: (
                price * (1 + np.log(_interval(1.0, mean, h**0.5, (1 + level) / 2)))
            )
        ),
        "The reach is in volatilities: take the root of the variance.": (
            lambda price, mean, h, level: _interval(price, mean, h, (1 + level) / 2)
        ),
        "The return is in per cent: divide it by 100 inside the exponential.": (
            lambda price, mean, h, level: _interval(
                price, 100 * mean, 100 * h**0.5, (1 + level) / 2
            )
        ),
    },
)


def _qlike(y: Floats, h: Floats) -> float:
    return float(np.mean(np.log(h) + y**2 / h))


qlike_at_horizon = Check(
    lambda y, made, k: _qlike(y[k:], made[:-k]),
    [
        (FEW, 1 + FEW**2 / 2, 1),
        (FEW, 1 + FEW**2 / 2, 2),
        (noise(60, 43), 0.5 + noise(60, 44) ** 2, 10),
    ],
    {
        "That scores each forecast on its origin, and not on its target.": (
            lambda y, made, k: _qlike(y, made)
        ),
        "The shift is the wrong way round: the target comes after the origin.": (
            lambda y, made, k: _qlike(y[:-k], made[k:])
        ),
        "The proxy is the squared return.": (
            lambda y, made, k: np.mean(np.log(made[:-k]) + y[k:] / made[:-k])
        ),
        "The target is `horizon` days later, not always one.": (
            lambda y, made, k: _qlike(y[1:], made[:-1])
        ),
    },
)


def _expanding(y: Floats, extra: int = 0) -> list[float]:
    return [np.sum(y[:t] ** 2) / (t + extra) if t else np.nan for t in range(len(y))]


expanding_variance = Check(
    _expanding,
    [(FEW,), (noise(40, 45),)],
    {
        TOO_EARLY: lambda y: [np.nan, *_expanding(np.append(y, 0.0))[2:]],
        "Today's return is in today's variance. Move every entry one day later.": (
            lambda y: _expanding(np.append(y, 0.0))[1:]
        ),
        "Use the mean square: do not subtract the mean.": (
            lambda y: [y[:t].var(ddof=1) if t > 1 else np.nan for t in range(len(y))]
        ),
        "Before day t there are t days, not t + 1.": lambda y: _expanding(y, extra=1),
    },
)


def _normal(mean: float, spread: float, p: float) -> Floats:
    q = float(ndtri(p))
    depth = math.exp(-q * q / 2) / math.sqrt(2 * math.pi) / p
    return np.array([-spread * q - mean, spread * depth - mean])


normal_risk = Check(
    lambda mean, h, p: _normal(mean, h**0.5, p),
    [(0.0, 1.0, 0.01), (0.1, 4.0, 0.05), (-0.3, 0.25, 0.025)],
    {
        "Both are losses, and so positive.": lambda mean, h, p: -_normal(mean, h**0.5, p),
        "The mean is missing.": lambda mean, h, p: _normal(0.0, h**0.5, p),
        "A positive mean lowers the loss.": lambda mean, h, p: _normal(-mean, h**0.5, p),
        "Multiply by the volatility, the root of the variance.": _normal,
    },
)


def _pinball(room: Floats, p: float) -> float:
    return float(np.mean(room * (p - (room < 0))))


pinball = Check(
    lambda y, var, p: _pinball(y + var, p),
    [(FEW, np.full(5, 2.5), 0.01), (noise(80, 46), 1 + np.abs(noise(80, 47)), 0.05)],
    {
        "The VaR is a positive loss, so the room is y + var.": lambda y, v, p: _pinball(y - v, p),
        "A breach gets the large weight.": lambda y, var, p: _pinball(y + var, 1 - p),
        "Take the mean, not the sum.": lambda y, var, p: len(y) * _pinball(y + var, p),
    },
)
