r"""Standard errors for an estimate made in steps.

Each estimate's error is nearly a sum of one term a day, its *influence*, and its variance is the
sum of their squares. The second step's score :math:`s` was computed with the estimated margins
:math:`\phi` and target :math:`\bar R`, so it inherits their influences:

.. math:: \mathrm{IF}_t = A^{-1} \left( s_t
          + \frac{\partial s}{\partial \phi} \mathrm{IF}_t^\phi
          + \frac{\partial s}{\partial \bar R} \mathrm{IF}_t^{\bar R} \right)

Here :math:`A` is minus the second step's Hessian. Naive errors keep only :math:`s_t`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.data.options import check_choice
from lessons_lib.estimation.covariance import covariance
from lessons_lib.filters.correlation_slopes import first_step_slopes
from lessons_lib.models.fit import Fit
from lessons_lib.models.joint.result import JointResult
from lessons_lib.stats.coordinates import Coordinates

KINDS = ("two-step", "naive", "hessian")
NUDGE = 1e-7  # of a or b, and as a share of nu


class FirstStep(NamedTuple):
    """A column for each free parameter of the margins, and a row for each day.

    `moves` are the slopes of the residuals of its series, whose number is in `owners`.
    """

    influences: Floats
    moves: Floats
    owners: Ints


def standard_errors(fit: JointResult, kind: str) -> Floats:
    """Do the work of `JointFit.std_errors`."""
    check_choice("kind", kind, KINDS)
    if kind == "hessian" and len(fit.groups) > 1:
        raise ValueError(
            f"With {len(fit.margins)} series the fit maximises a composite likelihood, whose "
            "Hessian alone gives no standard errors. Use kind='two-step'."
        )
    count, single = len(fit.margins), "hessian" if kind == "hessian" else "robust"
    if kind == "two-step" and fit.model.has_target:
        own, pairs = _two_step_variances(fit)
    else:
        own = _second_step_alone(fit, single).diagonal()
        pairs = np.zeros(count * (count - 1) // 2 if fit.model.has_target else 0)
    margins = [margin.std_errors(single).to_numpy() ** 2 for margin in fit.margins.values()]
    variances = np.concatenate([own, *margins, pairs])
    return np.sqrt(np.where(variances > 0, variances, np.nan))


def _two_step_variances(fit: JointResult) -> tuple[Floats, Floats]:
    first, days = _first_step(fit), len(fit.returns)
    by_margins, by_target = _cross_slopes(fit, first)
    scores, pairs = first.influences @ by_margins, []
    if len(fit.own):
        scores[days - fit.nobs :] += fit.second_step.scores(fit.own).T
    for i, influences in enumerate(_target_influences(fit, first)):
        scores += influences @ by_target[i, i + 1 :]
        pairs.append((influences**2).sum(axis=0))
    return ((scores @ _second_step_alone(fit, "hessian")) ** 2).sum(axis=0), np.concatenate(pairs)


def _second_step_alone(fit: JointResult, kind: str) -> Floats:
    # At a = 0, b has no effect and a's error would depend on it, so both are held.
    is_still = not fit.model.held_weights and fit.dynamics.a == 0
    held = np.eye(len(fit.own))[:2] if is_still else None
    return covariance(fit.second_step, fit.model.region, fit.own, kind, held)


def _first_step(fit: JointResult) -> FirstStep:
    parts = [_of_one_margin(margin, fit.nobs) for margin in fit.margins.values()]
    influences, moves = (np.ascontiguousarray(np.hstack(part)) for part in zip(*parts, strict=True))
    owners = np.repeat(np.arange(len(parts)), [own.shape[1] for own, _ in parts])
    return FirstStep(influences, moves, owners)


def _of_one_margin(margin: Fit, scored: int) -> tuple[Floats, Floats]:
    coordinates, y, model = Coordinates(margin), margin.sample.y, margin.model
    places = coordinates.places
    influences = np.zeros((len(y), len(places)))
    if not places:
        return influences, np.zeros((scored, 0))
    scores = np.linalg.inv(coordinates.jacobian).T @ coordinates.scores(margin.theta)
    bread = margin.covariance("hessian").to_numpy()[np.ix_(places, places)]
    influences[model.traits.lags :] = scores.T @ bread

    def residuals(theta: Floats) -> Floats:
        return model.run(theta, margin.sample)[0].std_residuals(y)[-scored:]

    return influences, coordinates.slopes(residuals, one_sided=True).T


def _cross_slopes(fit: JointResult, first: FirstStep) -> tuple[Floats, Floats]:
    """Differentiate the first step's slopes by each of the second step's parameters."""
    target, size = fit.dynamics.target, len(fit.own)
    by_margins, by_target = np.empty((len(first.owners), size)), np.empty((*target.shape, size))

    def slopes_at(point: Floats) -> tuple[Floats, Floats]:
        a, b, nu = fit.model.weights_at(point)
        of_margins, of_target = np.zeros(len(first.owners)), np.zeros_like(target)
        for group in fit.groups:
            own, block = np.flatnonzero(np.isin(first.owners, group)), np.ix_(group, group)
            slopes = first_step_slopes(
                a, b, nu, fit.z.take(group, axis=1), target[block], first.moves.take(own, axis=1),
                np.searchsorted(group, first.owners[own]),
            )  # fmt: skip
            of_margins[own] += slopes[0]
            of_target[block] += slopes[1]
        share = len(target) / fit.groups.size
        return share * of_margins, share * of_target

    here = slopes_at(fit.own)
    for k, nudge in enumerate(NUDGE * np.diag(np.maximum(fit.own, 1))):
        there = slopes_at(fit.own + nudge)
        by_margins[:, k] = (there[0] - here[0]) / nudge[k]
        by_target[:, :, k] = (there[1] - here[1]) / nudge[k]
    return by_margins, by_target


def _target_influences(fit: JointResult, first: FirstStep) -> Iterator[Floats]:
    """Yield the influences on each row of the target, to the right of its diagonal."""
    dynamics, days, sizes = fit.dynamics, fit.nobs, np.sqrt((fit.z**2).mean(axis=0))
    z, owners = fit.z / sizes, first.owners
    # The slope of each correlation of a parameter's series by that parameter.
    means = (first.moves / sizes[owners]).T @ z / days
    slopes = means - dynamics.target[owners] * means[np.arange(len(owners)), owners, np.newaxis]
    through_margins = [first.influences[:, owners == i] for i in range(len(sizes))]
    # The products of the shocks are autocorrelated, but their surprises are not. To first order, a
    # surprise comes back in the products k days later with the weight a (a + b)^(k - 1).
    later_weights = (
        dynamics.a * np.append(0.0, fit.persistence ** np.arange(days - 1)).cumsum()[::-1]
    )
    for i in range(len(sizes) - 1):
        later = slice(i + 1, None)
        squares = (z[:, [i]] ** 2 + z[:, later] ** 2) / 2 - 1
        surprises = z[:, [i]] * z[:, later] - dynamics.correlations(i, later)[:-1]
        surprises -= dynamics.target[i, later] * squares
        surprises -= surprises.mean(axis=0)
        influences = through_margins[i] @ slopes[owners == i, later]
        for k, j in enumerate(range(i + 1, len(sizes))):
            influences[:, k] += through_margins[j] @ slopes[owners == j, i]
        influences[-days:] += surprises * (1 + later_weights[:, np.newaxis]) / days
        yield influences
