"""Call a compiled function by its address, so that one compiled caller serves every model.

Handed the function itself, numba would compile the caller anew for each. An address is an integer,
and holds only in this process: never store one, nor send it to another.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lessons_lib.runtime.compiling import same_when_compiled

_FUNCTIONS: dict[int, Callable[..., float]] = {}
_ADDRESSES: dict[tuple[Any, Any], int] = {}


def address_of(function: Any, signature: tuple[Any, ...] | None = None) -> int:
    """Compile a function that returns a float, unless it is already, and give its address.

    A function that has only one signature needs none to be given.
    """
    if (address := _ADDRESSES.get((function, signature))) is None:
        result = function.get_compile_result(types.float64(*signature or function.signatures[0]))
        address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
        _FUNCTIONS[address], _ADDRESSES[function, signature] = function, address
    return address


@intrinsic
def _jump(typing: Any, address: Any, arguments: Any) -> Any:
    kinds = tuple(arguments)

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        calling = context.call_conv
        form = calling.get_function_type(types.float64, kinds)
        function = builder.inttoptr(args[0], form.as_pointer())
        given = cgutils.unpack_tuple(builder, args[1])
        status, result = calling.call_function(builder, function, types.float64, kinds, given)
        with cgutils.if_unlikely(builder, status.is_error):
            calling.return_status_propagate(builder, status)
        return result

    return types.float64(types.intp, arguments), lower


def _call(address: int, arguments: tuple[Any, ...]) -> float:
    return _jump(address, arguments)  # type: ignore[call-arg]


@same_when_compiled(_call)
def call(address: int, arguments: tuple[Any, ...]) -> float:
    """Call the function at an address. Only Python checks that the arguments have its types."""
    return _FUNCTIONS[address](*arguments)
