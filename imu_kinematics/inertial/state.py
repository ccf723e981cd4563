"""What an inertial filter estimates, and where each part sits in its state vector."""

from typing import NamedTuple

import numpy as np

from ..data import Array
from .kalman import Belief, Tape, new_belief

POSITION = 0  # of the sensor in the world
VELOCITY = 3
TURN = 6  # a small rotation about the world's axes, still to be applied to `Track.rotation`
ACCEL_BIAS = 9
GYRO_BIAS = 12
ACCEL_GAIN = 15  # relative error of each axis
GYRO_GAIN = 18
INERTIAL = 21  # the number of these states; a method's own follow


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


def first_belief(sensor: Sensor, position: float, velocity: float, turn: float, own: int = 0) -> Belief:
    """Zero means, with the given standard deviations and the sensor's; and `own` further states, all zero."""
    belief = new_belief(INERTIAL + own)
    stddev = (position, velocity, turn, sensor.accel_bias, sensor.gyro_bias, sensor.accel_gain, sensor.gyro_gain)
    belief.covariance[:INERTIAL, :INERTIAL] = np.diag(np.repeat(stddev, 3) ** 2)
    return belief
