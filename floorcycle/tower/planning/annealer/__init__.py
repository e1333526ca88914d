"""The static plan's annealers, compiled. Importing their modules imports Numba."""
