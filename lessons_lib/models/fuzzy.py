"""Fuzzy GARCH: several GARCH(1,1) rules, blended by how well each suits the latest returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Self

import numpy as np
import pandas as pd

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.differences import numerical_likelihood, own_sizes
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.notes import linear_terms
from lessons_lib.core.parameters import Parameter, Params
from lessons_lib.core.predictive import Moments
from lessons_lib.core.shocks import shocks_of
from lessons_lib.core.shocks.base import Shocks
from lessons_lib.core.specification import Traits
from lessons_lib.core.units import Units, typical_size
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_LAGS, check_choice, check_count
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import AnyOptimizer
from lessons_lib.filters.fuzzy import ALPHA, BETA, CENTRES, OMEGA, FuzzyState, blend, rule_weights
from lessons_lib.models.fit import Fit
from lessons_lib.models.fuzzy_fit import FuzzyFit
from lessons_lib.models.model import Fixable
from lessons_lib.models.options import check_presample


@dataclass(frozen=True)
class FuzzyGARCH(Fixable):
    r"""Each rule says: if the last few returns were about *these*, use *this* GARCH(1,1).

    .. math::

        h_{lt} = \omega_l + \alpha_l y_{t-1}^2 + \beta_l h_{l,t-1}, \qquad
        h_t = \sum_l g_{lt} h_{lt}, \qquad
        g_{lt} \propto \exp\Big(-\tfrac12 \sum_j \big((y_{t-j} - c_{lj}) / s_{lj}\big)^2\Big)

    The mean is zero. Rule 1 has the parameters ``omega1``, ``alpha1``, ``beta1``, ``centre1_1``,
    ``centre1_2``, ... and ``spread1_1``, ...; a single rule needs no centres or spreads.

    By default a fit does not estimate the memberships. It fixes the centres at equal steps from
    minus one to plus one standard deviation of the sample, and the spreads at half a step. The two
    default rules are then "after a fall" and "after a rise". Newton's method estimates their GARCH
    parameters, and starts from the GARCH(1,1) that the model contains. Standard errors need 2,000
    observations.

    If you give `lags`, the centres and spreads are estimated too: ``FuzzyGARCH(rules=5, lags=5)``
    is the model of lesson 18. The data do not identify them, so that fit has no standard errors.
    Its likelihood has many peaks, and its default optimiser is a genetic algorithm. It keeps
    centres within 3 standard deviations of zero, spreads between 0.5 and 5, omega between 0.0001
    and 0.5 variances, and alpha below 0.5.

    In each rule alpha + beta is at most 1. Forecasts beyond one step are simulated.

    Parameters
    ----------
    rules : int
    lags : int, optional
        The number of past returns that estimated memberships look at. Without it, fixed
        memberships look at yesterday's return.
    memory : {"own", "blended"}
        Whether each rule goes on from its own variance of yesterday, or from :math:`h_{t-1}`.
    dist, fixed
        As for `GARCH`.
    presample : "sample" or float
        The squared return and the variances before the first observation.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.log_returns(ll.load_dataset("us_indices")["nasdaq"])[:1000]
    >>> fit = FuzzyGARCH().fit(y)
    >>> list(fit.rules.columns), fit.converged, fit.loglik > ll.GARCH(mean="zero").fit(y).loglik
    (['share', 'omega', 'alpha', 'beta', 'centre1', 'spread1'], True, True)
    """

    rules: int = 2
    lags: int | None = None
    memory: str = "own"
    dist: str | Shocks = "normal"
    presample: str | float = "sample"

    _fit_class = FuzzyFit

    def __post_init__(self) -> None:
        check_count("rules", self.rules, most=MOST_LAGS)
        if self.lags is not None:
            check_count("lags", self.lags, most=MOST_LAGS)
            check_count("rules times lags", self.rules * self.lags, most=MOST_LAGS)
        check_choice("memory", self.memory, ("own", "blended"))
        check_presample(self.presample, ("sample",))
        shocks_of(self.dist)
        super().__post_init__()

    @property
    def name(self) -> str:
        """The name, with the number of rules, and any number of lags."""
        suffix = "" if self.dist == "normal" else f"-{self._shocks.name}"
        if self.lags is not None:
            return self._name_with_fixed(f"Fuzzy GARCH({self.rules}×{self.lags}){suffix}")
        return self._name_with_fixed(f"Fuzzy GARCH({self.rules}){suffix}", self._membership_names)

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """Rule by rule: omega, alpha, beta, the centres and the spreads. Then the shocks'."""
        listed, lags = [], range(1, self._lags + 1)
        omega = Parameter("", lower=0, strict=True, unit=2, span=(0.0, 1.0))
        alpha = Parameter("", lower=0, span=(0.0, 1.0))
        spread = Parameter("", lower=0, strict=True, unit=1, search=(0.5, 5.0), logarithmic=True)
        if self.lags is not None and self.rules > 1:
            # A rule could otherwise pick out a few calm days, and give them no variance at all.
            omega = omega._replace(search=(1e-4, 0.5), logarithmic=True)
            alpha = alpha._replace(search=(0.0, 0.5))
        for rule in range(1, self.rules + 1):
            listed += [
                omega._replace(name=f"omega{rule}"),
                alpha._replace(name=f"alpha{rule}"),
                Parameter(f"beta{rule}", lower=0, span=(0.0, 1.0)),
                *(Parameter(f"centre{rule}_{j}", unit=1, search=(-3.0, 3.0)) for j in lags),
                *(spread._replace(name=f"spread{rule}_{j}") for j in lags),
            ]
        return (*listed, *self._shocks.parameters)

    @property
    def constraints(self) -> Sequence[Constraint]:
        """Each rule must be stable on its own: its alpha + beta is at most 1."""

        def room(rule: int, p: dict[str, float]) -> float:
            return 1 - p[f"alpha{rule}"] - p[f"beta{rule}"]

        rules = range(1, self.rules + 1)
        return [Constraint(f"alpha{k} + beta{k} = 1", partial(room, k)) for k in rules]

    @property
    def traits(self) -> Traits:
        """Only the fixed values."""
        return Traits(fixed=self._fixed)

    def starts(self, sample: Sample) -> Floats:
        """Start with the same typical GARCH in every rule."""
        typical = np.array([0.02, 0.08, 0.9])
        return self.blended_start(typical, typical, self._shocks.guess)

    def blended_start(
        self, falls: Floats, rises: Floats, shape: Sequence[float] | Floats
    ) -> Floats:
        """Make a start whose rules go from one GARCH, for falls, to another, for rises."""
        table = np.full((self.rules, CENTRES + 2 * self._lags), 2.0)  # the spreads keep this value
        table[:, CENTRES : CENTRES + self._lags] = np.linspace(-1, 1, self.rules)[:, np.newaxis]
        table[:, :CENTRES] = np.linspace(falls, rises, self.rules)
        return np.append(table, shape)

    def run(self, theta: Floats, sample: Sample) -> tuple[Moments, FuzzyState]:
        """Weigh the rules by the latest returns, and blend their variances."""
        y, table, shocks = sample.y, self.table(theta), self._shocks.at_end_of(theta)
        h, own = blend(table, rule_weights(table, y), y, self.start_value(y), self._shared)
        recent = np.append(np.zeros(self._lags), y)[len(y) :]
        return Moments(0.0, h[:-1], shocks), FuzzyState(table, shocks, self._shared, recent, own)

    def build_likelihood(self, sample: Sample) -> Likelihood:
        """Differentiate numerically, with steps that suit the parameters."""
        return numerical_likelihood(
            lambda theta: self.run(theta, sample)[0].log_densities(sample.y), self.step_sizes
        )

    def step_sizes(self, theta: Floats) -> Floats:
        """Take small steps in a beta near 1, where the likelihood bends sharply."""
        is_beta = [p.name.startswith("beta") for p in self.parameters]
        return own_sizes(np.where(is_beta, 1 - theta, theta))

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """Convert a numerical pre-sample value too."""
        model, z, units = super().rescaled(sample, scale)
        if not isinstance(self.presample, str):
            model = self._with(presample=self.presample / scale**2)
        return model, z, units

    def news_impact(self, theta: Floats, e: Floats, variance: float, x: Floats | None) -> Floats:
        """Blend the rules after one return, if the returns before it were zero."""
        table = self.table(theta)
        weights = np.array([rule_weights(table, np.array([shock]))[:, 1] for shock in e])
        own = table[:, OMEGA] + np.outer(e**2, table[:, ALPHA]) + table[:, BETA] * variance
        return np.asarray((weights * own).sum(axis=1))

    def equations(self, theta: Floats) -> list[str]:
        """Write out the blend and each rule."""
        lines = [
            f"y[t] = sqrt(h[t]) z[t], with z[t] {self._shocks.at_end_of(theta)}",
            "h[t] = " + " + ".join(f"g{k}[t] h{k}[t]" for k in range(1, self.rules + 1)),
        ]
        for k, rule in enumerate(self.table(theta), start=1):
            symbols = ["", "y[t-1]^2", "h[t-1]" if self._shared else f"h{k}[t-1]"]
            lines.append(f"h{k}[t] = {linear_terms(list(zip(rule, symbols, strict=False)))}")
        return lines

    @property
    def estimates_memberships(self) -> bool:
        """Whether a fit estimates any centre or spread."""
        return self.lags is not None and not self._membership_names <= set(self._fixed)

    def table(self, theta: Floats) -> Floats:
        """Fold a vector of parameters, or each of many, into a table with a row for each rule."""
        width = CENTRES + 2 * self._lags
        return theta[..., : self.rules * width].reshape(*theta.shape[:-1], -1, width).copy()

    def start_value(self, y: Floats) -> float:
        """Give the squared return and the variances before the first observation."""
        if isinstance(self.presample, str):
            return float(y @ y) / len(y) if len(y) else 0.0  # a simulation then starts from omega
        return float(self.presample)

    def _keeping_start(self, theta: Floats, sample: Sample) -> Self:
        return self._with(presample=self.start_value(sample.y))

    def _estimate(
        self, sample: Sample, optimizer: AnyOptimizer | None, start: Params | None, fast: bool
    ) -> Fit:
        """Without `lags`, fit a copy that holds this sample's memberships in ``fixed``."""
        if self.lags is not None or self.rules == 1:
            return super()._estimate(sample, optimizer, start, fast)
        memberships = {**self._even_memberships(typical_size(sample.y)), **self._fixed}
        if isinstance(start, Mapping | pd.Series):  # it may come from a fit to another sample
            start = {**dict(start), **memberships}
        return FuzzyFit.by_search(replace(self, fixed=memberships), sample, optimizer, start, fast)

    @property
    def _lags(self) -> int:
        return (self.lags or 1) if self.rules > 1 else 0

    @property
    def _membership_names(self) -> set[str]:
        places = product(("centre", "spread"), range(1, self.rules + 1), range(1, self._lags + 1))
        return {f"{kind}{rule}_{lag}" for kind, rule, lag in places}

    @property
    def _shared(self) -> bool:
        return self.memory == "blended"

    @property
    def _shocks(self) -> Shocks:
        return shocks_of(self.dist)

    def _even_memberships(self, deviation: float) -> dict[str, float]:
        """Space the rules evenly, from a fall of one standard deviation to a rise of one."""
        memberships = {}
        for rule, centre in enumerate(np.linspace(-deviation, deviation, self.rules), start=1):
            memberships[f"centre{rule}_1"] = float(centre)
            memberships[f"spread{rule}_1"] = deviation / (self.rules - 1)
        return memberships
