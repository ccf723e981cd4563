"""What an estimator may have to learn from the robot before it can start. Imports nothing of ROS."""

import logging
import math
from collections import deque
from collections.abc import Iterable, Sequence

from ..errors import InputError
from ..joints.estimator import Estimator
from ..model.published import StaticTransform, needs_sensor_frame, own_robot, sensor_settings
from ..model.robot import Robot
from ..parameters.settings import Settings

_log = logging.getLogger(__name__)

HISTORY = 5000  # messages of each input that are kept until the start
_FRESH = 1.0  # s between the first sample and an encoder value, beyond which the robot may have moved


class Blueprint:
    """Gathers the model and the sensor's place in it."""

    def __init__(self, given: Settings, description: str | None, awaits_description: bool) -> None:
        self._given, self._description, self._awaits_description = given, description, awaits_description
        self._static: dict[str, StaticTransform] = {}
        self._robot: Robot | None = None
        self.lack = ""
        """Why `build` gave nothing."""

    @property
    def needs_frame(self) -> bool:
        """Whether the sensor's link is left to the samples."""
        return needs_sensor_frame(self._given, "awaited" if self._awaits_description else self._description)

    def add_description(self, description: str) -> None:
        """The first one counts."""
        if self._awaits_description and description:
            self._description, self._awaits_description = description, False

    def add_static(self, transforms: Iterable[StaticTransform]) -> None:
        self._static |= {transform.child: transform for transform in transforms}

    def build(self, frame_id: str | None) -> Estimator | None:
        """The estimator, if all is known. `frame_id` is that of the samples, or None before the first."""
        if self._awaits_description:
            self.lack = "No model yet: publish robot_description, or set the parameter 'model'."
            return None
        sensor: Settings = {}
        if self.needs_frame:
            robot = self._robot = self._robot or own_robot(self._given, self._description)
            if frame_id is None or robot is None:
                self.lack = ""
                return None
            try:
                sensor = sensor_settings(robot, self._given, frame_id, list(self._static.values()))
            except InputError as error:
                self.lack = str(error)
                return None
        self.lack = ""
        return Estimator(self._given | sensor, robot_description=self._description)


class Encoders:
    """The latest joint states, from which a start pose is taken. Messages may name joints in parts."""

    def __init__(self) -> None:
        self._history: deque[tuple[float, dict[str, float]]] = deque(maxlen=HISTORY)
        self._latest: dict[str, float] = {}

    def add(self, t: float, names: Sequence[str], positions: Sequence[float]) -> None:
        if len(names) == len(positions):
            known = {name: value for name, value in zip(names, positions, strict=True) if math.isfinite(value)}
            self._history.append((t, known))
            self._latest |= known

    def forget_stamps(self) -> None:
        """The clock may start anew. Only each joint's last position is kept."""
        self._history.clear()

    def missing(self, joints: Iterable[str]) -> list[str]:
        return [name for name in joints if name not in self._latest]

    def reach(self, t: float, joints: Iterable[str]) -> bool:
        """Whether each joint has been heard at `t` or later, so that no value for `t` is still under way."""
        return all(any(name in known and stamp >= t for stamp, known in reversed(self._history)) for name in joints)

    def first_covered(self, stamps: Sequence[float], joints: Iterable[str]) -> int:
        """The sample to start from: the first, unless the encoders began only later among them."""
        began = max(next((t for t, known in self._history if name in known), -math.inf) for name in joints)
        if not stamps[0] + _FRESH < began <= stamps[-1] + _FRESH:
            return 0
        return next((k for k, t in enumerate(stamps) if t >= began), len(stamps) - 1)

    def pose(self, t: float, joints: Iterable[str]) -> dict[str, float]:
        """Each joint's last position up to `t`, or else its first after that; with none near `t`, its latest."""
        near: dict[str, float] = {}
        for stamp, known in self._history:
            if abs(stamp - t) <= _FRESH:
                near = near | known if stamp <= t else known | near
        if far := [name for name in joints if name not in near]:
            _log.warning(
                "No encoder value of %s is stamped within %g s of the first sample, so the start pose is the last one "
                "heard. Check that the robot has not moved since.",
                ", ".join(far),
                _FRESH,
            )
        return self._latest | near
