"""The course's own answer to each task. It is read from the lessons, which are its only source."""

import json
import linecache
import re
from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple

from lessons_lib.data.bundled import bundled_folder
from lessons_lib.teaching.exercise import Function

TAG = "task"
# All that a task's function may use from outside, apart from the tasks before it.
IMPORTS = "import math\n\nimport numpy as np\nfrom scipy import optimize, special\n"
MARKER = re.compile(r"^[ \t]*### (BEGIN|END) SOLUTION[ \t]*$\n?", re.M)


class Task(NamedTuple):
    """A function that the learner writes. `lesson` is a notebook's name, such as "04_garch"."""

    name: str
    lesson: str
    source: str


@cache
def all_tasks() -> dict[str, Task]:
    """Give every task by its name, in the order of the course."""
    tasks = {}
    for path in sorted(bundled_folder("notebooks").glob("[0-9][0-9]_*.ipynb")):
        for cell in json.loads(path.read_bytes())["cells"]:
            if TAG in cell["metadata"].get("tags", []):
                name = cell["metadata"]["nbgrader"]["grade_id"]
                tasks[name] = Task(name, path.stem, without_markers("".join(cell["source"])))
    return tasks


def without_markers(source: str) -> str:
    """Take out the two lines between which a solution stands."""
    return MARKER.sub("", source).rstrip() + "\n"


def run_source(source: str, whose: str, names: dict[str, Any]) -> None:
    """Run code among `names`, so that a traceback and ``??`` can still show its lines."""
    file = f"<{whose} {sha256(source.encode()).hexdigest()[:6]}>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    exec(compile(source, file, "exec"), names)


def define(name: str, source: str, whose: str, names: dict[str, Any]) -> Function:
    """Make a function that sees `names`, and leave whatever has its name there in place."""
    before = names.get(name)
    run_source(source, f"{whose} {name}", names)
    function: Function = names[name]
    names[name] = before
    return function


@cache
def course_library() -> dict[str, Any]:
    """Give the module that a learner would have if they wrote just what the solutions do."""
    names: dict[str, Any] = {}
    run_source(IMPORTS, "imports", names)
    for task in all_tasks().values():
        run_source(task.source, f"the course's {task.name}", names)
    return names


def course_version(name: str) -> Function:
    """Give the course's answer to one task."""
    function: Function = course_library()[name]
    return function
