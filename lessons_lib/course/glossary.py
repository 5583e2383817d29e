"""The glossary's tables as lists of definitions, which suit a phone, a search and a book."""

import re
from collections.abc import Callable

from nbformat import NotebookNode

TABLE = re.compile(r"(?m)^\| term \|.*\n\| ---.*\n((?:\|.*\n?)+)")
ROW = re.compile(r"(?m)^\| \*\*(.*?)\*\* \| (.*) \| (.*?) \|$")


def rewrite_glossary(notebook: NotebookNode, write: Callable[[dict[str, str]], str]) -> None:
    """Replace each table of terms by what `write` makes of the terms and their meanings."""

    def definitions(table: re.Match[str]) -> str:
        rows = ROW.findall(table[1])
        return write({term: f"{meaning} Lesson {links}." for term, meaning, links in rows})

    for cell in notebook.cells:
        cell.source = TABLE.sub(definitions, cell.source)
