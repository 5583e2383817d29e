"""Get a file's content, wherever it comes from, and turn its bytes into text."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, TypeAlias

Upload: TypeAlias = Mapping[str, Any]
Source: TypeAlias = (
    str | os.PathLike[str] | IO[bytes] | IO[str] | bytes | memoryview | Upload | tuple[Upload, ...]
)

MAX_BYTES = 300_000_000
MAX_ROWS = 10_000_000
# With more to choose from, the library garbles names such as "Price £". With ASCII among them it
# prefers sound UTF-8. Latin-1 fits any bytes, so numbers can be read whatever the code page.
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
OTHER_FORMATS = {
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
}
MARKUP = re.compile(r'\s*(<(!doctype|html|\?xml|table)|\[?\s*\{\s*"|\[\s*\[)', re.IGNORECASE)
SAVE = "Save the table as CSV or .xlsx, and read that."
ADVICE = "Name the right one, as in encoding='gbk', 'shift_jis', 'cp1250' or 'cp1251'."


def check_size(size: int = 0, rows: int = 0, what: str = "The file") -> None:
    """Refuse what would not fit in a laptop's memory once it is split into cells."""
    if size > MAX_BYTES or rows > MAX_ROWS:
        limit = f"{MAX_BYTES / 1e6:g} MB" if size > MAX_BYTES else f"{MAX_ROWS:,} rows"
        raise ValueError(
            f"{what} is over the limit of {limit}. Save a copy with only the rows and columns "
            "that you need, or load it with pandas."
        )


def content_of(source: Source) -> bytes | str:
    """Read a path, an open file, bytes or an upload."""
    if isinstance(source, Mapping) and all(isinstance(file, Mapping) for file in source.values()):
        source = tuple(source.values())  # ipywidgets 7 keeps the files by their names.
    if isinstance(source, tuple):
        if len(source) != 1:
            raise ValueError(f"The upload holds {len(source)} files. Upload exactly one.")
        source = source[0]
    if isinstance(source, Mapping) and "content" in source:
        source = memoryview(source["content"])
    if isinstance(source, bytes | bytearray | memoryview):
        check_size(memoryview(source).nbytes)
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            check_size(path.stat().st_size)
            with path.open("rb") as file:
                return _from_file(file)
        except OSError as error:
            raise ValueError(
                f"Cannot open {str(path)[:200]!r}: {error.strerror}. Give the path of a file on "
                f"this computer; a relative one starts from {Path.cwd()}."
            ) from None
    if isinstance(source, Mapping) or not hasattr(source, "read"):
        raise ValueError(
            "Expected a path, an open file, bytes or the value of an upload widget, but got a "
            f"{type(source).__name__}."
        )
    content = _from_file(source)
    if not content and hasattr(source, "seekable") and source.seekable():
        source.seek(0)  # A notebook cell that runs twice finds the file read to its end.
        content = _from_file(source)
    return content


def _from_file(file: IO[bytes] | IO[str]) -> bytes | str:
    pieces: list[Any] = []
    try:
        while piece := file.read(1 << 20):
            pieces.append(piece)
            check_size(sum(map(len, pieces)))
    except UnicodeError as error:
        raise ValueError(
            f"The file was opened with the wrong encoding ({error}). Pass its path, or open it "
            "with mode 'rb'."
        ) from None
    return "".join(pieces) if pieces and isinstance(pieces[0], str) else b"".join(pieces)


def decode(content: bytes | str, encoding: str | None) -> tuple[str, dict[str, str]]:
    """Give the text, with plain line ends, and what the record says of its encoding."""
    text, record = _as_text(content, encoding)
    # Files that were joined carry a mark each, and old programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:  # Fixed-width exports pad their cells with it.
        text = re.sub(r'(?<=[^\0])\0+(?=[,;|\t"\r\n])', "", text)
    if "\0" in text:
        raise ValueError(f"The file is binary, or needs another encoding=. {SAVE}")
    if MARKUP.match(text):
        raise ValueError(f"The file is a web page, XML or JSON, as failed downloads are. {SAVE}")
    if not text.strip():
        raise ValueError("The file is empty. Download or save it again.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), record


def _as_text(content: bytes | str, encoding: str | None) -> tuple[str, dict[str, str]]:
    from charset_normalizer import from_bytes  # Imported late, to keep the package light.

    if isinstance(content, str):
        return content, {"encoding": "as opened"}
    if formats := [what for start, what in OTHER_FORMATS.items() if content.startswith(start)]:
        raise ValueError(f"The file is {formats[0]}. {SAVE}")
    if encoding:
        try:
            return content.decode(encoding), {"encoding": encoding}
        except (UnicodeError, LookupError) as error:
            raise ValueError(f"Cannot read the file as {encoding} ({error}). {ADVICE}") from None
    # No threshold: the library's own is made for prose, and turns down tables full of signs.
    match = from_bytes(content, cp_isolation=ENCODINGS, threshold=math.inf)[0]
    record = {"encoding": match.encoding.replace("_", "-").replace("ascii", "utf-8")}
    if record["encoding"] != "utf-8" and not match.bom:
        record["note"] = f"Do names look garbled? The encoding was a guess. {ADVICE}"
    return str(match), record
