"""The ways in which the library compiles a function. In all, a division by zero gives infinity."""

import sys
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit, types
from numba.core.registry import CPUDispatcher
from numba.extending import overload, register_jitable

from lessons_lib.runtime.caching import keep_on_disk

if config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise ImportError(
        "lessons_lib cannot run while NUMBA_DISABLE_JIT is set, because its exact derivatives "
        "exist only as compiled code. Remove that variable, and start Python again. To debug an "
        "equation of your own, call its function directly with plain numbers."
    )

Function = TypeVar("Function", bound=Callable[..., Any])
VECTOR, TABLE, INDICES = types.float64[::1], types.float64[:, ::1], types.intp[::1]
NUMBER, WHOLE, FLAG = types.float64, types.intp, types.boolean
INDEX = np.dtype(np.intp)

# The compiler may reorder sums and fuse a multiplication with an addition, which lets it use vector
# instructions. It may not assume that NaN and infinity never occur, as full "fastmath" would: an
# optimiser does try absurd parameters, and has to notice.
REORDERED: Any = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}
IN_ORDER: Any = {"error_model": "numpy", "fastmath": False}
NO_WRAPPER: Any = {"no_cfunc_wrapper": True}  # for callers in C, of which there are none


def compiled(function: Function) -> Function:
    """Compile a function with numba on its first call, and keep the result on disk."""
    return _kept(function, REORDERED | NO_WRAPPER)


def compiled_in_order(function: Function) -> Function:
    """Compile as `compiled` does, but keep every operation in its written order.

    A loop that stores into an array picks its vector or its plain version by where the arrays lie
    in memory. If the two rounded differently, a fit's last digits could differ from run to run.
    """
    return _kept(function, IN_ORDER | NO_WRAPPER)


def compiled_inside(function: Function) -> Function:
    """Compile as `compiled` does, but only as a part of its callers, which is quicker to do."""
    return register_jitable(**REORDERED)(function)


def helper(function: Function) -> Function:
    """Let compiled code call a plain function, in its written order. Python runs it as it is."""
    return register_jitable(**IN_ORDER)(function)


def same_when_compiled(plain: Callable[..., Any]) -> Callable[[Function], Function]:
    """Say that where compiled code calls the decorated function, it should compile `plain`."""

    def register(function: Function) -> Function:
        overload(function, jit_options=IN_ORDER, strict=False)(lambda *kinds: plain)
        return function

    return register


@cache
def compiled_equation(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a piece of a loop, to be written into the loop that calls it."""
    options = IN_ORDER | NO_WRAPPER | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Callable[..., Any], njit(**options)(getattr(function, "py_func", function)))


def compiled_variant(
    function: Function, variant: str, keep: bool, signature: tuple[Any, ...]
) -> Function:
    """Compile one of the many loops that a factory can make. `variant` must tell them apart.

    Only a loop made of the library's own equations may be kept on disk: the cache cannot see when
    a user changes theirs.
    """
    function.__qualname__ = f"{function.__name__}.{variant}"
    dispatcher = _interruptible(function, IN_ORDER | NO_WRAPPER)
    if keep:
        keep_on_disk(dispatcher)
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    dispatcher.index_arguments = tuple(i for i, kind in enumerate(signature) if kind == INDICES)
    return cast(Function, dispatcher)


def as_vector(values: Any) -> Any:
    """Give an array the type `VECTOR`. It is copied only if it is read-only or has gaps."""
    array = np.ascontiguousarray(values, dtype=np.float64)
    return array if array.flags.writeable else array.copy()


@lru_cache(maxsize=256)
def is_own(thing: Any) -> bool:
    """Tell whether a function or a class is the library's, and not a user's."""
    module = getattr(thing, "__module__", None) or ""
    # A class that is defined in a docstring's example names the docstring's module.
    return module.startswith("lessons_lib.") and hasattr(
        sys.modules[module], thing.__qualname__.partition(".")[0]
    )


class Interruptible(CPUDispatcher):
    """A compiled function that passes on Ctrl-C.

    Python notices the key while numba is wrapping the results, which numba reports as a
    SystemError. An ``except Exception`` would swallow that.

    Attributes
    ----------
    index_arguments : tuple of int
        The arguments that a fixed signature declares as `INDICES`. They are converted on the way
        in, because NumPy 1 on Windows makes arrays of 32-bit integers by default.
    """

    index_arguments: tuple[int, ...] = ()

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Call the machine code."""
        for i in self.index_arguments:
            if args[i].dtype != INDEX:
                args = (*args[:i], args[i].astype(INDEX, casting="safe"), *args[i + 1 :])
        try:
            return CPUDispatcher.__call__(self, *args, **kwargs)
        except SystemError as error:
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            raise cause from None


def _interruptible(function: Callable[..., Any], options: Any) -> Any:
    dispatcher = njit(nogil=True, **options)(function)
    dispatcher.__class__ = Interruptible
    return dispatcher


def _kept(function: Function, options: Any) -> Function:
    dispatcher = _interruptible(function, options)
    keep_on_disk(dispatcher)
    return cast(Function, dispatcher)
