"""One joint's latest samples in one live stream."""

import math
from bisect import bisect_left, bisect_right

from .alignment import SAME_TIME, wrap

HISTORY = 10_000
"""The number of samples, per joint and stream, by which one stream may run ahead of the other."""

_USUAL = 9  # latest steps, of which the median is the usual one


class Track:
    """Samples with rising stamps; others are skipped."""

    def __init__(self) -> None:
        self.time: list[float] = []
        self.position: list[float] = []
        self.first = self.last = math.nan

    def add(self, t: float, position: float) -> None:
        if t <= self.last:
            return
        if math.isnan(self.first):
            self.first = t
        if len(self.time) == 2 * HISTORY:
            del self.time[:HISTORY], self.position[:HISTORY]
        self.time.append(t)
        self.position.append(position)
        self.last = t

    def rows(self, after: float, until: float) -> range:
        return range(bisect_right(self.time, after), bisect_right(self.time, until))

    def step(self, row: int) -> float:
        """The time since the sample before; 0 for the first."""
        return self.time[row] - self.time[max(row - 1, 0)]

    def usual_step(self) -> float:
        steps = sorted(map(self.step, range(len(self.time))[-_USUAL:]))
        return steps[len(steps) // 2]

    def at(self, t: float, gap: float) -> float | None:
        """The position at a time, or None outside the samples or between two that are more than `gap` apart."""
        after = min(bisect_left(self.time, t - SAME_TIME), len(self.time) - 1)
        if abs(self.time[after] - t) <= SAME_TIME:
            return self.position[after]
        if not 0 < self.step(after) <= gap + SAME_TIME or t > self.last:
            return None
        fraction = (t - self.time[after - 1]) / self.step(after)
        return self.position[after - 1] + fraction * wrap(self.position[after] - self.position[after - 1])
