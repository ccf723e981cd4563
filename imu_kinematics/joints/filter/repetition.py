"""Follows a repetition away from the start pose and back.

Progress is the displacement's share of the repetition's furthest one: 0 at the start pose, 1 at the far end.
"""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...geometry import store, subtract, vector
from ...inertial.kalman import inner
from ...inertial.state import POSITION, Track
from ...jit import kernel
from ...record import Record, record
from .posture import Posture
from .readout import Readout
from .tie import Tangent, offsets, pose_index

GOING, STOPPED, PASSED = range(3)
NEAR = 0.5  # progress below which the movement is back near its start
TIMING = 0.01  # progress that may remain when a turning point is noticed
_BACK = 0.85  # progress below which it has at least turned back
_LAPS = 3  # returns of the orientation alone, after which the filter is taken to be lost

# In standard deviations:
_SIGNIFICANT = 4.0  # a displacement that counts as a movement
STRICT, PLAUSIBLE, LENIENT = 2.0, 3.0, 5.0  # how far from its start the sensor may be, and still be taken to be there


class Repetition(NamedTuple):
    flags: Record
    furthest: Array  # (n,) displacement
    travel: Array  # (3,) the sensor's displacement then


def new_repetition(joints: int) -> Repetition:
    flags = record(
        away=False,  # it has left the start
        crossed=False,  # it has swung through the start to the other side
        progress=0.0,
        speed=0.0,  # of progress, times the squared furthest displacement
        fastest=0.0,  # the sensor's greatest speed on the way back
        turned=False,  # the orientation has left that of the start
        laps=0,  # and has come back this often since the last repetition ended
        refusals=0,  # returns in a row at which the sensor's position objected
    )
    return Repetition(flags, np.zeros(joints), np.zeros(3))


@kernel
def mismatch(track: Track, home: Tangent, furthest: Array, posture: Posture) -> tuple[float, float]:
    """How many standard deviations the sensor's position and orientation are from the start, on the worst axis."""
    target, position, rotation = offsets(track, home), 0.0, 0.0
    for row in range(6):
        i, lever = pose_index(row), home.jacobian[row]
        variance = track.belief.covariance[i, i] + posture.slack[row] ** 2 + (TIMING * inner(lever, furthest)) ** 2
        for joint in range(len(lever)):
            variance += (lever[joint] * posture.tolerance[joint]) ** 2
        distance = abs(target[row] - track.belief.mean[i])
        if row < 3:
            position = max(position, distance / math.sqrt(variance))
        else:
            rotation = max(rotation, distance / math.sqrt(variance + posture.mounting**2))
    return position, rotation


@kernel
def suspect_lost(repetition: Repetition) -> None:
    """Let the next stop at the start's orientation end the repetition, wherever the joints seem to be."""
    if repetition.flags.away:
        repetition.flags.laps = _LAPS


@kernel
def _is_lost(flags: Record, rotation: float) -> bool:
    """Orientation does not drift. If it keeps coming back and the joints do not, they have."""
    if flags.turned and rotation < STRICT:
        flags.turned, flags.laps = False, flags.laps + 1
    flags.turned = flags.turned or rotation > _SIGNIFICANT
    return flags.laps >= _LAPS and rotation < STRICT


@kernel
def follow(
    repetition: Repetition, readout: Readout, free: Track, home: Tangent, posture: Posture, resting: bool, returns: bool
) -> int:
    """Take in the latest joints, and say whether the repetition is GOING, or has STOPPED near or PASSED its start.

    If the movement `returns` to its start, a stop that only looks far off through drift ends the repetition too.
    """
    flags, furthest, displacement = repetition.flags, repetition.furthest, readout.work
    significance = 0.0
    for i in range(len(furthest)):
        displacement[i] = readout.position[i] - home.joints[i]
        significance += displacement[i] ** 2 / (readout.stddev[i] ** 2 + posture.tolerance[i] ** 2)
    reach, speed = inner(furthest, furthest) + 1e-30, inner(readout.velocity, furthest)
    distance, flags.progress = (
        math.sqrt(inner(displacement, displacement) / reach),
        inner(displacement, furthest) / reach,
    )
    turning = 1.5 * speed - 0.5 * flags.speed >= 0.0  # half a step ahead, so that the nearest step is chosen
    reversing, flags.speed = speed * flags.speed < 0.0, speed
    position, rotation = mismatch(free, home, furthest, posture)

    swung = flags.away and not flags.crossed and flags.progress < -NEAR
    if _is_lost(flags, rotation) and returns and (resting or reversing):
        stopped, flags.refusals = True, 1
    elif swung or distance > 1.0 or not flags.away:
        flags.crossed = flags.crossed or swung
        flags.away = flags.away or max(math.sqrt(significance), rotation) > _SIGNIFICANT
        for i in range(len(furthest)):
            furthest[i] = displacement[i]
        store(repetition.travel, 0, subtract(vector(free.belief.mean, POSITION), vector(home.value, 0)))
        flags.progress, flags.fastest = 1.0, 0.0
        return GOING
    else:
        drifted = returns and not flags.crossed and distance < _BACK and max(position, rotation) < PLAUSIBLE
        stopped = (resting or turning) and (distance < NEAR or drifted)
    if stopped or (flags.crossed and flags.progress < 0.0):
        flags.away, flags.crossed, flags.laps = False, False, 0
        return STOPPED if stopped else PASSED
    return GOING
