"""Which cycle and crews would meet a date. Importing it imports Numba."""

from floorcycle.tower.advising.search import advise

__all__ = ["advise"]
