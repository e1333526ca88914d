"""The Monte Carlo forecast. Importing it imports Numba."""

from floorcycle.tower.risk.outlook import forecast

__all__ = ["forecast"]
