"""Class lists, as spreadsheets and learning platforms save them."""

import io

import openpyxl
import pytest

from lessons_lib.course.classroom.roster import read_class
from lessons_lib.course.classroom.students import Student, pair_up

ANN, ZOE = Student("007", "Ann Lee", "al@uni.example"), Student("zo3", "Zoë O'Neil", "")
LIST = "id,name,email\n007,Ann Lee,al@uni.example\nzo3,Zoë O'Neil,\n"


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in LIST.splitlines():
        book.active.append(row.split(","))
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        LIST.encode("utf-8-sig"),
        LIST.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
        LIST.replace(",", "\t").encode("utf-16"),
        f"sep=,\n\n{LIST.replace(',', ' , ')},,\n".encode(),
        "First name,Last name,ID number,Group,Email address\n"
        "Ann,Lee,007,A,al@uni.example\nZoë,O'Neil,ZO3\n".encode(),
        workbook(),
        f"Enrolment for FIN 2; autumn\nName:,Dr Poe\n\n{LIST}Total,2,".encode(),
    ],
    ids=["mark", "semicolons", "tabs", "spaces", "moodle", "xlsx", "title"],
)
def test_a_class_list_reads_the_same_however_it_was_saved(tmp_path, content):
    (path := tmp_path / "class").write_bytes(content)
    assert read_class(path) == [ANN, ZOE]


@pytest.mark.parametrize(
    ("text", "ids"),
    [('Student\n"Lee, Ann"\n../..\\x', ["lee-ann", "x"]), ("E-mail\nA.Lee@u.example", ["a.lee"])],
)
def test_without_ids_the_address_or_the_name_serves(tmp_path, text, ids):
    (path := tmp_path / "class.csv").write_text(text, encoding="utf-8")
    assert [student.id for student in read_class(path)] == ids


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Ann Lee\nBob Ray", "must name the columns"),
        ("name\nAnn Lee\n\nann lee", "rows 2 and 4 would both be 'ann-lee'"),
        ("id,name\n,Ann\n7,Bob", "row 2 has no id"),
        ("id,name\n1,Lee, Ann", "row 2 has more cells"),
        ("id\n", "lists 0 students"),
        ("id\n" + "1\n" * 2001, "from 1 to 2,000"),
        ("", "empty"),
        ("id,name\n2.02611E+11,Ann", "a spreadsheet has rounded"),
        ("Ann Lee,al@u.example\nBob Ray,br@u.example", "must name the columns"),
        ("PK\x03\x04 cut short", "cannot be read as a workbook"),
    ],
    ids=range(10),
)
def test_a_faulty_class_list_is_refused_with_its_cause(tmp_path, text, words):
    (path := tmp_path / "class.csv").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=f"class.csv: .*{words}"):
        read_class(path)


LAYOUTS = {
    "canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Essay (31)\n,,,,,Manual Posting\n"
        '    Points Possible,,,,,20\n"Lee, Ann",811,S71,al7,FIN 2,\n"Student, Test",9,,c4,FIN 2,\n'
        f"Teststudent,10,,{'c4' * 20},FIN 2,",
        [("811", "Lee, Ann", "", ("s71", "al7"))],
    ),
    "ids for some": (
        "First name,Surname,ID number,Email address\nAnn,Lee,,al7@u.example\nBo,Li,52,bl@u.example",
        [("al7", "Ann Lee", "al7@u.example", ()), ("52", "Bo Li", "bl@u.example", ())],
    ),
    "empty ids": ("id,name\n,Ann Lee", [("ann-lee", "Ann Lee", "", ())]),
    "brightspace": (
        "OrgDefinedId,Last Name,First Name,End-of-Line Indicator\n#0071,Lee,Ann,#",
        [("0071", "Ann Lee", "", ())],
    ),
    "blackboard": (
        "Last Name,First Name,Username,Student ID\nLee,Ann,al7,K51\nPoe,Cy,cp_previewuser,",
        [("k51", "Ann Lee", "", ("al7",))],
    ),
    "german": (
        "Kursliste\nName;Vorname;Matrikelnummer;Rolle;Note\nLee;Ann;660101;Student;1,3\n"
        "Li;Bo;660102;Student;2,0",
        [("660101", "Lee Ann", "", ()), ("660102", "Li Bo", "", ())],
    ),
    "spanish": (
        "Lista,,,\nNombre,Apellidos,Número,Correo\nAna,Gil Paz,40017,ag@u.example\n"
        "Juan José,Rey Sol,40018,jr@u.example",
        [
            ("ag", "Ana Gil Paz", "ag@u.example", ("40017",)),
            ("jr", "Juan José Rey Sol", "jr@u.example", ("40018",)),
        ],
    ),
    "chinese": (
        "学号,姓名,成绩\n2026001,李明,85\n2026002,王芳,91",
        [("2026001", "李明", "", ()), ("2026002", "王芳", "", ())],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_its_students_with_all_their_ids(tmp_path, layout):
    text, students = LAYOUTS[layout]
    (path := tmp_path / "class.csv").write_text(text, encoding="utf-8")
    assert read_class(path) == students


def test_two_kinds_of_short_number_do_not_swap_two_students():
    ours = [Student("1", "Ann Lee"), Student("2", "Bob Ray"), Student("3", "Cy Poe")]
    theirs = [Student("2", "Lee, Ann"), Student("1", "Ray, Bob"), Student("3", "Poe, Cy")]
    assert pair_up(theirs, ours, by_name=True) == dict(zip(theirs, ours, strict=True))


@pytest.mark.parametrize("number", ["660101.0", "660.101", "660 101"])
def test_a_number_is_the_same_id_however_a_spreadsheet_shows_it(tmp_path, number):
    (path := tmp_path / "class.csv").write_text(f"Nummer;Note\n{number};1,3", encoding="utf-8")
    assert list(pair_up(read_class(path), [Student("660101")]).values()) == [Student("660101")]


def test_a_namesake_does_not_stand_in_for_a_student_who_left():
    stayed = [Student("br2", "Bob Ray"), Student("cp3", "Cy Poe")]
    pairs = pair_up(
        [*stayed, Student("al8", "Ann Lee")], [*stayed, Student("al7", "Ann Lee")], True
    )
    assert pairs == {one: one for one in stayed}
