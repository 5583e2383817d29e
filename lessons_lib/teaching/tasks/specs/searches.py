"""The tasks of lessons 17 and 18."""

from lessons_lib.teaching.tasks.specs.spec import Spec

SPECS: dict[str, Spec] = {}
