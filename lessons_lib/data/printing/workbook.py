"""Write rows of plain cells as an xlsx workbook, in which text stays text."""

import io
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xlsxwriter

LONGEST_NAME = 31  # of a sheet
WIDEST = 40  # characters of a column


def workbook(sheets: Mapping[str, list[list[object]]]) -> bytes:
    """Give the file's content. A cell is a text, a number or a date."""
    content = io.BytesIO()
    try:
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            for name, rows in sheets.items():
                if len(name) > LONGEST_NAME:
                    raise ValueError(
                        f"{name!r} cannot name a sheet, which has at most {LONGEST_NAME} "
                        "characters. Shorten it."
                    )
                _fill(book, book.add_worksheet(name), rows)
    except UnicodeEncodeError as error:
        sign = error.object[error.start]
        raise ValueError(f"A table holds {sign!r}, which is no letter. Replace it.") from None
    return content.getvalue()


def _fill(book: Any, sheet: Any, rows: list[list[object]]) -> None:
    day, moment = (book.add_format({"num_format": f"yyyy-mm-dd{t}"}) for t in ("", " hh:mm:ss"))
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if isinstance(cell, pd.Timestamp):
                failed = sheet.write_datetime(i, j, cell, moment if cell > cell.floor("D") else day)
            elif isinstance(cell, int | float) and math.isfinite(cell):
                failed = sheet.write_number(i, j, cell)
            else:  # `write` would take a text that begins with = for a formula
                failed = cell != "" and sheet.write_string(i, j, str(cell))
            if failed:
                raise ValueError(
                    f"Row {i + 1:,}, column {j + 1:,} of {sheet.name!r} is beyond what a sheet "
                    "holds, or its text is too long. Save to a folder instead."
                )
    sheet.freeze_panes(1, 0)
    for j, cells in enumerate(zip(*(row for row in rows[:200] if len(row) > 1), strict=False)):
        texts = [cell for cell in cells if isinstance(cell, str)]
        sheet.set_column(j, j, min(max([18, *map(len, texts)]) + 1, WIDEST))
