"""Fill a copy of a learning platform's own gradebook export, so that it can be uploaded."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from lessons_lib.course.classroom.marking import Mark
from lessons_lib.course.classroom.roster import Roster, read_roster
from lessons_lib.course.classroom.students import pair_up, words

NUMBER = r"\d+(?:[.,]\d+)?"
# Blackboard's "[Total Pts: 10 Score]", in any language, and Brightspace's "<Numeric MaxPoints:10>".
MAXIMUM = re.compile(rf"(?:\[[^\]\d:]+: ?|MaxPoints:)({NUMBER})")
# Columns that Moodle and Brightspace derive from an assignment's points.
DERIVED = re.compile(r"\((Feedback|Percentage|Letter)\)$|^Feedback:|Weighted Grade|Scheme Symbol")
# Other texts, such as Moodle's "-" and Blackboard's "Needs Grading", only stand for no mark yet.
ENTERED = re.compile(rf"-?{NUMBER} ?%?|EX|N/A|Exempt\w*|Excused", re.IGNORECASE)


class Filled(NamedTuple):
    """The copy's name and content, and what the instructor should know before uploading it."""

    name: str
    content: bytes
    remarks: list[str]


def fill_gradebook(
    export: Path, marks: Sequence[Mark], columns: Sequence[str] = (), out_of: float | None = None
) -> Filled:
    """Put the marks into the platform's columns for them, and change nothing else.

    Parameters
    ----------
    export : Path
        The gradebook, as Canvas, Moodle, Blackboard or Brightspace exports it.
    marks : sequence of Mark
    columns : sequence of str
        Such as ``"a1_arch=Homework 2"``: an assignment, and a part of its column's heading. They
        are needed for a heading with neither ``a1_arch``, ``A1`` nor ``Assignment 1`` in it.
    out_of : float, optional
        The full marks on the platform, where the export does not state them.

    Returns
    -------
    Filled
    """
    if out_of is not None and not 0 < out_of < 1e6:
        raise ValueError(f"--out-of takes the full marks on the platform, not {out_of:g}.")
    roster = read_roster(export)
    known = list(dict.fromkeys(mark.student for mark in marks))
    pairs = pair_up(list(roster.students.values()), known, by_name=True)
    rows = {pairs[one]: row for row, one in roster.students.items() if one in pairs}
    if not rows:
        raise ValueError(
            f"{export.name} has no id, address or name of a student in this class. Export the "
            "gradebook with one of those."
        )
    names = list(dict.fromkeys(mark.assignment for mark in marks))
    places = _columns(export, roster.sheet.rows[roster.header], names, columns)
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    remarks = [
        f"{name}: no column was found. See --column." for name in names if name not in places
    ]
    for name, column in places.items():
        own = {rows[m.student]: m for m in marks if m.assignment == name and m.student in rows}
        new, said = _fill_column(roster, column, own, out_of)
        remarks += [f"{name}: {text}" for text in said]
        for row, text in new.items():
            cells[row][column] = text
    if missing := [student.id for student in known if student not in rows]:
        remarks.append(f"No row was found for: {', '.join(missing)}.")
    if unknown := [one.name or one.id for one in roster.students.values() if one not in pairs]:
        remarks.append(f"These rows fit no student who has a key: {'; '.join(unknown)}.")
    name = f"{export.stem}-filled{roster.sheet.suffix}"
    return Filled(name, roster.sheet.with_cells(cells), remarks)


def _columns(
    export: Path, headings: Sequence[str], names: Sequence[str], chosen: Sequence[str]
) -> dict[str, int]:
    """Find each assignment's column. If some are chosen, only those are filled."""
    usable = {at: text for at, text in enumerate(headings) if not DERIVED.search(text)}
    found = dict(_chosen_column(text, usable, names) for text in chosen) or {
        name: fitting for name in names if (fitting := _fitting_columns(name, usable))
    }
    if not found and len(names) == 1 and "Grade" in headings:  # Moodle's grading worksheet
        found = {names[0]: [headings.index("Grade")]}
    unclear = [name for name, fitting in found.items() if len(fitting) != 1]
    if unclear or not found:
        name = (unclear or names)[0]
        shown = found.get(name) or usable
        how_many = "several columns" if found.get(name) else "no column"
        raise ValueError(
            f"{export.name} has {how_many} for {name}. "
            f'Choose one by a part of its heading, as in --column "{name}=Homework 2", from: '
            f"{', '.join(repr(headings[at]) for at in shown)}."
        )
    places = {name: fitting[0] for name, fitting in found.items()}
    if len(set(places.values())) < len(places):
        raise ValueError("Two assignments fit the same column. Give each its own with --column.")
    return places


def _chosen_column(
    text: str, headings: Mapping[int, str], names: Sequence[str]
) -> tuple[str, list[int]]:
    name, _, part = text.partition("=")
    if name not in names:
        if len(names) > 1:
            raise ValueError(
                f'Say which of {", ".join(names)} the column is for: --column "{names[0]}=...".'
            )
        name, part = names[0], text
    exact = [at for at, heading in headings.items() if words(heading) == words(part)]
    return name, exact or _containing(part, headings)


def _fitting_columns(name: str, headings: Mapping[int, str]) -> list[int]:
    short = name.partition("_")[0]
    phrases = (name, short, f"assignment {short[1:]}")
    return next(filter(None, (_containing(phrase, headings) for phrase in phrases)), [])


def _containing(phrase: str, headings: Mapping[int, str]) -> list[int]:
    """Find a phrase as whole words, so that "Assignment 1" is not found in "Assignment 12"."""
    wanted = f" {' '.join(words(phrase))} "
    return [at for at, heading in headings.items() if wanted in f" {' '.join(words(heading))} "]


def _fill_column(
    roster: Roster, column: int, marks: Mapping[int, Mark], out_of: float | None
) -> tuple[dict[int, str], list[str]]:
    """Give a column's new cells by row, and remarks on it."""
    sheet, stated = roster.sheet, _stated_maximum(roster, column)
    has_commas = any(re.fullmatch(r"\d+,\d\d", cell) for row in sheet.rows for cell in row)
    full = stated or out_of or max(mark.max_score for mark in marks.values())
    cells, kept, absent = {}, [], []
    for row, mark in marks.items():
        old = _cell(roster, row, column)
        points = round(mark.score * full / mark.max_score, 2) if mark.score else 0
        if not mark.verdicts:
            absent.append(mark.student.id)
        elif not ENTERED.fullmatch(old):
            cells[row] = f"{points:g}".replace(".", "," if has_commas else ".")
        elif _number(old) != points:
            kept.append(f"{mark.student.id} has {old}, and earned {points:g}")
    heading = sheet.rows[roster.header][column]
    remarks = [f"cells filled in {heading!r}: {len(cells)}, out of {full:g} marks."]
    if not stated and not out_of:
        remarks.append("the export does not state the full marks. If they differ, give --out-of.")
    if kept:
        remarks.append(f"marks that were there are kept, unless you clear them: {'; '.join(kept)}.")
    if absent:
        remarks.append(f"not handed in, and left for you to decide: {', '.join(absent)}.")
    return cells, remarks


def _stated_maximum(roster: Roster, column: int) -> float | None:
    headings, first = roster.sheet.rows[roster.header], min(roster.students)
    if stated := MAXIMUM.search(headings[column]):
        return _number(stated[1])
    if words(_cell(roster, roster.header, column + 1)) == ["maximum", "grade"]:
        return _number(_cell(roster, first, column + 1))
    # Canvas has a row "Points Possible" between the headings and the students.
    between = (_number(_cell(roster, row, column)) for row in range(roster.header + 1, first))
    return next(filter(None, between), None)


def _cell(roster: Roster, row: int, column: int) -> str:
    return "".join(roster.sheet.rows[row][column : column + 1])


def _number(text: str) -> float | None:
    return float(text.replace(",", ".")) if re.fullmatch(NUMBER, text) else None
