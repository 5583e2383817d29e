"""The editions of a lesson, all derived from the one notebook that holds the solutions."""

from nbformat import NotebookNode

from lessons_lib.course.cells import Role, blanked, folded, rewrite, role
from lessons_lib.data.options import check_choice

EDITIONS = ("self-study", "coursework", "solutions")


def make_edition(notebook: NotebookNode, edition: str) -> NotebookNode:
    """Derive an edition of a lesson.

    Parameters
    ----------
    notebook : NotebookNode
        The lesson with its solutions. It is not changed.
    edition : {"self-study", "coursework", "solutions"}
        In "self-study" each answer is a stub, with the solution folded under it. "coursework"
        has the stubs alone.

    Returns
    -------
    NotebookNode

    Examples
    --------
    >>> from nbformat.v4 import new_code_cell, new_notebook
    >>> lines = ["def two():", "    ### BEGIN SOLUTION", "    return 2", "    ### END SOLUTION"]
    >>> lesson = new_notebook(cells=[new_code_cell(chr(10).join(lines))])
    >>> print(make_edition(lesson, "self-study").cells[0].source)
    def two():
        raise NotImplementedError  # replace this line with your answer
    """
    check_choice("edition", edition, EDITIONS)
    rules = {"self-study": _for_self_study, "coursework": _for_coursework}
    return rewrite(notebook, rules.get(edition, lambda cell: [cell]))


def _for_self_study(cell: NotebookNode) -> list[NotebookNode]:
    if role(cell) is Role.NOTES:
        return [folded(cell)]
    return [blanked(cell), folded(cell)] if role(cell) is Role.ANSWER else [blanked(cell)]


def _for_coursework(cell: NotebookNode) -> list[NotebookNode]:
    # As in nbgrader's own release, which needs these cells back to give marks.
    if role(cell) in (Role.ANSWER, Role.CHECK):
        cell.metadata["deletable"] = False
    if role(cell) is Role.CHECK:
        cell.metadata["editable"] = False
    return [] if role(cell) is Role.NOTES else [blanked(cell)]
