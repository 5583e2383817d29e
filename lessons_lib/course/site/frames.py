"""Draw each explorer at every combination of its slider values, so that it works without Python."""

import ast
import contextlib
import io
import json
import re
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from PIL import Image

from lessons_lib.course.cells import is_explorer
from lessons_lib.course.site.slider_values import choose_values
from lessons_lib.runtime.parallel import in_parallel

FOLDER = "_frames"
SCRIPT = "stops.js"  # not JSON, which a page that is opened as a file may not fetch
COLOURS = 64


def frames_folder(lesson: Path, cell: NotebookNode) -> str:
    """Say where on the site an explorer's frames are."""
    return f"{FOLDER}/{lesson.name[:2]}-{cell.id}"


def script_tag(lesson: Path, cell: NotebookNode) -> str:
    """Give the HTML that puts controls on an explorer's still."""
    return f'<script defer src="{frames_folder(lesson, cell)}/{SCRIPT}"></script>'


def check_jobs(n_jobs: int) -> None:
    """Refuse, before any work is done, a number of cores that `draw_all` would."""
    if n_jobs == 0:
        raise ValueError("--jobs must be a number of cores, or -1 for all.")


def draw_all(lessons: Sequence[Path], site: Path, n_jobs: int) -> Iterator[str]:
    """Draw these lessons' explorers into a site, and report on each as it is done."""
    tasks = [
        (path, index, site)
        for path in lessons
        for index, cell in enumerate(nbformat.read(path, 4).cells)
        if is_explorer(cell)
    ]
    counts = in_parallel(draw, tasks, n_jobs, "explorers", progress=False)
    for done, (frames, (path, *_)) in enumerate(zip(counts, tasks, strict=True), start=1):
        yield f"Explorer {done} of {len(tasks)}: {frames} frames for {path.stem}"


def draw(lesson: Path, index: int, site: Path) -> int:
    """Write the frames of the explorer in one cell, and the script that names them. Count them."""
    cells = nbformat.read(lesson, 4).cells
    explorer = explorer_of(cells[: index + 1])
    try:
        stops = choose_values(explorer.controls, cells[index].metadata.get("stops", {}))
    except ValueError as error:
        raise ValueError(f"{lesson.name}: cell {index + 1} {error}") from None
    (folder := site / frames_folder(lesson, cells[index])).mkdir(parents=True)
    combinations = list(product(*(range(len(control.values)) for control in stops)))
    words = {}
    for places in combinations:
        explorer.set(**{c.name: c.values[place] for c, place in zip(stops, places, strict=True)})
        picture = Image.open(io.BytesIO(explorer.png)).quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
        frame = "-".join(map(str, places))
        picture.save(folder / f"{frame}.webp", lossless=True, method=3)
        words[frame] = explorer.words
    shown = ("name", "label", "kind", "texts", "start")
    record = {
        "name": explorer.name,
        "paces": getattr(explorer, "paces", None),
        "controls": [{key: getattr(control, key) for key in shown} for control in stops],
        "words": words,
    }
    (folder / SCRIPT).write_text(f"showExplorer({json.dumps(record)});\n", encoding="utf-8")
    return len(combinations)


def explorer_of(cells: Sequence[NotebookNode]) -> Any:
    """Make the explorer of the last cell. Only one that a lesson writes itself needs the others."""
    from lessons_lib.teaching import explorers  # which the other commands need not wait for

    # Its arguments are the learner's functions, and by default the course's stand in for them.
    if call := re.search(r"\bexplorers\.(\w+)\([\w, ]*\)", cells[-1].source):
        return getattr(explorers, call[1])()
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    code = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    names: dict[str, Any] = {}
    last = ast.unparse(code.body.pop())
    with contextlib.redirect_stdout(io.StringIO()), plt.rc_context():
        exec(ast.unparse(code), names)
        plt.close("all")
        return eval(last, names)
