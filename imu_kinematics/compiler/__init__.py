"""Drives numba beyond its public interface, for a far shorter compile time and faster code.

`jit.py` uses this only after `trial.py` has passed with the installed numba, and plain `numba.njit` otherwise.
"""
