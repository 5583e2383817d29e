"""How a student gives an answer in an assignment that counts."""

import math
from typing import Any

import numpy as np


def answer(question: int, value: Any) -> None:
    """Print an answer in the form that ``lessons mark`` reads from the saved notebook.

    Parameters
    ----------
    question : int
    value : float
        One number. The dots ``...`` stand for none yet.

    Examples
    --------
    >>> answer(1, np.sqrt(2))
    Answer 1: 1.414213562
    >>> answer(2, ...)
    Question 2 has no answer yet.
    """
    if not str(question).isdecimal():  # its line would not be read, and the answer would be lost
        raise ValueError(
            f"Give the question's number first, as in answer(1, 0.25), and not {question!r:.80}."
        )
    if value is ...:
        print(f"Question {question} has no answer yet.")
        return
    try:
        number = float(np.asarray(value).item())
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(
            f"The answer to question {question} must be one number, not {value!r:.80}."
        )
    print(f"Answer {question}: {number:.10g}")
