"""The one call behind `imu-kinematics tilt` and `tilt_node`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..data import Array, Recording
from ..parameters.settings import resolve
from ..signal.stream import Stream
from .adaptive_kalman import AdaptiveKalman
from .filter import TiltFilter
from .parameters import TILT_PARAMETERS


class Attitude(NamedTuple):
    time: Array  # (samples,)
    quaternion: Array  # (samples, 4) w, x, y, z: sensor to z-up world, with the heading of the start
    stddev: Array  # (samples,) of the tilt about each horizontal axis, rad


class TiltEstimator(Stream):
    _LEAST_SPIKE = (100.0, 3.0)  # taps and knocks are real

    def __init__(self, settings: Mapping[str, Any] | None = None) -> None:
        super().__init__(resolve(TILT_PARAMETERS, settings or {}))
        self._restart()

    def _rehearse(self, recording: Recording) -> None:
        self.run(recording)

    def _restart(self) -> None:
        self._method = (TiltFilter if self.settings["method"] == "filter" else AdaptiveKalman)(self.settings)

    def feed(self, samples: Recording, smooth: bool = False) -> list[Attitude]:
        """Take in further samples; returns a piece for each stretch of usable ones."""
        return [
            Attitude(stamps, *(self._method.smooth(part) if smooth else self._method.process(part)))
            for part, stamps in self._stretches(samples)
        ]

    def run(self, recording: Recording, *, smooth: bool = False) -> Attitude:
        """Reset, and estimate a whole recording."""
        self.reset()
        return Attitude(*map(np.concatenate, zip(*self._required(self.feed(recording, smooth)), strict=True)))
