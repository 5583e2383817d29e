"""A GARCH-type model on one series, laid out for the compiled loops that pass through it."""

from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from lessons_lib.core.shocks.base import Shocks
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.garch_adjoint import (
    MOST_INPUTS,
    OneLag,
    backward_loop,
    forward_loop,
    opening_loop,
)
from lessons_lib.filters.garch_density import density_loop
from lessons_lib.filters.garch_loop import Variance, data_loop
from lessons_lib.filters.garch_parts import Parts, Term
from lessons_lib.filters.garch_passes import Loops, Pass, make_layout
from lessons_lib.runtime.addresses import address_of
from lessons_lib.runtime.blocks import width_for
from lessons_lib.runtime.compiling import as_vector, is_own


def stand_still(e: Any, h: Any) -> Any:
    """Keep the variance as it is."""
    return h


CONSTANT_VARIANCE = Variance(stand_still, 0)


class AnyLags(NamedTuple):
    """What `data_loop` is compiled for."""

    variance: Variance
    has_ma: bool
    in_mean: str | None
    width: int


class GarchData:
    """The returns `y`, of which the first may only be lags. The last rows of `x` belong to them."""

    def __init__(self, parts: Parts, y: Floats, x: Floats | None) -> None:
        self.parts, self.mean, self._with_lags = parts, parts.mean, y
        self.y = as_vector(y[self.mean.skipped :])
        scored_x = None if x is None else x[len(x) - len(self.y) :]
        self._mean_x, self.variance_x = parts.regressors(scored_x, len(self.y))
        self._passes: dict[tuple[Any, ...], Pass] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_passes": {}}  # their addresses hold only in this process

    @cached_property
    def design(self) -> Floats:
        """The table of the mean's ones, lags and regressors."""
        return self.mean.design(self._with_lags, self._mean_x)

    def residuals(self, theta: Floats) -> Floats:
        """Compute the residuals of a mean that is a regression."""
        return np.asarray(self.y - self.design.dot(theta[: self.design.shape[1]]))

    def has_exact_derivatives(self) -> bool:
        """Tell whether jets can follow the model's functions. The library's always can be."""
        variance, shocks = self.parts.variance, type(self.parts.shocks)
        if is_own(variance.step) and is_own(shocks):
            return True
        return variance.continuous and _compiles(self._form(variance, self.width), shocks)

    @property
    def variables(self) -> int:
        """How many parameters reach the recursion. The shocks' can, by the pre-sample value."""
        aside = 0 if self.parts.presample_needs_shape else len(self.parts.shocks.parameters)
        return len(self.parts.names) - aside

    @property
    def width(self) -> int:
        """That of the jets in `data_loop`."""
        return width_for(self.variables)

    @property
    def ma_rows(self) -> int:
        """How many numbers the MA terms carry from day to day, with a last one that is zero."""
        return max(self.mean.ma_lags, default=0) + 1

    @cached_property
    def one_lag(self) -> OneLag | None:
        """The model as `garch_adjoint` takes it, if it can. That is the quicker way."""
        parts, variance, mean = self.parts, self.parts.variance, self.mean
        is_simple = not (variance.nested or variance.derived or parts.variance_columns)
        is_small = max(len(parts.input_places), self.variables) <= MOST_INPUTS
        has_simple_mean = mean.ma_lags in ((), (1,)) and not mean.in_mean
        if not (is_simple and is_small and has_simple_mean) or parts.presample_needs_shape:
            return None
        model = OneLag(variance, len(mean.design_places), bool(mean.ma_lags))
        shocks = type(parts.shocks)
        is_known = is_own(variance.step) and is_own(shocks)
        return model if is_known or (variance.continuous and _compiles(model, shocks)) else None

    def likelihood_pass(
        self, with_derivatives: bool, with_hessian: bool = True, blurred: bool = False
    ) -> Pass:
        """Give the pass that adds up the log-likelihood."""
        if (key := (with_derivatives, with_hessian, blurred)) not in self._passes:
            parts, size, kind = self.parts, len(self.parts.names), type(self.parts.shocks)
            shape = tuple(range(size - len(kind.parameters), size))
            layout = make_layout(parts.input_places, shape, self.variables, with_hessian)
            form = self._form(parts.variance, self.width if with_derivatives else 0)
            self._passes[key] = Pass(
                _loops(form, kind, blurred), layout, self.y, self.design, self.variance_x,
                parts.fixed_inputs, parts.state_rows, self.ma_rows, parts.variance.logarithmic,
                len(self.y) ** (-1 / 3),  # the neighbourhood shrinks as the sample grows
            )  # fmt: skip
        return self._passes[key]

    def term_pass(self, term: type[Term] | None, with_derivatives: bool) -> Pass:
        """Give the pass that adds up a term of the residuals, also if the mean feeds on itself."""
        if (key := (term, with_derivatives)) not in self._passes:
            count = self.design.shape[1] + self.ma_rows - 1 + bool(self.mean.in_mean)
            own = tuple(self.parts.names.index(p.name) for p in term.parameters) if term else ()
            layout = make_layout(self.parts.input_places[:count], own, self.mean.size, True)
            form = self._form(CONSTANT_VARIANCE, width_for(self.mean.size) * with_derivatives)
            self._passes[key] = Pass(
                _loops(form, term, False) if term else Loops(), layout, self.y, self.design,
                np.empty((len(self.y), 0)), self.parts.fixed_inputs, 1, self.ma_rows, False,
            )  # fmt: skip
        return self._passes[key]

    def _form(self, variance: Variance, width: int) -> OneLag | AnyLags:
        """Say which loops run this equation beside the model's mean."""
        if self.one_lag:
            return self.one_lag._replace(variance=variance)
        return AnyLags(variance, bool(self.mean.ma_lags), self.mean.in_mean, width)


@cache
def _loops(form: OneLag | AnyLags, shocks: type[Shocks], blurred: bool) -> Loops:
    """Compile a model's loops."""
    density = address_of(density_loop(shocks, form.variance.logarithmic, blurred))
    if isinstance(form, AnyLags):
        on_floats = data_loop(*form._replace(width=0))
        return Loops(density, address_of(on_floats), address_of(data_loop(*form)))
    return Loops(
        density, opening=address_of(opening_loop(form)), forward=address_of(forward_loop(form)),
        backward=address_of(backward_loop(form)),
    )  # fmt: skip


@cache
def _compiles(form: OneLag | AnyLags, shocks: type[Shocks]) -> bool:
    try:
        _loops(form, shocks, False)
    except Exception:  # numba has many kinds of error for an operation that it does not know
        return False
    return True
