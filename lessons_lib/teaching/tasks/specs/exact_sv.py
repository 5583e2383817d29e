"""The tasks of lessons 19 to 21."""

from lessons_lib.teaching.tasks.specs.spec import Spec

SPECS: dict[str, Spec] = {}
