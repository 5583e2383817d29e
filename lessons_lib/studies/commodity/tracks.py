"""The study's two tracks: as it was published, and as we would do it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lessons_lib.core.shocks import NORMAL
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice, check_fraction
from lessons_lib.data.returns import log_returns
from lessons_lib.data.sample import as_sample
from lessons_lib.models.fit import Fit
from lessons_lib.models.garch import ARCH, GARCH
from lessons_lib.models.sv import SV
from lessons_lib.models.sv_fit import SVFit
from lessons_lib.studies.commodity.chosen_mean import ChosenMean
from lessons_lib.studies.commodity.level_sv import CODINGS, LevelSV
from lessons_lib.studies.commodity.months import month_test
from lessons_lib.studies.commodity.track import Track

AR_GARCH = GARCH(ar_lags=2)
PLAIN_GARCH, PLAIN_SV = GARCH(mean="zero"), SV(mean="zero")
ON_A_BOUND = "the estimate is on a bound"
VAGUE_PHI = 0.25  # a standard error beyond which short and long memories cannot be told apart


@dataclass(frozen=True, eq=False, repr=False)
class PublishedTrack(Track):
    """AR(2)-GARCH(1,1) on the levels, and `LevelSV` by least squares with a genetic algorithm.

    The paper's GARCH had no limits, and came out with a negative beta. This one keeps them.
    `coding` is as in `Study`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> prices = ll.load_dataset("commodities")["sugar_world"][-84:]
    >>> PublishedTrack(prices, hold_out=5, seed=0).fit_measures["likelihood of"].tolist()
    ['levels', 'log squared levels']
    """

    coding: str = field(default="real", kw_only=True)

    def __post_init__(self) -> None:
        check_choice("coding", self.coding, CODINGS)

    @cached_property
    def garch(self) -> Fit:
        """The fit of AR(2)-GARCH(1,1) to the levels."""
        return AR_GARCH.fit(self.training)

    @cached_property
    def sv(self) -> LevelSV:
        """The paper's SV model."""
        return LevelSV.fit(self._log_squares, self.seed, coding=self.coding)

    @property
    def sv_params(self) -> pd.Series:
        """``level``, ``phi`` and ``sigma2``."""
        return self.sv.params

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """GARCH's mean equation, and the root of SV's predicted square."""
        x = self.sv.predict(2 * np.log(self.prices.to_numpy()))[0]
        mean = AR_GARCH.filter(self.garch.params, self.prices).mean
        return pd.DataFrame({"GARCH": mean, "SV": np.exp(x / 2)})

    @property
    def std_resid(self) -> dict[str, pd.Series]:
        """GARCH's are of the levels, and SV's of their log squares."""
        x, variances = self.sv.predict(self._log_squares)
        z = pd.Series((self._log_squares - x) / np.sqrt(variances), self.training.index)
        return {"GARCH": self.garch.std_resid, "SV": z}

    @property
    def _sv_arma_terms(self) -> int:
        return 2  # an AR(1) plus noise is an ARMA(1, 1), which phi and sigma2 determine

    @property
    def _log_squares(self) -> Floats:
        return 2 * np.log(self.training.to_numpy(dtype=np.float64))

    def _criteria(self) -> dict[str, tuple[str, float, int, int]]:
        x, variances = self.sv.predict(self._log_squares)
        loglik = float(NORMAL.log_densities(self._log_squares - x, variances).sum())
        return {
            "GARCH": ("levels", self.garch.loglik, 6, self.garch.nobs),
            "SV": ("log squared levels", loglik, 3, len(x)),
        }

    def _refit(self, rng: np.random.Generator) -> pd.Series:
        sample = self.sv.resampled(self._log_squares, rng)
        return LevelSV.fit(sample, int(rng.integers(2**31)), coding=self.coding).params

    def _without_errors(self, spreads: pd.Series) -> dict[str, str]:
        return dict.fromkeys(self.sv.on_bounds, ON_A_BOUND)


@dataclass(frozen=True, eq=False, repr=False)
class SoundTrack(Track):
    """AR(2)-GARCH(1,1) on the log differences, and SV on the residuals of an AR(2).

    The mean equations give the point forecasts, which are medians, and the variance models give
    `intervals`. The bootstrap simulates from the fitted SV model. If the training months have
    seasons, the AR(2) gets month dummies. With ``mean="chosen"`` the mean equation is
    `chosen_mean`. In those two cases the mean is fitted first, and both models get its residuals.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> prices = ll.load_dataset("commodities")["sugar_world"][-84:]
    >>> list(SoundTrack(prices, hold_out=5, seed=0).intervals()["SV"].columns)
    ['lower', 'upper']
    """

    mean: str = field(default="ar2", kw_only=True)

    def __post_init__(self) -> None:
        check_choice("mean", self.mean, ("ar2", "chosen"))

    @cached_property
    def chosen_mean(self) -> ChosenMean:
        """The mean equation that the training months choose, whether or not the track takes it."""
        return ChosenMean.choose(log_returns(self.training))

    @cached_property
    def garch(self) -> Fit:
        """The fit of AR(2)-GARCH(1,1) to the returns, or of GARCH to the mean's residuals."""
        if self._is_joint:
            return AR_GARCH.fit(log_returns(self.training))
        return PLAIN_GARCH.fit(self._training_residuals)

    @cached_property
    def sv(self) -> SVFit:
        """The fit of SV to the mean equation's residuals, by the Kalman quasi-likelihood."""
        return PLAIN_SV.fit(self._training_residuals)

    @property
    def sv_params(self) -> pd.Series:
        """``level``, ``phi`` and ``sigma``."""
        return self.sv.params

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """The month before's price, moved by each model's expected return."""
        y = log_returns(self.prices)
        means = dict.fromkeys(["GARCH", "SV"], y - self._residuals)
        if self._is_joint:
            means["GARCH"] = AR_GARCH.filter(self.garch.params, y).mean
        growth = (pd.DataFrame(means).reindex(self.prices.index) / 100).apply(np.exp)
        return growth.mul(self.prices.shift(), axis=0)

    @property
    def std_resid(self) -> dict[str, pd.Series]:
        """Each model's residuals over its predicted volatility."""
        return {"GARCH": self.garch.std_resid, "SV": self.sv.std_resid}

    def intervals(self, level: float = 0.9) -> pd.DataFrame:
        """Give each held-out price an interval from ``GARCH``, ``SV`` and ``constant`` variance."""
        check_fraction("level", level)
        self._require_hold_out()
        y, e = log_returns(self.prices).to_numpy(), self._residuals.to_numpy()
        tail = (1 - level) / 2
        constant = ARCH(mean="zero"), np.array([np.mean(e[: -self.hold_out] ** 2), 0.0]), e
        runs = {
            "GARCH": (self.garch.model, self.garch.theta, y if self._is_joint else e),
            "SV": (PLAIN_SV, self.sv.theta, e),
            "constant": constant,
        }
        columns = {}
        for name, (model, theta, series) in runs.items():
            centre = self.forecasts["GARCH" if name == "GARCH" else "SV"]
            pasts = [series[:-back] for back in range(self.hold_out, 0, -1)]
            tomorrows = [model.run(theta, as_sample(past))[1].predictive() for past in pasts]
            reach = np.array([each.mean - each.quantile(tail) for each in tomorrows])
            reach *= self._widening
            columns[name, "lower"] = centre * np.exp(-reach / 100)
            columns[name, "upper"] = centre * np.exp(reach / 100)
        return pd.DataFrame(columns)

    @cached_property
    def _mean(self) -> ChosenMean:
        """The mean equation at a constant variance, fitted on the training months."""
        if self.mean == "chosen":
            return self.chosen_mean
        y = log_returns(self.training)
        return ChosenMean(y, month_test(y).found, drift=True, ar=2, thetas=np.zeros(0), skipped=2)

    @property
    def _is_joint(self) -> bool:
        """Whether GARCH is fitted with its mean. A few years are too few for eleven dummies too."""
        return self.mean == "ar2" and not self._mean.seasonal

    @property
    def _widening(self) -> float:
        """Allow for a mean with many estimates: they shrink residuals, and add to errors."""
        if self._is_joint:
            return 1.0
        n, size = len(self._training_residuals), self._mean.size
        return math.sqrt((n + size) / (n - size))

    @property
    def _sv_arma_terms(self) -> int:
        return self._mean.ar + self._mean.ma

    @property
    def _garch_arma_terms(self) -> int:
        return self._sv_arma_terms

    @property
    def _training_residuals(self) -> pd.Series:
        return self._residuals.iloc[: len(self._residuals) - self.hold_out]

    @cached_property
    def _residuals(self) -> pd.Series:
        """The residuals of all months, at the training months' least-squares coefficients."""
        return self._mean.errors(log_returns(self.prices))

    def _criteria(self) -> dict[str, tuple[str, float, int, int]]:
        # Only the exact likelihood is a density of the returns, as GARCH's is.
        exact = replace(PLAIN_SV, likelihood="exact").fit(self._training_residuals)
        count = 3 + self._mean.size
        return {
            "GARCH": ("returns", self.garch.loglik, count, self.garch.nobs),
            "SV": ("returns", exact.loglik, count, exact.nobs),
        }

    def _refit(self, rng: np.random.Generator) -> pd.Series:
        path = PLAIN_SV.simulate(self.sv.params, self.sv.nobs, int(rng.integers(2**31)), burn_in=0)
        return PLAIN_SV.fit(path["returns"]).params

    def _without_errors(self, spreads: pd.Series) -> dict[str, str]:
        reasons = {label.split()[0]: ON_A_BOUND for label in self.sv.bounds_touched()}
        if "sigma" in reasons:
            reasons["phi"] = "it is not identified without sigma"
        if reasons or spreads["phi"] > VAGUE_PHI:  # the level's error grows as 1 / (1 - phi)
            reasons["level"] = "its error needs a precise phi"
        return reasons
