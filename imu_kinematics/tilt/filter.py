"""The default tilt method, and its smoother."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data import GRAVITY, Array, Recording
from ..inertial.backward import smooth_tape
from ..inertial.kalman import keep_last, new_tape
from ..inertial.rest import new_rest
from ..inertial.state import INERTIAL, TURN, Track, first_belief
from ..inertial.strapdown import new_increment
from ..structs import struct
from .inertial import SENSOR, Tilt, advance
from .quaternion import levelled

_TAPE_STEPS, _OVERLAP = 1200, 300  # the smoother looks at least 30 s ahead
_STIRRING = 0.2  # s: from the first sample's rate of turn to the error of the tilt that it shows


class TiltFilter:
    """Gives, for samples with rising stamps, quaternions (samples, 4) and the tilt's stddev per axis (samples,)."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._latency = settings["latency"]
        self._filter: Tilt | None = None

    def process(self, samples: Recording) -> tuple[Array, Array]:
        self._filter = self._filter or self._start(samples, keeps_tape=False)
        quaternion, stddev = np.empty((len(samples), 4)), np.empty(len(samples))
        advance(self._filter, samples.time, samples.accel, samples.gyro, 0, quaternion, stddev)
        return quaternion, stddev

    def smooth(self, samples: Recording) -> tuple[Array, Array]:
        f, k, steps = self._start(samples, keeps_tape=True), 0, []
        quaternion, stddev = np.empty((len(samples), 4)), np.empty(len(samples))
        while k < len(samples):
            k = advance(f, samples.time, samples.accel, samples.gyro, k, quaternion, stddev)
            turn, covariance = smooth_tape(f.track.tape, TURN, 3, 2)
            rows = np.column_stack([f.turns[: len(turn)], turn, np.einsum("kii->k", covariance) / 2])
            steps.append(rows[:-_OVERLAP] if k < len(samples) else rows)
            f.turns[:_OVERLAP] = f.turns[-_OVERLAP:]
            keep_last(f.track.tape, _OVERLAP)
        return _corrected(samples.time, quaternion, np.concatenate(steps)) if len(steps[-1]) else (quaternion, stddev)

    def _start(self, samples: Recording, keeps_tape: bool) -> Tilt:
        steps = _TAPE_STEPS if keeps_tape else 1
        stirred = abs(np.linalg.norm(samples.accel[0]) / GRAVITY - 1.0) + _STIRRING * np.linalg.norm(samples.gyro[0])
        belief, tape = first_belief(SENSOR, 0.1, 0.1, min(0.1 + float(stirred), 1.0)), new_tape(INERTIAL, steps, 72, 22)
        track = Track(belief, tape, np.array(levelled(tuple(samples.accel[0]))))
        status = struct(power=0.0, latency=self._latency, keeps_tape=keeps_tape)
        return Tilt(status, new_increment(), track, new_rest(), np.zeros(6), np.zeros((steps, 4)))


def _corrected(time: Array, live: Array, steps: Array) -> tuple[Array, Array]:
    """Live quaternions, turned by what the smoother found less what the filter had applied by then."""
    from scipy.spatial.transform import Rotation

    when, applied, smoothed, variance = steps[:, 0], steps[:, 1:4], steps[:, 4:7], steps[:, 7]
    so_far = np.cumsum(np.vstack([np.zeros(3), applied]), axis=0)
    total = np.transpose([np.interp(time, when, axis) for axis in (so_far[:-1] + smoothed).T])
    turn = Rotation.from_rotvec(total - so_far[np.searchsorted(when, time)])
    quaternion = np.roll((turn * Rotation.from_quat(np.roll(live, -1, axis=1))).as_quat(), 1, axis=1)
    return quaternion * np.copysign(1.0, quaternion[:, :1]), np.sqrt(np.interp(time, when, np.maximum(variance, 0.0)))
