"""The logarithm, the exponential and the power, written out as LLVM instructions.

A call to the C library keeps a loop from using vector instructions, and so does a branch. These
have neither: they compute the usual case, and then *select* the answer for an unusual argument.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

DOUBLE, WHOLE = ir.DoubleType(), ir.IntType(64)
FUSED = ("contract",)  # a product and the sum that it enters may be one instruction

FRACTION, BIAS = 52, 1023  # a float's bits below its exponent, and what is added to that exponent
ROOT_OF_A_HALF = int(np.float64(0.5**0.5).view(np.int64))  # its bits
ROUNDER = 1.5 * 2.0**FRACTION  # a sum with this has no fraction, and its last bits are the integer
# ln 2 in two parts. The first has so few digits that its product with an exponent is exact.
LN2_HIGH, LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10


def logarithm(b: Any, x: Any) -> Any:
    """Split x into m * 2**k with m near 1. Then ln m is 2 atanh(s), for s = (m - 1) / (m + 1)."""
    is_tiny = b.fcmp_ordered("<", x, DOUBLE(2.0**-1022))  # such a float has no exponent to read
    bits = b.bitcast(b.select(is_tiny, b.fmul(x, DOUBLE(2.0**54)), x), WHOLE)
    k = b.ashr(b.sub(bits, WHOLE(ROOT_OF_A_HALF)), WHOLE(FRACTION))
    m = b.bitcast(b.sub(bits, b.shl(k, WHOLE(FRACTION))), DOUBLE)
    s = b.fdiv(b.fsub(m, DOUBLE(1)), b.fadd(m, DOUBLE(1)))
    square = b.fmul(s, s)
    rest = _polynomial(b, square, [2 / n for n in range(3, 21, 2)])
    exponent = b.sitofp(b.trunc(k, ir.IntType(32)), DOUBLE)
    exponent = b.fsub(exponent, b.select(is_tiny, DOUBLE(54), DOUBLE(0)))
    usual = _times_plus(
        b, s, _times_plus(b, square, rest, DOUBLE(2)), b.fmul(exponent, DOUBLE(math.log(2)))
    )
    finite = b.select(b.fcmp_ordered("<", x, DOUBLE(math.inf)), usual, x)
    other = b.select(b.fcmp_ordered("==", x, DOUBLE(0)), DOUBLE(-math.inf), DOUBLE(math.nan))
    return b.select(b.fcmp_ordered(">", x, DOUBLE(0)), finite, other)


def exponential(b: Any, x: Any) -> Any:
    """Split x into k ln 2 + r with r near 0. Then exp(x) is 2**k times the series of exp(r)."""
    x = b.select(b.fcmp_ordered(">", x, DOUBLE(710)), DOUBLE(710), x)  # which overflows
    x = b.select(b.fcmp_ordered("<", x, DOUBLE(-746)), DOUBLE(-746), x)
    rounded = _times_plus(b, x, DOUBLE(1 / math.log(2)), DOUBLE(ROUNDER))
    k = b.fsub(rounded, DOUBLE(ROUNDER))
    r = _times_plus(b, k, DOUBLE(-LN2_LOW), _times_plus(b, k, DOUBLE(-LN2_HIGH), x))
    result = _polynomial(b, r, [1 / math.factorial(n) for n in range(14)])
    # 2**k itself may be out of range where the result is not, so multiply by two halves of it.
    both = b.sub(b.bitcast(rounded, WHOLE), WHOLE(int(np.float64(ROUNDER).view(np.int64))))
    both = b.add(both, WHOLE(2 * BIAS))
    half = b.lshr(both, WHOLE(1))
    for exponent in (half, b.sub(both, half)):
        result = b.fmul(result, b.bitcast(b.shl(exponent, WHOLE(FRACTION)), DOUBLE))
    return result


def power(b: Any, base: Any, exponent: Any) -> Any:
    """Compute exp(exponent * ln |base|). A negative base needs a whole exponent."""
    size = exponential(b, b.fmul(exponent, logarithm(b, _intrinsic(b, "fabs", base))))
    is_whole, is_even = (
        b.fcmp_ordered("==", number, _intrinsic(b, "floor", number))
        for number in (exponent, b.fmul(exponent, DOUBLE(0.5)))
    )
    of_negative = b.select(is_even, DOUBLE(1), b.select(is_whole, DOUBLE(-1), DOUBLE(math.nan)))
    sign = b.select(b.fcmp_ordered("<", base, DOUBLE(0)), of_negative, DOUBLE(1))
    return b.select(b.fcmp_ordered("==", exponent, DOUBLE(0)), DOUBLE(1), b.fmul(sign, size))


WRITTEN_OUT: dict[Callable[..., Any], Callable[..., Any]] = {
    math.log: logarithm,
    math.exp: exponential,
    math.pow: power,
}


def _on_floats(write: Callable[..., Any]) -> Any:
    @intrinsic
    def function(typing: Any, x: Any) -> Any:
        return types.float64(types.float64), lambda _, builder, __, args: write(builder, *args)

    return function


log, exp = _on_floats(logarithm), _on_floats(exponential)  # for compiled loops on plain floats


def _polynomial(b: Any, x: Any, coefficients: Sequence[float]) -> Any:
    """Join the terms in pairs, and those in pairs, so that few wait for another (Estrin)."""
    terms = [DOUBLE(each) for each in coefficients]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        left_over = terms[-1:] if len(terms) % 2 else []
        terms, x = [_times_plus(b, high, x, low) for low, high in pairs] + left_over, b.fmul(x, x)
    return terms[0]


def _times_plus(b: Any, first: Any, second: Any, added: Any) -> Any:
    return b.fadd(b.fmul(first, second, flags=FUSED), added, flags=FUSED)


def _intrinsic(b: Any, name: str, x: Any) -> Any:
    return b.call(b.module.declare_intrinsic(f"llvm.{name}", [DOUBLE]), [x])
