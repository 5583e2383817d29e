"""The step-through of lesson 12: a genetic algorithm, one operator at a time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.plots.style import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY
from lessons_lib.teaching.controls import menu, slider
from lessons_lib.teaching.explorers.common import backdrop, layout
from lessons_lib.teaching.explorers.likelihood import SERIES, surface_of
from lessons_lib.teaching.explorers.steps.breeding import (
    BITS,
    LENGTH,
    SIZE,
    Generation,
    Whole,
    breed,
    decode,
    mates,
)
from lessons_lib.teaching.step_through import Caption, StepThrough

GENERATIONS = 8
PHASES = ("evaluation", "elitism", "selection", "crossover", "mutation")
SETTINGS = {"τ = 5, mutation 0.03": (5, 0.03), "the paper's: τ = 800, mutation 0.1": (800, 0.1)}
COLUMNS = np.arange(LENGTH) + 0.6 * (np.arange(LENGTH) >= BITS)  # with a space between the genes
NAMES = [str(row + 1) for row in range(SIZE)]


def ga_steps() -> StepThrough:
    r"""Step through a binary genetic algorithm on the likelihood of GARCH(1,1) for oil in 1989.

    Twelve chromosomes have seven bits for :math:`\alpha` and seven for :math:`\beta`. Parents are
    drawn in proportion to :math:`\exp(\ell / \tau)`, and a pair crosses with probability 0.7.

    Examples
    --------
    >>> ga_steps().set(step=3).figure.axes[0].get_title("left")
    'From parents (hollow) to children'
    """
    surface = surface_of(SERIES[1])
    top = surface.height(surface.top)

    def paint(figure: Figure, step: int, settings: str, seed: int) -> Caption:
        count, phase = step // len(PHASES) + 1, PHASES[step % len(PHASES)]
        temperature, mutation = SETTINGS[settings]
        now = breed(surface.heights, count, temperature, mutation, seed)[-1]
        left, right = layout(figure, "ab", wspace=0.17)
        left.set(xlim=(-0.025, 0.625), ylim=(-0.04, 1.04), xlabel="α", ylabel="β")
        backdrop(left, surface.grid)
        left.plot(*surface.top, "*", color=INK, markersize=10, zorder=6)
        surface.mark_lower_hill(left)
        words = DRAW[phase](left, right, now, top)
        return Caption(f"Generation {count} (τ = {temperature})", words, PHASES, phase)

    controls = {
        "settings": menu("settings", [*SETTINGS]),
        "seed": slider("another run", 0, 20, 1, 7),
    }
    frames = len(PHASES) * (GENERATIONS - 1) + 2  # the last generation does not breed
    return StepThrough("a genetic algorithm, step by step", paint, frames, 3, controls, height=3.85)


def _score(left: Axes, right: Axes, now: Generation, top: float) -> str:
    gaps = top - now.born_values
    best, worst = int(gaps.argmin()), int(gaps.argmax())
    _members(left, "The population (green: its best)", decode(now.born), best)
    _table(right, "Chromosomes, and their gaps", now.born, [f"gap {gap:.3f}" for gap in gaps])
    _shade(right, best, 0, LENGTH, GREEN)
    who = f"The {SIZE} random chromosomes" if np.isinf(now.record) else "The children"
    if now.redrawn:
        who += f" (after {now.redrawn} with α~+~β~=~1 gave way to new random ones)"
    return (
        f"{who} are judged by their log-likelihood. Number {best + 1} is the fittest, with a gap "
        f"of {gaps[best]:.3f} to the top (★), and number {worst + 1} the least fit, with "
        f"{gaps[worst]:.3f}."
    )


def _elitism(left: Axes, right: Axes, now: Generation, top: float) -> str:
    gaps, points, record = top - now.values, decode(now.bits), top - now.record
    holder = int(gaps.argmin()) if now.replaced is None else now.replaced
    _members(left, "The record holder is green", points, holder)
    _table(right, "Chromosomes, and their gaps", now.bits, [f"gap {gap:.3f}" for gap in gaps])
    _shade(right, holder, 0, LENGTH, GREEN)
    if now.replaced is not None:
        lost = decode(now.born)[[holder]]
        left.plot(*lost.T, "X", color=GREY, markersize=9)
        _arrows(left, lost, points[[holder]], GREEN)
        return (
            f"No child has beaten the record, a gap of {record:.3f}. So elitism puts the record "
            f"holder in the place of the worst child, number {holder + 1} (×), whose gap was "
            f"{top - now.born_values[holder]:.3f}."
        )
    old = "the first record" if np.isinf(record) else f"a new record (the old one was {record:.3f})"
    return (
        f"Number {holder + 1}, with its gap of {gaps[holder]:.3f}, sets {old}. Elitism keeps a "
        "copy of it, in case the next generation has nothing better."
    )


def _selection(left: Axes, right: Axes, now: Generation, _: float) -> str:
    points, copies = decode(now.bits), np.bincount(now.parents, minlength=SIZE)
    left.plot(*points[copies == 0].T, "X", color=GREY, markersize=7)
    for row in np.argsort(-copies)[: np.count_nonzero(copies)]:
        _badge(left, points[row], NAMES[row], RED, size=7 * copies[row] ** 0.5)
    plots.finish(left, title="Larger: drawn more often. ×: never")
    notes = [f"chance {now.chances[row]:.0%}" for row in now.parents]
    names = [NAMES[row] for row in now.parents]
    _table(right, "The parents, in pairs as drawn", now.bits[now.parents], notes, names)
    for row in range(SIZE):
        _shade(right, row, 0, LENGTH, (SKY, ORANGE)[row % 2])
    best = int(now.values.argmax())
    return (
        f"Selection spins the roulette wheel {SIZE} times, with chances from "
        f"{now.chances.min():.1%} for the least fit to {now.chances.max():.1%} for the fittest. "
        f"The fittest, number {best + 1}, gets {_count(copies[best], 'place')} among the parents, "
        f"and {np.sum(copies == 0)} of the {SIZE} get none."
    )


def _crossover(left: Axes, right: Axes, now: Generation, _: float) -> str:
    points, children, partners = decode(now.bits), decode(now.crossed), mates(now.parents)
    # Lines for every pair would be a tangle, so follow the one whose children are newest.
    moved = np.minimum(*(np.abs(children - points[p]).sum(axis=1) for p in (now.parents, partners)))
    first = 2 * int(moved.reshape(-1, 2).sum(axis=1).argmax())
    pair = now.parents[first : first + 2]
    left.plot(*points[now.parents].T, "o", color=GREY, markersize=7, fillstyle="none")
    left.plot(*children.T, "o", color=RED, markersize=4)
    for parent, colour in zip(pair, (BLUE, ORANGE), strict=True):
        _arrows(left, points[[parent, parent]], children[first : first + 2], colour)
        _badge(left, points[parent], NAMES[parent], colour, hollow=True)
    for row in (first, first + 1):
        _badge(left, children[row], NAMES[row], RED)
    plots.finish(left, title="From parents (hollow) to children")
    notes = []
    for row, (head, tail, cut) in enumerate(zip(now.parents, partners, now.cuts, strict=True)):
        notes.append(f"of {head + 1} and {tail + 1}" if cut < LENGTH else f"copy of {head + 1}")
        _shade(right, row, 0, cut, (SKY, ORANGE)[row % 2])
        _shade(right, row, cut, LENGTH, (ORANGE, SKY)[row % 2])
    _table(right, "The children, coloured by parent", now.crossed, notes)
    crossed = f"Crossover cuts {np.sum(now.cuts < LENGTH) // 2} of the {SIZE // 2} pairs and swaps"
    if moved.max() == 0:
        return f"{crossed} their tails. Nothing new comes of it: every child equals a parent."
    return (
        f"{crossed} their tails; any other pair is copied. The arrows follow parents "
        f"{pair[0] + 1} and {pair[1] + 1}, which are cut after bit {now.cuts[first]} and give "
        f"children {first + 1} and {first + 2}."
    )


def _mutation(left: Axes, right: Axes, now: Generation, _: float) -> str:
    before, after, flips = decode(now.crossed), decode(now.mutated), now.crossed != now.mutated
    counts = flips.sum(axis=1)
    _arrows(left, before[counts > 0], after[counts > 0], INK)
    left.plot(*before[counts > 0].T, "o", color=GREY, markersize=5, fillstyle="none")
    _members(left, "Where mutation takes the children", after)
    notes = [_count(count, "flip") if count else "" for count in counts]
    _table(right, "The children, with their flipped bits", now.mutated, notes)
    for row, column in np.argwhere(flips):
        _shade(right, row, column, column + 1, RED)
    if not flips.any():
        return f"Mutation may flip any of the {flips.size} bits, but this time it flips none."
    far = int(np.linalg.norm(after - before, axis=1).argmax())
    (a, b), (new_a, new_b) = before[far], after[far]
    return (
        f"Mutation flips {flips.sum()} of the {flips.size} bits, and the further left a bit is in "
        f"its gene, the longer the leap. Child {far + 1} goes furthest, from "
        f"(α,~β)~=~({a:.2f},~{b:.2f}) to ({new_a:.2f},~{new_b:.2f})."
    )


DRAW = dict(zip(PHASES, (_score, _elitism, _selection, _crossover, _mutation), strict=True))


def _count(count: int, thing: str) -> str:
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"


def _badge(
    ax: Axes, point: Floats, name: str, colour: str, size: float = 7.5, hollow: bool = False
) -> None:
    face, ink = ("white", INK) if hollow else (colour, "white")
    edge = colour if hollow else "white"
    box = {"boxstyle": "circle,pad=0.2", "facecolor": face, "edgecolor": edge}
    x, y = point
    ax.text(x, y, name, size=size, color=ink, weight="bold", ha="center", va="center", bbox=box)


def _members(ax: Axes, title: str, points: Floats, best: int | None = None) -> None:
    for row in sorted(range(SIZE), key=lambda row: row == best):  # the best lies on top
        _badge(ax, points[row], NAMES[row], GREEN if row == best else RED)
    plots.finish(ax, title=title)


def _arrows(ax: Axes, starts: Floats, ends: Floats, colour: str) -> None:
    look = {"arrowstyle": "->", "color": colour, "shrinkA": 2, "shrinkB": 6, "linewidth": 1.2}
    for start, end in zip(starts, ends, strict=True):
        if np.abs(end - start).max() > 0.03:  # a shorter one would hide under its badge
            ax.annotate("", tuple(end), tuple(start), arrowprops=look)


def _table(
    ax: Axes, title: str, bits: Whole, notes: Sequence[str], names: Sequence[str] = NAMES
) -> None:
    """Write the chromosomes out. The digits are markers, which draw far faster than texts."""
    for digit in (0, 1):
        rows, columns = np.nonzero(bits == digit)
        ax.plot(COLUMNS[columns], rows, marker=f"${digit}$", ls="", ms=6.5, mew=0, color=INK)
    for row, note in enumerate(notes):
        ax.text(COLUMNS[-1] + 1, row, note, va="center", size=9)
    ax.set_xticks(COLUMNS[[BITS // 2, BITS + BITS // 2]], ["α's gene", "β's gene"])
    ax.set_yticks(range(SIZE), names)
    ax.tick_params(length=0)
    ax.grid(visible=False)
    ax.set(xlim=(-0.8, LENGTH + 6.5), frame_on=False)
    plots.finish(ax, title=title, ylabel="number", ylim=(SIZE - 0.5, -0.5))
    ax.yaxis.set_label_coords(-0.075, 0.5)


def _shade(ax: Axes, row: int, start: int, stop: int, colour: str) -> None:
    if start < stop:
        corner, width = (COLUMNS[start] - 0.5, row - 0.42), COLUMNS[stop - 1] - COLUMNS[start] + 1
        ax.add_patch(Rectangle(corner, width, 0.84, color=colour, alpha=0.4, linewidth=0))
