"""Typeset the book."""

from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from lessons_lib.course import copying
from lessons_lib.course.book.manuscript import manuscript
from lessons_lib.course.extras import check_extra, chosen_lessons
from lessons_lib.course.parts import in_parts
from lessons_lib.course.site.settings import TITLE

HERE = Path(__file__).parent
MARKDOWN = "commonmark+tex_math_dollars+pipe_tables+raw_attribute+smart"
APPENDICES = ("primer", "course_map", "problems", "formula_sheet")


def build_book(file: Path, lessons: str = "all") -> Path:
    """Write the lessons as a PDF, with their solutions at the back, and the glossary.

    Parameters
    ----------
    file : Path
        It must not exist yet.
    lessons : str
        "all", or numbers such as "04,11". Only the whole book has the primer, the course map, the
        problem bank and the formula sheet.

    Returns
    -------
    Path

    Examples
    --------
    >>> build_book(Path("book.txt"))
    Traceback (most recent call last):
    ValueError: The book is a PDF, so book.txt must end in .pdf.
    """
    if file.suffix.lower() != ".pdf":
        raise ValueError(f"The book is a PDF, so {file} must end in .pdf.")
    if file.exists():
        raise ValueError(f"{file} exists already. Move it away, or name another file.")
    parts = in_parts(chosen_lessons(lessons, "--lessons"))
    check_extra("The book needs", "book", ("pypandoc", "typst"))
    companions = {path.stem: path for path in copying.companion_files()}
    if lessons == "all":
        parts["Appendices"] = [companions[name] for name in APPENDICES if name in companions]
    glossary = [path for name, path in companions.items() if name == "glossary"]
    notebooks = {part: _read(paths) for part, paths in parts.items()}
    text, pictures = manuscript(notebooks, _read(glossary))
    copying.write_new({file: _typeset(text, pictures)})
    return file


def _read(paths: list[Path]) -> dict[str, nbformat.NotebookNode]:
    return {path.stem: nbformat.read(path, 4) for path in paths}


def _typeset(markdown: str, pictures: dict[str, bytes]) -> bytes:
    import pypandoc
    import typst

    options = ["--fail-if-warnings", "--wrap=none", f"--lua-filter={HERE / 'tables.lua'}"]
    with TemporaryDirectory() as scratch:
        source = Path(scratch, "book.typ")
        copying.write_new({Path(scratch, name): png for name, png in pictures.items()})
        try:
            body = pypandoc.convert_text(markdown, "typst", MARKDOWN, options)
            design = (HERE / "design.typ").read_text(encoding="utf-8")
            source.write_text(f'{design}\n#show: book.with("{TITLE}")\n{body}', encoding="utf-8")
            # Typst's own fonts give the same pages on every machine.
            return bytes(typst.compile(str(source), ignore_system_fonts=True))
        except RuntimeError as error:
            raise ValueError(f"The book could not be typeset.\n{error}") from None
