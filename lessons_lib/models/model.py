"""What users call on every model: ``fit``, ``filter``, ``loglik`` and ``simulate``."""

import copy
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.parameters import Fixed, Params, read_fixed
from lessons_lib.core.paths import require_finite_paths
from lessons_lib.core.specification import Specification, count_parameters, read_theta
from lessons_lib.core.state import Paths, draw_paths
from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import MOST_DRAWS, check_count, check_flag
from lessons_lib.data.regressors import Table, own_rows, with_regressors
from lessons_lib.data.sample import NO_DATA, Sample, as_sample
from lessons_lib.estimation.accelerators import AnyOptimizer, quickest_likelihood
from lessons_lib.models.fit import Fit

BURN_IN = 500
ENOUGH_DAYS = 50  # from here on, the series itself supplies a sound enough start
FORGOTTEN = 0.05  # the largest weight that the start may keep in the last variance


class Model(Specification):
    """The base of every model: an immutable description, which can be fitted to a series.

    A subclass writes ``name``, ``parameters``, ``starts`` and ``run``, which `Specification`
    describes, and a `State` for ``run`` to return. It gets fitting, standard errors, summaries,
    plots, forecasts and backtests from here.

    If tomorrow's variance follows from today's shock and variance, subclass `Recursion` instead,
    which needs only that equation.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> isinstance(ll.GARCH(), Model), isinstance(ll.SV(), Model)
    (True, True)
    """

    _fit_class: ClassVar[type[Fit]] = Fit
    # In an updated fit: how many first observations decide a start or a mean. None is all.
    _fitted_days: int | None = None

    def fit(
        self, y: SeriesLike, optimizer: AnyOptimizer | None = None, start: Params | None = None,
        *, x: Table | None = None, fast: bool = True,
    ) -> Fit:  # fmt: skip
        r"""Estimate the parameters by maximum likelihood.

        The search runs on `y` divided by its standard deviation, so the units of `y` cannot change
        the result. Everything is reported in the units of `y`.

        Parameters
        ----------
        y : Series, array or list
            Returns, oldest first.
        optimizer : Newton, BinaryGA or RealGA, optional
            By default `Newton`.
        start : mapping or Series, optional
            Run Newton's method from this point alone, in place of the model's own starts.
        x : DataFrame, optional
            The columns that the model names in ``mean_x`` and ``variance_x``, matched to `y` by
            date. Row t enters day t's equation, so it must be known the evening before.
        fast : bool
            False leaves out all of ``lessons_lib.fast``: the model's own equations and starts then
            run, as they do for a subclass. That is slower, and tries fewer starts.

        Returns
        -------
        Fit

        Examples
        --------
        >>> import lessons_lib as ll
        >>> fit = ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"])
        >>> round(fit.loglik, 6)
        -1106.607881
        """
        check_flag("fast", fast)
        return self._estimate(self._sample_of(y, x), optimizer, start, fast)

    def filter(self, params: Params, y: SeriesLike, *, x: Table | None = None) -> Fit:
        """Run the model through the data at given parameters. Nothing is estimated.

        Parameters
        ----------
        params : mapping or Series
        y : Series, array or list
            The whole history, and not only the newest days. Fewer than 50 observations are
            refused if the last variance still depends on a start that ``presample`` did not give.
        x : DataFrame, optional
            As for `fit`.

        Returns
        -------
        Fit

        Examples
        --------
        >>> import lessons_lib as ll
        >>> model = ll.GARCH(mean="zero", presample=1.0)
        >>> run = model.filter({"omega": 0.1, "alpha1": 0.1, "beta1": 0.8}, [3.0, 0.0, 0.0])
        >>> run.variance.round(2).tolist()
        [1.0, 1.8, 1.54]
        """
        run = self._at_given(params, y, x)
        if len(run.sample.y) < ENOUGH_DAYS and self._weight_of_start(run) > FORGOTTEN:
            given = ", or give the model the variance before them, as presample=1.5"
            raise ValueError(
                f"A series of length {len(run.sample.y)} is too short for {self.name} to forget "
                "its start: the variance would begin afresh from these days alone. Filter the "
                f"earlier returns together with them{given if hasattr(self, 'presample') else ''}."
            )
        return run

    def loglik(self, params: Params, y: SeriesLike, *, x: Table | None = None) -> float:
        r"""Compute the log-likelihood, :math:`\sum_t \ln f(y_t \mid y_{t-1}, y_{t-2}, \dots)`.

        Parameters
        ----------
        params : mapping or Series
        y : Series, array or list
        x : DataFrame, optional
            As for `fit`.

        Returns
        -------
        float

        Examples
        --------
        >>> import lessons_lib as ll
        >>> round(ll.ARCH(mean="zero").loglik({"omega": 1.0, "alpha1": 0.0}, [1.0, -1.0]), 4)
        -2.8379
        """
        return self._at_given(params, y, x).loglik

    def simulate(
        self, params: Params, n: int, seed: int = 0, burn_in: int | None = None,
        *, x: Table | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Simulate a path.

        Parameters
        ----------
        params : mapping or Series
        n : int
            The number of observations.
        seed : int
            The shocks come from ``numpy.random.default_rng(seed)``.
        burn_in : int, optional
            Steps to run first and throw away, so that the path forgets how it began. By default
            500, or none if the model never forgets.
        x : DataFrame, optional
            The regressors of the `n` days. The path takes its index, and burns in at its means.

        Returns
        -------
        DataFrame
            The ``returns``, and the ``variance`` with which each was drawn.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> path = ll.ARCH(mean="zero").simulate({"omega": 0.7, "alpha1": 0.3}, n=100_000)
        >>> round(float(path["returns"].var()), 1)
        1.0
        """
        theta = read_theta(self, params)
        if burn_in is None:
            long_run = self.long_run(theta)
            burn_in = 0 if long_run and math.isnan(long_run.half_life) else BURN_IN
        check_simulation(n, seed, burn_in)
        rng = np.random.default_rng(seed)
        return path_from_scratch(
            self,
            theta,
            n,
            burn_in,
            x,
            lambda state, rows: draw_paths(state, burn_in + n, 1, rng, rows),
        )

    def objective(self, y: SeriesLike, *, x: Table | None = None) -> Likelihood:
        """Give the log-likelihood as a function of a vector, for an optimiser of your own.

        Parameters
        ----------
        y, x
            As for `fit`. They are taken as they are, and not standardised.

        Returns
        -------
        Likelihood
            It has ``value(theta)``, ``derivatives(theta)``, and ``scorer()`` for populations.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> round(ll.ARCH(mean="zero").objective([1.0, -1.0]).value(np.array([1.0, 0.0])), 4)
        -2.8379
        """
        return quickest_likelihood(self, self._sample_of(y, x))

    @property
    def parameter_count(self) -> int:
        """The number of things that a fit estimates, for which AIC and BIC charge."""
        return count_parameters(self)

    def _estimate(
        self, sample: Sample, optimizer: AnyOptimizer | None, start: Params | None, fast: bool
    ) -> Fit:
        return self._fit_class.by_search(self, sample, optimizer, start, fast)

    def _at_given(self, params: Params, y: SeriesLike, x: Table | None) -> Fit:
        sample = self._sample_of(y, x)
        sample.require_length(self.traits.lags + 1, self.name)
        return self._fit_class.at(self, read_theta(self, params, sample), sample)

    def _sample_of(self, y: SeriesLike, x: Table | None) -> Sample:
        return with_regressors(as_sample(y), x, self.traits.regressors, self.name)

    def _weight_of_start(self, run: Fit) -> float:
        """Find how much of the last variance is due to a start that the user did not choose."""
        if self.traits.memory:
            return float(abs(run.params[self.traits.memory]) ** (len(run.sample.y) - 1))
        if getattr(self, "presample", None) != "sample":
            return 0.0
        start = max(float(run.moments.variance.max()), float(np.mean(run.sample.y**2)))
        once, twice = (
            self._with(presample=value).run(run.theta, run.sample)[0].variance[-1]
            for value in (start, 2 * start)
        )
        return float(abs(twice / once - 1))

    def _keeping_start(self, theta: Floats, sample: Sample) -> Self:
        return self._with(_fitted_days=len(sample.y))

    def _with(self, **changes: object) -> Self:
        """Copy the model, with changes to its options that need no check."""
        other = copy.copy(self)
        other.__dict__.update(changes)
        return other

    def __getstate__(self) -> dict[str, Any]:
        # A copy or a pickle works out its cached properties afresh.
        kind, state = type(self), vars(self).items()
        return {k: v for k, v in state if not isinstance(getattr(kind, k, None), cached_property)}


@dataclass(frozen=True)
class Fixable(Model):
    """A model with the option ``fixed``, as all of the library's have."""

    fixed: Params | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        """Check the values. A subclass calls this last, once its `parameters` make sense."""
        if self.fixed is not None:
            self.__dict__["fixed"] = read_fixed(self.fixed, self.parameters, self.name)
            self.__dict__.pop("name", None)  # if it was cached just now, it lacks them

    @property
    def _fixed(self) -> Mapping[str, float]:
        return self.fixed if isinstance(self.fixed, Fixed) else {}

    def _name_with_fixed(self, name: str, unless: Collection[str] = ()) -> str:
        """Add the fixed values to a name, as in ``GARCH(1,1) [mu=0]``."""
        shown = [f"{key}={value:g}" for key, value in self._fixed.items() if key not in unless]
        return f"{name} [{', '.join(shown)}]" if shown else name


def fit_all(models: Iterable[Model], y: SeriesLike, *, x: Table | None = None) -> list[Fit]:
    """Fit several models so that they all score the same observations.

    A model with an AR(k) mean cannot score the first k observations, so here none of them does.

    Parameters
    ----------
    models : iterable of Model
    y : Series, array or list
    x : DataFrame, optional
        The regressors. Each model takes the columns that it names.

    Returns
    -------
    list of Fit
        Ready for `compare`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> [fit.nobs for fit in fit_all([ll.GARCH(), ll.GARCH(ar_lags=2)], y)]
    [1972, 1972]
    """
    models, sample = list(models), as_sample(y)
    series = sample.labelled(sample.y, sample.name)
    skipped = max((model.traits.lags for model in models), default=0)
    sample.require_length(skipped + 1, f"a mean with {skipped} lags")
    columns = all_regressors(models)
    sample = with_regressors(sample, x, columns, "fit_all's list of models")
    table = pd.DataFrame(sample.x, sample.index, columns)
    fits = []
    for model in models:
        days = slice(skipped - model.traits.lags, None)
        fits.append(model.fit(series.iloc[days], x=x_for(model, table.iloc[days])))
    return fits


def all_regressors(models: Iterable[Specification]) -> list[str]:
    """List the regressors that any of the models names, each once."""
    return list(dict.fromkeys(name for model in models for name in model.traits.regressors))


def x_for(model: Specification, x: Table | None) -> Table | None:
    """Pass on a table that several models share. One without regressors would warn of it."""
    return x if model.traits.regressors else None


def check_simulation(n: int, seed: int, burn_in: int) -> None:
    """Check the arguments that every ``simulate`` has."""
    check_count("n", n, most=MOST_DRAWS)
    check_count("seed", seed, least=0)
    check_count("burn_in", burn_in, least=0, most=MOST_DRAWS)


def path_from_scratch(
    model: Model, theta: Floats, n: int, burn_in: int, x: Table | None,
    draw: Callable[[Any, Floats | None], Paths],
) -> pd.DataFrame:  # fmt: skip
    """Let ``draw(state, rows)`` make one path from the state before any data; keep its last `n`."""
    table = own_rows(x, model.traits.regressors, model.name, n)
    rows = None if table is None else np.vstack([np.tile(table.mean(), (burn_in, 1)), table])
    try:
        _, state = model.run(theta, replace(NO_DATA, x=rows))
    except IndexError as error:
        raise ValueError(
            f"{type(model).__name__}.run fails on an empty sample. A simulation starts before any "
            "data, so `run` must be able to set its first state without sample.y."
        ) from error
    returns, variance = draw(state, rows)
    require_finite_paths(returns, variance)
    path = {"returns": returns[0, burn_in:], "variance": variance[0, burn_in:]}
    return pd.DataFrame(path, None if table is None else table.index)
