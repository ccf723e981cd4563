"""Plays a recording or a simulated movement as a robot would publish it, and then ends."""

import time
from collections.abc import Mapping
from typing import Any

from rclpy.duration import Duration
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState

from ..errors import InputError
from ..io import topics
from ..joints.parameters import ESTIMATOR_PARAMETERS
from ..parameters.declaration import Parameter
from ..simulation.parameters import MOVEMENTS
from . import qos
from .messages import imu_message, time_message
from .node import BaseNode
from .parameters import CONFIG, declare_parameters, given_parameters
from .playlist import load_playlist

PARAMETERS = (
    Parameter("recording", "path", None, "Bag or CSV file to play. Without it, a movement is simulated."),
    Parameter("reference", "path", None, "Bag or CSV file with the joint states; by default the recording's own."),
    CONFIG,
    Parameter("movement", "str", "squat", "Movement to simulate.", choices=tuple(MOVEMENTS)),
    Parameter("duration", "float", 30.0, "Length of the simulated movement.", "s", (1.0, 3600.0)),
    Parameter("speed", "float", 1.0, "Seconds played per second.", bounds=(0.01, 100.0)),
    Parameter("wait_for", "strs", (topics.IMU,), "Topics that must have a subscriber before playing starts."),
)
_OVER_CONFIG = tuple(each for each in ESTIMATOR_PARAMETERS if each.name in ("model", "subject.height"))

_TICK = 0.005  # s
_BURST = 25  # samples per tick at most, so that catching up after a stall floods no subscriber
_SETTLE = 3.5  # s. Two nodes downstream that missed each other's first announcements meet at the next, within 3 s
_LINGER = 0.5  # s for subscribers to work off their queues, as a launch file ends them with us


class PlayerNode(BaseNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        given = given_parameters(self, (*PARAMETERS, *_OVER_CONFIG), ESTIMATOR_PARAMETERS)
        own = {parameter.name for parameter in PARAMETERS}
        settings = declare_parameters(self, PARAMETERS, {key: given[key] for key in given.keys() & own})
        self._playlist = load_playlist(settings, {key: value for key, value in given.items() if key not in own})
        self._speed = settings["speed"]
        self._awaited = [self._resolve(topic) for topic in settings["wait_for"]]
        self._imu = self.create_publisher(Imu, topics.IMU, qos.outgoing())
        self._joints = self.create_publisher(JointState, topics.REFERENCE, qos.outgoing())
        self._sim_clock = self.create_publisher(Clock, "/clock", 10)
        self.reset()
        self.every(_TICK, self._tick)

    def reset(self) -> None:
        self._start: float | None = None
        self._played = self._joints_played = 0

    def status(self) -> tuple[list[str], Mapping[str, Any]]:
        figures = {"played": self._played, "samples": len(self._playlist.recording)}
        missing = self._missing() if self._start is None else []
        if not missing:
            return [], figures
        warning = f"Waiting for a subscriber on {', '.join(missing)}."
        self.get_logger().info(warning, throttle_duration_sec=10.0)
        return [warning], figures

    def finish(self) -> None:
        if self._played == len(self._playlist.recording):
            for publisher in (self._imu, self._joints):
                publisher.wait_for_all_acked(Duration(seconds=5))
            time.sleep(_LINGER)
        self.get_logger().info(f"Played {self._played} of {len(self._playlist.recording)} samples.")

    def _resolve(self, topic: str) -> str:
        try:
            return self.resolve_topic_name(topic)
        except (RuntimeError, ValueError):
            raise InputError(f"Parameter 'wait_for' must list topic names, and {topic!r} is not one.") from None

    def _missing(self) -> list[str]:
        return [topic for topic in self._awaited if not self.count_subscribers(topic)]

    def _tick(self) -> None:
        if self._start is None:
            self._start = None if self._missing() else time.monotonic() + _SETTLE
            return
        due = min(self._playlist.due((time.monotonic() - self._start) * self._speed), self._played + _BURST)
        if due > self._played:
            self._sim_clock.publish(Clock(clock=time_message(self._playlist.recording.time[due - 1])))
        while self._played < due:
            self._play(self._played)
            self._played += 1
        if self._played == len(self._playlist.recording):
            self.stop()

    def _play(self, row: int) -> None:
        recording = self._playlist.recording
        self._imu.publish(imu_message(recording.time[row], recording.accel[row].tolist(), recording.gyro[row].tolist()))
        while self._joints_played < self._playlist.joint_rows[row]:
            t, positions = self._playlist.joints(self._joints_played)
            message = JointState(name=list(positions), position=list(positions.values()))
            message.header.stamp = time_message(t)
            self._joints.publish(message)
            self._joints_played += 1


NODE = PlayerNode
