"""What the slides say. slow/test_slides.py looks at them in a browser."""

import re
from functools import cache

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from lessons_lib.course.cells import is_explorer, is_task, pictures
from lessons_lib.course.copying import lesson_files
from lessons_lib.course.slides.outline import outline
from lessons_lib.course.slides.parts import numbered_equations

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
CITATION = r"(?i)lessons? \d+( (and|to) \d+)?|\[\[.*?\]\]"
# Only a notebook has these.
ELSEWHERE = (
    r"(?i)\b(next|this|that|last|following|previous|its) cell\b|\b(see|shown|printed) (above|below)"
    r"|\b(formula|equation|table|figure|picture|code|output|text|list|cell)s? (above|below)\b"
)
NEEDS = {
    r"(?i)\bpanels?\b|\b(the|this) (figure|picture|chart|plot)\b": ("<img",),
    r"(?i)\b(the|this) table\b": ("<table", "| ---", "```text"),
}


@cache
def equations():
    return numbered_equations(nbformat.read(path, 4) for path in lesson_files())


def taught_cells(lesson):
    end = next((i for i, cell in enumerate(lesson.cells) if "## Exercises" in cell.source), None)
    return lesson.cells[:end]


def without_pictures(text):
    return re.sub(r"<img .*?>", "", text)


def empty_or_pointing_at_nothing(lesson):
    for slide in outline(lesson, equations()):
        if not (slide.body.strip() and slide.notes.strip()):
            yield slide.cell, slide.title, "no body or no notes"
        if len(set(tags := re.findall(r"\\tag\{.*?\}", slide.body))) < len(tags):
            yield slide.cell, slide.title, "an equation twice"
        text = re.sub(r"(?s)```.*?```", "", f"{without_pictures(slide.body)}\n{slide.notes}")
        if found := re.search(ELSEWHERE, text):
            yield slide.cell, slide.title, found[0]
        for pattern, signs in NEEDS.items():
            found = re.search(pattern, slide.notes)
            if found and not any(sign in slide.body for sign in signs):
                yield slide.cell, slide.title, found[0]


def numbers_not_in_the_lesson(lesson):
    outputs = [output for cell in lesson.cells for output in cell.get("outputs", [])]
    texts = [cell.source for cell in lesson.cells]
    texts += [o.get("text", "") + o.get("data", {}).get("text/plain", "") for o in outputs]
    texts += [words.get("alt", "") for cell in lesson.cells for _, words in pictures(cell)]
    known = set(re.findall(NUMBER, " ".join(texts)))
    for index, cell in enumerate(lesson.cells):
        for slide in cell.metadata.get("slides", []):
            text = re.sub(CITATION, "", " ".join(slide.values()))
            for number in re.findall(NUMBER, text):
                if number not in known and float(number.replace(",", "")) not in range(11):
                    yield index, slide.get("title"), number


def left_out(lesson):
    shown = "".join(slide.body for slide in outline(lesson, equations()))
    for index, cell in enumerate(taught_cells(lesson)):
        yield from ((index, "a figure") for png, _ in pictures(cell) if png not in shown)
        tags = re.findall(r"\\tag\{.*?\}", cell.source)
        yield from ((index, tag) for tag in tags if tag not in shown)


@pytest.fixture(scope="module", params=lesson_files(), ids=lambda path: path.stem)
def lesson(request):
    return nbformat.read(request.param, 4)


def test_no_slide_is_a_bare_heading_and_no_note_points_at_something_absent(lesson):
    assert list(empty_or_pointing_at_nothing(lesson)) == []


def test_a_slide_quotes_only_numbers_that_its_lesson_has(lesson):
    assert list(numbers_not_in_the_lesson(lesson)) == []


def test_a_deck_has_each_figure_and_numbered_equation(lesson):
    assert list(left_out(lesson)) == []


def test_each_figure_has_alternative_text(lesson):
    texts = [words.get("alt", "") for cell in lesson.cells for _, words in pictures(cell)]
    assert [text for text in texts if len(text) < 40 or re.search(r"\\|\b(nan|inf)\b", text)] == []


def test_a_task_is_set_before_it_is_solved_and_a_prediction_follows_its_picture(lesson):
    slides = outline(lesson, equations())
    tasks = [i for i, slide in enumerate(slides) if slide.kind == "task"]
    assert len(tasks) == sum(map(is_task, lesson.cells))
    for i in tasks:
        assert "    ...\n" in slides[i].body
        assert "Hint 2" in slides[i].notes
        assert "return" in slides[i + 1].body
    predictions = [i for i, slide in enumerate(slides) if slide.kind == "predict"]
    assert bool(predictions) == any(map(is_explorer, lesson.cells))
    for i in predictions:
        assert (slides[i - 1].cell, "<img" in slides[i - 1].body) == (slides[i].cell, True)
        assert slides[i + 1].kind == "explorer"


def small_lesson(slides):
    cell = new_markdown_cell("$$a = b$$", metadata={"slides": slides})
    return new_notebook(cells=[new_markdown_cell("# Odd"), cell])


def test_an_equation_that_is_cited_is_shown_once():
    cited = {"title": "A", "body": "By (4.1), not f(4.2).", "notes": "See (4.1) and (1.1)."}
    _, slide = outline(small_lesson([cited]), equations())
    assert re.findall(r"tag\{(.*?)\}", slide.body + slide.notes) == ["4.1", "1.1"]


def test_the_checks_find_a_bare_heading_a_pointer_and_a_stray_number():
    lesson = small_lesson([{"title": "A", "notes": "Run the next cell, and see 3.5 in the panel."}])
    found = [fault for cell, _, fault in empty_or_pointing_at_nothing(lesson) if cell == 1]
    assert found == ["no body or no notes", "next cell", "panel"]
    assert list(numbers_not_in_the_lesson(lesson)) == [(1, "A", "3.5")]


@pytest.mark.parametrize(
    ("slides", "cause"),
    [
        ([{"body": "[[equation 2]]"}], r"cell 2 has a slide that asks for \[\[equation 2\]\]"),
        ([{"body": "[[figure]]"}], "no such thing"),
        ([{"tilte": "A"}], "cell 2 must have as its slides a list"),
        ({"title": "A"}, "must have as its slides a list"),
    ],
)
def test_faulty_metadata_names_its_cell(slides, cause):
    with pytest.raises(ValueError, match=cause):
        outline(small_lesson(slides), {})
