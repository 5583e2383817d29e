"""A page of feedback for one student. It needs no network and runs no script."""

import html
import re

from lessons_lib.course.classroom.assignments import REREAD
from lessons_lib.course.classroom.marking import Mark, Verdict

NEARLY = 10  # so many tolerances from the right answer
# All the TeX commands that the questions use.
SYMBOLS = {
    "alpha": "α", "beta": "β", "omega": "ω", "phi": "φ", "pi": "π", "sigma": "σ", "tau": "τ",
    "ln": "ln", "mid": "|", ",": "\u2009", "bar x": "x\u0304", "hat x": "x\u0302",
}  # fmt: skip
COMMAND = re.compile(rf"\\({'|'.join(SYMBOLS)})")
SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|(\w))")
STYLE = """
body { font: 17px/1.5 Georgia, serif; max-width: 44em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; margin-bottom: 0 }
h2 { font-size: 1.1em; margin: 0.7em 0 0 }
section { border-left: 5px solid #b3402a; padding: 1px 1em; margin: 1.2em 0; break-inside: avoid }
section.right { border-color: #2a7a4b }
p { margin: 0.5em 0 }
th { text-align: left; vertical-align: top; padding-right: 1em; white-space: nowrap }
table { background: #f4f4f0; padding: 0.4em 0.7em; margin: 0.7em 0; width: 100% }
td { width: 100% }
.maths { font-family: "Cambria Math", "Times New Roman", serif; white-space: nowrap }
sub, sup { line-height: 0 }
"""


def feedback_page(mark: Mark, is_final: bool = True) -> str:
    """Write each question with the student's answer, the reason for its marks, and what to read.

    Unless the marks are final, a question that has no answer yet does not show the right one.
    """
    title = f"Feedback on {html.escape(mark.assignment)}"
    student = html.escape(mark.student.name or mark.student.id)
    topics = dict(enumerate(REREAD.get(mark.assignment, []), start=1))
    sections = [
        _section(number, verdict, topics.get(number), is_final)
        for number, verdict in enumerate(mark.verdicts, start=1)
    ]
    return (
        f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{title}</title>\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<style>{STYLE}</style>\n<h1>{title}</h1>\n"
        f"<p>For {student}. You have <b>{mark.score:g} of {mark.max_score:g} marks</b>. All the "
        f"numbers here are for your own data.</p>\n{''.join(sections)}</html>\n"
    )


def feedback_text(mark: Mark) -> str:
    """Give the marks in plain text, with a line for each question."""
    lines = []
    for number, verdict in enumerate(mark.verdicts, start=1):
        right, tolerance, points = verdict.answer
        yours = "no answer" if verdict.given is None else f"you gave {verdict.given:.7g}"
        wrong = f"{yours}, 0 of {points:g}. For your data {right:.7g} is right, within "
        line = f"right, {points:g} of {points:g}" if verdict.earns else f"{wrong}{tolerance:.2g}"
        lines.append(f"{number}: {line}.")
    return "\n".join(lines)


def reason(verdict: Verdict) -> str:
    """Say why an answer earns its marks or not, and name a common mistake that would explain it."""
    given, answer = verdict.given, verdict.answer
    if verdict.earns:
        return "Your answer is close enough to the right one."
    if verdict.is_unsaved:
        return (
            "Your notebook has code for this answer, but not its result. The code failed, or the "
            "notebook was saved without being run."
        )
    if given is None:
        return "Your notebook has no answer to this question."
    if answer.fits(given):
        return "Your answers fit a classmate's data. This one fits theirs as well as yours."
    distance = abs(given - answer.right)
    mistakes = {
        "It is 100 times too small. Does the question ask for per cent?": 100 * given,
        "It is 100 times too large. Does the question ask for a decimal?": given / 100,
        "It has the wrong sign.": -given,
        "It is the square of the right number. Did you give a variance?": abs(given) ** 0.5,
        "It is the square root of the right number. Did you give a volatility?": given * given,
    }
    hint = next((words for words, mended in mistakes.items() if answer.fits(mended)), "")
    if not hint and distance <= NEARLY * answer.tolerance:
        hint = "It is close, so check your rounding and the question's exact definitions."
    return f"Your answer is off by {distance:.3g}, and {answer.tolerance:.3g} is allowed. {hint}"


def as_html(markdown: str) -> str:
    """Turn a question into HTML. Anything but emphasis, code and our own TeX stays plain text.

    Examples
    --------
    >>> as_html("Is *it* $h_t < 2$?")
    '<p>Is <em>it</em> <span class="maths"><i>h</i><sub><i>t</i></sub> &lt; 2</span>?</p>'
    """
    text = re.sub(r"\$([^$]+)\$", _maths, html.escape(markdown, quote=False))
    text = re.sub(r"\*([^*]+)\*", r"<em>\1</em>", re.sub(r"`([^`]+)`", r"<code>\1</code>", text))
    return "".join(f"<p>{paragraph}</p>" for paragraph in text.split("\n\n"))


def _maths(match: re.Match[str]) -> str:
    def script(found: re.Match[str]) -> str:
        tag = "sub" if found[1] == "_" else "sup"
        return f"<{tag}>{found[2] or found[3] or ''}</{tag}>"

    text = SCRIPT.sub(script, COMMAND.sub(lambda command: SYMBOLS[command[1]], match[1]))
    text = re.sub(r"(?<![a-zA-Z])[a-zA-Z][\u0302\u0304]?(?![a-zA-Z])", r"<i>\g<0></i>", text)
    return f'<span class="maths">{text.replace("-", "−")}</span>'


def _section(number: int, verdict: Verdict, topic: tuple[str, str] | None, is_final: bool) -> str:
    points = verdict.answer.points
    rows = {
        "Your answer": "none" if verdict.given is None else f"{verdict.given:.7g}",
        "Right answer": f"{verdict.answer.right:.7g}",
        "Reason": reason(verdict),
    }
    if verdict.given is None and not is_final:
        del rows["Right answer"]
    if topic and not verdict.earns:
        lesson, words = topic
        rows["Read again"] = f"Lesson {lesson[:2]} (<code>{lesson}.ipynb</code>), on {words}."
    table = "".join(f"<tr><th>{name}</th><td>{text}</td></tr>" for name, text in rows.items())
    return (
        f'<section class="{"right" if verdict.earns else "wrong"}">\n'
        f"<h2>Question {number}: {points * verdict.earns:g} of {points:g}</h2>\n"
        f"{as_html(verdict.text)}\n<table>{table}</table>\n</section>\n"
    )
