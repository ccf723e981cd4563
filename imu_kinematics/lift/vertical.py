"""From samples to short steps of vertical acceleration, with what the decision trees and the filter need to know."""

import math
from typing import NamedTuple

import numpy as np

from ..data import GRAVITY, Array, Recording
from ..geometry import dot, norm, row
from ..jit import kernel
from ..structs import Struct, struct
from ..tilt.filter import TiltFilter
from ..tilt.quaternion import up_in_sensor

STEP = 0.015  # s; a step ends at the first sample after this much time
ACCELERATION_FEATURES = ("acceleration_fast", "acceleration_slow")  # RMS, m/s^2
JERK_FEATURES = ("jerk_fast", "jerk_slow")  # RMS, m/s^3
_FAST, _SLOW = 0.04, 0.12  # s
_CLIP = 3.0  # m/s^2; an impact would ring in the features for a second
_OFFSET = 0.4  # m/s^2, at most
_LEVEL_MEMORY = 2.0  # s over which an unchanging acceleration is taken for the sensor's offset


class Steps(NamedTuple):
    time: Array  # (steps,) of each step's last sample
    span: Array  # s
    acceleration: Array  # the mean, upwards, without gravity
    shock: Array  # the sum of squared changes from sample to sample, each times its squared period, (m/s)^2
    turning: Array  # the mean angular speed
    features: Array  # (steps, 4) those of acceleration, then those of jerk
    quaternion: Array  # (steps, 4)


@kernel
def _describe(s: Struct, acceleration: float, out: Array) -> None:
    """Update the running mean squares with a step's acceleration, and write their roots."""
    fast, slow = -math.expm1(-s.span / _FAST), -math.expm1(-s.span / _SLOW)
    acceleration = min(max(acceleration, -_CLIP), _CLIP)
    jerk = fast * (acceleration - s.smoothed) / s.span
    s.smoothed += jerk * s.span
    s.level += (
        (acceleration - s.level) * min(s.span / _LEVEL_MEMORY, 1.0)
        if s.jerk_slow < 1.0 and abs(acceleration) < _OFFSET
        else 0.0
    )
    s.fast += fast * ((s.smoothed - s.level) ** 2 - s.fast)
    s.slow += slow * ((s.smoothed - s.level) ** 2 - s.slow)
    s.jerk_fast += fast * (jerk * jerk - s.jerk_fast)
    s.jerk_slow += slow * (jerk * jerk - s.jerk_slow)
    out[0], out[1], out[2], out[3] = (
        math.sqrt(s.fast),
        math.sqrt(s.slow),
        math.sqrt(s.jerk_fast),
        math.sqrt(s.jerk_slow),
    )


@kernel
def _gather(s: Struct, time: Array, accel: Array, gyro: Array, up: Array, out: Array) -> int:
    """Rows of `out` are a sample's index, span, acceleration, shock, turning and the features; returns their number."""
    count = 0
    for k in range(len(time)):
        vertical = dot(row(up, k), row(accel, k)) - GRAVITY
        if math.isnan(s.time):
            s.time, s.last, s.smoothed, s.level = (
                time[k],
                vertical,
                vertical,
                vertical if abs(vertical) < _OFFSET else 0.0,
            )
        dt = min(time[k] - s.time, 1.0)
        s.span, s.gained = s.span + dt, s.gained + 0.5 * dt * (s.last + vertical)
        s.shock += (dt * (vertical - s.last)) ** 2 + (25.0 * dt * dt if dt > 0.2 else 0.0)  # a gap hides anything
        s.turned += dt * norm(row(gyro, k))
        s.time, s.last = time[k], vertical
        if s.span >= STEP:
            step = out[count]
            step[0], step[1], step[2], step[3], step[4] = k, s.span, s.gained / s.span, s.shock, s.turned / s.span
            _describe(s, step[2], step[5:])
            s.span = s.gained = s.shock = s.turned = 0.0
            count += 1
    return count


class Vertical:
    """The vertical is that of the default tilt method, which levels itself at every rest and between them."""

    def __init__(self) -> None:
        self._tilt = TiltFilter({"latency": 0.0})
        names = (
            "last",
            "span",
            "gained",
            "shock",
            "turned",
            "smoothed",
            "level",
            "fast",
            "slow",
            "jerk_fast",
            "jerk_slow",
        )
        self._state = struct(time=math.nan, **dict.fromkeys(names, 0.0))

    def process(self, samples: Recording) -> Steps:
        """The steps that further samples complete."""
        quaternion, out = self._tilt.process(samples)[0], np.empty((len(samples), 9))
        out = out[: _gather(self._state, samples.time, samples.accel, samples.gyro, up_in_sensor(quaternion), out)]
        rows = out[:, 0].astype(int)
        span, acceleration, shock, turning = out[:, 1:5].T.copy()
        return Steps(samples.time[rows], span, acceleration, shock, turning, out[:, 5:].copy(), quaternion[rows])
