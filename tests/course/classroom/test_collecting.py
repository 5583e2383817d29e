"""Downloads, as browsers and learning platforms leave them."""

import io
import shutil
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_notebook

from lessons_lib.course import cli
from lessons_lib.course.cells import CODE_STUB
from lessons_lib.course.classroom import inbox as inboxes
from lessons_lib.course.classroom.authors import Authors, Evidence
from lessons_lib.course.classroom.collecting import collect
from lessons_lib.course.classroom.students import Student
from lessons_lib.course.copying import lesson_files
from lessons_lib.course.editions import make_edition
from lessons_lib.course.grading import export_course

ANN, ZOE = Student("007", "Ann Lee", "al@uni.example"), Student("zo3", "Zoë O'Neil", "")
CLASS = [
    ANN,
    ZOE,
    Student("04", "Mary Ann Lee"),
    Student("12", "Ann Leeson"),
    Student("li", "李明"),
]
LESSON = nbformat.read(lesson_files()[4], 4)
BLANK = nbformat.writes(make_edition(LESSON, "coursework"))
DONE = BLANK.replace(CODE_STUB, "return 1")
PLACE = "04_garch/04_garch.ipynb"


@pytest.mark.parametrize(
    ("path", "student"),
    [
        ("007/04_garch (12).ipynb", "007"),
        ("Ann Lee_12_assignsubmission_file_/04_garch.ipynb", "007"),
        ("Mary Ann Lee_9_assignsubmission_file_04_garch.ipynb", "04"),
        ("leesonann_LATE_4471_90210_04_garch-1.ipynb", "12"),
        ("Week 4_zo3_attempt_2027-01-04-12-00-00_04_garch.ipynb", "zo3"),
        ("12-007 - Zoe\u0308 O\u2019Neil - Jan 12, 2027 1200 PM - 04_garch.ipynb", "zo3"),
        ("Copy of 04_garch - LEE, Ann.ipynb", "007"),
        ("al@uni.example/x.ipynb", "007"),
        ("Zoe ONeil/from Ann Lee.ipynb", "zo3"),
        ("李明_04_garch.ipynb", "li"),
        ("04_garch (12).ipynb", None),
        ("Week 4_unknown_attempt_2027-01-04-12-00-00_x.ipynb", None),
        ("Joann Lee.ipynb", None),
        ("week 12/04_garch.ipynb", None),
        ("04_garch_12.ipynb", "12"),
        ("12/Ann Lee_3_assignsubmission_file/x.ipynb", "007"),
        ("zo3/Nobody Here_3_assignsubmission_file/x.ipynb", "zo3"),
        ("zo3/hw_2027_01_05.ipynb", "zo3"),
        ("Task 12_s_l_attempt_2027-01-04-12-00-00_Ann Lee.ipynb", "k9"),
        ("Soren Laska/x.ipynb", "k9"),
        ("Soeren Laska/x.ipynb", "k9"),
        ("askasren_5_6_x.ipynb", "k9"),
        ("Group B-Ann Leeson_3_assignsubmission_file/x.ipynb", "12"),
    ],
)
def test_a_path_names_its_author(path, student):
    authors = Authors([*CLASS, Student("k9", "Søren Łaska", "", ("s_l",))])
    if student:
        assert authors.of(path, "04_garch").student.id == student
    else:
        with pytest.raises(ValueError, match="nobody in the class"):
            authors.of(path, "04_garch")


def test_the_notebooks_own_label_is_a_last_resort():
    authors = Authors(CLASS)
    assert authors.of("week 12/a1_arch_04.ipynb", "a1_arch", "04")[:2] == (CLASS[2], Evidence.HINT)
    assert authors.of("final.ipynb", "a1_arch", "04")[:2] == (CLASS[2], Evidence.LABEL)
    assert authors.of("a1_arch_04 Ann Lee.ipynb", "a1_arch", "04")[:2] == (ANN, Evidence.NAMED)
    with pytest.raises(ValueError, match="Blackboard names its sender as 'T_x9'"):
        authors.of("T_x9_attempt_2027-01-04-12-00-00_a1_arch_04.ipynb", "a1_arch", "04")


def test_namesakes_need_their_ids():
    twins = Authors([ANN, Student("008", "Ann Lee")])
    assert twins.of("Ann Lee_008.ipynb").student.id == "008"
    assert twins.of("leeann_008_5_x.ipynb", "a1_arch", "007").student.id == "008"
    with pytest.raises(ValueError, match="from 007 or 008"):
        twins.of("Ann Lee.ipynb")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    export_course(folder := tmp_path_factory.mktemp("exported"))
    return folder


@pytest.fixture
def marking(exported, tmp_path):
    for name in ("03_arch", "04_garch"):
        shutil.copytree(exported / "source" / name, tmp_path / "marking" / "source" / name)
    return tmp_path / "marking"


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def filed(marking):
    root = marking / "submitted"
    return sorted(path.relative_to(root).as_posix() for path in root.rglob("*.ipynb"))


def test_a_misnamed_file_in_nbgraders_own_folder_is_put_right(marking):
    inbox = fill(marking / "submitted", {"Ann.L/04_garch/04_garch (1).ipynb": DONE})
    assert collect(inbox, marking).unplaced == {}
    assert filed(marking) == ["Ann.L/04_garch/04_garch (1).ipynb", f"Ann.L/{PLACE}"]


@pytest.mark.parametrize("as_zip", [False, True])
def test_each_file_is_placed_by_its_cells_or_listed_with_the_reason(marking, tmp_path, as_zip):
    files = {
        "Ann Lee/03_arch.ipynb.json": DONE.encode("utf-8-sig"),
        "Ann Lee/again.ipynb": DONE,
        "Ann Lee/untouched.ipynb": BLANK,
        "Ann Lee/.ipynb_checkpoints/old.ipynb": DONE.replace("return 1", "return 0"),
        "__MACOSX/._x.ipynb": b"\0",
        "zo3.zip": zipped({"../../work.ipynb": DONE, "notes.docx": b"PK"}),
        "Ann Leeson/a.ipynb": DONE,
        "Ann Leeson/b.ipynb": DONE.replace("return 1", "return 2"),
        "li/cut.ipynb": DONE[:-50],
        "li/list.ipynb": "[]",
        "li/deep.ipynb": "[" * 100_000,
        "li/odd.ipynb": DONE.replace('"outputs": []', '"outputs": [1]'),
        "index.html": "<html>",
        "li/scratch.ipynb": nbformat.writes(new_notebook()),
        "li/broken.zip": b"PK\x03\x04",
        "stranger/04_garch.ipynb": DONE,
    }
    inbox = fill(tmp_path, {"a.zip": zipped(files)}) / "a.zip" if as_zip else tmp_path / "inbox"
    fill(tmp_path / "inbox", files)
    result = collect(inbox, marking, CLASS)
    assert filed(marking) == [f"007/{PLACE}", f"zo3/{PLACE}"]
    assert nbformat.read(marking / "submitted" / "007" / PLACE, 4) == nbformat.reads(DONE, 4)
    reasons = {
        "zo3.zip/notes.docx": "not a notebook",
        "Ann Leeson/a.ipynb": "another version",
        "Ann Leeson/b.ipynb": "another version",
        "li/cut.ipynb": "cut short",
        "li/list.ipynb": "not a notebook",
        "li/deep.ipynb": "not a notebook",
        "li/odd.ipynb": "not a notebook",
        "li/scratch.ipynb": "exercise cells of no notebook",
        "li/broken.zip": "cannot be read",
        "stranger/04_garch.ipynb": "names nobody",
    }
    assert result.unplaced.keys() == reasons.keys()
    assert all(words in result.unplaced[path] for path, words in reasons.items())
    assert result.passed_over == {
        "Ann Lee/again.ipynb": "it has the same work as 'Ann Lee/03_arch.ipynb.json'.",
        "Ann Lee/untouched.ipynb": "it has no answers, and 'Ann Lee/03_arch.ipynb.json' has.",
    }
    assert result.receipts == ["index.html"]
    assert result.absent == {"04_garch": ["04", "12", "li"]}


def test_a_filed_submission_stays_unless_the_new_one_is_known_to_be_later(marking, tmp_path):
    inbox = fill(tmp_path / "inbox", {"ann/x.ipynb": DONE, "loose.ipynb": DONE})
    first, again = collect(inbox, marking), collect(inbox, marking)
    assert (first.filed, again.filed) == (again.kept, [])
    assert "--class" in first.unplaced["loose.ipynb"]
    fill(inbox, {"ann/x.ipynb": DONE.replace("return 1", "return 2")})
    assert "filed already" in collect(inbox, marking).unplaced["ann/x.ipynb"]
    assert nbformat.read(first.filed[0], 4) == nbformat.reads(DONE, 4)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("leeann_5_70_x.ipynb", "leeann_LATE_5_102_x-1.ipynb"),
        ("Ann Lee_5_assignsubmission_file/x.ipynb",) * 2,
        ("T_al_attempt_2026-12-31-23-00-00_x.ipynb", "T_al_attempt_2027-01-01-09-00-00_a.ipynb"),
        (
            "5-9 - Ann Lee - Jan 5, 2027 105 PM/x.ipynb",
            "5-9 - Ann Lee - Jan 5, 2027 1001 PM/x.ipynb",
        ),
    ],
)
def test_a_later_download_replaces_a_try_and_keeps_it(marking, tmp_path, first, second):
    better = DONE.replace("return 1", "return 2")
    early, late = fill(tmp_path / "early", {first: DONE}), fill(tmp_path / "late", {second: better})
    results = [collect(inbox, marking, CLASS) for inbox in (early, late, early, late)]
    assert [len(result.filed) for result in results] == [1, 1, 0, 0]
    assert (list(results[2].passed_over), len(results[3].kept)) == ([first], 1)
    assert nbformat.read(marking / "submitted" / "007" / PLACE, 4) == nbformat.reads(better, 4)
    assert [nbformat.read(path, 4) for path in results[1].replaced] == [nbformat.reads(DONE, 4)]


@pytest.mark.parametrize("together", [True, False])
def test_a_file_of_doubtful_origin_never_keeps_out_a_students_own(marking, tmp_path, together):
    other = DONE.replace("return 1", "return 2")
    inbox = fill(tmp_path / "inbox", {"notes of li.ipynb": other})
    if not together:
        assert collect(inbox, marking, CLASS).guessed == {"notes of li.ipynb": "li"}
    result = collect(fill(inbox, {"李明/x.ipynb": DONE}), marking, CLASS)
    assert "does not clearly name its sender" in result.unplaced["notes of li.ipynb"]
    assert nbformat.read(marking / "submitted" / "li" / PLACE, 4) == nbformat.reads(DONE, 4)


def test_names_in_an_archive_that_does_not_declare_utf_8_are_read(marking, tmp_path):
    content = zipped({"Zo__ O'Neil/x.ipynb": DONE}).replace(b"Zo__", "Zoë".encode())
    collect(fill(tmp_path, {"a.zip": content}) / "a.zip", marking, CLASS)
    assert filed(marking) == [f"zo3/{PLACE}"]


@pytest.mark.parametrize(("limit", "value"), [("MAX_TOTAL", 3_000_000), ("MAX_FILES", 4)])
def test_an_inbox_over_the_limit_is_refused_unread(marking, tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(inboxes, limit, value)
    monkeypatch.setattr(inboxes, "read_notebook", None)
    inner = zipped({f"{number}.ipynb": " " * 1_000_000 for number in range(4)})
    fill(tmp_path, {"a.zip": zipped({"ann/x.ipynb": DONE, "bob/x.zip": inner})})
    with pytest.raises(ValueError, match=r"over the limit .* nothing was filed"):
        collect(tmp_path / "a.zip", marking)
    assert not (marking / "submitted").exists()


def test_a_file_over_the_limit_is_not_read(marking, tmp_path, monkeypatch):
    monkeypatch.setattr(inboxes, "MAX_BYTES", 1_000_000)
    fill(tmp_path, {"a.zip": zipped({"ann/x.ipynb": DONE + " " * 1_000_000})})
    assert "limit of 1 MB" in collect(tmp_path / "a.zip", marking).unplaced["ann/x.ipynb"]


def test_a_wrong_inbox_or_folder_is_refused(marking, tmp_path, capsys):
    fill(tmp_path, {"cut.zip": zipped({"a": "b"})[:-9]})
    for inbox, folder, words in [
        ("nowhere", marking, "There is no"),
        ("cut.zip", marking, "is damaged"),
        (".", tmp_path / "new", "nothing to mark"),
    ]:
        assert cli.main(["collect", str(tmp_path / inbox), str(folder)]) == 1
        assert words in capsys.readouterr().err
