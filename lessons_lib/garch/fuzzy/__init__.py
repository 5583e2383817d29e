"""Fuzzy GARCH, whose weights depend on several past returns and so have loops of their own."""

from lessons_lib.garch.fuzzy.model import FuzzyGARCH

__all__ = ["FuzzyGARCH"]
