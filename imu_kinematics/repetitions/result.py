"""One repetition, and how it is measured from the poses that it went through."""

import math
from dataclasses import dataclass

import numpy as np

from ..data import Array

_EDGE = 0.2  # a stroke is timed between this share of its way and 1 minus it, clear of holds and bounces
_LEAD = math.acos(1 - 2 * _EDGE) / math.pi  # the share of its time in which a half cosine covers _EDGE of its way
_TIMES = ("start", "end", "duration", "down_time", "up_time")


@dataclass(frozen=True, eq=False)
class Cycle:
    """What every counted movement has. Times in s on the input's clock."""

    count: int
    start: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True, eq=False)
class Repetition(Cycle):
    """A way out and back. `peak` and `range` are in rad or m, shape (joints,)."""

    down_time: float
    up_time: float
    peak: Array
    range: Array

    def row(self) -> list[float]:
        """The figures, in the order of `columns`."""
        return [self.count, *(getattr(self, name) for name in _TIMES), *self.peak.tolist(), *self.range.tolist()]


def columns(joints: tuple[str, ...]) -> list[str]:
    """The names of a repetition's figures, in tables and messages."""
    return ["rep", *_TIMES, *(f"{joint}_{figure}" for figure in ("peak", "range") for joint in joints)]


def measure(count: int, time: Array, position: Array, home: Array, two_sided: bool, earliest: float) -> Repetition:
    """The repetition in poses (samples, joints) that leave `home` and come back; if `two_sided`, from beyond it."""
    distance = np.linalg.norm(position - home, axis=1)
    if two_sided:
        outward = position[np.argmax(distance)] - home
        distance = (position - home) @ outward / np.linalg.norm(outward)
        distance *= 1 if np.argmax(distance) < np.argmin(distance) else -1
    top = int(np.argmax(distance))
    start, arrival = _stroke(time[: top + 1], distance[: top + 1])
    end, departure = (-t for t in _stroke(-time[top:][::-1], distance[top:][::-1]))
    start = min(max(start, earliest), arrival)
    if arrival > departure:
        arrival = departure = min(max((arrival + departure) / 2, start), end)
    if two_sided:
        end = float(time[-1])
    poses = position[max(int(np.searchsorted(time, start)) - 1, 0) :]
    peak = poses[np.argmax(abs(poses - poses[0]), axis=0), np.arange(poses.shape[1])]
    return Repetition(count, start, end, arrival - start, end - departure, peak, np.ptp(poses, axis=0))


def _stroke(time: Array, distance: Array) -> tuple[float, float]:
    """When the rise to the last sample begins and ends: the ends of a half cosine through two of its crossings."""
    low, high = distance.min(), distance[-1]
    if high <= low:
        return float(time[-1]), float(time[-1])
    way = (distance - low) / (high - low)
    below = int(np.flatnonzero(way <= _EDGE)[-1])
    above = below + int(np.argmax(way[below:] >= 1 - _EDGE))
    first = np.interp(_EDGE, way[below : below + 2], time[below : below + 2])
    last = np.interp(1 - _EDGE, way[above - 1 : above + 1], time[above - 1 : above + 1])
    lead = (last - first) * _LEAD / (1 - 2 * _LEAD)
    return float(max(first - lead, time[0])), float(last + lead)
