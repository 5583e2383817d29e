"""The files that ship with the course."""

from pathlib import Path

import pandas as pd

from lessons_lib.data.options import check_choice


def bundled_folder(name: str) -> Path:
    """Find ``data``, ``docs`` or ``notebooks``, in an installed package or beside a checkout's."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parent / name


def list_datasets() -> list[str]:
    """List the names that `load_dataset` accepts.

    Returns
    -------
    list of str
        In alphabetical order. ``data/README.md`` gives each one's source and terms.

    Examples
    --------
    >>> "dem_gbp" in list_datasets()
    True
    """
    return sorted(path.stem for path in bundled_folder("data").glob("*.csv"))


def load_dataset(name: str) -> pd.DataFrame:
    """Load one of the course's tables of real data.

    Parameters
    ----------
    name : str
        One of `list_datasets`.

    Returns
    -------
    DataFrame
        Indexed by the file's first column: dates, except in ``dem_gbp``, which is numbered.

    Examples
    --------
    >>> table = load_dataset("us_indices")
    >>> list(table.columns), len(table)
    (['sp500', 'nasdaq', 'djia'], 5031)
    """
    check_choice("name", name, list_datasets())
    table = pd.read_csv(bundled_folder("data") / f"{name}.csv", index_col=0, encoding="utf-8")
    if table.index.name == "date":
        table.index = pd.to_datetime(table.index, format="%Y-%m-%d")
    return table
