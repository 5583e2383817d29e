r"""Parameters that mean nothing unless the data show the effect that they shape.

Without clustering, any beta of a GARCH fits equally well. So does any pair of AR and MA terms that
cancel. The optimiser then picks the value that best fits the sample's accidents, and its t ratio is
often huge. So such a parameter is tested only if the fit is clearly better than the simpler model
without the effect:

.. math:: \frac{2 (\ell - \ell_0)}{c} \quad \text{is compared with} \quad \chi^2(k)

Here :math:`c` allows for fat tails, and :math:`k` is a little more than the number of parameters
that the simpler model holds, to pay for the search. No exact distribution is known, and
``benchmarks/sizes.py`` measures how often the rule errs.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import scipy

from lessons_lib.core.likelihood import RETURNS
from lessons_lib.core.notes import Note
from lessons_lib.core.specification import CLUSTERING, Reduction
from lessons_lib.data.arrays import Floats
from lessons_lib.estimation.result import Result
from lessons_lib.optimise.newton import Newton
from lessons_lib.stats.chi_bar import correlation
from lessons_lib.stats.coordinates import Coordinates

LEVEL = 0.05
COLLINEAR = 1e-10  # an eigenvalue of the scores' correlations
SIMULATE = "simulate the statistic from a fit under the null"


class Evidence(NamedTuple):
    """The p-value of one effect. Its `reduction` names only parameters that were estimated."""

    reduction: Reduction
    pvalue: float

    @property
    def is_lacking(self) -> bool:
        """Whether chance could explain the effect."""
        return not self.pvalue < LEVEL

    @property
    def reason(self) -> Note:
        """Why there are no p-values, if the evidence is lacking."""
        unknown, names = _listed(self.reduction.unknown), _listed(self.reduction.names)
        return Note(
            "unidentified",
            f"The data show no {self.reduction.effect} beyond chance (p = {self.pvalue:.2f}), so "
            f"they do not identify {unknown}. There is no t ratio or p-value for {names}.",
        )


def evidence(fit: Result) -> list[Evidence]:
    """Give a test of each effect without which some estimates would mean nothing."""
    if fit not in _weighed:  # each costs a fit
        _weighed[fit] = _weigh(fit)
    return _weighed[fit]


_weighed: WeakKeyDictionary[Result, list[Evidence]] = WeakKeyDictionary()


def _weigh(fit: Result) -> list[Evidence]:
    """Test the fit against each simpler model that would leave one of its estimates meaningless."""
    held, found = fit.model.traits.fixed, []
    for reduction in fit.model.traits.reductions() if fit.estimated else ():
        off = {name: value for name, value in reduction.off.items() if name not in held}
        idle = {name: value for name, value in reduction.idle.items() if name not in held}
        is_assumed = any(held.get(name, value) != value for name, value in reduction.off.items())
        has_unknown = bool(off and (idle or not reduction.idle) if reduction.cancels else idle)
        if is_assumed or not has_unknown:
            continue
        try:
            simpler = Result.by_search(fit.model, fit.sample, Newton(), None, fit.fast, off | idle)
        except ValueError:  # the user's own fixed values or constraints rule that model out
            continue
        scale = _inflation(fit) if reduction.in_variance else 1.0
        statistic = max(2 * (fit.loglik - simpler.loglik) / scale, 0.0)
        cancels = tuple(name for name in reduction.cancels if name not in held)
        estimated = reduction._replace(off=off, idle=idle, cancels=cancels)
        pvalue = scipy.special.chdtrc(_degrees_of_freedom(fit, estimated), statistic)
        found.append(Evidence(estimated, float(pvalue)))
    return found


def allowing_for_identification(
    fit: Result, tested: Iterable[str], pvalue: float
) -> tuple[float, list[Note]]:
    """Withhold a p-value, with the reason; or keep it no smaller than that of the effect itself."""
    names = set(tested)
    concerned = [each for each in evidence(fit) if names & set(each.reduction.names)]
    if lacking := [each for each in concerned if each.is_lacking]:
        return math.nan, [lacking[0].reason]
    return max([pvalue, *(each.pvalue for each in concerned)]), []


def unidentified(fit: Result) -> set[str]:
    """Name the estimates that the data do not identify."""
    return {name for each in evidence(fit) if each.is_lacking for name in each.reduction.unknown}


def untested(fit: Result) -> set[str]:
    """Name the estimates that get no t ratio."""
    return {name for each in evidence(fit) if each.is_lacking for name in each.reduction.names}


def reasons(fit: Result) -> list[Note]:
    """Say why. Where one effect is part of another that is lacking, the larger one is enough."""
    said, named = [], set[str]()
    for each in evidence(fit):
        if each.is_lacking and not named >= set(each.reduction.names):
            said.append(each.reason)
            named |= set(each.reduction.names)
    return said


def has_known_memory(fit: Result) -> bool:
    """Tell whether the persistence and the half-life mean something."""
    return not any(e.is_lacking and e.reduction.effect == CLUSTERING for e in evidence(fit))


def confounded(coordinates: Coordinates, theta: Floats) -> list[str]:
    """Find the parameters whose scores are collinear at `theta`, once the start has faded."""
    scores = coordinates.scores(theta)
    scores = scores[:, scores.shape[1] // 2 :]
    if not np.isfinite(scores).all():
        return []
    largest = np.abs(scores).max(axis=0)
    scores = scores[:, largest > 0] / largest[largest > 0]  # so that no one day can decide it
    values, vectors = np.linalg.eigh(correlation(scores @ scores.T))
    shares = (vectors[:, values < COLLINEAR] ** 2).sum(axis=1)
    return [name for name, share in zip(coordinates.names, shares, strict=True) if share > 1e-4]


def _degrees_of_freedom(fit: Result, reduction: Reduction) -> float:
    """Count a half for a parameter that can move only one way, and add some for the search.

    An ARMA mean gets more, as its likelihood has a peak near each end of the cancelling values.
    """
    values = {**reduction.off, **reduction.idle}
    one_way = [values[p.name] == p.lower for p in fit.model.parameters if p.name in values]
    return len(one_way) - sum(one_way) / 2 + (1 if reduction.in_variance else 2)


def _inflation(fit: Result) -> float:
    """Find how much the shocks inflate a likelihood ratio: (K - 1) / 2 for a normal likelihood.

    It is the variance of the score of the log variance, over that score's mean slope.
    """
    if fit.likelihood_of != RETURNS or fit.moments.is_mixture:
        return 1.0
    z, step = fit.std_resid.dropna().to_numpy(), 0.01
    shocks = fit.moments.shocks
    low, middle, high = (shocks.log_densities(z, np.exp(k * step)) for k in (-1, 0, 1))
    return max(float(np.var((high - low) / 2) / np.mean(2 * middle - low - high)), 1.0)


def _listed(names: Iterable[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
