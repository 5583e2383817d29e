"""Numbers and vectors whose arithmetic writes LLVM instructions, in place of computing a result.

Run the rules of `jets` on these, and what comes out is their machine code.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from lessons_lib.runtime.elementary import DOUBLE, WRITTEN_OUT

INTEGER = ir.IntType(32)
# For derivatives only: it lets the zeros of a constant's derivatives fold away.
FOLD_ZEROS = ("nnan", "ninf", "nsz", "contract")


@dataclass(eq=False)
class Register:
    """A number, or a vector of them, in the function that numba is compiling."""

    context: Any
    builder: Any
    code: Any
    is_derivative: bool = False

    def holding(self, code: Any, is_derivative: bool = False) -> "Register":
        """Wrap another value of the same function."""
        return Register(self.context, self.builder, code, is_derivative)

    def pick(self, lanes: Sequence[int]) -> "Register":
        """Make a vector of these entries of a vector."""
        order = ir.VectorType(INTEGER, len(lanes))(list(lanes))
        picked = self.builder.shuffle_vector(self.code, self.code, order)
        return self.holding(picked, self.is_derivative)

    def repeated(self, count: int) -> "Register":
        """Make a vector of one number."""
        blank = ir.VectorType(self.code.type, 1)(ir.Undefined)
        alone = self.builder.insert_element(blank, self.code, INTEGER(0))
        return self.holding(alone).pick([0] * count)

    def call(self, function: Callable[..., Any], *others: Any) -> "Register":
        """Apply a function of `math`."""
        arguments = [self.code, *(self._number(other).code for other in others)]
        if function in WRITTEN_OUT:
            return self.holding(WRITTEN_OUT[function](self.builder, *arguments))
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
        if self.is_derivative:  # one division, not one for each entry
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
        if not any(side.is_derivative for side in sides):
            return self.holding(write(sides[0].code, sides[1].code))
        if vectors := [side.code.type for side in sides if side.code.type != DOUBLE]:
            sides = [x.repeated(vectors[0].count) if x.code.type == DOUBLE else x for x in sides]
        return self.holding(write(sides[0].code, sides[1].code, flags=FOLD_ZEROS), True)
