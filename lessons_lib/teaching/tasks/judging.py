"""Decide whether a lesson can go on with a learner's function.

Right numbers are not enough for that. It must also take the same arguments as the course's, return
the same kind of thing, leave its arguments as they were, and be quick enough.
"""

import copy
import dis
import inspect
import time
from collections.abc import Iterator
from numbers import Integral
from types import CodeType
from typing import Any

import numpy as np

from lessons_lib.teaching.exercise import Check, Function, Verdict
from lessons_lib.teaching.tasks.originals import all_tasks, course_library, course_version, define
from lessons_lib.teaching.tasks.specs import SPECS
from lessons_lib.teaching.tasks.time_limit import OutOfTime, time_limit

LIMIT = 5.0  # seconds for one call, beyond a multiple of the course's own time
SLOWER = 10  # so many times the course's time is always allowed
WAIT = 20.0  # and beyond that, so many seconds over a whole lesson
WRONG_ORDER = "The results are right, but in the wrong order."


def judge(name: str, attempt: Function, for_marks: bool = False) -> Verdict:
    """Check a function. For marks, hidden cases are tried too, and speed does not count."""
    spec, solution = SPECS[name], course_version(name)
    check = Check(solution, spec.cases, {}, spec.hidden, tolerance=spec.tolerance)
    cases = (check.with_hidden_cases() if for_marks else check).cases
    wanted = list(inspect.signature(solution).parameters)
    if list(inspect.signature(attempt).parameters) != wanted:
        first_line = f"def {name}({', '.join(wanted)}):"
        return Verdict(False, f"Not yet. Keep the first line as it was: {first_line}")
    rights = [_timed(solution, case) for case in cases]
    limit = LIMIT + SLOWER * max(seconds for _, seconds, _ in rights)

    def limited(*arguments: Any) -> Any:
        with time_limit(limit):
            return attempt(*arguments)

    try:
        verdict = _by_the_numbers(name, limited, cases, rights[0][0])
        if not verdict:
            return verdict
        faults = [
            _unfit(limited, case, right[0]) for case, right in zip(cases, rights, strict=True)
        ]
        faults.append(_does_not_refuse(limited, spec.hopeless))
        if not for_marks and not any(faults):
            faults = [_noisy(attempt), _too_slow(attempt, cases[-1], rights[-1][1], spec.calls)]
    except OutOfTime:
        return Verdict(False, f"Not yet. It was stopped after {limit:.0f} s. Does each loop end?")
    except SystemExit:
        return Verdict(False, "Not yet. It tries to stop Python. Use `return`, and not `exit`.")
    fault = next(filter(None, faults), None)
    return Verdict(False, f"Nearly. The numbers are right, but {fault}") if fault else verdict


def mistakes_of(name: str) -> dict[str, Function]:
    """Make a wrong answer for each of a task's hints, mostly by an edit of the course's own."""
    source = all_tasks()[name].source
    mistakes = {}
    for hint, wrong in SPECS[name].mistakes.items():
        if callable(wrong):
            mistakes[hint] = wrong
        else:
            mistakes[hint] = define(name, source.replace(*wrong), "a wrong", course_library())
    return mistakes


def global_names(code: CodeType) -> Iterator[str]:
    """List the names that compiled code looks up outside itself."""
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield step.argval
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from global_names(inner)


def _by_the_numbers(name: str, attempt: Function, cases: Any, example: Any) -> Verdict:
    """Compare the results. Several that are returned together are compared one after the other."""
    count = len(example) if isinstance(example, tuple) else 0

    def part(function: Function, place: int) -> Function:
        def one(*arguments: Any) -> Any:
            result = function(*arguments)
            if result is None or not count:
                return result
            if not isinstance(result, tuple | list) or len(result) != count:
                raise TypeError(f"return {count} results, with a comma between each two.")
            return result[place]

        return one

    known = mistakes_of(name)
    if count:
        known[WRONG_ORDER] = lambda *arguments: course_version(name)(*arguments)[::-1]
        # Two mistakes may spoil one of the results alike, so prefer one that explains them all.
        for hint, wrong in known.items():
            if Check(_joined(wrong), cases, {})(_joined(attempt)):
                known = {hint: wrong}
                break

    for place in range(max(count, 1)):
        mistakes = {hint: part(wrong, place) for hint, wrong in known.items()}
        solution, tolerance = part(course_version(name), place), SPECS[name].tolerance
        verdict = Check(solution, cases, mistakes, tolerance=tolerance)(part(attempt, place))
        if not verdict and count and " where " in verdict.message:
            where = f"Not yet. Result {place + 1} of the {count} is wrong."
            return Verdict(False, verdict.message.replace("Not yet.", where, 1))
        if not verdict:
            break
    return verdict


def _joined(function: Function) -> Function:
    return lambda *arguments: np.concatenate([np.ravel(one) for one in function(*arguments)])


def _timed(function: Function, case: tuple[Any, ...]) -> tuple[Any, float, tuple[Any, ...]]:
    """Call a function on copies of its arguments. Give the result, the time and those copies."""
    arguments = copy.deepcopy(case)
    with np.errstate(all="ignore"):
        start = time.perf_counter()
        result = function(*arguments)
        return result, time.perf_counter() - start, arguments


def _unfit(attempt: Function, case: tuple[Any, ...], right: Any) -> str | None:
    try:
        got, _, arguments = _timed(attempt, case)
    except ZeroDivisionError:
        return f"at the very limit it divides by zero. It must return {right} there too."
    for before, after in zip(case, arguments, strict=True):
        if isinstance(before, np.ndarray | list) and not np.array_equal(before, after, True):
            return "it changes one of its arguments. Work on a copy, made with .copy()."
    for one, wanted in zip(got, right, strict=True) if isinstance(right, tuple) else [(got, right)]:
        if isinstance(wanted, np.ndarray) and not isinstance(one, np.ndarray):
            return f"it returns a {type(one).__name__}. Make an array of it, with np.array(...)."
        if _has_whole_numbers(wanted) and not _has_whole_numbers(one):
            return "bits must be whole numbers, and not 0.0 and 1.0. Convert with .astype(int)."
        if isinstance(wanted, Integral) and not isinstance(one, Integral):
            return "a position must be a whole number. Convert it with int(...)."
        is_infinite = np.isinf(wanted)
        if (np.asarray(one)[is_infinite] != np.asarray(wanted)[is_infinite]).any():
            return f"where there is no finite answer it must return {np.asarray(wanted).max()}."
    return None


def _has_whole_numbers(result: Any) -> bool:
    return isinstance(result, np.ndarray) and result.dtype.kind in "iu"


def _does_not_refuse(attempt: Function, case: tuple[Any, ...] | None) -> str | None:
    if case is None:
        return None
    try:
        _timed(attempt, case)
    except RuntimeError:
        return None
    except Exception as error:
        return f"if the search fails it must raise a RuntimeError. It raises {error!r}."
    return "if the search fails it must raise a RuntimeError, and not return a wrong answer."


def _noisy(attempt: Function) -> str | None:
    if "print" in global_names(getattr(attempt, "__code__", _noisy.__code__)):
        return "it prints, and the lesson calls it many times. Take the `print` out."
    return None


def _too_slow(attempt: Function, case: tuple[Any, ...], ours: float, calls: int) -> str | None:
    for _ in range(4):  # a busy computer can slow one call down, and hardly four in a row
        seconds = _timed(attempt, case)[1]
        if calls * (seconds - SLOWER * ours) < WAIT:
            return None
    return (
        f"it is too slow. The lessons call it about {calls:,} times, which would take "
        f"{calls * seconds:,.0f} s. Does a loop compute the same thing again and again? "
        "Or could NumPy do a loop's work on a whole array?"
    )
