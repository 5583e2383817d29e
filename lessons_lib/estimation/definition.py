"""Catch the mistakes in a user's model that would otherwise give a wrong answer in silence."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.likelihood import RETURNS, Likelihood
from lessons_lib.core.predictive import Moments
from lessons_lib.core.specification import Specification
from lessons_lib.core.state import State
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample

PROBE = 50  # observations on which the units are tried
FACTOR = 4.0  # a power of two, so that this change of unit rounds nothing
ENOUGH_TO_COMPARE = 200  # so many observations that one more hardly moves a filter's start
NEARLY = 0.02  # of a variance: what such a moved start may still leave


def checked_starts(model: Specification, starts: ArrayLike) -> Floats:
    """Make a table of one or more starts."""
    names = [p.name for p in model.parameters]
    wanted = f"Each start of {model.name} needs one number for each of {', '.join(names)}"
    try:
        table = np.array(starts, dtype=np.float64, ndmin=2)
    except ValueError:
        raise ValueError(f"{wanted}, and starts must return nothing but such rows.") from None
    if table.shape[1:] != (len(names),):
        raise ValueError(f"{wanted}, but the starts have the shape {table.shape}.")
    return table


def checked_constraints(model: Specification) -> Sequence[Constraint]:
    """Refuse constraints that a search could only ignore."""
    listed, kind = model.constraints, type(model).__name__
    if not isinstance(listed, tuple | list) or not all(isinstance(c, Constraint) for c in listed):
        raise ValueError(
            f"{kind}.constraints must be a tuple of Constraint. A tuple of one needs a comma: "
            "(Constraint(...),)."
        )
    if hasattr(model, "walls"):  # they would be ignored, and the fit would be of another model
        raise ValueError(f"{kind} has walls, which are now called constraints. Rename them.")
    return listed


def run_checked(model: Specification, theta: Floats, sample: Sample) -> tuple[Moments, State]:
    """Run a model, and insist that it returns the right things."""
    result, kind = model.run(theta, sample), type(model).__name__
    is_pair = isinstance(result, tuple) and len(result) == 2
    if not (is_pair and isinstance(result[0], Moments) and isinstance(result[1], State)):
        raise ValueError(f"{kind}.run must return a pair: an ll.Moments, and an ll.State.")
    days, wanted = len(result[0].variance), max(len(sample.y) - model.traits.lags, 0)
    if days != wanted:
        raise ValueError(
            f"{kind}.run gave the moments of {days} days, for {wanted} returns that are scored. "
            "Leave out the day after the last. If the first days only serve as lags, say so with "
            "traits = ll.Traits(lags=...)."
        )
    return result


def require_right_units(model: Specification, theta: Floats, sample: Sample) -> None:
    """Insist that the model gives the same variances on the series and on its rescaled copy.

    A fit searches on such a copy, and converts the estimates by each parameter's ``unit``. With a
    wrong one, the reported parameters would not be those that were fitted.
    """
    standard, z, units = model.rescaled(sample, FACTOR)
    days = slice(model.traits.lags + PROBE)
    with np.errstate(all="ignore"):
        ours = standard.run(units.to_standard(theta), z[days])[0]
        theirs, h = run_checked(model, theta, sample[days])[0], ours.variance
        if not (np.isfinite(h).all() and (h > 0).all()):
            return  # the likelihood is not finite either, which has an error of its own
        of_mean = (theirs.mean / units.scale - ours.mean) / np.sqrt(h)
        misses = np.append(theirs.variance / units.scale**2 / h - 1, of_mean)
    if not np.abs(misses).max() < 1e-6:
        declared = ", ".join(f"{p.name} has unit={p.unit}" for p in model.parameters)
        raise ValueError(
            f"{model.name} gives other results when the returns change their unit ({declared}). "
            "Look for one of three causes. A parameter has the wrong unit: it is 2 for a variance, "
            "1 for a return or a volatility, and 0 for a pure number. Or the code has a fixed "
            "number that stands for a variance or a return, such as a first variance of 1e6: make "
            "it a multiple of a parameter. Or an equation for ln h has a plain intercept: write it "
            "as (1 - beta) * ln(level), where level has unit=2."
        )


def require_same_likelihood(
    model: Specification, theta: Floats, sample: Sample, likelihood: Likelihood
) -> None:
    """Insist that a likelihood of the returns is the one that follows from ``run``."""
    if likelihood.of != RETURNS or likelihood.missing is not None:
        return
    by_run = model.run(theta, sample)[0].log_densities(sample.y).sum()
    if abs(likelihood.value(theta) - by_run) > 1e-4 * len(sample.y):
        raise ValueError(
            f"The likelihood of {type(model).__name__} is not that of the moments which its run "
            "gives, so its residuals and forecasts would follow another model than its estimates. "
            "Write a new variance equation as the step of an ll.Recursion, and a new density as "
            "an ll.Shocks."
        )


def require_agreeing_state(model: Specification, theta: Floats, sample: Sample) -> None:
    """Insist that the state forecasts the last two days as ``run`` does."""
    if len(sample.y) < ENOUGH_TO_COMPARE or model.traits.removes_mean:
        return
    moments, state = model.run(theta, sample)[0], model.run(theta, sample[:-2])[1]
    for day, method in ((-2, "predictive"), (-1, "update")):
        x = None if sample.x is None else sample.x[day:]
        tomorrow, h = state.predictive(x), moments.variance[day]
        misses = tomorrow.variance / h - 1, (tomorrow.mean - moments.mean[day]) / math.sqrt(h)
        if max(np.abs(misses)) > NEARLY or tomorrow.shocks != moments.shocks:
            raise ValueError(
                f"{type(model).__name__}'s run and its state's {method} disagree about the same "
                f"day: run gives the mean {moments.mean[day]:.4g} and the variance {h:.4g} with "
                f"{moments.shocks} shocks, and the state gives {tomorrow.mean:.4g} and "
                f"{tomorrow.variance:.4g} with {tomorrow.shocks} ones. Each day's moments must "
                "come from the days before it, and the state must be ready for the next day."
            )
        state.update(sample.y[day], None if x is None else x[0])
