"""What each task is tried on, and the mistakes that its check can name."""

from lessons_lib.teaching.tasks.specs import (
    arch,
    evaluation,
    exact_sv,
    filters,
    further,
    garch,
    genetic,
    inference,
    likelihood,
    memory,
    practice,
    risk,
    searches,
)

_CORE = (arch, garch, likelihood, genetic, filters)
_LATER = (searches, exact_sv, evaluation, practice, inference, memory, further, risk)
SPECS = {name: spec for module in _CORE + _LATER for name, spec in module.SPECS.items()}
