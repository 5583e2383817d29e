"""The feasible region of a search: the points that keep all its constraints."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from lessons_lib.data.arrays import Floats

TOUCHING = 1e-13  # a point nearer than this to a linear constraint is on it
NEARLY_TOUCHING = 1e-8  # and to a nonlinear one, which a step only ever approaches
NUDGE = 1e-6  # for a nonlinear constraint's slope


class Nonlinear(NamedTuple):
    """A nonlinear constraint: ``slack(theta) >= 0``.

    A model's own are `rarely_active`. Others are added only once a peak has broken them.
    """

    label: str
    slack: Callable[[Floats], float]
    rarely_active: bool = False

    def slope(self, theta: Floats) -> Floats:
        """Find the gradient of the slack, by central differences."""
        nudges = NUDGE * np.eye(len(theta))
        return np.array(
            [(self.slack(theta + d) - self.slack(theta - d)) / NUDGE / 2 for d in nudges]
        )


class Region(NamedTuple):
    """The points that a search may visit: ``normals @ theta >= limits``, and any `nonlinear` rule.

    The linear constraints include the simple limits `lower` and `upper`, which are kept apart as
    well so that an estimate on one of them can be put there exactly.
    """

    lower: Floats
    upper: Floats
    normals: Floats
    limits: Floats
    labels: tuple[str, ...]
    nonlinear: tuple[Nonlinear, ...] = ()

    def adding(self, *more: Nonlinear) -> "Region":
        """Add nonlinear constraints."""
        return self._replace(nonlinear=(*self.nonlinear, *more)) if more else self

    def slack(self, theta: Floats) -> Floats:
        """Measure how far inside each linear constraint a point is; negative means outside."""
        return self.normals @ theta - self.limits

    def touched(self, theta: Floats) -> list[str]:
        """Name the constraints that a point lies on."""
        linear = [self.labels[row] for row in np.flatnonzero(self.slack(theta) <= TOUCHING)]
        return linear + [
            each.label for each in self.nonlinear if each.slack(theta) <= NEARLY_TOUCHING
        ]

    def broken(self, theta: Floats) -> list[str]:
        """Name the constraints that a point lies beyond."""
        linear = [self.labels[row] for row in np.flatnonzero(self.slack(theta) < -TOUCHING)]
        return linear + [
            each.label for each in self.nonlinear if not each.slack(theta) >= -TOUCHING
        ]

    def keeps_nonlinear(self, theta: Floats) -> bool:
        """Tell whether a point keeps the nonlinear constraints."""
        return all(each.slack(theta) >= -TOUCHING for each in self.nonlinear)

    def tangents(self, theta: Floats) -> "Region":
        """Replace each nonlinear constraint by the linear one that resembles it near a point."""
        if not self.nonlinear:
            return self
        slopes = np.array([each.slope(theta) for each in self.nonlinear])
        slack = np.array([each.slack(theta) for each in self.nonlinear])
        limits = slopes @ theta - np.where(slack > NEARLY_TOUCHING, slack, 0.0)
        labels = (*self.labels, *(each.label for each in self.nonlinear))
        normals = np.vstack([self.normals, slopes])
        return Region(self.lower, self.upper, normals, np.append(self.limits, limits), labels)

    def pulled_inside(self, theta: Floats) -> Floats | None:
        """Bring back a point that has just left the region along a tangent; None if that fails.

        It goes by Newton's method the shortest way that leaves no linear constraint on which it
        lies.
        """
        theta = np.where(theta < self.lower + TOUCHING, self.lower, theta)
        theta = np.where(theta > self.upper - TOUCHING, self.upper, theta)
        for _ in range(8):
            if self.keeps_nonlinear(theta):
                return theta
            held = self.normals[self.slack(theta) <= TOUCHING]
            outside = [each for each in self.nonlinear if not each.slack(theta) > 0]
            slopes = np.vstack([held, *(each.slope(theta) for each in outside)])
            wanted = np.append(np.zeros(len(held)), [-each.slack(theta) for each in outside])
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
            return np.append(self.slack(x), [each.slack(x) for each in self.nonlinear])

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
