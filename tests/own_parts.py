"""A user's own equations and shocks: those of the manual's guide, and one lopsided distribution."""

import math
import re
from pathlib import Path

import lessons_lib as ll

GUIDE = (Path(__file__).parents[1] / "docs" / "adding-a-model.md").read_text(encoding="utf-8")
# They count as this module's, so that other processes can import them.
FROM_THE_GUIDE = {"__name__": __name__}
exec("".join(re.findall(r"(?s)```python\n(.*?)```", GUIDE)), FROM_THE_GUIDE)
NAMES = "NAGARCH StationaryNAGARCH PowerModel LogModel Component TwoNormals TwoRegimes"
NAGARCH, StationaryNAGARCH, PowerModel, LogModel, Component, TwoNormals, TwoRegimes = (
    FROM_THE_GUIDE[name] for name in NAMES.split()
)


class LeftGumbel(ll.Shocks):
    """Skewed to the left, with no parameter. SciPy knows it as gumbel_l."""

    smooth = True

    @staticmethod
    def log_density(z):
        scale = math.pi / math.sqrt(6)
        u = scale * z - 0.5772156649015329
        return math.log(scale) + u - math.exp(u)
