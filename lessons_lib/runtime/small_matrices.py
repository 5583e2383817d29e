"""Small matrices as a type of numba's, so that ``A @ P @ A.T + Q`` compiles to plain arithmetic.

For a 2 × 2 matrix, NumPy spends nearly all its time on calls and on allocating results. Here the
shape is part of the type, so the entries live in registers. Only what a Kalman filter needs is
taught: ``+``, ``-``, ``@`` and ``.T``. Anything else fails to compile.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, overload_attribute, register_model

from lessons_lib.runtime.elementary import DOUBLE

Shape = tuple[int, ...]
STEP = ir.IntType(64)
# numba's annotations do not know that callers leave out the first argument.
intrinsic = cast(Callable[[Callable[..., Any]], Callable[..., Any]], extending.intrinsic)


class Small(types.Type):
    """The type of a vector or a matrix of a fixed shape."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        super().__init__(f"Small{shape}")

    @property
    def layout(self) -> Any:
        """The entries, row after row."""
        return ir.ArrayType(DOUBLE, math.prod(self.shape))


class Rows(types.Type):
    """The type of an array that has one `Small` for each time. Its bounds are not checked."""

    layout = ir.LiteralStructType([DOUBLE.as_pointer(), STEP])  # the start, and the step in time

    def __init__(self, shape: Shape) -> None:
        self.row = Small(shape)
        super().__init__(f"Rows{shape}")


@register_model(Small)
@register_model(Rows)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Small | Rows) -> None:
        super().__init__(manager, kind, kind.layout)  # type: ignore[no-untyped-call]


def rows_of(*shape: int) -> Callable[[Any], Any]:
    """Make a function that lets compiled code see an array as rows of this shape.

    Each row must be contiguous, and the array must outlive its rows.

    Examples
    --------
    >>> from numba import njit
    >>> matrices = rows_of(2, 2)
    >>> @njit
    ... def outer_square(array):
    ...     rows = matrices(array)
    ...     rows[0] = rows[0] @ rows[0].T
    >>> array = np.array([[[1.0, 2.0], [0.0, 3.0]]])
    >>> outer_square(array)
    >>> array[0].tolist()
    [[5.0, 6.0], [6.0, 9.0]]
    """

    @intrinsic
    def rows(_: Any, array: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            parts = context.make_array(array)(context, builder, values[0])
            step = builder.sdiv(builder.extract_value(parts.strides, 0), STEP(8))
            return cgutils.pack_struct(builder, [parts.data, step])

        return Rows(shape)(array), code

    return rows


class Entry:
    """One number in the machine code that is being written. NumPy can do algebra on these."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def __add__(self, other: "Entry") -> "Entry":
        return Entry(self.builder, self.builder.fadd(self.value, other.value))

    def __sub__(self, other: "Entry") -> "Entry":
        return Entry(self.builder, self.builder.fsub(self.value, other.value))

    def __mul__(self, other: "Entry") -> "Entry":
        return Entry(self.builder, self.builder.fmul(self.value, other.value))


def _entries(builder: Any, value: Any, kind: Small) -> Any:
    entries = [Entry(builder, one) for one in cgutils.unpack_tuple(builder, value)]
    return np.array(entries, dtype=object).reshape(kind.shape)


def _packed(builder: Any, entries: Any) -> Any:
    return cgutils.pack_array(builder, [entry.value for entry in entries.ravel()])


def _teach(operation: Callable[[Any, Any], Any]) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = _entries(builder, values[0], left), _entries(builder, values[1], right)
            return _packed(builder, operation(*operands))

        shape = operation(np.zeros(left.shape), np.zeros(right.shape)).shape
        return Small(shape)(left, right), code

    @overload(operation, strict=False)
    def for_small(left: Any, right: Any) -> Any:
        if isinstance(left, Small) and isinstance(right, Small):
            return lambda left, right: apply(left, right)
        return None


for _operation in (operator.add, operator.sub, operator.matmul):
    _teach(_operation)


@intrinsic
def _transposed(_: Any, matrix: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _packed(builder, _entries(builder, values[0], matrix).T)

    return Small(matrix.shape[::-1])(matrix), code


overload_attribute(Small, "T")(lambda matrix: lambda matrix: _transposed(matrix))


@intrinsic
def only_entry(_: Any, small: Any) -> Any:
    """Give the number in a vector or a matrix of one entry."""
    return types.float64(small), lambda _, builder, __, values: builder.extract_value(values[0], 0)


@intrinsic
def filled_like(_: Any, small: Any, number: Any) -> Any:
    """Give a vector or a matrix of the same shape, with this number everywhere."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, [values[1]] * math.prod(small.shape))

    return small(small, types.float64), code


def _address(builder: Any, rows: Any, time: Any, kind: Rows) -> Any:
    start, step = cgutils.unpack_tuple(builder, rows)
    place = builder.gep(start, [builder.mul(step, time)])
    return builder.bitcast(place, kind.row.layout.as_pointer())


@intrinsic
def _load(_: Any, rows: Any, time: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(builder, values[0], values[1], rows))

    return rows.row(rows, types.int64), code


@intrinsic
def _store(_: Any, rows: Any, time: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(builder, values[0], values[1], rows))
        return context.get_dummy_value()

    return types.none(rows, types.int64, rows.row), code


@overload(operator.getitem, strict=False)
def _get_row(rows: Any, time: Any) -> Any:
    return (lambda rows, time: _load(rows, time)) if isinstance(rows, Rows) else None


@overload(operator.setitem, strict=False)
def _set_row(rows: Any, time: Any, row: Any) -> Any:
    return (lambda rows, time, row: _store(rows, time, row)) if isinstance(rows, Rows) else None
