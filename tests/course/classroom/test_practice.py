"""``lessons practice``, as someone who studies alone uses it."""

import sys

import nbformat
import pytest
from course.helpers import execute
from course.student import fill_in, solve

from lessons_lib.course import cli
from lessons_lib.course.classroom.assignments import ASSIGNMENTS


@pytest.fixture
def practise(tmp_path, capsys):
    def run():
        status = cli.main(["practice", str(tmp_path)])
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    assert run().count("no answers yet") == 4
    return run


def test_right_answers_get_full_marks_and_no_notebook_is_touched(tmp_path, practise):
    for name in ("a1_arch", "a2_garch"):
        notebook = nbformat.read(tmp_path / "practice" / f"{name}.ipynb", 4)
        nbformat.write(fill_in(notebook, solve(notebook)), tmp_path / "practice" / f"{name}.ipynb")
    mine = {path: path.read_bytes() for path in tmp_path.rglob("*.ipynb")}
    assert len(mine) == len(ASSIGNMENTS)
    assert practise().count("10 of 10 marks, with 8 of 8 questions answered") == 2
    assert {path: path.read_bytes() for path in mine} == mine


def test_the_learners_own_module_can_be_imported(tmp_path, practise):
    (tmp_path / "my_volatility.py").write_text("print('mine')", encoding="utf-8")
    first = nbformat.read(tmp_path / "practice" / "a2_garch.ipynb", 4).cells[1].source
    command = [sys.executable, "-c", f"{first}\nimport my_volatility"]
    assert execute(command, cwd=tmp_path / "practice") == "mine\n"


def test_feedback_names_the_mistake_and_gives_away_no_open_question(tmp_path, practise):
    path = tmp_path / "practice" / "a1_arch.ipynb"
    notebook = nbformat.read(path, 4)
    first, second, *_ = solve(notebook)
    nbformat.write(fill_in(notebook, [first / 100, second, *[None] * 6]), path)
    assert "1 of 10 marks, with 2 of 8 questions answered" in practise()
    page = (path.parent / "a1_arch_feedback.html").read_text(encoding="utf-8")
    assert "100 times too small" in page
    assert page.count("Right answer") == 2


def test_a_deleted_assignment_comes_back_with_new_data_and_a_lost_key_is_named(tmp_path, practise):
    path = tmp_path / "practice" / "a1_arch.ipynb"
    before = path.read_bytes()
    path.unlink()
    practise()
    assert path.read_bytes() != before
    notebook = nbformat.read(path, 4)
    nbformat.write(fill_in(notebook, solve(notebook)), path)
    assert "10 of 10 marks" in practise()
    (path.parent / "keys" / "you.json").unlink()
    assert "Put that file back" in practise()
