"""Learners' copies of the released lessons run on today's library."""

import re

import nbformat
import pytest
from course.helpers import LESSONS, code_cells, execute
from release.history import LESSON_COUNTS, RELEASE, git, released_copy

from lessons_lib.course.cells import MARKER, Role, role
from lessons_lib.course.copying import lesson_files
from lessons_lib.course.refresh import run

NUMBERS = [f"{number:02}" for number in range(LESSON_COUNTS[RELEASE])]


def pytest_generate_tests(metafunc):
    """Choose among the release's lessons, which need not be today's."""
    if "number" not in metafunc.fixturenames:
        return
    chosen = metafunc.config.getoption("lessons") or "all"
    numbers = NUMBERS if chosen == "all" else [part.zfill(2) for part in chosen.split(",")]
    if not set(numbers) <= set(NUMBERS):
        raise pytest.UsageError(f"--lessons={chosen}: the release has {','.join(NUMBERS)}.")
    metafunc.parametrize("number", numbers)


def test_a_released_lesson_runs_without_an_error(number, tmp_path):
    files = git("ls-tree", "--name-only", f"{RELEASE}:notebooks").splitlines()
    (name,) = [name for name in files if name.startswith(f"{number}_")]
    lesson = nbformat.reads(git("show", f"{RELEASE}:notebooks/{name}"), 4)
    run(lesson, tmp_path / name)
    outputs = [output for cell in code_cells(lesson) for output in cell.outputs]
    assert outputs
    assert [output for output in outputs if output.output_type == "error"] == []
    assert "Not yet." not in str(outputs)  # a check never raises, and these are the solutions


def answer_everything(copy, release):
    """Write the release's own solutions into a copy, as a learner who had found them would."""
    written = {}
    for path in copy.glob("[0-9]*.ipynb"):
        original = nbformat.reads(git("show", f"{release}:notebooks/{path.name}"), 4)
        solutions, lesson = answers(original), nbformat.read(path, 4)
        for name, cell in answers(lesson).items():
            assert name not in written
            cell.source = written[name] = MARKER.sub("", solutions[name].source)
        nbformat.write(lesson, path)
    return written


def answers(lesson):
    return {c.metadata.nbgrader.grade_id: c for c in lesson.cells if role(c) is Role.ANSWER}


@pytest.mark.parametrize("release", LESSON_COUNTS)
@pytest.mark.parametrize("edition", ["self-study", "coursework"])
def test_a_released_copy_gains_the_new_course_with_every_answer_and_loses_nothing(
    edition, release, tmp_path
):
    copy = released_copy(tmp_path, edition, release)
    written = answer_everything(copy, release)
    mine = {path: path.read_bytes() for path in copy.rglob("*") if path.is_file()}
    assert "newer version" in execute([*LESSONS, "copy", copy, "--edition", edition])
    assert {path for path in copy.rglob("*") if path.is_file()} == set(mine)

    assert f"new lessons: {len(written)}." in execute([*LESSONS, "update", copy])
    new = [nbformat.read(copy / "version-2" / path.name, 4) for path in lesson_files()]
    carried = {name: cell.source for lesson in new for name, cell in answers(lesson).items()}
    assert written.items() <= carried.items()
    assert ("<b>Solution" in str(new)) == (edition == "self-study")
    assert {path: path.read_bytes() for path in mine} == mine
    assert "newer version" not in execute([*LESSONS, "copy", copy, "--edition", edition])


def test_answers_to_the_released_exercises_still_pass_in_the_rewritten_lessons(tmp_path):
    copy = released_copy(tmp_path, "self-study", RELEASE)
    answer_everything(copy, RELEASE)
    execute([*LESSONS, "update", copy])
    need_an_edit = []
    for original in [*lesson_files()[:16], *(lesson_files()[k] for k in (19, 26, 27))]:
        path = copy / "version-2" / original.name
        lesson = nbformat.read(path, 4)
        run(lesson, path)
        said = str([cell.outputs for cell in code_cells(lesson)])
        assert re.findall(r"(?:Not yet|Nearly\.).{0,200}", said) == [], path.name
        if "it raises" in said:
            need_an_edit.append(path.name[:2])
    # Three open exercises have solutions that use a variable of their old lesson.
    assert need_an_edit == ["05", "08", "13"]
