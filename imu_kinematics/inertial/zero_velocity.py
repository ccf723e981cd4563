"""Stops: how likely one is for a filter, and the zero-velocity update. `creep` is the variance of what is left."""

import math

from ..data import Array
from ..geometry import dot, vector
from ..jit import kernel
from ..matrices import add_outer, clear
from .kalman import observe_among, settle
from .state import GYRO_BIAS, POSITION, VELOCITY, Track
from .strapdown import GYRO, Increment

_TAILS = 4.0  # degrees of freedom of Student's t, for what a filter's covariance leaves out
_CRUISING = (0.01, 3.0)  # odds that a body with quiet signals moves on: slowly; and at its top speed
_LONGEST_CRUISE = 1.0  # s of quiet in which they fall by e
_EXPECTED = 8.0  # chi-squared of a velocity, beyond which the filter is taken to have been disturbed


@kernel
def speed_misfit(track: Track, creep: Array) -> float:
    x, covariance, misfit = track.belief.mean, track.belief.covariance, 0.0
    for i in range(3):
        misfit += x[VELOCITY + i] ** 2 / (covariance[VELOCITY + i, VELOCITY + i] + creep[i])
    return misfit


@kernel
def stop_odds(track: Track, creep: Array, top_speed: float, quiet: float) -> float:
    """For a stop, against moving on; the more likely, the further the speed has fallen from its top, m/s."""
    velocity, variance = vector(track.belief.mean, VELOCITY), 0.0
    for i in range(3):
        variance += (track.belief.covariance[VELOCITY + i, VELOCITY + i] + creep[i]) / 3.0
    scale = variance + top_speed * top_speed
    drifted = 3.0 * variance * min(3.0 * variance / scale, 1.0)  # a top speed beyond the error was gained in earnest
    kept = max(dot(velocity, velocity) - drifted, 0.0) / scale  # the squared share of it
    moving = (
        (_CRUISING[0] + _CRUISING[1] * kept)
        * math.sqrt(variance / scale)
        * math.exp(-min(quiet / _LONGEST_CRUISE, 30.0))
    )
    return (1.0 + max(speed_misfit(track, creep) - 3.0, 0.0) / _TAILS) ** (-0.5 * (_TAILS + 1.0)) / moving


@kernel
def allow_for_disturbance(track: Track, creep: Array, since: float) -> float:
    """Before a stop: blame a velocity that the covariance does not explain on a knock within the last `since` seconds.

    Returns by what factor the velocity's variance fell short.
    """
    x, covariance, _, work = track.belief
    factor = speed_misfit(track, creep) / _EXPECTED
    if factor > 1.0:
        share = 1.0 - 1.0 / factor
        clear(work)
        for i in range(3):
            work[VELOCITY + i], work[POSITION + i] = x[VELOCITY + i], 0.5 * since * x[VELOCITY + i]
            covariance[POSITION + i, POSITION + i] += share * (since * x[VELOCITY + i]) ** 2 / 12.0
        add_outer(covariance, share, work)
    return factor


@kernel
def zero_velocity_update(track: Track, creep: Array) -> None:
    for i in range(3):
        track.belief.h[VELOCITY + i] = 1.0
        observe_among(track.belief, track.tape, 0.0, creep[i], VELOCITY, VELOCITY + 3)
    settle(track.belief.covariance, track.tape, 3, VELOCITY, VELOCITY + 3)


@kernel
def zero_rate_update(track: Track, increment: Increment, creep: float) -> None:
    """Measure that the gyroscope reads its bias."""
    for i in range(3):
        track.belief.h[GYRO_BIAS + i] = 1.0
        rate, noise = increment.total[GYRO + i] / increment.span, creep + increment.noise[GYRO + i] / increment.span
        observe_among(track.belief, track.tape, rate, noise, GYRO_BIAS, GYRO_BIAS + 3)
    settle(track.belief.covariance, track.tape, 3, GYRO_BIAS, GYRO_BIAS + 3)
