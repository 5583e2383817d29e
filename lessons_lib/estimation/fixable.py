"""The option ``fixed``, which all of the library's models have."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lessons_lib.estimation.model import Model
from lessons_lib.estimation.parameter_map import rescaled_fixed
from lessons_lib.estimation.parameters import Fixed, Params, read_fixed


@dataclass(frozen=True)
class Fixable(Model):
    """A model that can hold some of its parameters at given values."""

    fixed: Params | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        """Check the values. A subclass calls this last, once its `parameters` make sense."""
        if self.fixed is not None:
            self.__dict__["fixed"] = read_fixed(self.fixed, self.parameters, self.name)
            self.__dict__.pop("name", None)  # if it was cached just now, it lacks them

    @property
    def held_values(self) -> Mapping[str, float]:
        """The option ``fixed``."""
        return self.fixed if isinstance(self.fixed, Fixed) else {}

    def _with_fixed(self, name: str) -> str:
        """Add the fixed values to a name, as in ``GARCH(1,1) [mu=0]``."""
        listed = ", ".join(f"{key}={value:g}" for key, value in self.held_values.items())
        return f"{name} [{listed}]" if listed else name

    def _fixed_for(self, scale: float) -> Fixed | None:
        """Convert the fixed values for ``y / scale``."""
        if not self.held_values:
            return None
        return rescaled_fixed(self.parameters, self.held_values, self.units(scale))
