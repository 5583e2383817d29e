"""Read the problem bank and the mock exams from their notebooks."""

import re
from dataclasses import dataclass
from itertools import pairwise

import nbformat

from lessons_lib.data.bundled import bundled_folder

HEAD = re.compile(r"### Problem (\d+\.\d+)\n\n\*\*.+\*\* · (.+) · (\d+) marks\n\n")
RESULT = re.compile(r"−?\d[\d,]*(\.\d+)?")


@dataclass
class Problem:
    kind: str
    marks: int
    statement: str
    solution: str

    @property
    def results(self):
        """Whatever the solution sets in bold, if there is a digit in it."""
        return [
            bold for bold in re.findall(r"\*\*(.+?)\*\*", self.solution) if re.search(r"\d", bold)
        ]


def cells(name):
    return nbformat.read(bundled_folder("notebooks") / f"{name}.ipynb", 4).cells


def blocks(language, text):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text)


def read_problems():
    found = []
    for cell, following in pairwise(cells("problems")):
        if head := HEAD.match(cell.source):
            statement = cell.source[head.end() :]
            found.append((head[1], Problem(head[2], int(head[3]), statement, following.source)))
    return found


PROBLEMS = dict(read_problems())


def is_printed_as(value, text):
    """Say whether a value rounds to the digits of a text such as −1,388.4."""
    decimals = len(text.partition(".")[2])
    printed = float(text.replace("−", "-").replace(",", ""))
    if not decimals and abs(printed) < 10:  # a count or an exact value, which is not rounded
        return abs(value - printed) < 1e-4
    return abs(value - printed) <= 0.5001 * 10**-decimals
