"""Find out what kind of function a model's ``step`` is, by trying it."""

import inspect
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numba.core.errors import NumbaError

from lessons_lib.data.arrays import Floats
from lessons_lib.filters.garch_loop import Variance, data_loop
from lessons_lib.runtime.compiling import is_own

CELLS, SUSPECTS, HALVINGS = 401, 6, 45
JUMP = 1e-6  # in variances of the series

PAIRS = 64  # of points, halfway between which a linear step must have the mean of their values


def checked_function(kind: type, name: str, arguments: Sequence[str]) -> Callable[..., Any]:
    """Fetch a class's function, and insist on the names of its arguments."""
    function: Callable[..., Any] = getattr(getattr(kind, name), "py_func", getattr(kind, name))
    if _arguments(function) != list(arguments):  # a swap would go unnoticed
        raise ValueError(
            f"{kind.__name__}.{name} must be {name}({', '.join(arguments)}): these names, in this "
            "order."
        )
    return function


@cache
def examined(variance: Variance, weights: tuple[float, ...], owner: str) -> Variance:
    """Fill in whether ``step`` is linear. A user's is also compiled, and searched for jumps."""
    step, states = variance.step, variance.states
    linear = not variance.logarithmic and is_linear(step, states, weights)
    variance = variance._replace(linear=linear)
    if is_own(step):
        return variance
    variance = variance._replace(continuous=linear or not has_jump(step, states, weights))
    try:
        data_loop(variance, False, None, 0)
    except NumbaError as error:
        wanted = (
            "one number"
            if states == 1
            else f"the tuple ({', '.join(_arguments(step)[1:][:states])})"
        )
        raise ValueError(
            f"{owner}.step{' or first_state' if variance.first_state else ''} cannot be compiled. "
            f"It must return {wanted}, and may use arithmetic, if, and the functions of math and "
            "NumPy. A helper needs @numba.njit."
        ) from error
    return variance


def is_linear(step: Callable[..., Any], states: int, weights: Sequence[float]) -> bool:
    """Tell whether `step` is linear in the squared shock and the state, for falls and for rises.

    A forecast can then replace each future square by its expectation, and needs no simulation.

    Examples
    --------
    >>> is_linear(lambda e, h, a: 1 + a * min(e, 0) ** 2 + 0.8 * h, 1, [0.1])
    True
    >>> is_linear(lambda e, h, a: 1 + a * abs(e) * h**0.5, 1, [0.1])
    False
    """
    rng = np.random.default_rng(0)
    for one, other in 10 ** rng.uniform(-5, 5, (PAIRS, 2, 1 + states)):
        # Other weights each time, as a power of exactly 2 or a weight of 0 could hide a bend.
        near = [w * rng.uniform(0.5, 1) + 0.01 * rng.random() for w in weights]

        def at(sign: float, point: Floats, near: list[float] = near) -> float:
            return _total(step, sign * math.sqrt(point[0]), *point[1:].tolist(), *near)

        no_shock = np.append(1e-200, one[1:])
        pairs = [(at(s, one) + at(s, other), 2 * at(s, (one + other) / 2)) for s in (-1, 1)]
        pairs.append((at(-1, no_shock), at(1, no_shock)))  # only the square's weight may differ
        if not all(math.isclose(a, b, rel_tol=1e-9) for a, b in pairs):
            return False
    return True


def has_jump(step: Callable[..., Any], states: int, weights: Sequence[float]) -> bool:
    """Try `step` along a range of shocks, and of variances, near the weights of a guess.

    Jets differentiate the smooth piece that they are on. That is right at a kink, but at a jump it
    misses what moving a day across the jump does to the likelihood. Such a step needs differences.
    """
    near = [weight or 0.01 for weight in weights]  # a weight of zero could hide its jump
    residuals, variances = np.linspace(-6, 6, CELLS + 1), np.linspace(0.05, 10, CELLS + 1)
    if _jumps(lambda e: _total(step, e, *[1.1] * states, *near), residuals):
        return True
    return _jumps(lambda h: _total(step, -0.9, *[h] * states, *near), variances)


def _jumps(function: Callable[[float], float], grid: Floats) -> bool:
    """Halve the cells that rise least like their neighbours. Only a jump's rise survives that."""
    rises = np.diff([function(x) for x in grid.tolist()])
    usual = (rises[:-2] + rises[2:]) / 2
    for cell in np.argsort(-np.abs(rises[1:-1] - usual))[:SUSPECTS]:
        low, high, expected = float(grid[cell + 1]), float(grid[cell + 2]), usual[cell]
        for _ in range(HALVINGS):
            middle, expected = (low + high) / 2, expected / 2
            left, right = function(middle) - function(low), function(high) - function(middle)
            is_left = abs(left - expected) > abs(right - expected)
            low, high = (low, middle) if is_left else (middle, high)
        if abs(function(high) - function(low)) > JUMP:
            return True
    return False


def _total(step: Callable[..., Any], *arguments: float) -> float:
    """Add up what `step` returns; NaN where compiled code would give that, and Python raises."""
    try:
        with np.errstate(all="ignore"):
            result = step(*arguments)
        return float(sum(result) if isinstance(result, tuple) else result)
    except (ArithmeticError, ValueError, TypeError):
        return math.nan


@cache
def _arguments(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)
