"""Stochastic volatility's starts, and kernels that filter many points side by side."""

import math
from functools import cache

import numpy as np
import pandas as pd

from lessons_lib.core.differences import daily_slopes, with_stencils, with_totals
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.shocks import normal_or_t
from lessons_lib.core.shocks.student import NU_START
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import Starts
from lessons_lib.fast.garch import agrees
from lessons_lib.fast.grid_lanes import nearby_terms
from lessons_lib.filters import kalman
from lessons_lib.filters.grid import grid_filter
from lessons_lib.filters.readings import LogSquares, log_squares, noise_moments
from lessons_lib.models.sv import SV
from lessons_lib.runtime.arithmetic import LOG_2PI, add_log
from lessons_lib.runtime.compiling import compiled, compiled_in_order

# Starts, as phi and the standard deviation of the log variance. None has sigma = 0, where the
# slope in sigma is zero and a search would never leave.
MEMORIES = ((0.985, 0.9), (0.85, 0.6), (0.3, 0.6), (0.997, 0.5), (-0.6, 0.4))

CLEAR_GAIN = 50.0  # in log-likelihood, over a constant variance
SETTLED = 1e-15  # the relative change at which the state's variance counts as constant


def starts(model: SV, sample: Sample) -> Starts:
    """Start from a spread of memories; the exact fit first from the quick Kalman estimate."""
    readings, nu = model.readings(sample.y), NU_START if model.dist == "t" else math.inf
    if model.likelihood == "kalman":
        found = _kalman_starts(readings.for_kalman(), model, nu)
        # A regressor can stand in for the memory, so no gain shows that the best peak is found.
        return Starts(found.points) if model.variance_x else found
    simpler = SV(model.leverage, mean="zero", variance_x=model.variance_x)
    x = None if sample.x is None else pd.DataFrame(sample.x, columns=list(model.variance_x))
    quick = simpler.fit(sample.y - readings.centre, x=x).theta
    e = readings.for_grid(readings.centre)[~readings.stale]
    others = _kalman_starts(LogSquares(log_squares(e, True), e, True, 0.0), model, nu)
    points = np.vstack([[*quick, *[nu] * (nu < math.inf)], others.points[:3]])
    if model.mean == "estimated":
        points = np.insert(points, 0, readings.centre, axis=1)
    constant = normal_or_t(nu).log_densities(e, e @ e / len(e)).sum()
    return Starts(points, CLEAR_GAIN + constant - float(np.log(readings.spans).sum()) / 2)


def _kalman_starts(squares: LogSquares, model: SV, nu: float) -> Starts:
    """Start from a spread of memories, at the level of the log squares and with no inputs."""
    o, (mean, noise) = squares.o[~np.isnan(squares.o)], squares.noise(nu)
    level, inputs = o.mean() - mean, model.leverage + len(model.variance_x)
    rest = [0.0] * inputs + [nu] * (nu < math.inf)
    points = np.array([[level, phi, sd * math.sqrt(1 - phi**2), *rest] for phi, sd in MEMORIES])
    constant = -len(o) / 2 * (LOG_2PI + math.log(noise) + o.var() / noise)
    return Starts(points, CLEAR_GAIN + constant)


def likelihood(model: SV, sample: Sample, plain: Likelihood) -> Likelihood:
    """Filter all the points of a numerical derivative, or of a population, in one call.

    Neither kernel calls the plain filter's two steps, so each is used only if it agrees with them.
    """
    readings = model.readings(sample.y)
    if model.likelihood == "kalman":
        is_same = agrees(kalman.update, _update, 4) and agrees(kalman.predict, _predict, 5)
        if model.variance_x or not is_same:
            return plain
        squares = readings.for_kalman()
        quicker = with_totals(
            plain, lambda at: logliks(model.point(at), *squares), model.step_sizes
        )

        def scores(theta: Floats, *_: Floats) -> Floats:
            return daily_slopes(
                lambda at: _terms(model.point(at), *squares), theta, model.step_sizes
            )

        return quicker._replace(score_kernel=scores)
    if model.mean == "estimated":  # each point would have residuals of its own
        return plain
    e, of_spans = readings.for_grid(readings.centre), np.log(readings.spans) / 2

    def terms(thetas: Floats) -> Floats | None:
        shifts = (
            np.array([model._shifts(at, sample.x) for at in thetas]) if model.variance_x else None
        )
        table = nearby_terms(model.point(thetas), e, shifts) if _lanes_agree() else None
        return None if table is None else np.subtract(table, of_spans, out=table)

    return with_stencils(plain, terms, model.step_sizes)


def _update(x: float, P: float, reading: float, noise: float) -> tuple[float, float]:
    return (noise * x + P * reading) / (P + noise), P * noise / (P + noise)


def _predict(x: float, P: float, level: float, phi: float, sigma: float) -> tuple[float, float]:
    return (1 - phi) * level + phi * x, phi * phi * P + sigma * sigma


@cache
def _lanes_agree() -> bool:
    point, e = np.array([0.0, 0.9, 0.3, -0.1, math.inf]), np.array([0.5, -2.0, 0.1, 1.0])
    table = nearby_terms(point[np.newaxis], e)
    return table is not None and np.allclose(table[0], grid_filter(point, e).terms)


@compiled_in_order
def _terms(points: Floats, o: Floats, e: Floats, fuller: bool, removed: float) -> Floats:
    """Give each point's daily log densities. While one waits for a division, the others work."""
    terms, own = np.zeros((len(points), len(o))), np.zeros((6, len(points)))
    x, P, shift, noise, F, log_F = own[0], own[1], own[2], own[3], own[4], own[5]
    for i in range(len(points)):
        shift[i], noise[i] = noise_moments(points[i, 4], fuller)
        x[i], P[i] = points[i, 0], points[i, 2] ** 2 / (1 - points[i, 1] ** 2)
        noise[i] -= removed
    for t in range(len(o)):
        for i in range(len(points)):
            mean, variance, leverage = x[i], P[i], 0.0
            if not math.isnan(o[t]):
                if variance + noise[i] != F[i]:
                    F[i], log_F[i] = variance + noise[i], math.log(variance + noise[i])
                terms[i, t] = -(LOG_2PI + log_F[i] + (o[t] - shift[i] - mean) ** 2 / F[i]) / 2
                mean, variance = kalman.update(mean, variance, o[t] - shift[i], noise[i])
                leverage = points[i, 3] * e[t]
            mean, P[i] = kalman.predict(mean, variance, points[i, 0], points[i, 1], points[i, 2])
            x[i] = mean + leverage
    return terms


@compiled
def logliks(points: Floats, o: Floats, e: Floats, fuller: bool, removed: float = 0.0) -> Floats:
    """Compute the quasi-log-likelihood of many points, one in each row.

    The variance P does not depend on the data, and settles. From then on the gain is a constant and
    a step needs neither a division nor a logarithm. What is left waits only on the step before, so
    the points advance side by side, several in one vector instruction. A missing reading unsettles
    P, so up to the last such day each point goes alone.
    """
    count, n = len(points), len(o)
    totals, lanes = np.empty(count), np.zeros((7, 8 * ((count + 7) // 8)))
    x, drift, keep, take, tilt, shift, squares = (
        lanes[0], lanes[1], lanes[2], lanes[3], lanes[4], lanes[5], lanes[6],
    )  # fmt: skip
    variances, settled, missing, gaps_end = np.empty((2, count)), 0, 0, 0
    for t in range(n):
        if math.isnan(o[t]):
            missing, gaps_end = missing + 1, t + 1
    for i in range(count):
        shift[i], variances[1, i] = noise_moments(points[i, 4], fuller)
        variances[1, i] -= removed
        settled = max(settled, steps_to_settle(points[i, 1], points[i, 2], variances[1, i], n))
    settled = min(gaps_end + settled, n)
    settled += (n - settled) % 4
    for i in range(count):
        level, phi, sigma, delta = points[i, 0], points[i, 1], points[i, 2], points[i, 3]
        noise, state, P = variances[1, i], level, sigma**2 / (1 - phi**2)
        total, product = 0.0, 1.0
        for t in range(settled):
            if math.isnan(o[t]):
                state, P = level + phi * (state - level), phi * phi * P + sigma * sigma
                continue
            error, precision = o[t] - shift[i] - state, 1 / (P + noise)
            total, product = add_log(total + error * error * precision, product, P + noise)
            state = level + phi * (state + P * precision * error - level) + delta * e[t]
            P = phi * phi * P * precision * noise + sigma * sigma
        totals[i], variances[0, i] = total + math.log(product), P + noise
        # In terms of the predicted observation, a step is x = drift + keep x + take o + tilt e.
        x[i], drift[i], tilt[i] = state + shift[i], (1 - phi) * (level + shift[i]), delta
        take[i] = phi * P / (P + noise)
        keep[i] = phi - take[i]
    for t in range(settled, n, 4):  # four days at a time, so that x stays in a register
        four, four_e = (o[t], o[t + 1], o[t + 2], o[t + 3]), (e[t], e[t + 1], e[t + 2], e[t + 3])
        for i in range(len(x)):
            state, total = x[i], squares[i]
            for day in range(4):
                total += (four[day] - state) ** 2
                state = drift[i] + take[i] * four[day] + tilt[i] * four_e[day] + keep[i] * state
            x[i], squares[i] = state, total
    for i in range(count):
        F = variances[0, i]
        later = (n - settled) * math.log(F) + squares[i] / F
        totals[i] = -0.5 * ((n - missing) * LOG_2PI + totals[i] + later)
    return totals


@compiled
def steps_to_settle(phi: float, sigma: float, noise: float, most: int) -> int:
    """Count the steps until P is constant to rounding.

    Its limit solves a quadratic, and its distance from the limit shrinks at least by the square of
    ``phi * (1 - gain)`` in each step.
    """
    half = (noise * (1 - phi**2) - sigma**2) / 2
    limit = math.sqrt(half**2 + sigma**2 * noise) - half
    steps = math.log(SETTLED * (1 - phi**2)) / math.log((phi * noise / (limit + noise)) ** 2)
    return int(steps) + 1 if 0 <= steps < most else most
