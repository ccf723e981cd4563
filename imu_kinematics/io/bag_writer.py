"""Writes recordings and estimates as ROS 2 bags, on the topics that the nodes use."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from heapq import merge
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final, TypeAlias

import numpy as np
from rosbags.interfaces import Connection, Qos, QosDurability, QosHistory, QosLiveliness, QosReliability, QosTime
from rosbags.rosbag2 import StoragePlugin, Writer

from ..data import Array, Recording, Trajectory
from ..errors import InputError
from ..joints.known import with_known
from . import bag_messages as messages
from . import topics
from .output import whole
from .stamps import NANOSECONDS, stamp

if TYPE_CHECKING:
    from ..model.body import Body

_Stream: TypeAlias = Iterator[tuple[int, str, Any]]
"""(record time in ns, topic, message), in the order of time."""

_TF_PERIOD = NANOSECONDS // 50
_LAST_STAMP = 2**31 - 1
_VERSION: Final = 8  # the last whose QoS Humble can read

_FOREVER = QosTime(0, 0)
_LATCHED = Qos(
    history=QosHistory.KEEP_LAST,
    depth=1,
    reliability=QosReliability.RELIABLE,
    durability=QosDurability.TRANSIENT_LOCAL,
    deadline=_FOREVER,
    lifespan=_FOREVER,
    liveliness=QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_FOREVER,
    avoid_ros_namespace_conventions=False,
)


def write_recording_bag(
    path: Path, sensors: Iterable[tuple[Recording, str, str]], reference: Trajectory | None
) -> None:
    """Write each sensor's recording with its topic and frame, and the reference as `joint_states`."""
    streams = [_samples(*sensor) for sensor in sensors]
    _write(path, streams if reference is None else [*streams, _joint_states(topics.REFERENCE, reference)])


def write_estimate_bag(
    path: Path, trajectory: Trajectory, body: "Body | None", encoders: Trajectory | None = None
) -> None:
    """Write the joint states and their standard deviations; with a `body`, its description and TF too."""
    streams = [] if body is None else [_robot(with_known(trajectory, body.known, encoders), body)]
    streams.append(_joint_states(topics.ESTIMATE, trajectory))
    if trajectory.stddev is not None:
        streams.append(_joint_states(topics.STDDEV, Trajectory(trajectory.time, trajectory.names, trajectory.stddev)))
    _write(path, streams)


def _samples(recording: Recording, topic: str, frame: str) -> _Stream:
    for row, when in enumerate(_record_times(recording.time)):
        yield (
            when,
            topic.lstrip("/"),
            messages.imu(recording.time[row], recording.accel[row], recording.gyro[row], frame),
        )


def _joint_states(topic: str, trajectory: Trajectory) -> _Stream:
    for row, when in enumerate(_record_times(trajectory.time)):
        velocity = None if trajectory.velocity is None else trajectory.velocity[row]
        yield (
            when,
            topic,
            messages.joint_state(trajectory.time[row], trajectory.names, trajectory.position[row], velocity),
        )


def _robot(trajectory: Trajectory, body: "Body") -> _Stream:
    """The description and the fixed transforms once, then the moving ones at a limited rate. Known joints come last."""
    last_tick, count, bases = None, len(body.names), trajectory.base_orientation
    for row, when in enumerate(_record_times(trajectory.time)):
        t, tick = trajectory.time[row], when // _TF_PERIOD
        if last_tick is None:
            yield when, topics.DESCRIPTION, messages.string(body.description)
            yield when, "tf_static", messages.tf(t, body.static_transforms())
        if tick != last_tick:
            q, base = trajectory.position[row], None if bases is None else bases[row]
            known = dict(zip(trajectory.names[count:], q[count:], strict=True))
            yield when, "tf", messages.tf(t, body.transforms(q[:count].copy(), known, base))
        last_tick = tick


def _record_times(time: Array) -> Iterator[int]:
    """When each message plays, in ns: at its stamp, or just after the one before if the stamps go backwards."""
    if not len(time) or not np.all((time >= 0) & (time <= _LAST_STAMP)):
        raise InputError(f"A bag needs samples with stamps from 0 to {_LAST_STAMP} s. Write a CSV file, or mend `t`.")
    last, shift = -1, 0
    for sec, nanosec in map(stamp, time.tolist()):
        when = sec * NANOSECONDS + nanosec + shift
        if when < last - NANOSECONDS:  # the clock has started anew: keep its pace from here on
            shift += last - when
        last = max(when, last + 1)
        yield last


def _write(path: Path, streams: list[_Stream]) -> None:
    connections: dict[str, Connection] = {}
    with _new_bag(path) as writer:
        for when, topic, message in merge(*streams, key=lambda entry: entry[0]):
            if topic not in connections:
                qos = [_LATCHED] if topic in (topics.DESCRIPTION, "tf_static") else []
                connections[topic] = writer.add_connection(
                    f"/{topic}", message.__msgtype__, typestore=messages.STORE, offered_qos_profiles=qos
                )
            writer.write(connections[topic], when, messages.STORE.serialize_cdr(message, message.__msgtype__))


@contextmanager
def _new_bag(path: Path) -> Iterator[Writer]:
    """A writer for a bag's folder, or for a bare storage file when `path` has a suffix."""
    plugin = StoragePlugin.SQLITE3 if path.suffix == ".db3" else StoragePlugin.MCAP
    with whole(path) as scratch:
        folder = scratch.with_name("bag") if path.suffix else scratch
        with Writer(folder, version=_VERSION, storage_plugin=plugin) as writer:
            yield writer
        if path.suffix:
            (folder / f"bag{path.suffix}").rename(scratch)
