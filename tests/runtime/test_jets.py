"""Each rule of the jets, compiled and in Python, against differences of the plain function."""

import math

import numpy as np
import pytest
from numba import njit
from numba.core.errors import TypingError
from twins import differences

from lessons_lib.runtime.compiling import compiled_equation
from lessons_lib.runtime.jet_tables import as_tuple, numbers, row_length, triangle, variables
from lessons_lib.runtime.jets import RULES, Jet
from lessons_lib.runtime.scalar_jets import entries, scalar_variable, scalar_variables


def on_jets(function, width=3):
    """Compile a function of three numbers that returns a tuple, and differentiate each entry."""
    equation, point_at, store = (
        compiled_equation(function),
        variables(width, 3),
        numbers(width).store,
    )

    @njit
    def run(point, lanes, table):
        for row, result in enumerate(equation(*point_at(point, lanes, 0))):
            store(result, table, row)

    def derivatives(point):
        table = np.empty((len(function(*point)), row_length(width)))
        run(np.array(point), np.arange(3), table)
        return table[:, 0], table[:, 1:4], table[:, triangle(width)[:3, :3]]

    return derivatives


def arithmetic(a, b, c):
    total = 1
    total += a * b
    total *= c
    total -= 2.5
    total /= b
    return (
        total,
        2 / a - (3 - b) / 4,
        -a * +c + (a < b) * c,
        a**2 * b**3 * c**-1,
        c**1.5 + 2**a + b**c,
    )


def functions(a, b, c):
    u = a * b + c**2 / 4
    return (
        math.exp(u), math.expm1(u), math.log(b * c), math.log1p(b * c), math.sqrt(b + c), abs(u),
        math.fabs(u), math.tanh(u), math.atan(u), math.erf(u), math.lgamma(b * c),
        math.gamma(b * c), math.pow(b, u), pow(c, u),
    )  # fmt: skip


def spellings(a, b, c):
    u = a * b + c**2 / 4
    return (
        np.exp(u), np.expm1(u), np.log(b * c), np.log1p(b * c), np.sqrt(b + c), np.abs(u),
        np.fabs(u), np.tanh(u), np.arctan(u), np.square(u), np.power(b, u), np.sign(a) * u,
    )  # fmt: skip


def choices(a, b, c):
    mixed = 0.3 if a >= 0 else a * c
    order = 1.0 * (a <= b) + 2.0 * (b > 1) + 4.0 * (c == 0) + 8.0 * (a != c)
    return min(a * b, c), max(a * c, 0), min(1.0, b * b), np.maximum(a, b) * c, mixed, order * a


@pytest.mark.parametrize(
    ("function", "width"),
    [
        (arithmetic, 3),
        (arithmetic, 6),
        (arithmetic, 8),
        (functions, 5),
        (spellings, 4),
        (choices, 5),
    ],
)
def test_compiled_jets_differentiate_every_operation(function, width):
    derivatives = on_jets(function, width)
    for point in map(np.array, [(-0.7, 1.3, 0.6), (0.4, 0.2, 2.1)]):
        values, gradients, hessians = derivatives(point)
        np.testing.assert_allclose(values, function(*point), rtol=1e-14)
        slopes = differences(lambda x: np.array(function(*x)), point)
        np.testing.assert_allclose(gradients.T, slopes, rtol=1e-8, atol=1e-9)
        bends = differences(lambda x: derivatives(x)[1], point)
        np.testing.assert_allclose(hessians.swapaxes(0, 1), bends, rtol=1e-8, atol=1e-9)


def test_the_written_out_logarithm_is_the_librarys():
    derivatives = on_jets(lambda a, b, c: (np.log(a),))
    rng = np.random.default_rng(0)
    usual = np.append(10 ** rng.uniform(-307, 308, 500), rng.uniform(0.5, 2, 500))
    with np.errstate(all="ignore"):
        for x in [*usual, 1.0, 1 + 1e-12, 0.5**0.5, 5e-324, 0.0, -1.0, np.inf, np.nan]:
            np.testing.assert_allclose(derivatives((x, 1.0, 1.0))[0], np.log(x), rtol=5e-16)


def test_the_written_out_exponential_is_the_librarys():
    derivatives = on_jets(lambda a, b, c: (np.exp(a),))
    rng = np.random.default_rng(0)
    usual = np.append(rng.uniform(-708, 709.7, 500), rng.uniform(-1, 1, 500))
    with np.errstate(all="ignore"):
        for x in [*usual, 0.0, 709.79, 1e300, -744.0, -746.0, -1e300, np.inf, -np.inf, np.nan]:
            found = derivatives((x, 1.0, 1.0))[0]
            np.testing.assert_allclose(found, np.exp(x), rtol=7e-16, atol=5e-324)


def test_the_written_out_power_is_the_librarys():
    derivatives = on_jets(lambda a, b, c: (a**b,))
    with np.errstate(all="ignore"):
        for base in np.array([-3.0, -0.5, 0.0, 1e-8, 0.3, 1.0, 40.0, np.inf, np.nan]):
            for power in (-3.0, -2.0, -0.5, 0.0, 0.3, 1.0, 2.0, 2.5, 7.0):
                found = derivatives((base, power, 1.0))[0]
                np.testing.assert_allclose(found, base**power, rtol=5e-14)


@pytest.mark.parametrize("function", [arithmetic, functions, choices])
def test_scalar_jets_give_the_derivatives_of_vector_jets(function):
    equation, listed = compiled_equation(function), entries(3)
    first, others = scalar_variable(3), scalar_variables(3, 2)
    point = np.array([-0.7, 1.3, 0.6])
    as_jets = as_tuple(3, len(function(*point)), is_scalar=True)

    @njit
    def run(point):
        return [listed(one) for one in as_jets(equation(first(point[0]), *others(point, 1)))]

    values, gradients, hessians = on_jets(function)(point)
    wanted = np.column_stack([values, gradients, hessians[:, *np.tril_indices(3)]])
    np.testing.assert_allclose(run(point), wanted, rtol=1e-12, atol=1e-14)


def test_a_base_of_zero_leaves_the_derivatives_finite():
    derivatives = on_jets(lambda a, b, c: (abs(a) ** b, a**2.0, a**1, math.sqrt(a * a) * c))
    values, gradients, hessians = derivatives((0.0, 1.5, 2.0))
    assert values.tolist() == [0, 0, 0, 0]
    assert gradients[:, 0].tolist() == [0, 0, 1, 0]
    assert hessians[:, 0, 0].tolist() == [0, 2, 0, 0]
    assert np.isfinite(hessians).all()


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b, c: (float(a) * b,),
        lambda a, b, c: (math.floor(a) * b,),
        lambda a, b, c: (a % b,),
    ],
)
def test_an_operation_that_would_lose_a_derivative_does_not_compile(function):
    with pytest.raises(TypingError):
        on_jets(function)((0.5, 1.0, 2.0))


@pytest.mark.parametrize("function", RULES, ids=lambda function: function.__name__)
def test_jets_in_python_follow_the_same_rules(function):
    def jet(point):
        a, b = Jet.variables(point)
        return (1 - a / b + a**3 / 2).apply(function) * b**a

    def plain(point):
        a, b = point
        return function(1 - a / b + a**3 / 2) * b**a

    point = np.array([0.6, 1.7])
    assert jet(point).value == pytest.approx(plain(point), rel=1e-14)
    np.testing.assert_allclose(jet(point).gradient, differences(plain, point), rtol=1e-8)
    bends = differences(lambda x: jet(x).gradient, point)
    np.testing.assert_allclose(jet(point).hessian, bends, rtol=1e-8)
