"""The students in a class list or a gradebook, as spreadsheets and learning platforms save them."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from lessons_lib.course.classroom.spreadsheets import Rows, Spreadsheet, read_spreadsheet
from lessons_lib.course.classroom.students import Student, as_id, words

MAX_STUDENTS = 2000
TOP = 30  # the headings are within so many rows of the top
# Headings, in small letters without spaces. Where a list has two of a kind, the earlier one comes
# first. A student's data depend on their first id, so new headings belong under "other id".
HEADINGS = {
    "id": ("id", "studentid", "username", "login", "userid", "studentnumber", "idnumber"),
    "other id": ("orgdefinedid", "sisuserid", "sisloginid"),
    "name": ("name", "fullname", "studentname", "student"),
    "first": ("firstname", "givenname", "forename"),
    "last": ("lastname", "surname", "familyname"),
    "email": ("email", "emailaddress"),
}
KNOWN = {heading for headings in HEADINGS.values() for heading in headings}
# Under any other heading, a column is known by its values. A mark or a date fits none of these.
ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.[^@\s]+")
ID = re.compile(
    r"#?(\d{4,}([A-Za-z]|\.0)?|(?=.{6})\d{1,3}([,. ]\d{3})+"  # a number, as a spreadsheet shows it
    r"|[A-Za-z]+[._-]?\d\d+\w*|[a-z][a-z._-]+\d*)"  # a code, or a username
)
ROUNDED = re.compile(r"\d[.,]\d+[Ee]\+\d+")  # what a spreadsheet makes of a long number
NAME = re.compile(r"(?=.*\w)[^\d@_#]+")


class Roster(NamedTuple):
    """A file, the number of its row of headings, and its students by row. Rows count from 0."""

    sheet: Spreadsheet
    header: int
    students: dict[int, Student]


class Columns(NamedTuple):
    """Where a list has what. `other_ids` name a student's files only if they have no address."""

    ids: list[int]
    other_ids: list[int]
    emails: list[int]
    name: list[int]


def read_class(path: Path) -> list[Student]:
    """Read a CSV file or a workbook with a column of ids, of names or of email addresses.

    Parameters
    ----------
    path : Path
        It has a row of headings, perhaps under a title. Other columns are ignored.

    Returns
    -------
    list of Student

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = (path := Path(folder, "class.csv")).write_text("ID;Name" + chr(10) + "007;Ann Lee")
    ...     read_class(path)
    [Student(id='007', name='Ann Lee', email='', other_ids=())]
    """
    return list(read_roster(path).students.values())


def read_roster(path: Path) -> Roster:
    """Read a class list, and keep the place of each student in it."""
    try:
        sheet = read_spreadsheet(path, _clarity)
        header = _header(sheet.rows)
        if header is None:
            raise _no_headings(sheet.rows)
        return Roster(sheet, header, _students(sheet.rows, header))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path.name}: {error}") from None


def _plain(row: Sequence[str]) -> list[str]:
    return ["".join(words(cell)) for cell in row]


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _clarity(rows: Rows) -> tuple[int, int]:
    """Score a way to split a file: by the headings that it finds, and then by its columns."""
    header = _header(rows)
    if header is None:
        return 0, 0
    return len(KNOWN.intersection(_plain(rows[header]))), _filled(rows[header])


def _header(rows: Rows) -> int | None:
    """Find the row with the most known headings, or else the first that is as full as the rest."""
    top = [number for number, row in enumerate(rows[:TOP]) if any(row)]
    if not top:
        return None
    wordy = [n for n in top if not any(map(_is_a_value, rows[n]))]
    known = {n: len(KNOWN.intersection(_plain(rows[n]))) for n in wordy}
    if any(known.values()):
        return max(known, key=lambda n: (known[n], _filled(rows[n])))
    usual = median_low(_filled(rows[n]) for n in top[len(top) // 2 :])
    first = next(n for n in top if _filled(rows[n]) >= usual)
    return first if first in wordy else None


def _is_a_value(cell: str) -> bool:
    return bool(ADDRESS.fullmatch(cell) or re.fullmatch(r"#?[A-Za-z]*\d{5,}", cell))


def _no_headings(rows: Rows) -> ValueError:
    start = ", ".join(next(filter(any, rows), []))[:100]
    return ValueError(
        f"it begins with {start!r}, but a row above the students must name the columns. Call one "
        "of them id, name or email."
    )


def _students(rows: Rows, header: int) -> dict[int, Student]:
    headings, body = _plain(rows[header]), {}
    for number, row in enumerate(rows[header + 1 :], start=header + 1):
        if any(row[len(headings) :]):
            raise ValueError(
                f"row {number + 1} has more cells than the headings. Put a name with a comma in "
                "quotes."
            )
        row = row + [""] * (len(headings) - len(row))
        if any(row) and row != rows[header] and not _is_no_student(headings, row):
            body[number] = row
    if not 1 <= len(body) <= MAX_STUDENTS:
        raise ValueError(f"it lists {len(body):,} students. Give from 1 to {MAX_STUDENTS:,}.")
    columns = _columns(headings, list(zip(*body.values(), strict=False)))
    if not (columns.ids or columns.other_ids or columns.emails or columns.name):
        raise _no_headings(rows)
    id_columns = columns.ids + columns.other_ids
    students, places = {}, dict[str, int]()
    for number, row in body.items():
        if rounded := [row[at] for at in id_columns if ROUNDED.fullmatch(row[at])]:
            raise ValueError(
                f"row {number + 1} has the id {rounded[0]}, which a spreadsheet has rounded. "
                "Export the list again, and do not save it from the spreadsheet."
            )
        student = students[number] = _student(row, columns)
        if not student.id:
            raise ValueError(f"row {number + 1} has no id. Give it one, or delete the row.")
        if (first := places.setdefault(student.id, number)) != number:
            raise ValueError(
                f"rows {first + 1} and {number + 1} would both be {student.id!r}. Give each "
                "student an id of their own, in a column called id."
            )
    return students


def _is_no_student(headings: Sequence[str], row: Sequence[str]) -> bool:
    """Tell a row of totals, Canvas's rows about the assignments, and a platform's test student."""
    if row[0].casefold().rstrip(":") in ("total", "average"):
        return True
    cells = dict(zip(headings, row, strict=False))
    if "sisloginid" in cells and "id" in cells:
        name = words(cells.get("student") or " ".join(row[:2]))
        # The test student's name is translated, but its login is always a long random word.
        is_test = sorted(name) == ["student", "test"] or re.fullmatch(
            r"[0-9a-f]{32,}", cells["sisloginid"]
        )
        return not cells["id"] or bool(is_test and not cells.get("sisuserid"))
    return cells.get("username", "").endswith("_previewuser")  # Blackboard's


def _columns(headings: Sequence[str], values: Sequence[Sequence[str]]) -> Columns:
    used = [at for at, column in enumerate(values) if any(column)]
    named = {
        kind: [at for heading in known for at in used if headings[at] == heading]
        for kind, known in HEADINGS.items()
    }
    unknown = [at for at in used if headings[at] not in KNOWN]

    def holding(pattern: re.Pattern[str], may_repeat: bool = False) -> list[int]:
        """Find the columns that are mostly filled, and whose values all fit."""
        filled = {at: [cell for cell in values[at] if cell] for at in unknown}
        return [
            at for at, cells in filled.items()
            if 2 * len(cells) > len(values[at])
            and (may_repeat or len(set(cells)) == len(cells))
            and all(map(pattern.fullmatch, cells))
        ]  # fmt: skip

    emails, other_ids = named["email"] + holding(ADDRESS), named["other id"] + holding(ID)
    name = named["name"][:1] or named["first"][:1] + named["last"][:1]
    # Names tell little on their own: a column of anything else could pass for them.
    if len(name) < 2 and (emails or other_ids or named["id"]):
        texts = [at for at in holding(NAME, may_repeat=True) if at not in other_ids]
        name = _name_columns(values, name, texts)
    return Columns(named["id"], other_ids, emails, name)


def _name_columns(values: Sequence[Sequence[str]], known: list[int], texts: list[int]) -> list[int]:
    """Find the first column, or pair of columns, whose words differ from student to student."""
    for at in known or texts:
        columns = [at]
        if not _has_whole_names(values[at], is_called_name=bool(known)):
            beside = [other for other in texts if abs(other - at) == 1]
            varied = [other for other in beside if len(set(values[other])) > 1]
            columns += sorted(varied, key=lambda other: -len(set(values[other])))[:1]
        if known or len(set(zip(*(values[i] for i in columns), strict=True))) > len(values[at]) / 2:
            return sorted(columns)
    return []


def _has_whole_names(column: Sequence[str], is_called_name: bool) -> bool:
    """Tell whole names from one part of them. In some countries a surname has two words."""
    shares = [len(cell.split()) > 1 or "," in cell for cell in column]
    return 2 * sum(shares) > len(shares) if is_called_name else all(shares)


def _student(row: Sequence[str], columns: Columns) -> Student:
    name = " ".join(filter(None, (row[at] for at in columns.name)))
    emails = [row[at] for at in columns.emails if row[at]]
    ids = [row[at] for at in columns.ids]
    ids += [text.partition("@")[0] for text in [*emails, *ids] if "@" in text]
    ids += [text for at in columns.other_ids for text in (row[at].partition("@")[0], row[at])]
    if not columns.ids:
        ids.append("" if any(ids) else name)
    first, *others = list(dict.fromkeys(filter(None, map(as_id, ids)))) or [""]
    from_email = as_id(emails[0].partition("@")[0]) if emails else ""
    others = [other for other in others if other != from_email]
    return Student(first, name, emails[0] if emails else "", tuple(others))
