"""What an inertial filter estimates, and where each part sits in its state vector."""

from typing import NamedTuple

import numpy as np

from ..data import Array
from .kalman import Belief, new_belief
from .tape import Tape

POSITION = 0  # of the sensor in the world
TURN = 3  # a small rotation about the world's axes, still to be applied to `Track.rotation`; with POSITION, the pose
VELOCITY = 6
ACCEL_BIAS = 9
GYRO_BIAS = 12
ACCEL_GAIN = 15  # relative error of each axis
GYRO_GAIN = 18
INERTIAL = 21  # the number of these states
CROSS_AXIS = 21  # optional: for each of the six channels, its sensitivity to the next axis and to the one after
ALIGNED = 33  # the number of states with those

SWAY = 2.2  # rad/s: the frequency at which slack is taken to move


class Track(NamedTuple):
    """One filter."""

    belief: Belief
    tape: Tape
    rotation: Array  # (3, 3) sensor to world


class Sensor(NamedTuple):
    """What is assumed about an IMU. All are standard deviations, in SI units."""

    accel_noise: float  # density; the least that is believed, whatever the samples show
    gyro_noise: float
    accel_bias: float  # at the start
    gyro_bias: float
    accel_gain: float
    gyro_gain: float
    accel_drift: float = 2e-3  # of the bias, per root second
    gyro_drift: float = 3e-5
    gain_memory: tuple[float, float] = (120.0, 120.0)  # s in which gain errors fade, lest a model's flaw push them on


def first_belief(sensor: Sensor, position: float, velocity: float, turn: float, size: int = INERTIAL) -> Belief:
    """Zero means, with the given standard deviations and the sensor's."""
    belief = new_belief(size)
    stddev = (position, turn, velocity, sensor.accel_bias, sensor.gyro_bias, sensor.accel_gain, sensor.gyro_gain)
    belief.covariance[:INERTIAL, :INERTIAL] = np.diag(np.repeat(stddev, 3) ** 2)
    return belief


def cross_axis_covariance(skew: float, mounting: float) -> Array:
    """Of the CROSS_AXIS states, if each axis is off by `skew` and both sensors are turned by `mounting`, rad.

    The filter's orientation is then that of the mounting as stated, and needs no states of its own for the difference.
    """
    by_turn = np.zeros((6, 3))
    for axis in range(3):
        by_turn[2 * axis, (axis + 2) % 3], by_turn[2 * axis + 1, (axis + 1) % 3] = -1.0, 1.0
    both = np.vstack([by_turn, by_turn])
    return skew**2 * np.eye(12) + mounting**2 * both @ both.T
