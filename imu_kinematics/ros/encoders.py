"""What the estimator remembers of the robot's joint states. Imports nothing of ROS."""

import logging
import math
import time
from collections import deque
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ..model.placeholders import PASSED_OVER, Placeholders
from ..model.published import FRESH

_log = logging.getLogger(__name__)

HISTORY = 5000  # messages of each input that are kept until the start


class Reading(NamedTuple):
    """The finite positions of one message."""

    time: float
    positions: dict[str, float]


class Encoders:
    """The latest joint states, for the start pose and for known joints in TF. Messages may name joints in parts."""

    def __init__(self) -> None:
        self.history: deque[Reading] = deque(maxlen=HISTORY)
        self._latest: dict[str, float] = {}
        self._placeholders = Placeholders()
        self.refuted: list[str] = []
        """The joints whose earlier zeros the last message has shown to be no readings. Those are forgotten."""
        self.since = math.inf
        """When a joint was last heard for the first time, on the monotonic clock."""

    def add(self, t: float, names: Sequence[str], positions: Sequence[float]) -> Reading:
        """A message without a position for each name, as one with efforts only, gives none."""
        pairs = zip(names, positions, strict=True) if len(names) == len(positions) else ()
        reading = Reading(t, {name: value for name, value in pairs if math.isfinite(value)})
        self.refuted = self._placeholders.refuted_by(reading.positions)
        if self.refuted:
            _log.warning(PASSED_OVER, ", ".join(self.refuted))
            for earlier in self.history:
                for name in self.refuted:
                    earlier.positions.pop(name, None)
        self.history.append(reading)
        self.since = self.since if reading.positions.keys() <= self._latest.keys() else time.monotonic()
        self._latest |= reading.positions
        return reading

    def forget_stamps(self) -> None:
        """The clock may start anew. Only each joint's last position is kept."""
        self.history.clear()

    def missing(self, joints: Iterable[str]) -> list[str]:
        return [name for name in joints if name not in self._latest]

    def among(self, joints: Iterable[str]) -> list[str]:
        return [name for name in joints if name in self._latest]

    def at(self, t: float, joints: Collection[str]) -> dict[str, float]:
        """The joints' last positions up to a recent time; for one with none near that, its latest."""
        found: dict[str, float] = {}
        for stamp, known in reversed(self.history):
            if stamp < t - FRESH or all(name in found for name in joints):
                break
            if stamp <= t:
                found = known | found
        return self._latest | found

    def reach(self, t: float, joints: Iterable[str]) -> bool:
        """Whether each joint has been heard at `t` or later, so that no value for `t` is still under way."""
        return all(any(name in known and stamp >= t for stamp, known in reversed(self.history)) for name in joints)

    def first_covered(self, stamps: Sequence[float], joints: Iterable[str]) -> int:
        """The sample to start from: the first, unless the encoders began only later among them."""
        began = max(next((t for t, known in self.history if name in known), -math.inf) for name in joints)
        if not stamps[0] + FRESH < began <= stamps[-1] + FRESH:
            return 0
        return next((k for k, t in enumerate(stamps) if t >= began), len(stamps) - 1)

    def pose(self, t: float, joints: Iterable[str]) -> dict[str, float]:
        """Each joint's last position up to `t`, or else its first after that; with none near `t`, its latest."""
        near: dict[str, float] = {}
        for stamp, known in self.history:
            if abs(stamp - t) <= FRESH:
                near = near | known if stamp <= t else known | near
        if far := [name for name in joints if name not in near]:
            _log.warning(
                "No encoder value of %s is stamped within %g s of the first sample, so the start pose is the last one "
                "heard. Check that the robot has not moved since.",
                ", ".join(far),
                FRESH,
            )
        return self._latest | near
