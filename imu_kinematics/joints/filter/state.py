"""What one filter estimates, and where each part sits in its state vector."""

from typing import NamedTuple

from ...data import Array
from .kalman import Belief, Tape

POSITION = 0  # of the sensor in the world
VELOCITY = 3
TURN = 6  # a small rotation about the world's axes, still to be applied to `Track.rotation`
ACCEL_BIAS = 9
GYRO_BIAS = 12
ACCEL_GAIN = 15  # relative error of each axis
GYRO_GAIN = 18
SLACK = 21  # how far the sensor is from where the chain puts it: three of position, three of rotation
PHASE = 27  # in the rhythm, cycles
PACE = 28  # cycles/s
JOINTS = 29  # n positions, then n velocities


class Track(NamedTuple):
    """One filter."""

    belief: Belief
    tape: Tape
    rotation: Array  # (3, 3) sensor to world


class Tuning(NamedTuple):
    """What is assumed about the sensor and the body. All are standard deviations, in SI units."""

    accel_noise: float  # density; the least that is believed, whatever the samples show
    gyro_noise: float
    accel_bias: float  # at the start
    gyro_bias: float
    position_slack: float
    rotation_slack: float
    returns_to_start: bool
    return_tolerance: float
    accel_gain: float = 0.003
    gyro_gain: float = 0.005
    accel_drift: float = 2e-3  # of the bias, per root second
    gyro_drift: float = 3e-5
    slack_time: float = 1.0  # s, for which slack persists
