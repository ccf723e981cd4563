"""Finds and measures repetitions."""
