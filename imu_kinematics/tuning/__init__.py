"""Fits settings to recordings that have a reference."""
