"""The inner loops, compiled with numba. Importing anything in here imports numba."""
