"""Modules that have moved, which programs can go on importing from their old places."""

import sys
from importlib import import_module

MOVED = {
    "estimation.differences": "estimation.optimisers.differences",
    "estimation.evolution": "estimation.optimisers.evolution",
    "estimation.likelihood": "estimation.optimisers.likelihood",
    "estimation.newton": "estimation.optimisers.newton",
    "estimation.newton_step": "estimation.optimisers.newton_step",
    "estimation.notes": "estimation.reports.notes",
    "estimation.problem": "estimation.optimisers.problem",
    "estimation.report": "estimation.reports.summary",
    "garch.egarch": "garch.variances.egarch",
    "garch.ewma": "garch.variances.ewma",
    "garch.fuzzy_fit": "garch.fuzzy.fit",
    "garch.garch": "garch.variances.garch",
    "garch.gjr": "garch.variances.gjr",
    "garch.recursion": "garch.variances.recursion",
}


def keep_old_places() -> None:
    """Give each moved module its old name as well."""
    for old, new in MOVED.items():
        module = sys.modules[f"lessons_lib.{old}"] = import_module(f"lessons_lib.{new}")
        package, name = old.split(".")
        setattr(sys.modules[f"lessons_lib.{package}"], name, module)
