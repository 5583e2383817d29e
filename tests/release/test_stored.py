"""What users stored with a release opens whole, and is written in the same format."""

import json
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.course.copying import version_of
from lessons_lib.course.site.publishing import publish
from lessons_lib.studies import budget

STUDY = Path(__file__).parent / "stored" / "budget_study"
DESIGN = budget.Design(("bit", "chromosome"), ("A",), 2, (10, 20), (1, 2), 400)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(STUDY, tmp_path / "study")


def test_a_stored_study_opens_whole():
    gaps, table = budget.stored_results(STUDY), pd.read_csv(STUDY / "gaps.csv")
    assert gaps.index.names == ["reading", "process", "series", "population", "restarts"]
    assert gaps.columns.tolist() == [100, 200, 400]
    assert gaps.reset_index().to_numpy().tolist() == table.to_numpy().tolist()


def test_a_complete_study_is_read_and_left_as_it_is(study):
    pd.testing.assert_frame_equal(budget.run_study(DESIGN, study), budget.stored_results(STUDY))
    assert contents(study) == contents(STUDY)


def test_a_study_cut_off_in_a_line_is_resumed(study):
    lines = (study / "gaps.csv").read_bytes().splitlines(keepends=True)
    (study / "gaps.csv").write_bytes(b"".join(lines[:7])[:-5])  # one task of four rows, and a bit
    resumed, whole = budget.run_study(DESIGN, study), budget.stored_results(STUDY)
    for gaps in (resumed, budget.stored_results(study)):
        pd.testing.assert_frame_equal(gaps, whole, rtol=0, atol=1.5e-4)  # they have four decimals
    assert (study / "gaps.csv").read_bytes().startswith(b"".join(lines[:5]))


def test_a_new_study_writes_the_same_settings(tmp_path):
    budget.run_study(DESIGN, tmp_path)
    assert contents(tmp_path).keys() == contents(STUDY).keys()
    assert contents(tmp_path)["settings.json"] == contents(STUDY)["settings.json"]


def test_save_tables_writes_format_1(tmp_path):
    table = pd.DataFrame(
        {"loglik": [-1106.607881, None], "n": [1974, 5], "note": ["=1+1", "5% é"]},
        pd.Index(["S&P", "b"], name="model"),
    )
    files = contents(ll.save_tables({"fits": table}, tmp_path / "out", {"seed": 1}))
    assert sorted(files) == ["fits.csv", "fits.tex", "settings.json"]
    assert files["fits.csv"].decode("utf-8") == (
        '\ufeff"model","loglik","n","note"\r\n'
        '"S&P",-1106.607881,1974,"\'=1+1"\r\n'
        '"b","",5,"5% é"\r\n'
    )
    assert files["fits.tex"].decode("utf-8").splitlines() == [
        r"\begin{tabular}{lrrl}",
        r"\hline",
        r"model & loglik & n & note \\",
        r"\hline",
        r"S\&P & $-$1106.6 & 1974 & =1+1 \\",
        r"b &  & 5 & 5\% é \\",
        r"\hline",
        r"\end{tabular}",
    ]
    record = json.loads(files["settings.json"])
    versions = record.pop("versions")
    assert record == {"format": 1, "settings": {"seed": 1}}
    packages = {"volatility-lessons", "numpy", "pandas", "scipy", "numba", "statsmodels"}
    assert {"python", *packages} <= versions.keys()


@pytest.mark.parametrize("what", ["site", "slides"])
def test_a_manifest_of_format_1_still_says_which_files_a_build_may_replace(what, tmp_path):
    old = "cba06b5736faf67e54b07b561eae94395e774c517a7d910a54369e1263ccfbd4"  # SHA-256 of "old"
    new = "11507a0e2f5e69d5dfa40a62a1bd7b6ee57e6bcd85c67c9b8431b36fff21c437"
    folder, built = tmp_path / "published", tmp_path / "built"
    for path, text in {
        folder / "a.html": "old",
        folder / "b.html": "old",
        built / "a.html": "new",
    }.items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
    manifest = folder / f".lessons-{what}.json"
    manifest.write_text(f'{{\n"a.html": "{old}",\n"b.html": "{old}"\n}}', encoding="utf-8")

    publish(built, folder, what)
    assert (folder / "a.html").read_text(encoding="utf-8") == "new"
    assert not (folder / "b.html").exists()
    assert json.loads(manifest.read_text(encoding="utf-8"))["a.html"] == new


def test_a_copys_record_of_its_version_has_format_1():
    cells = [nbformat.v4.new_markdown_cell("# α"), nbformat.v4.new_code_cell("1 + 1")]
    assert version_of(nbformat.v4.new_notebook(cells=cells)) == "c99a8d0979d8"
