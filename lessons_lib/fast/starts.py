"""Where the search for a GARCH-type model begins, and when its first peak is enough.

These are heuristics. ``benchmarks/missed_peaks.py`` measures how often they miss the highest peak.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import product

import numpy as np

from lessons_lib.core.shocks.student import StudentT
from lessons_lib.core.specification import SHORT_SERIES
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import Starts
from lessons_lib.fast.garch import is_small
from lessons_lib.fast.pilot import Pilot, fit_pilot
from lessons_lib.filters import fractional
from lessons_lib.models.aparch import APARCH, STEEPEST
from lessons_lib.models.component import ComponentGARCH
from lessons_lib.models.egarch import EGARCH
from lessons_lib.models.figarch import FIGARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.models.lagged import Lagged, Quadratic
from lessons_lib.models.ngarch import NGARCH
from lessons_lib.models.realised_garch import RealisedGARCH
from lessons_lib.models.recursion import Recursion
from lessons_lib.runtime.arithmetic import LOG_2PI

# Sums of the alphas and of the betas. On a short series the likelihood often has a peak for a long
# memory, a middling one and none, and one at alpha = 0 where the variance only drifts.
USUAL = ((0.1, 0.88), (0.02, 0.68), (0.02, 0.9795), (0.1, 0.1), (0.4, 0.58), (0.02, 0.93))
# An outlier adds peaks that either ignore it or put all the weight on the day before it.
AROUND_OUTLIERS = ((0.0, 0.997), (0.8, 0.1), (0.95, 0.0), (0.0, 0.5), (0.005, 0.985), (0.2, 0.79))
# On a few hundred observations the highest peak may be an ARCH's, behind a shallow valley.
LIKE_ARCH = ((0.4, 0.0), (0.05, 0.0))
WITHOUT_BETA = ((0.6, 0.0), (0.1, 0.0), (0.95, 0.0))
# EGARCH's sums of the alphas and of the betas.
EXPONENTIAL = ((0.15, 0.97), (0.2, 0.7), (0.05, 0.995), (0.3, 0.1))
FAT_TAILS = ((2.5, 1.5), (3.0, 1.0), (4.0, 1.0), (7.0, 1.0))  # nu, and a share of the variance
# An outlier is this many unconditional standard deviations, and this share of all the squares: a
# very long series has such days as a matter of course, and they move nothing.
OUTLIER, OUTLIER_SHARE = 10.0, 0.02
LONG_SERIES = 1500
CLEAR_GAIN = 150.0  # in log-likelihood, over a constant variance

# FIGARCH's phi, d and beta. The exact limits let in further peaks near a GARCH(1,1).
FRACTIONAL = ((0.2, 0.45, 0.55), (0.05, 0.15, 0.05), (0.05, 0.85, 0.85))
FURTHER = ((0.45, 0.05, 0.4), (0.3, 0.3, 0.1), (0.0, 0.98, 0.96))  # for an outlier, or few days
NEAR_GARCH = ((0.97, 0.05, 0.9), (0.98, 0.0, 0.9), (0.7, 0.1, 0.6))

COMPONENT_LIKE_ARCH = (0.5, 0.5, 0.48, 0.0, 0.49)
THIN_TAILS = "nu = 500"  # the bound on which a t ends if the shocks are normal
APARCH_BOUNDS = (THIN_TAILS, f"gamma1 = {STEEPEST:g}")  # on stock indices, only falls matter


def of_quadratic(model: Quadratic, sample: Sample) -> Starts:
    """Start GARCH or GJR from a spread of memories."""
    own = partial(garch_starts, counts=_counts(model), fat_tails=model.dist != "normal")
    return _whole(model, sample, own, _usual_bounds(model))


def of_egarch(model: EGARCH, sample: Sample) -> Starts:
    """Start from a spread of memories."""
    own = partial(garch_starts, counts=_counts(model), fat_tails=model.dist != "normal")
    return _whole(model, sample, partial(own, exponential=True), (THIN_TAILS,))


def of_aparch(model: APARCH, sample: Sample) -> Starts:
    """Take GARCH's starts, with no asymmetry and a power between 1 and 2."""

    def own(residuals: Floats) -> tuple[Floats, float]:
        rows, threshold = garch_starts(residuals, (1, 0, 1), model.dist != "normal")
        return np.insert(rows, [2, 3], [model.guess[2], model.guess[4]], axis=1), threshold

    return _whole(model, sample, own, APARCH_BOUNDS)


def of_ngarch(model: NGARCH, sample: Sample) -> Starts:
    """Take GARCH's starts with no asymmetry, and two with a strong one, of either sign."""

    def own(residuals: Floats) -> tuple[Floats, float]:
        rows, threshold = garch_starts(residuals, (1, 0, 1), model.dist != "normal")
        leaning = np.array([model.guess[1]] * 2) * [[1, 1, 1, 1], [1, 1, -1, 1]]
        return np.vstack([np.insert(rows, 2, 0.0, axis=1), leaning]), threshold

    return _whole(model, sample, own, (THIN_TAILS,))


def of_component(model: ComponentGARCH, sample: Sample) -> Starts:
    """Start at each guess, and on a short series also where the long run is an ARCH(1)."""

    def own(residuals: Floats) -> tuple[Floats, float]:
        more = [COMPONENT_LIKE_ARCH] if len(residuals) < SHORT_SERIES else []
        return np.array([*model.guess, *more]), math.inf

    return _whole(model, sample, own)


def of_figarch(model: FIGARCH, sample: Sample) -> Starts:
    """Give each start the omega that keeps the residuals' variance."""

    def own(residuals: Floats) -> tuple[Floats, float]:
        variance, rows = float(np.mean(residuals**2)), []
        further = FURTHER if len(residuals) < LONG_SERIES or holds_outlier(residuals) else ()
        for phi, d, beta in FRACTIONAL + further + (NEAR_GARCH if model.limits == "exact" else ()):
            total = fractional.arch_weights(phi, d, beta, model.truncation).sum()
            rows.append([(1 - beta) * max(1 - total, 1e-3) * variance, phi, d, beta])
        return np.array(rows), math.inf

    return _whole(model, sample, own)


def of_realised_garch(model: RealisedGARCH, sample: Sample) -> Starts:
    """Take the model's own two. The second is needed only if the first ends on a bound."""
    return Starts(model.starts(sample), -math.inf, (THIN_TAILS,))


def inside_quadratic(model: Quadratic) -> list[dict[str, float]]:
    """List the ARCH inside, with fat tails; and with several lags of each kind, one shock fewer."""
    simpler, q = [], model.arch_lags
    if model.garch_lags and model.dist != "normal":
        simpler.append({name: 0.0 for name, kind, _ in model.terms if kind == "beta"})
    if min(q, model.garch_lags) > 1:
        simpler.append({name: 0.0 for name, kind, k in model.terms if kind != "beta" and k == q})
    return simpler


def inside_egarch(model: EGARCH) -> list[dict[str, float]]:
    """List the symmetric model."""
    return [{name: 0.0 for name, kind, _ in model.terms if kind == "gamma"}]


def quadratic_shortcut(model: Quadratic, sample: Sample) -> Starts | None:
    r"""Write the pilot's model once for each lag that could hold all of the memory.

    Putting the recursion into itself moves :math:`\beta h_{t-1}` back to :math:`\beta^j h_{t-j}`,
    and leaves :math:`\alpha \beta^{i-1}` on the shocks in between. The likelihood has a ridge from
    one such form to the next, and often a peak at each end.
    """
    q, gammas, p = _counts(model)
    if not p or is_small(model):  # its own passes are then as quick as the pilot's
        return None

    def own(pilot: Pilot) -> Floats:
        rows = []
        for lag in range(p):
            fading = pilot.beta ** np.arange(lag + 1)
            shares = np.bincount(np.minimum(np.arange(lag + 1), q - 1), fading, q)
            betas = pilot.beta ** (lag + 1) * np.eye(p)[lag]
            of_shocks = *pilot.alpha * shares, *pilot.gamma * shares[:gammas]
            rows.append([pilot.omega * fading.sum(), *of_shocks, *betas])
        return np.array(rows)

    # Of several lags, some often get no weight.
    spare = [term for term in model.terms if (p if term[1] == "beta" else q) > 1]
    falls = [f"alpha{lag} + {name} = 0" for name, kind, lag in spare if kind == "gamma"]
    bounds = (*_usual_bounds(model), *(f"{name} = 0" for name, _, _ in spare), *falls)
    return _from_pilot(model, sample, own, bounds, gammas > 0)


def aparch_shortcut(model: APARCH, sample: Sample) -> Starts | None:
    """Keep the pilot's reaction to a rise and to a fall of one volatility, at a lower power."""

    def own(pilot: Pilot) -> Floats:
        delta = model.guess[4]
        rise, fall = np.maximum([pilot.alpha, pilot.alpha + pilot.gamma], 1e-4) ** (1 / delta)
        alpha, gamma = ((fall + rise) / 2) ** delta, (fall - rise) / (fall + rise)
        return np.array([[1.5 * pilot.omega, alpha, gamma, pilot.beta, delta]])

    return _from_pilot(model, sample, own, APARCH_BOUNDS)


def garch_starts(
    residuals: Floats, counts: tuple[int, int, int], fat_tails: bool,
    exponential: bool = False,
) -> tuple[Floats, float]:  # fmt: skip
    """Suggest omegas and weights that keep the residuals' variance, and a threshold to stop at.

    One peak is enough when clustering is beyond doubt, no outlier distorts the surface, and there
    is at most one beta: several can trade places, and each trade may be a peak. With fat tails the
    gain is measured from a constant variance with t shocks, so that tails alone settle nothing.
    """
    n = len(residuals)
    variance = float(residuals @ residuals) / n
    has_outlier = holds_outlier(residuals)
    sums: tuple[tuple[float, float], ...]
    sums = EXPONENTIAL if exponential else USUAL + AROUND_OUTLIERS if has_outlier else USUAL
    if n < SHORT_SERIES and not exponential:
        sums += LIKE_ARCH
    thorough = has_outlier or n < LONG_SERIES
    weights = _weights(counts, sums if counts[2] else WITHOUT_BETA, thorough)
    starts = np.empty((len(weights), 1 + sum(counts)))
    starts[:, 1:] = weights
    if exponential:
        starts[:, 0] = (1 - weights[:, 2 * counts[0] :].sum(axis=1)) * math.log(variance)
    else:
        starts[:, 0] = (1 - weights.sum(axis=1)) * variance
    if counts[1] and not thorough:  # the likeliest start leans as the data do: half of the climb
        lean = float(residuals[:-1] @ np.abs(residuals[1:])) / (n * variance)
        if exponential:
            starts[0, 1 + counts[0]] = min(max(2 * lean, -0.12), 0.12)
        else:
            moved = starts[0, 1] * min(max(-12 * lean, -0.9), 0.9)  # from all shocks to the falls
            starts[0, 1], starts[0, 1 + counts[0]] = starts[0, 1] - moved, 2 * moved
    if has_outlier or counts[2] > 1 or (fat_tails and thorough):
        return starts, math.inf
    return starts, early_stopping_threshold(residuals, fat_tails)


def early_stopping_threshold(residuals: Floats, fat_tails: bool) -> float:
    """Give the log-likelihood above which clustering is beyond doubt."""
    n = len(residuals)
    variance = float(residuals @ residuals) / n
    constant = -n / 2 * (LOG_2PI + math.log(variance) + 1)
    if fat_tails:
        for nu, share in FAT_TAILS:
            terms = StudentT.log_density(
                residuals * (share * variance) ** -0.5, nu, *StudentT.constants(nu)
            )
            constant = max(constant, terms.sum() - n / 2 * math.log(share * variance))
    return float(CLEAR_GAIN + constant)


def holds_outlier(residuals: Floats) -> bool:
    """Tell whether one residual is large enough to add peaks to the likelihood."""
    n, total = len(residuals), float(residuals @ residuals)
    return bool(np.abs(residuals).max() ** 2 > max(OUTLIER**2 / n, OUTLIER_SHARE) * total)


@lru_cache(maxsize=64)
def _weights(
    counts: tuple[int, int, int], sums: tuple[tuple[float, float], ...], thorough: bool
) -> Floats:
    """List (alphas, gammas, betas): each pair of sums spread over the lags, with no asymmetry."""
    alphas, gammas, betas = counts
    alpha_shares = [np.full(alphas, 1 / alphas)]
    if alphas > 1:
        alpha_shares += list(np.eye(alphas)[[0, -1]])
    rows: list[list[float]] = []
    for alpha_share, beta_share in product(alpha_shares, list(np.eye(betas)) or [np.empty(0)]):
        # A long series has fewer peaks and dearer climbs: further shares get the first sums only.
        for alpha, beta in sums if thorough or not rows else sums[:1]:
            rows.append([*(alpha * alpha_share), *[0.0] * gammas, *(beta * beta_share)])
    return np.array(rows)


def _whole(
    model: Recursion, sample: Sample, own: Callable[[Floats], tuple[Floats, float]],
    usual_bounds: tuple[str, ...] = (),
) -> Starts:  # fmt: skip
    """Fit the mean by least squares, and let `own` start the variance from the residuals."""
    of_mean, residuals = model.parts.least_squares(sample)
    rows, threshold = own(residuals)
    points = model.parts.whole_starts(of_mean, rows)
    return Starts(points, math.inf if _has_more_peaks(model) else threshold, usual_bounds)


def _from_pilot(
    model: Recursion, sample: Sample, own: Callable[[Pilot], Floats],
    usual_bounds: tuple[str, ...], has_gamma: bool = True,
) -> Starts | None:  # fmt: skip
    """Set out from a pilot estimate, on a long series without an outlier."""
    if len(sample.y) < LONG_SERIES or _has_more_peaks(model):
        return None
    (of_mean, residuals), has_mean = model.parts.least_squares(sample), model.parts.mean.constant
    if holds_outlier(residuals):
        return None
    pilot = fit_pilot(residuals, has_mean, has_gamma, model.dist != "normal")
    of_mean[: int(has_mean)] += pilot.shift
    points = model.parts.whole_starts(of_mean, own(pilot))
    return Starts(points, early_stopping_threshold(residuals, model.dist != "normal"), usual_bounds)


def _has_more_peaks(model: Recursion) -> bool:
    """A regressor can stand in for the memory, and an AR and an MA term can cancel."""
    return bool(model.variance_x or set(model.parts.mean.ar_lags) & set(model.parts.mean.ma_lags))


def _counts(model: Lagged) -> tuple[int, int, int]:
    """Count the alphas, the gammas and the betas."""
    has_gamma = isinstance(model, GJR | EGARCH)
    return model.arch_lags, model.arch_lags if has_gamma else 0, model.garch_lags


def _usual_bounds(model: Quadratic) -> tuple[str, ...]:
    return (THIN_TAILS, "alpha1 = 0") if isinstance(model, GJR) else (THIN_TAILS,)
