"""Confidence intervals for a fit's parameters, and by the delta method for functions of them."""

import math
from collections.abc import Callable, Sequence
from numbers import Real

import numpy as np
import pandas as pd
import scipy

from lessons_lib.core.notes import with_notes
from lessons_lib.core.parameters import PASTED, Parameter
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_fraction
from lessons_lib.estimation.result import Result
from lessons_lib.stats.coordinates import Coordinates, require_estimated
from lessons_lib.stats.identification import has_known_memory, reasons, unidentified

COLUMNS = ["estimate", "std_error", "lower", "upper"]
ROWS = ["persistence", "half-life", "unconditional variance"]


def normal_reach(coverage: float) -> float:
    """Count the standard errors from an estimate to each end of its interval."""
    check_fraction("level", coverage)
    return float(scipy.special.ndtri((1 + coverage) / 2))


def carried_errors(fit: Result, function: Callable[[Floats], Floats], kind: str) -> Floats:
    """Find the standard error of each value of a function of ``theta``, by the delta method."""
    covariance, coordinates = fit.covariance(kind).to_numpy(), Coordinates(fit)
    covariance = covariance[np.ix_(coordinates.places, coordinates.places)]
    with np.errstate(invalid="ignore"):  # the function may be infinite
        slopes = coordinates.slopes(function)
        variances = (slopes * (covariance @ slopes)).sum(axis=0)
        # What a bound holds has no error, and rounding must not give it one.
        floor = 1e-9 * (slopes**2 * covariance.diagonal()[:, np.newaxis]).sum(axis=0)
    return np.sqrt(np.where((variances > floor) & fit.estimated, variances, np.nan))


def parameter_intervals(fit: Result, coverage: float, kind: str) -> pd.DataFrame:
    """Do the work of `Fit.conf_int`."""
    reach = normal_reach(coverage) * fit.std_errors(kind)
    reach[list(unidentified(fit))] = math.inf
    table = interval_table(fit.params, reach, fit.standardised.model.parameters)
    return with_notes(table, reasons(fit) + fit.notes)


def interval_table(
    estimates: pd.Series, reach: pd.Series, parameters: Sequence[Parameter]
) -> pd.DataFrame:
    """Go `reach` to each side of the estimates, but not beyond the parameters' own limits."""
    lower = np.maximum(estimates - reach, [p.lower for p in parameters])
    upper = np.minimum(estimates + reach, [p.upper for p in parameters])
    return pd.DataFrame({"lower": lower, "upper": upper})


def long_run_table(fit: Result, coverage: float, kind: str) -> pd.DataFrame:
    """Do the work of `Fit.long_run`."""
    table = pd.DataFrame(long_run_intervals(fit, coverage, kind), ROWS, COLUMNS)
    return with_notes(table, reasons(fit) + fit.notes)


def long_run_intervals(fit: Result, coverage: float, kind: str) -> Floats:
    """Give the numbers of that table."""
    reach, least = normal_reach(coverage), fit.model.traits.least_persistence
    persistence, life, variance = fit.persistence, fit.half_life, fit.unconditional_variance

    def at(theta: Floats) -> Floats:
        long_run = fit.long_run_at(theta)
        return np.array(long_run[:3]) if long_run else np.full(3, np.nan)

    errors = carried_errors(fit, at, kind)
    most = 1.0 if persistence <= 1 + PASTED else math.inf  # a user's model may have no such limit
    ends = [
        np.clip(persistence + reach * errors[0] * np.array([-1, 1]), least, most),
        _half_life_ends(life, reach * errors[1]),
        _ends_by_reciprocal(variance, reach * errors[2]),
    ]
    if not has_known_memory(fit):
        ends[:2] = (least, most), (0.0, math.inf)
    return np.column_stack([[persistence, life, variance], errors, np.array(ends)])


def _half_life_ends(life: float, reach: float) -> tuple[float, float]:
    """Make the interval for the root at which shocks fade, and turn its ends into half-lives."""
    if not life > 0 or math.isnan(reach):
        return math.nan, math.nan
    root = 0.5 ** (1 / life)
    reach *= root * math.log(2) / life**2  # the slope of the root
    lower = math.log(0.5) / math.log(root - reach) if root > reach else 0.0
    return lower, math.log(0.5) / math.log(root + reach) if root + reach < 1 else math.inf


def _ends_by_reciprocal(value: float, reach: float) -> tuple[float, float]:
    """Make the interval for one over the value, and turn its ends back."""
    share = reach / value
    return value / (1 + share), math.inf if share >= 1 else value / (1 - share)


def delta_method(
    fit: Result,
    function: Callable[[pd.Series], float],
    *,
    kind: str = "robust",
    level: float = 0.95,
) -> pd.Series:
    r"""Estimate a function of the parameters, with its standard error and a symmetric interval.

    Near the estimate the function :math:`g` is close to a straight line, so

    .. math:: \mathrm{Var}\, g(\hat\theta) \approx \nabla g^\top V\, \nabla g

    The interval is poor if :math:`g` bends much within a few standard errors, as a half-life does.
    Apply the method to a straighter function and transform the ends, as `Fit.long_run` does.

    Parameters
    ----------
    fit : Fit
    function : callable
        Takes a Series like ``fit.params``, and gives one number. It is differentiated numerically.
    kind : {"robust", "hessian", "opg"}
        The covariance :math:`V`, as in `Fit.std_errors`.
    level : float
        The interval's coverage in large samples.

    Returns
    -------
    Series
        The ``estimate``, ``std_error``, ``lower`` and ``upper``; NaN where undefined. The fit's
        notes are in ``attrs["notes"]``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"])
    >>> delta_method(fit, lambda p: p["alpha1"] + p["beta1"]).round(3).to_dict()
    {'estimate': 0.959, 'std_error': 0.028, 'lower': 0.905, 'upper': 1.014}
    """
    require_estimated(fit, "delta_method")
    reach, names = normal_reach(level), fit.params.index
    usage = f"function must turn a Series of {', '.join(names)} into one number"
    if not callable(function):
        raise ValueError(f"{usage}, as lambda p: 2 * p[{names[0]!r}] does. It is {function!r}.")

    def at(theta: Floats) -> Floats:
        try:
            value = function(pd.Series(theta, names, copy=True))
        except (KeyError, AttributeError) as error:
            raise ValueError(f"{usage}, but raised {error!r}.") from error
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"{usage}, but gave {type(value).__name__}.")
        return np.array([value], dtype=float)

    (estimate,), (error,) = at(fit.theta), carried_errors(fit, at, kind)
    ends = estimate - reach * error, estimate + reach * error
    return with_notes(pd.Series([estimate, error, *ends], COLUMNS), fit.notes)
