"""What a model of several series states: its margins, and how their correlations move."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import ClassVar

import numpy as np
import pandas as pd

from lessons_lib.core.constraints import Constraint, make_region
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.region import Region
from lessons_lib.core.shocks.student import NU
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice
from lessons_lib.filters.correlations import WEIGHTS
from lessons_lib.models.joint.names import margin_names, pair_names
from lessons_lib.models.model import Model


class JointSpecification(ABC):
    """The members that `DCC`, `CCC` and `EWMACovariance` write, and what follows from them."""

    dist: str
    constraints: ClassVar[tuple[Constraint, ...]] = ()
    # With a target, standardised residuals drive Q and their correlation is a parameter. Without,
    # the returns drive it, and their correlation is only where it starts.
    has_target: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_choice("dist", self.dist, ("normal", "t"))

    @property
    @abstractmethod
    def name(self) -> str:
        """A short name for tables and titles."""

    @property
    @abstractmethod
    def held_weights(self) -> dict[str, float]:
        """Those of the recursion's a and b that are not estimated."""

    @abstractmethod
    def margin_models(self, columns: pd.Index) -> dict[Hashable, Model]:
        """Give each column its model."""

    @abstractmethod
    def equations(self, a: float, b: float) -> list[str]:
        """Write out the correlations with these numbers, for a summary."""

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """What the second step estimates."""
        free = tuple(Parameter(name, 0, 1) for name in ("a", "b") if name not in self.held_weights)
        return (*free, NU) if self.dist == "t" else free

    @property
    def region(self) -> Region:
        """Where it may search."""
        return make_region(self.parameters, self.constraints)

    def parameter_names(self, columns: pd.Index) -> list[str]:
        """List all the names in a fit's ``params``."""
        names = [p.name for p in self.parameters]
        for column, model in self.margin_models(columns).items():
            names += margin_names(column, model)
        return names + pair_names(columns) if self.has_target else names

    def weights_at(self, own: Floats) -> Floats:
        """Complete the second step's parameters to a, b and nu."""
        known = {"nu": np.inf, **self.held_weights}
        known.update({p.name: value for p, value in zip(self.parameters, own, strict=True)})
        return np.array([known[name] for name in WEIGHTS])
