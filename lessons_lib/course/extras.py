"""What the site, the slides and the book ask before they begin."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from lessons_lib.course import copying


def check_extra(what: str, extra: str, modules: Sequence[str]) -> None:
    """Name those modules of an extra that are missing."""
    if missing := [name for name in modules if not find_spec(name)]:
        raise ValueError(
            f"{what} {', '.join(missing)}. In the course's folder, run "
            f'`uv sync --extra {extra}` or `pip install ".[{extra}]"`.'
        )


def chosen_lessons(words: str, option: str) -> list[Path]:
    """Read the value of an option: "all", "none", or numbers such as "04,11"."""
    lessons = {path.name[:2]: path for path in copying.lesson_files()}
    if words in ("all", "none"):
        return list(lessons.values()) if words == "all" else []
    numbers = {number.strip().zfill(2) for number in words.split(",") if number.strip()}
    if not numbers or not numbers <= lessons.keys():
        raise ValueError(f"{option} takes all, none, or lessons such as 04,11, and not {words!r}.")
    return [lessons[number] for number in sorted(numbers)]
