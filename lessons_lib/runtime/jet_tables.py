"""How a compiled loop makes its numbers and puts them away, be they jets or plain floats.

In a table, a number is one row: its value, then any gradient, then the lower triangle of any
Hessian. A width of zero stands for plain floats, so that the same loop compiles for both.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from lessons_lib.runtime.compiled_jets import JetType, vectors
from lessons_lib.runtime.elementary import DOUBLE
from lessons_lib.runtime.machine_code import INTEGER, Register

# `intrinsic`, but with the type that its result has for a caller, who passes no `typing`.
without_typing: Callable[..., Callable[..., Any]] = intrinsic


class Numbers(NamedTuple):
    """The operations that a loop has for numbers of one width. They exist only in compiled code.

    Attributes
    ----------
    variable
        ``variable(values, slots, i)`` is ``values[i]``, as the jet's variable number ``slots[i]``.
        A slot of -1 makes a constant.
    load, store
        ``load(table, row)`` and ``store(x, table, row)``.
    add_gradient
        ``add_gradient(x, table, row)`` adds the gradient alone to the start of a row.
    steepness
        ``steepness(x)`` is the squared length of the gradient, as a float.
    """

    variable: Callable[..., Any]
    load: Callable[..., Any]
    store: Callable[..., None]
    add_gradient: Callable[..., None]
    steepness: Callable[..., float]


@cache
def row_length(width: int) -> int:
    """Count the floats in a number of this width."""
    return 1 + math.prod(vectors(width)) if width else 1


@cache
def triangle(width: int) -> NDArray[np.intp]:
    """Give the place in a row of each entry of the Hessian."""
    places = np.zeros((width, width), dtype=np.intp)
    places[np.tril_indices(width)] = 1 + vectors(width)[0] + np.arange(width * (width + 1) // 2)
    return np.maximum(places, places.T)


def number_type(width: int) -> Any:
    """Give numba's type for numbers of this width."""
    return JetType(width) if width else types.float64


@cache
def numbers(width: int) -> Numbers:
    """Make the operations for one width."""
    kind = number_type(width)

    @intrinsic
    def variable(typing: Any, values: Any, slots: Any, i: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _variable(context, builder, width, signature.args, args)

        return kind(values, slots, types.intp), lower

    @intrinsic
    def load(typing: Any, table: Any, row: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _load(context, builder, width, signature.args, args)

        return kind(table, types.intp), lower

    @intrinsic
    def store(typing: Any, x: Any, table: Any, row: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            places = _places(context, builder, width, table, args[1], args[2])
            for i, place in enumerate(places):
                builder.store(builder.extract_value(args[0], i) if width else args[0], place, 8)
            return context.get_dummy_value()

        return types.none(kind, table, types.intp), lower

    @intrinsic
    def add_gradient(typing: Any, x: Any, table: Any, row: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            gradient = builder.extract_value(args[0], 1)
            start = _pointer(context, builder, table, args[1], args[2])
            place = builder.bitcast(start, gradient.type.as_pointer())
            builder.store(builder.fadd(builder.load(place, align=8), gradient), place, 8)
            return context.get_dummy_value()

        return types.none(kind, table, types.intp), lower

    @intrinsic
    def steepness(typing: Any, x: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            total = DOUBLE(0)
            for slot in range(width):
                slope = builder.extract_element(builder.extract_value(args[0], 1), INTEGER(slot))
                total = builder.fadd(total, builder.fmul(slope, slope))
            return total

        return types.float64(kind), lower

    return Numbers(variable, load, store, add_gradient, steepness)


@without_typing
def value(typing: Any, x: Any) -> Any:
    """Give the value of any jet or plain number, as a float."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_value(args[0], 0) if isinstance(x, JetType) else args[0]

    return types.float64(x if isinstance(x, JetType) else types.float64), lower


@without_typing
def change(typing: Any, x: Any) -> Any:
    """Give a jet less its value: the h - a of a Taylor series around a."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.insert_value(args[0], DOUBLE(0), 0)

    return x(x), lower


@cache
def variables(width: int, count: int) -> Callable[..., tuple[Any, ...]]:
    """Make ``variables(values, slots, first)``, which gives a tuple of `count` variables."""
    return _several(width, count, _variable)


@cache
def rows(width: int, count: int) -> Callable[..., tuple[Any, ...]]:
    """Make ``rows(table, first)``, which loads a tuple of `count` numbers."""
    return _several(width, count, _load)


@cache
def as_tuple(width: int, count: int, is_scalar: bool = False) -> Callable[..., tuple[Any, ...]]:
    """Make the function that turns an equation's result, be it one number or more, into a tuple."""
    wanted = types.UniTuple(JetType(width, True) if is_scalar else number_type(width), count)

    @intrinsic
    def convert(typing: Any, x: Any) -> Any:
        is_tuple = isinstance(x, types.BaseTuple)
        if (len(x) if is_tuple else 1) != count:
            return None

        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return args[0] if is_tuple else context.make_tuple(builder, wanted, args)

        return wanted(wanted if is_tuple else wanted.dtype), lower

    return convert


def _several(width: int, count: int, make: Callable[..., Any]) -> Callable[..., tuple[Any, ...]]:
    kind = types.UniTuple(number_type(width), count) if count else types.Tuple(())

    @intrinsic
    def several(typing: Any, *given: Any) -> Any:
        kinds = (*given[:-1], types.intp)

        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            *arrays, first = cgutils.unpack_tuple(builder, args[0])
            places = [builder.add(first, first.type(i)) for i in range(count)]
            items = [make(context, builder, width, kinds, (*arrays, at)) for at in places]
            return context.make_tuple(builder, kind, items)

        return kind(types.StarArgTuple.from_types(kinds)), lower

    return several


def _pointer(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    """Point to the start of a row, or to an entry of a vector."""
    place = [row, row.type(0)][: kind.ndim]
    opened = context.make_array(kind)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, kind, opened, place)


def _places(context: Any, builder: Any, width: int, kind: Any, table: Any, row: Any) -> list[Any]:
    """Point to each part of the number in a row."""
    start = _pointer(context, builder, kind, table, row)
    if not width:
        return [start]
    length, count = vectors(width)
    vector = ir.VectorType(DOUBLE, length).as_pointer()
    others = (builder.gep(start, [INTEGER(1 + i * length)]) for i in range(count))
    return [start, *(builder.bitcast(place, vector) for place in others)]


def _load(context: Any, builder: Any, width: int, kinds: Any, args: Any) -> Any:
    parts = [builder.load(at, align=8) for at in _places(context, builder, width, kinds[0], *args)]
    if not width:
        return parts[0]
    return cgutils.make_anonymous_struct(builder, parts)


def _variable(context: Any, builder: Any, width: int, kinds: Any, args: Any) -> Any:
    value = builder.load(_pointer(context, builder, kinds[0], args[0], args[2]))
    if not width:
        return value
    slot = builder.load(_pointer(context, builder, kinds[1], args[1], args[2]))
    size = vectors(width)[0]
    each = ir.VectorType(slot.type, size)(list(range(size)))
    is_own = builder.icmp_signed("==", Register(context, builder, slot).repeated(size).code, each)
    layout = JetType(width).layout
    with_value = builder.insert_value(layout(None), value, 0)
    return builder.insert_value(with_value, builder.uitofp(is_own, layout.elements[1]), 1)
