"""The assignments that count. Each gives a student their own data, questions and answers."""

from lessons_lib.course.classroom.assignments import arch, garch, genetic, kalman

ASSIGNMENTS = {
    "a1_arch": arch.paper,
    "a2_garch": garch.paper,
    "a3_genetic": genetic.paper,
    "a4_kalman": kalman.paper,
}
REREAD = {
    "a1_arch": arch.REREAD,
    "a2_garch": garch.REREAD,
    "a3_genetic": genetic.REREAD,
    "a4_kalman": kalman.REREAD,
}
