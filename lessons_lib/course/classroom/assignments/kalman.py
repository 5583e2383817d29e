"""Stochastic volatility by the Kalman filter: lessons 13 to 15."""

import numpy as np

from lessons_lib.course.classroom.assignments.paper import Paper, Question, RandomStream
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.readings import noise_moments
from lessons_lib.filters.state_space import StateSpace
from lessons_lib.models.fit import Fit
from lessons_lib.models.sv import SV

DAYS = 1500
MODEL = SV(mean="zero", inliers="none")
NOISE_MEAN, NOISE_VARIANCE = noise_moments(np.inf, fuller=False)
OPENING = rf"""The {DAYS:,} daily returns in `y`, in per cent and oldest first, are simulated from
the stochastic volatility model (15.1). Their mean is known to be zero, and none of them is exactly
zero. Track the log variance $x_t$ that you cannot see. You need lessons 13 to 15.

The observations are $\ln y_t^2$, as they are. Their noise has the mean $-1.27036$ and the variance
$\pi^2/2$. The belief before day 1 is the long run: its mean is the level $\bar x$, and its variance
$\sigma^2/(1 - \phi^2)$."""
# For each question, the lesson to read again and its topic.
REREAD = [
    ("13_kalman_filter", "the Kalman gain"),
    ("13_kalman_filter", "predicting and updating"),
    ("13_kalman_filter", "the Kalman gain"),
    ("13_kalman_filter", "the likelihood from prediction errors"),
    ("14_state_space_models", "the smoother"),
    ("15_stochastic_volatility", "the step from a log variance to a variance"),
    ("15_stochastic_volatility", "the linear form and its quasi-likelihood"),
    ("15_stochastic_volatility", "the linear form and its quasi-likelihood"),
]


def paper(rng: RandomStream) -> Paper:
    """Draw SV returns whose quasi-likelihood has a clear top."""
    y, fit = _market(rng)
    level, phi, sigma = rng.between(-0.5, 1), rng.between(0.9, 0.98), rng.between(0.15, 0.35)
    early, day, ahead = rng.whole(3, 6), rng.whole(200, 1300), rng.whole(5, 20)
    guess = StateSpace(phi, 1, sigma**2, NOISE_VARIANCE, (1 - phi) * level, NOISE_MEAN)
    # Days to come are observations that are missing.
    run = guess.run(np.append(np.log(y**2), np.full(ahead, np.nan)))
    x, P = run.predicted.mean.ravel(), run.predicted.covariance.ravel()
    gains = P / (P + NOISE_VARIANCE)
    questions = [
        Question(
            rf"Questions 1 to 6 use a guess: $\bar x = {level}$, $\phi = {phi}$ and "
            rf"$\sigma = {sigma}$. What is the Kalman gain on day 1?",
            gains[0], "0.05%",
        ),
        Question(
            rf"What is the filtered estimate $\hat x_{{{early} \mid {early}}}$, after the data "
            f"of days 1 to {early}?",
            run.filtered.mean[early - 1, 0], "0.0005",
        ),
        Question("At which value does the gain settle?", gains[DAYS - 1], "0.05%"),
        Question(
            r"What is the quasi-log-likelihood (13.6) of all days, with its $\ln 2\pi$?",
            run.loglik, "0.01",
        ),
        Question(
            f"With hindsight, what is the smoothed estimate of $x_t$ on day {day}, which is "
            f"`y[{day - 1}]`? Use (14.1). As the state is now pulled back, the fraction is "
            r"$J_t = \phi\,P_{t \mid t}/P_{t+1 \mid t}$.",
            run.smoothed.mean[day - 1, 0], "0.0005", 2,
        ),
        Question(
            f"What is the expected *variance* of the return {ahead} days after the last one? "
            "Predict without updating, and mind (15.4).",
            np.exp(x[-1] + P[-1] / 2), "0.05%",
        ),
        Question(
            "Now estimate the three parameters. What is the highest quasi-log-likelihood?",
            fit.loglik, "0.01", 2,
        ),
        Question(r"What is the estimate of $\sigma$?", fit.params["sigma"], "0.002"),
    ]  # fmt: skip
    return Paper("Assignment 4: stochastic volatility", OPENING, "y", y, questions)


def _market(rng: RandomStream) -> tuple[Floats, Fit]:
    while True:
        level, phi, sigma = rng.between(-0.5, 1), rng.between(0.94, 0.98), rng.between(0.2, 0.35)
        etas = sigma * rng.normal(DAYS)
        x = [level + etas[0] / np.sqrt(1 - phi**2)]
        for eta in etas[1:]:
            x.append(level + phi * (x[-1] - level) + eta)
        y = (np.exp(np.array(x) / 2) * rng.normal(DAYS)).round(4)
        if y.all():
            fit = MODEL.fit(y)
            if not fit.notes and 0.9 < fit.params["phi"] < 0.99:
                return y, fit
