"""Compare an attempt's numbers with the right ones, and name mistakes that any exercise invites."""

import re
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from lessons_lib.data.arrays import Floats

ROUNDING = 1e-10
# Each hint, with what its mistake makes of the right result.
COMMON: dict[str, Callable[[Floats], Floats]] = {
    "The sign is the wrong way round.": lambda right: -right,
    "That is the square of the answer. Is a square root missing?": lambda right: right**2,
    "That is the square root of the answer. Is it a variance that is wanted?": np.sqrt,
    "That is 100 times too large: per cent, or a fraction?": lambda right: 100 * right,
    "That is 100 times too small: per cent, or a fraction?": lambda right: right / 100,
    "The right numbers, in the reverse order.": np.flip,
    "That is one too many.": lambda right: right + 1,
    "That is one too few.": lambda right: right - 1,
}
# Each hint, with the words of the errors that it explains.
ERRORS = {
    "A function and its value are mixed up. `f` is the function, and `f(x)` is a number.": (
        r"object is not callable|operand type.*'function'"
    ),
    "A power is written with two stars, as in x**2. The sign ^ means something else.": (
        r"for \^|bitwise_xor"
    ),
    "Two arrays differ in length. The sign + adds arrays, and np.concatenate joins them.": (
        r"could not be broadcast"
    ),
    "Several numbers are put into a place for one. A list can hold anything: append to one.": (
        r"array element with a sequence\.$"
    ),
    "The rows are not all alike. Was a pair of results appended as if it were one?": (
        r"inhomogeneous shape"
    ),
    "An array is empty. Did you add two arrays with +, where np.append would join them?": (
        r"empty sequence|iterable argument is empty|zero-size array"
    ),
    "An `if` cannot test a whole array. To choose for each entry, use np.where(test, a, b).": (
        r"truth value of an array"
    ),
    "A position lies beyond the end. Look at the range of the loop.": (
        r"out of bounds|index out of range"
    ),
    "An array is used where one number is needed. The functions of `math` take only one.": (
        r"arrays can be converted to Python scalars"
    ),
    "A single number is used as an array. Is it a position, where you need what stands there?": (
        r"not subscriptable|invalid index to scalar|has no len|0-dimensional|unsized object"
        r"|'int' object has no attribute"
    ),
}
LEARNERS_FILE = re.compile(r"<your |<my_volatility|<ipython-input|.*ipykernel_\d+")


def describe_error(error: Exception) -> str:
    """Name an error, quote the learner's line in which it arose, and explain it if it is common."""
    text = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.line for frame in frames if LEARNERS_FILE.match(frame.filename) and frame.line]
    if lines:
        text += f"\nThe line is: {lines[-1]}"
    hints = [hint for hint, words in ERRORS.items() if re.search(words, str(error))]
    return f"{text}\nHint: {hints[0]}" if hints else text


def common_hint(results: list[Floats], rights: list[Floats]) -> str:
    """Say what is amiss with wrong results, one for each case, if there is a pattern in it."""
    pairs = list(zip(results, rights, strict=True))
    for got, right in pairs:
        if got.shape != right.shape:
            return _about_shape(got, right)
    with np.errstate(invalid="ignore"):
        for hint, mistake in COMMON.items():
            if all(agree(got, np.asarray(mistake(right))) for got, right in pairs):
                return hint
    if any(all(agree(got, right.round(k)) for got, right in pairs) for k in range(1, 6)):
        return "Right, but rounded. Return all the digits, and round only what you print."
    if all(agree(np.ceil(got), right) for got, right in pairs):
        return "A count is a whole number: round it up."
    if any((~np.isfinite(got) & np.isfinite(right)).any() for got, right in pairs):
        return "Look for a missing value in a sum, a division by zero, or an overflow."
    return ""


def _about_shape(got: Floats, right: Floats) -> str:
    if got.squeeze().shape == right.shape:
        return "It is wrapped in one more list or tuple. (np.where returns a tuple: take [0].)"
    if got.ndim > right.ndim:
        return "One more step is needed, such as a sum, a mean or a maximum along an axis."
    if got.ndim < right.ndim:
        return "Read again what is to be returned: it is more than that, such as a whole matrix."
    if got.ndim == 1 and abs(len(got) - len(right)) == 1:
        return "The length is out by one. Is there one entry too many or too few, at either end?"
    return "Read again which entries the result should have."


def _close(got: Floats, right: Floats, tolerance: float) -> Any:
    # Infinity and NaN are both fair ways to say "undefined".
    undefined = ~np.isfinite(got) & ~np.isfinite(right)
    return undefined | np.isclose(got, right, rtol=1e-6, atol=tolerance)


def agree(got: Floats, right: Floats, tolerance: float = ROUNDING) -> bool:
    """Tell whether two results are the same but for rounding errors."""
    return got.shape == right.shape and bool(_close(got, right, tolerance).all())


def difference(got: Floats, right: Floats, tolerance: float = ROUNDING) -> str:
    """Describe the first place at which a result is wrong."""
    if got.shape != right.shape:
        return f"it gives {size_of(got)}, where {size_of(right)} would be right"
    if not got.ndim:
        return f"it gives {got:.7g}, where {right:.7g} is right"
    place = tuple(np.argwhere(~_close(got, right, tolerance))[0].tolist())
    return f"entry {list(place)} is {got[place]:.7g}, where {right[place]:.7g} is right"


def size_of(x: Floats) -> str:
    """Describe an array by its shape."""
    return f"an array of shape {x.shape}" if x.ndim else "one number"
