"""The pose prior: where the stance lets the sensor be, with the joints integrated out.

It is tight in the directions in which the chain cannot move, and there it stops the drift. In the others it is as wide
as the joints' range, and only keeps the drift within that. Its errors last, so each step counts for only a share of a
measurement, and for less the better the filter already knows the pose.
"""

import math

from ....data import Array
from ....geometry import Matrix, compose, matrix, rotation_log, transpose
from ....inertial.kalman import observe, observe_among, settle
from ....inertial.state import VELOCITY, Track
from ....jit import kernel
from ....structs import Struct

_OUTGROWN = 0.03  # share of a prior's variance, below which a filter's own is too small to owe much to it
_IDLE = 1e-3  # the same share, below which the prior is passed over
_MOST_NEWS = 10.0  # factor on a step's share, for a filter that is far less sure than the prior
_TAILS = 8.0  # degrees of freedom of Student's t


@kernel
def pose_in_state(track: Track, position: Array, rotation: Matrix) -> tuple[float, ...]:
    """A pose in the terms of the state's POSITION and TURN."""
    turn = rotation_log(compose(rotation, transpose(matrix(track.rotation))))
    return position[0], position[1], position[2], turn[0], turn[1], turn[2]


@kernel
def _dilution(own: float, news: float) -> float:
    """The factor on a prior's variance, for a filter whose `own` is this share of it."""
    return (1.0 + _OUTGROWN / own) / (news * min(1.0 + own, _MOST_NEWS))


@kernel
def observe_pose_prior(track: Track, step: Struct) -> float:
    """Returns the log-likelihood."""
    belief, reference = track.belief, pose_in_state(track, step.position, matrix(step.rotation))
    evidence, count = 0.0, 0
    for i in range(5, -1, -1):
        measured, innovation, own = step.target[i], step.target[i], 0.0
        for a in range(i, 6):
            measured += step.rows[i, a] * reference[a]
            innovation += step.rows[i, a] * (reference[a] - belief.mean[a])
            for b in range(i, 6):
                own += step.rows[i, a] * belief.covariance[a, b] * step.rows[i, b]
        misfit = innovation * innovation / (1.0 + own)
        if own > _IDLE:
            for a in range(i, 6):
                belief.h[a] = step.rows[i, a]
            observe_among(belief, track.tape, measured, _dilution(own, step.news) * max(misfit / _TAILS, 1.0), 0, 6)
            count += 1
        evidence -= 0.5 * step.news * (_TAILS + 1.0) * math.log1p(misfit / _TAILS)
    settle(belief.covariance, track.tape, count, 0, 6)
    return evidence


@kernel
def observe_speed_prior(track: Track, speed: float, news: float) -> float:
    """Measure that the velocity is of about this size. It changes twice as fast as a pose does; the log-likelihood."""
    evidence = 0.0
    for i in range(VELOCITY, VELOCITY + 3):
        own = track.belief.covariance[i, i] / (speed * speed)
        evidence -= news * (_TAILS + 1.0) * math.log1p((track.belief.mean[i] / speed) ** 2 / (1.0 + own) / _TAILS)
        if own > _IDLE:
            track.belief.h[i] = 1.0
            observe(track.belief, track.tape, 0.0, speed * speed * _dilution(own, 2.0 * news))
    return evidence
