"""The joint filter's own states, after the inertial ones, and its settings."""

from typing import NamedTuple

from ...inertial.state import INERTIAL, Sensor

PHASE = INERTIAL  # in the rhythm, cycles
PACE = PHASE + 1  # cycles/s
JOINTS = PACE + 1  # n positions and n velocities; three mounting angles, if estimated; a slack per row of the posture


class Tuning(NamedTuple):
    """The parameters `filter.*`."""

    sensor: Sensor
    joint_spread: float
    joint_rate: float
    position_slack: float
    rotation_slack: float
    returns_to_start: bool
    model_error: float
    slack_time: float = 1.0  # s, for which slack persists
