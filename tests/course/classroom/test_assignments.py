"""From a class list, through oddly named files, to a table of marks."""

import csv
import errno
import hashlib
import io
import json
import re
import shlex
import shutil
import zipfile
from itertools import permutations
from pathlib import Path

import nbformat
import numpy as np
import pytest
from course.student import fill_in, solve
from nbformat.v4 import new_code_cell

from lessons_lib.course import cli
from lessons_lib.course.classroom.assigning import assign
from lessons_lib.course.classroom.assignments import ASSIGNMENTS
from lessons_lib.course.classroom.assignments.paper import RandomStream
from lessons_lib.course.classroom.collecting import collect
from lessons_lib.course.classroom.feedback import feedback_page
from lessons_lib.course.classroom.keys import read_keys
from lessons_lib.course.classroom.marking import mark
from lessons_lib.course.classroom.responses import read_responses
from lessons_lib.course.classroom.students import Student
from lessons_lib.course.copying import lesson_files
from lessons_lib.course.refresh import run
from lessons_lib.teaching.answers import answer

GUIDE = Path(__file__).parents[3] / "docs" / "teaching.md"
SECRET = "three random words"
CLASS = "First name;Surname;ID number\nAnn;Lee;al7\nZoë;O'Neil;zo3\nBob;Ray;br2\n=Cy;Poe;007\n"


def follow(start):
    """Run the guide's one command that starts with these words."""
    [line] = re.findall(rf"(?m)^{start}[^#\n]*", GUIDE.read_text(encoding="utf-8"))
    assert cli.main(shlex.split(line)[1:]) == 0


def handout(folder, name, student):
    return nbformat.read(folder / "handouts" / name / f"{name}_{student}.ipynb", 4)


def read_marks(path):
    return list(csv.DictReader(io.StringIO(path.read_bytes().decode("utf-8-sig"))))


@pytest.fixture(scope="module")
def twelve(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twelve")
    assign([Student(f"s{number:02}") for number in range(12)], SECRET, folder)
    return folder


def test_a_class_gets_full_partial_and_no_marks_and_a_copy_gets_none(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LESSONS_SECRET", SECRET)
    Path("class.csv").write_bytes(CLASS.encode("cp1252"))
    follow("lessons assign")
    folder, name = Path("credit"), "a2_garch"
    ann, zoe, bob = (handout(folder, name, student) for student in ("al7", "zo3", "br2"))
    fill_in(ann, solve(ann))
    *most, half_life, _ = solve(zoe)
    fill_in(zoe, [*most, 2 * half_life, None])
    with zipfile.ZipFile("downloads.zip", "w") as archive:
        files = {
            "Ann Lee_3101_assignsubmission_file_/a2_garch_al7 (1).ipynb": ann,
            "oneilzoe_LATE_52_8812_final FINAL-2.ipynb": zoe,
            "GARCH_br2_attempt_2027-01-05-12-00-00_Untitled.ipynb.txt": bob,
            "Poe, Cy/a2_garch_al7.ipynb": ann,
        }
        for path, notebook in files.items():
            archive.writestr(path, nbformat.writes(notebook))
        archive.writestr("Bob Ray/report.pdf", b"%PDF-1.7 \xff")
    capsys.readouterr()
    follow("lessons collect")
    assert "Filed: 4. Already there: 0. Not placed: 1.\n  'Bob Ray/rep" in capsys.readouterr().out
    follow("lessons mark")

    rows = {row["student_id"]: row for row in read_marks(folder / "marks.csv")}
    assert {(row["assignment"], row["max_score"]) for row in rows.values()} == {(name, "10.0")}
    scores = {student: float(row["score"]) for student, row in rows.items()}
    assert scores == {"al7": 10, "zo3": 7, "br2": 0, "007": 0}
    assert (rows["zo3"]["name"], rows["007"]["name"]) == ("Zoë O'Neil", "'=Cy Poe")
    copied = "This notebook was made for al7. 8 answers fit the data of al7."
    assert [row["note"] for row in rows.values()] == [copied, "", "", ""]
    pages = sorted(path.name for path in (folder / "feedback" / name).iterdir())
    assert pages == ["007.html", "al7.html", "br2.html", "zo3.html"]
    assert re.search(r"7: you gave .*\n8: no answer, 0 of 2", rows["zo3"]["feedback"])

    # The same marks need no new file, and other marks replace none.
    follow("lessons mark")
    shutil.rmtree(folder / "submitted" / "zo3")
    follow("lessons mark")
    assert sorted(path.name for path in folder.glob("*.csv")) == ["marks-2.csv", "marks.csv"]
    assert read_marks(folder / "marks-2.csv")[-1]["note"] == "Not handed in."


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_other_packages_get_full_marks_from_the_handout_alone(twelve, name):
    keys = read_keys(twelve)
    for key in keys[:4]:
        notebook = handout(twelve, name, key.student.id)
        nbformat.validate(notebook)
        result = mark(fill_in(notebook, solve(notebook)), name, key, keys)
        assert (result.score, result.max_score, result.note) == (10, 10, ""), result.verdicts


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_a_classmates_numbers_earn_nothing_even_where_they_happen_to_fit(twelve, name):
    keys = read_keys(twelve)
    for copier, source in permutations(keys, 2):
        numbers = [one.right for one in source.answers[name]]
        lucky = [*copier.answers[name][:-1], source.answers[name][-1]]
        copier = copier._replace(answers={name: lucky})
        copy = fill_in(handout(twelve, name, copier.student.id), numbers)
        result = mark(copy, name, copier, keys)
        assert result.score == 0
        assert f"8 answers fit the data of {source.student.id}." in result.note


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_stated_tolerance_is_the_one_that_is_marked(twelve, name):
    key = read_keys(twelve)[0]
    text = nbformat.writes(handout(twelve, name, key.student.id))
    rights = np.array([one.right for one in key.answers[name]])
    terms = (
        r"for an answer (?:between ([\d.]+) and ([\d.]+) times|that differs .*? most ([\d.]+)\.)"
    )
    limits = []
    for (low, high, distance), right in zip(re.findall(terms, text), rights, strict=True):
        assert distance or float(low) + float(high) == pytest.approx(2)
        limits.append(float(distance) if distance else (float(high) - 1) * abs(right))
    limits = np.array(limits)
    assert "%" not in text  # it could mean a share of the answer, or percentage points
    for factor, score in {-1.2: 0, -0.8: 10, 0.8: 10, 1.2: 0}.items():
        notebook = fill_in(handout(twelve, name, key.student.id), rights + factor * limits)
        assert mark(notebook, name, key, [key]).score == score
    assert SECRET not in text
    assert [right for right in rights if f"{right:.6f}" in text] == []


def test_the_secret_and_the_id_alone_decide_the_data(twelve, tmp_path):
    assign([Student("new"), Student("s07")], SECRET, tmp_path / "same")
    assign([Student("s07")], SECRET + "!", tmp_path / "other")
    for name in ASSIGNMENTS:
        first, same, other = (
            handout(folder, name, "s07")
            for folder in (twelve, tmp_path / "same", tmp_path / "other")
        )
        assert first == same
        assert first.cells[2] != other.cells[2]
    # From the hash, by hashlib alone: a new NumPy must not change a class's data.
    assert RandomStream("a").bytes(4) == hashlib.shake_256(b'["a", 1]').digest(4)


def test_a_late_student_joins_but_another_secret_is_refused(tmp_path):
    assign([Student("a")], SECRET, tmp_path)
    written, kept = assign([Student("a"), Student("b")], SECRET, tmp_path)
    assert len(written) == len(kept) == 1 + len(ASSIGNMENTS)
    with pytest.raises(ValueError, match="another secret"):
        assign([Student("c")], "some other words", tmp_path)
    with pytest.raises(ValueError, match="at least 12"):
        assign([Student("c")], "short", tmp_path)
    assert [key.student.id for key in read_keys(tmp_path)] == ["a", "b"]


def test_a_student_keeps_their_id_when_the_list_comes_with_another_kind(tmp_path):
    assign([Student("k501", "Ann Lee", "", ("al7",))], SECRET, tmp_path)
    assert assign([Student("al7", "Ann Lee")], SECRET, tmp_path).written == []
    assert len(assign([Student("al8", "Ann Lee")], SECRET, tmp_path).written) == 5  # a namesake


def test_a_lost_handout_is_made_again_only_if_it_fits_the_key(twelve, tmp_path):
    shutil.copytree(twelve / "keys", tmp_path / "keys")
    shutil.copy(twelve / "keys" / "s02.json", tmp_path / "keys" / "s01.json")
    assign([Student("s00")], SECRET, tmp_path)
    assert handout(tmp_path, "a2_garch", "s00") == handout(twelve, "a2_garch", "s00")
    with pytest.raises(ValueError, match="cannot make one that fits"):
        assign([Student("s01")], SECRET, tmp_path)


def test_a_draft_gives_way_and_an_unnamed_copy_is_reported(twelve, tmp_path):
    shutil.copytree(twelve / "keys", tmp_path / "keys")
    (tmp_path / "inbox" / "s00").mkdir(parents=True)
    counts = {"s00/final.ipynb": 3, "s00/unfinished.ipynb": 2, "a1_arch_s00.ipynb": 3}
    for path, count in counts.items():
        notebook = fill_in(handout(twelve, "a1_arch", "s00"), [0.5] * count + [None] * (8 - count))
        nbformat.write(notebook, tmp_path / "inbox" / path)
    result = collect(tmp_path / "inbox", tmp_path)
    assert len(read_responses(nbformat.read(*result.filed, 4)).given) == 3
    assert [*result.passed_over, *result.unplaced] == list(counts)[1:]


def test_own_data_in_a_classmates_notebook_lose_no_marks(twelve):
    key, other = read_keys(twelve)[:2]
    answers = key.answers["a1_arch"]
    other = other._replace(answers={"a1_arch": [answers[0], *other.answers["a1_arch"][1:]]})
    notebook = fill_in(handout(twelve, "a1_arch", "s01"), [one.right for one in answers])
    assert mark(notebook, "a1_arch", key, [key, other])[2:5] == (
        10, 10, "This notebook was made for s01."
    )  # fmt: skip


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_a_page_of_feedback_has_the_question_the_answer_the_reason_and_the_lesson(twelve, name):
    key = read_keys(twelve)[0]
    key = key._replace(student=key.student._replace(name="<script>$x$"))
    r = [one.right for one in key.answers[name]]
    close = r[5] + 2 * key.answers[name][5].tolerance
    given = [r[0], 100 * r[1], None, -r[3], 1e9, close, None, None]
    notebook = fill_in(handout(twelve, name, "s00"), given)
    notebook.cells += [new_code_cell("answer(7, result)")]
    notebook.cells[3].source += "<img src=x> $<b>$"
    page = feedback_page(mark(notebook, name, key, [key]))
    assert not re.search(r"<script|<img|\$<b>|\\[a-z,]", page)
    sections = page.split("<section")[1:]
    reasons = ["close enough", "100 times too large", "no answer", "wrong sign", "off by 1e+09"]
    reasons += ["It is close", "not its result", "no answer"]
    assert [words in text for words, text in zip(reasons, sections, strict=True)] == [True] * 8
    assert f"<td>{100 * r[1]:.7g}</td>" in sections[1]
    assert all("for an answer" in text and not re.search("[$^_{]", text.partition("<table")[0])
               for text in sections)  # fmt: skip
    lessons = re.findall(r"<code>(\w+\.ipynb)</code>", page)
    assert len(lessons) == 7
    assert set(lessons) <= {path.name for path in lesson_files()}


def test_a_full_disk_leaves_nothing_and_the_next_run_works(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("class.csv").write_text("id\nann\nbob\n", encoding="utf-8")
    write_bytes = Path.write_bytes

    def fail_at_the_third_file(*command):
        written, before = [], sorted(tmp_path.rglob("*"))

        def write(path, content):
            written.append(path)
            if len(written) == 3:
                write_bytes(path, content[:5])
                raise OSError(errno.ENOSPC, "No space left on device")
            return write_bytes(path, content)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "write_bytes", write)
            assert cli.main(command) == 1
        assert "No space left" in capsys.readouterr().err
        assert sorted(tmp_path.rglob("*")) == before
        assert cli.main(command) == 0

    fail_at_the_third_file("assign", "class.csv", "out", "--secret", SECRET)
    fail_at_the_third_file("collect", "out/handouts/a1_arch", "out")
    fail_at_the_third_file("mark", "out")
    assert [row["note"] for row in read_marks(Path("out/marks.csv"))] == ["", ""]


def test_an_answer_in_code_counts_once_it_is_run_and_saved(twelve, tmp_path):
    key, name = read_keys(twelve)[0], "a1_arch"
    notebook = handout(twelve, name, key.student.id)
    [first] = [cell for cell in notebook.cells if cell.source == "answer(1, ...)"]
    first.source = "y = 100 * np.diff(np.log(prices))\nanswer(1, y.std(ddof=1) * 252**0.5)"
    unsaved = mark(notebook, name, key, [key])
    assert unsaved.score == 0
    assert "question 1: it failed, or the notebook was saved without being run" in unsaved.note
    run(notebook, tmp_path / "mine.ipynb")
    assert mark(notebook, name, key, [key])[2:5] == (1, 10, "")
    notebook.cells.append(new_code_cell("answer(1, -2.5e1)  # on second thoughts\n# answer(2, 1)"))
    assert read_responses(notebook).given == {1: -25}


@pytest.mark.parametrize("value", [[1, 2], np.nan, "soon", None])
def test_an_answer_must_be_one_number(value):
    with pytest.raises(ValueError, match="question 3 must be one number"):
        answer(3, value)


@pytest.mark.parametrize("question", [0.25, 1.0, "Q1"])
def test_a_question_must_be_a_whole_number(question):
    with pytest.raises(ValueError, match="question's number first"):
        answer(question, 1)


def test_a_name_stays_text_in_the_handout(tmp_path):
    assign([Student("a", "<b>$x$` *y*")], SECRET, tmp_path)
    assert "(`<b>$x$' *y*`)" in handout(tmp_path, "a1_arch", "a").cells[0].source


def test_marking_names_what_stops_it(twelve, tmp_path, capsys):
    def refusal():
        assert cli.main(["mark", str(tmp_path)]) == 1
        return capsys.readouterr().err

    assert "has no keys" in refusal()
    shutil.copytree(twelve / "keys", tmp_path / "keys")
    assert "Nothing has been handed in" in refusal()
    (stray := tmp_path / "submitted" / "nobody" / "a1_arch").mkdir(parents=True)
    (stray / "a1_arch.ipynb").write_text("{", encoding="utf-8")
    assert "has no key" in refusal()
    stray.parent.rename(tmp_path / "submitted" / "s00")
    assert "a1_arch.ipynb: it is not a notebook" in refusal()
    (tmp_path / "keys" / "s01.json").write_text(json.dumps({"format": 3}), encoding="utf-8")
    assert "s01.json (it has format 3" in refusal()
