r"""A linear Gaussian state-space model. `matrix_kalman` has its filter and its smoother.

.. math::

    y_t = d + Z_t x_t + D u_t + w_t, \qquad w_t \sim N(0, R) \\
    x_{t+1} = c + \Phi x_t + B u_t + \eta_t, \qquad \eta_t \sim N(0, Q)
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lessons_lib.data.arrays import Floats
from lessons_lib.filters import matrix_kalman
from lessons_lib.filters.matrix_kalman import Estimates, System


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

    .. math:: y_t = d + Z_t x_t + D u_t + w_t, \qquad x_{t+1} = c + \Phi x_t + B u_t + \eta_t

    Parameters
    ----------
    transition : array_like
        :math:`\Phi`.
    design : array_like
        :math:`Z`, with a row for each observed series. If it varies with time, give one such matrix
        for each time; for a single series, a table with a row for each time will do.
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
        self.__dict__["_system"] = read_system(vars(self))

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
        out = matrix_kalman.run(*self._prepared(y, inputs), smooth=True)
        return KalmanResult(out.predicted, out.filtered, out.smoothed, out.errors, out.terms)

    def loglik_terms(self, y: ArrayLike, inputs: ArrayLike | None = None) -> Floats:
        """Give only the log density of each observation, given the ones before it."""
        return matrix_kalman.run(*self._prepared(y, inputs), smooth=False).terms

    def _prepared(self, y: ArrayLike, inputs: ArrayLike | None) -> tuple[System, Floats, Floats]:
        """Check the data. Give the system, `y` less its known part, and the state's known moves."""
        system: System = vars(self)["_system"]
        observed = read_table("y", y, len(system.R))
        if len(system.Z) not in (1, len(observed)):
            raise ValueError(
                f"The design is given for {len(system.Z)} times, and y has {len(observed)} rows."
            )
        Z = np.broadcast_to(system.Z, (len(observed), *system.Z.shape[1:]))
        u = read_table("inputs", inputs, system.B.shape[1], rows=len(observed))
        offsets, drifts = system.d + u @ system.D.T, system.c + u @ system.B.T
        return system._replace(Z=Z), observed - offsets, drifts


def read_system(given: Mapping[str, Any]) -> System:
    """Build a `System` from the arguments of ``StateSpace``."""
    arrays = {name: _floats(name, value) for name, value in given.items() if value is not None}
    states = len(np.atleast_2d(arrays["transition"]))
    series = len(np.atleast_2d(arrays["observation_variance"]))
    sizes = {"state_inputs": states, "observation_inputs": series}
    inputs = max((arrays[k].size // rows for k, rows in sizes.items() if k in arrays), default=0)

    def take(name: str, *shape: int) -> Floats:
        if (array := arrays.get(name)) is None:
            return np.zeros(shape)
        is_vector = array.ndim < 2 and array.size == math.prod(shape) == max(shape)
        if array.shape != shape and not is_vector:
            raise ValueError(
                f"{name} has shape {array.shape}, but a model with {states} states and {series} "
                f"observed series needs {shape}."
            )
        if not np.isfinite(array).all():
            raise ValueError(f"{name} must hold finite numbers only.")
        array = array.reshape(shape)
        if name.endswith("variance"):
            rounding = 1e-10 * np.abs(array).max()
            if np.abs(array - array.T).max() > rounding or np.linalg.eigvalsh(array)[0] < -rounding:
                raise ValueError(f"{name} must be symmetric, and give no variance below zero.")
        return array

    design = arrays["design"]
    if series == 1 and design.ndim == 2 and design.shape[1] == states:
        design = arrays["design"] = design[:, np.newaxis]  # a row for each time
    Phi = take("transition", states, states)
    if design.ndim == 3:
        Z = take("design", len(design), series, states)
    else:
        Z = take("design", series, states)[np.newaxis]
    Q, R = take("state_variance", states, states), take("observation_variance", series, series)
    c, d = take("state_intercept", states), take("observation_intercept", series)
    B, D = take("state_inputs", states, inputs), take("observation_inputs", series, inputs)
    x, P = take("initial_mean", states), take("initial_variance", states, states)
    missing = [name for name in ("initial_mean", "initial_variance") if name not in arrays]
    if missing and np.abs(np.linalg.eigvals(Phi)).max() >= 1 - 1e-12:
        raise ValueError(
            f"The state is not stationary, so it has no natural start. Give {' and '.join(missing)}"
            "; a large variance says that you know little."
        )
    if "initial_mean" in missing:
        x = np.linalg.solve(np.eye(states) - Phi, c).astype(np.float64)
    if "initial_variance" in missing:  # P = Phi P Phi' + Q
        P = np.asarray(scipy.linalg.solve_discrete_lyapunov(Phi, Q), dtype=np.float64)
    return System(Phi, Z, Q, R, c, d, B, D, x, P)


def read_table(name: str, table: ArrayLike | None, columns: int, rows: int | None = None) -> Floats:
    """Check the observations, which may have gaps, or the inputs, which need `rows` whole rows."""
    if table is None and rows is not None and not columns:
        return np.empty((rows, 0))
    array = np.empty(0) if table is None else _floats(name, table)
    array = array[:, np.newaxis] if array.ndim == 1 else array
    if array.ndim != 2 or not len(array) or array.shape != (rows or len(array), columns):
        wanted = f"{rows or 'one or more'} rows and {columns} columns"
        raise ValueError(f"This model needs {name} with {wanted}, and got shape {array.shape}.")
    bad = np.isinf(array) if rows is None else ~np.isfinite(array)
    if bad.any():
        cure = "Mark a missing value with NaN." if rows is None else "Inputs cannot be missing."
        raise ValueError(f"Row {bad.any(axis=1).argmax()} of {name} is not finite. {cure}")
    return array


def _floats(name: str, value: ArrayLike) -> Floats:
    try:
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a number or a table of numbers ({error}).") from None
