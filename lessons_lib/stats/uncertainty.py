"""Other values that the parameters could have, so that a band can allow for their errors."""

from contextlib import suppress
from itertools import islice

import numpy as np

from lessons_lib.core.paths import require_finite_paths
from lessons_lib.core.state import Paths, draw_paths
from lessons_lib.data.arrays import Floats
from lessons_lib.estimation.result import Result
from lessons_lib.stats.coordinates import Coordinates

VALUES = 100  # of the parameters, behind a fan
TRIES = 100  # for each value that is wanted: near several bounds, most draws fall outside
# On a short series, the standard errors of a variance's parameters are too small. With T
# observations, a band for the volatility multiplies them by 1 + 200 / T, and by 2 at most.
# benchmarks/band_coverage.py measures the result.
SHORT, WIDEST = 200, 2.0


def plausible_parameters(
    fit: Result, count: int, rng: np.random.Generator, for_volatility: bool
) -> Floats:
    """Give the estimate, and then draws from its robust normal distribution: `count` rows at most.

    Draws that break a constraint are passed over. Given parameters have no errors, and are the
    only row.
    """
    fit = fit.estimation
    if not fit.estimated:
        return fit.theta[np.newaxis]
    coordinates, region = Coordinates(fit), fit.search_region
    variances, directions = np.linalg.eigh(_covariance(coordinates))
    widening = min(1 + SHORT / fit.nobs, WIDEST) if for_volatility else 1.0
    half = rng.standard_normal((TRIES * count // 2, len(variances)))
    # Each draw comes with its mirror image, so that even a few are centred on the estimate.
    moves = np.stack([half, -half], axis=1).reshape(-1, len(variances))
    points = coordinates.point + widening * (moves * np.sqrt(variances.clip(0))) @ directions.T
    points = points[(points @ region.normals.T >= region.limits).all(axis=1)]
    inside = islice(filter(region.keeps_nonlinear, points), count - 1)
    return np.array([fit.theta, *map(coordinates.search.to_user, inside)])


def uncertain_paths(
    fit: Result, steps: int, paths: int, rng: np.random.Generator, x: Floats | None,
    for_volatility: bool,
) -> Paths:  # fmt: skip
    """Simulate returns and variances, a path in each row. `x` has the future's regressors.

    Each value of the parameters filters the sample afresh, as it also changes today's variance.
    """
    estimate = fit.estimation

    def future(theta: Floats, count: int) -> tuple[Floats, Floats]:
        state = fit.running_model.run(theta, fit.sample)[1]
        returns, variance = draw_paths(state, steps, count, rng, x)
        require_finite_paths(returns, variance)
        if estimate.estimated and fit.model.traits.removes_mean:  # that mean has an error too
            returns = returns + rng.normal(0, fit.sample.y.std() / estimate.nobs**0.5, (count, 1))
        return returns, variance

    thetas = plausible_parameters(fit, min(VALUES, paths), rng, for_volatility)
    counts = np.diff(np.arange(len(thetas) + 1) * paths // len(thetas)).tolist()
    futures = [future(fit.theta, counts[0])]
    for theta, count in zip(thetas[1:], counts[1:], strict=True):
        with suppress(ValueError):  # a draw that gives impossible variances was not plausible
            futures.append(future(theta, count))
    if len(futures) == 1:
        return futures[0] if len(thetas) == 1 else future(fit.theta, paths)
    return np.vstack([returns for returns, _ in futures]), np.vstack([h for _, h in futures])


def _covariance(coordinates: Coordinates) -> Floats:
    """Give it in the search's coordinates. An estimate that a bound holds still has its scores."""
    fit, free = coordinates.fit, np.ix_(coordinates.places, coordinates.places)
    covariance = fit.covariance("robust").to_numpy()[free]
    if not (covariance.diagonal() > 0).all():
        covariance = fit.covariance("opg").to_numpy()[free]
    inverse = np.linalg.inv(coordinates.jacobian)
    return np.asarray(np.nan_to_num(inverse @ covariance @ inverse.T))
