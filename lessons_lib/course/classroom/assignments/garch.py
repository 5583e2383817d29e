"""GARCH by maximum likelihood, and its long run: lessons 04 to 07."""

import numpy as np

from lessons_lib.course.classroom.assignments.paper import Paper, Question, RandomStream
from lessons_lib.data.arrays import Floats
from lessons_lib.models.fit import Fit
from lessons_lib.models.garch import GARCH

DAYS = 2000
MODEL = GARCH(mean="zero")
OPENING = rf"""You hold {DAYS:,} daily returns of one market in `y`, in per cent and oldest first.
They are simulated. How long do its storms last, and how risky are the coming weeks? You need
lessons 04 to 07.

The mean is known to be zero, so $e_t = y_t$. The model is GARCH(1,1) with normal $z_t$. Before the
first day, the squared shock and the variance both equal the mean of all the $y_t^2$, so that
$h_1 = \omega + (\alpha + \beta)\,\overline{{y^2}}$. The log-likelihood is the sum of (6.1) over all
the days, with its $\ln 2\pi$."""
# For each question, the lesson to read again and its topic.
REREAD = [
    ("04_garch", "the variance recursion"),
    ("06_maximum_likelihood", "the log-likelihood"),
    ("07_newton_and_standard_errors", "the score"),
    ("07_newton_and_standard_errors", "Newton's method"),
    ("07_newton_and_standard_errors", "Newton's method"),
    ("05_unconditional_variance", "the unconditional variance"),
    ("05_unconditional_variance", "the half-life"),
    ("05_unconditional_variance", "the risk of a whole month"),
]


def paper(rng: RandomStream) -> Paper:
    """Draw GARCH(1,1) returns whose estimates are well inside their limits."""
    y, fit = _market(rng)
    omega, alpha, beta = rng.between(0.1, 0.3), rng.between(0.15, 0.22), rng.between(0.6, 0.72)
    guess, days = {"omega": omega, "alpha1": alpha, "beta1": beta}, rng.whole(10, 30)
    above, below = (MODEL.loglik({**guess, "alpha1": alpha + step}, y) for step in (1e-5, -1e-5))
    questions = [
        Question(
            rf"Begin with a guess: $\omega = {omega}$, $\alpha = {alpha}$ and $\beta = {beta}$. "
            "What is the variance of the last day in the sample, given the days before it?",
            MODEL.filter(guess, y).variance.iloc[-1], "0.05%",
        ),
        Question("What is the log-likelihood of that guess?", MODEL.loglik(guess, y), "0.01"),
        Question(
            r"Which way is up? Give the slope of the log-likelihood in $\alpha$ at the guess. Use "
            "the score's recursion, or a central difference with a step of $10^{-5}$.",
            (above - below) / 2e-5, "0.1",
        ),
        Question(
            "Now climb to the top. What is the highest log-likelihood? If your optimiser stops "
            "early, start it again from where it stopped.",
            fit.loglik, "0.01", 2,
        ),
        Question(r"What is the estimate of $\alpha$?", fit.params["alpha1"], "0.0005"),
        Question(
            "At the estimates, what is the long-run volatility (the root of the unconditional "
            "variance), in per cent a year of 252 days?",
            np.sqrt(252 * fit.unconditional_variance), "0.3%",
        ),
        Question(
            "What is the half-life of a shock to the variance, in days? Do not round it.",
            fit.half_life, "1%",
        ),
        Question(
            f"What is the standard deviation, in per cent, of the *sum* of the next {days} "
            "returns, as seen from the end of the sample?",
            np.sqrt(fit.forecast(days)["variance"].sum()), "0.2%", 2,
        ),
    ]  # fmt: skip
    return Paper("Assignment 2: GARCH and its long run", OPENING, "y", y, questions)


def _market(rng: RandomStream) -> tuple[Floats, Fit]:
    while True:
        alpha, persistence = rng.between(0.06, 0.16), rng.between(0.92, 0.98)
        h = usual = rng.between(0.6, 3)
        shocks = []
        for z in rng.normal(DAYS):
            shocks.append(z * np.sqrt(h))
            h = (1 - persistence) * usual + alpha * shocks[-1] ** 2 + (persistence - alpha) * h
        y = np.round(shocks, 4)
        fit = MODEL.fit(y)
        # Nearer to 1, the long run would hang on digits that an optimiser may fairly leave out.
        if not fit.notes and 0.88 < fit.persistence < 0.98:
            return y, fit
