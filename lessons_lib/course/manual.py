"""The manual as it lies beside the lessons, in a learner's copy and on the site.

There the notebooks are at the top, where the repository has them in ``notebooks/``.
"""

import re
from pathlib import Path

from nbformat import NotebookNode

from lessons_lib.course.cells import rewrite
from lessons_lib.data.bundled import bundled_folder

TO_MANUAL = re.compile(r"(?<=\]\()\.\./((?:docs|data)/[\w-]+\.md)(#[\w-]+)?(?=\))")
WITHIN_MANUAL = re.compile(r"(?<=\]\()([\w./-]+\.md|)(#[\w-]+)(?=\))")


def manual_pages() -> dict[str, str]:
    """Give the text of each page by its path, such as ``docs/reading.md``."""
    paths = [*sorted(bundled_folder("docs").glob("*.md")), bundled_folder("data") / "README.md"]
    return {f"{path.parent.name}/{path.name}": _page(path) for path in paths}


def beside_manual(notebook: NotebookNode, top: str = "") -> NotebookNode:
    """Point a notebook's links at the manual, which lies in the folder `top`."""

    def link(found: re.Match[str]) -> str:
        return top + found[1] + _anchor(bundled_folder("docs").parent / found[1], found[2] or "")

    def rule(cell: NotebookNode) -> list[NotebookNode]:
        if cell.cell_type == "markdown":
            cell.source = TO_MANUAL.sub(link, cell.source)
        return [cell]

    return rewrite(notebook, rule)


def jupyter_anchor(heading: str) -> str:
    """Name a heading as JupyterLab does. The site does the same, so that a link works in both."""
    return heading.replace(" ", "-")


def _page(path: Path) -> str:
    def link(found: re.Match[str]) -> str:
        return found[1] + _anchor(path.parent / found[1] if found[1] else path, found[2])

    text = path.read_text(encoding="utf-8").replace("](../notebooks/", "](../")
    return WITHIN_MANUAL.sub(link, text)


def _anchor(page: Path, anchor: str) -> str:
    """Turn GitHub's name for a heading into Jupyter's."""
    for heading in re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8")):
        if anchor == "#" + re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-"):
            return "#" + jupyter_anchor(heading.replace("`", ""))
    return anchor
