"""How the code in ``lessons_lib.fast`` stands behind a model, without the model knowing of it.

An accelerator is found by the model's exact type. So a subclass, which may have changed anything,
runs on its own equations and starts, as ``fit(y, fast=False)`` does.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.specification import Specification
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.optimise.genetic.algorithm import GeneticAlgorithm
from lessons_lib.optimise.problem import Optimizer

AnyOptimizer: TypeAlias = Optimizer | GeneticAlgorithm


class Starts(NamedTuple):
    """Points from which to search, the most promising first. `Problem` explains the rest."""

    points: Floats
    threshold: float = math.inf
    usual_bounds: tuple[str, ...] = ()


class Accelerator(NamedTuple):
    """Quicker or surer ways to the fit of one type of model. Each takes the model first.

    Attributes
    ----------
    starts : callable, optional
        ``starts(model, sample)`` takes the place of the model's own.
    likelihood : callable, optional
        ``likelihood(model, sample, plain)`` gives a likelihood with the values of `plain`.
    shortcut : callable, optional
        ``shortcut(model, sample)`` may give a few starts that are near the top already.
    nested : callable, optional
        ``nested(model)`` adds to the simpler models in its ``traits``.
    optimizer : callable, optional
        ``optimizer(model)`` chooses the default optimiser.
    persistence : callable, optional
        ``persistence(model, theta)`` gives that of ``long_run``, without its costly moments.
    """

    starts: Callable[[Any, Sample], Starts] | None = None
    likelihood: Callable[[Any, Sample, Likelihood], Likelihood] | None = None
    shortcut: Callable[[Any, Sample], Starts | None] | None = None
    nested: Callable[[Any], list[dict[str, float]]] | None = None
    optimizer: Callable[[Any], AnyOptimizer] | None = None
    persistence: Callable[[Any, Floats], float] | None = None


ACCELERATORS: dict[type, Accelerator] = {}  # `lessons_lib.fast` fills it


def accelerator_of(model: Specification, fast: bool = True) -> Accelerator:
    """Find what stands behind a model. For most, nothing does."""
    return ACCELERATORS.get(type(model), Accelerator()) if fast else Accelerator()


def quickest_likelihood(model: Specification, sample: Sample, fast: bool = True) -> Likelihood:
    """Build a model's likelihood, with any quicker kernels in place."""
    plain, quicker = model.build_likelihood(sample), accelerator_of(model, fast).likelihood
    return quicker(model, sample, plain) if quicker else plain
