"""Tells when the body is at rest: neither turning, accelerating nor moving, as far as the filter can tell."""

from typing import NamedTuple

import numpy as np

from ..data import Array
from ..geometry import Vector, add, matrix, scale, subtract, unrotate, vector
from ..jit import kernel
from ..structs import Struct, struct
from .kalman import clear, multiply_sparse
from .prediction import DOWNWARD, noise_density, sensor_error
from .state import ACCEL_BIAS, ACCEL_GAIN, ALIGNED, CROSS_AXIS, TURN, VELOCITY, Sensor, Track
from .strapdown import ACCEL, GYRO, Increment

_SETTLING = 0.19  # s of quiet that make a rest
_MEMORY = 0.2  # s over which signals are averaged
_QUIET = 22.0  # chi-squared with six degrees of freedom, exceeded once in a thousand steps
_STILL = 16.0  # with three
SWAY = 2.2  # rad/s: the frequency at which slack is taken to move


class Rest(NamedTuple):
    clock: Struct  # quiet, rested: how long the signals have been quiet, and the body at rest, s; unease: chi-squared
    average: Array  # (6,) recent acceleration and angular velocity


def new_rest() -> Rest:
    return Rest(struct(quiet=_SETTLING, rested=1e-9, unease=0.0), np.zeros(6))


@kernel
def reading_variance(track: Track, channel: int, signal: Vector) -> float:
    """The variance of what one channel should read at rest, when its sensor reads `signal`."""
    belief, h, axis = track.belief, track.belief.h, channel % 3
    h[ACCEL_BIAS + channel], h[ACCEL_GAIN + channel] = 1.0, signal[axis]
    if len(h) >= ALIGNED:
        h[CROSS_AXIS + 2 * channel], h[CROSS_AXIS + 2 * channel + 1] = signal[(axis + 1) % 3], signal[(axis + 2) % 3]
    if channel < GYRO:
        h[TURN], h[TURN + 1] = DOWNWARD[2] * -track.rotation[1, channel], DOWNWARD[2] * track.rotation[0, channel]
    variance = multiply_sparse(belief.covariance, h, belief.work)
    clear(h)
    return variance


@kernel
def detect_rest(rest: Rest, track: Track, increment: Increment, sensor: Sensor, slack: tuple[float, float]) -> None:
    """Judge the increment that the filter is about to take in; a body at rest may sway by `slack`, m and rad."""
    x, clock, dt = track.belief.mean, rest.clock, increment.span
    force, turned = vector(increment.total, ACCEL), vector(increment.total, GYRO)
    weight = unrotate(matrix(track.rotation), scale(dt, DOWNWARD))
    change = (
        *add(subtract(force, sensor_error(x, ACCEL, force, dt)), weight),
        *subtract(turned, sensor_error(x, GYRO, turned, dt)),
    )
    window = min(clock.quiet, _MEMORY) + dt
    now = lately = speed = 0.0
    for i in range(6):
        sway = SWAY * SWAY * slack[0] if i < GYRO else SWAY * slack[1]
        known, noise = (
            reading_variance(track, i, scale(1.0 / dt, force if i < GYRO else turned)) + sway * sway,
            noise_density(increment, sensor, i),
        )
        rest.average[i] += (change[i] - dt * rest.average[i]) / window
        now += (change[i] / dt) ** 2 / (known + noise / dt)
        lately += rest.average[i] ** 2 / (known + noise / window)
    for i in range(VELOCITY, VELOCITY + 3):
        speed += x[i] * x[i] / (track.belief.covariance[i, i] + (SWAY * slack[0]) ** 2)
    quiet = max(now, lately) < _QUIET and increment.missing == 0.0
    clock.quiet = clock.quiet + dt if quiet else 0.0
    clock.rested = clock.rested + dt if clock.quiet > _SETTLING and speed < _STILL else 0.0
    clock.unease = lately
