"""The report's HTML: one file, with no script, in which every text is escaped."""

import base64
import io
import re
from collections.abc import Mapping, Sequence
from html import escape
from urllib.parse import quote

import pandas as pd
from matplotlib.figure import Figure

from lessons_lib.course.analysis.terms import first_uses
from lessons_lib.data.printing.cells import pvalue
from lessons_lib.data.printing.table import PaperTable
from lessons_lib.models.fit import Fit
from lessons_lib.plots.alt_text import alt_text

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: white; max-width: 840px;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.7em; line-height: 1.2 }
h2 { font-size: 1.25em; margin-top: 2em; border-bottom: 1px solid #ccc; break-after: avoid }
p { margin: 0.4em 0 }
img { width: 100%; margin: 0.8em 0 }
pre { font-size: 0.85em; background: #f6f6f6; padding: 1em; overflow-x: auto }
.remark { color: #595959; font-size: 0.9em; margin: 0.8em 0 }
.findings { background: #eef5fa; padding: 0.2em 1em 1em }
.findings dt { font-weight: bold; margin-top: 0.8em }
.terms { border-left: 3px solid #ccc; padding-left: 0.8em; color: #444; font-size: 0.85em }
.terms div { margin: 0.25em 0 }
.terms dt, .terms dd { display: inline }
.terms dt { font-weight: bold; margin-right: 0.4em }
dd { margin: 0 }
.table { overflow-x: auto; margin: 1em 0; font-size: 0.9em; break-inside: avoid }
.dataframe { border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid;
  font-variant-numeric: tabular-nums }
.dataframe thead { border-bottom: 1px solid }
.dataframe td, .dataframe th { padding: 0.15em 0.6em; text-align: right }
.dataframe tbody th { text-align: left; font-weight: normal }
/* On a phone each row becomes a short paragraph, so that no column is out of sight. */
@media (max-width: 640px) {
  .dataframe, .dataframe tbody, .dataframe tbody th { display: block }
  .dataframe thead { display: none }
  .dataframe tbody tr { display: block; padding: 0.4em 0; border-top: 1px solid #ddd }
  .dataframe tbody th { font-weight: bold; padding: 0 }
  .dataframe td { display: inline-block; padding: 0 1em 0 0; text-align: left }
  .dataframe td:not(:only-of-type)::before { content: attr(data-column) " "; color: #595959 }
  pre { white-space: pre-wrap; font-size: 0.7em; padding: 0.5em }
  .table:has(table:not(.dataframe) tr > :nth-child(4))::before {
    content: "Scroll sideways for the rest →"; color: #595959 }
}
"""
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def document(title: str, findings: Mapping[str, str], pieces: Sequence[str]) -> str:
    """Put a title and the answers to some questions above pieces of HTML."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
            f"<title>{escape(title)}</title>\n<style>{STYLE}</style>\n</head>\n<body>",
            f"<h1>{escape(title)}</h1>",
            _definitions("findings", findings),
            remark("The rest of this report shows the work behind these answers."),
            *pieces,
            "</body>\n</html>\n",
        ]
    )


def with_terms(pieces: Sequence[str]) -> list[str]:
    """Follow each piece with the meanings of the terms that it is the first to use."""
    texts = [re.sub(r"<[^>]*>", " ", piece) for piece in pieces]
    return [
        piece + _definitions("terms", {term.name: term.meaning for term in terms})
        for piece, terms in zip(pieces, first_uses(texts), strict=True)
    ]


def _definitions(kind: str, entries: Mapping[str, str]) -> str:
    rows = [f"<div><dt>{escape(k)}</dt> <dd>{escape(v)}</dd></div>\n" for k, v in entries.items()]
    return f'<dl class="{kind}">{"".join(rows)}</dl>' if rows else ""


def heading(text: str) -> str:
    """Begin a section."""
    return f"<h2>{escape(text)}</h2>"


def paragraph(text: str) -> str:
    """State a result."""
    return f"<p>{escape(text)}</p>"


def remark(text: str) -> str:
    """Say how the results below were reached, or how to read them."""
    return f'<p class="remark">{escape(text)}</p>'


def picture(figure: Figure) -> str:
    """Embed a figure, with a description for those who cannot see it."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
    data = base64.b64encode(buffer.getvalue()).decode("ascii")
    return f'<img alt="{escape(alt_text(figure))}" src="data:image/png;base64,{data}">'


def result(value: object) -> str:
    """Show a cell's value: a table, a fit, or else its text."""
    if isinstance(value, PaperTable):
        return f'<div class="table">{value.as_html()}</div>'
    if isinstance(value, pd.DataFrame):
        return f'<div class="table">{_table(value)}</div>'
    return f"<pre>{escape(value.summary() if isinstance(value, Fit) else str(value))}</pre>"


def _table(frame: pd.DataFrame) -> str:
    """Unlike pandas' own HTML, give each cell its column's name, for the layout on a phone."""
    names = [escape(str(name)) for name in frame.columns]
    columns = [_texts(column) for _, column in frame.items()]
    rows = []
    for label, *texts in zip(frame.index.astype(str), *columns, strict=True):
        cells = map('<td data-column="{}">{}</td>'.format, names, map(escape, texts))
        rows.append(f"<tr><th>{escape(label)}</th>{''.join(cells)}</tr>\n")
    head = "".join(f"<th>{name}</th>" for name in ["", *names])
    body = f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"
    return f'<table class="dataframe">{body}</table>'


def _texts(column: pd.Series) -> list[str]:
    if column.name == "pvalue":
        return [pvalue(p).text for p in column]
    lines = column.rename_axis(None).to_string(index=False, na_rep="–").split("\n")
    return [line.strip() for line in lines]


def files(tables: Sequence[str], record: str) -> list[str]:
    """Link to the tables' files, and show the record of settings and versions."""
    link = '<a href="{}.{}">{}</a>'.format
    items = [
        f"{escape(name)} ({link(quote(name), 'csv', 'CSV')}, {link(quote(name), 'tex', 'LaTeX')})"
        for name in tables
    ]
    return [
        heading("Files"),
        f"<p>These tables were saved beside this report: {', '.join(items)}.</p>",
        f"<details><summary>The settings and the software</summary>{result(record)}</details>",
    ]
