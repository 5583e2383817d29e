"""Numbers and vectors whose arithmetic writes LLVM instructions, in place of computing a result.

Run the rules of `jets` on these, and what comes out is their machine code.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

DOUBLE, INTEGER = ir.DoubleType(), ir.IntType(32)
# For vectors, which hold only derivatives: it lets the zeros of a constant's derivatives fold away.
FOLD_ZEROS = ("nnan", "ninf", "nsz", "contract")
ROOT_OF_A_HALF = int(np.float64(0.5**0.5).view(np.int64))  # its bits


@dataclass(eq=False)
class Register:
    """A number, or a vector of them, in the function that numba is compiling."""

    context: Any
    builder: Any
    code: Any

    def holding(self, code: Any) -> "Register":
        """Wrap another value of the same function."""
        return Register(self.context, self.builder, code)

    def pick(self, lanes: Sequence[int]) -> "Register":
        """Make a vector of these entries of a vector."""
        order = ir.VectorType(INTEGER, len(lanes))(list(lanes))
        return self.holding(self.builder.shuffle_vector(self.code, self.code, order))

    def repeated(self, count: int) -> "Register":
        """Make a vector of one number."""
        blank = ir.VectorType(self.code.type, 1)(ir.Undefined)
        alone = self.builder.insert_element(blank, self.code, INTEGER(0))
        return self.holding(alone).pick([0] * count)

    def call(self, function: Callable[..., Any], *others: Any) -> "Register":
        """Apply a function of `math`."""
        return self._logarithm() if function is math.log else self._from_library(function, *others)

    def _logarithm(self) -> "Register":
        """Write the logarithm out. A call makes every vector wait in memory, for a tenth of a pass.

        Split the number into m * 2**k with m near 1. Then ln m is the series of 2 atanh(s), for
        s = (m - 1) / (m + 1).
        """
        b, whole = self.builder, ir.IntType(64)
        bits = b.bitcast(self.code, whole)
        is_usual = b.icmp_unsigned("<", b.sub(bits, whole(1 << 52)), whole(2046 << 52))
        with b.if_else(is_usual, likely=True) as (usual, other):
            with usual:
                k = b.ashr(b.sub(bits, whole(ROOT_OF_A_HALF)), whole(52))
                m = self.holding(b.bitcast(b.sub(bits, b.shl(k, whole(52))), DOUBLE))
                s = (m - 1) / (m + 1)
                square, series = s * s, self._number(2 / 19)
                for n in range(17, 0, -2):
                    product = b.fmul(series.code, square.code, flags=["contract"])
                    series = self.holding(b.fadd(product, DOUBLE(2 / n), flags=["contract"]))
                quick = self.holding(b.sitofp(k, DOUBLE)) * math.log(2) + s * series, b.block
            with other:  # not positive, tiny, infinite or NaN
                slow = self._from_library(math.log), b.block
        result = b.phi(DOUBLE)
        for value, block in (quick, slow):
            result.add_incoming(value.code, block)
        return self.holding(result)

    def _from_library(self, function: Callable[..., Any], *others: Any) -> "Register":
        arguments = [self.code, *(self._number(other).code for other in others)]
        signature = types.float64(*[types.float64] * len(arguments))
        return self.holding(self.context.get_function(function, signature)(self.builder, arguments))

    def __add__(self, other: Any) -> "Register":
        return self._write("fadd", self, other)

    def __sub__(self, other: Any) -> "Register":
        return self._write("fsub", self, other)

    def __rsub__(self, other: Any) -> "Register":
        return self._write("fsub", other, self)

    def __mul__(self, other: Any) -> "Register":
        if isinstance(other, np.ndarray):  # of registers, over which NumPy then loops
            return NotImplemented
        return self._write("fmul", self, other)

    def __truediv__(self, other: Any) -> "Register":
        if isinstance(self.code.type, ir.VectorType):  # one division, not one for each entry
            return self * (1 / self._number(other))
        return self._write("fdiv", self, other)

    def __rtruediv__(self, other: Any) -> "Register":
        return self._write("fdiv", other, self)

    def __neg__(self) -> "Register":
        return self * -1.0

    def __lt__(self, other: Any) -> "Register":
        return self._test("<", other)

    def __gt__(self, other: Any) -> "Register":
        return self._test(">", other)

    def __eq__(self, other: Any) -> "Register":  # type: ignore[override]
        return self._test("==", other)

    def __ne__(self, other: Any) -> "Register":  # type: ignore[override]
        return self._test("!=", other)

    __radd__, __rmul__ = __add__, __mul__

    def _number(self, x: Any) -> "Register":
        return x if isinstance(x, Register) else self.holding(DOUBLE(float(x)))

    def _test(self, comparison: str, other: Any) -> "Register":
        """Compare, and give 1.0 or 0.0."""
        truth = self.builder.fcmp_ordered(comparison, self.code, self._number(other).code)
        return self.holding(self.builder.uitofp(truth, DOUBLE))

    def _write(self, instruction: str, left: Any, right: Any) -> "Register":
        sides, write = [self._number(left), self._number(right)], getattr(self.builder, instruction)
        vectors = [side.code.type for side in sides if side.code.type != DOUBLE]
        if not vectors:
            return self.holding(write(sides[0].code, sides[1].code))
        wide = [x.repeated(vectors[0].count) if x.code.type == DOUBLE else x for x in sides]
        return self.holding(write(wide[0].code, wide[1].code, flags=FOLD_ZEROS))
