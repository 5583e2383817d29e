"""What makes a lesson one in which the learner does the building."""

import re
from itertools import pairwise

import nbformat
import pytest
from course.helpers import links

from lessons_lib.course.cells import Role, role
from lessons_lib.course.copying import lesson_files

TURN = re.compile(r"\*\*Your turn|Predict first|Watch for three")


@pytest.fixture(params=lesson_files(), ids=lambda path: path.stem)
def lesson(request):
    return nbformat.read(request.param, 4)


def is_task(cell):
    return "task" in cell.metadata.get("tags", [])


def words(text):
    """Count what must be read. A formula is one word, and what is folded away is none."""
    text = re.sub(r"(?s)<details>.*?</details>", "", text)
    return len(re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "x", text).replace("|", "").split())


def test_the_first_task_comes_within_800_words(lesson):
    first = next(i for i, cell in enumerate(lesson.cells) if is_task(cell))
    assert sum(words(c.source) for c in lesson.cells[:first] if c.cell_type == "markdown") <= 800


def test_no_800_words_pass_without_the_learner_doing_something(lesson):
    text = "\n".join(
        "**Your turn" if role(cell) is Role.ANSWER else cell.source * (cell.cell_type == "markdown")
        for cell in lesson.cells
    )
    stretches = TURN.split(text.partition("## What to remember")[0])
    assert max(map(words, stretches)) < 800


def test_each_task_has_its_minutes_two_hints_and_its_check(lesson):
    numbers = []
    for (statement, task), (_, check) in pairwise(pairwise(lesson.cells)):
        if is_task(task):
            name = task.metadata.nbgrader.grade_id
            numbers += re.findall(r"\*\*Task \d+\.(\d+) \(\d+ minutes?\)", statement.source)
            assert re.findall(r"<b>Hint (\d)</b>", statement.source) == ["1", "2"], name
            assert task.source.startswith(f"def {name}(")
            assert check.source == f"{name} = tasks.check({name})"
    assert numbers == [str(k + 1) for k in range(sum(map(is_task, lesson.cells)))]


@pytest.mark.parametrize("path", lesson_files()[:17], ids=lambda path: path.stem)
def test_a_core_lesson_needs_no_lesson_outside_the_core_and_leads_to_the_next(path):
    lesson = nbformat.read(path, 4)
    number, text = int(lesson.cells[0].source[2:4]), lesson.cells[-1].source
    assert lesson_files()[number + 1].name in text.partition("**Next:**")[2]
    for cell in lesson.cells[:-1]:
        later = [
            link for link in links(nbformat.v4.new_notebook(cells=[cell])) if "17" < link < "99"
        ]
        assert not later or "optional" in cell.source


# Our own metaphors, for which the field has words.
NOT_THE_FIELDS = (
    r"(?<!Further )\breadings?\b(?!\.md)|\b(?:normal|t|standardised) draws?\b"
    r"|usual variance|\bfees?\b|nudg|\bpromise|\bstorm"
)


def test_it_uses_the_fields_words(lesson):
    texts = [cell.source for cell in lesson.cells if cell.cell_type == "markdown"]
    texts += [str(cell.metadata.get("slides", "")) for cell in lesson.cells]
    assert re.findall(NOT_THE_FIELDS, " ".join(texts)) == []
