"""The ``lessons`` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from lessons_lib.course.analysis import options as analysis
from lessons_lib.course.book.build import build_book
from lessons_lib.course.classroom import commands as classroom
from lessons_lib.course.classroom.practice import practise
from lessons_lib.course.copying import (
    Copied,
    check_folder,
    companion_files,
    copy_course,
    lesson_files,
)
from lessons_lib.course.earlier import VERSION
from lessons_lib.course.editions import EDITIONS
from lessons_lib.course.grading import export_course, export_earlier
from lessons_lib.course.lab import open_lab
from lessons_lib.course.progress import progress_report
from lessons_lib.course.refresh import has_code, refresh
from lessons_lib.course.site.build import build_site
from lessons_lib.course.slides.build import build_slides
from lessons_lib.course.updating import edition_of, newest, outdated, update
from lessons_lib.teaching.tasks.module_file import FILE as MODULE


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    # All from the first option on is JupyterLab's, or `--port 9000` would name a folder "9000".
    options = [i for i, word in enumerate(words) if word.startswith("-")]
    passes_on = words[:1] == ["start"] and options and words[options[0]] not in ("-h", "--help")
    cut = options[0] if passes_on else len(words)
    args = _parser().parse_args(words[:cut])
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # a folder's name may not fit the locale
    try:
        _run(args, words[cut:])
    except (ValueError, OSError) as error:
        print(f"lessons: {error}", file=sys.stderr)
        return 1
    return 0


def _run(args: argparse.Namespace, for_jupyter: Sequence[str]) -> None:
    match args.command:
        case "start":
            # A coursework folder must not gain its missing lessons with their solutions.
            is_coursework = edition_of(newest(args.folder)) == "coursework"
            _copy(args.folder, "coursework" if is_coursework else "self-study")
            print("Starting JupyterLab. Press Ctrl-C twice to stop it.", flush=True)
            first = newest(args.folder).relative_to(args.folder) / lesson_files()[0].name
            open_lab(args.folder, first.as_posix(), for_jupyter)
        case "copy":
            if _copy(args.folder, args.edition).kept and args.edition == "coursework":
                print(
                    "Those already there may hold answers. To hand the course out, use a new "
                    "folder."
                )
        case "update":
            _update(args.folder)
        case "progress":
            if not ((newest(args.folder) / MODULE).exists() or edition_of(newest(args.folder))):
                raise ValueError(
                    f"{args.folder} holds no copy of the lessons. Name the folder of yours."
                )
            print(progress_report(newest(args.folder)))
        case "practice":
            print(practise(args.folder))
        case "analyse":
            print(f"The report is written. Open {analysis.run(args)}")
        case "export":
            export = export_earlier if args.lessons_of else export_course
            _report(args.folder, export(args.folder), "files written")
        case "assign" | "collect" | "mark":
            classroom.run(args)
        case "site":
            page = build_site(args.folder, repository=args.repository, **_web_options(args))
            print(f"The site is built. Open {page}")
        case "slides":
            print(f"The slides are made. Open {build_slides(args.folder, **_web_options(args))}")
        case "book":
            print(f"The book is typeset. Open {build_book(args.file, args.lessons)}")
        case "refresh":
            for path in args.notebooks or [*lesson_files(), *filter(has_code, companion_files())]:
                print(f"{path.name}: {'stored' if refresh(path) else 'unchanged'}", flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lessons", description="A course on volatility modelling."
    )
    commands = parser.add_subparsers(dest="command", required=True)

    start = commands.add_parser(
        "start",
        help="make your own copy of the lessons, and open it in JupyterLab",
        epilog="Options after DIR, such as --no-browser or --port 9000, go to JupyterLab.",
    )
    start.add_argument(
        "folder", metavar="DIR", nargs="?", type=Path, default=Path("my-course"),
        help="where your copy lives (default: my-course); no file in it is ever overwritten",
    )  # fmt: skip

    copy = commands.add_parser("copy", help="copy the lessons, keeping any that are there already")
    copy.add_argument("folder", metavar="DIR", type=Path)
    copy.add_argument(
        "--edition", choices=EDITIONS, default="self-study",
        help="each solution is folded (self-study, the default), left out, or shown",
    )  # fmt: skip

    for name, text in {
        "progress": "show which functions you have built, and which comes next",
        "practice": "get four assignments on data of your own, and have them marked",
        "update": "get the present lessons, with your answers carried into them",
    }.items():
        commands.add_parser(name, help=text).add_argument(
            "folder", metavar="DIR", nargs="?", type=Path, default=_usual_copy(),
            help="your copy of the lessons (default: this folder if it is one, or else my-course)",
        )  # fmt: skip

    analysis.add_to(
        commands.add_parser("analyse", help="run lesson 25's routine on a file, and write a report")
    )

    export = commands.add_parser("export", help="for instructors: write a folder for nbgrader")
    export.add_argument("folder", metavar="DIR", type=Path)
    export.add_argument(
        "--lessons-of", choices=[VERSION], help="to grade hand-ins on that version's lessons"
    )

    classroom.add_to(commands)

    site = commands.add_parser("site", help="build the course as a static site")
    slides = commands.add_parser("slides", help="for instructors: make a deck from each lesson")
    for command in (site, slides):
        command.add_argument("folder", metavar="DIR", type=Path)
        command.add_argument(
            "--mathjax", metavar="PATH", type=Path,
            help="MathJax 3's tex-svg-full.js, or its folder (default: the installed copy)",
        )  # fmt: skip
        command.add_argument(
            "--explorers", metavar="04,11", default="all",
            help="the lessons whose explorers move, or none (default: all, which takes minutes)",
        )  # fmt: skip
        command.add_argument(
            "--jobs", metavar="N", type=int, default=-1, help="cores to draw on (default: all)"
        )
    site.add_argument(
        "--repository", metavar="URL",
        help="the course's address on GitHub, for links to each notebook and to Colab",
    )  # fmt: skip

    book = commands.add_parser("book", help="typeset the course as a PDF")
    book.add_argument("file", metavar="FILE.pdf", type=Path)
    book.add_argument(
        "--lessons", metavar="04,11", default="all", help="for a short book (default: all)"
    )

    store = commands.add_parser("refresh", help="for authors: run lessons and store their outputs")
    store.add_argument(
        "notebooks", metavar="NOTEBOOK", nargs="*", type=Path, help="default: all the originals"
    )
    return parser


def _web_options(args: argparse.Namespace) -> dict[str, Any]:
    """Give what the site and the slides both take."""
    drawing = {"explorers": args.explorers, "n_jobs": args.jobs}
    return {"mathjax": args.mathjax, "report": partial(print, flush=True), **drawing}


def _usual_copy() -> Path:
    """JupyterLab's terminal starts inside the copy, and a learner's own starts beside it."""
    is_inside = any(Path(name).is_file() for name in ("00_start_here.ipynb", MODULE))
    return Path() if is_inside else Path("my-course")


def _copy(folder: Path, edition: str) -> Copied:
    check_folder(folder)
    target = newest(folder)
    old = outdated(target)
    if any(name.endswith(".ipynb") for name in old):  # new lessons would link to the old ones
        copied = Copied([], sorted(target.glob("*.ipynb")))
    else:
        copied = copy_course(target, edition)
    _report(target, copied, "files copied")
    if old:
        print("There is a newer version of the course. To get it with your answers in it, run:")
        print(f'  lessons update "{folder}"')
    return copied


def _update(folder: Path) -> None:
    old, (new, copied, carried) = newest(folder), update(folder)
    _report(new, copied, "files written")
    if new == old:
        print("Your copy is up to date.")
    else:
        print(f"Answers carried into the new lessons: {carried}. Your old files are as they were.")
        print(f'From now on, `lessons start "{folder}"` opens the new lessons.')


def _report(folder: Path, copied: Copied, what: str) -> None:
    written, kept = map(len, copied)
    print(f"{folder}: {written} {what}, {kept} already there and left untouched.")
