"""One cell of a table, spelled three ways: a user's words, a number, or a parameter's symbol."""

import html
import math
import re
import unicodedata
from typing import NamedTuple

LATEX = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        **{sign: f"{{{sign}}}" for sign in "[]*"},  # after a row's \\ these would be its options
        **dict.fromkeys("\n\r\t", " "),
        "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
        "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    }
)  # fmt: skip
LETTERS = ("mu", "omega", "alpha", "beta", "gamma", "delta", "nu", "phi", "sigma")
GREEK = {letter: letter for letter in LETTERS} | {"ar": "phi", "ma": "theta"}
SMALLEST_P = 0.001


class Cell(NamedTuple):
    """The same thing for a terminal, a browser and LaTeX."""

    text: str
    html: str
    latex: str


def words(text: object) -> Cell:
    """Keep a text as text, whatever signs it holds."""
    text = str(text)
    # Jupyter would take what stands between two dollars for mathematics, but not across elements.
    safe = re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))
    return Cell(" ".join(text.splitlines()), safe, text.translate(LATEX))


def number(value: float, form: str) -> Cell:
    r"""Write a number in one of Python's formats, with a true minus and a true power of ten.

    Examples
    --------
    >>> print(number(-7.627e-06, ".4g").latex)
    $-$$7.627\times10^{-6}$
    """
    text = format(value, form)
    sign, digits = ("-", text[1:]) if text.startswith("-") else ("", text)
    for_html, for_latex = digits, digits
    if abs(value) == math.inf:
        for_html, for_latex = "∞", r"$\infty$"
    elif "e" in digits:
        front, power = digits.split("e")
        for_html = f"{front}×10<sup>{int(power)}</sup>"
        for_latex = rf"${front}\times10^{{{int(power)}}}$"
    return Cell(text, (sign + for_html).replace("-", "−"), sign.replace("-", "$-$") + for_latex)


def measurement(value: float, decimals: int) -> Cell:
    """Use so many decimals, unless they would show under two digits of the number, or too many."""
    size = abs(value)
    if size and not 10.0 ** (1 - decimals) <= size < 1e6:
        return number(value, ".2e")
    return number(value, ".1f" if size >= 100 else f".{decimals}f")


def pvalue(value: float) -> Cell:
    """Give three decimals: digits further out claim more than a test's approximation knows."""
    if value < SMALLEST_P:
        return Cell(f"<{SMALLEST_P}", f"&lt;{SMALLEST_P}", f"$<${SMALLEST_P}")
    return number(value, ".3f")


def symbol(name: object) -> Cell:
    r"""Write a parameter's name as the lessons do. A name that has no symbol stays text.

    Examples
    --------
    >>> print(*symbol("alpha1"))
    alpha1 α<sub>1</sub> $\alpha_{1}$
    """
    parts = re.fullmatch(r"([a-z]+)([0-9]*)", str(name))
    if not parts or parts[1] not in GREEK:
        return words(name)
    letter, lag = GREEK[parts[1]], parts[2]
    sign = unicodedata.lookup(f"GREEK SMALL LETTER {letter.upper()}")
    if not lag:
        return Cell(parts[0], sign, f"$\\{letter}$")
    return Cell(parts[0], f"{sign}<sub>{lag}</sub>", f"$\\{letter}_{{{lag}}}$")
