"""One repetition, and how it is measured from the poses that it went through."""

from dataclasses import dataclass

import numpy as np

from ..data import Array
from .chair import Rise
from .pairing import Movement
from .stroke import measure_stroke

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
    rise: Rise | None = None  # from a chair

    def row(self) -> list[float]:
        """The figures, in the order of `columns`."""
        times, chair = (getattr(self, name) for name in _TIMES), self.rise.row() if self.rise else ()
        return [self.count, *times, *self.peak.tolist(), *self.range.tolist(), *chair]

    def describe(self) -> str:
        ways = self.rise.describe() if self.rise else f"down {self.down_time:.1f} s, up {self.up_time:.1f} s"
        return f"Repetition {self.count}: {self.duration:.1f} s\n{ways}"


def columns(joints: tuple[str, ...]) -> list[str]:
    """The names of a repetition's figures, in tables and messages."""
    return ["rep", *_TIMES, *(f"{joint}_{figure}" for figure in ("peak", "range") for joint in joints)]


def measure(count: int, movement: Movement, earliest: float, rise: Rise | None) -> Repetition:
    """The repetition in a movement. It starts from `earliest` on."""
    if rise:
        back = movement.way_back()
        start, arrival, departure, end = rise.start, rise.end, back.start, back.end
    else:
        start, arrival, departure, end = _ways(movement)
    start = min(max(start, earliest), arrival)
    if arrival > departure:
        arrival = departure = min(max((arrival + departure) / 2, start), end)
    poses = movement.position[max(int(np.searchsorted(movement.time, start)) - 1, 0) :]
    peak = poses[np.argmax(abs(poses - poses[0]), axis=0), np.arange(poses.shape[1])]
    return Repetition(count, start, end, arrival - start, end - departure, peak, np.ptp(poses, axis=0), rise)


def _ways(movement: Movement) -> tuple[float, float, float, float]:
    """When the way out and the way back begin and end, by the distance from home in joint space."""
    time, away = movement.time, movement.position - movement.home
    distance = np.linalg.norm(away, axis=1)
    if movement.two_sided:
        distance = away @ away[np.argmax(distance)] / distance.max()
        distance *= 1 if np.argmax(distance) < np.argmin(distance) else -1
    top = int(np.argmax(distance))
    out = measure_stroke(time[: top + 1], distance[: top + 1], 1)
    back = measure_stroke(-time[top:][::-1], distance[top:][::-1], 1)  # backwards, so that it ends within the samples
    return out.start, out.end, -back.end, float(time[-1]) if movement.two_sided else -back.start
