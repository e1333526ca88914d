"""Simulated annealing of a reschedule, compiled. Importing its modules imports Numba."""
