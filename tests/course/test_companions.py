"""The notebooks beside the lessons, and the links and citations among all notebooks."""

import re
from functools import cache

import nbformat
import pytest
from course.helpers import anchors, links, prose
from nbformat.v4 import new_markdown_cell, new_notebook

from lessons_lib.course import cli, copying
from lessons_lib.course.copying import companion_files, copy_course, lesson_files
from lessons_lib.course.editions import EDITIONS, make_edition
from lessons_lib.course.grading import export_course
from lessons_lib.course.site.pages import course_pages


def write(path, *texts):
    nbformat.write(new_notebook(cells=[new_markdown_cell(text) for text in texts]), path)
    return path


@cache
def read(path):
    return nbformat.read(path, 4)


def lost_links(path):
    lost = set()
    for link in links(read(path)):
        name, _, anchor = link.partition("#")
        target = (path.parent / name).resolve() if name else path
        if not target.exists() or (anchor and anchor not in anchors(read(target))):
            lost.add(link)
    return lost


def cited_equations(notebook):
    text = re.sub(r"(?s)```.*?```|\$\$.*?\$\$|\$.*?\$", "", prose(notebook))
    tags = re.findall(r"\\tag\{([\d.]+)\}", prose(notebook))
    return {*tags, *re.findall(r"(?<!\w)\((\d+\.\d+)\)", text)}


@pytest.fixture(params=companion_files(), ids=lambda path: path.stem)
def companion(request):
    return read(request.param)


@pytest.fixture
def shelf(tmp_path, monkeypatch):
    """A course of one lesson, in place of the real one."""
    (folder := tmp_path / "notebooks").mkdir()
    write(folder / "00_first.ipynb", "# First", "[A word](words.ipynb#A-word)")
    monkeypatch.setattr(copying, "bundled_folder", lambda name: folder)
    return folder


@pytest.mark.parametrize("path", lesson_files() + companion_files(), ids=lambda path: path.stem)
def test_every_link_leads_to_a_notebook_and_a_heading(path):
    assert lost_links(path) == set()


def test_a_lost_link_is_noticed(tmp_path):
    write(tmp_path / "b.ipynb", "# B\n\n## GARCH(p,q): `p`, or *q*?", "```python\n# Code\n```")
    good = ["b.ipynb", "b.ipynb#GARCH(p,q):-p,-or-q?", "#A"]
    bad = ["c.ipynb", "b.ipynb#b", "b.ipynb#Code", "#B", "#Why-$h$", "#ARCH(∞)"]
    text = " ".join(f"([see]({link}))" for link in good + bad)
    assert lost_links(write(tmp_path / "a.ipynb", "# A\n## Why $h$\n## ARCH(∞)", text)) == set(bad)


def test_every_equation_that_a_companion_cites_exists(companion):
    lessons = "\n".join(prose(read(path)) for path in lesson_files())
    known = set(re.findall(r"\\tag\{([\d.]+)\}", lessons))
    assert cited_equations(companion) - known == set()


def test_a_citation_is_told_from_a_problem_and_from_arithmetic():
    text = r"By (4.1), [(5.2)](a.ipynb) and Problem 6.3, $2(1.5)$ EWMA(0.94) $$x \tag{7.7}$$"
    assert cited_equations(new_notebook(cells=[new_markdown_cell(text)])) == {"4.1", "5.2", "7.7"}


def test_a_companion_has_one_title_and_only_the_primer_has_code(companion):
    nbformat.validate(companion)
    has_code = any(cell.cell_type == "code" for cell in companion.cells)
    assert has_code == companion.cells[0].source.startswith("# Primer")
    assert companion.cells[0].source.startswith("# ")


def test_its_solutions_are_folded_or_left_out(companion):
    hidden = [cell for cell in companion.cells if "solution" in cell.metadata.get("tags", [])]
    coursework = make_edition(companion, "coursework")
    assert coursework.cells == [cell for cell in companion.cells if cell not in hidden]
    for old, new in zip(companion.cells, make_edition(companion, "self-study").cells, strict=True):
        if old in hidden:
            assert new.source.startswith("<details>\n<summary><b>Solution</b>")
            assert old.source.removeprefix("**Solution.**").strip() in new.source
        else:
            assert new == old


@pytest.mark.parametrize("edition", [*EDITIONS, "nbgrader"])
def test_no_edition_loses_a_link_that_the_originals_have(tmp_path, edition):
    copied = export_course(tmp_path) if edition == "nbgrader" else copy_course(tmp_path, edition)
    originals = {path.name: path for path in lesson_files() + companion_files()}
    # nbgrader fills `release` with the lessons. slow/ follows the links there.
    paths = [p for p in copied.written if p.suffix == ".ipynb" and p.parent.name != "release"]
    assert sorted(path.name for path in paths) == sorted(originals)
    for path in paths:
        assert lost_links(path) <= lost_links(originals[path.name])


def test_the_export_makes_no_assignment_of_a_companion_and_gives_no_solution(tmp_path):
    export_course(tmp_path)
    folders = sorted(path.name for path in (tmp_path / "source").iterdir() if path.is_dir())
    assert folders == [path.stem for path in lesson_files()]
    for path in companion_files():
        source, release = (tmp_path / step / path.name for step in ("source", "release"))
        assert source.read_bytes() == release.read_bytes()
        assert "**Solution.**" not in prose(read(release))


def test_whatever_companions_are_there_are_taken_but_no_scratch_work(shelf, tmp_path):
    assert "Revision" not in course_pages()["index.md"]
    for name in ("mock_exam_9", "words", "Untitled", "words-Copy1"):
        write(shelf / f"{name}.ipynb", "# Words\n\n## A word")
    names = ["00_first.ipynb", "words.ipynb", "mock_exam_9.ipynb"]
    written = copy_course(tmp_path / "copy").written
    assert [path.name for path in written if path.suffix != ".md"] == names
    assert [path.name for path in lesson_files()] == names[:1]
    pages = course_pages()
    assert [name for name in pages if name.endswith(".ipynb")] == names
    assert (
        ":caption: Revision\n:maxdepth: 1\n:hidden:\n\nwords\nmock_exam_9\n```" in pages["index.md"]
    )


def test_an_older_copy_gains_the_companions_and_keeps_its_work(shelf, tmp_path):
    [lesson] = [path for path in copy_course(tmp_path / "copy").written if path.suffix != ".md"]
    lesson.write_text("my answers", encoding="utf-8")
    write(shelf / "words.ipynb", "# Words")
    assert cli.main(["copy", str(tmp_path / "copy")]) == 0
    assert lesson.read_text(encoding="utf-8") == "my answers"
    assert (tmp_path / "copy" / "words.ipynb").exists()


def test_a_companion_may_not_take_the_name_of_one_of_the_sites_pages(shelf):
    write(shelf / "index.ipynb", "# Index")
    with pytest.raises(ValueError, match=r"Rename index\.ipynb"):
        course_pages()
