"""A table from a spreadsheet or a learning platform, which can be saved again in the same form."""

import codecs
import csv
import io
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

MAX_BYTES = 20_000_000
SEPARATORS = "\t;,|"
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how an xlsx and an xls file begin
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252", "latin_1"]

Rows = list[list[str]]


@dataclass(frozen=True)
class Spreadsheet:
    """The rows of a file, and what is needed to write them as they came.

    Attributes
    ----------
    rows : list of list of str
        The cells, with their spaces tidied.
    lines : list of str
        Each row as it stands in the file.
    """

    rows: Rows
    lines: list[str]
    separator: str
    encoding: str
    suffix: str

    def with_cells(self, cells: Mapping[int, Mapping[int, str]]) -> bytes:
        """Give the file with new cells, by row and then by column. Other rows are not touched."""
        lines = list(self.lines)
        for number, changes in cells.items():
            old = lines[number].rstrip("\r\n")
            [row] = csv.reader([old], delimiter=self.separator, skipinitialspace=True)
            is_quoted = old.startswith('"') and old.count('"') >= 2 * sum(map(bool, row))
            row += [""] * (max(changes) + 1 - len(row))
            for column, text in changes.items():
                row[column] = text
            quoting: Any = csv.QUOTE_ALL if is_quoted else csv.QUOTE_MINIMAL
            new = io.StringIO()
            csv.writer(new, delimiter=self.separator, quoting=quoting).writerow(row)
            lines[number] = new.getvalue().removesuffix("\r\n") + lines[number][len(old) :]
        return "".join(lines).encode(self.encoding)


def read_spreadsheet(path: Path, score: Callable[[Rows], tuple[int, ...]]) -> Spreadsheet:
    """Read a text file or a workbook's first sheet, with the separator that scores highest."""
    from charset_normalizer import from_bytes  # imported late, to keep the command quick

    if not path.is_file():
        raise ValueError(f"there is no such file in {path.resolve().parent}.")
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is over the limit of {MAX_BYTES / 1e6:g} MB.")
    content = path.read_bytes()
    if content.startswith(WORKBOOKS):
        return Spreadsheet(*_split(_as_csv(content), ","), ",", "utf_8_sig", ".csv")
    match = from_bytes(content, cp_isolation=ENCODINGS, threshold=math.inf)[0]
    encoding = "utf_8_sig" if content.startswith(codecs.BOM_UTF8) else match.encoding
    text = content.decode(encoding)
    if not text.strip():
        raise ValueError("it is empty. Download or save it again.")
    tries = (Spreadsheet(*_split(text, one), one, encoding, path.suffix) for one in SEPARATORS)
    return max(tries, key=lambda sheet: score(sheet.rows))


def _as_csv(workbook: bytes) -> str:
    from python_calamine import CalamineError

    try:
        table = pd.read_excel(
            io.BytesIO(workbook), engine="calamine", header=None, dtype=str, na_filter=False
        )
    except CalamineError as error:
        raise ValueError(f"it cannot be read as a workbook ({error}). Save it as CSV.") from None
    return table.to_csv(header=False, index=False, lineterminator="\r\n")


def _split(text: str, separator: str) -> tuple[Rows, list[str]]:
    physical = io.StringIO(text, newline="").readlines()
    reader = csv.reader(physical, delimiter=separator, skipinitialspace=True)
    rows, lines, start = [], [], 0
    for row in reader:  # a quoted cell may go on for several lines
        rows.append([" ".join(cell.split()) for cell in row])
        lines.append("".join(physical[start : reader.line_num]))
        start = reader.line_num
    return rows, lines
