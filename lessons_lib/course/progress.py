"""``lessons progress``: which functions of the core a learner has built, and which comes next."""

import textwrap
from itertools import groupby
from pathlib import Path

from lessons_lib.course.parts import is_core
from lessons_lib.teaching.tasks.module_file import FILE
from lessons_lib.teaching.tasks.originals import all_tasks
from lessons_lib.teaching.tasks.session import Session


def progress_report(folder: Path) -> str:
    """Check each function in a learner's module, as a lesson would, and sum up by lesson.

    Parameters
    ----------
    folder : Path
        The folder of the learner's lessons.

    Returns
    -------
    str

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     print(progress_report(Path(folder)).splitlines()[-1])
    Next: annualise, in 00_start_here.ipynb.
    """
    session, tasks = Session(folder), list(all_tasks().values())
    for task in tasks:
        session.settle(task.name)
    core = [task for task in tasks if is_core(task.lesson)]
    missing = [task for task in core if not session.is_own[task.name]]
    begun = {task.lesson for task in tasks if session.is_own[task.name]}
    # The later lessons are optional, so they are listed only once they are begun.
    tasks = [task for task in tasks if task in core or task.lesson in begun]

    later = sum(session.is_own[task.name] for task in tasks if task not in core)
    headline = f"You have built {len(core) - len(missing)} of the core's {len(core)} functions"
    lines = [f"{headline}, and {later} from the later lessons." if later else f"{headline}.", ""]
    for lesson, group in groupby(tasks, key=lambda task: task.lesson):
        names = [task.name for task in group]
        to_do = [name for name in names if not session.is_own[name]]
        built = len(names) - len(to_do)
        bar = "#" * built + "." * len(to_do)
        # A lesson that is not begun needs no list.
        remark = f"to do: {', '.join(to_do)}" if built and to_do else ""
        lines.append(f"{lesson:31} {bar:7} {built} of {len(names)}  {remark}".rstrip())
    lines.append("")
    faults = [f"Your {name} in {FILE}: {why}" for name, why in session.faults.items()]
    lines += [textwrap.fill(fault, 100) for fault in [session.trouble, *faults] if fault]
    if missing:
        lines.append(f"Next: {missing[0].name}, in {missing[0].lesson}.ipynb.")
    else:
        lines.append(f"Your library is complete. It is the file {folder / FILE}.")
    return "\n".join(lines)
