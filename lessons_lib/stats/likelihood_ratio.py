"""The likelihood-ratio test, and how it finds the restrictions that nest one model in another.

Parameters of one name are matched, and the larger model's others are switched off. It must then
give the smaller one's likelihood. No list of families is involved, so users' models work too.
"""

import math
from itertools import islice, product

import numpy as np

from lessons_lib.core.likelihood import RETURNS
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.shocks import NORMAL
from lessons_lib.core.specification import read_theta
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice
from lessons_lib.estimation.result import Result
from lessons_lib.stats.chi_bar import correlation, error_sizes
from lessons_lib.stats.comparison import require_comparable
from lessons_lib.stats.coordinates import Coordinates, require_estimated, require_fit
from lessons_lib.stats.null import SINGULAR, Null
from lessons_lib.stats.result import FitTest

ROUNDING = 1e-6  # in log-likelihood: two searches of one peak may differ by this
NO_ERROR = Note(
    "no-errors",
    "The larger fit has no standard errors for the tested parameters, and the test needs them for "
    "its scale or its weights. Simulate the statistic from the smaller fit.",
)
SAME = 1e-3  # in log-likelihood
HUGE = 1e6  # degrees of freedom
MOST_TRIES = 32
INSTEAD = (
    "Compare models that are not nested by AIC or BIC with compare, or by their forecasts with "
    "diebold_mariano."
)


def lr_test(smaller_fit: Result, larger_fit: Result, *, kind: str = "robust") -> FitTest:
    r"""Test a model against a larger one in which it is nested.

    .. math:: \mathrm{LR} = \frac{2 (\ell_1 - \ell_0)}{c} \sim \chi^2(k)

    The textbook has :math:`c = 1`, which needs the right distribution of the shocks. If a normal
    likelihood meets shocks of kurtosis :math:`K`, twice the gain from a variance parameter is too
    large by :math:`(K - 1) / 2`. The robust :math:`c` is the mean eigenvalue of
    :math:`V_H^{-1} V_R`, for the Hessian and the sandwich covariance of the :math:`k` tested
    estimates in the larger fit, with any other estimate that is on a bound held there. It is 1
    where the null itself says that the shocks are normal.

    On a boundary the law is a mixture, as in `wald_test`. The normal lies on one of the t.

    Parameters
    ----------
    smaller_fit, larger_fit : Fit
        On the same observations: use `fit_all` if their AR lags differ. The smaller may be a run
        of ``filter``, whose parameters are then all under test.
    kind : {"robust", "hessian"}
        The second gives the textbook test.

    Returns
    -------
    FitTest
        As from `wald_test`, with :math:`c` as ``scale``. It is undefined if the larger fit has
        missed its peak, and ends below the smaller.

    Raises
    ------
    ValueError
        If the fits score different observations, or the models are not nested.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> test = lr_test(ll.GARCH().fit(y), ll.GJR().fit(y))
    >>> test.null, test.df, test.pvalue > 0.05, test.scale > 1
    ('gamma1 = 0', 1, True, True)
    """
    check_choice("kind", kind, ("robust", "hessian"))
    require_fit(smaller_fit, "lr_test")
    require_estimated(larger_fit, "lr_test")
    require_comparable(smaller_fit.model.name, smaller_fit, larger_fit.model.name, larger_fit)
    if how := larger_fit.model.traits.estimator or smaller_fit.model.traits.estimator:
        raise ValueError(f"lr_test needs the likelihood's peak, not a fit by {how}. Use wald_test.")
    null = restrictions(smaller_fit, larger_fit)
    null.require_reachable()

    block, scale = null.covariance("hessian"), 1.0
    if kind == "robust" and not _claims_normality(smaller_fit, null):
        scale = _mean_eigenvalue(null.covariance("robust"), block)
    gain = larger_fit.loglik - smaller_fit.loglik
    statistic = 2 * gain / scale if gain > ROUNDING else 0.0
    notes = null.notes(smaller_fit.bounds_touched() if smaller_fit.estimated else [])
    missed = gain < -SAME and _has_missed_its_peak(larger_fit, null)
    if missed:
        statistic = math.nan
        notes.insert(0, _missed_peak(larger_fit, null, -gain))
    weights = null.weights(block)
    pvalue, reasons = null.pvalue(statistic, weights)
    if math.isnan(pvalue) and not missed:
        notes = [*(reasons or [NO_ERROR]), *notes]
    notes += _notes_of(smaller_fit, larger_fit)
    return FitTest(
        null.title("LR", kind), str(null), statistic, pvalue,
        df=null.df, weights=weights, notes=notes, scale=scale,
    )  # fmt: skip


def _claims_normality(smaller: Result, null: Null) -> bool:
    """Tell whether the normal is itself under test, so that the null leaves no quasi-likelihood."""
    is_normal = smaller.moments.shocks == NORMAL
    scores_returns = smaller.likelihood_of == RETURNS or smaller.model.traits.models_x
    return is_normal and "nu" in null.values and scores_returns


def _mean_eigenvalue(robust: Floats, hessian: Floats) -> float:
    """Average the ratio of two covariances over the directions that no bound holds."""
    if not np.isfinite(robust + hessian).all():
        return math.nan
    sizes = error_sizes(hessian)
    values, vectors = np.linalg.eigh(correlation(hessian))
    ratios = (vectors.T @ (robust / np.outer(sizes, sizes)) @ vectors).diagonal()
    free = values > SINGULAR
    return float(np.mean(ratios[free] / values[free])) if free.any() else math.nan


def _has_missed_its_peak(larger: Result, null: Null) -> bool:
    """Compare with the nearest point to the null that it can reach: a t's nu stops at 500."""
    return not larger.loglik > loglik_at(larger, _start(larger, null)) - SAME


def _start(larger: Result, null: Null) -> dict[str, float]:
    return dict(zip(larger.params.index, null.theta.tolist(), strict=True))


def _missed_peak(larger: Result, null: Null, shortfall: float) -> Note:
    start = ", ".join(f"{name}={_start(larger, null)[name]:g}" for name in null.values)
    return Note(
        "missed-peak",
        f"The larger fit ends {shortfall:.3g} below the smaller one, which it contains, so it has "
        f"missed its peak. Fit it again with start=dict(smaller_fit.params, {start}).",
    )


def _notes_of(smaller: Result, larger: Result) -> list[Note]:
    """Pass on the fits' notes, and say whose each is unless both have it."""
    first, second = smaller.notes, larger.notes
    notes = [note if note in second else note.about(smaller.model.name) for note in first]
    return notes + [note.about(larger.model.name) for note in second if note not in first]


def restrictions(smaller: Result, larger: Result) -> Null:
    """Find the null that turns the larger model into the smaller, or refuse the pair."""
    coordinates = Coordinates(larger)
    few, many = set(_estimated(smaller)), set(coordinates.names)
    pair = f"{smaller.model.name} is not nested in {larger.model.name}"
    if many < few:
        raise ValueError(f"{pair}, which has fewer parameters. Give the smaller fit first.")
    if not few < many:
        lacking = ", ".join(sorted(few - many))
        cause = f"does not estimate {lacking}" if lacking else "has no parameter more"
        raise ValueError(f"{pair}, which {cause}. {INSTEAD}")
    known = {**dict(smaller.params), **larger.model.traits.fixed}
    extra = [p for p in larger.model.parameters if p.name not in known]
    for values in islice(product(*map(_off_values, extra)), MOST_TRIES):
        params = known | {p.name: value for p, value in zip(extra, values, strict=True)}
        if abs(loglik_at(larger, params) - smaller.loglik) < SAME:
            tested = {name: float(params[name]) for name in coordinates.names if name not in few}
            return Null(coordinates, tested, params)
    raise ValueError(
        f"{pair}: with its extra parameters switched off, the second does not give the likelihood "
        f"of the first. {INSTEAD} If they should be nested, give both the same presample and "
        "regressors, or make the smaller model from the larger with fixed=."
    )


def loglik_at(fit: Result, params: dict[str, float]) -> float:
    """Score other parameters on a fit's data; NaN if they are impossible."""
    if params.get("nu") == math.inf:  # the gap to the limit is proportional to 1 / nu
        near, nearer = (loglik_at(fit, params | {"nu": nu}) for nu in (HUGE, 2 * HUGE))
        return 2 * nearer - near
    try:
        theta = read_theta(fit.model, {p.name: params[p.name] for p in fit.model.parameters})
        with np.errstate(all="ignore"):
            return Result.at(fit.model, theta, fit.sample, fit.fast).loglik
    except ValueError:
        return math.nan


def _estimated(fit: Result) -> list[str]:
    names = [p.name for p in fit.model.parameters if p.name not in fit.model.traits.fixed]
    return names if fit.estimated else []


def _off_values(p: Parameter) -> list[float]:
    """List where a parameter may drop out: a weight at 0, a power at 2 or 1, a t at infinity."""
    values = [value for value in (0.0, 2.0, 1.0) if p.allows(value)]
    return [*values, math.inf] if p.name == "nu" else values
