"""Integrates IMU samples into increments of rotation, velocity and position, and measures their noise.

An increment is expressed in the sensor's frame at its beginning, with gravity and biases still in it, so that several
filters can share it and run slower than the sensor.
"""

from typing import TypeAlias

import numpy as np

from ..geometry import IDENTITY, Vector, add, compose, matrix, rotate, rotation_exp, scale, store, store_matrix, vector
from ..jit import kernel
from ..structs import Struct, structs

LONGEST_STEP = 0.15  # s; time between samples beyond this is not integrated, but reported as missing
_NOISE_MEMORY = 0.25  # s
ACCEL, GYRO = 0, 3  # where each sensor starts in a six-vector


Increment: TypeAlias = Struct


def new_increments(count: int) -> Struct:
    return structs(
        count,
        time=0.0,  # of the last sample
        span=0.0,  # the time integrated
        missing=0.0,  # the time lost in gaps
        samples=0,  # ever seen
        period=0.0,  # between samples
        rotation=np.eye(3),
        velocity=np.zeros(3),
        position=np.zeros(3),
        total=np.zeros(6),  # the integral of the raw signals
        last=np.zeros(6),  # the last sample
        change=np.zeros(6),  # its difference from the one before
        noise=np.zeros(6),  # white-noise density squared, from recent second differences
    )


def new_increment() -> Increment:
    return new_increments(1)[0]


@kernel
def restart(increment: Increment) -> None:
    """Begin the next increment at the last sample."""
    increment.span = increment.missing = 0.0
    store_matrix(increment.rotation, IDENTITY)
    for i in range(3):
        increment.velocity[i] = increment.position[i] = increment.total[i] = increment.total[3 + i] = 0.0


@kernel
def integrate(increment: Increment, time: float, accel: Vector, gyro: Vector) -> float:
    """Add a sample by the trapezoid rule; returns the time integrated."""
    elapsed = time - increment.time if increment.samples else 0.0
    dt = min(elapsed, LONGEST_STEP)
    before = matrix(increment.rotation)
    after = compose(before, rotation_exp(scale(0.5 * dt, add(vector(increment.last, GYRO), gyro))))
    gained = scale(0.5 * dt, add(rotate(before, vector(increment.last, ACCEL)), rotate(after, accel)))
    velocity = vector(increment.velocity, 0)
    store(increment.position, 0, add(vector(increment.position, 0), scale(dt, add(velocity, scale(0.5, gained)))))
    store(increment.velocity, 0, add(velocity, gained))
    store_matrix(increment.rotation, after)
    increment.time, increment.span, increment.missing = time, increment.span + dt, increment.missing + elapsed - dt
    if increment.samples:
        increment.period += (dt - increment.period) * max(1.0 / increment.samples, 0.05)
    age = dt / _NOISE_MEMORY
    faded = age / (1.0 + age * (0.5 + age / 12.0))  # 1 - exp(-age)
    weight = max(1.0 / (increment.samples - 1), faded) if increment.samples > 1 else 0.0
    for i, value in enumerate((*accel, *gyro)):
        change = value - increment.last[i]
        bend = change - increment.change[i]  # of white noise with variance s^2, this has variance 6 s^2
        increment.noise[i] += weight * (bend * bend * increment.period / 6.0 - increment.noise[i])
        increment.total[i] += 0.5 * dt * (increment.last[i] + value)
        increment.last[i], increment.change[i] = value, change
    increment.samples += 1
    return dt
