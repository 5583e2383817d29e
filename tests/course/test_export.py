"""The editions of odd lessons, and the folder for nbgrader. slow/ runs nbgrader itself."""

from pathlib import Path

import nbformat
import numpy as np
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from lessons_lib.course import cli, copying
from lessons_lib.course.classroom import receipts
from lessons_lib.course.classroom.receipts import FRESH_CHECKS
from lessons_lib.course.editions import make_edition
from lessons_lib.course.grading import RECEIPTS, nbgrader_source
from lessons_lib.teaching import checks
from lessons_lib.teaching.exercise import Check
from lessons_lib.teaching.mistakes import agree

BEGIN, SECRET, END = "    ### BEGIN SOLUTION", "    return 'secret'", "    ### END SOLUTION"
CHECKS = [name for name in checks.__all__ if isinstance(getattr(checks, name), Check)]


def answer(*lines):
    metadata = {"nbgrader": {"solution": True, "grade_id": "f"}}
    return new_code_cell("\n".join(["def f():", *lines]), metadata=metadata)


def check(source, name="f_check", points=2):
    metadata = {"nbgrader": {"grade": True, "grade_id": name, "points": points}}
    return new_code_cell(source, metadata=metadata)


@pytest.mark.parametrize("command", [["copy", "--edition", "coursework"], ["copy"], ["export"]])
@pytest.mark.parametrize(
    "lines",
    [[SECRET], [BEGIN, SECRET], [SECRET, END], [BEGIN, END, "    # BEGIN SOLUTION", SECRET, END]],
)
def test_broken_markers_are_named_and_nothing_is_written(
    tmp_path, monkeypatch, capsys, command, lines
):
    path = tmp_path / "42_odd.ipynb"
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Odd"), answer(*lines)]), path)
    monkeypatch.setattr(copying, "lesson_files", lambda: [path])
    assert cli.main([*command, str(tmp_path / "out")]) == 1
    assert "42_odd.ipynb: cell 2 must have its answer between" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_an_answer_is_taken_from_every_hiding_place():
    shown = [new_output("stream", text="secret")]
    drawing = {"a.png": {"image/png": "secret"}}
    cells = [
        answer(BEGIN + " ", SECRET, END, "def g():", BEGIN, SECRET, END + " "),
        new_markdown_cell("secret", attachments=drawing, metadata={"nbgrader": {"solution": True}}),
        new_code_cell("print('secret')", outputs=shown, metadata={"tags": ["solution"]}),
        new_code_cell("f()", outputs=shown, metadata={"tags": ["uses-answer"]}),
    ]
    edition = make_edition(new_notebook(cells=cells), "coursework")
    assert "secret" not in nbformat.writes(edition)
    assert edition.cells[0].source.count("raise NotImplementedError") == 2


def test_each_check_in_a_cell_becomes_a_hidden_test():
    cell = check("checks.show('f:', f)\nprint(checks.one(f))\nchecks.two(g)")
    hidden = nbgrader_source(new_notebook(cells=[cell])).cells[0].source.removeprefix(cell.source)
    assert {line for line in hidden.splitlines() if line.startswith("checks")} == {
        "checks.one.grade(f)",
        "checks.two.grade(g)",
    }


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (check("checks.show('f:', f)"), "must call a check"),
        (check("checks.f(f)", name="f"), "no other cell has"),
        (check("checks.f(f)", points=0), "needs points"),
    ],
)
def test_a_cell_that_cannot_be_marked_is_refused(cell, words):
    with pytest.raises(ValueError, match=f"cell 2 .*{words}"):
        nbgrader_source(new_notebook(cells=[answer(BEGIN, SECRET, END), cell]))


def test_exporting_again_keeps_the_instructors_changes(tmp_path):
    edited = [tmp_path / "nbgrader_config.py", tmp_path / "source/04_garch/04_garch.ipynb"]
    assert cli.main(["export", str(tmp_path)]) == 0
    for path in edited:
        path.write_text("mine", encoding="utf-8")
    assert cli.main(["export", str(tmp_path)]) == 0
    assert [path.read_text(encoding="utf-8") for path in edited] == ["mine", "mine"]


@pytest.mark.parametrize("name", CHECKS)
def test_grading_passes_the_right_answer_and_no_known_mistake(name):
    exercise = getattr(checks, name)
    exercise.grade(exercise.solution)
    for mistake in exercise.mistakes.values():
        with pytest.raises(AssertionError, match="Not yet"):
            exercise.grade(mistake)


def test_results_copied_from_the_verdicts_earn_nothing():
    def copied(x):
        return {1.5: 3.0, 2.0: 4.0}.get(x, 0.0)

    for exercise in (
        Check(lambda x: 2 * x, [(1.5,)], {}),
        Check(lambda x: 2 * x, [(2,)], {}, hidden=[(3,)]),
    ):
        assert exercise(copied)
        with pytest.raises(AssertionError, match="gives 0"):
            exercise.grade(copied)


@pytest.mark.parametrize("name", CHECKS)
def test_no_way_of_reusing_the_quoted_results_passes_a_hidden_test(name):
    exercise, tried = getattr(checks, name), []
    exercise.grade(lambda *case: tried.append(exercise.solution(*case)) or tried[-1])
    results = [np.asarray(result, dtype=float) for result in tried]
    quoted, hidden = results[: len(exercise.cases)], results[len(exercise.cases) :]
    # A verdict has seven digits, and a learner can read them off one entry at a time.
    is_new = [not any(agree(result, known) for known in quoted) for result in hidden]
    assert sum(is_new) >= 2


def marked(*sources, first="", tags=()):
    """Run checks between the two steps, and say which show an error."""
    cells = [check(f"{FRESH_CHECKS}\n{source}", f"c{i}") for i, source in enumerate(sources)]
    for cell in cells:
        cell.metadata.tags = list(tags)
    notebook = new_notebook(cells=[new_code_cell(first), *cells])
    before = [cell.source for cell in notebook.cells]
    notebook, resources = receipts.demand(notebook, {})
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    NotebookClient(notebook, manager, allow_errors=True).execute(cleanup_kc=True)
    notebook, _ = receipts.inspect(notebook, resources)
    nbformat.validate(notebook)
    assert [cell.source for cell in notebook.cells] == before
    kinds = [{output.output_type for output in cell.outputs} for cell in notebook.cells[1:]]
    assert not any("execute_result" in kind for kind in kinds)  # nbgrader would stop at it
    return ["error" in kind for kind in kinds]


@pytest.mark.parametrize(
    ("first", "tags", "failed"),
    [
        ("get_ipython().ast_node_interactivity = 'all'", [], [False, True]),
        ("print = None", ["skip-execution"], [False, True]),
        ("get_ipython().input_transformers_post.append(lambda lines: [])", [], [True, True]),
    ],
)
def test_a_check_passes_only_if_it_runs_to_its_end(first, tags, failed):
    assert marked("1\n2", "1\nassert False", first=first, tags=tags) == failed


def test_an_instructors_own_test_keeps_its_partial_marks():
    cell = check("0.5")
    notebook, resources = receipts.demand(new_notebook(cells=[cell]), {})
    cell.outputs = [new_output("execute_result", {"text/plain": "0.5"}, execution_count=1)]
    [after] = receipts.inspect(notebook, resources)[0].cells
    assert (after.source, after.outputs[0].output_type) == ("0.5", "execute_result")


def test_settings_that_exist_are_kept_and_the_changelog_has_what_old_ones_lack(tmp_path):
    (tmp_path / "nbgrader_config.py").write_text("c = get_config()", encoding="utf-8")
    assert cli.main(["export", str(tmp_path)]) == 0
    assert RECEIPTS in (Path(__file__).parents[2] / "CHANGELOG.md").read_text(encoding="utf-8")


def test_hidden_cases_leave_counts_bits_probabilities_and_levels_alone():
    seen = []
    fixed = (3, np.array([0.0, 1.0, 1.0]), np.array([0.25, 0.75]), 0.05)
    exercise = Check(lambda *args: 0, [(np.array([0.3, -1.2]), *fixed)], {})
    exercise.grade(lambda *args: seen.append(args) or 0)
    visible, hidden = seen
    assert not np.allclose(hidden[0], visible[0])
    np.testing.assert_equal(hidden[1:], fixed)
