"""A fit in the coordinates of its search, where its scores and its bounds are defined."""

from collections.abc import Callable

import numpy as np

from lessons_lib.core.specification import read_theta
from lessons_lib.data.arrays import Floats
from lessons_lib.estimation.covariance import active_normals, covariance
from lessons_lib.estimation.result import Result

NUDGE = 1e-6  # as a share of a parameter's size


class Coordinates:
    """The free parameters of one fit, for its series divided by its standard deviation."""

    def __init__(self, fit: Result) -> None:
        self.fit, self.search, self.region = fit, fit.standardised.map, fit.standardised.region
        self.names = [p.name for p in self.search.parameters]
        self.places = [i for i, p in enumerate(fit.model.parameters) if p.name in self.names]
        self.point = fit.point
        # How the free parameters in the user's units move with these coordinates.
        self.jacobian = self.search.jacobian(self.point)[self.places]

    def scores(self, theta: Floats) -> Floats:
        """Compute each day's score at the user's `theta`, with a row for each free parameter."""
        with np.errstate(all="ignore"):  # a recursion may be unstable away from the estimate
            return self.fit.standardised.likelihood_for_errors.scores(self.search.to_free(theta))

    def covariance_of(self, tested: list[int], kind: str) -> Floats:
        """Estimate the covariance of some free parameters, with the others' bounds held.

        Across a bound against which the estimate presses, the likelihood can be all but flat. That
        would blow up every error, although no estimate can move that way.
        """
        active = active_normals(self.region, self.point)
        held = active[(np.abs(active[:, tested]) < 1e-8).all(axis=1)]
        if not len(held):
            places = [self.places[i] for i in tested]
            return self.fit.covariance(kind).to_numpy()[np.ix_(places, places)]
        inside = covariance(
            self.fit.standardised.likelihood_for_errors, self.region, self.point, kind, held
        )
        return np.asarray(self.jacobian[tested] @ inside @ self.jacobian[tested].T)

    def slopes(self, function: Callable[[Floats], Floats], *, one_sided: bool = False) -> Floats:
        """Differentiate a function of the user's ``theta``, with a row for each free parameter.

        A `one_sided` difference takes half the work, and has fewer right digits.
        """
        sizes = np.abs(self.jacobian.diagonal()) * np.maximum(np.abs(self.point), 0.01)
        value = function(self.fit.theta)
        slopes = np.empty((len(self.places), len(value)))
        for row, (place, step) in enumerate(zip(self.places, NUDGE * sizes, strict=True)):
            up = (self._nudged(function, place, step) - value) / step
            if one_sided and not np.isnan(up).any():
                slopes[row] = up
                continue
            down = (value - self._nudged(function, place, -step)) / step
            # On a bound only one side may exist.
            slopes[row] = np.where(
                np.isnan(up), down, np.where(np.isnan(down), up, (up + down) / 2)
            )
        return slopes

    def _nudged(self, function: Callable[[Floats], Floats], place: int, step: float) -> Floats:
        model, theta = self.fit.model, self.fit.theta.copy()
        theta[place] += step
        try:
            read_theta(
                model, {p.name: value for p, value in zip(model.parameters, theta, strict=True)}
            )
        except ValueError:
            return np.array([np.nan])
        return function(theta)


def require_fit(fit: object, owner: str) -> None:
    """Refuse anything but a fit."""
    if not isinstance(fit, Result):
        raise ValueError(f"{owner} takes a fit, such as GARCH().fit(y), not {type(fit).__name__}.")


def require_estimated(fit: Result, owner: str) -> None:
    """Refuse a fit in which nothing was estimated."""
    require_fit(fit, owner)
    if fit.origin:
        raise ValueError(
            f"{owner} is about the sample on which the parameters were estimated, and this fit has "
            "been updated since. Pass fit.origin, or fit the longer series."
        )
    if not fit.estimated:
        raise ValueError(
            f"{owner} needs estimates, but this run of {fit.model.name} has none: its parameters "
            "were all given or fixed. Use fit(y), on a model with a free parameter."
        )
