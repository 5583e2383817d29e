"""Analyse a file, and put the report and its tables into a folder."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lessons_lib.course.analysis import page
from lessons_lib.course.analysis.routine import run_routine
from lessons_lib.data.folders import require_free, write_folder
from lessons_lib.data.saving import table_files


def analyse(file: Path, folder: Path, settings: Mapping[str, Any]) -> Path:
    """Run lesson 25's routine on a file, and write ``report.html`` beside the tables.

    Parameters
    ----------
    file : Path
    folder : Path
        New or empty. Nothing is written unless the whole routine succeeds.
    settings : mapping
        Any of ``READ``, ``HOLDS``, ``SPLITS``, ``MODELS`` and ``HORIZON``, as in the lesson.

    Returns
    -------
    Path
        Of the report.

    Raises
    ------
    ValueError
        If the folder is in use, or the file cannot be read or analysed.
    """
    folder = folder.expanduser()
    require_free(folder)
    whose = os.fsencode(file.name).decode("utf-8", "replace")  # a name may hold stray bytes
    given = {"source": file, "whose": whose, "read": settings.get("READ", {})}
    given |= {"said": settings.get("HOLDS"), "on_splits": settings.get("SPLITS")}
    found, pieces = run_routine({**settings, **given})

    files = table_files(found["tables"], found["settings"])
    pieces = page.with_terms(pieces)
    pieces += page.files(list(found["tables"]), files["settings.json"].decode("utf-8"))
    title = f"The volatility of {found['series'].name} in {whose}"
    files["report.html"] = page.document(title, found["findings"], pieces).encode("utf-8")
    return write_folder(files, folder) / "report.html"
