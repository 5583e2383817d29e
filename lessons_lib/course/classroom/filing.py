"""Decide which of a student's versions is filed, and account for each of the others."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, filterfalse, takewhile
from pathlib import Path
from typing import NamedTuple

from lessons_lib.course.classroom.authors import REMEDY, Author, Authors, Evidence
from lessons_lib.course.classroom.inbox import ORIGIN, read_notebook
from lessons_lib.course.classroom.sheets import made_for
from lessons_lib.course.classroom.students import Student
from lessons_lib.course.classroom.versions import Version, choose, gives_way, share_an_account, work
from lessons_lib.course.copying import notebook_text


class Collected(NamedTuple):
    """What became of an inbox. Each of its files is counted in one of the first five.

    Attributes
    ----------
    filed, kept : list of Path
        The submissions that are new, and those that were there already.
    unplaced : dict
        For each file that needs the instructor's attention, the reason.
    passed_over : dict
        For each duplicate, earlier try or untouched handout, the reason.
    receipts : list of str
        The files that a platform added.
    guessed : dict
        For each file that was filed although its path does not clearly name a student, the id.
    replaced : list of Path
        Where each submission is kept that a later try has replaced.
    absent : dict
        For each notebook that somebody handed in, the students of the list who have not.
    """

    filed: list[Path]
    kept: list[Path]
    unplaced: dict[str, str]
    passed_over: dict[str, str]
    receipts: list[str]
    guessed: dict[str, str]
    replaced: list[Path]
    absent: dict[str, list[str]]


def files_to_write(
    target: Path, versions: list[Version], authors: Authors, result: Collected
) -> dict[Path, bytes]:
    """Decide what becomes of one student's versions of a notebook, and record it in `result`."""
    best, others = choose(versions)
    for version, why in others:
        _set_aside(version, best[0], why, result)
    if len(best) > 1:
        why = "the same student has another version of it. Delete the one that should not count."
        result.unplaced.update({version.path: why for version in best})
        return {}
    [new] = best
    # A notebook may hold half of a character, which JSON can write and UTF-8 cannot.
    content = notebook_text(new.notebook).encode("utf-8", "backslashreplace")
    origin = {target.with_name(ORIGIN): new.path.encode("utf-8", "backslashreplace")}
    archive = {}
    if target.exists():
        old = _filed(target, new.author.student, authors)
        if old and old.path and (why := _yields_to_filed(new, old, content, target)):
            _set_aside(new, old, why, result)
            return {}
        if old and work(old.notebook) == work(new.notebook):
            result.kept.append(target)
            return origin if old.path and gives_way(old, new) else {}
        # With no origin on record it may have been filed by hand, as the instructor's own choice.
        if not (old and old.path and (gives_way(old, new) or _is_moodle_again(old, new))):
            why = f"another version is filed already. To replace it, delete {target}."
            result.unplaced[new.path] = why
            return {}
        archive = {next(filterfalse(Path.exists, _archive_names(target))): target.read_bytes()}
    result.filed.append(target)
    result.replaced.extend(archive)
    if new.author.evidence < Evidence.NAMED:
        result.guessed[new.path] = new.author.student.id
    return {**archive, target: content, **origin}


def _set_aside(version: Version, counted: Version, why: str, result: Collected) -> None:
    """Record a file that does not count. If its sender is not sure, it may be a classmate's."""
    if version.author.evidence < Evidence.NAMED and not share_an_account(version, counted):
        result.unplaced[version.path] = f"{why} Is it from somebody else? {REMEDY}"
    else:
        result.passed_over[version.path] = why


def _yields_to_filed(new: Version, old: Version, content: bytes, target: Path) -> str:
    """Say why a file should leave the filed version in its place, if that is clear."""
    if work(old.notebook) == work(new.notebook):
        may_be_a_copy = new.author.evidence < Evidence.NAMED and new.path != old.path
        return f"it has the same work as {old.path!r}." if may_be_a_copy else ""
    earlier = takewhile(Path.exists, _archive_names(target))
    if _is_moodle_again(old, new) and any(path.read_bytes() == content for path in earlier):
        return "a later try has replaced it already."
    return gives_way(new, old)


def _is_moodle_again(old: Version, new: Version) -> bool:
    """Moodle gives no times, but a new download has only the latest files of each student."""
    upload = new.author.upload
    return bool(upload and upload.platform == "Moodle" and share_an_account(old, new))


def _filed(target: Path, student: Student, authors: Authors) -> Version | None:
    """Read the version that is filed, with the path that it came from if that is on record."""
    try:
        notebook = read_notebook(target.read_bytes())
    except ValueError:
        return None
    with suppress(OSError, ValueError):
        path = target.with_name(ORIGIN).read_text("utf-8")
        return Version(path, notebook, authors.of(path, target.stem, made_for(notebook)))
    return Version("", notebook, Author(student, Evidence.NAMED))


def _archive_names(target: Path) -> Iterator[Path]:
    """Give the names in ``replaced/STUDENT`` for the submissions that later ones replace."""
    folder = target.parents[3] / "replaced" / target.parts[-3]
    return (folder / f"{target.stem}-{number}.ipynb" for number in count(1))
