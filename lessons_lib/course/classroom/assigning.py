"""Give each student the assignments on data of their own, and keep the right answers apart."""

from collections.abc import Sequence
from pathlib import Path

from lessons_lib.course.classroom.assignments import ASSIGNMENTS
from lessons_lib.course.classroom.assignments.paper import RandomStream
from lessons_lib.course.classroom.keys import Answer, Key, key_file, key_text, read_keys
from lessons_lib.course.classroom.sheets import handout_file, sheet
from lessons_lib.course.classroom.students import Student, pair_up
from lessons_lib.course.classroom.writing import write_together
from lessons_lib.course.copying import Copied, check_folder, notebook_text
from lessons_lib.runtime.progress import with_progress

SHORTEST_SECRET = 12


def assign(students: Sequence[Student], secret: str, folder: Path) -> Copied:
    """Write ``handouts/NAME/NAME_STUDENT.ipynb`` and ``keys/STUDENT.json``. None is overwritten.

    Parameters
    ----------
    students : sequence of Student
    secret : str
        With a student's id it decides their data, whoever else is in the class.
    folder : Path
        It is created if need be. Assign into it again when a student joins. A student who has
        a key there keeps its id, even if the new list puts another kind of id first.

    Returns
    -------
    Copied

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     written = assign([Student("al7")], "three random words", Path(folder)).written
    >>> [path.name for path in written[:2]]
    ['al7.json', 'a1_arch_al7.ipynb']
    """
    check_folder(folder)
    secret = secret.strip()
    if len(secret) < SHORTEST_SECRET:
        raise ValueError(
            f"The secret needs at least {SHORTEST_SECRET} characters, such as three random words."
        )
    seal = RandomStream(secret).bytes(8).hex()
    keys = {key.student: key for key in read_keys(folder)}
    if any(key.seal != seal for key in keys.values()):
        raise ValueError(
            f"The assignments in {folder} were made with another secret. Give that one, or name a "
            "new folder."
        )
    known, taken = pair_up(students, list(keys)), {student.id: student for student in keys}
    texts: dict[Path, str] = {}
    kept: list[Path] = []
    for listed in with_progress(students, len(students), "students", True):
        if listed not in known and listed.id in taken:
            raise ValueError(
                f"The id {listed.id!r} belongs to {listed.name!r} in the list, but to "
                f"{taken[listed.id].name!r} in {folder}. Use the same ids as before."
            )
        student = known.get(listed, listed)
        handouts = [handout_file(folder, name, student) for name in ASSIGNMENTS]
        there = [path for path in [key_file(folder, student), *handouts] if path.exists()]
        kept += there
        if len(there) <= len(handouts):
            texts |= _missing_files(student, secret, seal, folder, keys.get(student))
    write_together({path: text.encode("utf-8") for path, text in texts.items()})
    return Copied(list(texts), kept)


def _missing_files(
    student: Student, secret: str, seal: str, folder: Path, key: Key | None
) -> dict[Path, str]:
    papers = {
        name: make(RandomStream(secret, student.id, name)) for name, make in ASSIGNMENTS.items()
    }
    answers = {
        name: [Answer(one.right, one.tolerance, one.points) for one in paper.questions]
        for name, paper in papers.items()
    }
    texts = {} if key else {key_file(folder, student): key_text(Key(student, seal, answers))}
    for name, paper in papers.items():
        target, notebook = handout_file(folder, name, student), sheet(name, paper, student)
        if not target.exists():
            texts[target] = notebook_text(notebook)
            # An instructor may edit a few answers. If most differ, the data are not the same.
            pairs = zip(key.answers.get(name, []) if key else [], answers[name], strict=False)
            if 2 * sum(not old.fits(new.right) for old, new in pairs) > len(answers[name]):
                raise ValueError(
                    f"{target} is missing, and this version of the course cannot make one that "
                    "fits the student's key. Put it back from the copy that you sent them."
                )
    return texts
