"""Catch the slips in a new model's definition that would give a wrong answer in silence."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lessons_lib.estimation.optimisers.region import Region
from lessons_lib.estimation.parameters import Constraint, Parameter, Wall
from lessons_lib.runtime.compiling import is_own
from lessons_lib.series.arrays import Floats

if TYPE_CHECKING:
    from lessons_lib.estimation.model import Model

PROBE = 50  # observations on which a definition is tried
# The methods through which a user's subclass can change the likelihood; and the forecasts too.
LIKELIHOOD_HOOKS = ("moments", "log_densities", "shock_nu", "shock_distribution")
HOOKS = (*LIKELIHOOD_HOOKS, "look_ahead", "draw", "next_mixture")
FACTOR = 4.0  # a power of two, so that a change of unit rounds nothing


def checked_starts(model: Model, starts: ArrayLike) -> Floats:
    """Make a table of one or more starts."""
    table = np.array(starts, dtype=np.float64, ndmin=2)
    if table.shape[1:] != (len(model.parameters),):
        names = ", ".join(p.name for p in model.parameters)
        raise ValueError(
            f"Each start of {model.name} needs one number for each of {names}, but the starts "
            f"have the shape {table.shape}."
        )
    return table


def require_inside(region: Region, starts: Floats) -> None:
    """Refuse a start that a search could not set out from."""
    for point in starts:
        for label in region.broken(point):
            raise ValueError(f"A start or guess lies beyond the bound {label}: choose one inside.")


def checked_walls(model: Model) -> tuple[Wall | Constraint, ...]:
    """Refuse walls that a search could only ignore."""
    walls = model.walls
    if is_own(type(model)):
        return walls
    if not isinstance(walls, Iterable) or not all(isinstance(w, Wall | Constraint) for w in walls):
        raise ValueError(
            f"{type(model).__name__}.walls must be a tuple of Wall and Constraint. A tuple of one "
            "needs a comma: (Wall(...),)."
        )
    return tuple(walls)


def replaces(model: Model, *hooks: str) -> bool:
    """Tell whether a user's class has its own version of any of these methods."""
    kind = type(model)
    if is_own(kind):
        return False
    writers = (next(base for base in kind.__mro__ if hook in vars(base)) for hook in hooks)
    return not all(map(is_own, writers))


def library_class(model: Model) -> Any:
    """Find the library's class that a model is, or that its class is derived from."""
    return next(kind for kind in type(model).__mro__ if is_own(kind))


def require_inherited_hook(model: Model, theta: Floats, y: Floats, hook: str) -> None:
    """Refuse to run the library's `hook` where a subclass has changed the model behind it."""
    if replaces(model, hook) or len(y) <= model.conditioned_on:
        return
    if hook == "draw":
        require_declared_density(model, theta, y)
    if has_other_moments(model, theta, y):
        raise ValueError(
            f"{type(model).__name__} has its own moments, so the {hook} that it inherits would "
            f"follow another model. Write {hook} too, or write the equation as an ll.Recursion."
        )


def has_other_moments(model: Model, theta: Floats, y: Floats) -> bool:
    """Tell whether a subclass's ``moments`` differ from those of the library's class."""
    inherited = library_class(model).moments
    if not replaces(model, "moments") or getattr(inherited, "__isabstractmethod__", False):
        return False
    y = y[: model.conditioned_on + PROBE]
    theirs, ours = model.moments(theta, y), inherited(model, theta, y)
    return not np.allclose(theirs, ours, rtol=1e-9, atol=0, equal_nan=True)


def place_of_nu(model: Model) -> int | None:
    """Find the parameter that gives a user's model t shocks, if there is one."""
    for place, p in enumerate(model.parameters):
        if p.name != "nu":
            continue
        if place == len(model.parameters) - 1 or (p.search or (p.lower,))[0] >= 2:
            return place
        raise ValueError(
            f"{model.name} has a parameter nu, the name for the degrees of freedom of t shocks. If "
            "it is that, give it lower=2. If it is something else, give it another name."
        )
    return None


def place_of_power(model: Model, parameter: Parameter) -> int:
    """Find the parameter that another one names as its ``unit``."""
    for place, p in enumerate(model.parameters):
        if p.name == parameter.unit and p.unit == 0:
            return place
    raise ValueError(
        f"{parameter.name} has unit={parameter.unit!r}, but {model.name} has no parameter of that "
        "name that is a pure number."
    )


def undeclared_density(model: Model, theta: Floats, y: Floats) -> str | None:
    """Say so if a user's ``log_densities`` is not the density of the model's declared shocks."""
    if not replaces(model, "log_densities"):
        return None
    y = y[: model.conditioned_on + PROBE]
    mean, h = model.moments(theta, y)
    try:
        shocks = model.shock_distribution(theta)
        declared = shocks.log_densities(y[model.conditioned_on :] - mean, h)
        if np.allclose(model.log_densities(theta, y), declared, rtol=0, atol=1e-6):
            return None
    except ValueError:  # its nu is not a t's
        pass
    return (
        f"{model.name} has its own log_densities, which the library's distribution of its shocks "
        "does not match. Its VaR, ES, normal scores and simulated futures cannot follow from that. "
        "Write the density as an ll.Shocks, for dist= or shock_distribution."
    )


def require_declared_density(
    model: Model, theta: Floats, y: Floats, unless: str | None = None
) -> None:
    """Refuse shocks that are not the likelihood's, `unless` the user has that hook."""
    fault = None if unless and replaces(model, unless) else undeclared_density(model, theta, y)
    if fault:
        raise ValueError(fault)


def require_right_units(model: Model, theta: Floats, y: Floats) -> None:
    """Multiply the returns by a factor, and insist that the variances grow by its square.

    A fit searches on a standardised series, and converts the estimates by each parameter's
    ``unit``. With a wrong one, the reported parameters would not be those that were fitted.
    """
    if not (model.is_plain and len(theta)):
        return
    y = y[: model.conditioned_on + PROBE]
    larger = model.rescaled(1 / FACTOR)
    with np.errstate(all="ignore"):
        mean, h = model.moments(theta, y)
        new_mean, new_h = larger.moments(model.units(FACTOR).to_user(theta), FACTOR * y)
        if not (np.isfinite(h).all() and (h > 0).all()):
            return  # the likelihood is not finite either, which has an error of its own
        misses = np.append(new_h / FACTOR**2 / h - 1, (new_mean / FACTOR - mean) / np.sqrt(h))
    if not np.abs(misses).max() < 1e-6:
        declared = ", ".join(f"{p.name} has unit={p.unit}" for p in model.parameters)
        raise ValueError(
            f"{model.name} gives other results when the returns change their unit ({declared}). "
            "Give unit=2 to a parameter that is a variance, unit=1 to one that is a return or a "
            "volatility, and unit=0 to a pure number. A fixed number in the equation must be a "
            "pure one. In an equation for ln h, write the intercept as (1 - beta) * ln(level), "
            "where level has unit=2."
        )
