"""A model's parameters: their names, units and limits, and any values at which they are fixed."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import is_between

Params: TypeAlias = Mapping[str, float] | pd.Series
PASTED = 1e-6  # how far beyond a constraint another program's optimiser may leave an estimate


class Parameter(NamedTuple):
    """One parameter of a model.

    Attributes
    ----------
    name : str
    lower, upper : float
        The limits within which the model is defined.
    strict : bool
        Whether the limits themselves are excluded.
    unit : int or str
        The power of the returns' unit that it carries: 1 for a mean, 2 for a variance, 0 for a
        pure number. The limits of a parameter with a unit must be zero or infinite. Where the power
        is itself estimated, give the name of that parameter.
    search : (float, float), optional
        Narrower limits for a fit, on a series of unit variance.
    span : (float, float), optional
        Where a genetic algorithm should look, in the same units, if the limits are too wide.
    logarithmic : bool
        Whether it should look there on a log scale.

    Examples
    --------
    >>> Parameter("omega", lower=0, strict=True, unit=2).rule
    'greater than 0'
    """

    name: str
    lower: float = -math.inf
    upper: float = math.inf
    strict: bool = False
    unit: int | str = 0
    search: tuple[float, float] | None = None
    span: tuple[float, float] | None = None
    logarithmic: bool = False

    @property
    def rule(self) -> str:
        """The limits in words."""
        words = ("greater than", "less than") if self.strict else ("at least", "at most")
        limits = zip(words, (self.lower, self.upper), strict=True)
        return " and ".join(f"{word} {x:g}" for word, x in limits if math.isfinite(x))

    def allows(self, value: float) -> bool:
        """Tell whether a value lies within the limits."""
        if self.strict:
            return self.lower < value < self.upper
        return self.lower <= value <= self.upper


class Fixed(Mapping[str, float]):
    """The option ``fixed`` as a model keeps it: a copy that cannot change, and has a hash."""

    def __init__(self, values: Params) -> None:
        self._values = {str(name): float(value) for name, value in values.items()}

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


def read_fixed(fixed: Params | None, parameters: tuple[Parameter, ...], owner: str) -> Fixed | None:
    """Check the option ``fixed``."""
    if fixed is None:
        return None
    if not isinstance(fixed, Mapping | pd.Series):
        raise ValueError(f"fixed takes values by name, as in fixed={{'mu': 0.0}}, not {fixed!r}.")
    known = {p.name: p for p in parameters}
    for name, value in fixed.items():
        if name not in known:
            listed = ", ".join(known) or "no parameters"
            raise ValueError(f"fixed names {name!r}, but {owner} has {listed}.")
        _require_possible(known[str(name)], value, owner)
    return Fixed(fixed) or None


def read_params(
    params: Params, parameters: tuple[Parameter, ...], owner: str, fixed: Params | None = None
) -> Floats:
    """Check parameters given by name, and return them as a vector in the model's order.

    Those that are `fixed` may be left out.
    """
    names = [p.name for p in parameters]
    takes = f"{owner} takes {', '.join(names) or 'no parameters'}."
    if not isinstance(params, Mapping | pd.Series):
        raise ValueError(f"Give the parameters by name, in a dict or a Series. {takes}")
    held = {} if fixed is None else dict(fixed)
    given = {**held, **dict(params)}
    faults = {
        "Missing": [name for name in names if name not in given],
        "Unknown": [str(name) for name in given if name not in names],
    }
    if any(faults.values()):
        found = [f"{kind} parameters: {', '.join(bad)}." for kind, bad in faults.items() if bad]
        raise ValueError(" ".join([*found, takes]))
    for p in parameters:
        _require_possible(p, given[p.name], owner)
    for name, value in held.items():
        if given[name] != value:
            raise ValueError(
                f"{name} = {given[name]:g} is given, but the model has it fixed at {value:g}. "
                "Leave it out, or use a model without that in fixed=."
            )
    return np.array([given[name] for name in names], dtype=float)


def _require_possible(p: Parameter, value: float, owner: str) -> None:
    if not is_between(value):
        raise ValueError(f"{p.name} must be a finite number, not {value!r}.")
    if not p.allows(value):
        raise ValueError(f"{p.name} = {value:g} is impossible in {owner}: it must be {p.rule}.")


@lru_cache(maxsize=256)
def name_index(*parameters: Parameter) -> pd.Index:
    """Index the parameters by name. Cached: building it takes as long as a step of a fit."""
    return pd.Index([p.name for p in parameters])
