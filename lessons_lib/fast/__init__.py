"""What makes the library's models quick to fit, and sure to reach their highest peak.

Nothing here is part of a model's mathematics, and ``fit(y, fast=False)`` leaves all of it out. This
table says what stands behind each model.
"""

from lessons_lib.estimation.accelerators import ACCELERATORS, Accelerator
from lessons_lib.fast import fuzzy, garch, starts, sv
from lessons_lib.models.aparch import APARCH
from lessons_lib.models.component import ComponentGARCH
from lessons_lib.models.egarch import EGARCH
from lessons_lib.models.figarch import FIGARCH
from lessons_lib.models.fuzzy import FuzzyGARCH
from lessons_lib.models.garch import ARCH, GARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.models.har import HAR
from lessons_lib.models.ngarch import NGARCH
from lessons_lib.models.realised_garch import RealisedGARCH
from lessons_lib.models.sv import SV

_QUADRATIC = Accelerator(
    starts.of_quadratic, garch.quadratic_likelihood, starts.quadratic_shortcut,
    starts.inside_quadratic, persistence=garch.quadratic_persistence,
)  # fmt: skip

ACCELERATORS.update({
    ARCH: _QUADRATIC,
    GARCH: _QUADRATIC,
    GJR: _QUADRATIC,
    EGARCH: Accelerator(
        starts.of_egarch, nested=starts.inside_egarch,
        persistence=lambda model, theta: model.lag_weights(theta)[1][2].sum(),
    ),
    APARCH: Accelerator(
        starts.of_aparch, shortcut=starts.aparch_shortcut, nested=lambda _: [{"delta": 2.0}]
    ),
    NGARCH: Accelerator(starts.of_ngarch, nested=lambda _: [{"gamma1": 0.0}]),
    ComponentGARCH: Accelerator(
        starts.of_component, nested=lambda _: [{"phi": 0.0}, {"alpha1": 0.0}]
    ),
    FIGARCH: Accelerator(
        starts.of_figarch, garch.figarch_likelihood, nested=lambda _: [{"d": 0.0}]
    ),
    FuzzyGARCH: Accelerator(fuzzy.starts, fuzzy.likelihood, optimizer=fuzzy.optimizer),
    SV: Accelerator(sv.starts, sv.likelihood),
    HAR: Accelerator(persistence=HAR.persistence_at),
    RealisedGARCH: Accelerator(starts.of_realised_garch, persistence=RealisedGARCH.persistence_at),
})  # fmt: skip
