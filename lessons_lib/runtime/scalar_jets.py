"""How a compiled loop makes scalar jets, which `compiled_jets` explains, and takes them apart.

Each derivative's slot is known when the loop is compiled, so those that are always zero cost
nothing. A width of zero gives a plain number whose ``log``, ``exp`` and powers need no call.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lessons_lib.runtime.compiled_jets import JetType
from lessons_lib.runtime.elementary import DOUBLE
from lessons_lib.runtime.jet_tables import without_typing


@cache
def scalar_variable(width: int) -> Callable[..., Any]:
    """Make the function that turns a float into the first variable."""
    kind = JetType(width, is_scalar=True)

    @intrinsic
    def variable(typing: Any, x: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _variable(builder, kind, args[0], 0)

        return kind(types.float64), lower

    return variable


@cache
def scalar_variables(
    width: int, count: int, stride: int = 1, first_slot: int = 1
) -> Callable[..., tuple[Any, ...]]:
    """Make ``variables(values, first)``, which gives a tuple of the next `count` variables.

    Their values lie `stride` apart in a vector.
    """
    kind = JetType(width, is_scalar=True)
    several = types.UniTuple(kind, count) if count else types.Tuple(())

    @intrinsic
    def variables(typing: Any, values: Any, first: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            start, jets = context.make_array(values)(context, builder, args[0]).data, []
            for i in range(count):
                place = builder.gep(start, [builder.add(args[1], args[1].type(i * stride))], True)
                jets.append(_variable(builder, kind, builder.load(place), first_slot + i))
            return context.make_tuple(builder, several, jets)

        return several(values, types.intp), lower

    return variables


@cache
def entries(width: int) -> Callable[..., tuple[float, ...]]:
    """Make the function that lists a jet's value, its gradient, and its Hessian's triangle."""
    kind = JetType(width, is_scalar=True)
    listed = types.UniTuple(types.float64, len(kind.layout.elements))

    @intrinsic
    def as_floats(typing: Any, x: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return context.make_tuple(builder, listed, cgutils.unpack_tuple(builder, args[0]))

        return listed(kind), lower

    return as_floats


@cache
def jet_of(width: int) -> Callable[..., Any]:
    """Make the inverse of `entries`. The entries that its tuple leaves out are zero."""
    kind = JetType(width, is_scalar=True)

    @intrinsic
    def jet(typing: Any, numbers: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _packed(builder, kind, cgutils.unpack_tuple(builder, args[0]))

        return kind(numbers), lower

    return jet


@cache
def columns(width: int, count: int, with_hessian: bool = False) -> tuple[Any, Any]:
    """Make ``load(table, column)`` and ``store(jets, table, column)``, for tuples of `count` jets.

    In a column, the entries of one jet stand below those of the one before.
    """
    kind = JetType(width, is_scalar=True)
    several = types.UniTuple(kind, count)
    length = len(kind.layout.elements) if with_hessian else 1 + width

    def places(context: Any, builder: Any, of_table: Any, table: Any, column: Any) -> list[Any]:
        opened = context.make_array(of_table)(context, builder, table)
        pointers = [
            cgutils.get_item_pointer(context, builder, of_table, opened, [column.type(row), column])
            for row in range(count * length)
        ]
        return [pointers[i * length : (i + 1) * length] for i in range(count)]

    @intrinsic
    def load(typing: Any, table: Any, column: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            each = places(context, builder, table, *args)
            jets = [_packed(builder, kind, [builder.load(at) for at in own]) for own in each]
            return context.make_tuple(builder, several, jets)

        return several(table, types.intp), lower

    @intrinsic
    def store(typing: Any, jets: Any, table: Any, column: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            for i, own in enumerate(places(context, builder, table, *args[1:])):
                for entry, at in enumerate(own):
                    builder.store(builder.extract_value(args[0], [i, entry]), at)
            return context.get_dummy_value()

        return types.none(several, table, types.intp), lower

    return load, store


@cache
def restarter(count: int, own_slope: float) -> Callable[..., tuple[Any, ...]]:
    """Make the function that lets `count` jets stand for the first `count` variables.

    Each keeps its value and its slopes by the other variables, and loses its Hessian. Its slope by
    itself becomes `own_slope`: 1 to differentiate by it, or 0 not to.
    """

    @intrinsic
    def restart(typing: Any, several: Any) -> Any:
        kind = several.dtype

        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            jets = []
            for i in range(count):
                kept = [builder.extract_value(args[0], [i, k]) for k in range(1 + kind.width)]
                kept[1 : 1 + count] = [DOUBLE(own_slope * (k == i)) for k in range(count)]
                jets.append(_packed(builder, kind, kept))
            return context.make_tuple(builder, several, jets)

        return several(several), lower

    return restart


@without_typing
def curvature(typing: Any, x: Any) -> Any:
    """Give a jet without its value and its gradient."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        hessian = cgutils.unpack_tuple(builder, args[0])[1 + x.width :]
        return _packed(builder, x, [DOUBLE(0)] * (1 + x.width) + hessian)

    return x(x), lower


@without_typing
def added(typing: Any, total: Any, term: Any) -> Any:
    """Add a term to a sum of jets, whose order the compiler may change to use vectors."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(*(cgutils.unpack_tuple(builder, jet) for jet in args), strict=True)
        return _packed(builder, total, [builder.fadd(*p, flags=("reassoc", "nsz")) for p in pairs])

    return total(total, total), lower


def _packed(builder: Any, kind: JetType, numbers: list[Any]) -> Any:
    jet = kind.layout(None)
    for i, number in enumerate(numbers):
        jet = builder.insert_value(jet, number, i)
    return jet


def _variable(builder: Any, kind: JetType, value: Any, slot: int) -> Any:
    jet = builder.insert_value(kind.layout(None), value, 0)
    return builder.insert_value(jet, DOUBLE(1), 1 + slot) if slot < kind.width else jet
