"""The log-likelihood of a GARCH-type model, from its own ``step`` and ``log_density``."""

from functools import partial

import numpy as np

from lessons_lib.core.differences import STEP, numerical_likelihood, own_sizes
from lessons_lib.core.likelihood import Likelihood, from_functions
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.garch_lanes import with_lanes
from lessons_lib.filters.garch_parts import Parts

MEAN_NUDGE = 0.02  # in standard deviations: enough to span many of the kinks of an abs(e)
ROUGHNESS = 0.02  # in log-likelihood: the gain that such wide nudges can no longer find


def garch_likelihood(parts: Parts, sample: Sample, always_invertible: bool) -> Likelihood:
    """Build it, with exact derivatives from jets wherever they can follow the equations."""
    run, means = GarchFilter(parts, sample.y, sample.x), parts.names[: parts.mean.size]
    if not run.has_exact_derivatives():
        return with_lanes(_by_differences(run), run)
    likelihood = from_functions(run.value, run.derivatives, run.scores)
    if parts.presample.rule != "unconditional" and not parts.variance.derived:
        likelihood = likelihood._replace(compiled=run.compiled, cost=len(run.y) * len(parts.names))
    likelihood = with_lanes(likelihood, run)
    if parts.names and not always_invertible:
        likelihood = likelihood._replace(lyapunov_exponent=run.lyapunov_exponent)
    # A kink at a shock of zero, as in abs(e), is met whenever the mean passes one of the returns.
    if means and not parts.variance.linear:
        likelihood = likelihood._replace(smooth=False, kinked=means)
    if means and not parts.shocks.smooth:
        likelihood = likelihood._replace(smooth=False, for_errors=partial(_across_kinks, run))
    return likelihood


def log_densities(run: GarchFilter, theta: Floats) -> Floats:
    """Compute each scored day's log density."""
    mean, h = run.filter(theta)[0]
    return run.parts.shocks.at_end_of(theta).log_densities(run.y - mean, h)


def _across_kinks(run: GarchFilter, exact: Likelihood) -> Likelihood:
    """Average the curvature across the density's kink, onto which the mean is drawn."""
    return from_functions(
        exact.value,
        lambda theta: (*exact.derivatives(theta)[:2], run.blurred_curvature(theta)),
        exact.scores,
    )


def _by_differences(run: GarchFilter) -> Likelihood:
    """Differentiate numerically, with wide nudges of the mean's parameters.

    A kink in the equations puts one into the likelihood wherever a shock is zero. A tiny nudge
    across it would look like enormous curvature (lesson 27); a wide one averages over many.
    """

    def sizes(theta: Floats) -> Floats:
        return np.where(np.arange(len(theta)) < run.mean.size, MEAN_NUDGE / STEP, own_sizes(theta))

    likelihood = numerical_likelihood(partial(log_densities, run), sizes)
    return likelihood._replace(smooth=False, roughness=ROUGHNESS) if run.mean.size else likelihood
