"""What both tracks of the study report, whatever their models."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.options import MOST_MEMBERS, check_choice, check_count
from lessons_lib.models.fit import Fit
from lessons_lib.runtime.progress import with_progress
from lessons_lib.stats.correlation import acf, pacf
from lessons_lib.stats.residual_tests import ljung_box

LAGS = 20
SHORTEST = 48  # months to fit on: enough for 20 partial autocorrelations of the residuals


def forecast_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    r"""Score each column against the column ``actual``.

    With the errors :math:`d_t`, MSPE is the mean of :math:`d_t^2`, MAE that of :math:`|d_t|`, and
    MAPE that of :math:`100\,|d_t| / \text{actual}_t`.

    Examples
    --------
    >>> forecast_scores(pd.DataFrame({"actual": [10, 20], "guess": [12, 16]})).loc["guess"].tolist()
    [10.0, 3.0, 20.0]
    """
    if not isinstance(forecasts, pd.DataFrame) or "actual" not in forecasts:
        raise ValueError("Pass a table with the column 'actual', and a column for each forecast.")
    errors = forecasts.drop(columns="actual").sub(forecasts["actual"], axis=0).abs()
    relative = 100 * errors.div(forecasts["actual"], axis=0)
    return pd.DataFrame({"MSPE": (errors**2).mean(), "MAE": errors.mean(), "MAPE": relative.mean()})


def correlation_table(x: SeriesLike, tests: bool = False, *, fitted: int = 0) -> pd.DataFrame:
    """Tabulate the ACF and PACF, and with `tests` Ljung and Box's Q up to each lag.

    Each of the `fitted` AR and MA coefficients costs Q a degree of freedom, so the first `fitted`
    lags have no p-value.
    """
    table = pd.DataFrame({"acf": acf(x, LAGS)["acf"], "pacf": pacf(x, LAGS)["pacf"]})
    if tests:
        lags = range(1, LAGS + 1)
        table["Q"] = [ljung_box(x, m).statistic for m in lags]
        table["pvalue"] = [ljung_box(x, m, fitted).pvalue if m > fitted else np.nan for m in lags]
    return table


@dataclass(frozen=True, eq=False, repr=False)
class Track(ABC):
    """A GARCH and an SV model, fitted on all but the last `hold_out` of the `prices`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> from lessons_lib.studies.commodity import Study
    >>> track = Study(ll.load_dataset("commodities")["sugar_world"][-84:]).sound
    >>> list(track.scores.index), list(track.residual_tables("SV"))[:2]
    (['naive', 'GARCH', 'SV'], [('z', 'acf'), ('z', 'pacf')])
    """

    prices: pd.Series
    hold_out: int
    seed: int

    @property
    def training(self) -> pd.Series:
        """The prices that the models are fitted on."""
        return self.prices.iloc[: len(self.prices) - self.hold_out]

    @property
    @abstractmethod
    def garch(self) -> Fit:
        """The fit of GARCH(1,1) with its mean equation."""

    @property
    @abstractmethod
    def sv_params(self) -> pd.Series:
        """The estimates of the SV model."""

    @property
    @abstractmethod
    def predictions(self) -> pd.DataFrame:
        """Each month's price as ``GARCH`` and ``SV`` predict it from the months before."""

    @property
    @abstractmethod
    def std_resid(self) -> dict[str, pd.Series]:
        """Each model's standardised residuals in the training months."""

    @property
    def _garch_arma_terms(self) -> int:
        """The number of AR and MA coefficients behind GARCH's residuals."""
        return self.garch.model.traits.arma_terms

    @property
    def _sv_arma_terms(self) -> int:
        """The number of AR and MA coefficients behind SV's residuals."""
        return 0

    @abstractmethod
    def _criteria(self) -> dict[str, tuple[str, float, int, int]]:
        """For each model: what its likelihood is of, its value, its parameters and observations."""

    @abstractmethod
    def _refit(self, rng: np.random.Generator) -> pd.Series:
        """Estimate the SV model on one bootstrap sample."""

    @abstractmethod
    def _without_errors(self, spreads: pd.Series) -> dict[str, str]:
        """Name the SV parameters whose bootstrap `spreads` are not standard errors, and say why."""

    def bootstrap_errors(self, samples: int = 100) -> pd.DataFrame:
        """Give the SV estimates with their standard errors from the `bootstrap`.

        Returns
        -------
        DataFrame
            A row for each parameter: the ``estimate``, its ``std_error`` (the standard deviation
            of the refits) and a ``note``. Where the bootstrap does not hold, as for an estimate on
            a bound, the error is NaN and the note says why.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> from lessons_lib.studies.commodity import Study
        >>> track = Study(ll.load_dataset("commodities")["sugar_world"][-84:]).published
        >>> track.bootstrap_errors(10).loc["sigma2", "note"]
        'the estimate is on a bound'
        """
        check_count("samples", samples, least=2)
        spreads = self.bootstrap(samples).std()
        notes = pd.Series(self._without_errors(spreads), spreads.index, dtype=object).fillna("")
        columns = {"estimate": self.sv_params, "std_error": spreads.where(notes == "")}
        return pd.DataFrame({**columns, "note": notes})

    def bootstrap(self, samples: int = 100) -> pd.DataFrame:
        """Refit the SV model on new samples: a row for each. `bootstrap_errors` sums them up."""
        check_count("samples", samples, most=MOST_MEMBERS)
        rngs = np.random.default_rng(self.seed).spawn(samples)
        refits = [self._refit(rng) for rng in with_progress(rngs, samples, "bootstrap", True)]
        return pd.DataFrame(refits, pd.RangeIndex(samples, name="sample"))

    def residual_tables(self, model: str = "SV") -> pd.DataFrame:
        """Test a model's standardised residuals, and their squares: the paper's Tables 4 and 5.

        Unlike the paper's, the p-values for ``z`` allow for the estimated AR and MA coefficients,
        as those of `Fit.diagnostics` do. With two of them, lags 1 and 2 have none (NaN). The
        squares lose no degrees of freedom.
        """
        check_choice("model", model, self.std_resid)
        z = self.std_resid[model].dropna()
        fitted = self._garch_arma_terms if model == "GARCH" else self._sv_arma_terms
        tables = {"z": correlation_table(z, True, fitted=fitted)}
        tables["z²"] = correlation_table(z**2, True)
        return pd.concat(tables, axis=1)

    @property
    def fit_measures(self) -> pd.DataFrame:
        """AIC, BIC and the levels' MSE in the training months. Mind what each likelihood is of."""
        errors = self.predictions.sub(self.prices, axis=0).iloc[: len(self.training)].dropna()
        rows = {
            name: (
                of,
                -2 * value + 2 * count,
                -2 * value + np.log(nobs) * count,
                (errors[name] ** 2).mean(),
            )
            for name, (of, value, count, nobs) in self._criteria().items()
        }
        return pd.DataFrame.from_dict(
            rows, orient="index", columns=["likelihood of", "aic", "bic", "mse"]
        )

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """The held-out months' one-step forecasts. The naive one is the month before's price."""
        self._require_hold_out()
        known = pd.DataFrame({"actual": self.prices, "naive": self.prices.shift()})
        return pd.concat([known, self.predictions], axis=1).iloc[-self.hold_out :]

    @property
    def scores(self) -> pd.DataFrame:
        """MSPE, MAE and MAPE of those forecasts."""
        return forecast_scores(self.forecasts)

    def rolling(self, start: int = 120, refit_every: int = 12) -> list[Self]:
        """Repeat the track through time: fit on `start` months, hold out the next, and expand.

        Join the results with ``pandas.concat(track.forecasts for track in ...)``.
        """
        check_count("start", start, least=SHORTEST)
        check_count("refit_every", refit_every)
        if start >= len(self.prices):
            raise ValueError(f"start={start} leaves none of the {len(self.prices)} months to test.")
        firsts = range(start, len(self.prices), refit_every)
        stretches = [(first, self.prices.iloc[: first + refit_every]) for first in firsts]
        return [replace(self, prices=part, hold_out=len(part) - first) for first, part in stretches]

    def _require_hold_out(self) -> None:
        if not self.hold_out:
            raise ValueError(
                "With hold_out=0 there are no held-out months to forecast and score. Hold some "
                "out, or use rolling(). For the months to come, call the study's forecast()."
            )
