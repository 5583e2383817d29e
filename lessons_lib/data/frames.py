"""Take a polars frame where a pandas one is wanted, and a table of one column for a series."""

from typing import Any

import pandas as pd


def as_pandas(data: Any) -> Any:
    """Convert a polars frame or series. Anything else is returned as it is.

    polars has no index, so if just one column holds dates, that column becomes the index.
    """
    if not type(data).__module__.startswith("polars."):
        return data
    if not hasattr(data, "lazy"):
        return pd.Series(data.to_list(), name=data.name)
    frame = data.lazy().collect()
    table = pd.DataFrame(frame.to_dict(as_series=False))  # `to_pandas` would need pyarrow
    dated = [name for name, kind in frame.schema.items() if str(kind).startswith("Date")]
    table[dated] = table[dated].apply(pd.to_datetime)
    return table.set_index(dated[0]) if len(dated) == 1 else table


def as_series(data: Any) -> Any:
    """Do as `as_pandas` does, and then take the column out of a table that has only one."""
    data = as_pandas(data)
    return data.iloc[:, 0] if isinstance(data, pd.DataFrame) and data.shape[1] == 1 else data


def as_columns(table: Any) -> dict[Any, Any]:
    """Give the columns of a table, or the entries of a mapping, by their names."""
    table = as_pandas(table)
    if not hasattr(table, "items") or isinstance(table, pd.Series):
        raise ValueError(
            f"Expected a table with a column for each series, not a {type(table).__name__}. "
            "pandas.concat([first, second], axis=1) makes one."
        )
    pairs = list(table.items())
    names = pd.Series([name for name, _ in pairs], dtype=object)
    if names.empty:
        raise ValueError("The table has no columns. Give it one for each series.")
    if not names.is_unique:
        twice = names[names.duplicated()].iloc[0]
        raise ValueError(f"Two columns are called {twice!r}. Rename one, or leave it out.")
    return dict(pairs)


def present(series: Any) -> Any:
    """Leave out the rows in which a series has no value."""
    series = as_series(series)
    return series.dropna() if isinstance(series, pd.Series) and series.hasnans else series
