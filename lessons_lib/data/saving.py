"""Save tables for a spreadsheet and for LaTeX, with a record of how they were made."""

import csv
import io
import json
import math
import platform
import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set, ValuesView
from importlib.metadata import version
from numbers import Integral, Real
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from lessons_lib.data.folders import write_file, write_folder
from lessons_lib.data.frames import as_pandas
from lessons_lib.data.printing.table import PaperTable
from lessons_lib.data.printing.workbook import workbook
from lessons_lib.data.printing.writers import tabular

FORMAT = 1
PACKAGES = ("volatility-lessons", "numpy", "pandas", "scipy", "numba", "statsmodels")
LISTS = (Sequence, Set, ValuesView, pd.Index, ExtensionArray)


def save_tables(
    tables: Mapping[str, pd.DataFrame | pd.Series],
    folder: str | PathLike[str],
    settings: Mapping[str, object] | None = None,
) -> Path:
    r"""Write each table as ``NAME.csv`` and ``NAME.tex``, beside a ``settings.json``.

    Text stays text: LaTeX's special signs are escaped, and in the CSV file a text that a
    spreadsheet would run as a formula gets an apostrophe in front. The CSV file has every digit,
    and the LaTeX ``tabular`` four significant ones, with symbols for parameters. A table from
    `describe` or `coefficient_table` keeps its layout in LaTeX, and its notes also go to
    ``NAME.notes.txt``. The folder appears only once every file in it is whole, so a save that
    fails or is interrupted leaves no result.

    Parameters
    ----------
    tables : mapping
        By a name of letters, digits, spaces, ``-`` and ``_``.
    folder : path
        If it exists, ``-2``, ``-3``, ... is added to its name. Nothing is ever overwritten. A name
        that ends in ``.xlsx`` gives one workbook, with a sheet for each table.
    settings : mapping, optional
        Whatever is needed to repeat the work. The versions of the software are added.
        Numbers keep every digit. An array becomes a list, a Series ``{label: value}`` and a
        DataFrame ``{column: {label: value}}``; labels that repeat give ``[label, value]`` pairs.
        JSON has no NaN or infinity, so a missing value is ``null``, and an infinite one the text
        ``"Infinity"`` or ``"-Infinity"``. Anything else, such as a date or a model, is its text.

    Returns
    -------
    Path
        The folder or the workbook that was made.

    Raises
    ------
    ValueError
        If a table or the settings cannot be written, or the folder cannot be made.
    OSError
        If the writing fails, as on a full disk.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as scratch:
    ...     saved = save_tables({"gain": pd.Series({"S&P": 0.5}, name="%")}, Path(scratch, "out"))
    ...     print((saved / "gain.tex").read_text("utf-8").splitlines()[4])
    S\&P & 0.5000 \\
    """
    path = Path(folder).expanduser().resolve()
    if path.suffix.lower() == ".xlsx":
        return write_file(workbook(_sheets(tables, settings)), path, numbered=True)
    return write_folder(table_files(tables, settings), path, numbered=True)


def table_files(
    tables: Mapping[str, pd.DataFrame | pd.Series], settings: Mapping[str, object] | None
) -> dict[str, bytes]:
    """Give the content of each file that `save_tables` writes, by its name."""
    named, files = _checked(tables), {"settings.json": _record(settings)}
    for name, table in named.items():
        grid = _grid(pd.DataFrame(table), _plain)
        try:
            # The byte-order mark makes a spreadsheet read accents rightly.
            files[f"{name}.csv"] = csv_text(grid).encode("utf-8-sig")
            files[f"{name}.tex"] = tabular(_headed(grid, table), table.index.nlevels).encode(
                "utf-8"
            )
            if isinstance(table, PaperTable):
                files[f"{name}.notes.txt"] = "\n".join([*table.footnotes, ""]).encode("utf-8")
                if table.has_layout:
                    files[f"{name}.tex"] = table.as_latex().encode("utf-8")
        except UnicodeEncodeError as error:
            sign = error.object[error.start]
            raise ValueError(f"{name!r} holds {sign!r}, which is no letter. Replace it.") from None
    return files


def _sheets(
    tables: Mapping[str, pd.DataFrame | pd.Series], settings: Mapping[str, object] | None
) -> dict[str, list[list[object]]]:
    """Give the rows of each sheet of a workbook. A table's notes stand below it."""
    sheets = {}
    for name, table in _checked(tables).items():
        notes = table.footnotes if isinstance(table, PaperTable) else []
        sheets[name] = _headed(_grid(pd.DataFrame(table), _for_sheet), table)
        sheets[name] += [[text] for text in ["", *notes] if notes]
    lines = _record(settings).decode("utf-8").splitlines()
    return sheets | {"settings.json": [[line] for line in lines]}


def _checked(tables: object) -> dict[str, pd.DataFrame | pd.Series]:
    if not isinstance(tables, Mapping):
        raise ValueError("Give the tables by name, as in {'fits': table}.")
    named: dict[str, pd.DataFrame | pd.Series] = {}
    for name, table in tables.items():
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w -]{0,99}", name):
            raise ValueError(f"{name!r} cannot name a file. Use letters, digits, spaces, - and _.")
        if name.casefold() in map(str.casefold, named):
            raise ValueError(f"{name!r} differs from another name only in case. Rename one.")
        named[name] = as_pandas(table)
        if not isinstance(named[name], pd.DataFrame | pd.Series):
            raise ValueError(f"{name!r} is a {type(table).__name__}, not a DataFrame or a Series.")
    return named


def _record(settings: Mapping[str, object] | None) -> bytes:
    try:
        named = {} if settings is None else dict(settings)
    except (TypeError, ValueError):
        raise ValueError("Give the settings by name, as in {'seed': 1}.") from None
    versions = {"python": platform.python_version(), **{name: version(name) for name in PACKAGES}}
    try:
        record = {"format": FORMAT, "settings": _for_json(named), "versions": versions}
    except RecursionError:
        raise ValueError("A setting contains itself, so it has no end. Leave it out.") from None
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    # A file name can hold a stray byte that UTF-8 cannot. Python's escape for it is JSON's too.
    return text.encode("utf-8", "backslashreplace")


def _for_json(value: object) -> object:
    """Turn a value into the numbers, texts, lists and dicts that JSON has."""
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, str | int):
        return value
    if isinstance(value, float | np.floating):
        if math.isnan(value):
            return None
        if np.isinf(value):
            return "Infinity" if value > 0 else "-Infinity"
        return float(value) if float(value) == value else str(value)  # a long double has more
    if isinstance(value, np.datetime64 | np.timedelta64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, np.ndarray) and value.dtype.kind in "mM":
        return _for_json(list(value) if value.ndim else value[()])  # tolist() would drop the unit
    if isinstance(value, np.ndarray | np.generic) and not isinstance(value, np.complexfloating):
        return _for_json(value.tolist())
    if isinstance(value, Mapping | pd.Series | pd.DataFrame):
        return _by_label(value.items())
    if isinstance(value, set | frozenset):
        return sorted(map(_for_json, value), key=str)  # the same order in every run
    if isinstance(value, LISTS) and not isinstance(value, bytes):
        return [_for_json(item) for item in value]
    return str(value)


def _by_label(items: Iterable[tuple[object, object]]) -> object:
    """Make a dict with texts for keys, or a list of pairs if that would lose an item."""
    pairs = [(_for_json(label), _for_json(value)) for label, value in items]
    by_text = {_as_text(label): value for label, value in pairs}
    return by_text if len(by_text) == len(pairs) else pairs


def _as_text(plain: object) -> str:
    return plain if isinstance(plain, str) else json.dumps(plain, ensure_ascii=False)


def _grid(table: pd.DataFrame, plain: Callable[[object], object]) -> list[list[object]]:
    """Lay a table out as a header and rows, with the index as its first columns."""
    names = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in table.columns]
    labels = [label if table.index.nlevels > 1 else [label] for label in table.index]
    rows = zip(labels, table.astype(object).to_numpy(), strict=True)
    header: list[object] = [*("" if n is None else str(n) for n in table.index.names), *names]
    return [header, *([*map(plain, label), *map(plain, row)] for label, row in rows)]


def _headed(grid: list[list[object]], table: pd.DataFrame | pd.Series) -> list[list[object]]:
    """Drop the heading 0, which pandas gives to a lone column that has no name."""
    if isinstance(table, pd.Series):
        nameless = table.name is None
    else:
        nameless = table.columns.equals(pd.RangeIndex(1)) and table.columns.name is None
    return [[*grid[0][:-1], ""], *grid[1:]] if nameless else grid


def _plain(cell: object) -> object:
    if isinstance(cell, np.ndarray | pd.Series | pd.DataFrame | pd.Index | ExtensionArray):
        return _as_text(_for_json(cell))  # their own text is rounded and shortened
    if cell is None or cell is pd.NA or cell != cell:
        return ""
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return str(cell).removesuffix(" 00:00:00") if isinstance(cell, pd.Timestamp) else str(cell)
    return int(cell) if isinstance(cell, Integral) else float(cell)


def _for_sheet(cell: object) -> object:
    """Keep a date as one, if a spreadsheet can hold it: from March 1900 on, and without a zone."""
    is_date = isinstance(cell, pd.Timestamp) and cell.tz is None and cell >= pd.Timestamp("1900-03")
    return cell if is_date else _plain(cell)


def csv_text(grid: list[list[object]]) -> str:
    """Write rows as CSV, in which no text can pass for a formula."""
    text = io.StringIO()
    # Quoted, so that a spreadsheet that splits at semicolons cannot cut a text in two.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_for_csv, row) for row in grid)
    return text.getvalue()


def _for_csv(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell
