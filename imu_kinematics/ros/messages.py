"""Between messages and plain numbers."""

import math
from typing import Any

from builtin_interfaces.msg import Time
from sensor_msgs.msg import Imu

from ..io.stamps import seconds, stamp
from ..model.published import StaticTransform

Triple = tuple[float, float, float]

ABSENT = (math.nan, math.nan, math.nan)


def time_of(message: Any) -> float:
    """The stamp in a message's header, s."""
    time = message.header.stamp
    return seconds(time.sec, time.nanosec)


def time_message(t: float) -> Time:
    sec, nanosec = stamp(t)
    return Time(sec=sec, nanosec=nanosec)


def output_stamp(own: Time, t: float) -> Time:
    """The stamp of a result at time `t`: its sample's own to the nanosecond, unless `rate` has replaced that."""
    return own if seconds(own.sec, own.nanosec) == t else time_message(t)


def imu_sample(message: Imu) -> tuple[float, Triple, Triple]:
    """Stamp, specific force and angular velocity. A vector whose covariance starts with -1 is absent, and so NaN."""
    a, w = message.linear_acceleration, message.angular_velocity
    return (
        time_of(message),
        ABSENT if message.linear_acceleration_covariance[0] == -1 else (a.x, a.y, a.z),
        ABSENT if message.angular_velocity_covariance[0] == -1 else (w.x, w.y, w.z),
    )


def imu_message(t: float, accel: Triple, gyro: Triple, frame: str = "imu") -> Imu:
    """A raw sample: no orientation, and unknown covariances."""
    message = Imu()
    message.header.stamp, message.header.frame_id = time_message(t), frame
    message.orientation_covariance[0] = -1.0
    a, w = message.linear_acceleration, message.angular_velocity
    a.x, a.y, a.z = accel
    w.x, w.y, w.z = gyro
    return message


def set_quaternion(message: Any, quaternion: Any) -> None:
    """From an array of w, x, y, z."""
    message.w, message.x, message.y, message.z = quaternion.tolist()


def static_transforms(message: Any) -> list[StaticTransform]:
    """Those of a TFMessage."""
    poses = ((one, one.transform.translation, one.transform.rotation) for one in message.transforms)
    return [
        StaticTransform(one.header.frame_id, one.child_frame_id, (p.x, p.y, p.z), (q.x, q.y, q.z, q.w))
        for one, p, q in poses
    ]
