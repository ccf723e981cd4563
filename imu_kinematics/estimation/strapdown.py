"""Integrates each sensor's samples, and with them the transition of its errors since the last step."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import GRAVITY, Array
from ..geometry import (
    Matrix,
    Vector,
    add,
    compose,
    cross,
    dot,
    rotate,
    rotation_exp,
    scale,
    store,
    subtract,
    vector,
)
from ..jit import kernel
from ..model.tree import add_column, rotation_of, set_rotation
from .constants import Constants
from .state import (
    ACCEL_BIAS,
    ACCEL_GAIN,
    ACCEL_LAG,
    ATTITUDE,
    DELAY,
    GYRO_BIAS,
    GYRO_GAIN,
    INERTIAL,
    NAVIGATION,
    POSITION,
    SENSOR,
    VELOCITY,
    Estimate,
    Layout,
)

SILENT, HEARD, ALIGNED = range(3)
FORCE, RATE = 0, 3  # in a reading
_NOISE_MEMORY = 0.3  # s
_OUTLYING = 100.0  # times the recent mean square


class Strapdowns(NamedTuple):
    """A row for each sensor. Pairs are of the accelerometer, then the gyroscope."""

    status: NDArray[np.int64]  # it is HEARD from its first sample after a silence until it is aligned with the model
    time: Array  # of its latest sample
    period: Array  # the usual time between its samples
    reading: Array  # (sensors, 6), the latest
    slope: Array  # (sensors, 6), its rate of change
    noise: Array  # (sensors, 2), the variance of a sample that the recent second differences show
    elapsed: Array  # s of samples since the last step
    integral: Array  # (sensors, 6) of the readings over that time
    variance: Array  # (sensors, 2) that this time has added to velocity and attitude
    transition: Array  # (sensors, NAVIGATION, INERTIAL) over that time


def new_strapdowns(sensors: int) -> Strapdowns:
    def zeros(*shape: int) -> Array:
        return np.zeros((sensors, *shape))

    status, never = np.full(sensors, SILENT, np.int64), np.full(sensors, -math.inf)
    transition = np.tile(np.eye(NAVIGATION, INERTIAL), (sensors, 1, 1))
    return Strapdowns(status, never, zeros(), zeros(6), zeros(6), zeros(2), zeros(), zeros(6), zeros(2), transition)


@kernel
def corrected_rate(x: Array, sensor: int, reading: Vector) -> Vector:
    at = sensor * SENSOR + GYRO_GAIN
    gain = vector(x, at), vector(x, at + 3), vector(x, at + 6)
    return add(add(reading, rotate(gain, reading)), vector(x, sensor * SENSOR + GYRO_BIAS))


@kernel
def corrected_force(x: Array, sensor: int, reading: Vector) -> Vector:
    xx, yy, zz = vector(x, sensor * SENSOR + ACCEL_GAIN)
    yz, xz, xy = vector(x, sensor * SENSOR + ACCEL_GAIN + 3)
    gain = (xx, xy, xz), (xy, yy, yz), (xz, yz, zz)
    return add(add(reading, rotate(gain, reading)), vector(x, sensor * SENSOR + ACCEL_BIAS))


@kernel
def gravity(layout: Layout, x: Array) -> Vector:
    return add((0.0, 0.0, -GRAVITY), vector(x, layout.at_gravity))


def mean_force(layout: Layout, estimate: Estimate, imus: Strapdowns, sensor: int) -> Array:
    """The mean specific force since a sensor was HEARD, in the axes that it has now."""
    if not imus.elapsed[sensor]:
        return imus.reading[sensor, FORCE:RATE]
    at, down = sensor * SENSOR + VELOCITY, estimate.x[layout.at_gravity : layout.at_feet] - (0.0, 0.0, GRAVITY)
    return np.asarray((estimate.x[at : at + 3] / imus.elapsed[sensor] - down) @ estimate.rotations[sensor])


@kernel
def integrate(
    layout: Layout, constants: Constants, estimate: Estimate, imus: Strapdowns, sensor: int, t: float, reading: Array
) -> None:
    """Take in a sample. Readings are taken to change evenly between samples (Savage, 1998, parts 1 and 2)."""
    dt, last, x, at = t - imus.time[sensor], imus.reading[sensor], estimate.x, sensor * SENSOR
    if dt > constants.silence or imus.status[sensor] == SILENT:
        imus.status[sensor] = HEARD
        store(x, at + VELOCITY, (0.0, 0.0, 0.0))
        imus.elapsed[sensor] = 0.0
        for i in range(6):
            imus.integral[sensor, i] = imus.slope[sensor, i] = 0.0
    else:
        w0, w1 = corrected_rate(x, sensor, vector(last, RATE)), corrected_rate(x, sensor, vector(reading, RATE))
        before = rotation_of(estimate.rotations, sensor)
        after = compose(before, rotation_exp(add(scale(0.5 * dt, add(w0, w1)), scale(dt * dt / 12.0, cross(w0, w1)))))
        f0 = rotate(before, corrected_force(x, sensor, vector(last, FORCE)))
        f1 = rotate(after, corrected_force(x, sensor, vector(reading, FORCE)))
        change = scale(0.5, subtract(vector(reading, FORCE), vector(last, FORCE)))
        change = add(rotate(before, change), rotate(after, change))
        f0, f1 = add(f0, scale(x[at + ACCEL_LAG] / dt, change)), add(f1, scale(x[at + ACCEL_LAG] / dt, change))
        a0, a1, velocity = add(f0, gravity(layout, x)), add(f1, gravity(layout, x)), vector(x, at + VELOCITY)
        travel = scale(dt, add(velocity, add(scale(dt / 3.0, a0), scale(dt / 6.0, a1))))
        gained = scale(0.5 * dt, add(a0, a1))
        travel = add(travel, scale(x[at + DELAY], gained))
        add_column(imus.transition[sensor], POSITION, DELAY, gained)
        set_rotation(estimate.rotations, sensor, after)
        store(x, at + POSITION, add(vector(x, at + POSITION), travel))
        store(x, at + VELOCITY, add(velocity, gained))
        _carry_errors(imus.transition[sensor], 0.5 * dt, before, f0, last, 1.0)
        _carry_errors(imus.transition[sensor], 0.5 * dt, after, f1, reading, 0.0)
        add_column(imus.transition[sensor], VELOCITY, ACCEL_LAG, change)
        add_column(imus.transition[sensor], POSITION, ACCEL_LAG, scale(0.5 * dt, change))
        _add_noise(constants, imus, sensor, dt, reading)
    imus.time[sensor] = t
    for i in range(6):
        last[i] = reading[i]


@kernel
def _carry_errors(transition: Array, dt: float, rotation: Matrix, force: Vector, reading: Array, first: float) -> None:
    """Half a sample of the error equations (Sola, Quaternion kinematics for the error-state Kalman filter, 2017, 7.1):

        attitude' = R rate_error,   velocity' = attitude x (R force) + R force_error,   position' = velocity.

    The `first` half updates velocity, then position over the whole sample, and the attitude after them.
    """
    f, w = vector(reading, FORCE), vector(reading, RATE)
    for i in range(3):
        x, y, z = scale(dt, rotation[i])
        speed = transition[VELOCITY + i]
        store(speed, ACCEL_BIAS, add(vector(speed, ACCEL_BIAS), (x, y, z)))
        store(speed, ACCEL_GAIN, add(vector(speed, ACCEL_GAIN), (x * f[0], y * f[1], z * f[2])))
        skew = y * f[2] + z * f[1], x * f[2] + z * f[0], x * f[1] + y * f[0]
        store(speed, ACCEL_GAIN + 3, add(vector(speed, ACCEL_GAIN + 3), skew))
    if not first:
        _carry_attitude(transition, dt, rotation, w)
    for j in range(ACCEL_BIAS):
        turn = transition[ATTITUDE, j], transition[ATTITUDE + 1, j], transition[ATTITUDE + 2, j]
        add_column(transition, VELOCITY, j, scale(dt, cross(turn, force)))
    if first:
        _carry_attitude(transition, dt, rotation, w)
        for i in range(3):
            for j in range(INERTIAL):
                transition[POSITION + i, j] += 2.0 * dt * transition[VELOCITY + i, j]


@kernel
def _carry_attitude(transition: Array, dt: float, rotation: Matrix, rate: Vector) -> None:
    for i in range(3):
        for k in range(3):
            share, turn, at = dt * rotation[i][k], transition[ATTITUDE + i], GYRO_GAIN + 3 * k
            turn[GYRO_BIAS + k] += share
            store(turn, at, add(vector(turn, at), scale(share, rate)))


@kernel
def _add_noise(constants: Constants, imus: Strapdowns, sensor: int, dt: float, reading: Array) -> None:
    """White noise, and what the samples miss of a signal that bends between them, the more so across a gap."""
    period = imus.period[sensor] if imus.period[sensor] else dt
    imus.period[sensor] = period + 0.1 * (min(dt, 2.0 * period) - period)
    imus.elapsed[sensor] += dt
    for part in range(2):
        now, last = vector(reading, 3 * part), vector(imus.reading[sensor], 3 * part)
        bend = subtract(subtract(now, last), scale(min(dt, period), vector(imus.slope[sensor], 3 * part)))
        store(imus.slope[sensor], 3 * part, scale(1.0 / max(dt, period), subtract(now, last)))
        integral = imus.integral[sensor]
        store(integral, 3 * part, add(vector(integral, 3 * part), scale(0.5 * dt, add(now, last))))
        square = dot(bend, bend) / 18.0  # a second difference has six times a sample's variance, on each of three axes
        alone = square > _OUTLYING * imus.noise[sensor, part] > 0.0  # a knock, or a faulty sample
        imus.noise[sensor, part] += min(dt / _NOISE_MEMORY, 1.0) * (square - imus.noise[sensor, part])
        density = constants.gyro_noise if part else constants.accel_noise
        share = (constants.gyro_roughness if part else constants.accel_roughness) + max(dt / period - 1.5, 0.5 * alone)
        imus.variance[sensor, part] += density**2 * dt + min(share, 2.0) ** 2 * square * dt * dt


@kernel
def begin_step(constants: Constants, estimate: Estimate, imus: Strapdowns, sensor: int, correction: Array) -> None:
    """Start the transition anew, after an update has corrected the sensor's block.

    An error of attitude turns the corrections of velocity and position too. With that term, a turn of everything about
    the vertical stays as unobservable as it truly is (Huang, Mourikis and Roumeliotis, 2009, first-estimates Jacobian).
    The product of that error and the attitude's own correction is of second order, and is added as noise.
    """
    transition, at = imus.transition[sensor], sensor * SENSOR
    for i in range(NAVIGATION):
        for j in range(INERTIAL):
            transition[i, j] = 1.0 if i == j else 0.0
    for first in (VELOCITY, POSITION):
        x, y, z = vector(correction, at + first)
        add_column(transition, first, ATTITUDE, (0.0, -z, y))
        add_column(transition, first, ATTITUDE + 1, (z, 0.0, -x))
        add_column(transition, first, ATTITUDE + 2, (-y, x, 0.0))
    imus.elapsed[sensor] = imus.variance[sensor, 0] = imus.variance[sensor, 1] = 0.0
    turn, p = vector(correction, at + ATTITUDE), estimate.covariance
    imus.variance[sensor, 1] = min(
        4.0 * dot(turn, turn) * (p[at, at] + p[at + 1, at + 1] + p[at + 2, at + 2]), 0.1 * dot(turn, turn)
    )
    for i in range(6):
        imus.integral[sensor, i] = 0.0
