"""Cuts a stream into rests and cycles as it arrives, by the gyroscope alone."""

import math
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ...data import Array, Recording
from ...geometry import IDENTITY, add, compose, rotation_exp, row, scale
from ...jit import kernel
from .lowpass import lowpass

WINDOW = 0.2  # s between decisions; also the static phase, the shortest cycle, and the wait that confirms a cycle's end
LONGEST = 20.0  # s; a movement that has not come back by then is cut
_GAP = 1.0  # s without samples that end a movement
_KEPT = 1.0  # s of a rest that may yet turn out to be the start of a cycle
_CUTOFF = 2.0  # Hz
_SMALLEST = 0.02  # rad; a sensor that has turned less is at rest
_QUIET = 0.01**2  # (rad/s)^2; the least threshold of movement
_LARGEST_BIAS = 0.03  # rad/s; a larger mean in the static phase is movement
_FIDGET = 0.25  # of the last cycle's furthest turn; a smaller one is no cycle
_LEFT, _BACK, _AWAY = 0.15, 0.5, 0.7  # shares of the furthest turn


class Kind(Enum):
    REST = auto()
    CYCLE = auto()
    OPEN = auto()  # a movement that has not come back


class Segment(NamedTuple):
    kind: Kind
    samples: Recording


class Segmenter:
    """Every sample comes out once and in order, with the gyroscope's bias removed, however the stream is cut."""

    def __init__(self) -> None:
        self._held: list[Recording] = []
        self._due: float | None = None
        self._bias, self._quiet = np.zeros(3), _QUIET
        self._static: int | None = 0  # samples in the rest before the first movement; None after it
        self._least = _SMALLEST
        self.gravity: Array | None = None
        """The accelerometer's mean in the static phase; known before the first segment."""

    def extend(self, samples: Recording) -> Iterator[Segment]:
        """The segments that further samples complete."""
        while len(samples):
            self._due = samples.time[0] + WINDOW if self._due is None else self._due
            last = int(np.searchsorted(samples.time, self._due))
            self._held.append(samples[: last + 1])
            if last < len(samples):
                self._due = samples.time[last] + WINDOW
                yield from self._review()
            samples = samples[last + 1 :]

    def flush(self) -> Iterator[Segment]:
        """All that is held."""
        if self._held:
            yield from self._cut(self._take(), final=True)

    def _review(self) -> Iterator[Segment]:
        held = self._take()
        if len(held) > 1 and held.time[-1] - held.time[-2] > _GAP:
            yield from self._cut(held[:-1], final=True)
            held = held[-1:]
        yield from self._cut(held, final=False)

    def _take(self) -> Recording:
        time, accel, gyro = (np.concatenate([getattr(r, a) for r in self._held]) for a in ("time", "accel", "gyro"))
        held = Recording(time, accel, gyro)
        self._held = []
        if self.gravity is None:
            self.gravity, mean = held.accel.mean(axis=0), held.gyro.mean(axis=0)
            self._static = len(held)
            if np.linalg.norm(mean) < _LARGEST_BIAS:
                self._bias, self._quiet = mean, max(1.5 * held.gyro.var(axis=0).sum(), _QUIET)
        return held

    def _cut(self, held: Recording, final: bool) -> Iterator[Segment]:
        samples = Recording(held.time, held.accel, held.gyro - self._bias)
        turn = np.zeros(len(held))
        _turn_since_first(samples.time, samples.gyro, turn)
        kind, start, end = _find(samples, turn, self._quiet, self._least, final)
        if end:
            self._learn(kind, held.gyro[: end if kind is Kind.REST else start], turn[:end].max())
        for segment in (Segment(Kind.REST, samples[:start]), Segment(kind, samples[start:end])):
            if len(segment.samples):
                yield segment
        if end < len(held) and final:
            yield from self._cut(held[end:], final)
        elif end < len(held):
            self._held = [held[end:]]

    def _learn(self, kind: Kind, resting: Array, size: float) -> None:
        """Average the bias over the first rest, and expect the next cycle to be comparable to the last."""
        if self._static is not None and len(resting) and np.linalg.norm(resting.mean(axis=0)) < _LARGEST_BIAS:
            self._static += len(resting)
            self._bias = self._bias + (resting - self._bias).sum(axis=0) / self._static
        if kind is not Kind.REST:
            self._static, self._least = None, max(_SMALLEST, _FIDGET * size * (kind is Kind.CYCLE))


def _find(samples: Recording, turn: Array, quiet: float, least: float, final: bool) -> tuple[Kind, int, int]:
    """The first finished segment's kind and rows, which may be none. Rows before it are a rest."""
    time = samples.time
    if turn.max() < _SMALLEST:
        return Kind.REST, 0, len(time) if final else int(np.searchsorted(time, time[-1] - _KEPT))
    energy = lowpass(time, np.square(samples.gyro).sum(axis=1), _CUTOFF, 2)
    trough = np.r_[False, (energy[1:-1] <= energy[:-2]) & (energy[1:-1] <= energy[2:]), final]
    pause = trough | (energy < quiet)
    kind, end = Kind.CYCLE, _cycle_end(time, turn, pause, least, 0.0 if final else WINDOW)
    if not end and final:
        kind, end = Kind.OPEN, len(time)
    elif not end and time[-1] - time[0] > LONGEST:
        kind, end = Kind.OPEN, len(time) // 2 + int(np.argmin(energy[len(time) // 2 :]))
    if not end or turn[:end].max() < _SMALLEST:
        return Kind.REST, 0, end
    left = int(np.argmax(turn > _LEFT * turn[:end].max()))
    start = int(np.flatnonzero(pause[:left]).max(initial=0))
    return (kind if end - start > 1 else Kind.REST), start, end


def _cycle_end(time: Array, turn: Array, pause: Array, least: float, wait: float) -> int:
    """The row after the first pause near the first orientation, or after the nearest pass without one; else 0."""
    furthest = np.maximum.accumulate(turn)
    back = (furthest > least) & (turn < _BACK * furthest) & (time > time[0] + WINDOW)
    if not back.any():
        return 0
    first = int(np.argmax(back))
    away = first + np.flatnonzero(turn[first:] > _AWAY * furthest[first])
    last = away[0] if len(away) else len(time)
    for k in first + np.flatnonzero((back & pause & (time <= time[-1] - wait))[first:last]):
        if turn[k : np.searchsorted(time, time[k] + WINDOW)].min() > turn[k] - 0.03 * furthest[k]:
            return int(k) + 1
    return first + int(np.argmin(turn[first:last])) + 1 if len(away) else 0


@kernel
def _turn_since_first(time: Array, gyro: Array, turn: Array) -> None:
    """The angle between the sensor's orientation at each sample and at the first, rad."""
    rotation = IDENTITY
    for k in range(1, len(time)):
        step = scale(0.5 * (time[k] - time[k - 1]), add(row(gyro, k - 1), row(gyro, k)))
        rotation = compose(rotation, rotation_exp(step))
        turn[k] = math.acos(max(-1.0, min(1.0, 0.5 * (rotation[0][0] + rotation[1][1] + rotation[2][2] - 1.0))))
