"""The tasks of the lessons, in which the learner writes their own library.

A lesson calls `load` for the functions of earlier lessons, and `check` after each task. Both return
the learner's function if it is right, and otherwise the course's, and print whose it is. A function
that passes is saved to ``my_volatility.py`` in the notebook's folder.
"""

import inspect
from functools import cache
from pathlib import Path
from typing import Any

from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.tasks.originals import all_tasks
from lessons_lib.teaching.tasks.session import Session

__all__ = ["check", "grade", "load"]


@cache
def _session() -> Session:
    return Session(Path.cwd())


def check(attempt: Function) -> Function:
    """Check the answer to a task, and save it if it is right. This never raises.

    Parameters
    ----------
    attempt : callable
        The learner's function.

    Returns
    -------
    callable
        The function with which the lesson goes on.

    Examples
    --------
    >>> def annualise(daily_volatility):
    ...     raise NotImplementedError
    >>> annualise = check(annualise)
    Not attempted yet.
    Until it passes, the lesson goes on with the course's annualise.
    >>> round(float(annualise(1.0)), 1)
    15.9
    """
    name = getattr(attempt, "__name__", None)
    if name not in all_tasks():  # a lambda, say, so find it under its name in the notebook
        names = inspect.stack(0)[1].frame.f_globals
        name = next((task for task in all_tasks() if names.get(task) is attempt), None)
    if name is None:
        raise ValueError("tasks.check takes the function of a task, under the task's own name.")
    function, message = _session().check(name, attempt)
    print(message)
    return function


def load(*names: str) -> Any:
    """Get functions of earlier lessons from ``my_volatility.py``, or else the course's versions.

    Parameters
    ----------
    *names : str

    Returns
    -------
    callable or tuple of callable
        One for each name.

    Examples
    --------
    >>> half_life = load("half_life")
    The course's code stands in for half_life (lesson 05).
    """
    functions, message = _session().load(names)
    print(message)
    return functions[0] if len(names) == 1 else tuple(functions)


def grade(name: str) -> None:
    """Raise AssertionError unless the answer that was last checked is right, as nbgrader needs.

    Parameters
    ----------
    name : str

    Examples
    --------
    >>> grade("kurtosis")
    Traceback (most recent call last):
    AssertionError: Not attempted yet.
    """
    if not (verdict := _session().grade(name)):
        raise AssertionError(verdict.message)
