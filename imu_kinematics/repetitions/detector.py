"""Cuts a scalar signal into strokes as it arrives. Repetitions, rises from a chair and lifts are made of them."""

import math
from collections import deque

import numpy as np

from ..data import Array
from .stroke import Stroke, measure_stroke

DRIFT = 5.0  # s; a signal that takes longer to move by the least stroke is drifting
KEPT = 4096  # samples of one movement; beyond that every other one is dropped
_BURST = 0.009  # s; samples closer than this may have been stamped on arrival, so the first stands for them all
_PROGRESS = 0.01  # share of a stroke's way that shows it to be going on
_PATIENCE, _LONGEST_WAIT = 0.1, 1.0  # a slow stroke may stall for this share of its time so far, up to so many s


class StrokeDetector:
    """A stroke begins when the signal has moved by `least`. It ends when that turns back by as much, or has stalled.

    A movement that stalls for `settle` s and then goes on gives two strokes in the same direction; with `math.inf`,
    rises and falls alternate. `least` may be changed between samples. Stamps may repeat, but must not go back.
    """

    def __init__(self, least: float, settle: float = 0.2) -> None:
        self.least, self._settle = least, settle
        self.sign = 0
        """Of the stroke under way: 1 rising, -1 falling, 0 if there is none."""
        self._samples: deque[tuple[float, float]] = deque()
        self._low, self._high = math.inf, -math.inf  # the extremes since the last stroke, which follow drift
        self._since = self._mark = self._marked = 0.0

    def update(self, t: float, level: float) -> Stroke | None:
        """Take one sample. Returns the stroke that it shows to have ended, if any."""
        if self._samples and t - self._samples[-1][0] < _BURST:
            return None
        if self.sign and len(self._samples) >= KEPT:
            self._samples = deque(list(self._samples)[::2])
        self._samples.append((t, level))
        if not self.sign:
            self._wait(t, level)
            return None
        self._low, self._high = min(self._low, level), max(self._high, level)
        if self.sign * (level - self._mark) > _PROGRESS * (self._high - self._low):
            self._mark, self._marked = level, t
        turned = (self._high - level if self.sign > 0 else level - self._low) > self.least
        stalled = t - self._marked > max(self._settle, min(_PATIENCE * (t - self._since), _LONGEST_WAIT))
        return self.finish() if turned or stalled else None

    def extend(self, time: Array, level: Array) -> list[Stroke]:
        """Take many samples. Returns the strokes that they end."""
        return [stroke for stroke in map(self.update, time.tolist(), level.tolist()) if stroke]

    def finish(self) -> Stroke | None:
        """End the stroke under way, as at the end of the data."""
        if not self.sign:
            return None
        time, level = np.array(self._samples).T
        stroke = measure_stroke(time, level, self.sign)
        self._samples = deque(sample for sample in self._samples if sample[0] >= stroke.reached)
        self._low, self._high = sorted((stroke.target, float(level[-1])))
        self.sign = 0
        self._begin(*self._samples[-1])
        return stroke

    def _wait(self, t: float, level: float) -> None:
        if len(self._samples) > 1:
            gain = min((t - self._samples[-2][0]) / DRIFT, 1.0)
            self._low += gain * (level - self._low)
            self._high += gain * (level - self._high)
        self._low, self._high = min(self._low, level), max(self._high, level)
        while len(self._samples) > KEPT or (len(self._samples) > 2 and self._samples[1][0] < t - DRIFT):
            self._samples.popleft()
        self._begin(t, level)

    def _begin(self, t: float, level: float) -> None:
        if level - self._low > self.least:
            self.sign, self._high = 1, level
        elif self._high - level > self.least:
            self.sign, self._low = -1, level
        else:
            return
        levels = [self.sign * each for _, each in self._samples]
        for _ in range(max((k for k, each in enumerate(levels) if each > levels[-1]), default=0)):
            self._samples.popleft()  # what drifted away from beyond this level is no part of the stroke
        self._since, self._mark, self._marked = t, level, t


def find_strokes(time: Array, level: Array, least: float, settle: float = 0.2) -> list[Stroke]:
    """Every stroke of a whole signal, with the one that its end cuts short."""
    detector = StrokeDetector(least, settle)
    strokes = detector.extend(time, level)
    return [*strokes, last] if (last := detector.finish()) else strokes
