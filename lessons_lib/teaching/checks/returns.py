"""The checks of lessons 00 and 01."""

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import FEW, noise
from lessons_lib.teaching.exercise import Check

annualise = Check(
    lambda daily: daily * np.sqrt(252),
    [(1.0,), (0.5,), (2.4,)],
    {
        "Variances add over days, and volatilities do not: take a square root.": lambda v: v * 252,
        "Count the 252 trading days, not the calendar's 365.": lambda v: v * np.sqrt(365),
        "The argument is a volatility, so square it before you multiply it by 252.": (
            lambda v: np.sqrt(v * 252)
        ),
        "A year holds more risk than a day: multiply.": lambda v: v / np.sqrt(252),
    },
)

share_outside = Check(
    lambda y, volatility: np.mean(np.abs(y) > 2 * volatility),
    [
        (FEW, np.array([1.0, 1.0, 0.2, 1.5, 1.0])),
        (noise(200, 1), np.linspace(0.4, 1.6, 200)),
        (noise(300, 2), np.full(300, 0.7)),
    ],
    {
        "That counts the rises only. Large falls are outside the band too.": (
            lambda y, v: np.mean(y > 2 * v)
        ),
        "That is the number of days. Divide it by the length.": lambda y, v: np.sum(abs(y) > 2 * v),
        "Give a share between 0 and 1, not per cent.": lambda y, v: 100 * np.mean(abs(y) > 2 * v),
        "That is the share inside the band.": lambda y, v: np.mean(abs(y) <= 2 * v),
        "The band reaches two volatilities to each side.": lambda y, v: np.mean(abs(y) > v),
    },
    hidden=[(noise(200, 4), np.linspace(0.3, 1.1, 200)), (noise(301, 5), np.full(301, 0.45))],
)

total_gain = Check(
    lambda y: 100 * np.expm1(y.sum() / 100),
    [(np.array([10.0, 20.0]),), (np.array([-50.0]),), (noise(250, 3),)],
    {
        "That is the total log return. Undo the logarithm to get the gain.": np.sum,
        "The returns are in per cent: divide by 100 before exp.": lambda y: 100 * np.expm1(y.sum()),
        "Give the gain in per cent.": lambda y: np.expm1(y.sum() / 100),
        "That is the final value of 100. Subtract the 100.": lambda y: 100 * np.exp(y.sum() / 100),
        "Compounding (1 + y/100) is for simple returns. Log returns add.": (
            lambda y: 100 * (np.prod(1 + y / 100) - 1)
        ),
    },
    hidden=[(np.array([5.0, -15.0, 30.0]),), (noise(100, 6),)],
)


def _mean_square(y: Floats, window: int, shift: int) -> pd.Series:
    return pd.Series(y**2).rolling(window).mean().shift(shift)


past_volatility = Check(
    lambda y, window: _mean_square(y, window, 1) ** 0.5,
    [(FEW, 2), (noise(40, 4), 5), (noise(60, 5), 21)],
    {
        "Today's return is in today's volatility. Use only the days before.": (
            lambda y, window: _mean_square(y, window, 0) ** 0.5
        ),
        "Today's return is in today's volatility. The slice must stop before day t.": (
            lambda y, n: _mean_square(y, n, 0).where(np.arange(len(y)) >= n) ** 0.5
        ),
        "That is the variance. Take its square root.": lambda y, window: _mean_square(y, window, 1),
        "Use the root of the mean square: do not subtract the window's own mean.": (
            lambda y, window: pd.Series(y).rolling(window).std().shift()
        ),
        "np.std subtracts the window's own mean. Use the root of the mean square.": (
            lambda y, window: pd.Series(y).rolling(window).std(ddof=0).shift()
        ),
        "The first `window` days have no estimate: make them np.nan, not 0.": (
            lambda y, window: _mean_square(y, window, 1).fillna(0) ** 0.5
        ),
    },
)


def _blocks(y: Floats, days: int) -> Floats:
    return y[: len(y) // days * days].reshape(-1, days)


block_returns = Check(
    lambda y, days: _blocks(y, days).sum(axis=1),
    [(FEW, 2), (noise(50, 6), 5), (noise(100, 7), 21)],
    {
        "Log returns add up over a block: sum them, do not average them.": (
            lambda y, days: _blocks(y, days).mean(axis=1)
        ),
        "That picks one day of each block. Add up all its days.": lambda y, days: y[::days],
        "Leave out the last block if it is incomplete.": (
            lambda y, days: np.add.reduceat(y, np.arange(0, len(y), days))
        ),
        "The blocks must not overlap.": lambda y, days: np.convolve(y, np.ones(days), "valid"),
        "Each block is a run of neighbouring days: check the order in your reshape.": (
            lambda y, days: _blocks(y, days).reshape(days, -1).sum(axis=0)
        ),
    },
)
