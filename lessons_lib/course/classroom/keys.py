"""Each student's right answers, in a file that the instructor keeps and may edit."""

import json
from pathlib import Path
from typing import NamedTuple

from lessons_lib.course.classroom.students import Student

FORMAT = 2  # format 1 had no `other_ids`


class Answer(NamedTuple):
    """What one question is marked against."""

    right: float
    tolerance: float
    points: float

    def fits(self, given: float) -> bool:
        """Tell whether a number earns the points."""
        return abs(given - self.right) <= self.tolerance


class Key(NamedTuple):
    """A student's answers, by assignment. `seal` tells one secret from another."""

    student: Student
    seal: str
    answers: dict[str, list[Answer]]


def key_file(folder: Path, student: Student) -> Path:
    """Say where a student's key is kept."""
    return folder / "keys" / f"{student.id}.json"


def key_text(key: Key) -> str:
    """Write a key as JSON."""
    answers = {name: [one._asdict() for one in them] for name, them in key.answers.items()}
    record = {"format": FORMAT, **key.student._asdict(), "seal": key.seal, "answers": answers}
    return json.dumps(record, indent=1, ensure_ascii=False) + "\n"


def read_keys(folder: Path) -> list[Key]:
    """Read the keys that `lessons assign` left in a folder, if any."""
    return [_read(path) for path in sorted((folder / "keys").glob("[!.]*.json"))]


def _read(path: Path) -> Key:
    try:
        record = json.loads(path.read_bytes())
        if record["format"] not in range(1, FORMAT + 1):
            raise ValueError(f"it has format {record['format']}, and the newest here is {FORMAT}")
        answers = {
            name: [Answer(*(float(one[field]) for field in Answer._fields)) for one in them]
            for name, them in record["answers"].items()
        }
        other_ids = tuple(map(str, record.get("other_ids", ())))
        student = Student(path.stem, str(record["name"]), str(record["email"]), other_ids)
        return Key(student, record["seal"], answers)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError(
            f"Cannot read the key {path} ({error}). Mend it, or delete it and assign again."
        ) from None
