"""`push` under sampled overruns, compiled. Importing its modules imports Numba."""
