"""The report's HTML: one file, with no script, in which every text is escaped."""

import base64
import io
from collections.abc import Sequence
from html import escape
from typing import cast
from urllib.parse import quote

import pandas as pd
from matplotlib.figure import Figure

from lessons_lib.data.printing.cells import pvalue
from lessons_lib.data.printing.table import PaperTable
from lessons_lib.models.fit import Fit

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: white; max-width: 840px;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.7em; line-height: 1.2 }
h2 { font-size: 1.25em; margin-top: 2em; border-bottom: 1px solid #ccc; break-after: avoid }
p { margin: 0.4em 0 }
img { width: 100%; margin: 0.8em 0 }
pre { font-size: 0.85em; background: #f6f6f6; padding: 1em; overflow-x: auto }
.remark { color: #595959; font-size: 0.9em; margin: 0.8em 0 }
.findings { background: #eef5fa; padding: 1em 1em 1em 2.2em }
.table { overflow-x: auto; margin: 1em 0; font-size: 0.9em; break-inside: avoid }
.dataframe { border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid;
  font-variant-numeric: tabular-nums }
.dataframe thead { border-bottom: 1px solid }
.dataframe td, .dataframe th { padding: 0.15em 0.6em; text-align: right }
.dataframe tbody th { text-align: left; font-weight: normal }
"""
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def document(title: str, findings: Sequence[str], pieces: Sequence[str]) -> str:
    """Put a title and the findings above pieces of HTML."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
            f"<title>{escape(title)}</title>\n<style>{STYLE}</style>\n</head>\n<body>",
            f'<h1>{escape(title)}</h1>\n<ul class="findings">',
            *(f"<li>{escape(finding)}</li>" for finding in findings),
            "</ul>",
            *pieces,
            "</body>\n</html>\n",
        ]
    )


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
    """Embed a figure, with its titles for those who cannot see it."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
    titles = "; ".join(filter(None, (ax.get_title("left") for ax in figure.axes)))
    data = base64.b64encode(buffer.getvalue()).decode("ascii")
    return f'<img alt="{escape(titles)}" src="data:image/png;base64,{data}">'


def result(value: object) -> str:
    """Show a cell's value: a table, a fit, or else its text."""
    if isinstance(value, PaperTable):
        return f'<div class="table">{value.as_html()}</div>'
    if isinstance(value, pd.DataFrame):
        table = value.to_html(
            border=0, na_rep="–", index_names=False, escape=True,
            formatters={"pvalue": lambda p: pvalue(cast(float, p)).text},
        )  # fmt: skip
        return f'<div class="table">{table}</div>'
    return f"<pre>{escape(value.summary() if isinstance(value, Fit) else str(value))}</pre>"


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
