"""The feasible region of a search: inside linear constraints (*walls*) and nonlinear (*curves*)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from lessons_lib.series.arrays import Floats

TOUCHING = 1e-13  # a point nearer than this to a wall is on it
NEAR_CURVE = 1e-8  # and to a curve, which a step only ever approaches
NUDGE = 1e-6  # for a curve's slope


class Curve(NamedTuple):
    """A nonlinear constraint: ``slack(theta) >= 0``."""

    label: str
    slack: Callable[[Floats], float]

    def slope(self, theta: Floats) -> Floats:
        """Find the gradient of the slack, by central differences."""
        nudges = NUDGE * np.eye(len(theta))
        return np.array(
            [(self.slack(theta + d) - self.slack(theta - d)) / NUDGE / 2 for d in nudges]
        )


class Region(NamedTuple):
    """The points that a search may visit: ``normals @ theta >= limits``.

    The walls include the simple limits `lower` and `upper`, which are kept apart as well so that
    an estimate on one of them can be put there exactly.
    """

    lower: Floats
    upper: Floats
    normals: Floats
    limits: Floats
    labels: tuple[str, ...]

    @property
    def curves(self) -> tuple[Curve, ...]:
        """The nonlinear constraints that it must keep as well."""
        return getattr(self, "_curves", ())

    def within(self, curves: tuple[Curve, ...]) -> "Region":
        """Add nonlinear constraints."""
        if not curves:
            return self
        region = _CurvedRegion(*self)
        region._curves = curves
        return region

    def slack(self, theta: Floats) -> Floats:
        """Measure how far inside each wall a point is; negative means outside."""
        return self.normals @ theta - self.limits

    def touched(self, theta: Floats) -> list[str]:
        """Name the constraints that a point lies on."""
        walls = [self.labels[wall] for wall in np.flatnonzero(self.slack(theta) <= TOUCHING)]
        return walls + [curve.label for curve in self.curves if curve.slack(theta) <= NEAR_CURVE]

    def broken(self, theta: Floats) -> list[str]:
        """Name the constraints that a point lies beyond."""
        walls = [self.labels[wall] for wall in np.flatnonzero(self.slack(theta) < -TOUCHING)]
        return walls + [curve.label for curve in self.curves if not curve.slack(theta) >= -TOUCHING]

    def is_within_curves(self, theta: Floats) -> bool:
        """Tell whether a point keeps the nonlinear constraints."""
        return all(curve.slack(theta) >= -TOUCHING for curve in self.curves)

    def tangents(self, theta: Floats) -> "Region":
        """Replace each curve by the wall that resembles it near a point."""
        if not self.curves:
            return self
        slopes = np.array([curve.slope(theta) for curve in self.curves])
        slack = np.array([curve.slack(theta) for curve in self.curves])
        limits = slopes @ theta - np.where(slack > NEAR_CURVE, slack, 0.0)
        labels = (*self.labels, *(curve.label for curve in self.curves))
        normals = np.vstack([self.normals, slopes])
        return Region(self.lower, self.upper, normals, np.append(self.limits, limits), labels)

    def pulled_inside(self, theta: Floats) -> Floats | None:
        """Bring back a point that has just left the region along a tangent; None if that fails.

        It goes by Newton's method the shortest way that leaves no wall on which it lies.
        """
        theta = np.where(theta < self.lower + TOUCHING, self.lower, theta)
        theta = np.where(theta > self.upper - TOUCHING, self.upper, theta)
        for _ in range(8):
            if self.is_within_curves(theta):
                return theta
            held = self.normals[self.slack(theta) <= TOUCHING]
            outside = [curve for curve in self.curves if not curve.slack(theta) > 0]
            slopes = np.vstack([held, *(curve.slope(theta) for curve in outside)])
            wanted = np.append(np.zeros(len(held)), [-curve.slack(theta) for curve in outside])
            if not (np.isfinite(slopes).all() and np.isfinite(wanted).all()):
                break
            theta = theta + np.linalg.lstsq(slopes, wanted, rcond=None)[0]
            if (self.slack(theta) < -TOUCHING).any():
                break
            theta = theta.clip(self.lower, self.upper)
        return None

    def nearest_inside(self, theta: Floats) -> Floats | None:
        """Find the nearest point of the region, a little inside it if there is room; or None."""
        if not self.broken(theta):
            return theta

        def room(x: Floats) -> Floats:
            return np.append(self.slack(x), [curve.slack(x) for curve in self.curves])

        def distance(x: Floats) -> float:
            return float((x - theta) @ (x - theta))

        box = scipy.optimize.Bounds(self.lower, self.upper)
        for margin in (1e-3, 1e-9, 0.0):
            inside: Any = scipy.optimize.NonlinearConstraint(room, margin, np.inf)
            nearest = scipy.optimize.minimize(
                distance, theta, method="SLSQP", tol=1e-14, bounds=box, constraints=inside
            ).x
            if not self.broken(nearest):
                return np.asarray(nearest, dtype=float)
        return None


class _CurvedRegion(Region):
    """It holds its curves beside the tuple, which users' optimisers may unpack into five names."""

    _curves: tuple[Curve, ...]
