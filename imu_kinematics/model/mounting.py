"""Compares the sensor's mounting, and the ground, with gravity in the start pose."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..data import GRAVITY, Array, Recording
from ..geometry import rotation_exp
from .body import Body
from .chain import Chain
from .kinematics import sensor_pose

_TRUSTED = math.radians(5.0)  # the most that bias and a sloping floor explain
_CROOKED = math.radians(50.0)  # beyond this, the sensor's axes are more likely swapped than tilted
_LEVEL, _STEEPEST = math.radians(2.0), math.radians(30.0)  # a slope that bias explains; and one that feet stand on
_INVERTED = math.radians(150.0)
_OPPOSITE_SIGN = (
    " If the sensor is not upside down, its acceleration has the opposite sign, as iPhones log it: set accel_sign=-1."
)
_STILL = 0.1  # rad/s, below which the accelerometer is taken to read gravity alone


class Standing(NamedTuple):
    legs: list[Chain]
    feet: Array  # (legs, 3) in the world


def stand_by_gravity(body: Body, first: Recording, settings: Mapping[str, Any]) -> tuple[Standing, list[str]]:
    """The legs to use, and warnings, given the first samples. Planted feet stand on a slope if gravity says so."""
    accel, feet, chain = first.accel.mean(axis=0), body.footing.poses[:, :3, 3], body.chain
    up = np.array(sensor_pose(chain, chain.start)[0]) @ accel
    axis = np.cross(up, (0.0, 0.0, 1.0))
    slope = math.atan2(np.linalg.norm(axis), up[2])
    open_ground = body.planted and not settings["level_mounting"] and settings.get("base_rpy") is None
    if not (open_ground and _LEVEL < slope < _STEEPEST and np.linalg.norm(first.gyro.mean(axis=0)) < _STILL):
        checked = [mounted(leg, accel, settings["level_mounting"]) for leg in body.legs]
        return Standing([leg for leg, _ in checked], feet), checked[0][1]
    turn = np.array(rotation_exp(tuple(slope / np.linalg.norm(axis) * axis)))
    legs = [leg._replace(rotation=leg.rotation.copy(), translation=leg.translation.copy()) for leg in body.legs]
    for leg in legs:
        leg.rotation[0], leg.translation[0] = turn @ leg.rotation[0], turn @ leg.translation[0]
    told = (
        f"By gravity at the start, the ground has a slope of {math.degrees(slope):.0f} degrees. If it is level, check "
        "imu_rpy and initial_positions."
    )
    return Standing(legs, feet @ turn.T), [told] if slope > _TRUSTED else []


def mounted(chain: Chain, accel: Array, level: bool) -> tuple[Chain, list[str]]:
    """The chain to use, and warnings, given the accelerometer's reading at rest in the start pose.

    With `level`, the sensor is turned the shortest way that makes the model agree with the reading. Its heading about
    the vertical cannot be seen, and stays as stated.
    """
    expected = GRAVITY * np.array(sensor_pose(chain, chain.start)[0][2])
    axis = np.cross(accel, expected)
    angle = math.atan2(np.linalg.norm(axis), expected @ accel)
    if level and angle > 0.0:
        axis = axis if axis.any() else np.cross(expected, np.eye(3)[np.argmin(np.abs(expected))])
        rotation = chain.rotation.copy()
        rotation[-1] = rotation[-1] @ rotation_exp(tuple(angle / np.linalg.norm(axis) * axis))
        chain = chain._replace(rotation=rotation)
    if angle < (_CROOKED if level else _TRUSTED):
        return chain, []
    return chain, [
        f"In the start pose the accelerometer should read {expected.round(2).tolist()} m/s^2, but it reads "
        f"{accel.round(2).tolist()}, {math.degrees(angle):.0f} degrees away. Check imu_rpy, base_rpy and "
        "initial_positions." + (_OPPOSITE_SIGN if angle > _INVERTED else "")
    ]
