"""Pairs two live streams of joint states by name and stamp, by the same rules as `compare`."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .alignment import MAX_GAP, SAME_TIME, is_jump, no_shared_joint, no_shared_time, wrap
from .measures import JointScore, RunningScore

HISTORY = 10_000
"""The number of samples, per joint and stream, by which one stream may run ahead of the other."""


class Match(NamedTuple):
    """Joints at one of the estimate's stamps. `reference` is within half a turn of `estimate`."""

    t: float
    names: tuple[str, ...]
    estimate: tuple[float, ...]
    reference: tuple[float, ...]


class _Track:
    """One joint's latest samples in one stream, with rising stamps."""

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
            self.take(HISTORY)
        self.time.append(t)
        self.position.append(position)
        self.last = t

    def take(self, count: int) -> list[tuple[float, float]]:
        """Remove and return the oldest samples."""
        taken = list(zip(self.time[:count], self.position[:count], strict=True))
        del self.time[:count], self.position[:count]
        return taken

    def at(self, t: float) -> float | None:
        """The position at a time no later than the last stamp, or None before the first one or in a gap."""
        after = min(bisect_left(self.time, t - SAME_TIME), len(self.time) - 1)
        if after == 0 or self.time[after] - self.time[after - 1] > MAX_GAP + SAME_TIME:
            return self.position[after] if self.time[after] - t <= SAME_TIME else None
        fraction = (t - self.time[after - 1]) / (self.time[after] - self.time[after - 1])
        return self.position[after - 1] + fraction * wrap(self.position[after] - self.position[after - 1])


class Matcher:
    """Scores an estimate against a reference as both arrive, in bounded memory.

    Messages may name joints in any order and in parts. An estimate waits until the reference has passed its stamp. A
    jump of either clock starts the scores anew, and is counted in `restarts`.
    """

    def __init__(self) -> None:
        self.restarts = 0
        self.reset()

    def reset(self) -> None:
        """Forget every sample and score."""
        self._estimates: defaultdict[str, _Track] = defaultdict(_Track)
        self._references: defaultdict[str, _Track] = defaultdict(_Track)
        self._scores: defaultdict[str, RunningScore] = defaultdict(RunningScore)

    def add_estimate(self, t: float, names: Sequence[str], positions: Iterable[float]) -> list[Match]:
        """Take one estimate, and return what can be matched now."""
        return self._add(t, names, positions, estimated=True)

    def add_reference(self, t: float, names: Sequence[str], positions: Iterable[float]) -> list[Match]:
        """Take one reference message, and return what can be matched now."""
        return self._add(t, names, positions, estimated=False)

    def scores(self) -> dict[str, JointScore]:
        """The scores so far, of each joint that has been matched."""
        return {name: self._scores[name].score() for name in self._estimates if name in self._scores}

    def mismatch(self) -> str | None:
        """Why nothing has been matched although both streams arrive; otherwise None."""
        if self._scores or not self._estimates or not self._references:
            return None
        name = next((name for name in self._estimates if name in self._references), None)
        if name is None:
            return no_shared_joint(self._estimates, self._references)
        return no_shared_time(*((track.first, track.last) for track in (self._estimates[name], self._references[name])))

    def _add(self, t: float, names: Sequence[str], positions: Iterable[float], *, estimated: bool) -> list[Match]:
        known = _known_positions(names, positions) if math.isfinite(t) else {}
        tracks = self._estimates if estimated else self._references
        if any(is_jump(t - tracks[name].last) for name in known if name in tracks):
            self.restarts += 1
            self.reset()
            return self._add(t, list(known), known.values(), estimated=estimated)
        for name, position in known.items():
            tracks[name].add(t, position)
        return self._match([name for name in self._estimates if name in known and name in self._references])

    def _match(self, names: list[str]) -> list[Match]:
        rows = defaultdict(list)
        for name in names:
            waiting, track = self._estimates[name], self._references[name]
            for t, estimate in waiting.take(bisect_left(waiting.time, track.last + SAME_TIME)):
                reference = track.at(t)
                if reference is not None:
                    self._scores[name].add(estimate, reference)
                    rows[t].append((name, estimate, estimate - wrap(estimate - reference)))
        return [Match(t, *zip(*rows[t], strict=True)) for t in sorted(rows)]


def _known_positions(names: Sequence[str], positions: Iterable[float]) -> dict[str, float]:
    """The finite positions by name; none when the two lists differ in length, as when `position` is left empty."""
    values = [float(position) for position in positions]
    if len(values) != len(names):
        return {}
    return {name: value for name, value in zip(names, values, strict=True) if math.isfinite(value)}
