"""Testing for ARCH, and ARCH itself: lessons 01 to 03."""

import numpy as np
from scipy.special import ndtr

from lessons_lib.course.classroom.assignments.paper import Paper, Question, RandomStream
from lessons_lib.data.arrays import Floats
from lessons_lib.stats.autoregression import ar_residuals
from lessons_lib.stats.residual_tests import arch_lm, ljung_box

DAYS = 1000
OPENING = rf"""A colleague says that this share's risk is the same on every day. You have
{DAYS + 1:,} of its closing prices, oldest first, in `prices`. They are simulated. Find out whether
she is right, and what that means for tomorrow. You need lessons 01 to 03.

Throughout, $y_t = 100\ln(P_t/P_{{t-1}})$ are the {DAYS:,} log returns in per cent."""
# For each question, the lesson to read again and its topic.
REREAD = [
    ("01_returns", "returns and their volatility"),
    ("02_testing_for_arch", "the mean equation"),
    ("02_testing_for_arch", "the Ljung-Box test"),
    ("02_testing_for_arch", "the ARCH-LM test"),
    ("03_arch", "the kurtosis of ARCH"),
    ("03_arch", "the variance equation"),
    ("03_arch", "the distribution of a shock, given its past"),
    ("03_arch", "the expected square of a shock"),
]


def paper(rng: RandomStream) -> Paper:
    """Draw prices whose returns are an AR(1) with ARCH(2) shocks."""
    prices = _prices(rng)
    y = 100 * np.diff(np.log(prices))
    e = np.asarray(ar_residuals(y, 1))
    slope, constant = np.polyfit(y[:-1], y[1:], 1)
    box_lags, lm_lags, days = rng.whole(5, 15), rng.whole(2, 6), rng.whole(2, 4)
    omega, first, second = rng.between(0.4, 1.6), rng.between(0.2, 0.45), rng.between(0.1, 0.3)
    loss = rng.between(1, 2, 2)

    squares = [e[-2] ** 2, e[-1] ** 2]
    for _ in range(days):  # a square that is still to come is replaced by its forecast
        squares.append(omega + first * squares[-1] + second * squares[-2])
    tomorrow, mean = squares[2], constant + slope * y[-1]
    kurtosis = _kurtosis(e)
    questions = [
        Question(
            "What is the share's annual volatility, in per cent? Take the standard deviation of "
            "the returns, with the divisor $T - 1$, and 252 days a year.",
            y.std(ddof=1) * np.sqrt(252), "0.005",
        ),
        Question(
            "The mean comes first. Regress $y_t$ on a constant and $y_{t-1}$, by least squares. "
            f"What is the slope? Keep the {DAYS - 1} residuals: they are the $e_t$ of all that "
            "follows.",
            slope, "0.0001",
        ),
        Question(
            f"What is the Ljung-Box statistic (2.3) of the *squared* residuals, with {box_lags} "
            "lags?",
            ljung_box(e**2, box_lags).statistic, "0.05%",
        ),
        Question(
            f"What is the ARCH-LM statistic (2.5), with $q = {lm_lags}$? Remember that $n$ counts "
            "the rows of its regression. Is your colleague right? (Only the number is marked.)",
            arch_lm(e, lm_lags).statistic, "0.05%", 2,
        ),
        Question(
            "Compute the residuals' kurtosis (1.2), with plain means above and below the line. "
            r"Which $\alpha$ would give an ARCH(1) with normal $z_t$ just that kurtosis? Solve "
            "(3.7).",
            np.sqrt((kurtosis - 3) / (3 * kurtosis - 3)), "0.0002",
        ),
        Question(
            rf"The risk desk uses the ARCH(2) model $h_t = {omega} + {first}\,e_{{t-1}}^2 + "
            rf"{second}\,e_{{t-2}}^2$, with normal $z_t$. What is its variance for the day after "
            "the last price?",
            tomorrow, "0.05%",
        ),
        Question(
            f"What is the desk's chance, in per cent, that that day's log return is below "
            f"$-{loss}$? Take the day's mean from your regression of Question 2.",
            100 * ndtr((-loss - mean) / np.sqrt(tomorrow)), "0.2%", 2,
        ),
        Question(
            f"What is the desk's forecast of $h_{{T+{days}}}$, where $T$ is the last day? The "
            "shocks in between are not known yet, but their expected squares are.",
            squares[-1], "0.05%",
        ),
    ]  # fmt: skip
    return Paper("Assignment 1: testing for ARCH", OPENING, "prices", prices, questions)


def _kurtosis(e: Floats) -> float:
    return float(np.mean(e**4) / np.mean(e**2) ** 2)


def _prices(rng: RandomStream) -> Floats:
    while True:
        omega, slope = rng.between(0.4, 1.6), rng.between(0.05, 0.35)
        first, second = rng.between(0.15, 0.4), rng.between(0.1, 0.25)
        y, e = [0.0], [0.0, 0.0]
        for z in rng.normal(DAYS):
            e.append(z * np.sqrt(omega + first * e[-1] ** 2 + second * e[-2] ** 2))
            y.append(0.02 + slope * y[-1] + e[-1])
        if _kurtosis(np.array(e)) > 3.3:  # or no ARCH(1) might have it
            return np.asarray((rng.between(40, 160) * np.exp(np.cumsum(y) / 100)).round(4))
