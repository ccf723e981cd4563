"""Looks back on a recording's first strokes, to see whether it began in the start pose, and if not, when that came.

The filter has taken its first tenth of a second for the start pose, and levelled the sensor by it. In the middle of a
squat both are wrong, and no later measurement would mend them. So the first samples are kept, to be run again.
"""

from typing import NamedTuple

import numpy as np

from ....data import GRAVITY, Array, Recording
from ....geometry import rotation_exp
from ....repetitions.detector import find_strokes

_KEPT, _SHORTEST, _STEP = 10.0, 4.0, 0.05  # s: the longest and the shortest window, and its grid
_REST, _STILL, _BIASED = 6, 0.05, 0.6  # a rest lasts so many steps, within this m/s, and reads gravity within m/s^2
_LEAK = 1.5  # s in which a velocity that is added up from a rest is forgotten
_CORNER = 0.6  # rad/s, below which the height is taken for drift
_LEAST, _BRISK = 0.12, 0.2  # m and m/s that make a stroke
_WHOLE = 0.5  # of the range of heights; less is a bow, or the end of a stroke
_SEEN = 1.2  # s that must follow a stroke, since the height is poor at the window's end
_SETTLING = 0.2  # s after a stroke's nominal end, at which it is over
_ALIKE = 0.5  # share of a stroke that shows a first movement from rest to have come from the other end
# A filter that began in motion is right if its knee follows the strokes, and it has levelled the sensor within 0.3 rad
# of upright. On a seat people lean as they please, so there the lean says nothing.
_LEVEL, _AGREED = 0.955, 0.65
_AROUND = 60  # steps in which accelerations cancel, and a gyroscope's bias does little harm


class Beginning(NamedTuple):
    """The samples from a moment in the start pose on, and gravity in the sensor's frame then."""

    samples: Recording
    gravity: Array


class Opening:
    """`homeward` is 1 if the start pose lies above all others, and -1 if below."""

    def __init__(self, homeward: float, rested: bool) -> None:
        self._homeward, self._rested = homeward, rested
        self._pieces: list[tuple[Array, ...]] = []
        self.open = True

    def keep(self, samples: Recording, knee: Array) -> None:
        """With the knee's angle as the filter has it."""
        self._pieces.append(tuple(each.copy() for each in (samples.time, samples.accel, samples.gyro, knee)))

    def look(self) -> Beginning | None:
        """A better beginning than the filter's, if there is one. It is no longer `open` once that is settled."""
        kept = [np.concatenate(each) for each in zip(*self._pieces, strict=True)]
        time, accel, gyro, knee = piece = tuple(each[kept[0] > kept[0][-1] - _KEPT] for each in kept)
        self._pieces, grid = [piece], np.arange(time[0], time[-1], _STEP)
        if len(grid) <= _REST + 1:
            return None
        force = _means(grid, time, accel)
        size = np.linalg.norm(force, axis=1)
        travel = _first_travel(size)
        self.open = not (self._rested and travel and travel * self._homeward < 0.0)
        if not self.open or travel == 0.0 or time[-1] - time[0] < _SHORTEST:
            return None
        height = _height(size)
        strokes = find_strokes(grid[:-1], self._homeward * height, max(_LEAST, _WHOLE * np.ptp(height)))
        back = next((s for s in strokes if s.travel > 0.0 and s.peak_speed > _BRISK and s.end < time[-1] - _SEEN), None)
        if back is None:
            return None
        self.open, moment = False, min(back.reached, back.end + _SETTLING)
        gravity = _gravity(force, _means(grid, time, gyro), round((moment - grid[0]) / _STEP))
        if self._rested and travel is not None:
            right = abs(travel) < _ALIKE * back.travel
        else:
            sinking = np.diff(np.interp(grid[:-1], time, 1.0 - np.cos(0.5 * knee)))
            level = self._homeward < 0.0 or _cosine(gravity, force[:2].sum(axis=0)) > _LEVEL
            right = level and _cosine(np.diff(height), -sinking) > _AGREED
        return None if right else Beginning(Recording(time, accel, gyro)[int(np.searchsorted(time, moment)) :], gravity)


def _cosine(a: Array, b: Array) -> float:
    return float(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) + 1e-12))


def _means(grid: Array, time: Array, signal: Array) -> Array:
    """Between the grid's points."""
    integral = np.cumsum(np.diff(time, prepend=time[0])[:, None] * signal, axis=0)
    return np.diff([np.interp(grid, time, column) for column in integral.T]).T / _STEP


def _first_travel(force: Array) -> float | None:
    """How far the first brisk movement from a rest has risen, m: 0 if there is none yet, and None without a rest."""
    level, velocity, travel = force[:_REST].mean(), 0.0, 0.0
    if abs(level - GRAVITY) > _BIASED or _STEP * np.abs(np.cumsum(force[:_REST] - level)).max() > _STILL:
        return None
    for acceleration in (force - level).tolist():
        velocity += _STEP * (acceleration - (0.0 if travel else velocity / _LEAK))
        if abs(velocity) > _BRISK and velocity * travel >= 0.0:
            travel += _STEP * velocity
        elif travel:
            break
    return travel


def _height(force: Array) -> Array:
    """The least-squares height whose acceleration is the force's size, less gravity and a bias."""
    bends = np.diff(np.eye(len(force)), 2, axis=0) / _STEP**2
    weighted = bends - bends.sum(axis=0) / (len(bends) + 1)  # that there is no bias is worth one step
    return np.linalg.solve(weighted.T @ bends + _CORNER**4 * np.eye(len(force)), weighted.T @ (force[1:-1] - GRAVITY))


def _gravity(force: Array, rate: Array, at: int) -> Array:
    """The mean specific force around a step, in the sensor's frame at its beginning."""
    first = max(min(at - _AROUND // 2, len(force) - _AROUND), 0)
    turns = [np.eye(3)]
    for turn in _STEP * rate[first : first + _AROUND]:
        turns.append(turns[-1] @ rotation_exp(tuple(turn)))
    halfway = 0.5 * (np.array(turns[:-1]) + turns[1:])
    return turns[at - first].T @ np.einsum("kij,kj->i", halfway, force[first : first + _AROUND]) / len(halfway)
