"""The reasons to doubt a fit of several series, in plain words."""

from collections.abc import Hashable, Iterable

import numpy as np

from lessons_lib.core.notes import Note
from lessons_lib.data.ties import find_ties
from lessons_lib.estimation.covariance import covariance
from lessons_lib.estimation.notes import MANY_TIES, unexpected_notes
from lessons_lib.filters.correlations import correlation_of
from lessons_lib.models.joint.result import JointResult
from lessons_lib.models.joint.table import ON_COMMON_DAYS, unexplained_shares

NEARLY_SAME = 0.02  # of a series' variance, left by the others: for two, a correlation of 0.99
LEAD, LEAD_ERRORS = 0.1, 5  # a lead must be this large, and so many standard errors
HOLIDAYS = 0.025  # of the days. Nine holidays a year are 3.5%; rounding gives the pound nearly 2%
NEAR_ONE = 0.999
WEAK = 4.0  # log-likelihood points above a constant correlation


def joint_notes(fit: JointResult) -> list[Note]:
    """List the notes: first the margins', then about the table, then about the second step."""
    notes = [*_of_the_margins(fit), *_about_the_table(fit), *_about_the_model(fit)]
    estimate = fit.estimation
    return notes + _about_the_estimate(estimate) if estimate.estimated and len(fit.own) else notes


def _listed(names: Iterable[Hashable]) -> str:
    return ", ".join(map(str, names))


def _of_the_margins(fit: JointResult) -> list[Note]:
    """Give each note once, after the names of the series that have it."""
    owners: dict[Note, list[Hashable]] = {}
    for name, margin in fit.margins.items():
        for note in unexpected_notes(margin):
            owners.setdefault(note, []).append(name)
    return [note.about(_listed(names)) for note, names in owners.items()]


def _about_the_table(fit: JointResult) -> list[Note]:
    notes, columns, z = [], fit.returns.columns, fit.z
    stale = np.array([find_ties(m.sample.y).stale.mean() for m in fit.margins.values()])
    filled = (stale >= HOLIDAYS) & (stale < MANY_TIES)  # beyond that, the margin says so
    if filled.any():
        notes.append(
            Note(
                "holidays",
                f"{_listed(columns[filled])}: the price stands still on up to "
                f"{stale[filled].max():.1%} of the days, as if holidays were filled with the last "
                f"price. That would pull the correlations towards zero. {ON_COMMON_DAYS}",
            )
        )
    # `filter` takes tables that are too short or too flat for what follows.
    if len(z) < 2 * len(columns) + 2:
        return notes
    flat = columns[fit.returns.iloc[-len(z) + 1 : -1].nunique() == 1]
    if len(flat):
        return [
            *notes,
            Note(
                "constant-series",
                f"{_listed(flat)}: the returns never change, so they have no correlations.",
            ),
        ]
    shares = np.minimum(unexplained_shares(z), unexplained_shares(fit.returns.to_numpy()))
    if shares.min() < NEARLY_SAME:
        notes.append(
            Note(
                "nearly-same",
                f"{_listed(columns[shares < NEARLY_SAME])}: these are nearly the same as other "
                f"series, or as a sum of them, with as little as {shares.min():.2g} of the "
                "variance their own. That remainder, which may be rounding, weighs as much in the "
                "fit as any series, and decides the risk of a hedge. Leave one out, or model "
                "their difference.",
            )
        )
    return notes + _about_leads(fit)


def _about_leads(fit: JointResult) -> list[Note]:
    """Look for a series whose shock foretells another's, beyond what that one's own past does."""
    z, count = np.clip(fit.z, -4, 4), len(fit.margins)  # so that no single crash decides
    z = z - z.mean(axis=0)
    both = correlation_of(np.hstack([z[1:], z[:-1]]))
    lagged, same_day = both[:count, count:], both[count:, count:]
    own = lagged.diagonal()[:, np.newaxis]
    left = np.maximum((1 - own**2) * (1 - same_day**2), 1e-9)
    partial = (lagged - own * same_day) / np.sqrt(left)
    late, early = np.unravel_index(np.abs(partial).argmax(), partial.shape)
    if abs(partial[late, early]) < max(LEAD, LEAD_ERRORS / len(z) ** 0.5):
        return []
    names = list(fit.margins)
    return [
        Note(
            "lead",
            f"{names[late]} follows {names[early]} a step later, with a partial correlation of "
            f"{partial[late, early]:.2f}. Their prices may be taken at different hours, or their "
            "dates may have slipped. The same day's correlation then misses part of the link: use "
            "returns over longer periods.",
        )
    ]


def _about_the_model(fit: JointResult) -> list[Note]:
    notes, count, a = [], len(fit.margins), fit.dynamics.a
    shaped = [n for n, m in fit.margins.items() if m.moments.shocks.shape]
    if shaped and fit.model.dist == "normal":
        notes.append(
            Note(
                "normal-shocks",
                f"The shocks of {_listed(shaped)} are not normal in the first step, but the joint "
                "likelihood, VaR and simulations take them as normal. For fat tails, pass "
                f"dist='t' to {type(fit.model).__name__} too.",
            )
        )
    if not fit.model.has_target and 2 * count > (2 - a) / a:
        notes.append(
            Note(
                "short-average",
                f"The average rests on about {(2 - a) / a:.0f} days, which is few for {count} "
                "series. Some portfolios will look far safer than they are. Raise the decay.",
            )
        )
    return notes


def _about_the_estimate(fit: JointResult) -> list[Note]:
    notes, region, likelihood = [], fit.model.region, fit.second_step
    is_dynamic = not fit.model.held_weights
    if is_dynamic and fit.dynamics.a == 0:
        return [
            Note(
                "constant-correlation",
                "The estimate of a is 0: the correlations do not move, and b means nothing. Use "
                "CCC.",
            )
        ]
    if not fit.converged:
        notes.append(
            Note(
                "not-converged",
                "The second step did not converge, so its estimates are not at a peak. Try other "
                "margins, or CCC.",
            )
        )
    if touched := region.touched(fit.own):
        notes.append(
            Note(
                "on-bound",
                f"The second step's estimate is on a bound ({', '.join(touched)}), where standard "
                "errors lose their usual meaning.",
            )
        )
    elif np.isnan(covariance(likelihood, region, fit.own, "hessian")).any():
        notes.append(
            Note("flat", "The second step's likelihood is flat, so it has no standard errors.")
        )
    flat = [
        name for name, m in fit.margins.items() if m.covariance("hessian").isna().any(axis=None)
    ]
    if flat:
        notes.append(
            Note(
                "no-errors",
                f"{_listed(flat)}: the margin has no standard errors, so the second step has none "
                "that allow for it. Use a simpler margin, or kind='naive'.",
            )
        )
    if not is_dynamic:
        return notes
    if (gain := fit.gain_over_constant) < WEAK:
        notes.append(
            Note(
                "unidentified",
                f"The log-likelihood is only {gain:.1f} above that of constant correlations. If "
                "they are constant, b is not identified, so its interval is from 0 to 1. CCC may "
                "do.",
            )
        )
    if fit.persistence >= NEAR_ONE:
        notes.append(
            Note(
                "near-integrated",
                f"a + b is {fit.persistence:.4f}, near 1, so the target says little about where "
                "the correlations will go. A break in their level can cause this.",
            )
        )
    return notes
