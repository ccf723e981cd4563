"""Completes an estimator's settings from what its input holds beside the samples."""

import logging
from pathlib import Path

import numpy as np

from ..data import Recording, Trajectory
from ..errors import InputError
from ..model.published import StaticTransform, needs_sensor_frame, own_robot, sensor_settings, stand_in_body, started
from ..parameters.settings import Settings
from .formats import reads_as_bag
from .topics import IMU_TYPE, JOINT_STATE_TYPE, PREFIX, REFERENCE
from .trajectory import read_trajectory

logger = logging.getLogger(__name__)

FRESH = 1.0  # s between the first sample and an encoder value, beyond which the robot may have moved


def completed(settings: Settings, source: Path, topic: str | None, recording: Recording) -> Settings:
    """The settings with the sensor's link and the start pose filled in, where they leave those to the input."""
    settings = with_sensor_frame(settings, source, topic)
    if settings["start_pose"] != "encoders":
        return settings
    try:
        encoders = read_trajectory(source, topic=_encoder_topic(source, topic))
    except InputError as error:
        raise InputError(f"start_pose is encoders, so the input must hold joint states. {error}") from None
    return started(settings, stand_in_body(settings), pose_at(encoders, recording)) | {"start_pose": "config"}


def with_sensor_frame(settings: Settings, source: Path, topic: str | None) -> Settings:
    """Without `imu_link`, a bag's frame_id tells where the sensor is."""
    if not (needs_sensor_frame(settings) and reads_as_bag(source, topic) and (robot := own_robot(settings))):
        return settings
    from .bag import open_bag

    with open_bag(source) as bag:
        first = topic and topic.split(",")[0]
        frame_id = next(bag.messages(bag.choose(IMU_TYPE, first, bag.topics(IMU_TYPE)[:1]))).header.frame_id
        fixed = [name for name in bag.topics("tf2_msgs/msg/TFMessage") if name.endswith("tf_static")]
        stamped = [one for name in fixed for message in bag.messages(name) for one in message.transforms]
    static = [
        StaticTransform(one.header.frame_id, one.child_frame_id, (p.x, p.y, p.z), (q.x, q.y, q.z, q.w))
        for one, p, q in ((one, one.transform.translation, one.transform.rotation) for one in stamped)
    ]
    return settings | sensor_settings(robot, settings, frame_id, static)


def pose_at(encoders: Trajectory, recording: Recording) -> dict[str, float]:
    """Each joint's last position up to the recording's first stamp, or else its first one."""
    start, pose, stale = recording.time[np.isfinite(recording.time).argmax()], {}, 0.0
    for name, position in zip(encoders.names, encoders.position.T, strict=True):
        known = np.isfinite(position) & np.isfinite(encoders.time)
        if known.any():
            time = encoders.time[known]
            rising = np.maximum.accumulate(time)  # so that a looped bag, or stamps of zero, give the first pass
            row = np.searchsorted(rising, rising[max(np.searchsorted(rising, start, "right") - 1, 0)])
            pose[name], stale = float(position[known][row]), max(stale, abs(time[row] - start))
    if stale > FRESH:
        logger.warning("The start pose is from encoders %.1f s away from the first sample. Was the robot still?", stale)
    return pose


def _encoder_topic(source: Path, topic: str | None) -> str | None:
    """Of several robots' joint states in a bag, those in the namespace of the IMU."""
    if not reads_as_bag(source, topic):
        return None
    from .bag import open_bag

    with open_bag(source) as bag:
        names = [name for name in bag.topics(JOINT_STATE_TYPE) if PREFIX not in name]
        imu = topic or bag.topics(IMU_TYPE)[0]
    if not names:
        raise InputError(f"{source} has no {REFERENCE}.")
    spaces = {name.removesuffix(REFERENCE).lstrip("/"): name for name in names if name.endswith(REFERENCE)}
    around = [space for space in spaces if imu.lstrip("/").startswith(space)]
    if not around and len(names) > 1:
        raise InputError(f"Of {', '.join(names)} in {source}, none is in the namespace of {imu}.")
    return spaces[max(around, key=len)] if around else names[0]
