"""The learner's own module, ``my_volatility.py``: a plain file that they may also edit by hand.

Each function is saved under a comment with a digest of its text. While the text has that digest, a
newer answer may replace it. Once it differs, the learner has edited it, and it is left alone.
"""

import ast
import re
import tokenize
from hashlib import sha256
from pathlib import Path

from lessons_lib.data.bundled import bundled_folder
from lessons_lib.teaching.tasks.originals import IMPORTS, Task

FILE, FORMAT = "my_volatility.py", 1
OPENING = f'''"""My own library of volatility models. It needs only NumPy and SciPy.

A lesson saves each function here when it passes its check. You may edit this file and add to it:
a function that you have changed is never overwritten.
"""

# Format {FORMAT}

{IMPORTS}'''
LABEL = re.compile(r"# Lesson \d+, saved as (\w+)")


def holds_originals(folder: Path) -> bool:
    """Tell whether a folder has the course's own notebooks, beside which nothing is saved."""
    folder = folder.resolve()
    is_in_clone = folder.name == "notebooks" and (folder.parent / "lessons_lib").is_dir()
    return is_in_clone or folder == bundled_folder("notebooks").resolve()


def read_module(path: Path) -> str:
    """Give the module's text, which is empty before the first task. Refuse one that is faulty."""
    if not path.exists():
        return ""
    try:
        with tokenize.open(path) as file:
            text = file.read()
        ast.parse(text)
    except SyntaxError as error:
        place = f" in line {error.lineno}" if error.lineno else ""
        raise ValueError(f"{FILE} has a syntax error{place} ({error.msg}). Mend it.") from None
    except UnicodeDecodeError:
        raise ValueError(f"{FILE} is not in UTF-8. Save it again in that encoding.") from None
    except (OSError, ValueError) as error:
        raise ValueError(f"{FILE} cannot be read ({error}).") from None
    if (found := re.search(r"(?m)^# Format (\d+)$", text)) and int(found[1]) > FORMAT:
        raise ValueError(f"{FILE} was saved by a newer version of the course. Update this one.")
    return text


def save_function(path: Path, task: Task, source: str) -> str:
    """Put a function into the module, unless that would lose something. Say what was done."""
    try:
        text = read_module(path).rstrip() or OPENING.rstrip()
    except ValueError as error:
        return f"It is not saved: {error} Then run this cell again."
    lines, entry = text.split("\n"), f"# Lesson {task.lesson[:2]}, saved as {_digest(source)}"
    new = [entry, *source.rstrip().split("\n")]
    if (old := _definition(text, task.name)) is None:
        lines += ["", "", *new]
    else:
        first, last = old.lineno - 1, old.end_lineno
        there, label = "\n".join(lines[first:last]), LABEL.fullmatch(lines[first - 1])
        if there.rstrip() == source.rstrip():
            return f"It is in {FILE}."
        if not label or label[1] != _digest(there):
            return (
                f"{FILE} keeps the {task.name} that you have edited there, and later lessons use "
                "that one. To save this one, delete the other first."
            )
        lines[first - 1 : last] = new
    try:
        _replace(path.resolve(), "\n".join(lines) + "\n")
    except (OSError, UnicodeEncodeError) as error:
        return f"It is not saved, as {FILE} cannot be written ({error})."
    return f"It is saved in {FILE}."


def _definition(text: str, name: str) -> ast.stmt | None:
    """Find the last statement that gives the module this name, be it a def or something else."""
    found: ast.stmt | None = None
    for node in ast.parse(text).body:
        match node:
            case ast.FunctionDef(name=defined) | ast.Assign(targets=[ast.Name(id=defined)]):
                found = node if defined == name else found
            case ast.ImportFrom(names=aliases) if name in [a.asname or a.name for a in aliases]:
                found = node
    return found


def _digest(source: str) -> str:
    return sha256(source.rstrip().encode()).hexdigest()[:8]


def _replace(path: Path, text: str) -> None:
    encoding = "utf-8"
    if path.exists():
        with tokenize.open(path) as file:
            encoding = file.encoding
    draft = path.with_name(f".{path.name}.tmp")
    try:
        draft.write_text(text, encoding=encoding)
        draft.replace(path)  # in one move, so that an interruption cannot leave half a file
    finally:
        draft.unlink(missing_ok=True)
