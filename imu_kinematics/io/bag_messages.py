"""Builds the messages of a written bag from `rosbags`' own types, which need no ROS."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from rosbags.typesys import Stores, get_typestore

from ..data import Array
from .stamps import stamp
from .topics import IMU_TYPE, JOINT_STATE_TYPE, PREFIX

if TYPE_CHECKING:
    from ..model.body import Transform

STORE = get_typestore(Stores.ROS2_HUMBLE)

_TYPES: dict[str, Any] = STORE.types
_VECTOR = _TYPES["geometry_msgs/msg/Vector3"]
_QUATERNION = _TYPES["geometry_msgs/msg/Quaternion"]
_EMPTY = np.empty(0)
_UNKNOWN_COVARIANCE = np.zeros(9)
_ABSENT_COVARIANCE = np.array([-1.0] + [0.0] * 8)


def imu(t: float, accel: Array, gyro: Array, frame: str = "imu") -> Any:
    """A raw sample, without orientation."""
    return _TYPES[IMU_TYPE](
        header=_header(t, frame),
        orientation=_QUATERNION(0.0, 0.0, 0.0, 1.0),
        orientation_covariance=_ABSENT_COVARIANCE,
        angular_velocity=_VECTOR(*gyro),
        angular_velocity_covariance=_UNKNOWN_COVARIANCE,
        linear_acceleration=_VECTOR(*accel),
        linear_acceleration_covariance=_UNKNOWN_COVARIANCE,
    )


def joint_state(t: float, names: Sequence[str], position: Array, velocity: Array | None = None) -> Any:
    """Positions, and velocities where they are known."""
    velocity = _EMPTY if velocity is None else np.array(velocity, float)
    return _TYPES[JOINT_STATE_TYPE](_header(t), list(names), np.array(position, float), velocity, _EMPTY)


def tf(t: float, transforms: Sequence["Transform"]) -> Any:
    """Transforms between the prefixed frames."""
    stamped, pose = _TYPES["geometry_msgs/msg/TransformStamped"], _TYPES["geometry_msgs/msg/Transform"]
    return _TYPES["tf2_msgs/msg/TFMessage"](
        [
            stamped(
                _header(t, PREFIX + one.parent),
                PREFIX + one.child,
                pose(_VECTOR(*one.translation), _QUATERNION(*one.quaternion)),
            )
            for one in transforms
        ]
    )


def string(text: str) -> Any:
    """Text, such as a robot description."""
    return _TYPES["std_msgs/msg/String"](text)


def _header(t: float, frame: str = "") -> Any:
    return _TYPES["std_msgs/msg/Header"](_TYPES["builtin_interfaces/msg/Time"](*stamp(t)), frame)
