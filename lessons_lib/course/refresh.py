"""Run a lesson and store its outputs, in a form that is the same on every run."""

import base64
import io
import os
import re
from pathlib import Path
from subprocess import DEVNULL

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from PIL import Image

from lessons_lib.course.copying import notebook_text
from lessons_lib.course.server import WIDGET
from lessons_lib.data.folders import write_file

CELL_TIMEOUT = 420  # seconds. The longest experiment can take two minutes on slow, shared cores
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
VIEW_STATE = ("collapsed", "execution", "scrolled", "trusted")


def refresh(path: Path) -> bool:
    """Run a notebook from top to bottom, and store its clean outputs.

    Parameters
    ----------
    path : Path

    Returns
    -------
    bool
        Whether the file changed.

    Raises
    ------
    ValueError
        If a cell fails or warns, or the file is edited meanwhile. The file is then left as it is.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from nbformat.v4 import new_code_cell, new_notebook
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "lesson.ipynb")
    ...     nbformat.write(new_notebook(cells=[new_code_cell("1 + 1")]), path)
    ...     refresh(path)
    True
    """
    before = path.read_bytes()
    try:
        notebook = nbformat.reads(before.decode("utf-8"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not a notebook: {error}") from None
    run(notebook, path)
    clean(notebook, path)
    after = notebook_text(notebook).encode("utf-8")
    if path.read_bytes() != before:
        raise ValueError(f"{path} was edited while it ran, so nothing was stored. Run it again.")
    if after != before:
        write_file(after, path)  # in one move, so that an interruption cannot leave half a file
    return after != before


def has_code(path: Path) -> bool:
    """Tell whether a notebook has anything to run."""
    return any(cell.cell_type == "code" for cell in nbformat.read(path, 4).cells)


def run(notebook: NotebookNode, path: Path) -> None:
    """Execute a notebook in its own folder, with the Python that is running now."""
    # With no folders to search, "python3" cannot be some other installation's kernel.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        notebook, manager, timeout=CELL_TIMEOUT, record_timing=False, coalesce_streams=True,
        store_widget_state=False, resources={"metadata": {"path": str(path.parent)}},
    )  # fmt: skip
    try:
        # A progress bar shows only on a slow or busy machine, and would pass for a warning.
        # The kernel's own log is dropped: it prints a traceback if Ctrl-C shuts it down.
        client.execute(cleanup_kc=True, env={**os.environ, "TQDM_DISABLE": "1"}, stderr=DEVNULL)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        plain = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        raise ValueError(f"{path} failed, and was left as it is.\n{plain}") from None
    finally:
        # nbclient takes over Ctrl-C, leaves only this trace of it, and fails in some other way.
        if hasattr(client, "_async_cleanup_kernel_future"):
            raise KeyboardInterrupt


def clean(notebook: NotebookNode, path: Path) -> None:
    """Drop all that differs between runs or machines, and shrink the pictures."""
    notebook.metadata.pop("widgets", None)
    notebook.metadata.update(nbformat.from_dict(METADATA))
    for number, cell in enumerate(notebook.cells, start=1):
        for key in VIEW_STATE:
            cell.metadata.pop(key, None)
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise ValueError(
                    f"{path} was left as it is: cell {number} writes a warning, which would "
                    f"differ between machines.\n{output.text}"
                )
            data = output.get("data", {})
            data.pop(WIDGET, None)
            if "image/png" in data:
                data["image/png"] = _smaller(data["image/png"])


def _smaller(png: str) -> str:
    """Store a picture with a palette and no metadata: a third of the size, and it looks alike."""
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGBA")
    opaque = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    buffer = io.BytesIO()
    opaque.quantize(256, Image.Quantize.MAXCOVERAGE).save(buffer, "png", optimize=True)
    return base64.b64encode(buffer.getvalue()).decode("ascii")
