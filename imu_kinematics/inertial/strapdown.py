"""Integrates IMU samples into increments of rotation, velocity and position, and measures their noise.

An increment is expressed in the sensor's frame at its beginning, with gravity and biases still in it, so that several
filters can share it and run slower than the sensor.
"""

import math
from typing import NamedTuple

import numpy as np

from ..data import Array
from ..geometry import IDENTITY, Vector, add, compose, matrix, rotate, rotation_exp, scale, store, store_matrix, vector
from ..jit import kernel
from ..record import Record, record

LONGEST_STEP = 0.15  # s; time between samples beyond this is not integrated, but reported as missing
_NOISE_MEMORY = 0.25  # s
ACCEL, GYRO = 0, 3  # where each sensor starts in a six-vector


class Increment(NamedTuple):
    clock: Record  # time: of the last sample; span: integrated time; missing: time lost in gaps; samples: ever seen
    rotation: Array  # (3, 3)
    velocity: Array  # (3,)
    position: Array  # (3,)
    total: Array  # (6,) the integral of the raw signals
    last: Array  # (6,) the last sample
    change: Array  # (6,) its difference from the one before
    noise: Array  # (6,) white-noise density squared, from recent second differences


def new_increment() -> Increment:
    clock = record(time=0.0, span=0.0, missing=0.0, samples=0, period=0.0)
    return Increment(clock, np.eye(3), np.zeros(3), np.zeros(3), np.zeros(6), np.zeros(6), np.zeros(6), np.zeros(6))


@kernel
def restart(increment: Increment) -> None:
    """Begin the next increment at the last sample."""
    increment.clock.span = increment.clock.missing = 0.0
    store_matrix(increment.rotation, IDENTITY)
    for i in range(3):
        increment.velocity[i] = increment.position[i] = increment.total[i] = increment.total[3 + i] = 0.0


@kernel
def integrate(increment: Increment, time: float, accel: Vector, gyro: Vector) -> float:
    """Add a sample by the trapezoid rule; returns the time integrated."""
    clock = increment.clock
    elapsed = time - clock.time if clock.samples else 0.0
    dt = min(elapsed, LONGEST_STEP)
    before = matrix(increment.rotation)
    after = compose(before, rotation_exp(scale(0.5 * dt, add(vector(increment.last, GYRO), gyro))))
    gained = scale(0.5 * dt, add(rotate(before, vector(increment.last, ACCEL)), rotate(after, accel)))
    velocity = vector(increment.velocity, 0)
    store(increment.position, 0, add(vector(increment.position, 0), scale(dt, add(velocity, scale(0.5, gained)))))
    store(increment.velocity, 0, add(velocity, gained))
    store_matrix(increment.rotation, after)
    clock.time, clock.span, clock.missing = time, clock.span + dt, clock.missing + elapsed - dt
    if clock.samples:
        clock.period += (dt - clock.period) * max(1.0 / clock.samples, 0.05)
    weight = max(1.0 / (clock.samples - 1), 1.0 - math.exp(-dt / _NOISE_MEMORY)) if clock.samples > 1 else 0.0
    for i, value in enumerate((*accel, *gyro)):
        change = value - increment.last[i]
        bend = change - increment.change[i]  # of white noise with variance s^2, this has variance 6 s^2
        increment.noise[i] += weight * (bend * bend * clock.period / 6.0 - increment.noise[i])
        increment.total[i] += 0.5 * dt * (increment.last[i] + value)
        increment.last[i], increment.change[i] = value, change
    clock.samples += 1
    return dt
