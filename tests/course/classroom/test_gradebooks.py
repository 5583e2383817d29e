"""A class of 60 goes from each platform's export, through its download, to a filled gradebook.

The people are made up. The layouts follow the platforms' own, and no real download is used.
"""

import csv
import io
import itertools
import json
import zipfile
from pathlib import Path
from typing import NamedTuple

import pytest

from lessons_lib.course import cli
from lessons_lib.course.classroom import assigning
from lessons_lib.course.classroom.assignments import ASSIGNMENTS
from lessons_lib.course.classroom.gradebook import fill_gradebook
from lessons_lib.course.classroom.marking import Mark
from lessons_lib.course.classroom.students import Student

# Each name as it is in the list, and as it is in the files' names.
ODD_NAMES = [
    ("Søren", "Łaska", "Soren", "Laska"),
    ("Zoë", "O'Neil", "Zoe\u0308", "ONeil"),
    ("Jürgen", "Groß", "Juergen", "Gross"),
    ("明", "李", "明", "李"),
    ("Ann", "Lee", "Ann", "Lee"),
    ("Ann", "Lee", "Ann", "Lee"),
    ("Mary Ann", "Lee", "Mary Ann", "Lee"),
    ("Ann", "Leeson", "Ann", "Leeson"),
    ("Jean-Luc", "de la Tour", "Jean-Luc", "de la Tour"),
    ("Đức", "Nguyễn", "Duc", "Nguyen"),
    ("Iş\u0131l", "Y\u0131ld\u0131z", "Isil", "Yildiz"),
    ("May", "Late", "May", "Late"),
]
FIRST, LAST = (
    ["Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ivy"],
    ["Ray", "Poe", "Tan", "Wu", "Orlo", "Pask"],
)
POINTS = [1, 1, 1, 2, 1, 1, 2, 1]
COPIES = {0: 20, 9: 21, 22: 1, 23: 24, 25: 59}  # who hands in whose work
SECOND_TRIES, ABSENT = {2, 4, 30, 31}, {58, 59}


class Person(NamedTuple):
    row: int
    first: str
    last: str
    in_files: tuple[str, str]

    @property
    def username(self):
        return f"u_{self.row}x"

    @property
    def number(self):
        return f"00{7100 + self.row}"


NAMES = [*ODD_NAMES, *(2 * name for name in itertools.product(FIRST, LAST))]
PEOPLE = [Person(row, *name[:2], name[2:]) for row, name in enumerate(NAMES)]


class Canvas:
    encoding, separator, column, scale, options, empty = "utf-8-sig", ",", 6, 2, (), ""

    def rows(self):
        yield [
            "Student",
            "ID",
            "SIS User ID",
            "SIS Login ID",
            "Section",
            "Essay (3)",
            "A1 ARCH (4)",
            "Final Score",
        ]
        yield ["", "", "", "", "", "", "Manual Posting", ""]
        yield ["    Points Possible", "", "", "", "", "50.00", "20.00", "(read only)"]
        for p in PEOPLE:
            yield [
                f"{p.last}, {p.first}",
                p.row + 1,
                p.number,
                p.username,
                "FIN 2",
                "7.50",
                "",
                "15",
            ]
        yield ["Student, Test", "99", "", "c4" * 20, "FIN 2", "", "", ""]

    def files(self, p, attempt, name, text):
        who = "".join(filter(str.isalpha, "".join(p.in_files[::-1]).lower()))
        return {f"{who}_{'LATE_' * attempt}{p.row + 1}_{990 + 20 * attempt}_{name}": text}


class Moodle:
    """In German, and with ids for only some of the students."""

    encoding, separator, column, scale, empty = "utf-8", ";", 5, 10, "-"
    options = "--column", "Blatt 1", "--out-of", "100"

    def rows(self):
        yield ["Vorname", "Nachname", "ID-Nummer", "Institution", "E-Mail-Adresse",
               "Aufgabe: Blatt 1 (Punkte)", "Zuletzt aus diesem Kurs geladen"]  # fmt: skip
        for p in PEOPLE:
            number = p.number * (p.row % 3 > 0)
            yield [p.first, p.last, number, "", f"{p.username}@uni.example", "-", "1799000000"]

    def files(self, p, attempt, name, text):
        return {f"{' '.join(p.in_files)}_{7160 - p.row}_assignsubmission_file/{name}": text}


class Blackboard:
    encoding, separator, column, scale, options, empty = "utf-16", "\t", 5, 0.5, (), "Needs Grading"

    def rows(self):
        yield ["Last Name", "First Name", "Username", "Student ID", "Last Access",
               "Assignment 1 [Total Pts: 5 Score] |41",
               "Assignment 12 [Total Pts: 9] |42"]  # fmt: skip
        for p in PEOPLE:
            yield [p.last, p.first, p.username, p.number, "2027-01-04 09:00:00", self.empty, ""]

    def files(self, p, attempt, name, text):
        start = f"Assignment 1_{p.username}_attempt_2027-01-0{4 + attempt}-09-14-02"
        return {f"{start}_{name}": text, f"{start}.txt": f"Name: {p.first} {p.last}"}


class Brightspace:
    encoding, separator, column, scale, options, empty = "utf-8-sig", ",", 3, 1, (), ""

    def rows(self):
        yield ["OrgDefinedId", "Last Name", "First Name",
               "a1_arch Points Grade <Numeric MaxPoints:10 Weight:5>",
               "End-of-Line Indicator"]  # fmt: skip
        for p in PEOPLE:
            yield [f"#{p.number}", p.last, p.first, "", "#"]

    def files(self, p, attempt, name, text):
        time = ["Jan 9, 2027 959 PM", "Jan 10, 2027 1201 AM"][attempt]
        path = f"{7160 - p.row}-311 - {' '.join(p.in_files)} - {time} - {name}"
        return {path: text, "index.html": "<html>"}


def saved(platform, rows):
    text, quoting = (
        io.StringIO(),
        csv.QUOTE_ALL if platform.separator == "\t" else csv.QUOTE_MINIMAL,
    )
    csv.writer(text, delimiter=platform.separator, quoting=quoting).writerows(rows)
    return text.getvalue().encode(platform.encoding)


def answered(person, wrong):
    """Give the name and the text of a person's notebook, with these questions answered wrongly."""
    ids = (str(person.row + 1), person.number, person.username)
    [path] = [path for id in ids if (path := Path(f"out/keys/{id}.json")).exists()]
    name = f"a1_arch_{path.stem}.ipynb"
    text = Path("out/handouts/a1_arch", name).read_text("utf-8")
    for k, answer in enumerate(json.loads(path.read_bytes())["answers"]["a1_arch"], start=1):
        value = answer["right"] + 1000 * (k in wrong)
        text = text.replace(f'"answer({k}, ...)"', f'"answer({k}, {value})"')
    return name, text


@pytest.mark.parametrize("kind", [Canvas, Moodle, Blackboard, Brightspace])
def test_every_mark_of_a_class_of_60_reaches_the_gradebook(kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(assigning, "ASSIGNMENTS", {"a1_arch": ASSIGNMENTS["a1_arch"]})
    platform = kind()
    rows = list(platform.rows())
    Path("export.csv").write_bytes(saved(platform, rows))
    assert cli.main(["assign", "export.csv", "out", "--secret", "three made-up words"]) == 0
    assert len(list(Path("out/keys").iterdir())) == 60

    downloads, scores = [{}, {}], {}
    for person in PEOPLE:
        if person.row in ABSENT:
            continue
        source = PEOPLE[COPIES.get(person.row, person.row)]
        wrong = {k for k in range(1, 9) if source.row >> (k - 1) & 1}
        name, text = answered(source, wrong)
        name = [name, "Untitled (3).ipynb", "thanks to Bo Ray.ipynb"][person.row % 3]
        if person.row in SECOND_TRIES:  # the last one counts, although the first was better
            downloads[0] |= platform.files(person, 0, name, answered(source, ())[1])
        downloads[1] |= platform.files(person, person.row in SECOND_TRIES, name, text)
        earned = sum(points for k, points in enumerate(POINTS, start=1) if k not in wrong)
        scores[person.row] = 0 if person.row in COPIES else earned
    if kind in (Blackboard, Brightspace):  # the other two give only the latest try
        downloads = [downloads[0] | downloads[1]]
    for files in downloads:
        with zipfile.ZipFile("download.zip", "w") as archive:
            for path, text in files.items():
                archive.writestr(path, text)
        assert cli.main(["collect", "download.zip", "out"]) == 0
        assert "Not placed: 0." in capsys.readouterr().out

    assert cli.main(["mark", "out", "--into", "export.csv", *platform.options]) == 0
    assert capsys.readouterr().out.count("This notebook was made for") == len(COPIES)
    first = 3 if kind is Canvas else 1
    for row, score in scores.items():
        rows[first + row][platform.column] = f"{score * platform.scale:g}"
    assert Path("out/export-filled.csv").read_bytes() == saved(platform, rows)
    assert len(list(Path("out/feedback/a1_arch").iterdir())) == len(scores)


ANN, BOB = Student("al7", "Ann Lee"), Student("br2", "Bob Ray")
MARKS = [Mark(ANN, "a1_arch", 7, 10, "", [None]), Mark(BOB, "a1_arch", 3, 10, "", [None])]


def fill(tmp_path, text, *options, marks=MARKS):
    (path := tmp_path / "export.csv").write_bytes(text.encode())
    filled = fill_gradebook(path, marks, *options)
    return filled.content.decode(), " ".join(filled.remarks)


def test_a_mark_that_is_there_is_kept_and_a_decimal_comma_is_followed(tmp_path):
    top = "Username;A1 [Punkte gesamt: 2,5] |7;Note\n"
    text, remarks = fill(tmp_path, f'{top}al7;;"two\nlines"\nbr2;2,00;\ncp3;;')
    assert text == f'{top}al7;1,75;"two\nlines"\nbr2;2,00;\ncp3;;'
    assert "br2 has 2,00, and earned 0.75" in remarks
    assert "fit no student who has a key: cp3" in remarks


def test_moodles_grading_worksheet_is_matched_by_name(tmp_path):
    top = "Identifier,Full name,Grade,Maximum grade\nParticipant 31,Ann Lee"
    text, remarks = fill(tmp_path, f"{top},,100.00\n")
    assert text == f"{top},70,100.00\n"
    assert "No row was found for: br2" in remarks


def test_each_assignment_goes_to_its_own_column(tmp_path):
    marks = [*MARKS, Mark(ANN, "a2_garch", 9, 10, "", [None])]
    top = "id,A2 (Real),A2 (Percentage),Essay\n"
    text, remarks = fill(tmp_path, f"{top}al7", marks=marks)
    assert (text, "a1_arch: no column" in remarks) == (f"{top}al7,9", True)
    assert fill(tmp_path, f"{top}al7", ["a1_arch=essay"], marks=marks)[0] == f"{top}al7,,,7"
    with pytest.raises(ValueError, match="Say which of a1_arch, a2_garch"):
        fill(tmp_path, f"{top}al7", ["Essay"], marks=marks)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,Essay\nal7,", "no column for a1_arch.*'Essay'"),
        ("id,A1 draft,A1 final\nal7,,", "several columns.*'A1 draft', 'A1 final'"),
        ("id,A1\nzz9,", "no id, address or name of a student"),
    ],
)
def test_an_export_that_leaves_a_doubt_is_refused(tmp_path, text, words):
    with pytest.raises(ValueError, match=words):
        fill(tmp_path, text)
