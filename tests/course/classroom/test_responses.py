"""The last answer counts, however it is written."""

import contextlib
import io
import itertools

import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from lessons_lib.course.classroom.responses import read_responses
from lessons_lib.teaching import answers

TYPED = [
    "answer(1, {})",
    "answer(question=1, value={})",
    "answer(value={}, question=1)",
    "answer(\n    1,  # the slope\n    {},\n)",
    "x = 2; answers.answer(1, '{}')",
    "if True:\n    answer(1, {})",
]
COMPUTED = [
    "r = {}\nanswer(1, r)",
    "print('so', end=' ')\nanswer(1, 2 * {} / 2)",
    "for k, r in [(1, {})]:\n    answer(k, r)",
    "if True:\n    answer(1, {})\nelse:\n    answer(1, 9)",
    "answer(1, {} + 0)\ndef unused():\n    answer(1, 9)",
]


def cell(source, *printed, count=None):
    outputs = [new_output("stream", name="stdout", text=text) for text in printed]
    return new_code_cell(source, outputs=outputs, execution_count=count)


def after_running(source):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(source, {"answer": answers.answer, "answers": answers})
    return cell(source, printed.getvalue(), count=1)


def read(*cells):
    return read_responses(new_notebook(cells=list(cells)))


def test_any_way_to_answer_replaces_any_other_in_one_cell_or_two():
    for first, second in itertools.product(TYPED + COMPUTED, repeat=2):
        guess, last = first.format(0.5), second.format(-0.25)
        expected = ({1: -0.25}, set())
        assert read(after_running(f"{guess}\n{last}")) == expected, (guess, last)
        assert read(after_running(guess), after_running(last)) == expected, (guess, last)


@pytest.mark.parametrize(
    "code",
    [*TYPED, "   answer(1, {})", "%%time\nanswer(1,\n {})", "%time answer(1, {})",
     "!ls\nplot('\\alpha')\nanswer(1,\n {})", "y = (\nanswer(1, {})"],
)  # fmt: skip
def test_a_typed_number_counts_without_being_run_and_over_an_old_output(code):
    assert read(cell(code.format(0.25))) == ({1: 0.25}, set())
    assert read(cell(code.format(0.25), "Answer 1: 0.5\n", count=3)) == ({1: 0.25}, set())


@pytest.mark.parametrize(
    "code",
    ["# answer(1, 9)", "'''\nanswer(1, 9)\n'''", "answer(1, ...)", "if False:\n answer(1, 9)"],
)
def test_what_gives_no_answer_leaves_the_earlier_one(code):
    assert read(cell("answer(1, 0.5)"), after_running(code)) == ({1: 0.5}, set())


def test_a_printed_line_may_come_in_pieces_and_with_windows_line_ends():
    assert read(cell("answer(1, r)", "Answer 1: 0.", "25\r\n")).given == {1: 0.25}


def test_code_without_a_result_is_reported():
    assert read(cell("answer(1, 0.5)\nanswer(1, r)\nanswer(2, 0,25)")) == ({1: 0.5}, {1, 2})
