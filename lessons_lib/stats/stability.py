r"""Nyblom's test of whether the parameters have stayed the same through the sample.

Its statistic follows the Cramér-von Mises distribution, which is that of the sum
:math:`\sum_j \chi^2_j(k) / (j \pi)^2`, whose characteristic function is
:math:`\varphi(t) = (w / \sinh w)^{k/2}` with :math:`w = \sqrt{-2it}`.
Gil-Pelaez's formula inverts it:

.. math:: P(X > x) = \frac12 + \frac1\pi \int_0^\infty
          \frac{\mathrm{Im}\, [e^{-itx} \varphi(t)]}{t}\, dt
"""

import math

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note
from lessons_lib.data.arrays import Floats
from lessons_lib.estimation.result import Result
from lessons_lib.stats.chi_bar import correlation
from lessons_lib.stats.coordinates import Coordinates, require_estimated
from lessons_lib.stats.null import SINGULAR

LONG_SERIES = 1000
UNDEFINED = Note(
    "undefined",
    "Some scores are zero, collinear or not finite, so not every statistic is defined. Try a "
    "simpler model.",
)
LAST = 4000.0  # the characteristic function is below 1e-12 from here on


def nyblom(fit: Result) -> pd.DataFrame:
    r"""Test whether each parameter, and all of them together, stayed constant.

    If they did, the running sum :math:`S_t` of the daily scores wanders from zero and back like a
    Brownian bridge. If one changed, the sum strays further. With :math:`B = \sum_t s_t s_t^\top`,

    .. math:: L = \frac1T \sum_{t=1}^T S_t^\top B^{-1} S_t

    tends to the integral of :math:`k` squared Brownian bridges, whatever the distribution of the
    shocks.

    The scores are centred first. That changes nothing at a peak, and keeps the law where a bound
    stops them from adding up to zero. They are those of the series divided by its standard
    deviation, so that no statistic depends on its unit.

    Parameters
    ----------
    fit : Fit
        Below 1,000 observations, SV is tested through its exact likelihood.

    Returns
    -------
    DataFrame
        The ``statistic``, ``df`` and ``pvalue`` of each parameter that is not fixed, and in the
        last row the ``"joint"`` ones. Its ``attrs`` hold the ``"null"`` and the ``"notes"``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> table = nyblom(ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"]))
    >>> table["df"].to_dict()
    {'mu': 1, 'omega': 1, 'alpha1': 1, 'beta1': 1, 'joint': 4}
    """
    require_estimated(fit, "nyblom")
    # On a short series, the Kalman filter's rough estimates leave a pattern in its scores. On a
    # long one it is the better choice, as it needs no right guess at the shocks' distribution.
    coordinates = Coordinates(fit.for_residual_tests if fit.nobs < LONG_SERIES else fit)
    scores = coordinates.scores(coordinates.fit.theta)
    scores = scores[:, scores.any(axis=0)]  # a day that the likelihood skips has none
    groups = [*(row[np.newaxis] for row in scores), scores]
    statistics, dfs = [_statistic(group) for group in groups], [len(group) for group in groups]
    pvalues = [
        cramer_von_mises_pvalue(statistic, df)
        for statistic, df in zip(statistics, dfs, strict=True)
    ]
    columns = {"statistic": statistics, "df": dfs, "pvalue": pvalues}
    table = pd.DataFrame(columns, index=[*coordinates.names, "joint"])
    notes = [UNDEFINED] if np.isnan(statistics).any() else []
    table.attrs.update(null="constant parameters", notes=notes + fit.notes)
    return table


def _statistic(scores: Floats) -> float:
    if not (scores.size and np.isfinite(scores).all() and scores.std(axis=1).all()):
        return math.nan
    centred = (scores - scores.mean(axis=1, keepdims=True)) / scores.std(axis=1, keepdims=True)
    outer, sums = centred @ centred.T, centred.cumsum(axis=1)
    if np.linalg.eigvalsh(correlation(outer))[0] < SINGULAR:
        return math.nan
    return float(np.trace(np.linalg.solve(outer, sums @ sums.T)) / scores.shape[1])


def cramer_von_mises_pvalue(statistic: float, df: int) -> float:
    """Give the upper tail of the Cramér-von Mises distribution, to within 1e-12.

    Examples
    --------
    >>> round(cramer_von_mises_pvalue(0.4614, 1), 4)
    0.05
    """
    if math.isnan(statistic):
        return math.nan
    far = 10.0 + df  # the law has no weight to speak of beyond this
    if statistic > far:
        return 0.0
    # The midpoint rule errs only by the law's weight beyond 2 pi / step.
    step = math.pi / far
    t = np.arange(step / 2, LAST, step)
    w = np.sqrt(-2j * t)
    log_ratio = np.log(2 * w) - w - np.log(1 - np.exp(-2 * w))  # w / sinh w, with no jump in phase
    integral = step * np.sum(np.exp(df / 2 * log_ratio - 1j * t * statistic).imag / t)
    return float(np.clip(0.5 + integral / math.pi, 0, 1))
