"""The tasks of lessons 31 and 32."""

from lessons_lib.teaching.tasks.specs.spec import Spec

SPECS: dict[str, Spec] = {}
