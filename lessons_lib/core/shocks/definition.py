"""Catch the mistakes in a user's `Shocks` that would otherwise give wrong answers in silence."""

import inspect
from functools import cache

import numpy as np
from numba.core.errors import NumbaError

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.shocks.base import Distribution, Shocks
from lessons_lib.runtime.compiling import is_own

TOLERANCE = 1e-3  # a mistake is far larger, and the error of the integrals far smaller
POINTS = np.array([-2.5, -0.7, 0.4, 2.0])


@cache
def require_sound(kind: type[Shocks]) -> None:
    """Check a class once: its parts, and then its numbers at the guess and at a shape near it."""
    if is_own(kind):
        return
    _require_parts(kind)
    shapes = [list(kind.guess)]
    for i, (p, value) in enumerate(zip(kind.parameters, kind.guess, strict=True)):
        nudge = 0.1 * max(abs(value), 1.0)
        moved = [x for x in (value + nudge, value - nudge) if p.allows(x)]
        shapes += [[*kind.guess[:i], x, *kind.guess[i + 1 :]] for x in moved[:1]]
    try:
        for shape in shapes:
            _require_standard(kind().at(*shape))
            _require_agreement(kind().at(*shape))
    except NumbaError as error:
        raise ValueError(
            f"{kind.__name__}.log_density cannot be compiled. It must return one number, and "
            "constants a tuple. They may use arithmetic, if, and the functions of math and NumPy."
        ) from error


def _require_parts(kind: type[Shocks]) -> None:
    owner = kind.__name__
    if not all(isinstance(p, Parameter) and p.unit == 0 for p in kind.parameters):
        raise ValueError(
            f"{owner}.parameters must be a tuple of Parameter, each without a unit. A tuple of one "
            "needs a comma: (Parameter(...),)."
        )
    names = [p.name for p in kind.parameters]
    if np.shape(kind.guess) != (len(names),) or not all(
        p.allows(value) for p, value in zip(kind.parameters, kind.guess, strict=True)
    ):
        raise ValueError(
            f"{owner}.guess needs a tuple with one number, within its limits, for each of "
            f"{', '.join(names)}."
        )
    given = list(
        inspect.signature(getattr(kind.log_density, "py_func", kind.log_density)).parameters
    )
    if given[: 1 + len(names)] != ["z", *names]:  # a swap would go unnoticed
        raise ValueError(
            f"{owner}.log_density must be a staticmethod that takes ({', '.join(['z', *names])}) "
            "in this order, and then any constants."
        )
    constants = kind.constants(*kind.guess)
    if not isinstance(constants, tuple) or len(given) != 1 + len(names) + len(constants):
        raise ValueError(
            f"{owner}.constants must return a tuple with one number for each of the last arguments "
            f"of log_density, which are ({', '.join(given[1 + len(names) :])})."
        )


def _require_standard(shocks: Distribution) -> None:
    table = shocks.quadrature
    total, mean, square = ((table.nodes**n * table.weights).sum() for n in range(3))
    if not np.allclose([total, mean, square], [1, 0, 1], rtol=0, atol=TOLERANCE):
        raise ValueError(
            f"The density of {_named(shocks)} has the total probability {total:.4g}, the mean "
            f"{mean:.4g} and the mean square {square:.4g}. They must be 1, 0 and 1, or h would not "
            "be the variance. Shift and scale z, and include every constant."
        )


def _require_agreement(shocks: Distribution) -> None:
    """Compare what the class says by formula with the integrals of its density."""
    table, draws = shocks.quadrature, shocks.draw(np.random.default_rng(0), 100_000)
    chances, kind = table.below(0, POINTS), shocks.shocks
    moments = [shocks.partial_moment(n, POINTS) - table.below(n, POINTS) for n in range(3)]
    misses = {
        "partial_moment": moments,
        "cdf": shocks.cdf(POINTS) - chances,
        "quantile": [shocks.quantile(p) - table.quantile(p) for p in (0.01, 0.3, 0.9)],
        "upper_moment or symmetric": kind.upper_moment(0, POINTS, *shocks.shape) + chances - 1,
        "draw": ((draws[:, np.newaxis] < POINTS).mean(axis=0) - chances) / 8,  # 5 standard errors
    }
    for name, miss in misses.items():
        if not np.abs(miss).max() < TOLERANCE:
            raise ValueError(
                f"The {name} of {_named(shocks)} does not agree with its log_density. Mend it, or "
                "leave it out to have it worked out from the density."
            )


def _named(shocks: Distribution) -> str:
    values = zip(shocks.shocks.parameters, shocks.shape, strict=True)
    at = ", ".join(f"{p.name} = {value:g}" for p, value in values)
    return f"{shocks.shocks.name} at {at}" if at else shocks.shocks.name
