"""The exercises that are kept for grading are those of the release."""

import nbformat
import pytest
from release.history import git

from lessons_lib.course.earlier import earlier_lessons
from lessons_lib.course.grading import export_course, export_earlier


def exercises(lesson):
    return [(cell.source, cell.metadata) for cell in lesson.cells if "nbgrader" in cell.metadata]


def test_they_are_the_cells_of_the_released_lessons():
    assert len(earlier_lessons()) == 28
    for name, lesson in earlier_lessons().items():
        released = nbformat.reads(git("show", f"c4cee6d:notebooks/{name}.ipynb"), 4)
        assert exercises(lesson) == exercises(released)


@pytest.mark.parametrize(
    "steps", [(export_earlier, export_course), (export_course, export_earlier)]
)
def test_one_folder_never_marks_both_versions(tmp_path, steps):
    steps[0](tmp_path)
    with pytest.raises(ValueError, match="Name a new folder"):
        steps[1](tmp_path)
