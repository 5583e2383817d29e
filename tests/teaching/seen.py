"""Tie a test to an explorer's "What you should have seen", and read numbers off its picture."""

import re
from functools import cache

import nbformat
import numpy as np

from lessons_lib.course.copying import lesson_files
from lessons_lib.teaching import explorers


@cache
def passages():
    """Each "What you should have seen", by the name of the explorer above it."""
    found = {}
    for path in lesson_files():
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code" and (call := re.search(r"explorers\.(\w+)\(", cell.source)):
                name = call[1]
            elif "What you should have seen" in cell.source:
                assert name not in found
                found[name] = cell.source.partition("What you should have seen")[2]
    return found


def explorer_that_shows(name, *quotations):
    """Make an explorer. The quotations are what its lesson says, and the test must then show."""
    assert [words for words in quotations if words not in passages()[name]] == []
    return getattr(explorers, name)()


def titles(explorer, **values):
    axes = (explorer.set(**values) if values else explorer).figure.axes
    return " | ".join(ax.get_title("left") for ax in axes)


def caption(explorer, **values):
    return explorer.set(**values).caption.words.replace("~", " ")


def read(explorer, pattern, **values):
    """Find the numbers that stand for each # of a pattern in the titles."""
    text = titles(explorer, **values).replace("−", "-")
    found = re.search(pattern.replace("#", r"([-+]?\d+(?:\.\d+)?)"), text)
    assert found, text
    numbers = [float(x) for x in found.groups()]
    return numbers if numbers[1:] else numbers[0]


def curve(explorer, panel, line, **values):
    """Give the heights of a line, by its label or its place in a panel."""
    lines = (explorer.set(**values) if values else explorer).figure.axes[panel].lines
    if isinstance(line, str):
        line = next(i for i, one in enumerate(lines) if one.get_label().startswith(line))
    return np.array(lines[line].get_ydata(), dtype=float)


def bars(explorer, panel, **values):
    patches = (explorer.set(**values) if values else explorer).figure.axes[panel].patches
    return np.array([patch.get_height() for patch in patches])
