"""Covariances for messages. Zero would claim certainty, so what is not estimated gets a large variance."""

import math

import numpy as np

from ..data import Array

_ANY_ANGLE = math.pi**2 / 3  # the variance of an angle that may be anything
_UNKNOWN = 1e6  # m^2, (m/s)^2 or (rad/s)^2: enough for a fusing filter to ignore the value


def orientation_covariance(tilt: float) -> Array:
    """About the world's axes, given the tilt's standard deviation; shape (3, 3)."""
    return np.diag([tilt**2, tilt**2, _ANY_ANGLE])


def pose_covariance(height: float, tilt: float) -> Array:
    """Of a pose whose height and tilt alone are known, with these standard deviations; shape (6, 6)."""
    return np.diag([_UNKNOWN, _UNKNOWN, height**2, *orientation_covariance(tilt).diagonal()])


def twist_covariance(velocity: float, up: Array) -> Array:
    """Of a twist of which only the velocity along the unit vector `up` is known; shape (6, 6)."""
    covariance = _UNKNOWN * np.eye(6)
    covariance[:3, :3] += (velocity**2 - _UNKNOWN) * np.outer(up, up) / (up @ up)
    return covariance
