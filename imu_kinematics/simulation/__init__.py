"""Movements and sensor errors for any chain."""
