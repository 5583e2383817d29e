"""Realised GARCH: a GARCH in logarithms, whose news is yesterday's realised measure."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun, half_life
from lessons_lib.core.notes import linear_terms
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.specification import Traits
from lessons_lib.core.units import Units, typical_size
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_STEPS
from lessons_lib.data.sample import Sample
from lessons_lib.models.measured import HALF_LIFE_TOLERANCE, Measured, measure_of

OWN = (
    Parameter("omega", span=(-1, 1)),
    Parameter("beta", lower=0, upper=1),
    Parameter("gamma", lower=0, span=(0, 1)),
    Parameter("xi", span=(-3, 1)),
    Parameter("phi", span=(0.3, 1.7)),
    Parameter("tau1", span=(-0.5, 0.5)),
    Parameter("tau2", span=(-0.1, 0.5)),
)
OMEGA, BETA, GAMMA, XI, PHI, TAU1, TAU2 = range(1, 8)  # their places in theta
CAP = 6.0  # the largest size of a future shock in the leverage function
FADED = 1e-9


@dataclass(frozen=True)
class RealisedGARCH(Measured):
    r"""The log-linear Realised GARCH(1,1) of Hansen, Huang and Shek (2012).

    .. math::

        y_t &= \mu + \sqrt{h_t}\, z_t \\
        \ln h_t &= \omega + \beta \ln h_{t-1} + \gamma \ln x_{t-1} \\
        \ln x_t &= \xi + \phi \ln h_t + \tau_1 z_t + \tau_2 (z_t^2 - 1) + \sigma u_t,
        \qquad u_t \sim N(0, 1)

    The last line is the *measurement equation*. Its :math:`\xi` allows for a measure :math:`x_t`
    that misses the night, and its *leverage function* :math:`\tau(z)` for one that is higher on a
    fall. The persistence is :math:`\beta + \phi \gamma`, and :math:`h_1` is the sample variance.

    A fit's ``loglik`` is of the returns and the log measure together, so `compare` refuses to set
    it beside a GARCH's. The part that does compare is ``fit.returns_loglik``.

    With fat tails :math:`\exp(\gamma \tau_2 z^2)` has no mean. So in forecasts, fans and the long
    run, a future shock beyond 6 in size enters :math:`\tau` as 6.

    Parameters
    ----------
    measure : str
        As for `HAR`.
    dist, fixed
        As for `GARCH`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> days = ll.load_dataset("sp500_range")
    >>> y = ll.log_returns(days["close"])
    >>> x = ll.range_variance(days["high"], days["low"]).to_frame("range")
    >>> fit = RealisedGARCH("range").fit(y, x=x)
    >>> fit.params[["beta", "gamma", "phi"]].round(2).tolist()
    [0.74, 0.21, 1.11]
    >>> round(fit.returns_loglik - ll.GARCH().fit(y).loglik)
    106
    """

    constraints = (Constraint("persistence = 1", lambda p: 1 - p["beta"] - p["phi"] * p["gamma"]),)
    largest_shock = CAP

    @property
    def family_name(self) -> str:
        """As ``RealisedGARCH(rv)``."""
        return f"RealisedGARCH({self.measure})"

    @property
    def own_parameters(self) -> tuple[Parameter, ...]:
        """Those of the variance, and then those of the measurement equation."""
        return OWN

    @property
    def traits(self) -> Traits:
        """The first log variance fades at the rate beta."""
        return super().traits._replace(memory="beta")

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """Shift the two intercepts, as a change of unit shifts every logarithm."""
        (model, z, units), shift = super().rescaled(sample, scale), math.log(scale**2)
        units.offset[[OMEGA, XI]] = shift
        units.matrix[OMEGA, [BETA, GAMMA]] = units.matrix[XI, PHI] = -shift
        return model, z, units

    def equations(self, theta: Floats) -> list[str]:
        """Write out the return, the variance and the measure."""
        x = f"ln {self.measure}"
        symbols = ["", "ln h[t-1]", f"{x}[t-1]", "", "ln h[t]", "z[t]", "(z[t]^2-1)", "u[t]"]
        terms = list(zip(theta[OMEGA : TAU2 + 2], symbols, strict=True))
        own = [f"ln h[t] = {linear_terms(terms[:3])}", f"{x}[t] = {linear_terms(terms[3:])}"]
        return super().equations(theta) + own

    # The filter. Its memory is tomorrow's ln h.

    def filter_measure(self, theta: Floats, y: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Give each day's variance, the error of its measurement equation, and the last memory."""
        log_x, first = np.log(x), 2 * math.log(typical_size(y[: self._fitted_days]))
        log_h = _recursion(first, theta[BETA], theta[OMEGA] + theta[GAMMA] * log_x)
        h = np.exp(log_h[:-1])
        leverage = _leverage(theta, (y - theta[0]) / np.sqrt(h))
        return h, log_x - (theta[XI] + theta[PHI] * log_h[:-1] + leverage), log_h[-1:]

    def long_run_memory(self, theta: Floats) -> Floats:
        """Give the mean of ln h."""
        return np.array([_drift(theta) / (1 - self.persistence_at(theta))])

    def next_memory(self, theta: Floats, memory: Floats, x: float) -> Floats:
        """Apply the equation for ln h."""
        return np.asarray(theta[OMEGA] + theta[BETA] * memory + theta[GAMMA] * np.log(x))

    def starts(self, sample: Sample) -> Floats:
        """Start from a short and a long memory, with measurement equations by regression."""
        z, log_x, rows = sample.y, np.log(measure_of(sample)), []
        for beta, gamma in ((0.6, 0.35), (0.85, 0.1)):
            log_h = _recursion(0.0, beta, gamma * (log_x - log_x.mean()))[:-1]
            level = math.log(np.mean((z - z.mean()) ** 2 / np.exp(log_h)))
            e = (z - z.mean()) / np.exp((log_h + level) / 2)
            design = np.column_stack([e, e**2 - 1])
            omega, xi = (1 - beta) * level - gamma * log_x.mean(), log_x.mean() - level
            rest = log_x - log_x.mean() - log_h  # with phi at 1
            taus = np.linalg.lstsq(design, rest, None)[0]
            sigma = np.std(rest - design @ taus)
            rows.append([z.mean(), omega, beta, gamma, xi, 1.0, *taus, sigma, *self._shocks.guess])
        return np.array(rows)

    # The future. With the measurement equation put in, ln h is an AR(1):
    # ln h[t+1] = omega + gamma xi + persistence ln h[t] + gamma (tau(z[t]) + sigma u[t]).

    def persistence_at(self, theta: Floats) -> float:
        """Compute beta + phi gamma."""
        return float(theta[BETA] + theta[PHI] * theta[GAMMA])

    def expected_variances(self, theta: Floats, memory: Floats, horizon: int) -> Floats:
        """Follow the AR(1) without its noise, and add what each day's noise does to the mean."""
        persistence, tomorrow = self.persistence_at(theta), memory[0]
        calm = _recursion(tomorrow, persistence, np.full(horizon - 1, _drift(theta)))
        lifts = self._lifts(theta, theta[GAMMA] * persistence ** np.arange(horizon - 1))
        return np.asarray(np.exp(calm + np.append(0.0, lifts.cumsum())))

    def paths(self, theta: Floats, memory: Floats, z: Floats, u: Floats) -> tuple[Floats, Floats]:
        """Run the AR(1) on the draws."""
        persistence, noise = self.persistence_at(theta), _leverage(theta, z) + u
        log_h = _recursion(memory[0], persistence, _drift(theta) + theta[GAMMA] * noise)[:-1]
        return np.exp(log_h), np.exp(theta[XI] + theta[PHI] * log_h + noise)

    def news_impact(self, theta: Floats, e: Floats, variance: float, x: Floats | None) -> Floats:
        """Compute tomorrow's variance after each shock, on average over the measure's error."""
        news = theta[GAMMA] * _leverage(theta, e / math.sqrt(variance))
        rest = _drift(theta) + (theta[GAMMA] * self.sigma(theta)) ** 2 / 2
        return np.asarray(variance ** self.persistence_at(theta) * np.exp(news + rest))

    def long_run(self, theta: Floats) -> LongRun:
        """Give the persistence, and the level at which the forecasts settle."""
        persistence = self.persistence_at(theta)
        life, variance = half_life(persistence, HALF_LIFE_TOLERANCE), math.nan
        steps = 1 - life * math.log2(FADED)
        if steps < MOST_STEPS:
            lifts = self._lifts(theta, theta[GAMMA] * persistence ** np.arange(steps))
            with np.errstate(over="ignore"):
                variance = float(np.exp(_drift(theta) / (1 - persistence) + lifts.sum()))
        return LongRun(persistence, life, variance if variance < math.inf else math.nan)

    def _lifts(self, theta: Floats, weights: Floats) -> Floats:
        """Compute ln E exp(a (tau(z) + sigma u)) for each weight a, on a grid of shocks."""
        if not len(weights):
            return weights
        z = np.linspace(-CAP, CAP, 481)
        below = self.shocks(theta).cdf((z[1:] + z[:-1]) / 2)
        chances, tau = np.diff(below, prepend=0.0, append=1.0), _leverage(theta, z)
        means = np.array([chances @ np.exp(a * tau) for a in weights])
        return np.asarray(np.log(means) + (weights * self.sigma(theta)) ** 2 / 2)


def _leverage(theta: Floats, z: Floats) -> Floats:
    return np.asarray(theta[TAU1] * z + theta[TAU2] * (z**2 - 1))


def _drift(theta: Floats) -> float:
    return float(theta[OMEGA] + theta[GAMMA] * theta[XI])


def _recursion(first: float, weight: float, news: Floats) -> Floats:
    """Compute v[0] = first and v[t + 1] = weight v[t] + news[t], down each column."""
    inputs = np.concatenate([np.full((1, *news.shape[1:]), first), news])
    return np.asarray(scipy.signal.lfilter([1.0], [1.0, -weight], inputs, axis=0))
