"""Follows a repetition away from the start pose and back, and anchors the filters when it has returned.

Progress is the displacement's share of the repetition's furthest one: 0 at the start pose, 1 at the far end.
"""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...jit import kernel
from ...record import Record, record
from .kalman import forget, inner, observe
from .readout import Readout
from .state import JOINTS, VELOCITY, Track, Tuning
from .tie import Tangent, offsets, pose_index

GOING, STOPPED, PASSED = range(3)
_SIGNIFICANT = 4.0  # standard deviations by which a displacement counts as a movement
_NEAR = 0.5  # progress below which the movement is back near its start
_BACK = 0.85  # progress below which it has at least turned back
_PLAUSIBLE = 3.0  # standard deviations within which the sensor is then taken to be at the start all the same
_GATE = 5.0  # standard deviations within which the sensor may be back at the start
_TIMING = 0.01  # progress that may remain when a turning point is noticed
_COASTING = 0.3  # 1/s: and its rate of change then
_WOBBLE = 5.0  # 1/s: from how far a joint or the sensor may be off, to how fast it may be moving


class Repetition(NamedTuple):
    flags: Record  # away: it has left the start; crossed: it has swung through it; refusals: anchors refused in a row
    furthest: Array  # (n,) displacement


def new_repetition(joints: int) -> Repetition:
    return Repetition(record(away=False, crossed=False, refusals=0, speed=0.0), np.zeros(joints))


@kernel
def follow(repetition: Repetition, readout: Readout, free: Track, home: Tangent, tuning: Tuning, resting: bool) -> int:
    """Take in the latest joints, and say whether the repetition is GOING, or has STOPPED near or PASSED its start."""
    start = home.joints
    position, flags, furthest, n = readout.position, repetition.flags, repetition.furthest, len(start)
    distance = along = speed = doubt = 0.0
    for i in range(n):
        distance += (position[i] - start[i]) ** 2
        along += (position[i] - start[i]) * furthest[i]
        speed += readout.velocity[i] * furthest[i]
        doubt += readout.stddev[i] ** 2 + tuning.return_tolerance**2
    ahead, flags.speed = 1.5 * speed - 0.5 * flags.speed, speed  # half a step on, so that the nearest step is chosen
    reach = inner(furthest, furthest)
    swung = flags.away and not flags.crossed and along < -_NEAR * reach
    if swung or distance > reach or not flags.away:
        flags.crossed = flags.crossed or swung
        flags.away = flags.away or distance > _SIGNIFICANT**2 * doubt / n
        for i in range(n):
            furthest[i] = position[i] - start[i]
        return GOING
    stopped = resting or ahead >= 0.0
    if stopped and distance > _NEAR * _NEAR * reach:  # still far off, unless that is drift
        stopped = distance < _BACK * _BACK * reach and _mismatch(free, home, furthest, tuning, 0) < _PLAUSIBLE
        stopped = stopped and _mismatch(free, home, furthest, tuning, 3) < _PLAUSIBLE and not flags.crossed
        stopped = stopped and tuning.returns_to_start
    if stopped or (flags.crossed and along < 0.0):
        flags.away = flags.crossed = False
        return STOPPED if stopped else PASSED
    return GOING


@kernel
def _mismatch(track: Track, home: Tangent, furthest: Array, tuning: Tuning, first_row: int) -> float:
    """How many standard deviations the sensor's position (rows 0-2) or rotation (3-5) is from its start, at worst."""
    target, worst = offsets(track, home), 0.0
    for row in range(first_row, first_row + 3):
        i, lever = pose_index(row), home.jacobian[row]
        variance = track.belief.covariance[i, i] + (tuning.position_slack if row < 3 else tuning.rotation_slack) ** 2
        variance += inner(lever, lever) * tuning.return_tolerance**2 + (_TIMING * inner(lever, furthest)) ** 2
        worst = max(worst, abs(target[row] - track.belief.mean[i]) / math.sqrt(variance))
    return worst


@kernel
def is_home(repetition: Repetition, track: Track, home: Tangent, tuning: Tuning) -> bool:
    """Whether the sensor may be at its start pose.

    Position drifts and orientation does not. So if only position objects, and for the second time in a row, the filter
    is taken to be lost, and to know its position less well than it thought.
    """
    flags, furthest = repetition.flags, repetition.furthest
    if not tuning.returns_to_start or _mismatch(track, home, furthest, tuning, 3) > _GATE:
        return False
    flags.refusals = flags.refusals + 1 if _mismatch(track, home, furthest, tuning, 0) > _GATE else 0
    return flags.refusals != 1


@kernel
def anchor(track: Track, home: Tangent, furthest: Array, tuning: Tuning) -> None:
    """Put the joints at their start and stop them, within the tolerance and a little of the way just travelled.

    The joints' past is dropped, because it was linearised about a pose that may have been far off. The tie to the chain
    that follows carries the correction over to the sensor, and so to the past.
    """
    n, belief = len(furthest), track.belief
    for i in range(n):
        forget(belief, track.tape, JOINTS + i, home.joints[i], tuning.return_tolerance**2)
        forget(belief, track.tape, JOINTS + n + i, 0.0, (_WOBBLE * tuning.return_tolerance) ** 2)
    for i in range(n):
        for j in range(n):
            belief.covariance[JOINTS + i, JOINTS + j] += _TIMING**2 * furthest[i] * furthest[j]
            belief.covariance[JOINTS + n + i, JOINTS + n + j] += _COASTING**2 * furthest[i] * furthest[j]
    for row in range(3):
        belief.h[VELOCITY + row] = 1.0
        for i in range(n):
            belief.h[JOINTS + n + i] = -home.jacobian[row, i]
        observe(belief, track.tape, 0.0, (_WOBBLE * tuning.position_slack) ** 2)


@kernel
def pass_through(track: Track, start: Array, velocity: Array, tolerance: float) -> None:
    """Measure that the joints are on the line through their start along `velocity`: when they pass it is not known."""
    speed = inner(velocity, velocity) + 1e-12
    for i in range(len(start)):
        measured = 0.0
        for j in range(len(start)):
            across = (1.0 if i == j else 0.0) - velocity[i] * velocity[j] / speed
            track.belief.h[JOINTS + j] = across
            measured += across * start[j]
        observe(track.belief, track.tape, measured, tolerance * tolerance)
