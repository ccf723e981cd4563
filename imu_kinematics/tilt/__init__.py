"""Orientation against gravity, from an IMU alone."""
