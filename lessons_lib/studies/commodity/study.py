"""The study: a look at the series, its two tracks, and the months to come."""

import warnings
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_count
from lessons_lib.data.returns import log_returns
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.report.summary import Text
from lessons_lib.stats.residual_tests import arch_lm, ljung_box
from lessons_lib.stats.seasons import SeasonalityTest
from lessons_lib.stats.unit_roots import adf, kpss
from lessons_lib.studies.commodity.months import month_test
from lessons_lib.studies.commodity.outlook import Outlook
from lessons_lib.studies.commodity.report import report
from lessons_lib.studies.commodity.track import SHORTEST, correlation_table
from lessons_lib.studies.commodity.tracks import PublishedTrack, SoundTrack

UNIT_ROOT = 1.01  # statsmodels' search stops just short of a root of 1


class Study:
    """The paper's whole pipeline on one series. Each table is computed when it is first asked for.

    Parameters
    ----------
    prices : Series, array or list
        Positive monthly values, such as prices or exports, oldest first.
    hold_out : int
        The number of last months that the tracks and the tables leave out. It may be 0.
    seed : int
        For the genetic algorithm and the bootstrap.
    mean : {"ar2", "chosen"}
        The sound track's mean equation: the paper's AR(2), or the ARMA order and drift that BIC
        chooses. Either has month dummies if the training months have seasons.
    coding : {"real", "binary"}
        The genes of the published track's genetic algorithm. The paper's are binary.

    Attributes
    ----------
    published, sound : Track
        The variance models and their forecasts, done both ways.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> study = Study(ll.load_dataset("commodities")["sugar_world"][-84:])
    >>> study.correlations.shape, len(study.published.training)
    ((20, 4), 79)
    """

    def __init__(
        self,
        prices: SeriesLike,
        hold_out: int = 5,
        seed: int = 0,
        *,
        mean: str = "ar2",
        coding: str = "real",
    ) -> None:
        check_count("hold_out", hold_out, least=0)
        check_count("seed", seed, least=0)
        sample = as_sample(prices)
        sample.require_length(SHORTEST + hold_out, f"the study, with {hold_out} months held out,")
        log_returns(prices)  # it names a price that is not positive
        as_sample(sample.y[: len(sample.y) - hold_out]).require_variation()
        _require_every_month(sample)
        series = sample.labelled(sample.y, sample.name)
        self.published = PublishedTrack(series, hold_out, seed, coding=coding)
        self.sound = SoundTrack(series, hold_out, seed, mean=mean)
        self._training = self.published.training

    def forecast(self, months: int = 12, level: float = 0.9) -> pd.DataFrame:
        r"""Forecast the values that follow the last one.

        This uses all the months, held out or not, and always the mean that they choose. The
        variance is GARCH(1,1) if a permutation test finds clustering in that mean's residuals, and
        otherwise constant. If the sum of the coming log returns has the forecast :math:`m` and the
        error variance :math:`v`, the forecast and its interval are

        .. math:: P_T \exp\frac{m}{100}, \qquad P_T \exp\frac{m \pm q \sqrt v}{100}

        Here :math:`q` is a quantile of Student's t, and :math:`v` includes the error of the
        estimated drift, seasons and AR terms. BIC may have chosen the wrong mean, so :math:`v` is
        the largest mean squared error that any candidate within 4 of the best BIC implies.

        Parameters
        ----------
        months : int
            At most 120.
        level : float
            The chance that one month's value falls in its interval.

        Returns
        -------
        DataFrame
            The ``forecast`` (a median), ``lower`` and ``upper``, by date. Without dates the rows
            count the months ahead. Any notes are in ``attrs["notes"]``.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> tea = ll.load_dataset("commodities")["tea_kolkata"]["2005":"2014"]
        >>> Study(tea, hold_out=0).forecast(3).index.strftime("%b %Y").tolist()
        ['Jan 2015', 'Feb 2015', 'Mar 2015']
        """
        return self._outlook.forecast(months, level)

    def summary(self, months: int = 12, level: float = 0.9) -> Text:
        """Put `forecast` into words, with the seasons, the volatility and a hold-out check."""
        before = Outlook(self._training, self.sound.chosen_mean) if self.sound.hold_out else None
        return report(self._outlook, before, months, level)

    @cached_property
    def seasonality(self) -> SeasonalityTest:
        """The test for seasons in the log returns of the training months."""
        return month_test(log_returns(self._training))

    @property
    def notes(self) -> list[str]:
        """The notes on `arch_tests` and `forecast`, in plain words."""
        return self._notes_on_seasons + self._outlook.notes

    @property
    def correlations(self) -> pd.DataFrame:
        """The ACF and PACF of the levels and of their differences: the paper's Table 1."""
        tables = {"levels": self._training, "differences": self._training.diff().dropna()}
        return pd.concat({name: correlation_table(x) for name, x in tables.items()}, axis=1)

    @property
    def unit_roots(self) -> pd.DataFrame:
        """The p-values of ADF (null: a unit root) and KPSS (null: none), in three forms."""
        forms = {"levels": self._training, "differences": self._training.diff().dropna()}
        forms["log differences"] = log_returns(self._training)
        rows = {name: {"ADF": adf(x).pvalue, "KPSS": kpss(x).pvalue} for name, x in forms.items()}
        return pd.DataFrame(rows).T

    @cached_property
    def arima_orders(self) -> pd.DataFrame:
        """AIC and BIC of ARIMA(p, 1, q) with a drift, for p and q up to 2; NaN for a broken fit."""
        rows = {
            order: (fit.aic, fit.bic, bool(fit.mle_retvals["converged"]))
            for order, fit in self._arimas.items()
        }
        table = pd.DataFrame(
            list(rows.values()),
            pd.MultiIndex.from_tuples(rows, names=["ar", "ma"]),
            ["aic", "bic", "converged"],
        )
        table[["aic", "bic"]] += 2 * (len(self._training) - 1) * np.log(self._scale)
        table.loc[[_broke_down(fit) for fit in self._arimas.values()], ["aic", "bic"]] = np.nan
        return table

    @property
    def arima(self) -> pd.DataFrame:
        """The estimates of the order that BIC prefers: the paper's Table 2.

        ``std_error`` is the ``robust s.e.``, as for every fit of the library. The ``Hessian s.e.``
        holds only for normal shocks of constant variance. Both are NaN where the theory behind
        them fails: for MA terms on their bound (a unit root), and if the fit is not at a peak.
        """
        fit = self._chosen
        robust, hessian = _std_errors(fit)
        columns = {"std_error": robust, "robust s.e.": robust, "Hessian s.e.": hessian}
        table = pd.DataFrame({"estimate": fit.params, **columns}, fit.param_names)
        table.loc["const"] *= self._scale
        return table.drop("sigma2").rename({"const": "drift"})

    @property
    def squared_residuals(self) -> pd.DataFrame:
        """The ACF and PACF of its squared residuals: the paper's Table 3."""
        return correlation_table(self._residuals() ** 2)

    @property
    def arch_tests(self) -> pd.DataFrame:
        """The p-values of three tests for ARCH effects in those residuals.

        If the series has seasons, or with ``mean="chosen"``, these two tables take the residuals
        of the chosen mean, since a test for ARCH would mistake the seasons for clustering.
        """
        e = self._residuals()  # estimating the mean costs their squares no degrees of freedom
        rows = {
            lags: (
                ljung_box(e**2, lags).pvalue,
                arch_lm(e, lags).pvalue,
                arch_lm(e, lags, "f").pvalue,
            )
            for lags in (1, 2, 4, 6, 12)
        }
        columns = ["Ljung-Box on squares", "ARCH-LM", "ARCH-F"]
        table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("lags")
        table.attrs["notes"] = self._notes_on_seasons
        return table

    @cached_property
    def _outlook(self) -> Outlook:
        whole = replace(self.sound, hold_out=0) if self.sound.hold_out else self.sound
        return Outlook(whole.prices, whole.chosen_mean)

    @property
    def _notes_on_seasons(self) -> list[str]:
        if not self.seasonality.found:
            return []
        return ["The mean has seasons. They are taken out before the tests for ARCH."]

    def _residuals(self) -> Floats:
        """Give the residuals whose squares are tested. They never hold seasons."""
        if self.sound.mean == "chosen" or self.seasonality.found:
            return self.sound.chosen_mean.resid.to_numpy()
        return np.asarray(self._chosen.resid)

    @property
    def _scale(self) -> float:
        return float(self._training.diff().std()) or 1.0

    @cached_property
    def _arimas(self) -> dict[tuple[int, int], Any]:
        from statsmodels.tsa.arima.model import ARIMA

        changes = np.diff(self._training.to_numpy()) / self._scale  # its optimiser minds the unit
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about its starts; convergence is in the table
            return {
                (p, q): ARIMA(changes, order=(p, 0, q)).fit()
                for p, q in product(range(3), repeat=2)
            }

    @property
    def _chosen(self) -> Any:
        return min(self._arimas.values(), key=lambda fit: (_broke_down(fit), fit.bic))


def _broke_down(fit: Any) -> bool:
    """Tell if the variance collapsed. statsmodels then skips the months, which flatters the BIC."""
    return bool((fit.llf_obs == 0).any())


def _std_errors(fit: Any) -> tuple[Floats, Floats]:
    """Give an ARIMA fit's robust and Hessian errors. Its own ``bse`` is the outer product."""
    robust, hessian = fit.cov_params_robust_approx, fit.cov_params_approx
    valid = np.full(len(fit.params), np.linalg.eigvalsh(hessian).min() > 0)
    if (np.abs(fit.maroots) < UNIT_ROOT).any():  # the scores vanish there, and the sandwich too
        valid &= [not name.startswith("ma.") for name in fit.param_names]
    variances = np.where(valid, [robust.diagonal(), hessian.diagonal()], np.nan)
    return np.sqrt(variances[0]), np.sqrt(variances[1])


def _require_every_month(sample: Sample) -> None:
    if not sample.index.is_unique:
        twice = sample.place(int(sample.index.duplicated().argmax()))
        raise ValueError(f"{twice} occurs twice. Keep one value for each month.")
    if isinstance(sample.index, pd.DatetimeIndex | pd.PeriodIndex):
        uneven = np.diff(12 * sample.index.year + sample.index.month) != 1
        if uneven.any():
            place = int(uneven.argmax())
            raise ValueError(
                f"{sample.place(place + 1)} is not the month after {sample.place(place)}. Give one "
                "value for every month, or pass .to_numpy() to take the rows as consecutive."
            )
