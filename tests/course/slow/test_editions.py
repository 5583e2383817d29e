"""The editions that are handed out run from top to bottom before any answer is written."""

import os
import re
from itertools import chain, cycle
from pathlib import Path

import nbformat
import numpy as np
import pytest
from course.helpers import LESSONS, TIMING, code_cells, execute, printed
from nbformat.v4 import new_code_cell

from lessons_lib.course.cells import CODE_STUB, Role, role
from lessons_lib.course.copying import lesson_files
from lessons_lib.course.editions import make_edition
from lessons_lib.course.grading import nbgrader_source
from lessons_lib.course.refresh import run
from lessons_lib.teaching.tasks.module_file import FILE


def shown(cells):
    """Give the outputs. Only a copy saves a task's function, and only a copy says so."""
    outputs = [printed(cell) for cell in cells if TIMING not in cell.metadata.get("tags", [])]
    saved = rf" It is saved in {FILE}\.(\nTo run outside the lessons.*)?"
    return [[re.sub(saved, "", text) for text in one] for one in outputs]


def is_load(cell):
    return "tasks.load(" in cell.source


def test_self_study_has_the_code_of_coursework_and_so_runs_as_it_does(path):
    self_study, coursework = (
        [
            (cell.source, cell.outputs, cell.metadata.get("tags"))
            for cell in code_cells(make_edition(nbformat.read(path, 4), edition))
        ]
        for edition in ("self-study", "coursework")
    )
    assert self_study == coursework


def test_coursework_runs_and_then_the_solutions_pass_its_hidden_tests(path, tmp_path):
    """Every cell of the lesson is run and compared, as under nbval, and so are the stubs."""
    lesson = nbformat.read(path, 4)
    edition = make_edition(lesson, "coursework")
    untouched = code_cells(edition)
    checking = [cell for cell in untouched if re.search(r"checks\.|tasks\.check", cell.source)]
    others = [cell for cell in untouched if cell not in checking and not is_load(cell)]
    solved = [c for c in code_cells(lesson) if role(c) is not Role.LESSON and not is_load(c)]
    hidden = [cell for cell in code_cells(nbgrader_source(lesson)) if role(cell) is Role.CHECK]
    assert any("HIDDEN TESTS" in cell.source for cell in hidden)

    stored = shown(others + solved)
    edition.cells += [new_code_cell(cell.source, metadata=cell.metadata) for cell in solved]
    solved = edition.cells[-len(solved) :]
    edition.cells += [new_code_cell(cell.source) for cell in hidden]
    run(edition, tmp_path / path.name)
    assert shown(others + solved) == stored
    for cell in checking:
        assert "ot attempted yet" in str(cell.outputs)
        assert "raises" not in str(cell.outputs)


def run_the_core(folder, edition, change):
    """Run each lesson of a copy in order, and give what its checks and its loading cell said."""
    said = []
    for path in lesson_files()[:17]:
        lesson = make_edition(nbformat.read(path, 4), edition)
        for cell in code_cells(lesson):
            if "task" in cell.metadata.get("tags", []):
                cell.source = change(cell.source)
        stored = shown(cell for cell in code_cells(lesson) if role(cell) is Role.LESSON)
        run(lesson, folder / path.name)
        assert shown(cell for cell in code_cells(lesson) if role(cell) is Role.LESSON) == stored
        said += [" ".join(printed(c)) for c in code_cells(lesson) if "= tasks." in c.source]
    return said


def test_with_every_task_solved_no_lesson_needs_a_stand_in(tmp_path):
    said = run_the_core(tmp_path, "solutions", lambda source: source)
    assert [text for text in said if "course's" in text or "our" not in text] == []
    assert "Your library is complete" in execute([*LESSONS, "progress", tmp_path])


def test_with_wrong_raising_and_endless_answers_every_lesson_runs_to_its_end(tmp_path):
    faults = chain(["while True: pass"], cycle(["return 1.0", "return [][0]", "raise SystemExit"]))
    said = run_the_core(tmp_path, "coursework", lambda text: text.replace(CODE_STUB, next(faults)))
    assert [text for text in said if "course's" not in text or "attempted" in text] == []
    assert not (tmp_path / FILE).exists()


def own_files(folder):
    """Files for lesson 25: each with its settings, and words that the lesson must then print."""
    samples, quiet = Path(__file__).parents[2] / "series" / "price_files", folder / "quiet.csv"
    returns = np.random.default_rng(0).normal(0, 0.01, 70)
    quiet.write_text("\n".join([r"=<b>$\x$_%</b>", *map(str, returns)]), encoding="utf-8")
    echoing = folder / "echoing.csv"
    np.savetxt(
        echoing, np.convolve(np.random.default_rng(0).normal(size=400), 0.5 ** np.arange(20))
    )
    reference = Path(os.environ.get("LESSONS_REFERENCE_DATA", folder), "generali.csv")
    return {
        "daily": (samples / "05_investing_de.csv", "", "to hold prices"),
        "workbook": (samples / "18_bloomberg.xlsx", "", "to hold prices"),
        "monthly": (samples / "21_agri_monthly_mon_yy.csv", "READ = {'column': 1}", "monthly"),
        "negative": (
            samples / "10_fred_blank_negative_oil.csv",
            "HOLDS = 'levels'",
            "to hold levels",
        ),
        "quiet": (quiet, "HOLDS = 'decimals'", "No ARCH effect is found"),
        "echoing": (echoing, "HOLDS = 'per cent'", "AR(1)-"),
        "generali": (reference, "", "516 observations"),
    }


CASES = ["daily", "workbook", "monthly", "negative", "quiet", "echoing"]


@pytest.mark.parametrize("case", CASES + ["generali"] * ("LESSONS_REFERENCE_DATA" in os.environ))
def test_the_template_runs_on_other_files_with_only_its_settings_changed(tmp_path, case):
    file, more, words = own_files(tmp_path)[case]
    lesson = nbformat.read(lesson_files()[25], 4)
    (settings,) = [cell for cell in code_cells(lesson) if cell.source.startswith("FILE = ")]
    settings.source += f"\nFILE, SAVE_TO = {str(file)!r}, 'results'\n{more}"
    run(lesson, tmp_path / "25.ipynb")
    outputs = [output for cell in code_cells(lesson) for output in cell.outputs]
    assert words in str(outputs)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert not any("<b>$" in output.get("data", {}).get("text/html", "") for output in outputs)
    results = tmp_path / "results"
    assert [len(list(results.glob(kind))) for kind in ("*.csv", "*.tex")] == [10, 10]
    assert file.name in (results / "source.csv").read_text(encoding="utf-8")


def test_the_command_and_the_lesson_save_the_same_tables(tmp_path):
    file, *_ = own_files(tmp_path)["monthly"]
    lesson = nbformat.read(lesson_files()[25], 4)
    (settings,) = [cell for cell in code_cells(lesson) if cell.source.startswith("FILE = ")]
    settings.source += f"\nFILE, READ, SAVE_TO = {str(file)!r}, {{'column': 1}}, 'lesson'"
    run(lesson, tmp_path / "25.ipynb")
    execute([*LESSONS, "analyse", str(file), "command", "--column", "1"], cwd=tmp_path)
    tables = {path.name for path in (tmp_path / "lesson").glob("*.csv")} - {"source.csv"}
    assert len(tables) == 9
    for name in tables:
        in_lesson, in_command = (tmp_path / folder / name for folder in ("lesson", "command"))
        assert in_lesson.read_bytes() == in_command.read_bytes(), name
