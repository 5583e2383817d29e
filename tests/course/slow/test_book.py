"""Typeset a short book, and read its text back."""

import re

import nbformat
import pytest
from course.helpers import ASCII_LOCALE, LESSONS, execute, prose
from nbformat.v4 import new_markdown_cell, new_notebook
from pypdf import PdfReader

from lessons_lib.course import cli, copying
from lessons_lib.course.cells import pictures

CHOSEN = [copying.lesson_files()[number] for number in (4, 13)]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    file = tmp_path_factory.mktemp("book") / "un dossier à créer" / "livre.pdf"
    execute([*LESSONS, "book", file, "--lessons", "4,13"], env=ASCII_LOCALE)
    return PdfReader(file)


@pytest.fixture(scope="module")
def pages(book):
    return [page.extract_text().replace("\u2060", "") for page in book.pages]


def page_of(pages, words):
    """The first page after the contents that has these words, counted from 1."""
    return next(number for number, text in enumerate(pages, 1) if number > 2 and words in text)


def test_the_contents_give_each_chapters_page_and_the_glossary_comes_last(pages):
    titles = ["04 · GARCH", "13 · The Kalman filter", "Hints and solutions", "Glossary"]
    listed = [int(re.search(rf"{title}.*?(\d+)\n", pages[1])[1]) for title in titles]
    assert listed == [page_of(pages, title) for title in titles] == sorted(listed)
    assert any("half-life." in text for text in pages[listed[-1] - 1 :])


def test_it_has_each_numbered_equation_and_figure_and_no_raw_markup(book, pages):
    lessons = [nbformat.read(path, 4) for path in CHOSEN]
    numbers = [n for lesson in lessons for n in re.findall(r"\\tag\{(.*?)\}", prose(lesson))]
    text = "\n".join(pages)
    assert [n for n in numbers if not re.search(rf"(?m)\({re.escape(n)}\)$", text)] == []
    drawn = sum(len(pictures(cell)) for lesson in lessons for cell in lesson.cells)
    assert sum(len(page.images) for page in book.pages) == drawn
    assert not re.search(r"\\[a-z]{3}|\$\$|<details|SOLUTION|\.ipynb", text)


def test_a_solution_is_only_at_the_back_and_its_task_gives_the_page(pages):
    solved = page_of(pages, "return omega + alpha * e**2 + beta * h")
    assert solved >= page_of(pages, "Hints and solutions")
    task = "".join(pages[page_of(pages, "Task 4.1") - 1 :]).partition("Task 4.1")[2]
    assert int(re.search(r"Answer on page (\d+)", task)[1]) == solved


def test_tex_that_cannot_be_set_stops_the_book(tmp_path, monkeypatch, capsys):
    lesson = new_notebook(cells=[new_markdown_cell("# Odd\n\n$\\nosuchthing$")])
    nbformat.write(lesson, path := tmp_path / "42_odd.ipynb")
    monkeypatch.setattr(copying, "lesson_files", lambda: [path])
    assert cli.main(["book", str(tmp_path / "odd.pdf"), "--lessons", "42"]) == 1
    assert "nosuchthing" in capsys.readouterr().err
    assert not (tmp_path / "odd.pdf").exists()
