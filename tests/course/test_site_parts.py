"""The parts of the site that need no Sphinx. slow/ builds the whole of it."""

import json
import math
import sys

import nbformat
import pytest
from course.helpers import execute
from nbformat.v4 import new_code_cell, new_notebook, new_output

from lessons_lib.course import cli, copying, extras
from lessons_lib.course.cells import is_explorer
from lessons_lib.course.site import mathjax
from lessons_lib.course.site.frames import explorer_of
from lessons_lib.course.site.pages import course_pages
from lessons_lib.course.site.publishing import RECORD, publish
from lessons_lib.course.site.repository import repository_at
from lessons_lib.course.site.slider_values import MAX_FRAMES, choose_values
from lessons_lib.teaching.controls import menu, notches, slider, text_box


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def contents(folder):
    files = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {p.relative_to(folder).as_posix(): p.read_text(encoding="utf-8") for p in files}


def test_a_rebuild_replaces_its_own_files_and_no_others(tmp_path):
    site = fill(tmp_path / "site", {"CNAME": "mine", "_images/me.png": "mine"})
    publish(fill(tmp_path / "1", {"index.html": "1", "_images/a.png": "1", "old.html": "1"}), site)
    fill(site, {"old.html": "mine"})
    publish(fill(tmp_path / "2", {"index.html": "2"}), site)
    mine = dict.fromkeys(["CNAME", "_images/me.png", "old.html"], "mine")
    assert contents(site) == {"index.html": "2", **mine}


@pytest.mark.parametrize("mine", ["index.html", "b.html", "_static", "b.html/notes.txt"])
def test_a_file_in_the_way_stops_the_site_before_any_change(tmp_path, mine):
    site = tmp_path / "site"
    publish(fill(tmp_path / "1", {"index.html": "1", "a.html": "1"}), site)
    before = contents(fill(site, {mine: "mine"}))
    new = dict.fromkeys(["a.html", "b.html", "index.html", "_static/a.css"], "2")
    with pytest.raises(ValueError, match=f"would overwrite .*{mine.partition('/')[0]}"):
        publish(fill(tmp_path / "2", new), site)
    assert contents(site) == before


def test_the_record_reaches_no_file_outside_the_site(tmp_path):
    publish(fill(tmp_path / "1", {"a.html": "1"}), site := tmp_path / "site")
    checksum = json.loads((site / RECORD).read_text(encoding="utf-8"))["a.html"]
    fill(site, {RECORD: json.dumps({"../1/a.html": checksum})})
    publish(fill(tmp_path / "2", {"b.html": "2"}), site)
    assert (tmp_path / "1" / "a.html").exists()
    with pytest.raises(ValueError, match="damaged"):
        publish(tmp_path / "2", fill(site, {RECORD: "{"}))


def test_a_missing_extra_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    assert cli.main(["site", str(tmp_path / "site")]) == 1
    assert 'pip install ".[site]"' in capsys.readouterr().err
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(
    ("command", "option", "words", "cause"),
    [
        ("site", "--explorers", "99", "--explorers takes all, none, or lessons"),
        ("site", "--explorers", "", "--explorers takes all, none, or lessons"),
        ("slides", "--explorers", "some", "--explorers takes all, none, or lessons"),
        ("slides", "--jobs", "0", "--jobs must be"),
        ("site", "--repository", "https://gitlab.com/a/b", "https://github.com/OWNER/NAME"),
        ("site", "--repository", 'https://github.com/a/b"><script>', "--repository takes"),
        ("book", "--lessons", "99", "--lessons takes all"),
    ],
)
def test_a_wrong_option_is_refused_at_once(tmp_path, capsys, command, option, words, cause):
    assert cli.main([command, str(tmp_path / "new.pdf"), option, words]) == 1
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_book_overwrites_nothing(tmp_path, capsys):
    fill(tmp_path, {"mine.pdf": "mine"})
    assert cli.main(["book", str(tmp_path / "mine.pdf")]) == 1
    assert "exists already" in capsys.readouterr().err
    assert contents(tmp_path) == {"mine.pdf": "mine"}


def test_a_lesson_links_to_colab_only_if_the_repository_is_known():
    known = course_pages(repository=repository_at("https://github.com/ada/course/tree/v2"))
    opening = nbformat.reads(known["04_garch.ipynb"], 4).cells[0].source
    file = "ada/course/blob/v2/notebooks/04_garch.ipynb"
    assert f'"https://colab.research.google.com/github/{file}"' in opening
    assert f'"https://github.com/{file}"' in opening
    assert "colab.research" not in course_pages()["04_garch.ipynb"]


def test_stops_keep_the_start_and_are_thinned_to_the_limit():
    controls = {
        "a": slider("a", -1.0, 1.0, 0.01, 0.337),
        "b": menu("b", {"one": 1, "two": 2, "three": 3}),
        "c": notches("c", range(0, 500, 10), 70),
        "d": text_box("d"),
    }
    a, b, c = choose_values(controls, {"b": ["three"]})
    assert (b.kind, b.texts, b.values, c.kind) == ("menu", ["one", "three"], [1, 3], "slider")
    assert (a.values[a.start], c.values[c.start]) == (0.337, 70)
    assert (a.texts[0], a.texts[-1], c.texts[-1]) == ("−1.00", "1.00", "490")
    assert 150 < len(a.values) * 2 * len(c.values) <= MAX_FRAMES
    too_many = {"a": [0, 0.5, 1], "b": [], "c": range(0, 500, 10)}
    for wanted, words in [
        ({"e": [1]}, "none of"),
        ({"a": [0.005]}, "cannot stand"),
        ({**too_many, "b": [2]}, "400 frames"),
    ]:
        with pytest.raises(ValueError, match=words):
            choose_values(controls, wanted)


def test_each_lessons_stops_are_on_its_controls_and_all_fit_the_sites_size():
    frames = 0
    for path in copying.lesson_files():
        cells = nbformat.read(path, 4).cells
        for index in [index for index, cell in enumerate(cells) if is_explorer(cell)]:
            controls = explorer_of(cells[: index + 1]).controls
            stops = choose_values(controls, cells[index].metadata.get("stops", {}))
            frames += math.prod(len(control.values) for control in stops)
    assert 2000 < frames <= 3600  # at 15 kB each, beside 25 MB of pages


def test_mathjax_is_found_where_it_is_given_or_its_lack_explained(tmp_path, monkeypatch):
    script = fill(tmp_path, {"es5/tex-svg-full.js": "", "2/MathJax.js": ""}) / "es5/tex-svg-full.js"
    assert {mathjax.find_mathjax(given) for given in (script, script.parent, tmp_path)} == {script}
    with pytest.raises(ValueError, match="is not MathJax 3"):
        mathjax.find_mathjax(tmp_path / "2" / "MathJax.js")
    monkeypatch.setattr(mathjax, "_usual_places", lambda: [tmp_path / "2"])
    with pytest.raises(ValueError, match="--mathjax"):
        mathjax.find_mathjax()


def test_a_stored_control_gives_way_to_a_note(tmp_path, monkeypatch):
    texts = ["FileUpload(value=(), description='Upload')", "GARCH(arch_lags=1)"]
    cells = [new_code_cell(outputs=[new_output("display_data", {"text/plain": t})]) for t in texts]
    nbformat.write(new_notebook(cells=cells), path := tmp_path / "42_odd.ipynb")
    monkeypatch.setattr(copying, "lesson_files", lambda: [path])
    control, note, other = nbformat.reads(course_pages()[path.name], 4).cells
    assert (control.outputs, other) == ([], cells[1])
    assert "JupyterLab only" in note.source


@pytest.mark.parametrize(
    ("exports", "entry"),
    [
        ("from .budget import run\n__all__ = ['run']", ".. autofunction:: run"),
        ("__all__ = ['budget']", ".. automodule:: lessons_lib.studies.budget"),
        ("", ".. automodule:: lessons_lib.studies.budget"),
    ],
)
def test_the_reference_covers_the_studies_however_they_are_exported(tmp_path, exports, entry):
    fill(tmp_path, {"studies/__init__.py": exports, "studies/budget.py": "def run(): ..."})
    code = (
        "from lessons_lib.course.site.reference import reference_pages;"
        f"import lessons_lib, sys; lessons_lib.__path__.insert(0, {str(tmp_path)!r});"
        "[sys.modules.pop(name) for name in [*sys.modules] if 'lessons_lib.studies' in name];"
        "print(reference_pages()['reference/studies.rst'])"
    )
    assert entry in execute([sys.executable, "-c", code])
