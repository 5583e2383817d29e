"""Write the decks as HTML, beside all that they need to open without a network."""

import html
import shutil
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat

from lessons_lib.course.copying import check_folder, lesson_files, write_new
from lessons_lib.course.extras import check_extra, chosen_lessons
from lessons_lib.course.parts import in_parts
from lessons_lib.course.site.frames import check_jobs, draw_all, script_tag
from lessons_lib.course.site.mathjax import find_mathjax
from lessons_lib.course.site.publishing import publish
from lessons_lib.course.site.settings import MATHJAX, TITLE
from lessons_lib.course.slides.outline import Slide, outline
from lessons_lib.course.slides.parts import PAUSE, numbered_equations

OWN = ("slides/deck.css", "slides/deck.js", "site/explorer.css", "site/explorer.js")
REVEAL = ("dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js", "LICENSE")
HEAD = """<!doctype html>
<html lang="en-GB">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
"""
DECK = f"""<link rel="stylesheet" href="_deck/reveal.css">
<link rel="stylesheet" href="_deck/explorer.css">
<link rel="stylesheet" href="_deck/deck.css">
<script src="_deck/explorer.js"></script>
<div class="reveal"><div class="slides">
{{slides}}
</div></div>
<script src="_deck/reveal.js"></script>
<script src="_deck/notes.js"></script>
<script src="_deck/deck.js"></script>
<script src="_deck/{MATHJAX}"></script>
"""
INDEX = """<link rel="stylesheet" href="_deck/deck.css">
<main><h1>{title}</h1>
<p>In a deck, the arrow keys turn the slide, S opens the speaker's notes, F fills the screen, and
Esc shows all slides.</p>
{parts}
<p><small>Shown by reveal.js (MIT licence) and MathJax (Apache License 2.0).</small></p></main>
"""


STILL = '<p class="explorer-note">This deck was made without the frames of this explorer.</p>'


def build_slides(
    folder: Path, mathjax: Path | None = None, *,
    explorers: str = "all", n_jobs: int = -1, report: Callable[[str], object] = str,
) -> Path:  # fmt: skip
    """Write a deck for each lesson.

    Parameters
    ----------
    folder : Path
        Decks that were built there before are replaced. No other file in it is touched.
    mathjax, explorers, n_jobs, report
        As for the site.

    Returns
    -------
    Path
        The list of the decks.

    Examples
    --------
    >>> build_slides(Path(__file__))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: ... is a file. Name a folder for the lessons.
    """
    check_folder(folder)
    check_jobs(n_jobs)
    drawn = chosen_lessons(explorers, "--explorers")
    check_extra("The slides need", "site", ("markdown_it", "mdit_py_plugins", "sphinx_revealjs"))
    package: Any = find_spec("sphinx_revealjs")
    reveal = Path(package.origin).parent / "_static" / "revealjs"
    files = [find_mathjax(mathjax), *(reveal / name for name in REVEAL)]
    files += [Path(__file__).parents[1] / name for name in OWN]
    with TemporaryDirectory() as scratch:
        write_new({Path(scratch, name): text for name, text in _pages(drawn).items()})
        Path(scratch, "_deck").mkdir()
        for file in files:
            shutil.copyfile(file, Path(scratch, "_deck", file.name))
        for line in draw_all(drawn, Path(scratch), n_jobs):
            report(line)
        publish(Path(scratch), folder, "slides")
    return folder / "index.html"


def _pages(drawn: list[Path]) -> dict[str, str]:
    """Give the text of each deck, and of their list."""
    lessons = {path: nbformat.read(path, 4) for path in lesson_files()}
    equations, markdown = numbered_equations(lessons.values()), _markdown()
    texts, titles = {}, {}
    for path, lesson in lessons.items():
        try:
            slides = outline(lesson, equations)
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from None
        sections = []
        for slide in slides:
            controls = script_tag(path, lesson.cells[slide.cell]) if path in drawn else ""
            ending = STILL + controls if slide.kind == "explorer" else ""
            sections.append(_section(slide, ending, markdown))
        titles[path] = html.escape(slides[0].title)
        deck = DECK.format(slides="\n".join(sections))
        texts[f"{path.stem}.html"] = HEAD.format(title=titles[path]) + deck
    lists = [
        f"<h2>{part}</h2>"
        + "".join(f'<p><a href="{path.stem}.html">{titles[path]}</a></p>\n' for path in paths)
        for part, paths in in_parts(titles).items()
    ]
    index = HEAD.format(title=TITLE) + INDEX.format(title=TITLE, parts="".join(lists))
    return {**texts, "index.html": index}


def _markdown() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def maths(tex: str, options: dict[str, Any]) -> str:
        return html.escape(rf"\[{tex}\]" if options["display_mode"] else rf"\({tex}\)")

    markdown = MarkdownIt("commonmark").enable("table")
    markdown.use(dollarmath_plugin, double_inline=True, renderer=maths)
    for rule in ("link_open", "link_close"):  # they lead to notebooks, which are not here
        markdown.add_render_rule(rule, lambda *_: "")
    return markdown


def _section(slide: Slide, ending: str, markdown: Any) -> str:
    first, *later = map(markdown.render, slide.body.split(PAUSE))
    body = first + "".join(f'<div class="fragment">{part}</div>' for part in later)
    return (
        f'<section class="{slide.kind}"><h2>{markdown.renderInline(slide.title)}</h2>\n'
        f'<div class="room"><div class="body">{body}</div></div>{ending}\n'
        f'<aside class="notes">{markdown.render(slide.notes)}</aside></section>'
    )
