"""The tasks of lessons 28 to 30."""

from lessons_lib.teaching.tasks.specs.spec import Spec

SPECS: dict[str, Spec] = {}
