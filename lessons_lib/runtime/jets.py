r"""Automatic differentiation: a *jet* is a number that carries its gradient and its Hessian.

Each operation applies the rule of calculus that belongs to it. So an equation that was written for
plain numbers gives its own exact derivatives when it is handed jets:

.. math:: \nabla f(u) = f'(u) \nabla u, \qquad
          \nabla^2 f(u) = f'(u) \nabla^2 u + f''(u) \nabla u \nabla u^\top

These rules are the only derivatives that the loops know. `compiled_jets` teaches them to numba.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lessons_lib.runtime.compiling import helper


@dataclass(slots=True)
class Jet:
    """A value, with its first and second derivatives by some variables.

    Examples
    --------
    >>> x, y = Jet.variables(np.array([2.0, 3.0]))
    >>> f = x * x * y + 1
    >>> f.value, f.gradient.tolist(), f.hessian.tolist()
    (13.0, [12.0, 4.0], [[6.0, 4.0], [4.0, 0.0]])
    """

    value: Any
    gradient: Any
    hessian: Any

    @classmethod
    def constant(cls, value: float, size: int) -> Self:
        """Make a jet that depends on none of `size` variables."""
        return cls(value, np.zeros(size), np.zeros((size, size)))

    @classmethod
    def variables(cls, point: NDArray[np.float64]) -> list[Self]:
        """Make a jet of each coordinate: its slope is 1 by itself, and 0 by the others."""
        slopes, flat = np.eye(len(point)), np.zeros((len(point), len(point)))
        return [cls(float(value), slopes[i], flat) for i, value in enumerate(point)]

    def outer(self, first: Any, second: Any) -> Any:
        """Multiply two gradients into the shape of a Hessian."""
        return first[:, np.newaxis] * second

    def chain(self, value: Any, slope: Any, curvature: Any) -> Self:
        """Apply a function that has this value and these two derivatives at the jet's value."""
        bend = curvature * self.outer(self.gradient, self.gradient)
        return type(self)(value, slope * self.gradient, slope * self.hessian + bend)

    def apply(self, function: Callable[..., Any]) -> Self:
        """Apply one of the functions in `RULES`."""
        value = evaluate(function, self.value)
        return self.chain(value, *RULES[function](self.value, value))

    def __add__(self, other: Any) -> Self:
        if not isinstance(other, Jet):
            return type(self)(self.value + other, self.gradient, self.hessian)
        return type(self)(
            self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian
        )

    def __mul__(self, other: Any) -> Self:
        if not isinstance(other, Jet):
            return type(self)(self.value * other, other * self.gradient, other * self.hessian)
        u, v, du, dv = self.value, other.value, self.gradient, other.gradient
        hessian = u * other.hessian + v * self.hessian + self.outer(du, dv) + self.outer(dv, du)
        return type(self)(u * v, u * dv + v * du, hessian)

    def __truediv__(self, other: Any) -> Self:
        if not isinstance(other, Jet):
            return type(self)(self.value / other, self.gradient / other, self.hessian / other)
        # The quotient q solves q * other = self. Differentiate that, and solve for q's parts.
        q, shrink = self.value / other.value, 1 / other.value
        gradient = shrink * (self.gradient - q * other.gradient)
        cross = self.outer(gradient, other.gradient) + self.outer(other.gradient, gradient)
        return type(self)(q, gradient, shrink * (self.hessian - q * other.hessian - cross))

    def __pow__(self, power: Any) -> Self:
        """Raise to a power. At a base of zero, a slope that would be infinite counts as zero."""
        u, r = self.value, reciprocal(self.value)
        if isinstance(power, Jet):  # u ** p = exp(p ln u)
            value = evaluate(math.pow, u, power.value)
            logarithm = self.chain(evaluate(math.log, u + (u == 0)), r, -r * r)
            return (logarithm * power).chain(value, value, value)
        value = evaluate(math.pow, u, power)
        slope = power * value * r + (u == 0) * (power == 1)
        curvature = power * (power - 1) * value * r * r + (u == 0) * (power == 2) * 2
        return self.chain(value, slope, curvature)

    def __neg__(self) -> Self:
        return self * -1.0

    def __sub__(self, other: Any) -> Self:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Self:
        return (-self).__add__(other)

    __radd__, __rmul__ = __add__, __mul__


def evaluate(function: Callable[..., Any], first: Any, *rest: Any) -> Any:
    """Call a function on plain numbers, or let the numbers of `compiled_jets` write the call."""
    return first.call(function, *rest) if hasattr(first, "call") else function(first, *rest)


def reciprocal(u: Any) -> Any:
    """Compute 1 / u, but 0 at zero. It has no ``if``, so that the compiler can follow it."""
    return (u != 0) / (u + (u == 0))


@helper
def polygammas_from(x: Any, log: Any) -> tuple[Any, Any]:
    """Compute digamma and trigamma, the two derivatives of log Gamma, given ``log(x + 16)``.

    Gamma(x + 1) = x Gamma(x) moves x up by 16, where the asymptotic series is exact to rounding.
    """
    first, second = log, 0.0
    for _ in range(16):
        first, second, x = first - 1 / x, second + 1 / (x * x), x + 1
    r = 1 / (x * x)
    first -= 0.5 / x + r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))))
    second += (1 + 0.5 / x + r * (1 / 6 - r * (1 / 30 - r * (1 / 42 - r / 30)))) / x
    return first, second


def _log_gamma(u: Any, f: Any) -> tuple[Any, Any]:
    return polygammas_from(u, evaluate(math.log, u + 16))


def _gamma(u: Any, f: Any) -> tuple[Any, Any]:
    first, second = _log_gamma(u, f)
    return f * first, f * (first * first + second)


def _square_root(u: Any, f: Any) -> tuple[Any, Any]:
    r = reciprocal(f)
    return 0.5 * r, -0.25 * r * r * r


def _error_function(u: Any, f: Any) -> tuple[Any, Any]:
    slope = 2 / math.sqrt(math.pi) * evaluate(math.exp, -u * u)
    return slope, -2 * u * slope


# Each function's first and second derivative, from its argument u and its value f. On the kink of
# abs the slope counts as zero.
RULES: dict[Callable[..., Any], Callable[[Any, Any], tuple[Any, Any]]] = {
    math.exp: lambda u, f: (f, f),
    math.expm1: lambda u, f: (f + 1, f + 1),
    math.log: lambda u, f: (1 / u, -(1 / u) * (1 / u)),
    math.log1p: lambda u, f: (1 / (1 + u), -(1 / (1 + u)) * (1 / (1 + u))),
    math.sqrt: _square_root,
    math.fabs: lambda u, f: (1.0 * (u > 0) - 1.0 * (u < 0), 0.0),
    math.tanh: lambda u, f: (1 - f * f, -2 * f * (1 - f * f)),
    math.atan: lambda u, f: (1 / (1 + u * u), -2 * u / ((1 + u * u) * (1 + u * u))),
    math.erf: _error_function,
    math.lgamma: _log_gamma,
    math.gamma: _gamma,
}
