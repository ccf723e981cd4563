"""Finds and measures the upward phases of a bar's motion."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..data import GRAVITY
from .motion import Motion

_RISING = 0.01  # m/s
_EDGE = 0.05  # m/s at which a phase is taken to begin and end, about where a linear transducer's does
_LEAST_PEAK = 0.15  # m/s
_MOST_TURNING = 2.5  # rad/s on average; more is a hand that carries the sensor, not a bar
_NEW_SET = 60.0  # s between repetitions
SETTLING = 0.5  # s after the top that are awaited before a phase is measured


class Lift(NamedTuple):
    """One upward phase; the fields are the columns of the table."""

    rep: int
    start: float
    duration: float
    range_m: float
    mean_velocity: float
    peak_velocity: float
    velocity_loss: float  # of the mean velocity, as a share of the best so far in the set
    mean_power: float  # W; NaN without a load
    peak_power: float

    def describe(self) -> str:
        speeds = f"mean {self.mean_velocity:.2f} m/s, peak {self.peak_velocity:.2f} m/s"
        return f"Lift {self.rep}: {self.range_m:.2f} m, {speeds}, loss {self.velocity_loss:.0%}"


class LiftCounter:
    """Is shown a motion again and again as it grows and improves, and reports each upward phase once."""

    def __init__(self, least_range: float, load: float | None) -> None:
        self._least_range, self._load = least_range, load or math.nan
        self._count, self._best, self._reported_until = 0, 0.0, -math.inf

    def restart(self) -> None:
        """Go on counting on a new clock."""
        self._best, self._reported_until = 0.0, -math.inf

    def find(self, motion: Motion, settling: float) -> list[Lift]:
        """The new phases that ended at least `settling` seconds before the motion does."""
        lifts = []
        for phase in _upward_phases(motion):
            moving = phase.time[phase.velocity > _EDGE]
            new = moving[0] >= self._reported_until and moving[-1] <= motion.time[-1] - settling
            if new and phase.height[-1] - phase.height[0] >= self._least_range:
                lifts.append(self._measure(phase))
        return lifts

    def _measure(self, phase: Motion) -> Lift:
        moving = np.flatnonzero(phase.velocity > _EDGE)
        first, last = max(moving[0] - 1, 0), min(moving[-1] + 1, len(phase.time) - 1)
        start, duration = phase.time[first], phase.time[last] - phase.time[first]
        mean = (phase.height[last] - phase.height[first]) / duration
        self._best = max(mean, self._best if start - self._reported_until < _NEW_SET else 0.0)
        self._count, self._reported_until = self._count + 1, phase.time[-1]
        power = self._load * phase.velocity * (GRAVITY + np.gradient(phase.velocity, phase.time))
        travel, loss = phase.height[-1] - phase.height[0], 1.0 - mean / self._best
        figures = (start, duration, travel, mean, phase.velocity.max(), loss, self._load * GRAVITY * mean, power.max())
        return Lift(self._count, *map(float, figures))


def _upward_phases(motion: Motion) -> Iterator[Motion]:
    edges = np.flatnonzero(np.diff(motion.velocity > _RISING, prepend=False, append=False)).reshape(-1, 2)
    for first, last in edges.tolist():
        phase = motion.part(slice(max(first - 1, 0), last + 1))
        if phase.velocity.max() > _LEAST_PEAK and phase.turning.mean() < _MOST_TURNING:
            yield phase
