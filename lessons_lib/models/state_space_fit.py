"""Estimate the unknown numbers of a state-space model by maximum likelihood."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from lessons_lib.core.constraints import make_region
from lessons_lib.core.differences import numerical_likelihood
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.region import Region
from lessons_lib.data.arrays import Floats
from lessons_lib.estimation.covariance import covariance
from lessons_lib.estimation.search import newton_peak
from lessons_lib.filters.matrix_kalman import Estimates
from lessons_lib.filters.state_space import KalmanResult, StateSpace
from lessons_lib.report.summary import Text, criteria, report

NO_LOSS = 1e-4  # of log-likelihood: an estimate that loses less on its limit is taken to lie there


@dataclass(frozen=True, eq=False)
class _Search:
    """The likelihood over free coordinates, each of which may be any number.

    A parameter with one limit is that limit plus or minus an exponential, and one with two a
    logistic curve between them. So no try breaks a limit, and a variance's unit does not matter.
    """

    build: Callable[..., StateSpace]
    y: ArrayLike
    inputs: ArrayLike | None
    parameters: tuple[Parameter, ...]
    guess: Floats

    def theta(self, free: Floats) -> Floats:
        """Convert free coordinates to parameters."""
        return np.array(list(map(_limited, self.parameters, free, self.guess)))

    def terms(self, theta: Floats) -> Floats:
        """Give each observation's log density, or -inf if these values make no model."""
        try:
            return self.build(*theta).loglik_terms(self.y, self.inputs)
        except ValueError:  # such as an autoregression that is not stationary
            return np.full(len(np.asarray(self.y)), -math.inf)

    @cached_property
    def likelihood(self) -> Likelihood:
        """The log-likelihood of the free coordinates, with its derivatives."""
        return numerical_likelihood(lambda free: self.terms(self.theta(free)), np.ones_like)

    @cached_property
    def region(self) -> Region:
        """A region without limits."""
        return make_region([Parameter(p.name) for p in self.parameters], ())


def _limited(p: Parameter, free: float, guess: float) -> float:
    """Convert one free coordinate, for which 0 stands for the guess."""
    if math.isfinite(p.lower) and math.isfinite(p.upper):
        odds = scipy.special.logit((guess - p.lower) / (p.upper - p.lower))
        return float(p.lower + (p.upper - p.lower) * scipy.special.expit(odds + free))
    for limit in (p.lower, p.upper):
        if math.isfinite(limit):
            return float(limit + (guess - limit) * np.exp(free))
    return guess + free * max(abs(guess), 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class StateSpaceFit:
    """What `fit_state_space` returns.

    Attributes
    ----------
    params : Series
    loglik : float
    converged : bool
    model : StateSpace
        The model at the estimates.
    predicted, filtered, smoothed : Estimates
        The state at each time, with its ``mean``, ``covariance`` and ``sd``.

    Examples
    --------
    >>> def noise(variance):
    ...     return StateSpace(0, 0, 0, variance)
    >>> y = [1.0, -2.0, 2.0, -1.0, 0.0]
    >>> fit = fit_state_space(noise, y, [Parameter("variance", lower=0)], [1.0])
    >>> round(float(fit.params["variance"]), 3), fit.nobs
    (2.0, 5)
    """

    params: pd.Series
    loglik: float
    converged: bool
    model: StateSpace
    _search: _Search = field(repr=False)
    _free: Floats = field(repr=False)

    @cached_property
    def _run(self) -> KalmanResult:
        return self.model.run(self._search.y, self._search.inputs)

    predicted = property(lambda self: self._run.predicted, doc="Given the earlier observations.")
    filtered = property(lambda self: self._run.filtered, doc="Given the observations so far.")
    smoothed = property(lambda self: self._run.smoothed, doc="Given the whole sample.")

    @property
    def errors(self) -> Estimates:
        """The prediction errors. ``errors.mean / errors.sd`` should look like white noise."""
        return self._run.errors

    @property
    def nobs(self) -> int:
        """The number of times at which something was observed."""
        return int(np.isfinite(self.errors.mean).any(axis=1).sum())

    @property
    def aic(self) -> float:
        """Akaike's criterion. Lower is better."""
        return -2 * self.loglik + 2 * len(self.params)

    @property
    def bic(self) -> float:
        """The Bayesian criterion. Lower is better."""
        return -2 * self.loglik + math.log(self.nobs) * len(self.params)

    def std_errors(self, kind: str = "robust") -> pd.Series:
        """Estimate the standard errors, as `Fit.std_errors` does. On a limit there is none."""
        search, is_held = self._search, self._is_on_limit
        held = np.eye(len(is_held))[is_held] if is_held.any() else None
        inside = covariance(search.likelihood, search.region, self._free, kind, held)
        slopes = (search.theta(self._free + 1e-5) - search.theta(self._free - 1e-5)) / 2e-5
        errors = np.abs(slopes) * np.sqrt(np.where(is_held, np.nan, inside.diagonal()))
        return pd.Series(errors, self.params.index, name=kind)

    @property
    def notes(self) -> list[Note]:
        """Every reason to doubt this fit. Empty if there is none."""
        notes = []
        if not self.converged:
            notes.append(Note("not-converged", "The search did not converge. Try another guess."))
        if names := ", ".join(self.params.index[self._is_on_limit]):
            text = f"The estimate of {names} is on its limit, and so has no standard error."
            notes.append(Note("on-bound", text))
        if self.std_errors("hessian")[~self._is_on_limit].isna().any():
            text = "The likelihood is flat in some direction: a parameter is not identified."
            notes.append(Note("flat", text))
        return notes

    def summary(self, kind: str = "robust") -> Text:
        """Write the estimates with their standard errors, the criteria and any notes."""
        table = pd.DataFrame({"estimate": self.params, f"{kind} s.e.": self.std_errors(kind)})
        lines = table.to_string(float_format="{:.4g}".format, na_rep="undefined", col_space=12)
        heading = ["State-space model, by maximum likelihood", f"{self.nobs:,} observations"]
        scores = criteria(self.loglik, self.aic, self.bic)
        return report(heading, [], lines.splitlines(), scores, self.notes)

    def __repr__(self) -> str:
        return self.summary()

    @cached_property
    def _is_on_limit(self) -> np.ndarray:
        values = zip(self._search.parameters, self.params, strict=True)
        return np.array([value in (p.lower, p.upper) for p, value in values])


def fit_state_space(
    build: Callable[..., StateSpace], y: ArrayLike, parameters: Sequence[Parameter],
    guess: ArrayLike, *, inputs: ArrayLike | None = None,
) -> StateSpaceFit:  # fmt: skip
    r"""Estimate a state-space model from the errors of the Kalman filter's predictions.

    .. math:: \ell = -\tfrac12 \sum_t \left( \ln |2\pi F_t| + v_t' F_t^{-1} v_t \right)

    Parameters
    ----------
    build : callable
        ``build(*theta)`` gives the `StateSpace` for some values of the parameters.
    y : array_like
        One row for each time. NaN marks a missing value.
    parameters : sequence of Parameter
        Their names and limits, in the order of `build`'s arguments. Give a variance ``lower=0``.
    guess : array_like
        Where the search starts, strictly within the limits. It finds a peak, and not always the
        highest, so try another guess too.
    inputs : array_like, optional
        As for `StateSpace.run`.

    Returns
    -------
    StateSpaceFit

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = 12 * ll.log_returns(ll.load_dataset("us_core_cpi")["index"])["1984":]
    >>> def local_level(Q, R):
    ...     return ll.StateSpace(1, 1, Q, R, initial_mean=0, initial_variance=1e6)
    >>> variances = [ll.Parameter("Q", lower=0), ll.Parameter("R", lower=0)]
    >>> fit_state_space(local_level, y, variances, guess=[0.1, 1.0]).params.round(3).to_dict()
    {'Q': 0.016, 'R': 0.976}
    """
    search = _Search(build, y, inputs, tuple(parameters), _checked_guess(parameters, guess))
    first = build(*search.guess)
    if not isinstance(first, StateSpace):
        raise ValueError(f"build must return a StateSpace, and not {type(first).__name__}.")
    first.loglik_terms(y, inputs)  # here a mistake in the model or the data is allowed to show
    peak = newton_peak(search.likelihood, search.region, _starts(search))
    theta = _moved_to_limits(search, search.theta(peak.theta), peak.value)
    params = pd.Series(theta, [p.name for p in parameters], name="params")
    loglik = float(search.terms(theta).sum())
    return StateSpaceFit(params, loglik, peak.converged, build(*theta), search, peak.theta)


def _starts(search: _Search) -> Floats:
    """Give the guess, and where some cautious steps of Nelder-Mead lead from it.

    Far from the top, Newton's first step can leap onto another hill.
    """
    size = len(search.guess)
    simplex = np.vstack([np.zeros(size), 0.2 * np.eye(size)])
    options: Any = {"initial_simplex": simplex, "maxfev": 40 * size}

    def loss(free: Floats) -> float:
        return -float(search.terms(search.theta(free)).sum())

    cautious = scipy.optimize.minimize(loss, np.zeros(size), method="Nelder-Mead", options=options)
    return np.array([cautious.x, simplex[0]])


def _checked_guess(parameters: Sequence[Parameter], guess: ArrayLike) -> Floats:
    if not parameters or not all(isinstance(p, Parameter) for p in parameters):
        raise ValueError('parameters must be a list such as [ll.Parameter("Q", lower=0)].')
    values = np.array(guess, dtype=float, ndmin=1)
    if values.shape != (len(parameters),):
        raise ValueError(f"guess needs one number for each of the {len(parameters)} parameters.")
    for p, value in zip(parameters, values, strict=True):
        if not p.lower < value < p.upper:
            raise ValueError(f"{p.name}'s guess {value:g} is not strictly within its limits.")
    return values


def _moved_to_limits(search: _Search, theta: Floats, best: float) -> Floats:
    """Put on its limit each estimate that heads for it. A free coordinate never gets there."""
    for i, p in enumerate(search.parameters):
        moved = theta.copy()
        moved[i] = p.lower if theta[i] - p.lower < p.upper - theta[i] else p.upper
        if math.isfinite(moved[i]) and search.terms(moved).sum() > best - NO_LOSS:
            theta = moved
    return theta
