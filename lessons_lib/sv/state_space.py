r"""The Kalman filter and smoother in matrix form, written to be read.

.. math::

    y_t = d + Z x_t + D u_t + w_t, \qquad w_t \sim N(0, R) \\
    x_{t+1} = c + \Phi x_t + B u_t + \eta_t, \qquad \eta_t \sim N(0, Q)
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lessons_lib.runtime.arithmetic import LOG_2PI
from lessons_lib.series.arrays import Floats
from lessons_lib.sv.matrices import System, read_system, read_table


class Estimates(NamedTuple):
    """A normal belief about the state at each time: ``mean[t]`` and ``covariance[t]``."""

    mean: Floats
    covariance: Floats

    @property
    def sd(self) -> Floats:
        """The standard deviation of each state, in the shape of `mean`."""
        return np.sqrt(np.maximum(self.covariance.diagonal(axis1=1, axis2=2), 0.0))


class KalmanResult(NamedTuple):
    """What `StateSpace.run` returns.

    Attributes
    ----------
    predicted, filtered, smoothed : Estimates
        The state at t, given the observations before t, up to t, and of the whole sample.
    errors : Estimates
        The prediction errors, NaN where an observation is missing, with their covariance.
    loglik_terms : ndarray
        The log density of each observation given the ones before it.
    """

    predicted: Estimates
    filtered: Estimates
    smoothed: Estimates
    errors: Estimates
    loglik_terms: Floats

    @property
    def loglik(self) -> float:
        """The log-likelihood of the whole sample."""
        return float(self.loglik_terms.sum())


@dataclass(frozen=True, eq=False)
class StateSpace:
    r"""A linear Gaussian state-space model. A plain number serves as a 1 × 1 matrix.

    .. math:: y_t = d + Z x_t + D u_t + w_t, \qquad x_{t+1} = c + \Phi x_t + B u_t + \eta_t

    Parameters
    ----------
    transition, design : array_like
        :math:`\Phi` and :math:`Z`.
    state_variance, observation_variance : array_like
        The covariance matrices :math:`Q` of :math:`\eta_t` and :math:`R` of :math:`w_t`. Either may
        be singular.
    state_intercept, observation_intercept : array_like, optional
        :math:`c` and :math:`d`.
    state_inputs, observation_inputs : array_like, optional
        :math:`B` and :math:`D`, with a column for each known input. Note that the input of time t
        moves the state of time t + 1.
    initial_mean, initial_variance : array_like, optional
        The belief about the first state, before the first observation. By default the stationary
        distribution without inputs; a model that has none needs both.

    Examples
    --------
    >>> walk = StateSpace(1, 1, state_variance=1, observation_variance=2,
    ...                   initial_mean=0, initial_variance=2)
    >>> result = walk.run([4.0, float("nan"), 7.0])
    >>> result.filtered.mean.ravel().round(6).tolist()
    [2.0, 2.0, 5.0]
    >>> result.smoothed.mean.ravel().round(6).tolist()
    [3.0, 4.0, 5.0]
    """

    transition: ArrayLike
    design: ArrayLike
    state_variance: ArrayLike
    observation_variance: ArrayLike
    state_intercept: ArrayLike | None = None
    observation_intercept: ArrayLike | None = None
    state_inputs: ArrayLike | None = None
    observation_inputs: ArrayLike | None = None
    initial_mean: ArrayLike | None = None
    initial_variance: ArrayLike | None = None

    def __post_init__(self) -> None:
        read_system(vars(self))

    def run(self, y: ArrayLike, inputs: ArrayLike | None = None) -> KalmanResult:
        """Filter forwards through the observations, and smooth backwards.

        Parameters
        ----------
        y : array_like
            One row for each time. NaN marks a missing value, of a whole row or a part of it.
        inputs : array_like, optional
            One row for each time, if the model has inputs.

        Returns
        -------
        KalmanResult
        """
        system = read_system(vars(self))
        observed = read_table("y", y, len(system.Z))
        u = read_table("inputs", inputs, system.B.shape[1], rows=len(observed))
        offsets, pushes = system.d + u @ system.D.T, system.c + u @ system.B.T
        predicted, filtered, errors, precisions, terms = _filter(system, observed - offsets, pushes)
        smoothed = _smooth(system, predicted, np.nan_to_num(errors.mean), precisions)
        return KalmanResult(predicted, filtered, smoothed, errors, terms)


def _filter(
    system: System, y: Floats, pushes: Floats
) -> tuple[Estimates, Estimates, Estimates, Floats, Floats]:
    Z, Phi, x, P = system.Z, system.Phi, system.x, system.P
    predicted, filtered, errors = (_blank(len(y), size) for size in (len(x), len(x), len(Z)))
    precisions, terms = np.empty_like(errors.covariance), np.empty(len(y))
    for t in range(len(y)):
        predicted.mean[t], predicted.covariance[t] = x, P
        v, F = y[t] - Z @ x, Z @ P @ Z.T + system.R
        errors.mean[t], errors.covariance[t] = v, F
        precisions[t], terms[t] = _weigh(v, F, y[t], t)

        K = P @ Z.T @ precisions[t]
        kept = np.eye(len(x)) - K @ Z
        # Joseph's form of P - K Z P: a sum of squares, which rounding cannot make negative.
        x, P = x + K @ np.nan_to_num(v), kept @ P @ kept.T + K @ system.R @ K.T
        filtered.mean[t], filtered.covariance[t] = x, P

        x, P = pushes[t] + Phi @ x, Phi @ P @ Phi.T + system.Q
    return predicted, filtered, errors, precisions, terms


def _weigh(v: Floats, F: Floats, y: Floats, t: int) -> tuple[Floats, float]:
    """Invert the errors' covariance, and find their log density. What is missing gets no weight.

    So does a combination that the model predicts exactly, which makes `F` singular. It only has to
    come true.
    """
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
    return precision, float(-0.5 * (misfit + volume))


def _smooth(system: System, predicted: Estimates, errors: Floats, precisions: Floats) -> Estimates:
    """Correct each prediction by all the errors from then on.

    ``r`` adds them up, weighted by what each says about the state, and ``N`` is its variance. This
    form never inverts the state's covariance, which is singular when a state is known exactly.
    """
    Z, size = system.Z, len(system.x)
    smoothed, r, N = _blank(len(errors), size), np.zeros(size), np.zeros((size, size))
    for t in reversed(range(len(errors))):
        P, weighted = predicted.covariance[t], Z.T @ precisions[t]
        L = system.Phi @ (np.eye(size) - P @ weighted @ Z)  # how an error in x reaches the next
        r, N = weighted @ errors[t] + L.T @ r, weighted @ Z + L.T @ N @ L
        smoothed.mean[t], smoothed.covariance[t] = predicted.mean[t] + P @ r, P - P @ N @ P
    return smoothed


def _blank(length: int, size: int) -> Estimates:
    return Estimates(np.empty((length, size)), np.empty((length, size, size)))
