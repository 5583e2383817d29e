"""The functions that one running notebook uses, and whose they are."""

import ast
import builtins
import inspect
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import FunctionType
from typing import Any

from lessons_lib.teaching.exercise import Function, Verdict
from lessons_lib.teaching.tasks.judging import LIMIT, global_names, judge
from lessons_lib.teaching.tasks.module_file import FILE, holds_originals, read_module, save_function
from lessons_lib.teaching.tasks.originals import (
    IMPORTS,
    all_tasks,
    course_library,
    define,
    run_source,
    without_markers,
)
from lessons_lib.teaching.tasks.time_limit import OutOfTime, time_limit

PACKAGES = {"numpy", "scipy", *sys.stdlib_module_names}
NOT_ATTEMPTED = Verdict(False, "Not attempted yet.")


class Session:
    """The learner's module as it runs in a notebook, with the course's code in its gaps.

    Every function looks up the others in `names`, and never in the notebook. So it behaves as it
    will in the saved module, and no variable of a lesson can get in its way.

    Attributes
    ----------
    is_own : dict
        For each function in use, whether it is the learner's.
    faults : dict
        For a function in the module that cannot be used, the reason.
    trouble : str
        Why the module as a whole cannot be used, if so.
    """

    def __init__(self, folder: Path) -> None:
        self.path = None if holds_originals(folder) else folder / FILE
        self._attempts: dict[str, Function] = {}
        self._returned: dict[str, Function] = {}
        self._open_module()

    def load(self, wanted: Sequence[str]) -> tuple[list[Function], str]:
        """Read the module afresh. Give some of its functions, and say whose they are."""
        if unknown := [name for name in wanted if name not in all_tasks()]:
            raise ValueError(f"No task is called {unknown[0]!r}.")
        self._open_module()
        functions = [self.settle(name) for name in wanted]
        used = [task for name, task in all_tasks().items() if name in self.is_own]
        own = ", ".join(task.name for task in used if self.is_own[task.name])
        others = [f"{t.name} (lesson {t.lesson[:2]})" for t in used if not self.is_own[t.name]]
        lines = [self.trouble, *(f"Your {name}: {why}" for name, why in self.faults.items())]
        lines.append(f"Your own code, from {FILE}: {own}." if own else "")
        lines.append(f"The course's code stands in for {', '.join(others)}." if others else "")
        return functions, "\n".join(textwrap.fill(line, 96) for line in lines if line)

    def check(self, name: str, attempt: Function) -> tuple[Function, str]:
        """Judge an answer, and save it if it is right. Give the function to go on with."""
        if attempt is self._returned.get(name):  # only the check's cell was run again
            attempt = self._attempts[name]
        self._attempts[name] = attempt
        try:
            source = _source_of(name, attempt)
            function = self._defined(name, source, self.names)
            self._settle_those_used_by(function, name)
            verdict = judge(name, function)
        except ValueError as error:
            verdict = Verdict(False, f"Not yet. {error}")
        if verdict:
            self.names[name], self.is_own[name] = function, True
            saved = f" {save_function(self.path, all_tasks()[name], source)}" if self.path else ""
            outcome = f"The lesson goes on with your {name}.{saved}"
            if self.path and (gaps := self.gaps_in(name)):
                outcome += f"\nTo run outside the lessons, it also needs your {', '.join(gaps)}."
        else:
            function = self.settle(name)
            whose = "your earlier" if self.is_own[name] else "the course's"
            outcome = f"Until it passes, the lesson goes on with {whose} {name}."
        self._returned[name] = function
        return function, f"{verdict.message}\n{outcome}"

    def grade(self, name: str) -> Verdict:
        """Judge the last answer on top of the course's code, so that one mistake costs once."""
        if name not in self._attempts:
            return NOT_ATTEMPTED
        try:
            function = self._defined(name, _source_of(name, self._attempts[name]), course_library())
        except ValueError as error:
            return Verdict(False, f"Not yet. {error}")
        return judge(name, function, for_marks=True)

    def settle(self, name: str) -> Function:
        """Use the module's function if it has a right one, and otherwise the course's."""
        if name not in self.is_own:
            self.is_own[name], theirs = False, self.names.get(name)
            self.names[name] = define(name, all_tasks()[name].source, "the course's", self.names)
            if callable(theirs):
                self._settle_those_used_by(theirs, name)
                if verdict := judge(name, theirs):
                    self.names[name], self.is_own[name] = theirs, True
                else:
                    self.faults[name] = verdict.message
            self._settle_those_used_by(self.names[name], name)
        function: Function = self.names[name]
        return function

    def gaps_in(self, name: str) -> list[str]:
        """List the earlier tasks that a function calls, and that the learner's module lacks."""
        used = tasks_used_by(self.names[name], self.names)
        tasks = [all_tasks()[other] for other in used if not self.is_own.get(other)]
        return [f"{task.name} (lesson {task.lesson[:2]})" for task in tasks]

    def _open_module(self) -> None:
        self.names: dict[str, Any] = {"__name__": FILE.removesuffix(".py")}
        self.is_own: dict[str, bool] = {}
        self.faults: dict[str, str] = {}
        self.trouble = ""
        try:
            text = read_module(self.path) if self.path else ""
        except ValueError as error:
            text, self.trouble = "", str(error)
        run_source(IMPORTS, "imports", self.names)
        try:
            with time_limit(6 * LIMIT):
                run_source(text, FILE, self.names)
        except (Exception, OutOfTime, SystemExit) as error:
            self.trouble = f"{FILE} stopped with {error!r}, so only its first part is used."

    def _settle_those_used_by(self, function: Function, name: str) -> None:
        for other in tasks_used_by(function, self.names):
            if other != name:
                self.settle(other)

    def _defined(self, name: str, source: str, names: dict[str, Any]) -> Function:
        """Define a function away from its notebook, if it needs nothing from there."""
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or node.names[0].name
                if module.partition(".")[0] not in PACKAGES:
                    raise ValueError(f"It imports {module}. Your library has only NumPy and SciPy.")
        try:
            function = define(name, source, "your", names)
        except Exception as error:
            raise ValueError(f"Its first line needs something from the notebook: {error}") from None
        order = list(all_tasks())
        later = order[order.index(name) + 1 :]
        for used in global_names(function.__code__):
            if used in later:
                raise ValueError(f"It uses {used}, which comes later in the course.")
            if not (used in names or used in order or hasattr(builtins, used)):
                raise ValueError(
                    f"It uses `{used}`, which your library will not have. It may use its "
                    "arguments, np, math, optimize, special and the functions of earlier tasks. "
                    "Check the spelling, or define it inside the function."
                )
        return function


def tasks_used_by(function: Function, names: dict[str, Any]) -> Iterable[str]:
    """List the tasks that a function calls, directly or through the learner's own helpers."""
    seen: dict[str, None] = {}
    waiting = [function]
    while waiting:
        if isinstance(one := waiting.pop(), FunctionType) and one.__globals__ is names:
            new = [name for name in global_names(one.__code__) if name not in seen]
            seen |= dict.fromkeys(new)
            waiting += [names[name] for name in new if name in names and name not in all_tasks()]
    return [name for name in seen if name in all_tasks()]


def _source_of(name: str, attempt: Function) -> str:
    try:
        source = without_markers(textwrap.dedent(inspect.getsource(attempt)))
        (node,) = ast.parse(source).body
    except (OSError, TypeError, SyntaxError, ValueError):
        node = None
    if not isinstance(node, ast.FunctionDef) or node.name != name or node.decorator_list:
        raise ValueError(f"Write it as a plain function that begins with `def {name}(`.")
    return source
