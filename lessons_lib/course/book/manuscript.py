"""Join the notebooks into one Markdown text, with the answers moved to the back.

Where Markdown has no word for something, the text calls a function of ``design.typ``.
"""

import base64
import json
import re
from collections.abc import Mapping
from urllib.parse import unquote

from nbformat import NotebookNode

from lessons_lib.course.cells import FOLD, MARKER, WORKED, Role, code_block, pictures, role, to_do
from lessons_lib.course.glossary import rewrite_glossary
from lessons_lib.course.manual import jupyter_anchor

QUESTION = re.compile(
    r"(?m)^(?:\*\*|### )(Task [\d.]+\d|Your turn|\d(?=\.\*\*)|(?:Exercise|Problem) [\d.]+)"
)
LINK = re.compile(r"\[([^\[\]]*)\]\(((?!http)(?:[^()\s]|\([^()\s]*\))*)\)")
CODE = re.compile(r"(?s)(```.*?```|`[^`\n]*`)")
BY_HAND = re.compile(r"\\[bB]igg?[lr]?(?![a-z])|\\;")  # sizes and spaces, which Typst does better
AT_THE_BACK = ("Hint", "Answer")  # any other fold explains a result, and stays beside it
Notebooks = Mapping[str, NotebookNode]


def manuscript(parts: Mapping[str, Notebooks], last: Notebooks) -> tuple[str, dict[str, bytes]]:
    """Give the book's text, and its pictures by their files' names.

    Parameters
    ----------
    parts : mapping
        For the title of each part, its notebooks by their names.
    last : mapping
        The notebooks that follow the solutions.

    Returns
    -------
    str, dict

    Examples
    --------
    >>> from nbformat.v4 import new_markdown_cell, new_notebook
    >>> fold = "<details><summary><b>Answer</b></summary>Two.</details>"
    >>> cells = [new_markdown_cell(text) for text in ["# Sums", f"**Your turn.** 1 + 1? {fold}"]]
    >>> text, _ = manuscript({"First": {"00_sums": new_notebook(cells=cells)}}, {})
    >>> text.index("1 + 1?") < text.index("Hints and solutions") < text.index("Two.")
    True
    """
    everything = {name: nb for part in [*parts.values(), last] for name, nb in part.items()}
    labels = _labels(everything)
    chapters = {name: Chapter(name, nb, labels) for name, nb in everything.items()}
    text: list[str] = []
    for title, names in parts.items():
        text += [typst(f"#part({quoted(title)})"), *(chapters[name].text for name in names)]
    text.append(typst('#part("At the back")\n#heading(level: 2)[Hints and solutions]'))
    text += [chapter.solutions for chapter in chapters.values()]
    text += [chapters[name].text for name in last]
    files = {name: png for chapter in chapters.values() for name, png in chapter.files.items()}
    return "\n\n".join(text), files


def typst(code: str) -> str:
    """Pass some Typst through Pandoc."""
    return f"\n\n```{{=typst}}\n{code}\n```\n\n"


def inside(function: str, markdown: str) -> str:
    """Hand some Markdown to a function of Typst's."""
    return f"{typst(f'#{function}[')}{markdown}{typst(']')}"


def quoted(text: str) -> str:
    """Write a string for Typst."""
    return json.dumps(text, ensure_ascii=False)


def _labels(notebooks: Notebooks) -> dict[str, str]:
    """Give a label to each notebook and heading, by the address with which a link names it."""
    addresses = []
    for name, notebook in notebooks.items():
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        headings = re.findall(r"(?m)^#+ (.*)", CODE.sub("", text))
        addresses += [f"{name}.ipynb", *(f"{name}.ipynb#{jupyter_anchor(h)}" for h in headings[1:])]
    return {address: f"to-{number}" for number, address in enumerate(addresses)}


class Chapter:
    """One notebook, as its `text`, its `solutions` and the `files` of its pictures."""

    def __init__(self, name: str, notebook: NotebookNode, labels: Mapping[str, str]) -> None:
        self._name, self._labels = name, labels
        self._front: list[str] = []
        self._back: list[str] = []
        self._question, self._is_answered = "", False
        self._labelled: set[str] = set()
        self.files: dict[str, bytes] = {}
        rewrite_glossary(notebook, _as_definitions)
        for cell in notebook.cells:
            self._add(cell)
        self.text = "\n\n".join(self._front)
        title = notebook.cells[0].source.partition("\n")[0].removeprefix("# ")
        self.solutions = "\n\n".join([f"### {title}", *self._back]) if self._back else ""

    def _add(self, cell: NotebookNode) -> None:
        is_code = cell.cell_type == "code"
        match role(cell):
            case Role.LESSON if is_code:
                self._front += [code_block(cell.source), self._outputs(cell)]
            case Role.LESSON:
                self._add_prose(cell.source)
            case Role.ANSWER if is_code:
                self._front.append(code_block(to_do(cell)))
                self._answer(code_block(MARKER.sub("", cell.source)))
            case Role.ANSWER | Role.NOTES:
                self._answer(self._markdown(cell.source.removeprefix(WORKED)))
            case Role.TRIAL if self._question.startswith("Exercise"):
                self._front.append(code_block(cell.source))
                self._answer(self._outputs(cell))
            case Role.TRIAL:  # it fetches the learner's functions
                self._front.append(code_block(cell.source))

    def _add_prose(self, source: str) -> None:
        *pieces, rest = FOLD.split(source)
        for before, summary, content in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
            self._add_text(before)
            heading = re.sub("</?b>", "", summary)
            title = "" if heading == "Answer" else f"**{heading}.**"
            separator = " " if heading.startswith("Hint") else "\n\n"
            text = self._markdown(f"{title}{separator}{content.strip()}")
            if heading.startswith(AT_THE_BACK):
                self._answer(text)
            else:
                self._front.append(inside("aside", text))
        self._add_text(rest)

    def _add_text(self, text: str) -> None:
        for name in QUESTION.findall(text):
            self._question = f"Quick question {name}" if name.isdigit() else name
            self._is_answered = False
        self._front.append(self._markdown(text))

    def _answer(self, text: str) -> None:
        """Put something at the back. A question's first answer is linked with it, both ways."""
        if not self._is_answered:
            key = quoted(f"{self._name}-{len(self._back)}")
            self._front.append(typst(f"#to-answer({key})"))
            self._back.append(typst(f"#answer({key}, {quoted(self._question)})"))
            self._is_answered = True
        self._back.append(text)

    def _outputs(self, cell: NotebookNode) -> str:
        parts, drawn = [], iter(pictures(cell))
        for output in cell.outputs:
            data = output.get("data", {})
            if "image/png" in data:
                parts.append(self._figure(*next(drawn)))
            elif "<table" in data.get("text/html", ""):
                html = re.sub(r"(?s)<style.*?</style>", "", data["text/html"])
                parts.append(inside("result", f"```{{=html}}\n{html}\n```"))
            else:
                text = output.get("text") or data["text/plain"]
                parts.append(typst(f"#printed({quoted(text.rstrip())})"))
        return "\n\n".join(parts)

    def _figure(self, png: str, words: Mapping[str, str]) -> str:
        name = f"{self._name}-{len(self.files)}.png"
        self.files[name] = base64.b64decode(png)
        caption = f"```{{=html}}\n<p>{words.get('caption', '')}</p>\n```"
        return caption + typst(f"#picture({quoted(name)}, {quoted(words.get('alt', ''))})")

    def _markdown(self, text: str) -> str:
        """Rewrite the headings, links and displayed equations, but nothing in a block of code."""
        pieces = re.split(r"(?s)(```.*?```)", text)
        for i in range(0, len(pieces), 2):
            piece = LINK.sub(self._link, BY_HAND.sub("", pieces[i]))
            piece = re.sub(r"(?m)^(#+) (.*)", self._heading, piece)
            pieces[i] = re.sub(r"(?s)\$\$(.*?)\$\$", _equation, piece)
        return "".join(pieces)

    def _heading(self, found: re.Match[str]) -> str:
        anchor = "" if found[1] == "#" else f"#{jupyter_anchor(found[2])}"
        label = self._labels.get(f"{self._name}.ipynb{anchor}")
        heading = f"#{found[0]}"  # the parts have the first level
        if label is None or label in self._labelled:
            return heading
        self._labelled.add(label)
        return heading + typst(f"<{label}>")

    def _link(self, found: re.Match[str]) -> str:
        """A link to something that the book lacks keeps only its words."""
        address = unquote(f"{self._name}.ipynb{found[2]}" if found[2][:1] == "#" else found[2])
        if ".ipynb" not in address and ".md" not in address:
            return found[0]  # brackets in a formula
        return f"[{found[1]}](#{self._labels[address]})" if address in self._labels else found[1]


def _equation(found: re.Match[str]) -> str:
    tex, _, number = " ".join(found[1].split()).partition(r"\tag{")
    tex = tex.replace("&&", r"&& \quad").replace(", &", r", \quad &")  # Typst leaves no gaps
    return inside(f"displayed({quoted(number.removesuffix('}'))})", f"$${tex}$$")


def _as_definitions(meanings: Mapping[str, str]) -> str:
    return "\n\n".join(f"**{term}.** {meaning}" for term, meaning in meanings.items())
