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
PHASE = 21  # in the rhythm, cycles
PACE = 22  # cycles/s
JOINTS = 23  # n positions and n velocities; three mounting angles, if estimated; a slack per row of the posture model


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
    joint_spread: float
    joint_rate: float  # 1/s
    position_slack: float
    rotation_slack: float
    returns_to_start: bool
    model_error: float  # share of a joint's displacement that is added to its stated uncertainty
    accel_gain: float
    gyro_gain: float
    accel_drift: float = 2e-3  # of the bias, per root second
    gyro_drift: float = 3e-5
    slack_time: float = 1.0  # s, for which slack persists
