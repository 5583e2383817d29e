r"""The three estimates of how far the estimates may be off.

With :math:`A` for minus the Hessian and :math:`B = \sum_t s_t s_t'` for the outer product of the
scores, they are :math:`A^{-1}`, :math:`B^{-1}`, and the sandwich :math:`A^{-1} B A^{-1}`. All three
agree when the assumed distribution is the true one. Only the sandwich survives when it is not.
"""

import numpy as np
import scipy

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.region import TOUCHING, Region
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice


def covariance(
    likelihood: Likelihood, region: Region, theta: Floats, kind: str, held: Floats | None = None
) -> Floats:
    """Estimate the covariance matrix of `theta`; all NaN where the peak is too flat to have one.

    At a bound the surface need not curve down across it. If it does not, the active constraints are
    held fixed, and a parameter that they pin down gets variance zero. In any case, so are the
    constraints whose normals are the rows of `held`.
    """
    check_choice("kind", kind, ("robust", "hessian", "opg"))
    if not len(theta):
        return np.empty((0, 0))
    # The scores come first, as the pass that gives them may leave the Hessian behind.
    meat = None if kind == "hessian" else _outer_product(likelihood, theta)
    bread = meat if kind == "opg" and meat is not None else -likelihood.derivatives(theta)[2]
    if not np.isfinite(bread).all():
        return np.full_like(bread, np.nan)
    inverse = _inverse(bread) if held is None else _inverse_along(held, bread)
    if inverse is None:
        # A parameter without any effect may end on a joint constraint by chance. That must not
        # lend it the standard error of the others.
        normals, idle = active_normals(region, theta), ~bread.any(axis=0)
        by_chance = normals[:, idle].any(axis=1) & normals[:, ~idle].any(axis=1)
        inverse = _inverse_along(normals[~by_chance], bread)
    if inverse is None:
        return np.full_like(bread, np.nan)
    if kind == "opg" or meat is None:
        return inverse
    return inverse @ meat @ inverse if np.isfinite(meat).all() else np.full_like(meat, np.nan)


def active_normals(region: Region, theta: Floats) -> Floats:
    """Give the normal of each constraint that `theta` touches, in a row."""
    flat = region.tangents(theta)
    return flat.normals[flat.slack(theta) <= TOUCHING]


def _outer_product(likelihood: Likelihood, theta: Floats) -> Floats:
    scores = likelihood.scores(theta)
    with np.errstate(all="ignore"):  # an unstable recursion's scores overflow
        return scores @ scores.T


def _inverse(matrix: Floats) -> Floats | None:
    """Invert a matrix if it is positive definite by more than rounding."""
    diagonal = matrix.diagonal()
    if not (matrix.size and diagonal.min() > 0):
        return None
    sizes = np.sqrt(diagonal)[:, np.newaxis] * np.sqrt(diagonal)
    values, vectors = np.linalg.eigh(matrix / sizes)
    return (vectors / values) @ vectors.T / sizes if values[0] > 1e-12 else None


def _inverse_along(normals: Floats, matrix: Floats) -> Floats | None:
    """Invert a matrix for the moves that stay on the constraints with these normals."""
    along = scipy.linalg.null_space(normals) if len(normals) else np.eye(len(matrix))
    along = np.where(np.abs(along) < 1e-12, 0.0, along)
    reduced = _inverse(along.T @ matrix @ along)
    return None if reduced is None else along @ reduced @ along.T
