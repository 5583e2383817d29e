"""Tell from a file's path who handed it in.

A platform puts the student's name or id before the name that the student chose, and an instructor
puts it on a folder. So the first student in the path is the author. The student for whom a notebook
was made is only a last resort, since a copy would then pass for its source.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from lessons_lib.course.classroom.platforms import Upload, read_upload
from lessons_lib.course.classroom.students import (
    Student,
    as_id,
    id_spellings,
    is_short_number,
    name_spellings,
    words,
)

# Numbers that are nobody's id: a date with its time, and a browser's "(1)".
NOISE = re.compile(r"\d{4}(-\d\d){2,5}|\(\d+\)|\.ipynb.*|\.zip$")
MOST_WORDS = 12  # in a name or an address
REMEDY = "Put it in a folder that has the student's id as its name."


class Evidence(IntEnum):
    """How surely a path shows its author. A surer file takes the place of a less sure one."""

    LABEL = 0  # only the notebook says for whom it was made
    HINT = 1  # the handout's own name, a part of a name, or a short word that is an id
    NAMED = 2


class Author(NamedTuple):
    """Who handed a file in, how sure that is, and what their platform says about it."""

    student: Student
    evidence: Evidence
    upload: Upload | None = None


class Authors:
    """The students of a class, by each spelling of their names and ids.

    Examples
    --------
    >>> authors = Authors([Student("al7", "Ann Lee"), Student("br2", "Bob Ray")])
    >>> authors.of("leeann_LATE_4471_90210_04_garch-1.ipynb").student.id
    'al7'
    >>> authors.of("Bob Ray_88_assignsubmission_file_/from Ann Lee.ipynb").student.id
    'br2'
    """

    def __init__(self, students: Sequence[Student]) -> None:
        self._students = {student.id: student for student in students}
        self._spelt: dict[str, set[Student]] = defaultdict(set)
        for student in students:
            for spelling in name_spellings(student.name) | id_spellings(student):
                self._spelt[spelling].add(student)

    def of(self, path: str, title: str = "", made_for: str = "") -> Author:
        """Find the author of a file.

        Parameters
        ----------
        path : str
        title : str
            The notebook's own name, whose words name nobody.
        made_for : str
            The id of the student for whom the notebook was made, if it is an assignment.

        Returns
        -------
        Author

        Raises
        ------
        ValueError
            If the path names nobody in the class, or fits two students equally well.
        """
        owner, parts = self._students.get(made_for), path.split("/")
        if not self._students:
            return _by_folder(parts)
        for depth, part in enumerate(parts):
            if upload := read_upload(part):
                return self._of_upload(upload, parts[:depth], owner)
        return self._of_plain_path(parts, title, owner)

    def _of_upload(self, upload: Upload, folders: list[str], owner: Student | None) -> Author:
        named = self._whole(upload.who)
        if upload.platform == "Blackboard":  # the title and the username may both contain "_"
            endings = (upload.who[at.end() :] for at in re.finditer("_", upload.who))
            named = next(filter(None, map(self._whole, endings)), set())
        numbered = self._whole(upload.number)
        named = named & numbered or named
        for folder in folders:  # this is how an instructor corrects a file
            inside = self._whole(folder)
            if len(inside) == 1 and (len(named) != 1 or not is_short_number(folder)):
                return Author(inside.pop(), Evidence.NAMED, upload)
        if not named and not is_short_number(upload.number):
            named = numbered
        if len(named) == 1:
            return Author(named.pop(), Evidence.NAMED, upload)
        if upload.platform != "Blackboard":
            named = named or numbered or self._first(upload.who)[0]
            if not named and owner and len(set(words(owner.name)) & set(words(upload.who))) > 1:
                named = {owner}  # one of the two has a middle name
        if not named:
            raise ValueError(
                f"{upload.platform} names its sender as {upload.who!r}, which fits nobody in the "
                f"class. Give the platform's own list with --class. Or: {REMEDY}"
            )
        return Author(_one(named, owner), Evidence.HINT, upload)

    def _of_plain_path(self, parts: list[str], title: str, owner: Student | None) -> Author:
        texts = [NOISE.sub(" ", part.lower()).strip() for part in parts]
        handout = f"{title}_{owner.id}" if owner else None
        hinted = {owner} if owner and texts[-1] == handout else set()
        for depth, text in enumerate(texts):
            if handout:
                text = re.sub(rf"{re.escape(handout)}(?![^\W_])", " / ", text)
            whole = self._whole(text.removeprefix(f"{title}_")) if "/" not in text else set()
            named, spelling = (whole, "") if whole else self._first(text.replace(title or "/", " "))
            if len(named) > 1:  # namesakes: an id further on may tell them apart
                later = map(
                    self._whole, words(" ".join(texts[depth:]).replace(handout or "/", " "))
                )
                named = named.intersection(set().union(*later)) or named
            # A short word, such as "may" or "li", may be in a file's name by chance.
            is_sure = whole or not spelling.isalpha() or len(spelling) > 5 or named == {owner}
            if len(named) == 1 and is_sure:
                return Author(named.pop(), Evidence.NAMED)
            hinted = named or hinted
            if len(named) > 1:
                break
        if hinted:
            return Author(_one(hinted, owner), Evidence.HINT)
        if owner:
            return Author(owner, Evidence.LABEL)
        raise ValueError(f"its path names nobody in the class. {REMEDY}")

    def _whole(self, text: str) -> set[Student]:
        """Find the students whom a whole text spells."""
        return set(self._spelt.get("".join(words(text)), ()))

    def _first(self, text: str) -> tuple[set[Student], str]:
        """Find the first and longest run of words that spells a student, and that spelling."""
        parts = words(text)
        for start in range(len(parts)):
            for stop in range(min(len(parts), start + MOST_WORDS), start, -1):
                run = "".join(parts[start:stop])
                is_noise = is_short_number(run) or (run.isdigit() and stop > start + 1)
                if run in self._spelt and not is_noise:
                    return set(self._spelt[run]), run
        return set(), ""


def _by_folder(parts: list[str]) -> Author:
    """Without a class list, take the top folder's name for the id. nbgrader may know it already."""
    top = parts[0]
    if len(parts) == 1 or not as_id(top):
        raise ValueError("it is in no student's folder. Give the class list with --class.")
    return Author(Student(top if re.fullmatch(r"\w[\w.-]*", top) else as_id(top)), Evidence.NAMED)


def _one(students: set[Student], owner: Student | None) -> Student:
    """Choose between namesakes by the student for whom the notebook was made."""
    if owner in students and owner:
        return owner
    if len(students) > 1:
        ids = " or ".join(sorted(student.id for student in students))
        raise ValueError(f"it could be from {ids}. {REMEDY}")
    return min(students)
