"""From an xlsx or xls workbook to rows of text, so that one set of rules serves every file."""

import re
import warnings
import zlib
from io import BytesIO
from typing import Any
from zipfile import BadZipFile, ZipFile

from lessons_lib.data.options import check_choice
from lessons_lib.data.reading.cells import HEAD, UNSAVED, Row, count_data
from lessons_lib.data.reading.source import check_size

XLSX = b"PK\x03\x04"  # The first bytes of a zip archive, which every xlsx is.
SIGNATURE = (XLSX, b"\xd0\xcf\x11\xe0")  # And those of an xls.
# calamine does not tell a sheet's size beforehand, which formulas lack a value, or the epoch.
FILLED_CELL = re.compile(rb'c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>')
NO_VALUE = re.compile(rb'<c (r="\w+")(?![^>]*"str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
SETTINGS = "xl/workbook.xml"


def read_sheet(content: bytes, sheet: str | int | None) -> tuple[list[Row], str]:
    """Give the rows of the sheet that holds the table, and its name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        content = _checked(content) if content.startswith(XLSX) else content
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        names = (shown or book.sheet_names) if sheet is None else [_named(book.sheet_names, sheet)]
        return _choose({name: _rows(book, name) for name in names})
    except (CalamineError, BadZipFile, zlib.error, EOFError, OSError, KeyError) as error:
        raise ValueError(
            f"The file is not a sound xlsx or xls workbook ({error}). Unpack an archive, remove a "
            "password, or save the table again as CSV or .xlsx."
        ) from None


def counts_from_1904(content: bytes) -> bool:
    """Tell whether a workbook numbers its days from 1904, as those of old Macs do."""
    if content.startswith(XLSX):
        return bool(re.search(rb'date1904="(1|true)"', ZipFile(BytesIO(content)).read(SETTINGS)))
    return b"\x22\0\x02\0\x01\0\x0e\0" in content  # The Date1904 record, and the next one's start.


def _checked(content: bytes) -> bytes:
    """Check an xlsx file's size, and mark its formulas without a value."""
    source, marked = ZipFile(BytesIO(content)), BytesIO()
    check_size(sum(part.file_size for part in source.infolist()), what="The workbook, unpacked,")
    source.getinfo(SETTINGS)  # Other archives, which these checks would not cover, stop here.
    with ZipFile(marked, "w") as target:
        for name in source.namelist():
            xml = source.read(name)
            if cells := FILLED_CELL.findall(xml) if "worksheets/" in name else []:
                # Columns count in base 26. An empty cell takes no room in the file, but does here.
                letters = max({column for column, _ in cells}, key=lambda c: (len(c), c))
                width = sum((letter - 64) * 26**k for k, letter in enumerate(letters[::-1]))
                height = max(int(row) for _, row in cells)
                check_size(8 * width * height, what="A sheet, with its empty cells,")
            target.writestr(
                name, NO_VALUE.sub(rb'<c \1 t="str"><v>%s</v></c>' % UNSAVED.encode(), xml)
            )
    return marked.getvalue()


def _named(names: list[str], sheet: str | int) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    check_choice("sheet", sheet, names)
    return str(sheet)


def _choose(pages: dict[str, list[Row]]) -> tuple[list[Row], str]:
    counts = {name: count_data(rows[:HEAD]) for name, rows in pages.items()}
    # A cover sheet has a date or a number here and there; a table has a run of them.
    tables = [name for name in pages if counts[name][0] >= 3 or counts[name][1] >= 20]
    if len(tables) > 1:
        raise ValueError(
            f"Several sheets hold a table: {', '.join(map(repr, tables))}. Choose one, as in "
            f"sheet={tables[0]!r}."
        )
    name = max(tables or pages, key=lambda name: (counts[name][1], len(pages[name])))
    return pages[name], name


def _rows(book: Any, name: str) -> list[Row]:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # Of merged cells.
        page = book.get_sheet_by_name(name)
    return [tuple(map(_text, row)) for row in page.to_python(skip_empty_area=False)]


def _text(value: object) -> str:
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    # A fourth decimal keeps the number 1.234 from being taken for a thousand and more.
    three_decimals = isinstance(value, float) and text[-4:-3] == "." and "e" not in text
    return text + "0" if three_decimals else text
