"""A genetic algorithm, on a likelihood with many hills: lessons 11 and 12."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

from lessons_lib.course.classroom.assignments.paper import Paper, Question, RandomStream
from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import LOG_2PI

TIMES = np.arange(-200, 201)
LOW, HIGH = np.array([10, -1.5, -1.5]), np.array([40, 1.5, 1.5])
OPENING = r"""The variance of the 401 simulated returns in `y` rises and falls in a regular cycle,
of which nobody knows the length. Number the days $t = -200, \dots, 200$. Then $y_t$ is normal, with
mean zero and the variance

$$
h_t = {usual} \exp\big(A \cos(2\pi t/P) + B \sin(2\pi t/P)\big) .
$$

The period $P$ is between 10 and 40 days, and $A$ and $B$ are between −1.5 and 1.5. A wrong period
falls in and out of step with the true one, so the log-likelihood (the sum of (6.1), with its
$\ln 2\pi$) has dozens of hills. Newton's method climbs whichever is nearest. This is work for
lessons 11 and 12.

A chromosome has three genes of seven bits, for $P$, $A$ and $B$ in that order. They are decoded by
(11.1), with the **least** significant bit first. Here is a population of six, numbered from 1:

```python
population = [
{population}
]
```"""
# For each question, the lesson to read again and its topic.
REREAD = [
    ("11_genetic_algorithms", "decoding a string of bits"),
    ("11_genetic_algorithms", "decoding a string of bits"),
    ("12_garch_by_ga", "selection by roulette"),
    ("12_garch_by_ga", "selection by tournament"),
    ("11_genetic_algorithms", "crossover and mutation"),
    ("12_garch_by_ga", "the whole loop, and real genes"),
    ("12_garch_by_ga", "the whole loop, and real genes"),
    ("12_garch_by_ga", "the whole loop, and real genes"),
]


def paper(rng: RandomStream) -> Paper:
    """Draw returns with a cycle in their variance, and a small population."""
    usual, period = rng.between(0.5, 3, 2), rng.between(12, 36)
    size, angle = rng.between(0.8, 1.15), rng.between(0, 2 * np.pi)
    truth = np.array([period, size * np.cos(angle), size * np.sin(angle)])
    y = (np.sqrt(_variances(truth, usual)) * rng.normal(len(TIMES))).round(4)

    def loglik(point: Floats) -> float:
        h = _variances(point, usual)
        return float(-0.5 * np.sum(LOG_2PI + np.log(h) + y**2 / h))

    def depth(point: Floats) -> float:
        return -loglik(point)

    bits = (rng.uniform(6 * 21) < 0.5).reshape(6, 21)
    values = np.array([loglik(_decoded(row)) for row in bits])
    temperature, cut = rng.whole(30, 80), rng.whole(3, 18)
    flips = rng.whole(1, 10), rng.whole(11, 21)
    slices = np.exp((values - values.max()) / temperature)
    child = np.append(bits[1, :cut], bits[4, cut:]) ^ np.isin(np.arange(1, 22), flips)
    # The truth is on the highest hill, by dozens of points.
    top = minimize(depth, truth, method="SLSQP", bounds=Bounds(LOW, HIGH), tol=1e-10)
    questions = [
        Question("Which period does chromosome 1 stand for?", _decoded(bits[0])[0], "0.001"),
        Question("What is the log-likelihood of chromosome 1?", values[0], "0.01"),
        Question(
            rf"On a roulette wheel (12.2) with the temperature $\tau = {temperature}$, what is the "
            "chance, in per cent, that one spin picks the fittest of the six?",
            100 * slices.max() / slices.sum(), "0.01",
        ),
        Question(
            "In a tournament, two chromosomes are drawn at random, with replacement, and the "
            "fitter one wins. What is the expected log-likelihood of the winner?",
            np.maximum.outer(values, values).mean(), "0.01",
        ),
        Question(
            f"A child has the first {cut} bits of chromosome 2, and the rest of chromosome 5. Then "
            f"mutation flips its bits {flips[0]} and {flips[1]}, counted from 1 at the left. What "
            "is its log-likelihood?",
            loglik(_decoded(child)), "0.01",
        ),
        Question(
            "Now write a whole GA, and find the highest log-likelihood. Seven bits are too coarse "
            "for the last step: use more, or real coding, or let a local search finish. One run "
            "proves nothing, so try several seeds.",
            -top.fun, "0.05", 3,
        ),
        Question("What is the period at that top?", top.x[0], "0.03"),
        Question(
            "At that top, the variance on the crest of the cycle is how many times that in its "
            "trough? Take $t$ to be continuous.",
            np.exp(2 * np.hypot(*top.x[1:])), "3%",
        ),
    ]  # fmt: skip
    genes = [["".join(str(int(bit)) for bit in gene) for gene in row.reshape(3, 7)] for row in bits]
    population = "\n".join(f'    "{" ".join(row)}",' for row in genes)
    opening = OPENING.format(usual=usual, population=population)
    return Paper("Assignment 3: a genetic algorithm", opening, "y", y, questions)


def _variances(point: Floats, usual: float) -> Floats:
    period, a, b = point
    turn = 2 * np.pi * TIMES / period
    return np.asarray(usual * np.exp(a * np.cos(turn) + b * np.sin(turn)))


def _decoded(bits: NDArray[np.bool_]) -> Floats:
    return np.asarray(LOW + (HIGH - LOW) * (bits.reshape(3, 7) @ 2 ** np.arange(7)) / 127)
