"""Check a learner's function, and name the likely mistake if it is wrong."""

import copy
import dis
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import CodeType
from typing import Any

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.mistakes import (
    ROUNDING,
    agree,
    common_hint,
    describe_error,
    difference,
    size_of,
)

Function = Callable[..., Any]
SHRINK = 0.9871  # below 1, so that a probability or a persistence stays in its range


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. It is true only if the answer is right, so it can be asserted."""

    passed: bool
    message: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Check:
    """Call it on a learner's function to get a `Verdict`. It never raises, so Run All goes on.

    Attributes
    ----------
    solution : callable
        A right answer.
    cases : sequence of tuple
        The arguments on which the two must agree.
    mistakes : mapping
        For each hint, a wrong answer. An attempt that agrees with it gets that hint. Mistakes that
        any exercise invites, such as a wrong sign, need no entry.
    hidden : sequence of tuple, optional
        More arguments, which only `grade` tries. By default, the cases with smaller numbers.
    loop_free : bool
        Whether the exercise asks for an answer without a Python loop.
    tolerance : float
        How far a result may be off, where right answers differ, as those of a search do.

    Examples
    --------
    >>> square = Check(lambda x: x**2, [(2,), (3,)], {"That doubles it.": lambda x: 2 * x})
    >>> square(lambda x: x * x)
    Correct: it passes all 2 cases.
    >>> square(lambda x: x + x)
    Not yet. For the arguments (3) it gives 6, where 9 is right.
    Hint: That doubles it.
    """

    solution: Function
    cases: Sequence[tuple[Any, ...]]
    mistakes: Mapping[str, Function]
    hidden: Sequence[tuple[Any, ...]] | None = None
    loop_free: bool = False
    tolerance: float = ROUNDING

    def __call__(self, attempt: Function) -> Verdict:
        """Try the function on every case."""
        if not callable(attempt):
            return Verdict(False, "Pass the function itself, without brackets after its name.")
        results = []
        for case in self.cases:
            where = f"For the arguments ({', '.join(_brief(argument) for argument in case)})"
            try:
                result = _result(attempt, case)
            except NotImplementedError:
                return Verdict(False, "Not attempted yet.")
            except Exception as error:
                return Verdict(False, f"Not yet. {where} it raises {describe_error(error)}")
            if result is None:
                doubt = "Is `return` missing? Or is the variable that it returns still None?"
                return Verdict(False, f"Not yet. {where} it returns nothing. {doubt}")
            try:
                numbers = sorted(result) if isinstance(result, set) else result
                results.append((where, np.asarray(numbers, dtype=float)))
            except (TypeError, ValueError):
                kind = type(result).__name__
                return Verdict(False, f"Not yet. {where} it returns a {kind}, and not numbers.")
        for (where, got), right in zip(results, self._results(self.solution), strict=True):
            if not agree(got, right, self.tolerance):
                fault = difference(got, right, self.tolerance)
                hint = self._hint([got for _, got in results])
                return Verdict(False, f"Not yet. {where} {fault}.{hint}")
        if self.loop_free and _loops(getattr(attempt, "__code__", None)):
            return Verdict(False, "Not yet. The numbers are right: now get them without a loop.")
        return Verdict(True, f"Correct: it passes all {len(self.cases)} cases.")

    def grade(self, attempt: Function) -> None:
        """Raise AssertionError unless the function is right, which is how nbgrader gives marks.

        It also tries the hidden cases, since a verdict quotes the right results of the others.

        Examples
        --------
        >>> square = Check(lambda x: x**2, [(1.5,)], {})
        >>> square(lambda x: 2.25)
        Correct: it passes all 1 cases.
        >>> square.grade(lambda x: 2.25)
        Traceback (most recent call last):
        AssertionError: Not yet. For the arguments (1.48065) it gives 2.25, where 2.192324 is right.
        """
        if not (verdict := self.with_hidden_cases()(attempt)):
            raise AssertionError(verdict.message)

    def with_hidden_cases(self) -> "Check":
        """Make the stricter check that gives marks."""
        hidden = map(_shrunk, self.cases) if self.hidden is None else self.hidden
        return replace(self, cases=[*self.cases, *hidden])

    def _results(self, function: Function) -> list[Floats]:
        return [np.asarray(_result(function, case), dtype=float) for case in self.cases]

    def _hint(self, results: list[Floats]) -> str:
        for hint, mistake in self.mistakes.items():
            pairs = zip(results, self._results(mistake), strict=True)
            if all(agree(got, wrong, self.tolerance) for got, wrong in pairs):
                return f"\nHint: {hint}"
        hint = common_hint(results, self._results(self.solution))
        return f"\nHint: {hint}" if hint else ""


def show(label: str, attempt: Function, *arguments: Any, decimals: int = 2) -> None:
    """Print what a learner's function gives, for an open exercise with no single right answer.

    Parameters
    ----------
    label : str
        What to print before the result.
    attempt : callable
    *arguments
        What to call it with.
    decimals : int
        Numbers are rounded to this many places.

    Examples
    --------
    >>> show("Thirds:", lambda n: (1 / n, 2 / n), 3)
    Thirds: 0.33, 0.67
    """
    try:
        result = _run(attempt, arguments)
    except NotImplementedError:
        result = "not attempted yet."
    except Exception as error:
        result = f"it raises {type(error).__name__}: {error}"
    if isinstance(result, pd.Series | pd.DataFrame):
        print(label, result.to_string(float_format=f"{{:.{decimals}f}}".format), sep="\n")
        return
    parts = result.tolist() if isinstance(result, np.ndarray) else result
    parts = parts if isinstance(parts, tuple | list) else [parts]
    print(label, ", ".join(f"{x:.{decimals}f}" if isinstance(x, float) else str(x) for x in parts))


def _run(function: Function, case: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):
        return function(*copy.deepcopy(case))  # an attempt may change its arguments


def _result(function: Function, case: tuple[Any, ...]) -> Any:
    try:
        return _run(function, case)
    except ZeroDivisionError:
        return np.nan  # as NumPy's numbers would have given


def _loops(code: object) -> bool:
    """Tell whether compiled Python has a `for` in it, or in a comprehension or function inside."""
    if not isinstance(code, CodeType):
        return False
    here = any(step.opname == "FOR_ITER" for step in dis.get_instructions(code))
    return here or any(map(_loops, code.co_consts))


def _shrunk(case: tuple[Any, ...]) -> tuple[Any, ...]:
    """Shrink the arrays of a case, or its single numbers if it has no arrays to shrink."""
    # Beside an array a number is often a level, where right answers may round differently.
    for kinds in (np.ndarray | pd.Series | pd.DataFrame, float):
        free = [isinstance(x, kinds) and _is_free(np.asarray(x)) for x in case]
        if any(free):
            return tuple(x * SHRINK if move else x for x, move in zip(case, free, strict=True))
    return case


def _is_free(x: Floats) -> bool:
    """Tell measurements from counts, bits and probabilities that must add up to 1."""
    if x.dtype.kind != "f" or np.array_equal(x, x.round(), equal_nan=True):
        return False
    return not np.allclose(np.atleast_1d(x).sum(axis=-1), 1)


def _brief(argument: Any) -> str:
    if isinstance(argument, np.ndarray | list):
        values = np.asarray(argument)
        if values.ndim > 1 or len(values) > 6:
            return f"<{size_of(values)}>"
        return f"[{', '.join(f'{value:g}' for value in values)}]"
    if isinstance(argument, float):
        return str(float(f"{argument:.12g}"))
    if isinstance(argument, np.random.Generator):
        return "rng"
    return str(getattr(argument, "__name__", argument))
