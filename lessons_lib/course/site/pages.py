"""The site's front page, and the notebooks as a reader without a kernel should see them."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

import ipywidgets
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from lessons_lib.course.cells import Role, blanked, folded, is_explorer, pictures, rewrite, role
from lessons_lib.course.copying import companion_files, derive_all, notebook_text
from lessons_lib.course.glossary import rewrite_glossary
from lessons_lib.course.manual import beside_manual, manual_pages
from lessons_lib.course.parts import in_parts
from lessons_lib.course.site.frames import script_tag
from lessons_lib.course.site.repository import Repository
from lessons_lib.course.site.settings import BOOK, TITLE

FRONT = """# {title}

Can we forecast the size of a market's next move? In this course you build the models that do so,
a few lines at a time, and keep them as a library of your own. It is for a master's student or an
analyst who knows basic Python, regression and probability.

**[Start with the first lesson]({first}).**

You can read it all here, with working explorers, or as <a href="{book}">a book (PDF)</a>. To write
the code and have it checked, run this in a clone of {repository}:

```sh
pip install uv && uv run lessons start
```

{course_map}

"""
CONTENTS = """```{{toctree}}
:caption: {caption}
:maxdepth: 1
:hidden:

{names}
```

"""
OWN_PAGES = ("genindex", "index", "search")
STILL = """<p class="explorer-note">An explorer as it starts. Run the lesson in JupyterLab to move \
its controls.</p>"""
LIVE_ONLY = "*Here the lesson shows a control, which works in JupyterLab only.*"


def course_pages(
    drawn: Collection[Path] = (), repository: Repository | None = None
) -> dict[str, str]:
    """Give each page outside the reference, by its path. The lessons `drawn` will have frames."""
    lessons, manual = derive_all(_as_page), manual_pages()
    companions = derive_all(_as_page, paths=companion_files())
    for path, page in companions.items():
        if path.stem in OWN_PAGES:
            raise ValueError(f"The site has its own page '{path.stem}'. Rename {path.name}.")
        rewrite_glossary(page, _as_sphinx_glossary)
    for path, page in lessons.items():
        _add_explorers(path, page, path in drawn)
        if repository:
            title, _, rest = page.cells[0].source.partition("\n")
            page.cells[0].source = f"{title}\n\n{repository.links(path)}\n{rest}"
    contents = {part: [path.stem for path in paths] for part, paths in in_parts(lessons).items()}
    contents["Revision"] = [path.stem for path in companions]
    contents["Manual"] = [name.removesuffix(".md") for name in manual]
    contents["Reference"] = ["reference/index"]
    lists = [CONTENTS.format(caption=c, names="\n".join(n)) for c, n in contents.items() if n]
    return {
        "index.md": _front_page(min(lessons), companions, repository) + "".join(lists),
        **manual,
        **{path.name: notebook_text(page) for path, page in (lessons | companions).items()},
    }


def _front_page(
    first: Path, companions: Mapping[Path, NotebookNode], repository: Repository | None
) -> str:
    """Take the core and what follows it from the course map, so that they are listed once."""
    maps = [page.cells[0].source for path, page in companions.items() if path.stem == "course_map"]
    sections = "".join(maps).split("\n## ")[1:3]
    name = "the course's repository"
    return FRONT.format(
        title=TITLE, first=first.name, book=BOOK,
        repository=f"[{name}]({repository.address})" if repository else name,
        course_map="\n".join(f"## {section}" for section in sections),
    )  # fmt: skip


def _as_page(notebook: NotebookNode) -> NotebookNode:
    return rewrite(rewrite(beside_manual(notebook), _with_alt_text), _for_reading)


def _as_sphinx_glossary(meanings: Mapping[str, str]) -> str:
    """Sphinx's search puts the terms of this directive before all other results."""
    entries = []
    for term, text in meanings.items():
        names = re.sub(r", (?=[A-Z])", "\n", term)  # an abbreviation is a second name
        entries.append(f"{names}\n  {text}\n")
    return "```{glossary}\n" + "\n".join(entries) + "```\n"


def _with_alt_text(cell: NotebookNode) -> list[NotebookNode]:
    if texts := [words["alt"] for _, words in pictures(cell) if "alt" in words]:
        cell.metadata["mystnb"] = {"image": {"alt": " ".join(texts)}}  # it takes one for a cell
    return [cell]


def _add_explorers(path: Path, page: NotebookNode, is_drawn: bool) -> None:
    """Follow each explorer with a note, the script that names its frames, and any caption."""
    for index, cell in reversed(list(enumerate(page.cells))):
        if is_explorer(cell):
            parts = [STILL, script_tag(path, cell)] if is_drawn else [STILL]
            if caption := pictures(cell)[0][1].get("caption"):
                parts.append(f'<p class="explorer-caption">{caption}</p>')
            page.cells.insert(index + 1, new_markdown_cell("\n".join(parts), id=f"{cell.id}-still"))


def _for_reading(cell: NotebookNode) -> list[NotebookNode]:
    match role(cell):
        case Role.ANSWER if cell.cell_type == "code":
            return [blanked(cell), folded(cell)]
        case Role.ANSWER | Role.NOTES:
            return [folded(cell)]
        case Role.CHECK | Role.TRIAL:
            cell.metadata["tags"] = ["hide-output"]
            return [cell]
    outputs = cell.get("outputs", [])
    if any(map(_is_control, outputs)):
        cell.outputs = [output for output in outputs if not _is_control(output)]
        return [cell, new_markdown_cell(LIVE_ONLY, id=f"{cell.id}-live")]
    return [cell]


def _text(output: NotebookNode) -> str:
    return str(output.get("data", {}).get("text/plain", ""))


def _is_control(output: NotebookNode) -> bool:
    """Spot a widget, of which a stored lesson keeps only a text such as ``FileUpload(...)``."""
    kind = getattr(ipywidgets, _text(output).partition("(")[0], None)
    is_widget = isinstance(kind, type) and issubclass(kind, ipywidgets.Widget)
    return is_widget and "image/png" not in output.data
