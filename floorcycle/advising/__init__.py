"""Which cycle and crews would meet a date. Importing it imports Numba."""

from floorcycle.advising.search import advise

__all__ = ["advise"]
