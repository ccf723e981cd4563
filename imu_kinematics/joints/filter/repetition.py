"""Follows a repetition away from the start pose and back, and anchors the filters when it has returned.

Progress is the displacement's share along the repetition's furthest displacement: 0 at the start pose, 1 at the far end.
"""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...jit import kernel
from ...record import Record, record
from .kalman import forget, inner
from .state import JOINTS, Track, Tuning
from .tie import Tangent, offsets, pose_index

_SIGNIFICANT = 4.0  # standard deviations by which a displacement counts as a movement
_NEAR = 0.5  # progress below which the movement is back near its start
_GATE = 5.0  # standard deviations within which the sensor may be back at the start
_TIMING = 0.02  # progress that may remain when a turning point is noticed


class Repetition(NamedTuple):
    flags: Record  # away: it has left the start; crossed: it has swung through it; refusals: anchors refused in a row
    furthest: Array  # (n,) displacement


def new_repetition(joints: int) -> Repetition:
    return Repetition(record(away=False, crossed=False, refusals=0), np.zeros(joints))


@kernel
def follow(repetition: Repetition, track: Track, start: Array, tuning: Tuning, resting: bool) -> bool:
    """Take in the filter's latest joints; true when the repetition is over."""
    x, flags, furthest, n = track.belief.mean, repetition.flags, repetition.furthest, len(start)
    tolerance = tuning.return_tolerance if math.isfinite(tuning.return_tolerance) else 0.01
    distance = along = speed = doubt = 0.0
    for i in range(n):
        distance += (x[JOINTS + i] - start[i]) ** 2
        along += (x[JOINTS + i] - start[i]) * furthest[i]
        speed += x[JOINTS + n + i] * furthest[i]
        doubt += track.belief.covariance[JOINTS + i, JOINTS + i] + tolerance * tolerance
    reach = inner(furthest, furthest)
    swung = flags.away and not flags.crossed and along < -_NEAR * reach
    if swung or distance > reach or not flags.away:
        flags.crossed = flags.crossed or swung
        flags.away = flags.away or distance > _SIGNIFICANT**2 * doubt / n
        for i in range(n):
            furthest[i] = x[JOINTS + i] - start[i]
        return False
    stopped = distance < _NEAR * _NEAR * reach and (resting or speed >= 0.0)
    if stopped or (flags.crossed and along < 0.0):
        flags.away = flags.crossed = False
        return True
    return False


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
    if math.isinf(tuning.return_tolerance) or _mismatch(track, home, furthest, tuning, 3) > _GATE:
        return False
    flags.refusals = flags.refusals + 1 if _mismatch(track, home, furthest, tuning, 0) > _GATE else 0
    return flags.refusals != 1


@kernel
def anchor(track: Track, start: Array, furthest: Array, tolerance: float) -> None:
    """Put the joints at their start, within the tolerance and a little of the way just travelled.

    The joints' past is dropped, because it was linearised about a pose that may have been far off. The tie to the chain
    that follows carries the correction over to the sensor, and so to the past.
    """
    n, covariance = len(start), track.belief.covariance
    for i in range(n):
        forget(track.belief, track.tape, JOINTS + i, start[i], tolerance * tolerance)
        forget(track.belief, track.tape, JOINTS + n + i, 0.0, covariance[JOINTS + n + i, JOINTS + n + i])
    for i in range(n):
        for j in range(n):
            covariance[JOINTS + i, JOINTS + j] += _TIMING * _TIMING * furthest[i] * furthest[j]
