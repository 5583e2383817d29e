"""Make Sphinx read a lesson's maths and links as JupyterLab does."""

from typing import Any


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx, which calls this."""
    app.connect("doctree-read", _unsplit)
    app.set_html_assets_policy("always")  # the page of search results needs MathJax too
    return {"parallel_read_safe": True}


def _unsplit(_: Any, page: Any) -> None:
    """Keep Sphinx from wrapping an equation of several lines in `split`, which forbids a tag."""
    for node in list(page.findall(lambda node: node.tagname == "math_block")):
        if r"\tag" in node.astext() and not (node.get("no-wrap") or node.get("nowrap")):
            text = type(node[0])
            node[:] = [text(rf"\[{node.astext()}\]")]
            node["no-wrap"] = node["nowrap"] = True  # Sphinx 8.2 renamed it
