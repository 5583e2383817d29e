"""The parameters of several series in one list: ``a``, ``omega[usd]``, ``rho[usd, gbp]``."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from lessons_lib.core.parameters import Params
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import is_between
from lessons_lib.models.joint.table import SAME, check_columns
from lessons_lib.models.model import Model


def margin_names(column: Hashable, model: Model) -> list[str]:
    """Name the parameters of one margin."""
    return [f"{p.name}[{column}]" for p in model.parameters]


def pair_names(columns: pd.Index) -> list[str]:
    """Name the entries above the target's diagonal, row by row."""
    return [f"rho[{first}, {second}]" for first, second in combinations(columns, 2)]


def read_columns(params: Params, columns: Sequence[Hashable] | None) -> pd.Index:
    """Check the names of the series to be simulated, or find them among the parameters."""
    if columns is None:
        keys = [str(key) for key in dict(params)]
        pairs = [key[4:-1].split(", ") for key in keys if key.startswith("rho[") and ", " in key]
        if not pairs or any(len(pair) != 2 for pair in pairs):
            raise ValueError("The parameters do not name the series. Pass columns=['x', 'y'].")
        columns = list(dict.fromkeys(name for pair in pairs for name in pair))
    if not pd.api.types.is_list_like(columns):
        raise ValueError(f"columns takes a list of names, such as ['x', 'y'], not {columns!r}.")
    check_columns(pd.Index(columns))
    return pd.Index(columns)


class Reader:
    """Hands out given parameters, and remembers which were asked for.

    A name without brackets, such as ``omega`` or ``rho``, serves every series or pair that has no
    value of its own.
    """

    def __init__(self, params: Params, owner: str) -> None:
        if not isinstance(params, Mapping | pd.Series):
            raise ValueError(
                f"Give {owner} its parameters by name, in a dict or a Series like fit.params."
            )
        self.given, self.owner = {str(key): value for key, value in params.items()}, owner
        self.used: set[str] = set()

    def find(self, *spellings: str) -> float | None:
        """Give the value of the first spelling that is there."""
        found = [key for key in spellings if key in self.given]
        self.used.update(found)
        if found and not is_between(self.given[found[0]]):
            raise ValueError(f"{found[0]} must be a finite number, not {self.given[found[0]]!r}.")
        return float(self.given[found[0]]) if found else None

    def plain(self, names: Sequence[str]) -> dict[str, float]:
        """Pick those of the names that are there."""
        return {name: value for name in names if (value := self.find(name)) is not None}

    def margin(self, column: Hashable, model: Model) -> dict[str, float]:
        """Pick one margin's parameters, under the names that its model has for them."""
        values = {}
        for p, full in zip(model.parameters, margin_names(column, model), strict=True):
            # These three, without brackets, belong to the correlations.
            value = self.find(full) if p.name in ("a", "b", "rho") else self.find(full, p.name)
            if value is not None:
                values[p.name] = value
            elif p.name not in model.traits.fixed:
                raise self.missing(full)
        return values

    def target(self, columns: pd.Index) -> Floats:
        """Build the correlation matrix."""
        matrix = np.eye(len(columns))
        for (i, first), (j, second) in combinations(enumerate(columns), 2):
            name = f"rho[{first}, {second}]"
            value = self.find(name, f"rho[{second}, {first}]", "rho")
            if value is None:
                raise self.missing(name)
            matrix[i, j] = matrix[j, i] = value
        if np.linalg.eigvalsh(matrix)[0] < SAME / len(matrix):
            raise ValueError(
                "The values of rho are not those of a correlation matrix: some portfolio would "
                "have a variance of zero or less. Move them towards zero."
            )
        return matrix

    def missing(self, name: str) -> ValueError:
        """Word the lack of a parameter."""
        return ValueError(
            f"The parameter {name} is missing. {self.owner} needs all of them: to change a few of "
            "a fit's, pass {**fit.params, 'name': value}."
        )

    def require_all_used(self) -> None:
        """Refuse a name that means nothing to the model, as a misspelt one does."""
        unknown = [key for key in self.given if key not in self.used]
        if unknown:
            raise ValueError(
                f"Unknown parameters: {', '.join(unknown[:8])}. {self.owner} has none of these "
                "names for these columns. Leave them out."
            )
