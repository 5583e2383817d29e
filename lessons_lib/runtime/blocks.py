"""Which parameters a pass on jets differentiates by.

A pass costs more than the square of its jets' width, and each width is compiled anew. So there are
few widths, and a larger model takes several passes: each fills one block of its exact Hessian.
"""

from itertools import combinations

WIDTHS = (5, 6, 8)


def width_for(size: int) -> int:
    """Choose the jets for so many variables."""
    return min(width for width in WIDTHS if width >= min(size, WIDTHS[-1]))


def gradient_blocks(size: int) -> list[list[int]]:
    """Cover each variable once."""
    return _groups(size, WIDTHS[-1]) or [[]]


def hessian_blocks(size: int) -> list[list[int]]:
    """Cover each pair of variables: split them into groups of half a jet, and pair those."""
    if size <= WIDTHS[-1]:
        return gradient_blocks(size)
    return [a + b for a, b in combinations(_groups(size, WIDTHS[-1] // 2), 2)]


def _groups(size: int, most: int) -> list[list[int]]:
    return [list(range(first, min(first + most, size))) for first in range(0, size, most)]
