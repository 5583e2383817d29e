r"""Standard errors for an estimate in two steps: a regression, and then a likelihood given it.

An error :math:`d` in the regression's coefficients moves the second step's estimates by
:math:`-G d`, where :math:`G = H_{22}^{-1} H_{21}` comes from its Hessian. So the two steps err like
the peak of one surface: the regression's own, plus the likelihood with its parameters at
:math:`\theta_2 + G d`. The usual three formulas then apply to that surface.
"""

import numpy as np

from lessons_lib.core.likelihood import Derivatives, Likelihood, from_functions
from lessons_lib.data.arrays import Floats


def two_step_likelihood(
    design: Floats, target: Floats, first: list[int], second: Likelihood, moved: list[int]
) -> Likelihood:
    """Build that surface, for its derivatives at the estimate.

    `first` has the places in ``theta`` of the regression's coefficients, and `moved` those of the
    parameters that their errors move.
    """

    def regression(theta: Floats) -> tuple[Floats, Floats]:
        """Give the scores and the Hessian of a regression with normal errors."""
        e = target - design @ theta[first]
        return design.T * e / np.mean(e**2), -design.T @ design / np.mean(e**2)

    def slopes(hessian: Floats) -> Floats:
        """Differentiate the likelihood's arguments by ``theta``."""
        matrix = np.eye(len(hessian))
        matrix[first] = 0.0
        if moved and np.isfinite(hessian).all():
            inverse = np.linalg.pinv(hessian[np.ix_(moved, moved)])
            matrix[np.ix_(moved, first)] = inverse @ hessian[np.ix_(moved, first)]
        return matrix

    def derivatives(theta: Floats) -> Derivatives:
        (value, gradient, hessian), (days, bend) = second.derivatives(theta), regression(theta)
        chain = slopes(hessian)
        gradient, hessian = chain.T @ gradient, chain.T @ hessian @ chain
        gradient[first] += days.sum(axis=1)
        hessian[np.ix_(first, first)] += bend
        return value, gradient, hessian

    def scores(theta: Floats) -> Floats:
        days = slopes(second.derivatives(theta)[2]).T @ second.scores(theta)
        days[first] += regression(theta)[0]
        return days

    return from_functions(second.value, derivatives, scores)
