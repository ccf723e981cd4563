"""A movement of a scalar signal in one direction, and how it is measured."""

import math
from typing import NamedTuple

import numpy as np

from ..data import Array

_EDGE = 0.2  # a stroke is timed between this share of its way and 1 minus it, clear of holds and bounces
_LEAD = math.acos(1 - 2 * _EDGE) / math.pi  # the share of its time in which a half cosine covers _EDGE of its way
_SPEED_WINDOW = 0.2  # s; longer than a burst of stamps, and it takes 2 % off the peak of a stroke of 1 s


class Stroke(NamedTuple):
    """Times in s on the input's clock, levels in the signal's unit."""

    start: float  # `start` and `end` are those of a half cosine through the crossings of 20 % and 80 % of the way
    end: float
    origin: float
    target: float
    left: float  # the stamps of the samples at `origin` and `target`, which may lie anywhere in a hold
    reached: float
    peak_speed: float  # the highest mean over 0.2 s; never negative

    @property
    def travel(self) -> float:
        """Positive if the signal rises."""
        return self.target - self.origin

    @property
    def duration(self) -> float:
        return self.end - self.start


def measure_stroke(time: Array, level: Array, sign: float) -> Stroke:
    """The rise (`sign` 1) or fall (-1) to the farthest level, from the opposite extreme before it."""
    height = sign * level
    last = int(np.argmax(height))
    first = last - int(np.argmin(height[last::-1]))
    start = end = float(time[last])
    speed = 0.0
    if first < last:
        t, way = time[first : last + 1], (height[first : last + 1] - height[first]) / (height[last] - height[first])
        below = int(np.flatnonzero(way <= _EDGE)[-1])
        above = below + int(np.argmax(way[below:] >= 1 - _EDGE))
        early = float(np.interp(_EDGE, way[below : below + 2], t[below : below + 2]))
        late = float(np.interp(1 - _EDGE, way[above - 1 : above + 1], t[above - 1 : above + 1]))
        lead = (late - early) * _LEAD / (1 - 2 * _LEAD)
        start, end = max(early - lead, float(time[0])), late + lead
        gained = np.interp(t + _SPEED_WINDOW / 2, time, height) - np.interp(t - _SPEED_WINDOW / 2, time, height)
        speed = float(gained.max()) / _SPEED_WINDOW
    return Stroke(start, end, float(level[first]), float(level[last]), float(time[first]), float(time[last]), speed)
