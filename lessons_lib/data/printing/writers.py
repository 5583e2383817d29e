"""Write a table's heading, lines and footnotes as text, HTML or LaTeX."""

import re
import textwrap
from collections.abc import Sequence

from lessons_lib.data.printing.cells import Cell, number, pvalue, symbol, words
from lessons_lib.data.printing.layout import Entry, Line

WIDTH = 80
RULE = r"\noalign{\smallskip}\hline\noalign{\smallskip}"  # a bare one touches the stars
PVALUES = re.compile(r"\bp[- _]?values?\b|\bp \(", re.IGNORECASE)


def write_text(heading: list[Cell], lines: list[Line], footnotes: list[str]) -> str:
    """Line the columns up with spaces."""
    grid = [["", *(f"{cell.text}   " for cell in heading)]]
    grid += [[line.label.text, *(f"{c.text}{t:3}" for c, t in line.entries)] for line in lines]
    first, *others = (max(map(len, column)) for column in zip(*grid, strict=True))
    top, *rows = (" ".join([r[0].ljust(first), *map(str.rjust, r[1:], others)]) for r in grid)
    rule = "-" * len(top)
    text = [top, rule]
    for line, row in zip(lines, rows, strict=True):
        text += [rule, row] if line.ruled else [row]
    text.append(rule)
    for note in footnotes:
        text += textwrap.wrap(note, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(row.rstrip() for row in text)


def write_html(heading: list[Cell], lines: list[Line], footnotes: list[str]) -> str:
    """Use styles in place and the page's own colours, which suits a light or a dark theme."""
    rule = "border-top:1px solid;"
    left = "text-align:left;font-weight:normal;padding:0.15em 0.6em"
    top = "".join(_html_cell("th", Entry(cell)) for cell in heading)
    rows = []
    for place, line in enumerate(lines):
        style = "background:none;" + (rule if line.ruled or place == 0 else "")
        label = f'<th scope="row" style="{left}">{line.label.html}</th>'
        entries = "".join(_html_cell("td", entry) for entry in line.entries)
        rows.append(f'<tr style="{style}">{label}{entries}</tr>')
    small = "font-size:0.85em;max-width:48em;margin:0.3em 0"
    frame = "border-collapse:collapse;border-top:2px solid;border-bottom:2px solid;margin:0"
    return "\n".join(
        [
            '<div class="paper-table tex2jax_ignore mathjax_ignore">',
            f'<table style="{frame};font-variant-numeric:tabular-nums">',
            f"<thead><tr><td></td>{top}</tr></thead>",
            "<tbody>",
            *rows,
            "</tbody></table>",
            *(f'<p style="{small}">{words(note).html}</p>' for note in footnotes),
            "</div>",
        ]
    )


def _html_cell(tag: str, entry: Entry) -> str:
    style = "text-align:right;padding:0.15em 1.8em 0.15em 0.6em"
    if tag == "td":
        style += ";white-space:nowrap"
    tail = entry.tail and f'<span style="display:inline-block;width:0">{entry.tail}</span>'
    return f'<{tag} style="{style}">{entry.cell.html}{tail}</{tag}>'


def write_latex(heading: list[Cell], lines: list[Line], footnotes: list[str]) -> str:
    """Write a ``tabular``, and the footnotes as small paragraphs below it."""
    columns = "l" + r"r@{\hspace{1.6em}}" * len(heading)  # room for the stars
    top = " & ".join(["", *(cell.latex for cell in heading)]) + r" \\"
    text = [rf"\begin{{tabular}}{{{columns}}}", RULE, top, RULE]
    for line in lines:
        row = " & ".join([line.label.latex, *map(_latex_entry, line.entries)]) + r" \\"
        text += [RULE, row] if line.ruled else [row]
    text += [RULE, r"\end{tabular}"]
    if footnotes:
        paragraphs = [words(note).latex + r"\par" for note in footnotes]
        text += [r"\par\smallskip{\footnotesize\raggedright", *paragraphs, "}"]
    return "\n".join([*text, ""])


def _latex_entry(entry: Entry) -> str:
    tail = f"$^{{{entry.tail}}}$" if "*" in entry.tail else entry.tail
    return entry.cell.latex + (rf"\rlap{{{tail}}}" if tail else "")


def tabular(grid: list[list[object]], labels: int) -> str:
    """Write a heading and rows of texts, ints and floats. The first `labels` columns name a row."""
    heading, *rows = grid
    columns = list(zip(*rows or grid, strict=True))
    align = "".join("l" if any(isinstance(c, str) and c for c in cs) else "r" for cs in columns)
    as_symbols = [k < labels and _are_parameters(column) for k, column in enumerate(columns)]
    spell = symbol if _are_parameters(heading) else words
    lines = [[spell(name).latex for name in heading]]
    for row in rows:
        line = []
        for k, cell in enumerate(row):
            is_p = k >= labels and PVALUES.search(" ".join(map(str, [heading[k], *row[:labels]])))
            line.append(symbol(cell).latex if as_symbols[k] else _cell(cell, bool(is_p)))
        lines.append(line)
    top, *body = (" & ".join(line) + r" \\" for line in lines)
    head = [top, r"\hline"] if any(heading) else []
    text = [rf"\begin{{tabular}}{{{align}}}", r"\hline", *head, *body, r"\hline"]
    return "\n".join([*text, r"\end{tabular}", ""])


def _are_parameters(labels: Sequence[object]) -> bool:
    """Ask for two names with symbols, or one with a lag: a lone "delta" may be a user's word."""
    names = {str(label) for label in labels if symbol(label) != words(label)}
    return len(names) > 1 or any(name[-1].isdigit() for name in names)


def _cell(cell: object, is_pvalue: bool) -> str:
    if isinstance(cell, int):
        return number(cell, "d").latex
    if not isinstance(cell, float):
        return words(cell).latex
    if is_pvalue and 0 <= cell <= 1:
        return pvalue(cell).latex
    if cell.is_integer() and abs(cell) < 1e15:
        return number(int(cell), "d").latex  # a count, in a column that pandas made of floats
    large = 999.95 <= abs(cell) < 1e15  # a log-likelihood, say
    return number(cell, ".1f" if large else "#.4g").latex
