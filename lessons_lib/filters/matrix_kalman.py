"""The Kalman filter and smoother in matrix form. `state_space` has the model and its letters.

The same two loops run on NumPy's arrays, or compiled on small matrices of a fixed shape.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import types

from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import LOG_2PI
from lessons_lib.runtime.compiling import as_vector, compiled_variant, helper, same_when_compiled
from lessons_lib.runtime.small_matrices import filled_like, only_entry, rows_of

# Compiling takes seconds for each number of states, and its code grows with the cube of that.
FEWEST_TIMES, MOST_STATES = 100, 6


class System(NamedTuple):
    """The model under the letters of its equations; `x` and `P` are the first belief.

    `Z` holds one matrix for each time, or a single one that serves for all.
    """

    Phi: Floats
    Z: Floats
    Q: Floats
    R: Floats
    c: Floats
    d: Floats
    B: Floats
    D: Floats
    x: Floats
    P: Floats


class Estimates(NamedTuple):
    """A normal belief about the state at each time: ``mean[t]`` and ``covariance[t]``."""

    mean: Floats
    covariance: Floats

    @property
    def sd(self) -> Floats:
        """The standard deviation of each state, in the shape of `mean`."""
        return np.sqrt(np.maximum(self.covariance.diagonal(axis1=1, axis2=2), 0.0))


class Record(NamedTuple):
    """What the two loops write down, with a row for each time. `terms` are the log densities."""

    predicted: Estimates
    filtered: Estimates
    smoothed: Estimates
    errors: Estimates
    seen_errors: Floats
    precisions: Floats
    terms: Floats


@helper
def forwards(system: System, identity: Floats, y: Floats, drifts: Floats, out: Record) -> None:
    """Filter: compare each prediction with its observation, update, and predict again."""
    Phi, R, x, P = system.Phi, system.R, system.x, system.P
    for t in range(len(out.terms)):
        Z = system.Z[t]
        out.predicted.mean[t], out.predicted.covariance[t] = x, P
        v, F = y[t] - Z @ x, Z @ P @ Z.T + R
        out.errors.mean[t], out.errors.covariance[t] = v, F
        v, precision, out.terms[t] = weigh(v, F, y[t], t)
        out.seen_errors[t], out.precisions[t] = v, precision

        K = P @ Z.T @ precision
        kept = identity - K @ Z
        # Joseph's form of P - K Z P: a sum of squares, which rounding cannot make negative.
        x, P = x + K @ v, kept @ P @ kept.T + K @ R @ K.T
        out.filtered.mean[t], out.filtered.covariance[t] = x, P

        x, P = drifts[t] + Phi @ x, Phi @ P @ Phi.T + system.Q


@helper
def backwards(system: System, identity: Floats, out: Record) -> None:
    """Smooth: correct each prediction by all the errors from then on.

    ``r`` adds them up, weighted by what each says about the state, and ``N`` is its variance. This
    form never inverts the state's covariance, which is singular when a state is known exactly.
    """
    r, N = system.x - system.x, identity - identity  # zeros, of either kind of matrix
    for t in range(len(out.terms) - 1, -1, -1):
        Z, P = system.Z[t], out.predicted.covariance[t]
        weighted = Z.T @ out.precisions[t]
        L = system.Phi @ (identity - P @ weighted @ Z)  # how an error in x reaches the next
        r, N = weighted @ out.seen_errors[t] + L.T @ r, weighted @ Z + L.T @ N @ L
        out.smoothed.mean[t] = out.predicted.mean[t] + P @ r
        out.smoothed.covariance[t] = P - P @ N @ P


def _weigh_one(v: Any, F: Any, y: Any, t: int) -> tuple[Any, Any, float]:
    """Do as `weigh` does, for one observed series. If F is not positive, the density is NaN."""
    error, variance = only_entry(v), only_entry(F)
    if math.isnan(error):
        return filled_like(v, 0.0), filled_like(F, 0.0), 0.0
    return v, filled_like(F, 1 / variance), _log_density(error, variance)


@same_when_compiled(_weigh_one)
def weigh(v: Floats, F: Floats, y: Floats, t: int) -> tuple[Floats, Floats, float]:
    """Give the errors with 0 for a missing one, the inverse of their covariance, and their density.

    What is missing gets no weight. Nor does a combination that the model predicts exactly, which
    makes `F` singular. It only has to come true. The density is a logarithm.
    """
    if len(v) == 1 and F[0, 0] > 0 and not math.isnan(v[0]):  # the usual case, and much quicker
        return v, 1 / F, _log_density(v[0], F[0, 0])
    seen, precision = np.flatnonzero(~np.isnan(v)), np.zeros_like(F)
    sizes = np.sqrt(np.maximum(F.diagonal()[seen], 0.0))
    sizes[sizes == 0] = 1.0
    block = np.ix_(seen, seen)
    values, vectors = np.linalg.eigh(F[block] / np.outer(sizes, sizes))
    uncertain, along = values > 1e-12, vectors.T @ (v[seen] / sizes)
    if (np.abs(along[~uncertain]) > 1e-5 * (1 + np.abs(y[seen] / sizes).sum())).any():
        raise ValueError(
            f"Row {t} of y is impossible: the model predicts it without error, and is wrong. "
            "Give the observations or the state some variance."
        )
    values, basis = values[uncertain], vectors[:, uncertain]
    shrunk, stretched = basis / sizes[:, np.newaxis], basis * sizes[:, np.newaxis]
    precision[block] = shrunk / values @ shrunk.T
    volume = np.linalg.slogdet(stretched.T @ stretched)[1]
    misfit = np.sum(LOG_2PI + np.log(values) + along[uncertain] ** 2 / values)
    return np.nan_to_num(v), precision, float(-0.5 * (misfit + volume))


@helper
def _log_density(error: float, variance: float) -> float:
    return -(LOG_2PI + math.log(variance) + error**2 / variance) / 2


def run(system: System, y: Floats, drifts: Floats, smooth: bool) -> Record:
    """Filter, and smooth if that is wanted. `system.Z` has a matrix for each row of `y`."""
    (times, series), states = y.shape, len(system.x)
    beliefs = [_blank(times, size) for size in (states, states, states, series, series)]
    out = Record(beliefs[0], beliefs[1], beliefs[2], beliefs[3], *beliefs[4], np.empty(times))
    identity = np.eye(states)
    if series == 1 and states <= MOST_STATES and times >= FEWEST_TIMES:
        squares = np.array([system.Phi, system.Q, system.P, identity])
        arrays = (squares, system.x[np.newaxis], system.R[np.newaxis], system.Z, y, drifts)
        _compiled_loops(states)(*map(as_vector, arrays), out, smooth)
        if np.isfinite(out.terms).all():  # or some F is singular, which only `weigh` can handle
            return out
    forwards(system, identity, y, drifts, out)
    if smooth:
        backwards(system, identity, out)
    return out


def _blank(times: int, size: int) -> Estimates:
    return Estimates(np.empty((times, size)), np.empty((times, size, size)))


@cache
def _compiled_loops(states: int) -> Callable[..., None]:
    """Compile both loops for one observed series and this many states."""
    vector, square, design = rows_of(states), rows_of(states, states), rows_of(1, states)
    number, variance = rows_of(1), rows_of(1, 1)

    def loops(
        squares: Any, x: Any, R: Any, Z: Any, y: Any, drifts: Any, out: Any, smooth: bool
    ) -> None:
        Phi, Q, P, identity = (
            square(squares)[0], square(squares)[1], square(squares)[2], square(squares)[3],
        )  # fmt: skip
        unused: Any = None  # the intercepts and inputs are already in y and drifts
        small = System(
            Phi, design(Z), Q, variance(R)[0], unused, unused, unused, unused, vector(x)[0], P
        )
        rows = Record(
            Estimates(vector(out.predicted.mean), square(out.predicted.covariance)),
            Estimates(vector(out.filtered.mean), square(out.filtered.covariance)),
            Estimates(vector(out.smoothed.mean), square(out.smoothed.covariance)),
            Estimates(number(out.errors.mean), variance(out.errors.covariance)),
            number(out.seen_errors), variance(out.precisions), out.terms,
        )  # fmt: skip
        forwards(small, identity, number(y), vector(drifts), rows)
        if smooth:
            backwards(small, identity, rows)

    table, stack = types.float64[:, ::1], types.float64[:, :, ::1]
    pair = types.NamedTuple([table, stack], Estimates)
    record = types.NamedTuple([pair] * 4 + [table, stack, types.float64[::1]], Record)
    signature = (stack, table, stack, stack, table, table, record, types.boolean)
    return compiled_variant(loops, f"states{states}", True, signature)
