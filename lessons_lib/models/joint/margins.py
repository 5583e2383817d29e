"""The margins: each series' own model, which turns its returns into shocks, and back."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.models.fit import Fit
from lessons_lib.models.fuzzy import FuzzyGARCH
from lessons_lib.models.model import Model
from lessons_lib.models.recursion import Recursion

Margins: TypeAlias = Model | Mapping[Any, Model]
Fits: TypeAlias = dict[Hashable, Fit]


def check_margins(margins: object) -> None:
    """Refuse anything but GARCH-type models, whose variance is known the evening before."""
    listed = list(margins.values()) if isinstance(margins, Mapping) else [margins]
    for model in listed or [margins]:
        if not isinstance(model, Recursion | FuzzyGARCH):
            raise ValueError(
                "margins takes a GARCH-type model such as GARCH() or GJR(dist='t'), or a dict "
                f"with one for each column, not {model!r}."
            )


def by_column(margins: Margins, columns: pd.Index) -> dict[Hashable, Model]:
    """Give each column its model."""
    if isinstance(margins, Model):
        return dict.fromkeys(columns, margins)
    if set(margins) != set(columns):
        raise ValueError(
            f"margins has models for {list(margins)}, but the columns are {list(columns)}. Give "
            "one for each column, or a single model for all."
        )
    return {name: margins[name] for name in columns}


@contextmanager
def naming(column: Hashable) -> Iterator[None]:
    """Say which series an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"In the margin of {column!r}: {error}") from None


def stacked(fits: Fits, part: Callable[[Fit], pd.Series]) -> Floats:
    """Put one series of each fit side by side, on the days that all of them score."""
    skipped = max(fit.model.traits.lags for fit in fits.values())
    return np.column_stack([part(fit).to_numpy()[skipped:] for fit in fits.values()])
