"""The notebooks in a folder or a zip archive, whatever their files are called."""

import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

MAX_BYTES = 50_000_000  # of one file. A lesson with its outputs has under 2 MB
MAX_TOTAL, MAX_FILES = 1_000_000_000, 20_000  # of an inbox, unpacked
ORIGIN = ".origin"  # beside a filed notebook: the path that it had in its inbox
LITTER = {
    "__MACOSX", ".ipynb_checkpoints", "__pycache__", ".DS_Store", "Thumbs.db", "desktop.ini", ORIGIN
}  # fmt: skip
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, NotImplementedError)
MALFORMED = (
    ValueError, AttributeError, TypeError, LookupError, RecursionError, nbformat.ValidationError
)  # fmt: skip


class Arrival(NamedTuple):
    """A file: its path inside the inbox, and its notebook or the reason why there is none."""

    path: str
    content: NotebookNode | str


class Entry(NamedTuple):
    """A file that has not been read yet."""

    path: str
    size: int
    read: Callable[[], bytes]

    @property
    def is_archive(self) -> bool:
        """Whether it is a zip file that is small enough to open."""
        return self.path.lower().endswith(".zip") and self.size <= MAX_BYTES


def arrivals(inbox: Path) -> Iterator[Arrival]:
    """Go through a folder, an archive or one file. An archive is read, and never unpacked.

    An inbox that is over the limits is refused by its files' sizes, before a notebook is read.
    """
    if not inbox.exists():
        raise ValueError(f"There is no {inbox}. Name a folder or a zip archive of submissions.")
    with ExitStack() as stack:
        if inbox.is_dir():
            files = {path.relative_to(inbox).as_posix(): path for path in sorted(inbox.rglob("*"))}
            entries = [_on_disk(name, path) for name, path in files.items() if path.is_file()]
        elif inbox.suffix.lower() == ".zip":
            try:
                entries = _members(stack.enter_context(zipfile.ZipFile(inbox)), "")
            except DAMAGE as error:
                raise ValueError(f"{inbox} is damaged ({error}). Download it again.") from None
        else:
            entries = [_on_disk(inbox.name, inbox)]
        # A folder may hold the platform's archive, and that may hold a student's own.
        yield from map(_opened, _with_members(entries, depth=2 if inbox.is_dir() else 1))


def read_notebook(content: bytes) -> NotebookNode:
    """Read a notebook that nbgrader could open, or say why not."""
    with suppress(*MALFORMED):
        notebook: NotebookNode = nbformat.reads(
            json.dumps(json.loads(content)), 4, capture_validation_error={}
        )
        if all(map(_is_a_cell, notebook.cells)):
            return notebook
    raise ValueError("it is not a notebook, or is cut short. Ask for the .ipynb file.")


def _is_a_cell(cell: NotebookNode) -> bool:
    parts = [cell.get("metadata", {}).get("nbgrader", {}), *cell.get("outputs", [])]
    is_text = isinstance(cell.source, str) and isinstance(cell.cell_type, str)
    return is_text and all(isinstance(part, dict) for part in parts)


def _on_disk(name: str, path: Path) -> Entry:
    return Entry(name, path.stat().st_size, path.read_bytes)


def _members(archive: zipfile.ZipFile, above: str) -> list[Entry]:
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    return [
        Entry(above + _member_name(member), member.file_size, partial(_unpacked, archive, member))
        for member in members
        if not member.is_dir()
    ]


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename.replace("\\", "/")
    with suppress(UnicodeError):  # many programs write UTF-8 without saying so
        return name.encode("cp437").decode("utf-8")
    return name


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size)  # no more than was counted, even if the size is false


def _with_members(entries: list[Entry], depth: int) -> list[Entry]:
    """Put each archive's members in its place, and keep count of all that would be read."""
    found, total, count = [], 0, 0
    waiting = [(entries, depth)]
    while waiting:
        entries, depth = waiting.pop()
        entries = [entry for entry in entries if not _is_litter(entry.path)]
        total += sum(entry.size for entry in entries if entry.size <= MAX_BYTES)
        count += len(entries)
        if total > MAX_TOTAL or count > MAX_FILES:
            raise ValueError(
                f"Unpacked, the inbox is over the limit of {MAX_TOTAL / 1e6:,g} MB or "
                f"{MAX_FILES:,} files, so nothing was filed. Collect it in several parts."
            )
        for entry in entries:
            if depth and entry.is_archive:
                with suppress(*DAMAGE, ValueError):
                    archive = zipfile.ZipFile(BytesIO(entry.read()))
                    if members := _members(archive, f"{entry.path}/"):
                        waiting.append((members, depth - 1))
                        continue
            found.append(entry)
    return sorted(found, key=lambda entry: entry.path)


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name)
    return bool(LITTER & set(path.parts)) or path.name.startswith("._")


def _opened(entry: Entry) -> Arrival:
    if entry.size > MAX_BYTES:
        return Arrival(entry.path, f"it is over the limit of {MAX_BYTES / 1e6:g} MB.")
    if entry.is_archive:
        return Arrival(entry.path, "it cannot be read, or is empty or too deep. Unpack it first.")
    try:
        return Arrival(entry.path, read_notebook(entry.read()))
    except ValueError as error:
        return Arrival(entry.path, str(error))
    except DAMAGE as error:
        return Arrival(entry.path, f"it cannot be read ({error}).")
