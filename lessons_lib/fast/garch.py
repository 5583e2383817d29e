"""Which kernel serves which GARCH-type model. None of them calls the model's ``step``.

So each is used only if ``step`` gives what the kernel assumes. A reader who edits the equation gets
the plain pass, which runs it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from lessons_lib.core.likelihood import (
    CompiledKernel,
    Derivatives,
    Likelihood,
    from_functions,
    from_kernels,
)
from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.data.sample import Sample
from lessons_lib.fast import kernel11, lanes, linear
from lessons_lib.fast.chain_rule import scores_from
from lessons_lib.fast.convolution import Convolution
from lessons_lib.filters.garch_adjoint import MOST_INPUTS
from lessons_lib.filters.garch_density import SHAPE, density_loop
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.models.figarch import FIGARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.models.lagged import KINDS, Quadratic
from lessons_lib.runtime.addresses import address_of
from lessons_lib.runtime.arithmetic import LOG_2PI
from lessons_lib.runtime.compiling import as_vector

LONG = 50_000  # days, from which fresh memory costs more than steering from Python


def quadratic_likelihood(model: Quadratic, sample: Sample, plain: Likelihood) -> Likelihood:
    """Pick the kernel that is quicker than the loop for these options, if there is one."""
    parts, has_gamma = model.parts, isinstance(model, GJR)
    assumed = (_gjr_step, 6) if has_gamma else (_garch_step, 5)
    if model.variance_x or not (parts.mean.is_regression and agrees(model.step, *assumed)):
        return plain
    if is_simplest(model) and agrees(parts.shocks.log_density, _normal_density, 1):
        data, settings = as_vector(sample.y)[np.newaxis], _parabola(model.presample, sample.y)
        if has_gamma:
            return plain._replace(population=lambda points, *_: lanes.gjr(points, data, settings))
        kernels = from_kernels(kernel11.loglik, kernel11.scores, data, settings)
        return plain.with_kernels(kernels)._replace(population=lanes.garch, cost=plain.cost // 5)
    # The linear kernel knows of no way from the shape of the shocks to the variance.
    run = GarchFilter(parts, sample.y, sample.x)
    if is_small(model) or not run.has_exact_derivatives() or parts.presample_needs_shape:
        return plain
    terms = np.array([(KINDS.index(kind), lag) for _, kind, lag in model.terms], dtype=np.intp)
    return plain.with_kernels(_any_order(run, terms))


def figarch_likelihood(model: FIGARCH, sample: Sample, plain: Likelihood) -> Likelihood:
    """Convolve, unless a day's residual has to wait for the days before it."""
    run = GarchFilter(model.parts, sample.y, sample.x)
    can_convolve = run.mean.is_regression and agrees(model.step, _arch_step, 4)
    if not (can_convolve and run.has_exact_derivatives()):
        return plain
    sums = Convolution(run)
    return plain.with_kernels(from_functions(sums.value, sums.derivatives, sums.scores))


def quadratic_persistence(model: Quadratic, theta: Floats) -> float:
    """Add up the weights."""
    fall_share = model.parts.shocks.at_end_of(theta).fall_share
    return float(np.dot((1.0, fall_share, 1.0), model.lag_weights(theta)[1]).sum())


def is_small(model: Quadratic) -> bool:
    """Tell whether a model has one lag and a short regression, which makes its passes quick."""
    has_one_lag = max(model.arch_lags, model.garch_lags) == 1
    return has_one_lag and model.parts.mean.is_regression and len(model.parameters) <= MOST_INPUTS


def is_simplest(model: Quadratic) -> bool:
    """Tell whether a model has one lag, normal shocks, a flat mean, and a plain start."""
    mean = model.parts.mean
    has_one_lag = (model.arch_lags, model.garch_lags, model.dist) == (1, 1, "normal")
    return has_one_lag and mean.size == mean.constant and model.presample != "unconditional"


@cache
def agrees(function: Callable[..., Any], assumed: Callable[..., Any], arguments: int) -> bool:
    """Compare a model's function with what a kernel assumes of it, on some made-up days."""
    days = np.random.default_rng(0).uniform(0.05, 1, (50, arguments))
    days[:, 0] = np.sinh(np.linspace(-4, 4, len(days)))  # falls and rises, small and huge
    ours, theirs = ([each(*day) for day in days.tolist()] for each in (function, assumed))
    return bool(np.allclose(ours, theirs, rtol=1e-12, atol=0))


def _garch_step(e: float, h: float, omega: float, alpha: float, beta: float) -> float:
    return omega + alpha * e * e + beta * h


def _gjr_step(e: float, h: float, omega: float, alpha: float, gamma: float, beta: float) -> float:
    return omega + alpha * e * e + gamma * min(e, 0) ** 2 + beta * h


def _arch_step(e: float, h: float, older: float, weight: float) -> float:
    return older + weight * e * e


def _normal_density(z: float) -> float:
    return -(LOG_2PI + z * z) / 2


def _any_order(run: GarchFilter, terms: Ints) -> Likelihood:
    """Serve GARCH and GJR of any order and shocks, with a mean that is a regression.

    `terms` has a row for each weight, with its kind and its lag.
    """
    kind, design = type(run.parts.shocks), np.ascontiguousarray(run.design.T)
    end, lags, nothing = len(design) + 1 + len(terms), int(terms[:, 1].max()), np.empty((0, 0))
    latest: dict[bytes, Derivatives] = {}  # robust errors ask for the scores, and then for these
    model = linear.Linear(run.y, design, terms, lags, address_of(density_loop(kind, False, False)))

    days = np.empty((SHAPE + 3 * len(kind.parameters), len(run.y)))
    room = np.empty((4, lags + len(run.y)))

    def evaluate(theta: Floats, size: int, kept: Floats = nothing) -> Derivatives:
        gradient, hessian = np.empty(size), np.empty((size, size))
        start, table = run.start_near(theta, size > 0).parabola, days if size else nothing
        value = linear.loglik(as_vector(theta), model, start, kept, room, table, gradient, hessian)
        return value, gradient, hessian

    def scores(theta: Floats) -> Floats:
        latest.clear()
        latest[theta.tobytes()] = evaluate(theta, len(theta), dh := np.empty((end, len(run.y))))
        return scores_from(days, dh, design)

    def compiled() -> CompiledKernel:
        start = run.start_near(np.empty(0), True).parabola
        return CompiledKernel.of(linear.loglik, model, start, nothing, nothing, nothing)

    likelihood = from_functions(
        lambda theta: evaluate(theta, 0)[0],
        lambda theta: latest.get(theta.tobytes()) or evaluate(theta, len(theta)),
        scores,
    )
    # A compiled search makes `days` and `room` anew in each pass, as threads cannot share them.
    can_compile = run.has_usual_start and len(run.y) < LONG
    return likelihood._replace(compiled=compiled if can_compile else None)


def _parabola(presample: str | float, y: Floats) -> Floats:
    """Describe the pre-sample value as ``floor + bend * (mu - centre) ** 2``."""
    if not isinstance(presample, str):
        return np.array([presample, 0.0, 0.0], dtype=float)
    centre = y.sum() / len(y)
    deviations = y - centre
    return np.array([deviations @ deviations / len(y), 1.0, centre])
