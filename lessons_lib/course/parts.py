"""The parts into which the lessons fall."""

from collections.abc import Iterable
from pathlib import Path

# Each part by its first lesson.
PARTS = {
    "00": "The core: returns and ARCH",
    "04": "The core: GARCH",
    "11": "The core: genetic algorithms",
    "13": "The core: filters and your library",
    "17": "Optional: the sources' studies",
    "23": "Optional: using a model",
    "26": "Optional: further models and theory",
    "36": "Optional: a risk desk",
    "37": "More lessons",
}


def in_parts(lessons: Iterable[Path]) -> dict[str, list[Path]]:
    """Group lessons under the titles of their parts."""
    parts: dict[str, list[Path]] = {}
    for path in lessons:
        parts.setdefault(_part_of(path.name), []).append(path)
    return parts


def is_core(lesson: str) -> bool:
    """Tell whether a lesson, named as in "04_garch", belongs to the core."""
    return _part_of(lesson).startswith("The core")


def _part_of(lesson: str) -> str:
    return PARTS[max(number for number in PARTS if number <= lesson[:2])]
