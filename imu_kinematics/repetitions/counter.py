"""Counts repetitions in estimated joints as they finish: a way out from a home pose, and back."""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from ..data import Array, Trajectory
from ..signal.screening import NEW_CLOCK
from .result import Repetition, measure

_RATE = 50.0  # Hz; only the first sample of each period is looked at
_KEPT = 4096  # poses; beyond that every other one is dropped
_SMALLEST = 0.06  # rad, as a distance in joint space
_SMALLEST_AGAIN = 0.04  # the same, in the direction of the last repetition
_SHARE = 0.2  # of the last repetition's size: anything smaller is fidgeting
_ASIDE = 0.6  # the same share, for a movement in another direction than the last
_TWITCH_SIZE, _TWITCH_TIME = 0.6, 0.4  # rad, s: so is anything smaller that is beyond half its size for less long
_BACK = 0.4  # of the size: this near to home, the way back is as good as done
_IN_LINE = 0.95  # cosine from which a movement past home goes straight on, unlike the start of another circle
_SETTLE = 0.2  # s without progress that end the way back
_FOLLOW = 2.0  # s after a repetition in which home follows a return that goes on
_DRIFT = 5.0  # s; the time constant with which home follows a pose at rest
_MEMORY = 90.0  # s; a pose held longer is the new home, and a rest this long forgets the last size


class _Phase(Enum):
    HOME = auto()
    OUT = auto()
    BACK = auto()
    BEYOND = auto()  # on the other side of home, in a two-sided movement


class RepetitionCounter:
    """Takes samples singly or in chunks, with the same result, in bounded memory. A new clock restarts it."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.count = 0
        self._last: Repetition | None = None
        self._two_sided = False  # whether the last repetition was
        self._tick = -math.inf
        self._phase = _Phase.HOME
        self._poses: list[tuple[float, list[float]]] = []
        self._home: list[float] = []
        self._direction: list[float] = []  # unit vector from home to the farthest pose
        self._size = self._last_size = self._lowest = self._mark = 0.0
        self._since = self._marked = self._finished = -math.inf
        self._nearest: list[float] = []

    def update(self, t: float, position: Array, stddev: Array) -> Repetition | None:
        """Take one sample, shape (joints,). Returns the repetition that it finishes, if any."""
        tick = (t * _RATE + 0.25) // 1  # the offset keeps round stamps off the periods' edges
        if tick == self._tick:
            return None
        if not 0 < tick - self._tick < NEW_CLOCK * _RATE:
            self.reset()
        self._tick = tick
        return self._step(t, position.tolist(), stddev)

    def extend(self, chunk: Trajectory) -> list[Repetition]:
        """Take many samples. Returns the repetitions that they finish."""
        stddev = np.zeros_like(chunk.position) if chunk.stddev is None else chunk.stddev
        rows = np.flatnonzero(np.diff((chunk.time * _RATE + 0.25) // 1, prepend=-np.inf))
        found = map(self.update, chunk.time[rows].tolist(), chunk.position[rows], stddev[rows])
        return [repetition for repetition in found if repetition]

    def finish(self) -> list[Repetition]:
        """At the end of the data: the repetition that is all but complete, if there is one."""
        if self._phase in (_Phase.HOME, _Phase.OUT) or self._along(self._poses[-1][1]) < -_BACK * self._size:
            return []
        if self._two_sided and self._phase is _Phase.BACK:
            return []
        repetition = self._close()
        return [repetition] if repetition else []

    def _step(self, t: float, pose: list[float], stddev: Array) -> Repetition | None:
        if not self._poses or (self._phase is not _Phase.HOME and t - self._since > _MEMORY):
            self._phase, self._home, self._poses = _Phase.HOME, pose, []
        if len(self._poses) >= _KEPT:
            del self._poses[1::2]
        self._poses.append((t, pose))
        distance = math.dist(pose, self._home)
        if self._phase is _Phase.HOME:
            self._wait(t, pose, distance, stddev)
        elif self._phase is _Phase.BEYOND:
            return self._close() if self._along(pose) > -0.05 * self._size else None
        elif distance > self._size:
            self._reach(pose, distance)
        elif self._phase is _Phase.BACK:
            return self._come_back(t, pose, distance)
        elif distance < 1.5 * _BACK * self._size and self._along(pose) < _BACK * self._size:
            self._phase, self._nearest, self._marked = _Phase.BACK, pose, t
            self._lowest = self._mark = distance
        return None

    def _wait(self, t: float, pose: list[float], distance: float, stddev: Array) -> None:
        rested = t - self._finished
        along = self._along(pose) if rested < _MEMORY else 0.0
        floor, share = (_SMALLEST_AGAIN, _SHARE) if along > 0.5 * distance else (_SMALLEST, _ASIDE)
        least = max(floor, share * self._last_size if rested < _MEMORY else 0.0)
        if rested < _FOLLOW and along < -_IN_LINE * distance:
            self._home = pose
        elif distance > least and distance**2 > np.linalg.norm(
            np.subtract(pose, self._home) * stddev  # one sigma along the way
        ):
            self._since = t
            self._reach(pose, distance)
        elif len(self._poses) > 1:
            gain = min((t - self._poses[-2][0]) / _DRIFT, 1.0)
            self._home = [home + gain * (q - home) for q, home in zip(pose, self._home, strict=True)]

    def _reach(self, pose: list[float], distance: float) -> None:
        self._phase, self._size = _Phase.OUT, distance
        self._direction = [(q - home) / distance for q, home in zip(pose, self._home, strict=True)]

    def _come_back(self, t: float, pose: list[float], distance: float) -> Repetition | None:
        level = -distance if self._along(pose) < -_IN_LINE * distance else distance  # negative beyond home
        if level < self._lowest:
            self._lowest, self._nearest = level, pose
        if level < self._mark - 0.01 * self._size:
            self._mark, self._marked = level, t
        if level < -0.6 * self._size:
            self._phase = _Phase.BEYOND
        elif level > abs(self._lowest) + _SHARE * self._size:  # off again, with no pause
            return self._close()
        elif t - self._marked > max(_SETTLE, min(0.05 * (t - self._since), 1.0)):
            return self._close()
        return None

    def _close(self) -> Repetition | None:
        two_sided, home = self._phase is _Phase.BEYOND, np.array(self._home)
        time, position = (np.array(column) for column in zip(*self._poses, strict=True))
        self._phase = _Phase.HOME
        far = time[(np.linalg.norm(position - home, axis=1) > self._size / 2) & (time >= self._since - _TWITCH_TIME)]
        if self._size < _TWITCH_SIZE and (not len(far) or np.ptp(far) < _TWITCH_TIME):
            self._poses = self._poses[-1:]
            return None
        self.count += 1
        self._last_size, self._finished, self._two_sided = self._size, time[-1], two_sided
        if two_sided:
            self._poses = self._poses[-1:]
        else:
            self._home = self._nearest
            self._poses = [each for each in self._poses if each[0] >= self._marked]
        self._last = measure(self.count, time, position, home, two_sided, self._last.end if self._last else -math.inf)
        return self._last

    def _along(self, pose: Sequence[float]) -> float:
        return sum((q - home) * unit for q, home, unit in zip(pose, self._home, self._direction, strict=True))


def find_repetitions(trajectory: Trajectory, *, hindsight: bool = False) -> list[Repetition]:
    """Every repetition of a whole recording. With `hindsight`, the first must hold its own against the next too."""
    counter = RepetitionCounter()
    found = counter.extend(trajectory) + counter.finish()
    if hindsight and len(found) > 1 and found[1].count == 2:
        if np.linalg.norm(found[0].range) < _SHARE * np.linalg.norm(found[1].range):
            # Only rows on the first clock have a count equal to their place.
            return [replace(each, count=i) if each.count == i + 1 else each for i, each in enumerate(found[1:], 1)]
    return found
