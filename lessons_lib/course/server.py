"""A Jupyter Server extension that saves each explorer as its picture, and opens it with a notice.

A saved notebook would otherwise point at a widget, which is gone once its kernel is. JupyterLab
then shows "model not found", although the picture is stored right beside the pointer.
"""

from collections.abc import Iterator
from typing import Any

from lessons_lib.course.cells import shows_explorer

WIDGET = "application/vnd.jupyter.widget-view+json"
NOTICE = {
    "output_type": "display_data",
    "data": {"text/markdown": "**Run this cell** to get the controls. This is only a picture."},
    "metadata": {"explorer_notice": True},
}


def keep_pictures(model: dict[str, Any], **_: Any) -> None:
    """Drop the pointers of explorers from a notebook, and no others. Drop their notices too."""
    for cell in _cells_with_outputs(model):
        cell["outputs"] = [
            output for output in cell["outputs"] if output.get("metadata") != NOTICE["metadata"]
        ]
        for output in cell["outputs"]:
            if shows_explorer(output) and "image/png" in output["data"]:
                output["data"].pop(WIDGET, None)


def add_notices(model: dict[str, Any]) -> None:
    """Make each explorer of a notebook that is being opened say that its cell must be run."""
    keep_pictures(model)  # another server may have saved it
    for cell in _cells_with_outputs(model):
        if any(map(shows_explorer, cell["outputs"])):
            cell["outputs"] = [NOTICE, *cell["outputs"]]


def _cells_with_outputs(model: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if model.get("type") == "notebook":
        cells = (model.get("content") or {}).get("cells", [])
        yield from (cell for cell in cells if cell.get("outputs"))


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    from jupyter_server.services.contents.handlers import ContentsHandler
    from jupyter_server.utils import url_path_join

    # Jupyter has no hook for opening. Only the reply changes, so files and signatures do not.
    class Opener(ContentsHandler):
        def _finish_model(self, model: dict[str, Any], location: bool = True) -> None:
            add_notices(model)
            super()._finish_model(model, location)  # type: ignore[no-untyped-call]

    server.contents_manager.register_pre_save_hook(keep_pictures)
    route = url_path_join(server.base_url, r"api/contents(?P<path>/.+\.ipynb)")
    server.web_app.add_handlers(".*$", [(route, Opener)])
