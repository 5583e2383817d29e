"""From the free coordinates of a search to the user's parameters, and back.

A search sees only the parameters that are not fixed, for a series of variance 1. A value is fixed
in the user's units, so in standard ones it may move with the free parameters: EGARCH's omega does
with beta. The chain rule carries the likelihood and its constraints across.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from lessons_lib.core.likelihood import CompiledKernel, Derivatives, Likelihood, from_functions
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.region import TOUCHING, Nonlinear, Region
from lessons_lib.core.units import Units
from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.jets import Jet


class ParameterMap:
    """The map for one model on one series. With nothing fixed, it only converts units."""

    def __init__(
        self, parameters: Sequence[Parameter], fixed: Mapping[str, float], units: Units
    ) -> None:
        self.units = units
        self.parameters = tuple(p for p in parameters if p.name not in fixed)
        self._free = [i for i, p in enumerate(parameters) if p.name not in fixed]
        self._held = [i for i, p in enumerate(parameters) if p.name in fixed]
        self._values = [fixed[parameters[i].name] for i in self._held]

    def to_user(self, point: Floats) -> Floats:
        """Give all the parameters, in the user's units."""
        if not self._held:
            return self.units.to_user(point)
        theta = self.units.to_user(self._standard(point)[0])
        theta[self._held] = self._values  # to the last bit
        return theta

    def to_standard(self, point: Floats) -> Floats:
        """Give all the parameters, in standard units."""
        return self._standard(point)[0] if self._held else point

    def to_free(self, theta: Floats) -> Floats:
        """Find the search's coordinates of the user's parameters."""
        return self.free_part(self.units.to_standard(theta))

    def free_part(self, standard: Floats) -> Floats:
        """Drop the fixed parameters from a vector in standard units, or from each row of many."""
        return np.ascontiguousarray(standard[..., self._free]) if self._held else standard

    def jacobian(self, point: Floats) -> Floats:
        """Differentiate `to_user`, with a row for each of the user's parameters."""
        if not self._held:
            return self.units.jacobian(point)
        theta, slopes, _ = self._standard(point)
        slopes = self.units.jacobian(theta) @ slopes
        slopes[self._held] = 0.0
        return slopes

    def likelihood(self, whole: Likelihood) -> Likelihood:
        """Restrict a likelihood of all the parameters to the free ones."""
        if not self._held:
            return whole
        # A parameter that stays put may be held where it has no derivative, so leave those out.
        moving = np.array(self._linear[0].any(axis=1))
        moving[[i for i, _ in self.units.powers]] = True

        def derivatives(point: Floats) -> Derivatives:
            theta, slopes, bends = self._standard(point)
            value, gradient, hessian = whole.derivatives(theta)
            slopes = slopes[moving]
            hessian = slopes.T @ hessian[np.ix_(moving, moving)] @ slopes
            for i, bend in bends.items():
                hessian += gradient[i] * bend
            return value, gradient[moving] @ slopes, hessian

        def scores(point: Floats) -> Floats:
            theta, slopes, _ = self._standard(point)
            return slopes[moving].T @ whole.scores(theta)[moving]

        restricted = from_functions(
            lambda point: whole.value(self._standard(point)[0]),
            derivatives,
            scores,
            lambda points: whole.scorer()(np.array([self._standard(p)[0] for p in points])),
        )
        stays_put = not moving[self._held].any()
        if stays_put and whole.compiled:
            restricted = restricted._replace(compiled=partial(self._compiled, whole.compiled))
        return whole.with_kernels(restricted)

    def region(self, whole: Region) -> Region:
        """Restrict a region to the free parameters. A fixed one may lie outside its own."""
        if not self._held:
            return whole
        slopes, offset = self._linear
        normals, limits = whole.normals @ slopes, whole.limits - whole.normals @ offset
        joint = np.count_nonzero(whole.normals, axis=1) > 1
        kept = whole.normals[:, self._free].any(axis=1) | (joint & (limits > TOUCHING))
        lower, upper = whole.lower[self._free], whole.upper[self._free]
        for normal, limit in zip(normals[kept], limits[kept], strict=True):
            if np.count_nonzero(normal) == 1:  # a joint constraint may now be a simple limit
                (i,) = np.flatnonzero(normal)
                end = np.clip(limit / normal[i], lower[i], upper[i])
                (lower if normal[i] > 0 else upper)[i] = end
        labels = tuple(whole.labels[row] for row in np.flatnonzero(kept))
        nonlinear = tuple(map(self._restricted, whole.nonlinear))
        return Region(lower, upper, normals[kept], limits[kept], labels, nonlinear)

    def _compiled(self, whole: Callable[[], CompiledKernel | None]) -> CompiledKernel | None:
        kernel, free = whole(), np.array(self._free, dtype=np.intp)
        return kernel and kernel._replace(whole=self._linear[1], free=free)

    def _restricted(self, whole: Nonlinear) -> Nonlinear:
        return whole._replace(slack=lambda point: whole.slack(self.to_standard(point)))

    @cached_property
    def _linear(self) -> tuple[Floats, Floats]:
        """Solve the linear part of the units for the fixed parameters, given the free ones."""
        matrix, held = self.units.matrix, self._held
        slopes, offset = np.eye(len(matrix))[:, self._free], np.zeros(len(matrix))
        own = matrix[np.ix_(held, held)]
        slopes[held] = -np.linalg.solve(own, matrix[np.ix_(held, self._free)])
        offset[held] = np.linalg.solve(own, self._values - self.units.offset[held])
        return slopes, offset

    def _standard(self, point: Floats) -> tuple[Floats, Floats, dict[int, Floats]]:
        """Give all the parameters in standard units, their slopes, and any Hessians."""
        slopes, offset = self._linear
        theta, slopes, bends = slopes @ point + offset, slopes.copy(), {}
        for i, j in self.units.powers:
            if i in self._held:
                power = Jet(theta[j], slopes[j], np.zeros((len(point), len(point))))
                jet = (power * -math.log(self.units.scale)).apply(math.exp) * theta[i]
                theta[i], slopes[i], bends[i] = jet.value, jet.gradient, jet.hessian
        return theta, slopes, bends
