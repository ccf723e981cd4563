"""Names the joint whose encoder disagrees with the estimate, from past samples alone.

Each joint has a cumulative sum (Page's test) of how far its error exceeds what the estimate's standard deviation
explains. An estimator that goes wrong does so at several joints together, while an encoder fails alone, so the other
joints are witnesses: the more they disagree too, the less an error counts.
"""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from .alignment import wrap
from .running import RunningScore

TICK = 0.05
"""Only a joint's first pair in each such span counts, s. Errors change far more slowly."""

UNKNOWN = 0.15
"""The standard deviation, rad, from which the estimate says nothing of a joint, as while it is lost."""

_PLAY = math.radians(1.0)  # backlash and flex, which no stated deviation includes
_LATENCY = 0.01  # s between the two streams' stamps, likewise
_EXPLAINED = 3.0  # standard deviations
_USUAL = 1.5  # standard deviations, up to which a witness agrees
_FASTEST, _FORGIVING = 2.0, 0.1  # the most evidence per second; and the share at which agreement takes it back
_CONVINCED = 2.0  # standard deviations beyond `_EXPLAINED` times seconds, so that no alarm comes within 1 s
_LASTING = 3 * _CONVINCED  # likewise, for joints that disagree together
_LONGEST_STEP = 0.5  # s that one pair can stand for
_APART = math.radians(2.0)  # at the start
_MOVED = math.radians(3.0)


class Pair(NamedTuple):
    """One joint at one instant. `stddev` is NaN if the estimate states none."""

    name: str
    estimate: float
    reference: float
    stddev: float


class Alarm(NamedTuple):
    """`since` is on the estimate's clock, and `size` is the mean of reference minus estimate from then on."""

    since: float
    kind: Literal["slipped", "frozen", "reversed", "apart"]
    size: float


class _Joint:
    def __init__(self, t: float, pair: Pair) -> None:
        self.first = self.time = t
        self.pair = pair
        gap = abs(wrap(pair.estimate - pair.reference))
        self.gap = gap if gap > _APART and not (gap < _EXPLAINED * pair.stddev or pair.stddev >= UNKNOWN) else 0.0
        self.step = self.surprise = self.evidence = self.unexcused = 0.0
        self.stuck = self.raised = False
        self.since, self.suspect = t, RunningScore()

    def take(self, t: float, pair: Pair, doubt: float) -> None:
        """`doubt` is how far off the start pose may have put the estimate."""
        moved, span = abs(wrap(pair.estimate - self.pair.estimate)), max(t - self.time, TICK)
        allowed = math.hypot(pair.stddev, _PLAY, _LATENCY * moved / span, doubt)
        self.surprise = abs(wrap(pair.estimate - pair.reference)) / allowed if pair.stddev < UNKNOWN else 0.0
        self.stuck = pair.reference == self.pair.reference and moved > _MOVED * span
        self.step, self.time, self.pair = min(span, _LONGEST_STEP), t, pair

    def weigh(self, witness: float) -> None:
        """Encoders on one bus freeze together, so no witness speaks for one that stands while its joint moves."""
        surprise = self.surprise / (1.0 if self.stuck else max(witness / _USUAL, 1.0))
        self.unexcused = min(self._summed(self.unexcused, self.surprise), 2 * _LASTING)
        if not self.raised:
            if not self.evidence and surprise > _EXPLAINED:
                self.since, self.suspect = self.time, RunningScore()
            self.evidence = self._summed(self.evidence, surprise)
            self.raised = self.evidence >= _CONVINCED
        if self.evidence:
            self.suspect.add(self.pair.estimate, self.pair.reference)

    def _summed(self, evidence: float, surprise: float) -> float:
        excess = surprise - _EXPLAINED
        return max(evidence + self.step * (min(excess, _FASTEST) if excess > 0 else _FORGIVING * excess), 0.0)

    def alarm(self) -> Alarm:
        score, (estimated, measured) = self.suspect.score(), self.suspect.ranges()
        if estimated > _MOVED and measured < 0.1 * estimated:
            return Alarm(self.since, "frozen", -score.bias)
        if min(estimated, measured) > _MOVED and score.r < -0.7:
            return Alarm(self.since, "reversed", -score.bias)
        return Alarm(self.since, "apart" if self.gap and self.since == self.first else "slipped", -score.bias)


class EncoderWatch:
    """Takes pairs in the order of time, in constant memory. An alarm stays, though its kind may become clearer."""

    def __init__(self) -> None:
        self._joints: dict[str, _Joint] = {}

    def add(self, t: float, pairs: Iterable[Pair]) -> None:
        joints, tick = self._joints, t // TICK
        due = [pair for pair in pairs if pair.name not in joints or joints[pair.name].time // TICK < tick]
        if not due:
            return
        joints |= {pair.name: _Joint(t, pair) for pair in due if pair.name not in joints}
        gaps = self.start_gaps()
        for pair in due:
            joints[pair.name].take(t, pair, max((gap for name, gap in gaps.items() if name != pair.name), default=0.0))
        ranked = sorted((j for j in joints.values() if t - j.time <= _LONGEST_STEP), key=lambda j: -j.surprise)[:3]
        for joint in (joints[pair.name] for pair in due):
            others = [other.surprise for other in ranked if other is not joint]
            joint.weigh(others[1] if len(others) > 1 else 0.0)  # not the worst, so that two encoders may fail

    def alarms(self) -> dict[str, Alarm]:
        return {name: joint.alarm() for name, joint in self._joints.items() if joint.raised}

    def astray(self) -> list[str]:
        """The joints that have long disagreed, but together with others, so that no encoder is blamed."""
        return [name for name, joint in self._joints.items() if joint.unexcused >= _LASTING and not joint.raised]

    def start_gaps(self) -> dict[str, float]:
        """The joints that began more than 2 degrees apart, and more than their deviation explains; by how much."""
        return {name: joint.gap for name, joint in self._joints.items() if joint.gap}
