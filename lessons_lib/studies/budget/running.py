"""Run the study in parallel, keep its results on disk, and go on after an interruption."""

import io
import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path

import pandas as pd

from lessons_lib.data.bundled import bundled_folder
from lessons_lib.data.folders import write_file
from lessons_lib.runtime.parallel import in_parallel
from lessons_lib.studies.budget.design import KEYS, Design, run_task

SETTINGS, GAPS = "settings.json", "gaps.csv"
FORMAT = 1


def run_study(
    design: Design | None = None,
    folder: str | PathLike[str] | None = None,
    n_jobs: int = 1,
    progress: bool = True,
) -> pd.DataFrame:
    """Run every allocation on every series.

    Parameters
    ----------
    design : Design, optional
        By default the full study, which takes some minutes.
    folder : path, optional
        Keep the settings and results here, series by series. The same call then goes on where an
        interrupted one stopped.
    n_jobs : int
        For joblib: -1 is every core. Inside ``joblib.parallel_config(backend="dask")`` the work
        goes to a cluster. The results are the same.
    progress : bool

    Returns
    -------
    DataFrame
        How far the best log-likelihood so far is below the optimum. A row for each ``reading``,
        ``process``, ``series``, ``population`` and ``restarts``; a column for each checkpoint.

    Examples
    --------
    >>> run_study(Design(["bit"], ["A"], series=2, populations=[20], budget=1000)).shape
    (8, 4)
    """
    design = design or Design()
    file = None if folder is None else _prepare(Path(folder), design)
    done = [] if file is None else _finished(file, len(design.populations) * len(design.restarts))
    tasks = [(design, *task) for task in design.tasks[len(done) :]]
    for gaps in in_parallel(run_task, tasks, n_jobs, "series", progress):
        if file is not None:
            with file.open("ab") as results:
                results.write(gaps.to_csv(header=not done, lineterminator="\n").encode("utf-8"))
        done.append(gaps)
    return pd.concat(done)


def stored_results(folder: str | PathLike[str] | None = None) -> pd.DataFrame:
    """Load what `run_study` kept in a folder; by default the full study that ships with the course.

    Examples
    --------
    >>> stored_results().index.names
    FrozenList(['reading', 'process', 'series', 'population', 'restarts'])
    """
    file = (bundled_folder("data") / "budget_study" if folder is None else Path(folder)) / GAPS
    if not file.is_file():
        raise ValueError(f"{file.parent} holds no {GAPS}. Name a folder that run_study wrote to.")
    text = file.read_bytes()
    return _parse(text[: text.rfind(b"\n") + 1])  # a line without its end may have lost digits


def _parse(text: bytes) -> pd.DataFrame:
    gaps = pd.read_csv(io.BytesIO(text), index_col=KEYS)
    return gaps.set_axis(pd.Index(gaps.columns.astype(int), name="evaluations"), axis=1)


def _prepare(folder: Path, design: Design) -> Path:
    """Claim the folder for this design, unless it holds some other work."""
    text = json.dumps({"format": FORMAT, **asdict(design)}, default=int) + "\n"
    settings = folder / SETTINGS
    if settings.exists() or (folder / GAPS).exists():
        if not settings.is_file() or settings.read_bytes().split() != text.encode().split():
            raise ValueError(
                f"{folder} holds results for other settings, and was left as it is. "
                f"Choose another folder, or repeat the settings in its {SETTINGS}."
            )
    else:
        write_file(text.encode("utf-8"), settings)  # a cut file would pass for other settings
    return folder / GAPS


def _finished(file: Path, rows: int) -> list[pd.DataFrame]:
    """Read the tasks that are complete, and cut off one that was only partly written."""
    lines = file.read_bytes().split(b"\n")[:-1] if file.exists() else []
    count = max(len(lines) - 1, 0) // rows
    whole = b"".join(line + b"\n" for line in lines[: 1 + count * rows]) if count else b""
    with file.open("ab") as results:
        results.truncate(len(whole))
    gaps = _parse(whole) if count else pd.DataFrame()
    return [gaps.iloc[task * rows : (task + 1) * rows] for task in range(count)]
