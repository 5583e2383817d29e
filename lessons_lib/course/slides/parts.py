"""What a slide can take from its lesson: ``[[figure]]``, ``[[4.1]]`` and the like."""

import html
import re
from collections.abc import Iterable, Mapping

from nbformat import NotebookNode

from lessons_lib.course.cells import code_block, pictures

PAUSE = "[[pause]]"  # what follows it appears at the next key
PART = re.compile(r"(?m)^\[\[(?!pause)(.*?)\]\]$")
EQUATION = re.compile(r"(?s)\$\$(.*?)\$\$")
TAG = re.compile(r"\\tag\{(.*?)\}")
ONE_ROW = r"\\begin|\\text\{ ?(provided|for|or|if)\b"  # a condition belongs beside its formula
LINE = 110  # characters of TeX that fit across a slide


def numbered_equations(lessons: Iterable[NotebookNode]) -> dict[str, str]:
    """Collect the equations that have a number, as a slide shows them."""
    cells = [cell for lesson in lessons for cell in lesson.cells if cell.cell_type == "markdown"]
    formulas = [tex for cell in cells for tex in EQUATION.findall(cell.source)]
    return {number: _for_a_slide(tex) for tex in formulas for number in TAG.findall(tex)}


def filled(body: str, cell: NotebookNode, equations: Mapping[str, str]) -> str:
    """Put in the place of each line such as ``[[table 2]]`` what it names."""

    def part(found: re.Match[str]) -> str:
        if found[1] in equations:
            return f"\n{equations[found[1]]}\n"
        kind, _, number = found[1].partition(" ")
        choices = {str(i): text for i, text in enumerate(_parts_of(cell).get(kind, []), start=1)}
        if (number or "1") not in choices:
            raise ValueError(f"has a slide that asks for {found[0]}, and there is no such thing.")
        return f"\n{choices[number or '1']}\n"

    return PART.sub(part, body)


def cited_equations(text: str, equations: Mapping[str, str], shown: str) -> str:
    """Give the equations that a text cites by number and that are not `shown` already."""
    prose = re.sub(r"(?s)```.*?```|<table.*?</table>|<img .*?>|\$\$.*?\$\$|\$.*?\$", "", text)
    cited = dict.fromkeys(re.findall(r"(?<!\w)\((\d+\.\d+)\)", prose))
    absent = [n for n in cited if n in equations and n not in TAG.findall(text + shown)]
    return "".join(f"\n\n{equations[number]}" for number in absent)


def _parts_of(cell: NotebookNode) -> dict[str, list[str]]:
    if cell.cell_type == "markdown":
        return {
            "equation": [_for_a_slide(tex) for tex in EQUATION.findall(cell.source)],
            "table": re.findall(r"(?m)(?:^\|.*\n?)+", cell.source),
        }
    data = [output.get("data", {}) for output in cell.outputs]
    tables = [re.search(r"(?s)<table.*</table>", one.get("text/html", "")) for one in data]
    texts = [output.get("text", "") for output in cell.outputs]
    texts += [one["text/plain"] for one in data if "text/plain" in one and "image/png" not in one]
    return {
        "figure": [_figure(png, words) for png, words in pictures(cell)],
        "table": [" ".join(table[0].split()) for table in tables if table],
        "printed": [code_block(text, "text") for text in texts if text],
        "code": [code_block(cell.source)],
    }


def _figure(png: str, words: Mapping[str, str]) -> str:
    image = f'<img alt="{html.escape(words.get("alt", ""))}" src="data:image/png;base64,{png}">'
    caption = f'<p class="explorer-caption">{words["caption"]}</p>' if "caption" in words else ""
    return f"<figure>{caption}{image}</figure>"


def _for_a_slide(equation: str) -> str:
    """Drop the sentence's closing mark, and stack a long row of formulas."""
    tex, tag, number = equation.partition(r"\tag")
    tex = re.sub(r"(?<!right)(?<!\\)[.,]\s*$", "", tex)
    parts = re.split(r",?\s*\\qquad", tex)
    if len(tex) > LINE and parts[1:] and not re.search(ONE_ROW, tex):
        tex = r"\begin{gathered}" + r" \\[0.5em] ".join(parts) + r"\end{gathered}"
    return f"$$\n{tex.strip()} {tag}{number.strip()}\n$$"
