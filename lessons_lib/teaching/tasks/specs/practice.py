"""The tasks of lessons 25 to 27."""

from lessons_lib.teaching.tasks.specs.spec import Spec

SPECS: dict[str, Spec] = {}
