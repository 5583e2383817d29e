"""Limits that involve several parameters, and the region in which they let a fit search.

A model writes each constraint as a plain function. Newton's method can keep a linear constraint
exactly, and a nonlinear one only step by step, so this module finds out which are linear.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import numpy as np

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.region import Nonlinear, Region
from lessons_lib.data.arrays import Floats

MARGIN = 1e-10  # how close a search may come to a limit that is itself not allowed

TEST_POINTS = 40  # at which a constraint must agree with a plane to count as linear
MOST_KEPT = 256  # regions

Plane = tuple[Floats, float]  # normal @ theta >= limit
_regions: dict[Hashable, tuple[Region, list[int]]] = {}


class Constraint(NamedTuple):
    """A limit on a fit's search, for a model's ``constraints``.

    Attributes
    ----------
    label : str
        What to call it when an estimate ends on it.
    slack : callable
        Takes a dict of the parameters, for a series of variance 1. It must be smooth, and at least
        zero where they are allowed.

    Examples
    --------
    >>> stable = Constraint("persistence = 1", lambda p: 1 - p["alpha"] - p["beta"])
    >>> stable.slack({"alpha": 0.25, "beta": 0.5})
    0.25
    """

    label: str
    slack: Callable[[dict[str, float]], float]


def make_region(parameters: Sequence[Parameter], constraints: Sequence[Constraint]) -> Region:
    """Collect the limits on single parameters and the constraints into one region."""
    parameters = tuple(parameters)
    names, point = [p.name for p in parameters], _test_points(parameters)[0]
    functions = [_on_vectors(constraint, names) for constraint in constraints]
    # Each new model object has new functions, so they are recognised by a value that they take.
    key = parameters, *((each.label, _tried(each, point)) for each in functions)
    if (known := _regions.get(key)) is None:
        if len(_regions) >= MOST_KEPT:
            _regions.clear()
        known = _regions[key] = _linear_part(parameters, functions)
    return known[0].adding(*(functions[i] for i in known[1]))


def _linear_part(
    parameters: tuple[Parameter, ...], functions: list[Nonlinear]
) -> tuple[Region, list[int]]:
    """Make the region of all that is linear, and list the functions that are left over."""
    planes = [_as_plane(function, _test_points(parameters)) for function in functions]
    rows = [(f.label, *plane) for f, plane in zip(functions, planes, strict=True) if plane]
    size = len(parameters)
    lower, upper = np.empty(size), np.empty(size)
    for i, (p, direction) in enumerate(zip(parameters, np.eye(size), strict=True)):
        low, high = p.search or (p.lower, p.upper)
        margin = MARGIN if p.strict and not p.search else 0.0
        lower[i], upper[i] = low + margin, high - margin
        if math.isfinite(low):
            rows.append((f"{p.name} = {low:g}", direction, lower[i]))
        if math.isfinite(high):
            rows.append((f"{p.name} = {high:g}", -direction, -upper[i]))
    normals = np.array([normal for _, normal, _ in rows]).reshape(len(rows), size)
    limits = np.array([limit for _, _, limit in rows], dtype=float)
    region = Region(lower, upper, normals, limits, tuple(label for label, _, _ in rows))
    return region, [i for i, plane in enumerate(planes) if not plane]


def _as_plane(function: Nonlinear, points: Floats) -> Plane | None:
    """Measure a function's slopes at the first point. Give its plane if the others lie on it."""
    here, there = points[:2]
    height, normal = _tried(function, here), np.empty(len(here))
    if height is None:
        return None
    for i in range(len(here)):
        moved = here.copy()
        moved[i] = there[i]
        if (other := _tried(function, moved)) is None:
            return None
        normal[i] = (other - height) / ((there[i] - here[i]) or 1.0)
    normal = normal.round(11)  # so that a weight of 1 is exactly 1
    limit = round(float(normal @ here) - height, 11)
    for point in points:
        slack = _tried(function, point)
        if slack is None or abs(normal @ point - limit - slack) > 1e-9 * (1 + abs(slack)):
            return None
    return (normal, limit) if normal.any() else None


@lru_cache(maxsize=MOST_KEPT)
def _test_points(parameters: tuple[Parameter, ...]) -> Floats:
    """Scatter points within the limits. On a side without one, each point reaches further out."""
    shares = np.random.default_rng(0).random((TEST_POINTS, len(parameters)))
    shares[:2] = 0.2 + 0.1 * shares[:2] + [[0.0], [0.5]]  # far apart, for the slopes
    low, high = np.reshape([p.search or (p.lower, p.upper) for p in parameters], (-1, 2)).T
    reach = np.geomspace(1, 100, TEST_POINTS)[:, np.newaxis]
    low = np.where(np.isfinite(low), low, np.minimum(high, 0) - reach)
    high = np.where(np.isfinite(high), high, np.maximum(low, 0) + reach)
    return np.asarray(low + shares * (high - low))


def _tried(function: Nonlinear, point: Floats) -> float | None:
    """Compute a slack; None where it is undefined, as only a nonlinear one can be."""
    try:
        with np.errstate(all="ignore"):
            slack = function.slack(point)
    except _WronglyWritten:
        raise
    except (ValueError, ArithmeticError):
        return None
    return slack if math.isfinite(slack) else None


class _WronglyWritten(ValueError):
    """A constraint that fails wherever it is tried."""


def _on_vectors(constraint: Constraint, names: list[str]) -> Nonlinear:
    def slack(theta: Floats) -> float:
        try:
            value = constraint.slack(dict(zip(names, theta.tolist(), strict=True)))
        except (KeyError, AttributeError, TypeError) as error:
            raise _WronglyWritten(
                f"The constraint {constraint.label!r} must take a dict of {names}, but raised "
                f"{error!r}."
            ) from error
        if isinstance(value, complex):  # Python's fractional power of a negative number
            return math.nan
        if isinstance(value, bool) or not isinstance(value, Real):
            raise _WronglyWritten(
                f"The constraint {constraint.label!r} gave {value!r}. It must give a number that "
                "is at least zero where the parameters are allowed, as 1 - a - b for a + b <= 1."
            )
        return float(value)

    return Nonlinear(constraint.label, slack, rarely_active=True)
