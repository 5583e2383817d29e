"""Stochastic volatility, plain or with Chirico's leverage term."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lessons_lib.core.differences import numerical_likelihood
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.long_run import LongRun, half_life
from lessons_lib.core.notes import Note, linear_terms
from lessons_lib.core.parameters import Parameter, Params
from lessons_lib.core.predictive import Moments
from lessons_lib.core.shocks import normal_or_t
from lessons_lib.core.shocks.student import NU, NU_START
from lessons_lib.core.specification import CLUSTERING, Reduction, Traits, read_theta
from lessons_lib.core.units import Units, typical_size
from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import MOST_MEMBERS, check_choice, check_count
from lessons_lib.data.regressors import require_independent
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.filters import kalman
from lessons_lib.filters.beliefs import Beliefs, BelievedMoments, GridBeliefs, NormalBeliefs
from lessons_lib.filters.grid import GridRun, grid_filter, grid_smoother
from lessons_lib.filters.particles import ParticleRun, bootstrap_filter
from lessons_lib.filters.readings import Readings, read, reading_notes
from lessons_lib.filters.sv_state import GridState, KalmanState, SVState, kalman_filter
from lessons_lib.models.model import Fixable
from lessons_lib.models.options import read_columns, regressors_name
from lessons_lib.models.sv_fit import SVFit
from lessons_lib.sv.bayes.posterior import Posterior
from lessons_lib.sv.bayes.priors import Priors
from lessons_lib.sv.bayes.sampling import sample_posterior


@dataclass(frozen=True)
class SV(Fixable):
    r"""The log variance is a hidden autoregression, with shocks of its own.

    .. math::

        e_t = \exp(x_t / 2)\, z_t, \qquad
        x_t = \text{level} + \phi (x_{t-1} - \text{level}) + \delta e_{t-1} + \sigma \eta_t

    Here :math:`e_t` is the return less its mean, and :math:`\eta_t` is standard normal. The
    first :math:`x` has mean ``level`` and variance :math:`\sigma^2 / (1 - \phi^2)`.

    Any regressors :math:`u_t` add :math:`b^\top u_t` to :math:`x_t`, and :math:`\phi` carries that
    on. Before the sample they stand at their means. ``level`` is the mean where they are zero.

    The leverage term grows with the volatility, and so can feed on itself. A simulation that
    explodes raises an error. From two steps on the expected variance is infinite, so forecasts and
    fans are simulated under a ceiling: the largest squared residual in the sample, or that of a
    residual five times the typical size if it is more.

    Parameters
    ----------
    leverage : bool
        Whether there is a ``delta``. Its unit is one over that of the returns.
    dist : {"normal", "t"}
        The distribution of :math:`z_t`, of variance 1.
    likelihood : {"kalman", "exact"}
        "kalman" is the Gaussian quasi-likelihood of :math:`\ln e_t^2`: fast, but less precise, and
        not comparable with GARCH's. "exact" is the density of the returns, by a grid filter.
    inliers : {"auto", "none", "fuller"}
        What is done about inliers: residuals so near zero that their logarithm is far too low.
        With "auto", a day on which an old price was merely repeated is a missing observation, and
        the Kalman filter puts a floor under the log squares of returns that were rounded to zero.
        "none" takes every day as it is. "fuller" gives the Kalman filter Fuller's transform in
        place of :math:`\ln e_t^2`, which biases ``sigma`` downwards.
    mean : {"constant", "zero", "estimated"}
        "constant" removes the sample mean, which AIC and BIC count as a parameter. "estimated"
        makes it the parameter ``mu`` of the exact likelihood, as it is of GARCH's.
    variance_x : list of str
        The columns of ``x`` that enter the log variance, by keyword. Give a positive measure, such
        as a realised variance, as its logarithm.
    fixed : mapping, optional
        As for `GARCH`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])
    >>> SV(likelihood="exact").fit(y).params.round(2).to_dict()
    {'level': -0.2, 'phi': 0.98, 'sigma': 0.18}
    """

    leverage: bool = False
    dist: str = "normal"
    likelihood: str = "kalman"
    inliers: str = "auto"
    mean: str = "constant"
    variance_x: Sequence[str] = field(default=(), kw_only=True)

    _fit_class = SVFit

    if TYPE_CHECKING:

        def fit(self, *args: Any, **kwargs: Any) -> SVFit: ...  # noqa: D102
        def filter(self, *args: Any, **kwargs: Any) -> SVFit: ...  # noqa: D102

    def __post_init__(self) -> None:
        if self.leverage not in (True, False):
            raise ValueError(f"leverage must be True or False, not {self.leverage!r}.")
        self.__dict__["variance_x"] = read_columns("variance_x", self.variance_x)
        if len(set(self.variance_x)) < len(self.variance_x):
            raise ValueError(f"variance_x names a column twice: {list(self.variance_x)}.")
        check_choice("dist", self.dist, ("normal", "t"))
        check_choice("likelihood", self.likelihood, ("kalman", "exact"))
        check_choice("inliers", self.inliers, ("auto", "none", "fuller"))
        check_choice("mean", self.mean, ("constant", "zero", "estimated"))
        if self.likelihood == "kalman" and self.mean == "estimated":
            raise ValueError(
                "mean='estimated' needs likelihood='exact'. The Kalman likelihood is of the log "
                "squared residuals, so each mean would give it other data to score."
            )
        if self.likelihood == "exact" and self.inliers == "fuller":
            raise ValueError(
                "inliers='fuller' belongs to likelihood='kalman'. The exact likelihood takes no "
                "logarithm of a residual, and needs no cure: leave the option out."
            )
        super().__post_init__()

    @property
    def name(self) -> str:
        """The name: ASV for the asymmetric model, with the kind of likelihood."""
        family = "ASV" if self.leverage else "SV"
        family += f"-{regressors_name((), self.variance_x)}" if self.variance_x else ""
        family += "-t" if self.dist == "t" else ""
        return self._name_with_fixed(
            f"{family} ({'exact' if self.likelihood == 'exact' else 'Kalman'})"
        )

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """Any ``mu``; ``level``, ``phi`` and ``sigma``; any ``delta``, regressors and ``nu``."""
        return (
            *([Parameter("mu", unit=1)] if self.mean == "estimated" else []),
            Parameter("level"),
            Parameter("phi", -1, 1, strict=True, search=(-0.99, 0.9999)),
            Parameter("sigma", lower=0, strict=True, search=(0.001, 5.0), span=(0.01, 2.0)),
            *[Parameter("delta", unit=-1, span=(-1.0, 1.0))] * self.leverage,
            *[Parameter(f"variance_{name}", span=(-1.0, 1.0)) for name in self.variance_x],
            *[NU] * (self.dist == "t"),
        )

    @cached_property
    def traits(self) -> Traits:
        """Without memory, or with a tiny sigma, any phi fits as well as any other."""
        return Traits(
            fixed=self._fixed, removes_mean=self.mean == "constant", least_persistence=-1.0,
            memory="phi", nested=({"delta": 0.0},) if self.leverage else (),
            regressors=tuple(self.variance_x), variance_x=tuple(self.variance_x),
            reductions=lambda: [Reduction(CLUSTERING, off={}, idle={"phi": 0.0})],
        )  # fmt: skip

    def starts(self, sample: Sample) -> Floats:
        """Start from a long memory and from a short one."""
        guess = {"mu": sample.y.mean(), "level": -0.3, "nu": NU_START}
        rows = [{**guess, "phi": phi, "sigma": sigma} for phi, sigma in ((0.97, 0.2), (0.5, 0.5))]
        return np.array([[row.get(p.name, 0.0) for p in self.parameters] for row in rows])

    def build_likelihood(self, sample: Sample) -> Likelihood:
        """Add up the log densities that the Kalman filter or the grid filter gives each day."""
        readings, x = self.readings(sample.y), sample.x
        if self.likelihood == "exact":
            exact = numerical_likelihood(
                lambda theta: self._grid(theta, readings, x).terms, self.step_sizes
            )
            return exact._replace(missing=readings.stale)
        squares, of = readings.for_kalman(), "log squared residuals"
        if readings.fuller or readings.floors.any():
            of = f"Fuller's {of}" if readings.fuller else f"floored {of}"
        quasi = numerical_likelihood(
            lambda theta: kalman_filter(self.point(theta), squares, self._shifts(theta, x))[2],
            self.step_sizes,
        )
        return quasi._replace(of=of, missing=readings.stale)

    def run(self, theta: Floats, sample: Sample) -> tuple[Moments, SVState]:
        """Give what the filter believed before each day, and what it believes about tomorrow."""
        point, y, slopes = self.point(theta), sample.y, self._slopes(theta)
        if not len(y):
            centre = theta[0] if self.mean == "estimated" else 0.0
            usual = 0.0 if sample.x is None else sample.x.mean(axis=0) @ slopes / (1 - point[1])
            return Moments(y, y), SVState(point, centre, slopes, point[1] * usual)
        readings, kind = self.readings(y), GridState if self.likelihood == "exact" else KalmanState
        centre = self._centre(theta, readings)
        state = kind(point, centre, slopes, self._shifts(theta, sample.x), readings, self.leverage)
        predicted = partial(self.beliefs, theta, y, "predicted", sample.x)
        return BelievedMoments(np.full(len(y), centre), predicted, state.shocks), state

    def beliefs(self, theta: Floats, y: Floats, kind: str, x: Floats | None = None) -> Beliefs:
        """Filter or smooth the log variance. The "predicted" beliefs run one day past `y`."""
        point, readings = self.point(theta), self.readings(y)
        if self.likelihood == "exact":
            run = self._grid(theta, readings, x, keep=True)
            if kind == "predicted":
                return GridBeliefs(run.centres, run.nodes, run.predicted)
            weights = run.filtered if kind == "filtered" else grid_smoother(point, run)
            return GridBeliefs(run.centres[:-1], run.nodes, weights)
        predicted, filtered, _ = kalman_filter(point, readings.for_kalman(), self._shifts(theta, x))
        if kind == "smoothed":
            return NormalBeliefs(*kalman.smooth(point[1], predicted, filtered))
        return NormalBeliefs(*(predicted if kind == "predicted" else filtered))

    def next_mixture(self, theta: Floats, y: Floats) -> tuple[float, Floats, Floats]:
        """Give the next return's mean, the variances that it may have, and their chances."""
        tomorrow = self.run(theta, as_sample(y))[1].predictive()
        return tomorrow.mean, tomorrow.variances, tomorrow.chances

    def news_impact(self, theta: Floats, e: Floats, variance: float, x: Floats | None) -> Floats:
        """Find tomorrow's expected variance, if today's were known. Only leverage moves it."""
        level, phi, sigma, delta, _ = self.point(theta)
        mean, spread = kalman.predict(math.log(variance), 0.0, level, phi, sigma)
        mean += 0.0 if x is None else x.mean(axis=0) @ self._slopes(theta)
        return np.asarray(np.exp(mean + delta * e + spread / 2))

    def long_run(self, theta: Floats) -> LongRun:
        """Work out the long-run properties. With leverage the residuals have no moments."""
        level, phi, sigma, delta, nu = self.point(theta).tolist()
        if self.variance_x:  # the moments would depend on how the regressors vary
            return LongRun(phi, half_life(phi, 0.0))
        spread = sigma**2 / (1 - phi**2)
        logs = np.array([level + spread / 2, math.log(normal_or_t(nu).kurtosis) + spread])
        variance, kurtosis = np.exp(np.where((logs < 700) & (not delta), logs, np.nan)).tolist()
        return LongRun(phi, half_life(phi, 0.0), variance, kurtosis)

    def equations(self, theta: Floats) -> list[str]:
        """Write out the model, with the intercept that the level implies."""
        level, phi, sigma, delta, nu = self.point(theta)
        terms = [(level * (1 - phi), ""), (phi, "x[t-1]"), *[(delta, "e[t-1]")] * self.leverage]
        terms += zip(self._slopes(theta), [f"{name}[t]" for name in self.variance_x], strict=True)
        mean = {"constant": "sample mean + ", "zero": "", "estimated": f"{theta[0]:.4g} + "}
        return [
            f"y[t] = {mean[self.mean]}e[t]",
            f"e[t] = exp(x[t]/2) z[t], with z[t] {normal_or_t(nu)}",
            f"x[t] = {linear_terms([*terms, (sigma, 'eta[t]')])}",
        ]

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """Allow for the shift of every log variance, and give each regressor a mean square of 1."""
        model, z, units = super().rescaled(sample, scale)
        units.offset[self._level_at] = 2 * math.log(scale)
        if sample.x is None:
            return model, z, units
        sizes = np.array([math.hypot(typical_size(x), x.mean()) for x in sample.x.T])
        units.matrix[self._slopes_at] /= sizes[:, np.newaxis]
        return model, z.with_values(z.y, sample.x / sizes), units

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Say what was done about ties and inliers, or should have been."""
        return reading_notes(self.readings(sample.y), self.likelihood, self.inliers)

    def check(self, theta: Floats | None, sample: Sample) -> None:
        """Refuse collinear regressors, and a residual of zero if its logarithm would be taken."""
        if not len(sample.y):
            return
        if theta is None and sample.x is not None:
            table = np.column_stack([np.ones(len(sample.y)), sample.x])
            require_independent(table, ["the constant", *self.variance_x], "variance")
        e = sample.y - (sample.y.mean() if self.mean == "constant" else 0.0)
        if not e.any():
            sample.require_variation()
        if self.likelihood == "kalman" and self.inliers == "none" and not e.all():
            raise ValueError(
                f"The residual at {sample.place(int(np.abs(e).argmin()))} is zero, and has no "
                "logarithm. Use inliers='auto', or likelihood='exact'."
            )

    def particle_filter(
        self, params: Params, y: SeriesLike, particles: int = 1000, seed: int = 0
    ) -> ParticleRun:
        """Estimate the exact log-likelihood and the filtered volatility by simulation.

        Parameters
        ----------
        params : mapping or Series
        y : Series, array or list
        particles, seed : int

        Returns
        -------
        ParticleRun

        Examples
        --------
        >>> model, params = SV(likelihood="exact"), {"level": 0.0, "phi": 0.9, "sigma": 0.3}
        >>> run = model.particle_filter(params, [0.5, -2.0, 1.0], particles=100_000)
        >>> abs(run.loglik - model.loglik(params, [0.5, -2.0, 1.0])) < 0.01
        True
        """
        if self.variance_x:
            raise ValueError("The particle filter takes no regressors. Use likelihood='exact'.")
        check_count("particles", particles, most=MOST_MEMBERS)
        check_count("seed", seed, least=0)
        theta, sample = read_theta(self, params), as_sample(y)
        readings = read(sample.y, "exact", self.inliers, self.mean == "constant")
        point, e = self.point(theta), readings.for_grid(self._centre(theta, readings))
        run = bootstrap_filter(point, e, sample, particles, np.random.default_rng(seed))
        return run._replace(loglik_terms=run.loglik_terms - np.log(readings.spans) / 2)

    def sample_posterior(
        self, y: SeriesLike, draws: int = 10_000, chains: int = 2, seed: int = 0,
        *, priors: Priors | None = None, warmup: int = 1000, n_jobs: int = 1, progress: bool = True,
    ) -> Posterior:  # fmt: skip
        r"""Draw from the posterior, by the mixture sampler of Kim, Shephard and Chib (1998).

        .. math:: p(\theta, x \mid y) \propto p(y \mid x, \theta)\, p(x \mid \theta)\, p(\theta)

        The option ``likelihood`` is a choice for `fit`: under both, this is the posterior of the
        returns' own density, to the mixture's accuracy. ``leverage``, ``fixed``,
        ``mean="estimated"`` and ``inliers="fuller"`` are refused.

        Parameters
        ----------
        y : Series, array or list
        draws : int
            How many to keep from each chain.
        chains, seed : int
        priors : Priors, optional
        warmup : int
            Sweeps to run first and throw away, in which a chain forgets its start and tunes itself.
        n_jobs : int
            The cores to share the chains among, or -1 for all. The draws do not depend on it.
        progress : bool
            Whether a long run shows a bar.

        Returns
        -------
        Posterior

        Examples
        --------
        >>> y = SV().simulate({"level": 0.0, "phi": 0.9, "sigma": 0.4}, n=1000)["returns"]
        >>> phi = SV().sample_posterior(y, draws=500).summary().loc["phi"]
        >>> bool(phi["lower"] < 0.9 < phi["upper"])
        True
        """
        for is_asked, option, way_out in (
            (self.leverage, "leverage=True", "Leave it out, or use fit()."),
            (self.mean == "estimated", "mean='estimated'", "'constant' removes the sample mean."),
            (self.inliers == "fuller", "inliers='fuller'", "Its mixture is for plain log squares."),
            (self.variance_x, "variance_x=", "Leave it out, or use fit()."),
            (self.fixed, "fixed=", "Give that parameter a tight prior instead."),
            (type(self) is not SV, "a subclass", "It knows only SV's own equations: use fit()."),
        ):
            if is_asked:
                raise ValueError(f"The sampler cannot honour {option}. {way_out}")
        sample = as_sample(y)
        return sample_posterior(self, sample, draws, chains, seed, priors, warmup, n_jobs, progress)

    def readings(self, y: Floats) -> Readings:
        """Decide how the filter is to read a series: which days are stale, and any floor."""
        return read(y, self.likelihood, self.inliers, self.mean != "zero", self._fitted_days)

    def point(self, theta: Floats) -> Floats:
        """Fill a vector, or each row of a table, up to (level, phi, sigma, delta, nu)."""
        point, theta = np.empty((*theta.shape[:-1], 5)), theta[..., self._level_at :]
        point[..., :3] = theta[..., :3]
        point[..., 3] = theta[..., 3] if self.leverage else 0.0
        point[..., 4] = theta[..., -1] if self.dist == "t" else math.inf
        return point

    def step_sizes(self, theta: Floats) -> Floats:
        """Scale each finite difference to its parameter, and keep it inside the limits."""
        _, phi, sigma, _, nu = self.point(theta)
        rest = [0.1] * (self.leverage + len(self.variance_x)) + [nu - 2] * (self.dist == "t")
        return np.array([*[0.5] * self._level_at, 1.0, 1 - phi**2, max(sigma, 0.05), *rest])

    def _centre(self, theta: Floats, readings: Readings) -> float:
        return float(theta[0]) if self.mean == "estimated" else readings.centre

    def _slopes(self, theta: Floats) -> Floats:
        return theta[self._slopes_at]

    def _shifts(self, theta: Floats, x: Floats | None) -> Floats | None:
        """Compute what any regressors have added to the log variance of each day."""
        if not self.variance_x:
            return None
        if x is None:
            raise ValueError(f"{self.name} needs its regressors. Use filter(params, y, x=x).")
        added = x @ self._slopes(theta)
        return kalman.carried(added, self.point(theta)[1], float(added[: self._fitted_days].mean()))

    def _grid(
        self, theta: Floats, readings: Readings, x: Floats | None, keep: bool = False
    ) -> GridRun:
        e = readings.for_grid(self._centre(theta, readings))
        run = grid_filter(self.point(theta), e, keep, self._shifts(theta, x))
        if readings.stale.any():  # a return that spans k days has a density sqrt(k) times lower
            return run._replace(terms=run.terms - np.log(readings.spans) / 2)
        return run

    @property
    def _level_at(self) -> int:
        return 1 if self.mean == "estimated" else 0

    @property
    def _slopes_at(self) -> slice:
        first = self._level_at + 3 + self.leverage
        return slice(first, first + len(self.variance_x))
