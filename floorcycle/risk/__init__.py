"""The Monte Carlo forecast. Importing it imports Numba."""

from floorcycle.risk.outlook import forecast

__all__ = ["forecast"]
