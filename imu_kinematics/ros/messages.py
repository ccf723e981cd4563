"""Between messages and plain numbers."""

import math
from typing import Any

from builtin_interfaces.msg import Time
from sensor_msgs.msg import Imu

from ..io.stamps import seconds, stamp

Triple = tuple[float, float, float]

_ABSENT = (math.nan, math.nan, math.nan)


def time_of(message: Any) -> float:
    """The stamp in a message's header, s."""
    time = message.header.stamp
    return seconds(time.sec, time.nanosec)


def time_message(t: float) -> Time:
    sec, nanosec = stamp(t)
    return Time(sec=sec, nanosec=nanosec)


def imu_sample(message: Imu) -> tuple[float, Triple, Triple]:
    """Stamp, specific force and angular velocity. A vector whose covariance starts with -1 is absent, and so NaN."""
    a, w = message.linear_acceleration, message.angular_velocity
    return (
        time_of(message),
        _ABSENT if message.linear_acceleration_covariance[0] == -1 else (a.x, a.y, a.z),
        _ABSENT if message.angular_velocity_covariance[0] == -1 else (w.x, w.y, w.z),
    )


def imu_message(t: float, accel: Triple, gyro: Triple) -> Imu:
    """A raw sample: no orientation, and unknown covariances."""
    message = Imu()
    message.header.stamp, message.header.frame_id = time_message(t), "imu"
    message.orientation_covariance[0] = -1.0
    a, w = message.linear_acceleration, message.angular_velocity
    a.x, a.y, a.z = accel
    w.x, w.y, w.z = gyro
    return message


def set_quaternion(message: Any, quaternion: Any) -> None:
    """From an array of w, x, y, z."""
    message.w, message.x, message.y, message.z = quaternion.tolist()
