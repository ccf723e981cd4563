"""Compares the sensor's mounting with gravity in the start pose."""

import math

import numpy as np

from ..data import GRAVITY, Array
from ..geometry import rotation_exp
from .chain import Chain
from .kinematics import sensor_pose

_TRUSTED = math.radians(5.0)  # the most that bias and a sloping floor explain
_CROOKED = math.radians(50.0)  # beyond this, the sensor's axes are more likely swapped than tilted


def mounted(chain: Chain, accel: Array, level: bool) -> tuple[Chain, list[str]]:
    """The chain to use, and warnings, given the accelerometer's reading at rest in the start pose.

    With `level`, the sensor is turned the shortest way that makes the model agree with the reading. Its heading about
    the vertical cannot be seen, and stays as stated.
    """
    expected = GRAVITY * np.array(sensor_pose(chain, chain.start)[0][2])
    axis = np.cross(accel, expected)
    angle = math.atan2(np.linalg.norm(axis), expected @ accel)
    if level and axis.any():
        rotation = chain.rotation.copy()
        rotation[-1] = rotation[-1] @ rotation_exp(tuple(angle / np.linalg.norm(axis) * axis))
        chain = chain._replace(rotation=rotation)
    if angle < (_CROOKED if level else _TRUSTED):
        return chain, []
    return chain, [
        f"In the start pose the accelerometer should read {expected.round(2).tolist()} m/s^2, but it reads "
        f"{accel.round(2).tolist()}, {math.degrees(angle):.0f} degrees away. Check imu_rpy, base_rpy and "
        "initial_positions."
    ]
