"""An instructor's folder that commit c4cee6d wrote is still marked, and can be added to.

The archive holds what that commit's `assign`, `collect` and `mark` made of CLASS and SECRET, apart
from three of Idris's handouts. Wenna handed in two assignments, and Idris a copy of one of them.
"""

import csv
import json
import zipfile
from pathlib import Path

import nbformat
import pytest

from lessons_lib.course import cli

ARCHIVE = Path(__file__).parent / "stored" / "assignments_c4cee6d.zip"
CLASS = (
    "Last Name,First Name,Username,Student ID\nSørby,Wenna,ws118,K50011\nPask,Idris,ip264,K50012\n"
)
SECRET = "three made-up words"


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    """Unpack the folder, and see afterwards that none of its files has changed."""
    monkeypatch.chdir(tmp_path)
    Path("class.csv").write_text(CLASS, encoding="utf-8")
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall("credit")
        yield
        for name in archive.namelist():
            assert Path("credit", name).read_bytes() == archive.read(name)


def table(name):
    with Path("credit", name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_what_was_filed_gets_the_same_marks_and_a_page_of_feedback():
    assert cli.main(["mark", "credit"]) == 0
    old, new = table("marks.csv"), table("marks-2.csv")
    assert [row["score"] for row in new] == ["6.0", "0.0", "10.0", "0.0"]
    for before, now in zip(old, new, strict=True):
        assert float(before.pop("score")) == float(now.pop("score"))
        assert before | {"note": ""} == now | {"note": ""}
    assert new[0]["note"].startswith("Answer 7 is right if the handout's tolerance is read as")
    page = Path("credit/feedback-2/a1_arch/k50011.html").read_text("utf-8")
    assert "What is the share's annual volatility" in page
    assert "100 times too small" in page


def test_an_old_handout_goes_by_an_id_that_its_key_lacks_to_the_gradebook():
    text = Path("credit/handouts/a1_arch/a1_arch_k50012.ipynb").read_text("utf-8")
    key = json.loads(Path("credit/keys/k50012.json").read_bytes())
    for k, answer in enumerate(key["answers"]["a1_arch"], start=1):
        text = text.replace(f'"answer({k}, ...)"', f'"answer({k}, {answer["right"]})"')
    Path(name := "A1_ip264_attempt_2027-01-04-09-00-00_x.ipynb").write_text(text, encoding="utf-8")
    Path("export.csv").write_bytes(b"Student ID,A1\nK50011,\nK50012,\n")
    assert cli.main(["collect", name, "credit", "--class", "class.csv"]) == 0
    assert cli.main(["mark", "credit", "--into", "export.csv"]) == 0
    assert [row["A1"] for row in table("export-filled-2.csv")] == ["6", "10"]


def test_the_same_list_and_secret_give_the_same_ids_data_and_answers():
    for folder in ("credit", "new"):
        assert cli.main(["assign", "class.csv", folder, "--secret", SECRET]) == 0
    assert sorted(path.stem for path in Path("credit/keys").iterdir()) == ["k50011", "k50012"]
    old, new = (json.loads(Path(f, "keys/k50011.json").read_bytes()) for f in ("credit", "new"))
    assert (old["format"], new["format"], new["other_ids"]) == (1, 2, ["ws118"])
    for name, answers in old["answers"].items():
        path = f"handouts/{name}/{name}_k50011.ipynb"
        before, now = (nbformat.read(Path(folder, path), 4) for folder in ("credit", "new"))
        assert before.cells[2].source == now.cells[2].source
        for one, other in zip(answers, new["answers"][name], strict=True):
            assert other["right"] == pytest.approx(one["right"], abs=one["tolerance"] / 10)
