"""What a model's ``fit`` returns: the numbers of a `Result`, with tests, forecasts and reports."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from lessons_lib.core.notes import with_notes
from lessons_lib.core.paths import QUANTILES, check_paths, fan_table, forecast_table, steps_ahead
from lessons_lib.core.predictive import Predictive
from lessons_lib.core.units import typical_size
from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.continuing import new_days
from lessons_lib.data.future import Dates
from lessons_lib.data.options import MOST_STEPS, check_count, is_between
from lessons_lib.data.regressors import Table, future_rows, with_regressors
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.data.years import scale_of
from lessons_lib.estimation.result import Result
from lessons_lib.report.annual import (
    checked_scale,
    long_run_doubts,
    read_horizons,
    term_structure_of,
)
from lessons_lib.report.prices import interval_quantiles, price_and_scale, price_table
from lessons_lib.report.records import fit_record, save_record
from lessons_lib.report.summary import Text, summary_text
from lessons_lib.stats.fit_diagnostics import diagnostics_table
from lessons_lib.stats.intervals import long_run_table, parameter_intervals
from lessons_lib.stats.uncertainty import uncertain_paths
from lessons_lib.stats.wald import pvalues_against_zero

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Fit(Result):
    """What a model's ``fit`` and ``filter`` return. In a notebook it shows its summary.

    Attributes
    ----------
    model : Model
    sample : Sample
        The fit's own copy of the series.
    theta : ndarray
        `params` as a plain vector.
    loglik : float
    converged : bool
        False if the optimiser stopped short of a peak.
    estimated : bool
        False if the parameters were given, or if the fit has been updated.
    origin : Fit or None
        For an updated fit, the one that `fit` or `filter` returned.
    history : Series or None
        For a genetic algorithm, its best log-likelihood so far by the evaluations spent.
    fast : bool
        False if the fit and its standard errors use only the model's own equations.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"])
    >>> fit.params.round(4).to_dict()
    {'mu': -0.0062, 'omega': 0.0108, 'alpha1': 0.1531, 'beta1': 0.806}
    >>> fit.std_errors("hessian").round(4).tolist()
    [0.0085, 0.0029, 0.0265, 0.0336]
    >>> fit.nobs, round(fit.half_life, 1), fit.notes
    (1974, 16.6, [])
    >>> fit.forecast(horizon=3)["volatility"].round(3).tolist()
    [0.383, 0.39, 0.395]
    >>> fit.fan(horizon=3, quantiles=[0.05, 0.95]).shape
    (3, 2)
    """

    def pvalues(self, kind: str = "robust") -> pd.Series:
        r"""Test each parameter against zero, as `wald_test` does.

        The p-value is :math:`2 \Phi(-|\hat\theta| / \mathrm{s.e.})`. Where zero is a parameter's
        limit, as for an alpha, it is half of that, and 1 for an estimate of zero.

        Parameters
        ----------
        kind : {"robust", "hessian", "opg"}
            As in `std_errors`.

        Returns
        -------
        Series
            NaN for a parameter that is fixed, that cannot be zero (GARCH's ``omega``, ``nu``), or
            whose zero depends on the unit (EGARCH's ``omega``, SV's ``level``). Also NaN where the
            data do not identify it, as beta in a series without clustering. ``attrs["notes"]``
            then gives the reason.
        """
        return pvalues_against_zero(self.estimation, kind)

    def conf_int(self, level: float = 0.95, kind: str = "robust") -> pd.DataFrame:
        r"""Give ``lower`` and ``upper`` ends: :math:`\hat\theta \pm q\,\mathrm{s.e.}`.

        They are cut at each parameter's own limits, and reach those limits if the data do not
        identify it. `level` is the coverage in large samples, and `kind` is as in `std_errors`.
        """
        return parameter_intervals(self.estimation, level, kind)

    def long_run(self, level: float = 0.95, kind: str = "robust") -> pd.DataFrame:
        r"""Give the long-run properties, with standard errors by the delta method, and intervals.

        The half-life and the variance grow without limit as the persistence nears 1, so their
        intervals are not symmetric. They are made for the root :math:`0.5^{1 / \text{half-life}}`
        and for one over the variance, and then transformed back.

        Parameters
        ----------
        level : float
            The coverage in large samples.
        kind : {"robust", "hessian", "opg"}
            As in `std_errors`.

        Returns
        -------
        DataFrame
            The rows "persistence", "half-life" and "unconditional variance", with the ``estimate``,
            ``std_error``, ``lower`` and ``upper``. What is undefined is NaN, and an end that the
            data do not bound is ``inf``. The fit's notes are in ``attrs["notes"]``.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> fit = ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"])
        >>> fit.long_run().loc["half-life", ["estimate", "upper"]].round(1).tolist()
        [16.6, inf]
        """
        return long_run_table(self.estimation, level, kind)

    def predictive(self, *, x: Table | None = None) -> Predictive:
        """Give the distribution of the next return, with its density, quantiles, VaR and ES.

        `x` is as in `forecast`.
        """
        return self.state().predictive(self.future_rows(1, x))

    def forecast(
        self, horizon: int = 10, seed: int = 0, *, x: Table | None = None, dates: Dates = None
    ) -> pd.DataFrame:
        """Forecast the returns that follow the last observation.

        Parameters
        ----------
        horizon : int
        seed : int
            For the models whose forecasts have no formula, and are simulated.
        x : DataFrame, optional
            The regressors on the days to come, which are taken as known. With dates, the first rows
            after the series' last day are used. Without, it must have `horizon` rows.
        dates : True, "business days", "months", or a list of dates, optional
            Label the rows by date. True carries on the series' own calendar, or takes the dates of
            `x`. It passes over the holidays that the series has shown.

        Returns
        -------
        DataFrame
            Rows 1 to `horizon`, with the ``mean``, ``variance`` and ``volatility`` of that one
            step's return. With an ARMA mean, the variance includes what earlier shocks pass on.
        """
        check_count("horizon", horizon, most=MOST_STEPS)
        check_count("seed", seed, least=0)
        rows = self.future_rows(horizon, x)
        mean, variance = self.state().forecast(horizon, seed, rows)
        return forecast_table(mean, variance, self._steps_ahead(horizon, dates, x))

    def term_structure(
        self, horizons: Iterable[int] | None = None, periods_a_year: float | None = None,
        seed: int = 0, *, x: Table | None = None,
    ) -> pd.Series:  # fmt: skip
        r"""Forecast the average volatility up to each horizon, in the terms of a year.

        .. math:: \sigma_n = \sqrt{\frac{P}{n} \sum_{k=1}^n \mathrm{Var}_T(y_{T+k})}

        Parameters
        ----------
        horizons : list of int, optional
            In steps. By default the next step, a week, a month, a quarter and a year.
        periods_a_year : float, optional
            :math:`P`. By default it is counted from the series' dates.
        seed, x
            As in `forecast`.

        Returns
        -------
        Series
            It shows the fit's notes, and one more if the data do not bound the long-run level.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> fit = ll.GARCH().fit(ll.log_returns(ll.load_dataset("us_indices")["sp500"]))
        >>> fit.term_structure([1, 21, 252]).round().to_dict()
        {1: 30.0, 21: 29.0, 252: 23.0}
        """
        scale = checked_scale(self, periods_a_year)
        steps = read_horizons(horizons, scale)
        h = self.forecast(max(steps), seed, x=x)["variance"].to_numpy()
        return term_structure_of(self, h, steps, scale)

    def update(self, new_returns: SeriesLike, *, x: Table | None = None) -> Self:
        """Carry the fit on through later days, with the same parameters and the same start.

        Parameters
        ----------
        new_returns : Series, array or list
            They may begin earlier than the fit ends, and must then agree with its returns. If they
            do not, they must begin on the next day of its calendar. NaN is a day without a price.
            An array or a list serves only for a fit without dates.
        x : DataFrame, optional
            The regressors of the new days.

        Returns
        -------
        Fit
            A new one, on the whole series. Its standard errors are still those of the estimate.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])
        >>> fit = ll.GARCH().fit(y[:"2017"])
        >>> later = fit.update(y["2018":])
        >>> later.nobs - fit.nobs, later.params.equals(fit.params)
        (251, True)
        """
        return self.taking_in(new_days(self.sample, new_returns), x)

    def taking_in(self, later: Sample, x: Table | None) -> Self:
        """Do the rest of `update`, for days that are known to be the next ones."""
        if len(later.y):
            later = with_regressors(later, x, self.model.traits.regressors, self.model.name)
        return self.carried_through(later)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit and its data as JSON, for `load_fit`.

        It replaces an earlier saved fit of that name, and no other file. A save that fails or is
        interrupted leaves the old file as it was.
        """
        save_record("fit", fit_record(self), path)

    def price_forecast(
        self, last_price: float | pd.Series, horizon: int = 10, level: float = 0.95,
        *, percent: bool | None = None, dates: Dates = None, x: Table | None = None,
        paths: int = 20_000, seed: int = 0,
    ) -> pd.DataFrame:  # fmt: skip
        r"""Forecast the price whose log returns were fitted, with an interval for each step.

        .. math:: P_{T+k} = P_T \exp\left(\frac{y_{T+1} + \dots + y_{T+k}}{100}\right)

        The sums are simulated, so they carry the ARMA terms, the changing variance and the shape
        of the shocks, and the errors of the estimates. The centre is the median, since with t
        shocks the price has no finite mean.

        Parameters
        ----------
        last_price : float or Series
            The price on the day of the last return. Or all the prices up to it, which are then
            checked against the returns, and show their unit.
        horizon : int
        level : float
            The probability that the price lies in the interval at that one step.
        percent : bool, optional
            Whether the returns are in per cent or in decimals. It is needed only if they do not
            come straight from `log_returns`, and their size does not prove per cent.
        dates, x : optional
            As in `forecast`.
        paths, seed : int

        Returns
        -------
        DataFrame
            ``median``, ``lower`` and ``upper``. The fit's notes are in ``attrs["notes"]``.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> prices = ll.load_dataset("us_indices")["sp500"]
        >>> fit = ll.GARCH().fit(ll.log_returns(prices))
        >>> fit.price_forecast(prices, horizon=5).loc[5].round(-2).tolist()
        [2500.0, 2300.0, 2700.0]
        """
        price, scale = price_and_scale(self.sample, last_price, percent)
        sums = self.fan(horizon, "cumulative", interval_quantiles(level, paths), paths, seed, x=x)
        sums.index = self._steps_ahead(horizon, dates, x)
        return with_notes(price_table(price, sums / scale), self.notes)

    def fan(
        self, horizon: int = 10, of: str = "volatility", quantiles: Sequence[float] = QUANTILES,
        paths: int = 10_000, seed: int = 0, *, x: Table | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Simulate many futures, and give their quantiles.

        Estimates have errors, so the futures are shared among 100 plausible values of the
        parameters. For the fan of exactly these values, use ``model.filter(fit.params, y).fan()``.

        Parameters
        ----------
        horizon : int
        of : {"volatility", "variance", "returns", "cumulative"}
            What to summarise. "cumulative" is the sum of the returns up to each step.
        quantiles : sequence of float
        paths, seed : int
        x : DataFrame, optional
            As in `forecast`.

        Returns
        -------
        DataFrame
            Rows 1 to `horizon`, and one column for each quantile.
        """
        check_paths(horizon, paths)
        check_count("seed", seed, least=0)
        rows, rng = self.future_rows(horizon, x), np.random.default_rng(seed)
        for_volatility = of in ("volatility", "variance")
        returns, variance = uncertain_paths(self, horizon, paths, rng, rows, for_volatility)
        return fan_table(returns, variance, of, quantiles)

    def news_impact(
        self, shocks: SeriesLike | None = None, variance: float | None = None
    ) -> pd.Series:
        """Trace tomorrow's variance against today's shock, with any regressors at their means.

        Parameters
        ----------
        shocks : Series, array or list, optional
            By default from -5 to 5 volatilities.
        variance : float, optional
            Where the variance stands today and has stood. By default the sample variance, so that
            the curves of different models compare.

        Returns
        -------
        Series
            Indexed by the shock.
        """
        if not hasattr(self.model, "news_impact"):
            raise ValueError(f"{self.model.name} has no news impact curve.")
        today = typical_size(self.sample.y) ** 2 if variance is None else variance
        if not is_between(today, 0):
            raise ValueError(f"variance must be a positive number, not {variance!r}.")
        e = np.linspace(-5, 5, 201) * today**0.5 if shocks is None else as_sample(shocks).y
        impact = self.model.news_impact(self.theta, e, float(today), self.sample.x)
        return pd.Series(impact, pd.Index(e, name="shock"), name="variance")

    def summary(self, kind: str = "robust") -> Text:
        """Write out the equations, the estimates with errors of this `kind`, and any notes."""
        return summary_text(self, kind)

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """Test the standardised residuals for what the model should have removed.

        The first three tests are the textbook's. The test for sign bias allows for the estimates,
        as `li_mak` does. The last is Jarque and Bera's; where the fit has chosen its own tails, it
        tests only the skewness. SV is tested through its exact likelihood.

        Parameters
        ----------
        lags : int, optional
            By default 10, or a fifth of a shorter sample.

        Returns
        -------
        DataFrame
            One row for each test, with its ``null``, ``statistic`` and ``pvalue``.
        """
        return diagnostics_table(self, lags)

    def plot(self, ax: Axes | None = None) -> Figure | Axes:
        """Draw the returns inside the model's band, and two checks of the residuals.

        Given `ax`, draw only the returns and the band on it, and return it.
        """
        from lessons_lib.plots import fits  # matplotlib loads only when it is needed

        y = self.sample.labelled(self.sample.y, self.sample.name)
        band = self.model.name, y, self.mean, self.volatility, scale_of(self.sample)
        if ax is not None:
            return fits.draw_band(ax, *band)
        tested = self.for_residual_tests
        return fits.fit_figure(*band, tested.std_resid, tested.normal_scores)

    def plot_forecast(
        self, horizon: int = 60, seed: int = 0, *, x: Table | None = None, ax: Axes | None = None
    ) -> Figure | Axes:
        """Draw the latest volatility, its forecast, and the fan of simulated futures.

        With dates, the volatility is that of a year. Given `ax`, draw on it and return it.
        """
        from lessons_lib.plots.fits import forecast_figure

        ahead, fan = self.forecast(horizon, seed, x=x), self.fan(horizon, seed=seed, x=x)
        with suppress(ValueError):  # without a calendar, the steps are numbered
            ahead.index = fan.index = self._steps_ahead(horizon, True, x)
        scale = scale_of(self.sample)
        is_bounded = not long_run_doubts(self, scale)
        name, past = self.model.name, self.volatility
        return forecast_figure(name, past, ahead["volatility"], fan, scale, is_bounded, ax)

    def future_rows(self, steps: int, x: Table | None) -> Floats | None:
        """Take from `x` the regressors of the next `steps` days, as a `State` needs them."""
        model = self.model
        if not model.traits.models_x:
            return future_rows(self.sample, x, model.traits.regressors, model.name, steps)
        if x is not None:
            raise ValueError(
                f"{model.name} forecasts its own measure, so leave x out. To take in later days, "
                "use model.filter(fit.params, y, x=x) on the longer series."
            )
        return None

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.summary())

    def _steps_ahead(self, horizon: int, dates: Dates, x: Table | None) -> pd.Index:
        dated_by = x if self.model.traits.regressors else None
        return steps_ahead(self.sample.index, horizon, dates, dated_by)
