"""The fast paths as likelihoods, and the models that each one serves."""

import numpy as np

from lessons_lib.estimation.optimisers.likelihood import Derivatives, Likelihood, from_functions
from lessons_lib.estimation.shocks.densities import SHAPE, E, H, density_jets
from lessons_lib.garch.engine.run import Run
from lessons_lib.garch.fast import kernel11, lanes, linear
from lessons_lib.runtime.jet_tables import triangle
from lessons_lib.runtime.jets import Jet
from lessons_lib.series.arrays import Floats, Ints


def one_pass(run: Run) -> Likelihood:
    """Serve GARCH(1,1) with a constant or zero mean, normal shocks and no "unconditional" start."""
    return Likelihood(
        kernel11.loglik, kernel11.scores, run.y[np.newaxis], _parabola(run), population=lanes.garch
    )


def with_lanes(likelihood: Likelihood, run: Run) -> Likelihood:
    """Let GJR(1,1) score its populations in lanes, on the same terms."""
    data, settings = run.y[np.newaxis], _parabola(run)
    return likelihood._replace(population=lambda points, *_: lanes.gjr(points, data, settings))


def any_order(run: Run, terms: Ints) -> Likelihood:
    """Serve GARCH and GJR of any order and shocks, with a mean that is a regression.

    `terms` has a row for each weight, with its kind and its lag.
    """
    shocks, means = run.model.shock_family, run.design.shape[1]
    design, end = np.ascontiguousarray(run.design.T), means + 1 + len(terms)
    second = triangle(SHAPE + len(shocks.parameters))

    def value(theta: Floats) -> float:
        e = run.residuals(theta)
        h = linear.sources_of(e, theta[means:end], terms, run.presample(theta))[linear.VARIANCES]
        return float(shocks.at(*theta[end:]).log_densities(e, h).sum())

    def first_derivatives(theta: Floats) -> tuple[Floats, Floats, linear.Slopes, Jet]:
        e, own, start = run.residuals(theta), theta[means:end].copy(), run.presample_jet(theta)
        sources = linear.sources_of(e, own, terms, start.value)
        jets = density_jets(type(shocks), e, sources[linear.VARIANCES], theta[end:])
        slopes = linear.slopes_of(e, design, own, terms, sources, start.value, start.gradient[:end])
        return e, jets, slopes, start

    def derivatives(theta: Floats) -> Derivatives:
        e, jets, slopes, start = first_derivatives(theta)
        gradient, hessian = linear.chain_rule(jets, second, slopes[1], design)
        linear.add_curvature(
            e, design, theta[means:end].copy(), terms, *slopes, jets[1 + H], start.gradient,
            start.hessian, hessian,
        )  # fmt: skip
        return float(jets[0].sum()), gradient, hessian

    def scores(theta: Floats) -> Floats:
        _, jets, (_, dh), _ = first_derivatives(theta)
        rows = np.vstack([dh * jets[1 + H], jets[1 + SHAPE : 1 + SHAPE + len(theta) - end]])
        rows[:means] -= design * jets[1 + E]
        return rows

    return from_functions(value, derivatives, scores)


def _parabola(run: Run) -> Floats:
    """Describe the pre-sample value as ``floor + bend * (mu - centre) ** 2``."""
    if not isinstance(run.model.presample, str):
        return np.array([run.model.presample, 0.0, 0.0], dtype=float)
    centre = run.y.sum() / len(run.y)
    deviations = run.y - centre
    return np.array([deviations @ deviations / len(run.y), 1.0, centre])
