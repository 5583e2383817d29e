"""A fit as plain values, for a JSON file that holds no code. `models.loading` reads it back."""

import json
from collections.abc import Hashable, Mapping
from dataclasses import fields
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lessons_lib.data.folders import write_file
from lessons_lib.data.units import recorded_scale
from lessons_lib.estimation.result import Result
from lessons_lib.runtime.compiling import is_own

FORMAT, MARK = 1, "lessons_lib fit"
Record = dict[str, Any]


def save_record(kind: str, record: Record, path: str | PathLike[str]) -> None:
    """Write a record, in place of an earlier one of that name but of no other file."""
    path = Path(path).expanduser().resolve()
    if path.exists() and not (path.is_file() and _is_saved_fit(path)):
        raise ValueError(f"{path} exists and is not a saved fit, so it is kept. Name another file.")
    heading = {"file": MARK, "format": FORMAT, "version": version("volatility-lessons")}
    text = json.dumps({**heading, "kind": kind, **record}, allow_nan=False)
    write_file(f"{text}\n".encode(), path)


def fit_record(fit: Result) -> Record:
    """Describe a fit of one series, with its data."""
    estimate, sample, history = fit.estimation, fit.sample, fit.estimation.history
    return {
        "model": model_record(fit.model),
        "params": fit.params.to_dict(),
        "loglik": estimate.loglik,
        "converged": bool(estimate.converged),
        "estimated": estimate.estimated,
        "fast": bool(estimate.fast),
        "history": None if history is None else _history_record(history),
        "fitted days": len(estimate.sample.y),
        "name": plain_label(sample.name),
        "factor of log returns": recorded_scale(sample.y, sample.unit_record),
        "index": index_record(sample.index),
        "returns": sample.y.tolist(),
        "x": None if sample.x is None else sample.x.tolist(),
    }


def model_record(model: Any) -> Record:
    """Name one of the library's models, with its options but for any margins.

    A user's model has only its name.
    """
    kind: type = type(model)
    if not (is_own(kind) and isinstance(getattr(model, "dist", ""), str)):
        return {"name": model.name}
    names = [field.name for field in fields(model) if field.init and field.name != "margins"]
    options = {name: _option(getattr(model, name)) for name in names}
    return {"name": model.name, "class": kind.__name__, "options": options}


def index_record(index: pd.Index) -> Record:
    """Write out the labels of the rows. Refuse any that would come back as others."""
    record: Record = {"names": [plain_label(name) for name in index.names]}
    if isinstance(index, pd.DatetimeIndex):
        stamps = index if index.tz is None else index.tz_convert("UTC").tz_localize(None)
        zone = None if index.tz is None else str(index.tz)
        record |= {"dates": stamps.astype(str).tolist(), "zone": zone, "unit": index.unit}
    elif isinstance(index, pd.PeriodIndex):
        record |= {"periods": index.start_time.astype(str).tolist(), "frequency": index.freqstr}
    else:
        record["labels"] = [plain_label(label) for label in index]
    try:
        read_index(record)
    except (ValueError, KeyError):
        raise ValueError(
            f"Labels of the type {index.dtype} cannot be saved. If they have a time zone, give it "
            "by name, as in .tz_convert('Europe/Paris')."
        ) from None
    return record


def read_index(record: Record) -> pd.Index:
    """Undo `index_record`."""
    index: pd.Index
    if "dates" in record:
        dates = pd.DatetimeIndex(pd.to_datetime(list(record["dates"]), format="ISO8601"))
        dates = dates.as_unit(record["unit"])
        index = dates.tz_localize("UTC").tz_convert(record["zone"]) if record["zone"] else dates
    elif "periods" in record:
        index = pd.DatetimeIndex(record["periods"]).to_period(record["frequency"])
    else:
        index = pd.Index([read_label(label) for label in record["labels"]])
    return index.set_names([read_label(name) for name in record["names"]])


def plain_label(label: object) -> Any:
    """Keep a text or a number, make a list of a tuple, and write anything else as text."""
    label = label.item() if isinstance(label, np.number | np.bool_) else label
    if isinstance(label, tuple):
        return [plain_label(part) for part in label]
    return label if label is None or isinstance(label, str | int | float) else str(label)


def read_label(plain: Any) -> Hashable:
    """Undo `plain_label`."""
    return tuple(map(read_label, plain)) if isinstance(plain, list) else plain


def _option(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    return plain_label(tuple(value) if isinstance(value, list) else value)


def _history_record(history: pd.Series) -> Record:
    """JSON has no infinity, which a search has until it meets a possible point."""
    values = [value if np.isfinite(value) else None for value in history.tolist()]
    return {"name": history.name, "index": index_record(history.index), "values": values}


def _is_saved_fit(path: Path) -> bool:
    with path.open("rb") as file:
        beginning = file.read(100)
    return not beginning or MARK.encode() in beginning
