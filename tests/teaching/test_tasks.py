"""The tasks' checks, and the module in which a learner's functions are kept."""

import inspect
import linecache
import sys
from itertools import count

import numpy as np
import pytest
from course.helpers import execute

import lessons_lib as ll
from lessons_lib.course.progress import progress_report
from lessons_lib.data.bundled import bundled_folder
from lessons_lib.teaching.tasks import judging
from lessons_lib.teaching.tasks.judging import judge, mistakes_of
from lessons_lib.teaching.tasks.module_file import FILE
from lessons_lib.teaching.tasks.originals import all_tasks, course_version
from lessons_lib.teaching.tasks.session import Session
from lessons_lib.teaching.tasks.specs import SPECS

CELLS = count()
STEP = "def garch_step(e, h, omega, alpha, beta):\n    {}\n"
RIGHT = STEP.format("return omega + alpha * e * e + beta * h")


def typed(source, **notebook):
    """Define a function as a notebook's cell does."""
    name = f"<cell {next(CELLS)}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    names = {"np": np, **notebook}
    exec(compile(source, name, "exec"), names)
    return names[source.removeprefix("def ").partition("(")[0]]


def check(folder, source, **notebook):
    attempt = typed(source, **notebook)
    return Session(folder).check(attempt.__name__, attempt)


def test_every_task_has_a_check_and_the_learner_writes_at_least_35():
    assert set(SPECS) == set(all_tasks())
    assert len(SPECS) >= 35


@pytest.mark.parametrize("name", SPECS)
def test_each_known_mistake_fails_and_gets_its_own_hint(name):
    assert judge(name, course_version(name), for_marks=True)
    assert SPECS[name].mistakes
    for hint, wrong in mistakes_of(name).items():
        wrong.__signature__ = inspect.signature(course_version(name))
        verdict = judge(name, wrong)
        assert not verdict, hint
        assert verdict.message.endswith(hint)


@pytest.mark.parametrize("name", SPECS)
def test_no_answer_makes_a_check_raise(tmp_path, name):
    first_line, session = all_tasks()[name].source.partition("\n")[0], Session(tmp_path)
    for body in ("1.0", "1 / 0", "None", "'text'", "np.ones(3), 2", "1, 2, 3", "[[1], [1, 2]]"):
        _, message = session.check(name, typed(f"{first_line}\n    return {body}\n"))
        assert message.startswith("Not yet"), body


@pytest.mark.parametrize(
    ("name", "right", "slip", "words"),
    [
        ("annualise", "**2", "^2", "two stars"),
        ("annualise", "**2", "^2", "The line is: daily_variance = daily_volatility^2"),
        ("fit_ar", "return coefficients, residuals", "return residuals, coefficients", "order"),
        ("unconditional_variance", ">= 1", "> 1", "divides by zero"),
        ("maximise", "not result.success", "False", "must raise a RuntimeError"),
        ("maximise", "minus_f, start", "-f, start", "A function and its value"),
        ("fit_garch", "(loglik, start)", "(loglik(start), start)", "A function and its value"),
        ("newton", "while f(", "if f(", "Not yet"),
        ("one_point", "np.concatenate([mother[:cut], father[cut:]])", "mother[:cut] + father[cut:]",
         "np.concatenate joins"),
        ("largest_root", "np.append(1, -phis)", "[1] + (-phis)", "np.append would join"),
        ("skewed_t_density", "np.sign(w)", "(-1 if w < 0 else 1)", "np.where"),
        ("tail_loss", "q ** (-shape)", "math.pow(q, -shape)", "take only one"),
        ("mutate", "return child", "return 1.0 * child", "whole numbers"),
        ("two_children", "population[roulette(fitness, spin1)]", "roulette(fitness, spin1)",
         "a position"),
    ],
)  # fmt: skip
def test_a_common_slip_is_explained(tmp_path, name, right, slip, words):
    assert right in all_tasks()[name].source
    assert words in check(tmp_path, all_tasks()[name].source.replace(right, slip))[1]


def test_newton_gives_up_on_a_bound_however_the_likelihood_treats_nan():
    def loglik(theta):
        return -theta[0] - theta[0] ** 2 if theta[0] >= 0 else -np.inf

    with np.errstate(invalid="ignore"), pytest.raises(RuntimeError, match="on a bound"):
        course_version("newton")(loglik, np.array([1.0]))


def test_a_right_answer_is_saved_and_a_later_lesson_uses_it(tmp_path):
    _, message = check(tmp_path, RIGHT)
    assert message.endswith(f"goes on with your garch_step. It is saved in {FILE}.")
    (variances,), message = Session(tmp_path).load(["garch_variances"])
    assert f"Your own code, from {FILE}: garch_step." in message
    assert "stands in for garch_variances (lesson 04)" in message
    assert "e * e" in inspect.getsource(variances.__globals__["garch_step"])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("raise NotImplementedError", "Not attempted yet"),
        ("return omega + alpha * e + beta * h", "Not yet"),
        ("return [][0]", "raises IndexError"),
        ("omega + alpha * e**2 + beta * h", "`return` missing"),
        ("while True: pass", "Does each loop end?"),
        ("raise SystemExit", "tries to stop Python"),
        ("return weight * omega + alpha * e**2 + beta * h", "uses `weight`"),
        ("import lessons_lib", "only NumPy and SciPy"),
        ("return half_life(0.5) * omega + alpha * e**2 + beta * h", "comes later"),
        ("print(e); return omega + alpha * e**2 + beta * h", "Take the `print` out"),
        ("import time; time.sleep(0.01); return omega + alpha * e**2 + beta * h", "too slow"),
    ],
)
def test_the_course_stands_in_for_a_faulty_answer(tmp_path, monkeypatch, body, words):
    if "while" in body:
        monkeypatch.setattr(judging, "LIMIT", 0.1)
    function, message = check(tmp_path, STEP.format(body), weight=1)
    assert words in message
    assert message.endswith("the lesson goes on with the course's garch_step.")
    assert function(4, 1, 0.05, 0.1, 0.85) == pytest.approx(2.5)
    assert not (tmp_path / FILE).exists()


def test_an_answer_that_changes_its_argument_or_returns_a_list_is_refused(tmp_path):
    flip = "def mutate(bits, rate, u):\n    bits[u < rate] ^= 1\n    return bits\n"
    assert "changes one of its arguments" in check(tmp_path, flip)[1]
    listed = "def log_returns(prices):\n    return list(100 * np.diff(np.log(prices)))\n"
    assert "Make an array of it" in check(tmp_path, listed)[1]


def test_running_a_cell_again_loses_nothing(tmp_path):
    session = Session(tmp_path)
    function, _ = session.check("garch_step", typed(RIGHT))
    saved = (tmp_path / FILE).read_bytes()
    assert "Correct" in session.check("garch_step", function)[1]  # only the check's cell
    for body in ("raise NotImplementedError", "return 1"):  # as in a fresh copy of the lesson
        assert "with your earlier garch_step" in check(tmp_path, STEP.format(body))[1]
    assert (tmp_path / FILE).read_bytes() == saved

    check(tmp_path, RIGHT.replace("e * e", "e**2"))
    text = (tmp_path / FILE).read_text(encoding="utf-8")
    assert (text.count("def garch_step"), "e * e" in text) == (1, False)


def test_what_was_edited_by_hand_is_kept_and_used(tmp_path):
    check(tmp_path, RIGHT)
    path = tmp_path / FILE
    edited = path.read_text(encoding="utf-8").replace("beta * h", "beta * h  # größer")
    edited += "\n\ndef mine():\n    return 1\n"
    path.write_text(edited, encoding="utf-8")
    assert "keeps the garch_step that you have edited" in check(tmp_path, RIGHT)[1]
    check(tmp_path, "def half_life(persistence):\n    return -1 / np.log2(persistence)\n")
    assert path.read_text(encoding="utf-8").startswith(edited)

    path.write_text(edited.replace("beta * h", "h"), encoding="utf-8")
    (function,), message = Session(tmp_path).load(["garch_step"])
    assert message.startswith("Your garch_step: Not yet")
    assert function(4, 1, 0.05, 0.1, 0.85) == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"def mine(:\n", "syntax error in line 1"),
        (b"x = 1\n\n\n# gr\xf6\xdfer\n", "not in UTF-8"),
        (b"# Format 2\n", "newer version"),
    ],
)
def test_a_module_that_cannot_be_read_is_named_and_left_alone(tmp_path, content, words):
    (tmp_path / FILE).write_bytes(content)
    assert words in check(tmp_path, RIGHT)[1]
    assert words in Session(tmp_path).load(["garch_step"])[1]
    assert words in progress_report(tmp_path)
    assert (tmp_path / FILE).read_bytes() == content


def test_a_module_that_an_editor_on_windows_saved_still_takes_functions(tmp_path):
    check(tmp_path, RIGHT)
    path = tmp_path / FILE
    path.write_bytes(b"\xef\xbb\xbf" + path.read_text().replace("\n", "\r\n").encode())
    assert "It is saved" in check(tmp_path, RIGHT.replace("e * e", "e**2"))[1]
    assert "You have built 1 of" in progress_report(tmp_path)


def test_nothing_is_saved_beside_the_originals():
    _, message = check(bundled_folder("notebooks"), RIGHT)
    assert message.endswith("with your garch_step.")
    assert not (bundled_folder("notebooks") / FILE).exists()


def test_marks_need_the_hidden_cases_but_no_earlier_answer(tmp_path):
    session = Session(tmp_path)
    table = {
        case[0]: float(course_version("annualise")(*case)) for case in SPECS["annualise"].cases
    }
    source = f"def annualise(daily_volatility):\n    return {table}.get(daily_volatility, 0)\n"
    assert "Correct" in session.check("annualise", typed(source))[1]
    assert not session.grade("annualise")
    session.check("garch_step", typed(STEP.format("return 1")))
    session.check("garch_variances", typed(all_tasks()["garch_variances"].source))
    assert (bool(session.grade("garch_step")), bool(session.grade("garch_variances"))) == (0, 1)


def test_progress_counts_what_passes_and_names_the_next_task(tmp_path):
    check(tmp_path, all_tasks()["annualise"].source)
    check(tmp_path, RIGHT)
    lines = [" ".join(line.split()) for line in progress_report(tmp_path).splitlines()]
    assert lines[0] == "You have built 2 of the core's 67 functions."
    assert not any(line.startswith("36_") for line in lines)
    assert "04_garch #.. 1 of 3 to do: garch_variances, simulate_garch" in lines
    assert lines[-1] == "Next: log_returns, in 01_returns.ipynb."
    check(tmp_path, all_tasks()["tail_loss"].source)
    report = " ".join(progress_report(tmp_path).split())
    assert "36_a_risk_desk #..... 1 of 6" in report
    assert "functions, and 1 from the later lessons." in report


def test_a_saved_function_names_the_skipped_task_that_it_needs(tmp_path):
    source = all_tasks()["garch_variances"].source
    assert check(tmp_path, source)[1].endswith("also needs your garch_step (lesson 04).")
    check(tmp_path, RIGHT)
    assert "also needs" not in check(tmp_path, source)[1]


BENCHMARK = """
import sys

sys.modules["lessons_lib"] = sys.modules["numba"] = sys.modules["pandas"] = None  # not installed
import numpy as np

import my_volatility

print(*my_volatility.fit_garch_by_newton(np.loadtxt("y.txt"))[0])
"""


def test_the_finished_module_reproduces_the_benchmark_by_itself(tmp_path):
    session = Session(tmp_path)
    for task in all_tasks().values():
        assert session.check(task.name, typed(task.source))[1].endswith(f"saved in {FILE}.")
    assert "Your library is complete" in progress_report(tmp_path)
    np.savetxt(tmp_path / "y.txt", ll.load_dataset("dem_gbp")["return_pct"])
    estimates = execute([sys.executable, "-c", BENCHMARK], cwd=tmp_path).split()
    published = [-0.00619041, 0.0107613, 0.153134, 0.805974]
    np.testing.assert_allclose(np.array(estimates, dtype=float), published, rtol=1e-4)
