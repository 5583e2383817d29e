"""Every result and output of the problem bank, and the mock exams that are drawn from it."""

import re
from collections import Counter

import pytest
from course.answers import building, extensions, garch, practice, states, theory
from course.bank import PROBLEMS, RESULT, blocks, cells, is_printed_as, read_problems
from scipy import stats

ANSWERS = {
    name.removeprefix("problem_").replace("_", "."): function
    for module in (building, extensions, garch, practice, states, theory)
    for name, function in vars(module).items()
    if name.startswith("problem_")
}
CORE = set(range(1, 16))
WITH_PROBLEMS = [lesson for lesson in range(1, 37) if lesson != 16]  # which teaches nothing new
KINDS = {"derive", "compute by hand", "read this output", "find the flaw"}
EXAMS = ["mock_exam_1", "mock_exam_2"]
TABLES = {
    r"\\chi\^2_\{([\d.]+)\}\((\d+)\)": stats.chi2.ppf,
    r"t_\{([\d.]+)\}\((\d+)\)": stats.t.ppf,
    r"\\Phi\^\{-1\}\(([\d.]+)\)": stats.norm.ppf,
    r"\\Phi\((-?[\d.]+)\)": stats.norm.cdf,
}


def lesson_of(number):
    return int(number.partition(".")[0])


def parts(text):
    return re.findall(r"(?m)^\*\*\((\w)\)\*\*", text)


def table_values(text):
    """Each critical value in a text: the formula as it is written, the true value, the printed."""
    return [
        (match[0], law(*map(float, match.groups()[:-1])), match.groups()[-1])
        for pattern, law in TABLES.items()
        for match in re.finditer(rf"\${pattern} = (-?[\d.]+)\$", text)
    ]


def questions(exam):
    """Each question's marks and statement, with its row of the key: number, marks and problem."""
    asked = [
        re.match(r"(?s)### Question (\d+)\n\n\*(\d+) marks\*\n\n(.*)", c.source)
        for c in cells(exam)
    ]
    row = r"\| (\d+) \| (\d+) \| \[Problem ([\d.]+)\]\(problems\.ipynb#Problem-\3\)"
    key = re.findall(row, cells(exam)[-1].source)
    return list(zip([match.groups() for match in asked if match], key, strict=True))


@pytest.mark.parametrize("number", PROBLEMS)
def test_each_result_in_bold_is_recomputed(number):
    printed, values = PROBLEMS[number].results, list(ANSWERS[number]())
    assert printed
    assert all(map(RESULT.fullmatch, printed)), "bold is for a bare number"
    assert not re.search(r"\\mathbf|\\boxed|<b>", PROBLEMS[number].solution)
    assert len(values) == len(printed), (values, printed)
    assert [pair for pair in zip(values, printed, strict=True) if not is_printed_as(*pair)] == []


@pytest.mark.parametrize(
    ("value", "text", "is_right"),
    [
        (-1388.36, "−1,388.4", True),
        (1388.36, "−1,388.4", False),
        (0.2946, "0.294", False),
        (109.7, "110", True),
        (2.3, "2", False),
        (float("nan"), "0.5", False),
    ],
)
def test_a_result_must_be_right_to_its_last_digit(value, text, is_right):
    assert is_printed_as(value, text) == is_right


@pytest.mark.parametrize("number", [n for n, p in PROBLEMS.items() if "```" in p.statement])
def test_each_output_is_what_its_code_prints(number, capsys):
    [setup], statement = blocks("python", cells("problems")[0].source), PROBLEMS[number].statement
    [code], [output] = blocks("python", statement), blocks("text", statement)
    exec(setup + code, {})
    assert [line.rstrip() for line in capsys.readouterr().out.splitlines()] == output.splitlines()


def test_each_critical_value_is_right():
    text = "\n".join(cell.source for name in ["problems", *EXAMS] for cell in cells(name))
    values = table_values(text)
    assert len(values) == len(re.findall(r"\$(?:\\chi\^2_\{|t_\{|\\Phi[(^])[^$]*=", text)) > 0
    assert [formula for formula, *pair in values if not is_printed_as(*pair)] == []


def test_the_problems_are_numbered_by_lesson_and_all_are_read():
    counts = Counter(map(lesson_of, PROBLEMS))
    in_order = [f"{lesson}.{k + 1}" for lesson in WITH_PROBLEMS for k in range(counts[lesson])]
    assert [number for number, _ in read_problems()] == in_order
    assert set(ANSWERS) == set(PROBLEMS)
    assert sum("### " in cell.source for cell in cells("problems")) == len(PROBLEMS) >= 72
    examined = CORE | {20, 23, 24, 28}
    assert all(counts[lesson] >= (3 if lesson in examined else 1) for lesson in WITH_PROBLEMS)
    kinds = Counter(problem.kind for problem in PROBLEMS.values())
    assert set(kinds) == KINDS
    assert min(kinds.values()) > len(PROBLEMS) / 5


def test_the_table_of_contents_has_each_problem_under_its_kind():
    header, _, *rows = re.findall(r"(?m)^\| (.*)\|$", cells("problems")[1].source)
    listed = {
        number: kind.strip()
        for row in rows
        for kind, entry in zip(header.split("|"), row.split("|"), strict=True)
        for number in re.findall(r"\[([\d.]+)\]\(#Problem-\1\)", entry)
    }
    assert listed == {number: problem.kind for number, problem in PROBLEMS.items()}


def test_each_part_has_its_marks_and_its_solution():
    hidden = [c.source for c in cells("problems") if "solution" in c.metadata.get("tags", [])]
    assert hidden == [problem.solution for problem in PROBLEMS.values()]
    for number, problem in PROBLEMS.items():
        marks = [int(m) for m in re.findall(r"\*\[(\d+) marks?\]\*", problem.statement)]
        assert (sum(marks), len(marks)) == (problem.marks, len(parts(problem.statement))), number
        assert parts(problem.solution) == parts(problem.statement), number
        assert problem.solution.startswith("**Solution.**"), number
        assert "*Where marks are lost.*" in problem.solution, number
        if problem.kind == "read this output":
            assert "```text" in problem.statement or "invented" in problem.statement, number


@pytest.mark.parametrize("exam", EXAMS)
def test_an_exam_is_a_hundred_marks_of_the_bank_on_each_topic_of_the_core(exam):
    drawn = questions(exam)
    for place, ((label, marks, statement), (*row, number)) in enumerate(drawn, start=1):
        assert [label, marks] == row == [str(place), str(PROBLEMS[number].marks)]
        assert statement == PROBLEMS[number].statement, number
    lessons = {lesson_of(row[-1]) for _, row in drawn}
    assert lessons >= {1, 2, 3, 4, 5, 7, 10, 11, 14, 15}
    assert lessons & {8, 9}
    marks, rubric = [int(row[1]) for _, row in drawn], cells(exam)[0].source
    rows = re.findall(r"(\d+)(?: to (\d+))? \| (\d+) \|", rubric)
    sections = [(int(first), int(last or first), int(total)) for first, last, total in rows]
    assert all(sum(marks[first - 1 : last]) == total for first, last, total in sections)
    assert sum(marks) == sum(total for *_, total in sections) == 100


@pytest.mark.parametrize("exam", EXAMS)
def test_an_exam_has_its_critical_values_and_hides_its_key(exam):
    rubric, table, *rest, key = cells(exam)
    needed = table_values("\n".join(cell.source for cell in rest))
    assert set(table_values(table.source)) == set(needed)
    assert blocks("python", rubric.source) == blocks("python", cells("problems")[0].source)
    assert key.metadata.tags == ["solution"]


def test_the_exams_cover_the_whole_core_and_set_no_problem_twice():
    numbers = [row[-1] for exam in EXAMS for _, row in questions(exam)]
    assert len(set(numbers)) == len(numbers)
    assert set(map(lesson_of, numbers)) >= CORE
