"""What a model states about itself. The search, the tests and the reports read nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Self

from numpy.typing import ArrayLike

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.differences import numerical_likelihood
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.long_run import LongRun
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Fixed, Parameter, Params, read_params
from lessons_lib.core.predictive import Moments
from lessons_lib.core.state import State
from lessons_lib.core.units import Units, declared_units
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import NO_DATA, Sample

CLUSTERING = "volatility clustering"
SHORT_SERIES = 500  # below this, a search takes more care not to end below a simpler model


class Reduction(NamedTuple):
    """One effect switched off. Without clustering, say, GARCH's beta has no shock to pass on.

    Attributes
    ----------
    effect : str
        What the simpler model lacks, in words.
    off : mapping
        The parameters that carry the effect, with the values that switch it off.
    idle : mapping
        The parameters that the data then cannot identify, with values at which to hold them.
    cancels : tuple of str
        Where the simpler model also arises if two terms cancel, as an AR and an MA term do: all
        the parameters that can then move together.
    in_variance : bool
        Whether the effect is in the variance, where fat tails inflate a likelihood ratio.

    Examples
    --------
    >>> clustering = Reduction(CLUSTERING, {"alpha1": 0.0}, {"beta1": 0.0})
    >>> clustering.unknown, clustering.names
    (('beta1',), ('alpha1', 'beta1'))
    """

    effect: str
    off: Mapping[str, float]
    idle: Mapping[str, float]
    cancels: tuple[str, ...] = ()
    in_variance: bool = True

    @property
    def unknown(self) -> tuple[str, ...]:
        """The parameters that could have any value if the effect were absent."""
        return self.cancels or tuple(self.idle)

    @property
    def names(self) -> tuple[str, ...]:
        """Those, and the parameters that carry the effect."""
        return self.cancels or (*self.off, *self.idle)


class Traits(NamedTuple):
    """Plain facts about a model. The defaults suit most, so a new model seldom needs any.

    Attributes
    ----------
    lags : int
        The number of first observations that only serve as lags, and are not scored.
    arma_terms : int
        The number of estimated AR and MA coefficients, for which a Ljung-Box test allows.
    regressors : tuple of str
        The columns of ``x`` that the model takes. They become the columns of ``sample.x``.
    variance_x : tuple of str
        Those of them that are added to the variance, times a parameter ``variance_NAME``.
    models_x : bool
        Whether x is an outcome like y: scored with it, known only after its day, and forecast.
    fixed : mapping
        The parameters that are not estimated, with their values in the user's units.
    removes_mean : bool
        Whether the sample mean is taken out first. AIC and BIC count it as a parameter.
    estimator : str
        How a fit is made, if not by maximum likelihood.
    integrated : bool
        Whether a persistence of 1 is assumed, and not found in the data.
    least_persistence : float
        Where an interval for the persistence is cut.
    missing_moment : str
        What a summary prints for an unconditional variance or a kurtosis that is NaN.
    memory : str
        The parameter whose powers give the weight of the filter's start on later days.
    nested : tuple of mapping
        Values that give simpler models. On a short series, a fit may not end below them.
    reductions : callable
        Lists the simpler models in which some parameter would not be identified.
    invertible : tuple of Constraint
        Further limits, for a fit that has no peak at which its filter is invertible.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> ll.GARCH(ar_lags=2).traits.lags
    2
    """

    lags: int = 0
    arma_terms: int = 0
    regressors: tuple[str, ...] = ()
    variance_x: tuple[str, ...] = ()
    models_x: bool = False
    fixed: Mapping[str, float] = Fixed({})
    removes_mean: bool = False
    estimator: str = ""
    integrated: bool = False
    least_persistence: float = 0.0
    missing_moment: str = "undefined"
    memory: str = ""
    nested: tuple[Mapping[str, float], ...] = ()
    reductions: Callable[[], Sequence[Reduction]] = tuple
    invertible: tuple[Constraint, ...] = ()


class Specification(ABC):
    """The members that a subclass of `Model` writes: the first four, and any of the others.

    They take the parameters as ``theta``, a vector in the order of `parameters`. They take the data
    as a `Sample`, whose ``y`` holds the returns and whose ``x`` holds any regressors.
    """

    @property
    @abstractmethod
    def name(self) -> str:
        """A short name for tables and titles."""

    @property
    @abstractmethod
    def parameters(self) -> tuple[Parameter, ...]:
        """The parameters, in order."""

    @abstractmethod
    def starts(self, sample: Sample) -> ArrayLike:
        """Suggest where the search begins, for a sample of variance 1: a row for each start."""

    @abstractmethod
    def run(self, theta: Floats, sample: Sample) -> tuple[Moments, State]:
        """Filter. Give each day's distribution given the days before, and the state at the end.

        For a simulation from scratch ``sample.y`` is empty, and the state is that before any data.
        """

    @property
    def constraints(self) -> Sequence[Constraint]:
        """The limits on an estimate that involve several parameters."""
        return ()

    @property
    def traits(self) -> Traits:
        """Any lags, regressors and other facts that a fit must allow for."""
        return Traits()

    def build_likelihood(self, sample: Sample) -> Likelihood:
        """Build the log-likelihood: by default from `run`, with numerical derivatives."""
        return numerical_likelihood(
            lambda theta: self.run(theta, sample)[0].log_densities(sample.y)
        )

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """Give the model and the sample for the returns divided by `scale`, and the way back."""
        return self, sample.with_values(sample.y / scale), declared_units(self.parameters, scale)

    def long_run(self, theta: Floats) -> LongRun | None:
        """Work out the persistence and the other long-run properties, if they have formulas."""
        return None

    def equations(self, theta: Floats) -> list[str]:
        """Write out the model with these numbers, for a summary."""
        return []

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Give the reasons to doubt a fit that only this kind of model can know of."""
        return []

    def check(self, theta: Floats | None, sample: Sample) -> None:  # noqa: B027
        """Refuse data, or given parameters, that only this kind of model cannot take.

        Before a fit `theta` is None. If only parameters are to be checked, ``sample.y`` is empty.
        """

    def _keeping_start(self, theta: Floats, sample: Sample) -> Self:
        """Give the model that starts as it does on this sample, however many days are appended."""
        return self


def read_theta(model: Specification, params: Params, sample: Sample = NO_DATA) -> Floats:
    """Check parameters that are given by name, and put them into a vector."""
    theta = read_params(params, model.parameters, model.name, model.traits.fixed)
    model.check(theta, sample)
    return theta


def count_parameters(model: Specification) -> int:
    """Count what a fit estimates, for which AIC and BIC charge."""
    return len(model.parameters) - len(model.traits.fixed) + model.traits.removes_mean
