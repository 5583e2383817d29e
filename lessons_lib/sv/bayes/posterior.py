"""The draws from a posterior, and all that follows from them."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note, with_notes
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.paths import (
    QUANTILES,
    check_paths,
    fan_table,
    forecast_table,
    mean_of_paths,
    require_finite_paths,
    steps_ahead,
)
from lessons_lib.core.predictive import Predictive
from lessons_lib.core.shocks import NORMAL
from lessons_lib.data.arrays import Floats
from lessons_lib.data.future import Dates
from lessons_lib.data.options import check_choice, check_count, check_fraction, check_level
from lessons_lib.data.sample import Sample
from lessons_lib.data.years import scale_of
from lessons_lib.filters.readings import Readings
from lessons_lib.sv.bayes import convergence, future
from lessons_lib.sv.bayes.bands import band_columns
from lessons_lib.sv.bayes.notes import collect_notes
from lessons_lib.sv.bayes.priors import Priors

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


PATHS = 100_000  # behind a predictive distribution


class SVOptions(Protocol):
    """What the sampler reads from an `SV`."""

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...  # noqa: D102
    @property
    def dist(self) -> str: ...  # noqa: D102
    @property
    def inliers(self) -> str: ...  # noqa: D102
    @property
    def mean(self) -> str: ...  # noqa: D102


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """What `SV.sample_posterior` returns. In a notebook it shows its summary and its notes.

    It keeps five numbers for each draw and five for each day, and no path.

    Attributes
    ----------
    model : SV
    sample : Sample
    priors : Priors
        With the level's filled in.
    readings : Readings
        The series as the sampler took it.
    rows : ndarray
        By chain and draw: level, phi, sigma, nu, and the last day's log variance.
    path_means : ndarray
    centre : float
        What `smoothed_volatility` is made from. The centre is the log of the sample variance.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> posterior = ll.SV().sample_posterior(ll.load_dataset("dem_gbp")["return_pct"], draws=1000)
    >>> posterior.draws.shape, posterior.summary()["mean"].round(1).tolist()
    ((2000, 3), [-2.0, 0.9, 0.4])
    >>> posterior.value_at_risk(level=0.05).round(1).to_dict()
    {'VaR': 0.7, 'ES': 0.9}
    """

    model: SVOptions
    sample: Sample
    priors: Priors
    readings: Readings
    rows: Floats
    path_means: Floats
    centre: float

    @property
    def name(self) -> str:
        """The model's name, without a kind of likelihood."""
        return "SV-t" if self.model.dist == "t" else "SV"

    @property
    def nobs(self) -> int:
        """The number of observations that are scored."""
        return int((~self.readings.stale).sum())

    @property
    def draws(self) -> pd.DataFrame:
        """The parameters after the warm-up, indexed by ``chain`` and ``draw``."""
        chains, draws, _ = self.rows.shape
        index = pd.MultiIndex.from_product([range(chains), range(draws)], names=["chain", "draw"])
        return pd.DataFrame({name: x.ravel() for name, x in self.by_chain().items()}, index)

    @property
    def notes(self) -> list[Note]:
        """Every reason to doubt this posterior, in plain words. Empty if there is none."""
        return collect_notes(self, self._convergence)

    def by_chain(self) -> dict[str, Floats]:
        """Give each parameter's draws with a row for each chain, as ArviZ takes them."""
        return {p.name: self.rows[..., i].copy() for i, p in enumerate(self.model.parameters)}

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Describe each parameter's posterior, and how well the chains have explored it.

        Returns
        -------
        DataFrame
            The ``mean``, ``sd`` and ``median``; ``lower`` and ``upper``, the quantiles that hold
            the probability `level` between them; the mean's Monte Carlo error ``mcse``; the
            effective sample size ``ess``; and the split ``r_hat``. The notes are in
            ``attrs["notes"]``.
        """
        check_fraction("level", level)
        draws = self.draws
        cuts = {"lower": (1 - level) / 2, "median": 0.5, "upper": (1 + level) / 2}
        quantiles = {name: draws.quantile(cut) for name, cut in cuts.items()}
        table = pd.DataFrame({"mean": draws.mean(), "sd": draws.std(), **quantiles})
        return self._with_notes(table.join(self._convergence))

    def smoothed_volatility(self, level: float = 0.95) -> pd.DataFrame:
        """Estimate each day's volatility from the *whole* sample, its future included.

        The columns are those of `SVFit`'s tables, but the parameters are not taken as known.
        """
        check_fraction("level", level)
        columns = band_columns(self.path_means, self.centre, level)
        return self._with_notes(pd.DataFrame(columns, self.sample.index))

    def forecast(self, horizon: int = 10, seed: int = 0, *, dates: Dates = None) -> pd.DataFrame:
        """Forecast as `Fit.forecast` does, with the variance averaged over the draws.

        Each draw has a formula, so `seed` changes nothing.
        """
        check_paths(horizon, len(self._pooled))
        check_count("seed", seed, least=0)
        with np.errstate(over="ignore"):
            each = future.expected_variances(self._pooled, horizon)
        require_finite_paths(each, each)
        h = mean_of_paths(each, "The forecast")
        steps = steps_ahead(self.sample.index, horizon, dates)
        return self._with_notes(forecast_table(self.readings.centre, h, steps))

    def fan(
        self,
        horizon: int = 10,
        of: str = "volatility",
        quantiles: Sequence[float] = QUANTILES,
        paths: int = 10_000,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Give quantiles of simulated futures as `Fit.fan` does, each future from its own draw."""
        check_paths(horizon, paths)
        check_count("seed", seed, least=0)
        rng = np.random.default_rng(seed)
        h, scaled = np.stack(list(future.simulate(self._pooled, horizon, paths, rng)), axis=-1)
        returns = rng.normal(self.readings.centre, np.sqrt(scaled))
        return self._with_notes(fan_table(returns, h, of, quantiles))

    def predictive(self, horizon: int = 1, seed: int = 0) -> Predictive:
        """Give the distribution of the next return, or of the sum of the next `horizon`.

        Given a draw and its simulated variances the sum is normal, so this is a mixture of normals.
        """
        check_paths(horizon, PATHS)
        check_count("seed", seed, least=0)
        steps = future.simulate(self._pooled, horizon, PATHS, np.random.default_rng(seed))
        total = sum((scaled for _, scaled in steps), np.zeros(PATHS))
        chances = np.full(PATHS, 1 / PATHS)
        return Predictive(horizon * self.readings.centre, total, NORMAL, chances)

    def value_at_risk(
        self, level: float = 0.01, method: str = "model", horizon: int = 1, seed: int = 0
    ) -> pd.Series:
        """Compute ``VaR`` and ``ES`` from `predictive`, both positive for a loss.

        The arguments are those of `value_at_risk`, but the only `method` is "model".
        """
        check_level(level)
        check_choice("method", method, ("model",))
        outcome = self.predictive(horizon, seed)
        mean_of_paths(np.sqrt(outcome.variances), "The expected shortfall")  # refuses a wild one
        return with_notes(pd.Series(outcome.risk(level), ["VaR", "ES"]), self.notes)

    def plot(self, level: float = 0.95, ax: Axes | None = None) -> Figure | Axes:
        """Draw the volatility in its band, over the sizes of the residuals; on `ax` if given."""
        from lessons_lib.plots.posteriors import band_figure  # matplotlib loads only when needed

        sizes = np.abs(self.sample.y - self.readings.centre)
        table = self.smoothed_volatility(level)
        return band_figure(self.name, sizes, table, level, scale_of(self.sample), ax)

    def plot_traces(self) -> Figure:
        """Draw each parameter's draws in their order, a line for each chain."""
        from lessons_lib.plots.posteriors import trace_figure

        return trace_figure(self.by_chain(), self._convergence)

    def plot_priors(self) -> Figure:
        """Draw each parameter's posterior against its prior."""
        from lessons_lib.plots.posteriors import prior_figure

        return prior_figure(self.draws, self.priors.density)

    def __repr__(self) -> str:
        chains, draws, _ = self.rows.shape
        return f"<Posterior of {self.name}: {self.nobs} observations, {chains} x {draws} draws>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        table = self.summary().round(4).round({"r_hat": 3}).astype({"ess": int})
        notes = [textwrap.fill(f"Note: {note}", 88) for note in self.notes]
        printer.text("\n".join([repr(self)[1:-1], table.to_string(), *notes]))

    @property
    def _pooled(self) -> Floats:
        return self.rows.reshape(-1, self.rows.shape[-1])

    @cached_property
    def _convergence(self) -> pd.DataFrame:
        measures = convergence.monte_carlo_error, convergence.bulk_ess, convergence.r_hat
        rows = {name: [measure(x) for measure in measures] for name, x in self.by_chain().items()}
        return pd.DataFrame(rows, ["mcse", "ess", "r_hat"]).T

    def _with_notes(self, table: pd.DataFrame) -> pd.DataFrame:
        return with_notes(table, self.notes)
