"""A learner's copy: its manual, its corrections, and what JupyterLab saves into it."""

import os
import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from lessons_lib.course import cli
from lessons_lib.course.cells import CODE_STUB
from lessons_lib.course.copying import STAMP, copy_course
from lessons_lib.course.server import NOTICE, WIDGET, add_notices, keep_pictures
from lessons_lib.course.updating import newest, outdated, update


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit(path, change):
    notebook = nbformat.read(path, 4)
    change(notebook)
    nbformat.write(notebook, path)


def test_every_link_between_the_lessons_and_the_manual_works_in_a_copy(tmp_path):
    written, followed = copy_course(tmp_path).written, set()
    for path in written:
        text = path.read_text(encoding="utf-8")
        for name, anchor in re.findall(r"\]\((?!http)([\w./-]+\.(?:md|ipynb))#?([^)]*)\)", text):
            target = (path.parent / name).resolve()
            followed.add(target.relative_to(tmp_path.resolve()).as_posix())
            page = target.read_text(encoding="utf-8").replace("`", "")
            if anchor and target.suffix == ".md":
                headings = re.findall(r"(?m)^#+ (.*)", page)
                assert anchor in [heading.replace(" ", "-") for heading in headings], path
    assert {"data/README.md", "docs/reading.md", "25_your_own_data.ipynb"} <= followed


def answer(folder, lesson, name, text):
    def write(notebook):
        cell_of(notebook, name).source = text

    edit(folder / lesson, write)


def cell_of(notebook, name):
    return next(c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("grade_id") == name)


def make_old(path):
    edit(path, lambda old: old.metadata.update({STAMP: "older"}))


@pytest.mark.parametrize("edition", ["self-study", "coursework", "solutions"])
def test_an_update_is_announced_and_is_a_whole_course_in_a_new_folder(tmp_path, capsys, edition):
    copy_course(tmp_path, edition)
    fresh = {path.relative_to(tmp_path): content for path, content in contents(tmp_path).items()}
    make_old(tmp_path / "04_garch.ipynb")
    (tmp_path / "33_bayesian_sv.ipynb").unlink()
    before = contents(tmp_path)
    assert cli.main(["copy", str(tmp_path), "--edition", edition]) == 0
    assert "There is a newer version" in capsys.readouterr().out
    assert contents(tmp_path) == before  # a new lesson would link to the old ones

    assert cli.main(["update", str(tmp_path)]) == 0
    new = {tmp_path / "version-2" / name: content for name, content in fresh.items()}
    assert contents(tmp_path) == before | new
    assert outdated(newest(tmp_path)) == update(tmp_path).copied.written == []


def test_answers_and_the_module_are_carried_over_and_start_opens_them(tmp_path, monkeypatch):
    copy_course(tmp_path)
    shutil.copy(tmp_path / "04_garch.ipynb", tmp_path / "04_garch-Copy1.ipynb")
    answer(tmp_path, "04_garch-Copy1.ipynb", "garch_step", "an earlier try")
    answer(tmp_path, "04_garch-Copy1.ipynb", "simulate_garch", "only here")
    os.utime(tmp_path / "04_garch-Copy1.ipynb", (0, 0))
    mine = {
        "garch_step": f"def garch_step(e):\n    return 1\n    {CODE_STUB}",
        "lowest_variance": "Ein Drittel, größer als 0.",
    }
    for name, text in mine.items():
        answer(tmp_path, "04_garch.ipynb", name, text)
    answer(tmp_path, "04_garch.ipynb", "garch_variances", f"# An older stub\n{CODE_STUB}")
    make_old(tmp_path / "04_garch.ipynb")
    (tmp_path / "my_volatility.py").write_bytes(b"# mine\r\n")

    for folder in ("version-2", "version-3"):
        assert update(tmp_path)[::2] == (tmp_path / folder, 3)
        lesson = nbformat.read(tmp_path / folder / "04_garch.ipynb", 4)
        for name, text in (mine | {"simulate_garch": "only here"}).items():
            assert cell_of(lesson, name).source == text
        assert "older stub" not in cell_of(lesson, "garch_variances").source
        assert (tmp_path / folder / "my_volatility.py").read_bytes() == b"# mine\r\n"
        make_old(tmp_path / folder / "00_start_here.ipynb")
    opened = []
    monkeypatch.setattr("lessons_lib.course.cli.open_lab", lambda *given: opened.extend(given[:2]))
    cli.main(["start", str(tmp_path)])
    assert opened == [tmp_path, "version-3/00_start_here.ipynb"]


def test_an_update_that_fails_leaves_nothing_behind(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("The disk is full.")

    copy_course(tmp_path)
    make_old(tmp_path / "04_garch.ipynb")
    (tmp_path / "my_volatility.py").touch()
    before = set(tmp_path.iterdir())
    monkeypatch.setattr(shutil, "copyfile", fail)
    assert cli.main(["update", str(tmp_path)]) == 1
    assert set(tmp_path.iterdir()) == before


def test_progress_finds_the_copy_from_inside_it_and_from_beside_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert cli.main(["progress"]) == 1
    copy_course(tmp_path / "my-course")
    for folder in (tmp_path, tmp_path / "my-course"):
        monkeypatch.chdir(folder)
        assert cli.main(["progress"]) == 0
        assert "Next: annualise" in capsys.readouterr().out


def test_a_folder_without_lessons_is_not_updated(tmp_path, capsys):
    assert cli.main(["update", str(tmp_path / "typo")]) == 1
    assert "holds no copy" in capsys.readouterr().err
    assert not (tmp_path / "typo").exists()


def test_saving_drops_an_explorers_widget_and_nobody_elses():
    texts = ["Explorer: mine (run this cell to get its controls)", "Canvas()"]
    bundles = [{WIDGET: {"model_id": "1"}, "image/png": "", "text/plain": text} for text in texts]
    cell = new_code_cell(outputs=[new_output("display_data", bundle) for bundle in bundles])
    keep_pictures(model={"type": "notebook", "content": new_notebook(cells=[cell])}, path="a")
    keep_pictures(model={"type": "file", "content": "text"}, path="a")
    assert [WIDGET in output.data for output in cell.outputs] == [False, True]


def test_an_explorer_is_opened_with_one_notice_which_is_never_saved():
    bundle = {WIDGET: {"model_id": "1"}, "image/png": "", "text/plain": "Explorer: mine"}
    cell = new_code_cell(outputs=[new_output("display_data", bundle)])
    model = {"type": "notebook", "content": new_notebook(cells=[cell])}
    add_notices(model)
    add_notices(model)
    notice, picture = cell.outputs
    assert (notice, set(picture.data)) == (NOTICE, {"image/png", "text/plain"})
    keep_pictures(model)
    assert cell.outputs == [picture]


def test_starting_in_a_coursework_folder_adds_no_solutions(tmp_path, monkeypatch):
    monkeypatch.setattr("lessons_lib.course.cli.open_lab", lambda *_: None)
    cli.main(["copy", str(tmp_path), "--edition", "coursework"])
    handed_out = (tmp_path / "04_garch.ipynb").read_bytes()
    (tmp_path / "04_garch.ipynb").unlink()
    cli.main(["start", str(tmp_path)])
    assert (tmp_path / "04_garch.ipynb").read_bytes() == handed_out
