"""Checks on single arguments, so that every function refuses bad ones in the same words."""

import math
from collections.abc import Collection
from difflib import get_close_matches
from numbers import Integral, Real

import numpy as np

# Limits of size. Each is far above real use, and below what would exhaust a laptop's memory.
MOST_STEPS = 100_000  # of a horizon
MOST_DRAWS = 100_000_000  # in one simulation: its paths times their steps
MOST_LAGS = 1_000  # in a model
MOST_MEMBERS = 1_000_000  # of a population, a cloud of particles, or a set of simulated samples


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices, and suggest the nearest."""
    if isinstance(value, str) and value in choices:
        return
    near = get_close_matches(str(value).lower(), list(choices), n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    listed = ", ".join(repr(choice) for choice in choices)
    raise ValueError(f"{name}={value!r} is unknown: choose from {listed}.{hint}")


def check_count(name: str, value: object, least: int = 1, most: float = math.inf) -> None:
    """Refuse anything but a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if int(value) > most:
        raise ValueError(f"{name} is {int(value):,}, beyond the limit of {most:,}. Ask for fewer.")


def check_flag(name: str, value: object) -> None:
    """Refuse anything but True or False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")


def is_between(value: object, low: float = -math.inf, high: float = math.inf) -> bool:
    """Tell whether a value is a number strictly between two limits. NaN never is."""
    return isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high


def check_fraction(name: str, value: object) -> None:
    """Refuse anything but a number strictly between 0 and 1."""
    if not is_between(value, 0, 1):
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}.")


def check_level(level: object) -> None:
    """Refuse anything but the probability of a lower tail."""
    if not is_between(level, 0, 0.5):
        raise ValueError(
            f"A level is the probability of a breach, between 0 and 0.5, not {level!r}. "
            "For a 99% VaR give 0.01."
        )


def check_probability(name: str, value: object) -> None:
    """Refuse anything but a number from 0 to 1."""
    if not is_between(value) or not (value in (0, 1) or is_between(value, 0, 1)):
        raise ValueError(f"{name} must be a probability, from 0 to 1, not {value!r}.")
