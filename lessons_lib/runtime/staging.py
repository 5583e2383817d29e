"""Functions that Python runs at first, and that are compiled once there is enough work.

Compiling the code that steers a search takes seconds, and running it for one fit takes Python
milliseconds. The results are the same to the last bit, since no operation is reordered.
"""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, cast

import numpy as np
from numba import typeof

from lessons_lib.runtime.caching import is_on_disk
from lessons_lib.runtime.compiling import Function, compiled_in_order


class Workload:
    """The work that Python has done so far, and whether that now pays for compiling."""

    def __init__(self, enough: float) -> None:
        self.left = enough

    def add(self, work: float) -> None:
        """Count some work."""
        self.left -= work

    @property
    def is_heavy(self) -> bool:
        """Whether there has been enough."""
        return self.left <= 0


WORK = Workload(enough=400)  # in Newton's steps with up to eight parameters
PASSES = Workload(enough=1000)  # in milliseconds that Python has spent on steering passes


def compile_from_now_on() -> None:
    """Stop waiting for enough work."""
    WORK.left = PASSES.left = 0


def is_worth_compiling(function: Any, workload: Workload) -> bool:
    """Tell whether to use a compiled function. Loading it from disk takes far less work to pay."""
    return workload.is_heavy or (WORK.is_heavy and _was_on_disk(function))


_was_on_disk = cache(is_on_disk)


def staged(workload: Workload, work: Callable[..., float]) -> Callable[[Function], Function]:
    """Stage a function. `work` takes the same arguments, and says what a call costs in Python.

    Compiled code can call the result too. Its attribute ``compiled`` is the compiled function.
    """

    def stage(function: Function) -> Function:
        compiled: Any = compiled_in_order(function)

        @wraps(function)
        def run(*arguments: Any) -> Any:
            if not workload.is_heavy:
                workload.add(work(*arguments))
            if is_worth_compiling(compiled, workload):
                return compiled(*arguments)
            with np.errstate(all="ignore"):
                return function(*arguments)

        vars(run).update(compiled=compiled, _numba_type_=typeof(compiled))
        return cast(Function, run)

    return stage
