"""The stored lessons and their editions. nbval runs the lessons themselves."""

import re
from functools import cache

import nbformat
import pytest
from course.helpers import TIMING, code_cells, printed, prose

from lessons_lib.course.copying import lesson_files
from lessons_lib.course.editions import make_edition
from lessons_lib.course.grading import nbgrader_source

ABOUT_TIME = r"(?i)tim(e|ing)|perf_counter|second|speed|faster|\b[nµm]s\b"


@pytest.fixture(params=lesson_files(), ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture
def lesson(path):
    return nbformat.read(path, 4)


def answers_in(lesson):
    return [cell for cell in lesson.cells if cell.metadata.get("nbgrader", {}).get("solution")]


def test_it_is_stored_clean_and_no_cell_escapes_nbval(path, lesson):
    cells = code_cells(lesson)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any(cell.source.endswith(";") for cell in cells)  # nbval would ignore it
    assert path.stat().st_size < 700_000
    for cell in cells:
        if TIMING in cell.metadata.get("tags", []):  # the one excuse for an output that varies
            cell.metadata.tags.remove(TIMING)
            assert re.search(ABOUT_TIME, "\n".join([cell.source, *printed(cell)])), cell.source
    assert not re.search(r"widget-view|nbval|NBVAL", nbformat.writes(lesson))


def test_its_links_and_the_files_that_it_names_exist(path, lesson):
    text = prose(lesson)
    linked = [path.parent / name for name in re.findall(r"\]\(([\w.]+\.ipynb)", text)]
    named = [
        path.parents[1] / name for name in re.findall(r"`((?:lessons_lib|data|docs)/\S+)`", text)
    ]
    assert linked
    assert not re.search(r"(?<!\[)`(docs|data)/\S+\.md`", text)  # a learner needs a link
    assert [target for target in linked + named if not target.exists()] == []


def test_it_ends_with_the_textbooks_and_three_questions(lesson):
    text = prose(lesson)
    ending = text[text.index("## What to remember") :]
    assert re.findall(r"(?m)^## (.*)", ending)[1:3] == ["In the textbooks", "Three quick questions"]
    assert ending.count("<summary><b>Answer</b></summary>") == 3
    assert "operatorname" not in text  # GitHub refuses it


@cache
def equations(number):
    return re.findall(r"\\tag\{([\d.]+)\}", prose(nbformat.read(lesson_files()[number], 4)))


def test_its_equations_are_numbered_in_order_and_it_cites_only_earlier_ones(path, lesson):
    number = int(path.name[:2])
    own = equations(number)
    assert own == [f"{number}.{k}" for k in range(1, len(own) + 1)]
    text = re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "", prose(lesson))
    known = {tag for earlier in range(number + 1) for tag in equations(earlier)}
    assert set(re.findall(r"(?<!\w)\((\d+\.\d+)\)", text)) <= known


def test_self_study_folds_each_solution_under_its_stub(lesson):
    edition = make_edition(lesson, "self-study")
    nbformat.validate(edition)
    ids = [cell.id for cell in edition.cells]
    answers = answers_in(lesson)
    assert len(answers) >= 3
    for answer in answers:
        stub, folded = edition.cells[ids.index(answer.id) :][:2]
        last_line = answer.source.partition("### END SOLUTION")[0].rstrip().splitlines()[-1]
        assert last_line not in stub.source
        assert last_line in folded.source
        assert folded.source.startswith("<details>")
    assert "BEGIN SOLUTION" not in nbformat.writes(edition)
    assert "Correct:" not in nbformat.writes(edition)
    assert make_edition(lesson, "solutions") == lesson


def test_coursework_is_the_lesson_less_every_answer(lesson):
    edition = make_edition(lesson, "coursework")
    nbformat.validate(edition)
    notes = [cell for cell in lesson.cells if "solution" in cell.metadata.get("tags", [])]
    kept = [cell for cell in lesson.cells if cell not in notes]
    assert [cell.id for cell in edition.cells] == [cell.id for cell in kept]
    for old, new in zip(kept, edition.cells, strict=True):
        if old in answers_in(lesson):
            inside = "".join(re.findall(r"(?s)BEGIN SOLUTION(.*?)### END", old.source))
            secret = {line.strip() for line in (inside or old.source).splitlines()} - {"", ")"}
            assert secret.isdisjoint(line.strip() for line in new.source.splitlines())
            assert not new.get("outputs")
        else:
            assert new.source == old.source
    assert not re.search("SOLUTION|Correct:|<summary><b>Solution", nbformat.writes(edition))


@pytest.mark.parametrize("edition", ["self-study", "coursework"])
def test_no_output_of_an_answer_is_handed_out(lesson, edition):
    # A task is different: the course's version stands in, so those outputs need no answer.
    exercises = [c for c in answers_in(lesson) if "task" not in c.metadata.get("tags", [])]
    sources = "\n".join(cell.source for cell in code_cells(lesson) if cell in exercises)
    answers, known = set(re.findall(r"(?m)^def (\w+)", sources)), set()
    assert answers
    for cell in code_cells(make_edition(lesson, edition)):
        known |= answers & set(re.findall(r"(?m)^def (\w+)", cell.source))
        if known & set(re.findall(r"(?<![.\w\"'])\w+", cell.source)):
            assert cell.outputs == [], cell.source


def test_each_answer_earns_points_by_hand_or_from_a_hidden_test(lesson):
    cells = [cell for cell in nbgrader_source(lesson).cells if "nbgrader" in cell.metadata]
    tests = "\n".join(cell.source.partition("BEGIN HIDDEN TESTS")[2] for cell in cells)
    for answer in answers_in(lesson):
        names = re.findall(r"(?m)^(?:def|class) (\w+)", answer.source)
        is_tested = any(re.search(rf"\.grade\(.*\b{name}\b", tests) for name in names)
        assert is_tested or answer.metadata.nbgrader.get("points", 0) > 0, answer.source
