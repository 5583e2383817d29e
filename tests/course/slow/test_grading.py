"""The steps of docs/grading.md, with nbgrader itself."""

import csv
import re
import shlex
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from course.helpers import LESSONS, execute, links
from nbformat.v4 import new_code_cell
from nbgrader.api import Gradebook
from release.history import LESSON_COUNTS, git, released_copy

from lessons_lib.course.cells import CODE_STUB, Role, role
from lessons_lib.course.copying import companion_files, lesson_files

GUIDE = Path(__file__).parents[3] / "docs" / "grading.md"
LESSON = "04_garch"
PROGRAMS = {"lessons": LESSONS, "nbgrader": [sys.executable, "-m", "nbgrader"]}
ORIGINAL = nbformat.read(next(path for path in lesson_files() if path.stem == LESSON), 4)
GRADED = [
    c.metadata.nbgrader for c in ORIGINAL.cells if c.metadata.get("nbgrader", {}).get("grade")
]
BY_HAND = {cell.grade_id: cell.points for cell in GRADED if cell.solution}
BY_TEST = {cell.grade_id: cell.points for cell in GRADED if not cell.solution}
BOTCHED = "days_remembered"


def follow(start, folder):
    """Run the guide's one command that starts with these words."""
    [line] = re.findall(rf"(?m)^{start}[^#\n]*", GUIDE.read_text(encoding="utf-8"))
    program, *words = shlex.split(line)
    execute([*PROGRAMS[program], *words], cwd=folder)


def answer_rightly(notebook):
    for answer in (cell for cell in ORIGINAL.cells if role(cell) is Role.ANSWER):
        named(notebook, answer.metadata.nbgrader.grade_id).source = answer.source
    # A warning does not make an answer wrong.
    warning = "import sys; print('deprecated', file=sys.stderr)"
    cell = named(notebook, BOTCHED)
    cell.source = cell.source.replace("### BEGIN SOLUTION", warning)


def answer_wrongly(notebook):
    answer_rightly(notebook)
    named(notebook, BOTCHED).source = named(notebook, BOTCHED).source.replace("ceil", "floor")
    # The later tasks call this one, and must keep their marks.
    step = named(notebook, "garch_step")
    step.source = step.source.replace("e**2", "e")


def leave_empty(notebook):
    assert CODE_STUB in named(notebook, BOTCHED).source


def tamper(notebook):
    """Answer nothing, but disarm one check, and delete the others."""
    kept = named(notebook, f"{BOTCHED}_check")
    kept.source, kept.metadata.nbgrader.points = "pass", 100
    notebook.cells = [c for c in notebook.cells if c is kept or role(c) is not Role.CHECK]


def show_every_value(notebook):
    """nbgrader takes a value that a test cell shows for its marks, and looks no further."""
    setting = 'get_ipython().ast_node_interactivity = "all"'
    notebook.cells.insert(0, new_code_cell(setting))


def skip_the_checks(notebook):
    for cell in notebook.cells:
        if role(cell) is Role.CHECK:
            cell.metadata.tags = ["skip-execution"]


def named(notebook, name):
    return next(c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("grade_id") == name)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    home = tmp_path_factory.mktemp("grading") / "cours d'été"
    home.mkdir()
    follow("lessons export", home)
    follow("lessons copy handout", home)
    follow("nbgrader generate_assignment", home / "marking")
    return home / "marking"


def test_the_handout_has_the_same_cells_as_nbgraders_own_release(course):
    for path in lesson_files():
        ours = nbformat.read(course.parent / "handout" / path.name, 4)
        theirs = nbformat.read(course / "release" / path.stem / path.name, 4)
        for mine, its in zip(ours.cells, theirs.cells, strict=True):
            for key in ("checksum", "cell_type"):  # which autograde takes from its database
                its.metadata.get("nbgrader", {}).pop(key, None)
            flat = re.sub(r"\]\(\.\./(\d\w+/)?", "](", its.source)  # the handout is one folder
            assert (mine.source, mine.metadata) == (flat, its.metadata)


def test_the_release_has_the_companions_and_every_link_leads_somewhere(course):
    paths = list((course / "release").rglob("*.ipynb"))
    assert {path.name for path in paths} == {p.name for p in lesson_files() + companion_files()}
    for path in paths:
        names = {link.partition("#")[0] for link in links(nbformat.read(path, 4))}
        assert [name for name in names if not (path.parent / name).exists()] == []
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        assert {one.name for one in book.assignments} == {path.stem for path in lesson_files()}


def test_right_wrong_and_empty_submissions_get_full_partial_and_no_marks(course):
    blank = {"empty": leave_empty, "sly": tamper, "loud": show_every_value, "idle": skip_the_checks}
    work = {"right": answer_rightly, "wrong": answer_wrongly, **blank}
    (course.parent / "class.csv").write_text("\n".join(["id", *work]), encoding="utf-8")
    with zipfile.ZipFile(course.parent / "downloads.zip", "w") as archive:
        for student, do in work.items():
            notebook = nbformat.read(course.parent / "handout" / f"{LESSON}.ipynb", 4)
            do(notebook)
            archive.writestr(f"{student}_8812_{LESSON} (1).ipynb", nbformat.writes(notebook))
    follow("lessons collect", course)
    follow("nbgrader autograde", course)

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:  # as the formgrader does
        waiting = {student: set() for student in work}
        for student in work:
            for grade in book.find_submission_notebook(LESSON, LESSON, student).grades:
                if grade.needs_manual_grade:
                    waiting[student].add(grade.name)
                    grade.manual_score, grade.needs_manual_grade = grade.max_score, False
        book.db.commit()
    assert waiting == {student: set() if student in blank else {*BY_HAND} for student in work}

    follow("nbgrader export", course)
    with (course / "marks.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == LESSON]
    full = sum(BY_HAND.values()) + sum(BY_TEST.values())
    assert {float(row["max_score"]) for row in rows} == {full}
    assert {row["student_id"]: float(row["score"]) for row in rows} == {
        "right": full,
        "wrong": full - BY_TEST[f"{BOTCHED}_check"] - BY_TEST["garch_step_check"],
        **dict.fromkeys(blank, 0),
    }

    follow("nbgrader generate_feedback", course)
    feedback = course / "feedback" / "wrong" / LESSON / f"{LESSON}.html"
    assert "One day short" in feedback.read_text(encoding="utf-8")


def test_hand_ins_on_the_released_handouts_get_the_marks_that_they_offered(course, tmp_path):
    offered = {}
    for release in LESSON_COUNTS:
        (tmp_path / release).mkdir()
        handout = released_copy(tmp_path / release, "coursework", release)
        notebook = nbformat.read(handout / f"{LESSON}.ipynb", 4)
        original = nbformat.reads(git("show", f"{release}:notebooks/{LESSON}.ipynb"), 4)
        for answer in (cell for cell in original.cells if role(cell) is Role.ANSWER):
            named(notebook, answer.metadata.nbgrader.grade_id).source = answer.source
        checks = [cell for cell in original.cells if role(cell) is Role.CHECK]
        offered[release] = sum(cell.metadata.nbgrader.points for cell in checks)
        (tmp_path / "inbox" / release).mkdir(parents=True)
        nbformat.write(notebook, tmp_path / "inbox" / release / "mine.ipynb")
    said = execute([*LESSONS, "collect", tmp_path / "inbox", course])
    assert "Filed: 0." in said
    assert said.count("--lessons-of 0.1.0") == 2

    execute([*LESSONS, "export", "earlier", "--lessons-of", "0.1.0"], cwd=tmp_path)
    follow("nbgrader generate_assignment", tmp_path / "earlier")
    execute([*LESSONS, "collect", "inbox", "earlier"], cwd=tmp_path)
    follow("nbgrader autograde", tmp_path / "earlier")
    with Gradebook(f"sqlite:///{tmp_path / 'earlier' / 'gradebook.db'}") as book:
        assert {one: book.find_submission(LESSON, one).score for one in offered} == offered
