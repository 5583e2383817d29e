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
def scalar_variables(width: int, count: int, stride: int = 1) -> Callable[..., tuple[Any, ...]]:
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
                jets.append(_variable(builder, kind, builder.load(place), 1 + i))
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


def _variable(builder: Any, kind: JetType, value: Any, slot: int) -> Any:
    jet = builder.insert_value(kind.layout(None), value, 0)
    return builder.insert_value(jet, DOUBLE(1), 1 + slot) if slot < kind.width else jet
