"""The component GARCH of Engle and Lee: quick swings around a level that itself moves slowly."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun, half_life
from lessons_lib.core.mean import autoregress
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Parameter, Params
from lessons_lib.core.specification import Reduction, read_theta
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.models import arma_form
from lessons_lib.models.fit import Fit
from lessons_lib.models.recursion import Recursion


class ComponentFit(Fit):
    """A `Fit` that also has ``components``.

    Examples
    --------
    >>> params = {"omega": 0.1, "rho": 0.9, "phi": 0.1, "alpha1": 0.2, "beta1": 0.5}
    >>> run = ComponentGARCH(mean="zero", presample=1.0).filter(params, [3.0, 0.0])
    >>> run.components.round(2).iloc[-1].to_dict()
    {'long run': 1.8, 'short run': 1.6}
    """

    model: "ComponentGARCH"

    @property
    def components(self) -> pd.DataFrame:
        """Each day's variance, split into the ``long run`` q and the ``short run`` h - q."""
        parts, h, x = self.model.parts, self.moments.variance, self.sample.x
        omega, rho, phi, _, _ = self.theta[parts.own]
        first = h[:1] - parts.exogenous(self.theta, None if x is None else x[-len(h) :], 1)
        surprises = self.moments.residuals(self.sample.y) ** 2 - h
        inputs = np.append(first, omega + phi * surprises[:-1])
        q = autoregress(0.0, np.array([rho]), np.zeros(1), inputs[np.newaxis])[0]
        columns = {"long run": q, "short run": h - q}
        return pd.DataFrame(
            {name: self.sample.labelled(part, name) for name, part in columns.items()}
        )


@dataclass(frozen=True)
class ComponentGARCH(Recursion):
    r"""A GARCH(1,1) around a long-run level :math:`q_t`, which follows the surprises too.

    .. math:: q_t = \omega + \rho\, q_{t-1} + \phi\, (e_{t-1}^2 - h_{t-1})
    .. math:: h_t = q_t + \alpha\, (e_{t-1}^2 - q_{t-1}) + \beta\, (h_{t-1} - q_{t-1})

    A fit keeps :math:`\alpha + \beta \le \rho \le 1`, which says which part is the slow one, and
    :math:`\phi \le \beta`, which keeps the variance positive. The persistence is rho. The model is
    a GARCH(2,2) with negative second weights, which `as_garch` gives.

    Parameters
    ----------
    mean, ar_lags, dist, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`. Regressors are added to :math:`h_t`, and so to the short-run part.
    presample : "sample", "unconditional" or float
        The value of h, q and the squared residual before the first observation.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = ComponentGARCH().fit(ll.load_dataset("dem_gbp")["return_pct"])
    >>> fit.params[["rho", "alpha1", "beta1"]].round(2).to_dict()
    {'rho': 0.99, 'alpha1': 0.17, 'beta1': 0.56}
    """

    state_names = ("h", "q")
    variance_parameters = (
        Parameter("omega", lower=0, strict=True, unit=2, span=(1e-5, 1.0), logarithmic=True),
        Parameter("rho", lower=0, upper=1),
        Parameter("phi", lower=0, span=(0.0, 0.5)),
        Parameter("alpha1", lower=0, span=(0.0, 1.0)),
        Parameter("beta1", lower=0, span=(0.0, 1.0)),
    )
    guess = (
        (0.003, 0.997, 0.02, 0.07, 0.88),
        (0.01, 0.99, 0.05, 0.1, 0.5),
        (0.02, 0.98, 0.08, 0.05, 0.1),
        (0.001, 0.999, 0.002, 0.1, 0.7),
        (0.2, 0.8, 0.05, 0.1, 0.3),
        (0.002, 0.998, 0.03, 0.035, 0.93),  # two slow rates often make a peak of their own
        (0.0005, 0.9995, 0.002, 0.03, 0.965),
    )

    constraints = (  # the short run fades first, and the variance stays positive
        Constraint("alpha1 + beta1 = rho", lambda p: p["rho"] - p["alpha1"] - p["beta1"]),
        Constraint("phi = beta1", lambda p: p["beta1"] - p["phi"]),
    )
    _presample_rules = ("sample", "unconditional")
    _fit_class, _always_invertible, _adds_omega = ComponentFit, True, True

    @staticmethod
    def step(
        e: Any, h: Any, q: Any, omega: Any, rho: Any, phi: Any, alpha1: Any, beta1: Any
    ) -> Any:
        """Compute tomorrow's variance, and its long-run level."""
        long_run = omega + rho * q + phi * (e**2 - h)
        return long_run + alpha1 * (e**2 - q) + beta1 * (h - q), long_run

    def as_garch(self, params: Params) -> dict[str, float]:
        """Give omega and the weights of the GARCH(2,2) that has the same variances."""
        omega, (alpha, _, beta) = self._garch_form(read_theta(self, params))
        names = ("omega", "alpha1", "alpha2", "beta1", "beta2")
        return dict(zip(names, map(float, (omega, *alpha, *beta)), strict=True))

    def long_run(self, theta: Floats) -> LongRun | None:
        """Take the half-life from the slower part, and the moments from the GARCH(2,2) form."""
        _, rho, _, alpha, beta = self._own(theta)
        persistence = float(max(rho, alpha + beta))
        if math.isnan(life := half_life(persistence)):
            return LongRun(persistence)
        whole = arma_form.long_run(*self._garch_form(theta), self._shocks_at(theta))
        multiplier = 1 / (1 - alpha - beta)  # regressors enter the short-run part
        return whole._replace(persistence=persistence, half_life=life, multiplier=multiplier)

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Warn when the data show only one component."""
        _, rho, phi, alpha, beta = self._own(theta)
        text = (
            "Only one component responds to the returns, or both fade alike. The model is then "
            "little more than a GARCH(1,1), and its split of the variance means nothing."
        )
        has_one = min(phi, alpha, abs(rho - alpha - beta)) <= 1e-9
        return super().notes(theta, sample) + ([Note("one-component", text)] if has_one else [])

    def _constant_variance(self) -> tuple[dict[str, float], dict[str, float]]:
        """Neither part responds to the returns."""
        return {"phi": 0.0, "alpha1": 0.0}, {"rho": 0.0, "beta1": 0.0}

    def _reductions(self) -> tuple[Reduction, ...]:
        """A level that all but stands still leaves a GARCH(1,1), which either part could play."""
        parts = ("rho", "phi", "alpha1", "beta1")
        one_part = Reduction("second component", {"phi": 0.0}, {"rho": 0.9999}, parts)
        return (*super()._reductions(), one_part)

    def _unconditional_state(self, theta: Any, fall_share: Any) -> Any:
        """Divide omega by what rho leaves; NaN if it leaves nothing."""
        omega, rho = self._own(theta)[:2]
        return omega / (1 - rho) if getattr(rho, "value", rho) < 1 else math.nan

    def _usual_state(self, theta: Floats, exogenous: float) -> float:
        """Take the mean of q, or where it has none, the level that omega alone keeps up."""
        omega, rho, phi, alpha, beta = self._own(theta)
        from_x = exogenous / ((1 - alpha - beta) or 1.0)
        return float(omega / ((1 - rho) or phi or 1.0) + from_x)

    def _variance_text(self, theta: Floats) -> str:
        omega, rho, phi, alpha, beta = self._own(theta)
        return (
            f"q[t] = {omega:.4g} + {rho:.4g} q[t-1] + {phi:.4g} (e[t-1]^2 - h[t-1]), and h[t] = "
            f"q[t] + {alpha:.4g} (e[t-1]^2 - q[t-1]) + {beta:.4g} (h[t-1] - q[t-1])"
        )

    def _garch_form(self, theta: Floats) -> tuple[float, Floats]:
        omega, rho, phi, alpha, beta = self._own(theta)
        quick = alpha + beta
        alphas = [alpha + phi, -(phi * quick + alpha * rho)]
        betas = [rho + beta - phi, phi * quick - beta * rho]
        return float((1 - quick) * omega), np.array([alphas, [0.0, 0.0], betas])
