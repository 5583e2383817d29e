"""Build the site with Sphinx in a temporary folder, and publish it only if all went well."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from lessons_lib.course.book.build import build_book
from lessons_lib.course.copying import check_folder, write_new
from lessons_lib.course.extras import check_extra, chosen_lessons
from lessons_lib.course.site.frames import check_jobs, draw_all
from lessons_lib.course.site.mathjax import find_mathjax
from lessons_lib.course.site.pages import course_pages
from lessons_lib.course.site.publishing import publish
from lessons_lib.course.site.reference import reference_pages
from lessons_lib.course.site.repository import repository_at
from lessons_lib.course.site.settings import BOOK, SETTINGS

NEEDED = ("myst_nb", "sphinx", "sphinx_book_theme", "pypandoc", "typst")
STATIC = ("course.css", "explorer.css", "explorer.js", "scrolling.js", "search.js")
PROGRESS = re.compile(r"(reading|writing) (?:sources|output)\.\.\. \[ *(\d+)%\]")


def build_site(
    folder: Path, mathjax: Path | None = None, *, repository: str | None = None,
    explorers: str = "all", n_jobs: int = -1, report: Callable[[str], object] = str,
) -> Path:  # fmt: skip
    """Write the lessons, the manual and the library's reference as HTML, with the book beside it.

    Parameters
    ----------
    folder : Path
        A site that was built there before is replaced. No other file in it is touched.
    mathjax : Path, optional
        MathJax 3's ``tex-svg-full.js``, or a folder that holds it. By default the copy that the
        extra ``site`` installs.
    repository : str, optional
        The course's address on GitHub. With it, each lesson links to its notebook and to Colab.
    explorers : str
        The lessons whose explorers are drawn: "all", "none", or numbers such as "04,11". The others
        keep a still.
    n_jobs : int
        How many explorers to draw at a time, or -1 for one on each core.
    report : callable
        Gets each line of progress.

    Returns
    -------
    Path
        The front page.

    Raises
    ------
    ValueError
        If the extra is missing, if Sphinx warns, or if a file of yours is in the way. The folder
        is then left as it is.

    Examples
    --------
    A build takes minutes, so a folder that will not do is refused first:

    >>> build_site(Path(__file__))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: ... is a file. Name a folder for the lessons.
    """
    check_folder(folder)
    check_jobs(n_jobs)
    drawn = chosen_lessons(explorers, "--explorers")
    home = None if repository is None else repository_at(repository)
    check_extra("The site needs", "site", NEEDED)
    script = find_mathjax(mathjax)
    with TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        settings = "".join(f"{name} = {value!r}\n" for name, value in SETTINGS.items())
        texts = {"conf.py": settings, **course_pages(drawn, home), **reference_pages()}
        write_new({source / name: text for name, text in texts.items()})
        (source / "_static").mkdir()
        for file in [script, *(Path(__file__).with_name(name) for name in STATIC)]:
            # Not copy(), which would bring along the permissions of a read-only installation.
            shutil.copyfile(file, source / "_static" / file.name)
        _sphinx(source, html, report)
        report("The book")
        build_book(html / BOOK)
        for line in draw_all(drawn, html, n_jobs):
            report(line)
        publish(html, folder)
    return folder / "index.html"


def _sphinx(source: Path, html: Path, report: Callable[[str], object]) -> None:
    """Run Sphinx, and pass on each tenth of its progress."""
    doctrees = source.with_name("doctrees")
    options = ["-W", "--keep-going", "--no-color", "-b", "html", "-d", str(doctrees)]
    with (
        source.with_name("faults").open("w+", encoding="utf-8", errors="replace") as faults,
        subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", "sphinx", *options, str(source), str(html)],
            env={**os.environ, "PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"},
            stdout=subprocess.PIPE, stderr=faults, encoding="utf-8", errors="replace",
        ) as sphinx,
    ):  # fmt: skip
        # On Windows and where CI is set, an escape code comes first, even with --no-color.
        steps = filter(None, map(PROGRESS.search, sphinx.stdout or []))
        for (stage, tenths), _ in groupby(steps, lambda step: (step[1], int(step[2]) // 10)):
            report(f"Pages, {stage}: {10 * tenths}%")
        if sphinx.wait():
            faults.seek(0)
            text = faults.read().replace(f"{source}{os.sep}", "").strip()
            raise ValueError(f"Sphinx found faults, so no site was written.\n{text}")
