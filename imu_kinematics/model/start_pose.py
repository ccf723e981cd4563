"""The pose at the start of a recording, checked against the joint limits."""

import logging
import math
from collections.abc import Collection, Mapping

from ..errors import InputError
from .robot import Joint, Robot

_log = logging.getLogger(__name__)

# Encoders read a little beyond the limits of a URDF, which are often set inside the mechanical stops.
_ANGLE_SLACK = 0.1  # rad
_LENGTH_SLACK = 0.005  # m
_MARGIN = 1 / 8  # of a joint's range; joints are seldom at their very limits


def likely_position(joint: Joint) -> float:
    """A guess for a joint without a start position: 0, unless that is beyond or near a limit."""
    margin = _MARGIN * (joint.upper - joint.lower) if math.isfinite(joint.upper - joint.lower) else 0.0
    return min(max(0.0, joint.lower + margin), joint.upper - margin)


def start_pose(robot: Robot, given: Mapping[str, float], on_path: Collection[str]) -> dict[str, float]:
    """The position of every independent joint: as given, or 0.

    A joint `on_path` far outside its limits is an error. Any other only affects the picture, and gives a warning.
    """
    moving = [joint for joint in robot.joints.values() if joint.moves]
    pose = {joint.name: float(given.get(joint.name, 0.0)) for joint in moving if joint.drive.source == joint.name}
    for name in dict.fromkeys([*given, *on_path]):
        joint, value = robot.moving_joint(name), given.get(name, 0.0)
        if not math.isfinite(value):
            raise InputError(f"initial_positions.{name} is {value}. Give a finite number.")
        if name not in pose:
            if abs(value - joint.position(pose)) > _slack(joint):
                _log.warning("initial_positions.%s is ignored, because that joint mimics %s.", name, joint.drive.source)
        elif not _within_limits(joint, value):
            if name in on_path:
                raise InputError(_outside_limits(joint, value))
            _log.warning(_outside_limits(joint, value))
    return pose


def _slack(joint: Joint) -> float:
    return _LENGTH_SLACK if joint.kind == "prismatic" else _ANGLE_SLACK


def _within_limits(joint: Joint, value: float) -> bool:
    return joint.lower - _slack(joint) <= value <= joint.upper + _slack(joint)


def _outside_limits(joint: Joint, value: float) -> str:
    unit = "m" if joint.kind == "prismatic" else "rad"
    message = (
        f"Joint {joint.name!r} starts at {value:g} {unit}, outside its limits of {joint.lower:g} to {joint.upper:g}. "
        f"Set initial_positions.{joint.name} to its position at the start of the recording."
    )
    if unit == "rad" and abs(value) > 1 and _within_limits(joint, math.radians(value)):
        message += f" If you meant {value:g} degrees, write {math.radians(value):.4f}."
    return message
