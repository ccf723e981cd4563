"""The default tilt method's kernels: the inertial filter, told that the sensor does not keep gaining speed.

A tilt error turns gravity into a horizontal acceleration that never ends, while real ones cancel within seconds. So the
filter integrates acceleration, and measures that velocity and recent travel stay near zero, as loosely as they have
lately been large.
"""

import math
from typing import NamedTuple

from ..data import Array
from ..geometry import Vector, add, compose, dot, matrix, rotation_exp, row, scale, store, subtract, vector
from ..inertial.kalman import mark, observe, propagate, rewind, shear
from ..inertial.prediction import add_gap_noise, add_sensor_noise, apply_turn, move_sensor, noise_density, sensor_error
from ..inertial.rest import Rest, detect_rest
from ..inertial.state import GYRO_BIAS, POSITION, TURN, VELOCITY, Sensor, Track
from ..inertial.strapdown import ACCEL, GYRO, Increment, integrate, restart
from ..jit import kernel
from ..structs import Struct
from .quaternion import store_quaternion

SENSOR = Sensor(0.004, 1e-4, 0.03, 0.01, 0.003, 0.005, accel_drift=5e-4, gyro_drift=5e-5)
_STEP = 0.095  # s
_SWAY = (0.002, 0.002)  # m and rad by which a sensor at rest may move
_SETTLED = 0.5  # s of rest after which the gyroscope reads its bias
_LEAST_SPEED = 0.01  # m/s
_SPEED_MEMORY, _TRAVEL_MEMORY = 2.0, 5.0  # s
_VELOCITY_DENSITY, _TRAVEL_DENSITY = 0.1, 0.1  # s and s^3, times the squared recent speed


class Tilt(NamedTuple):
    status: Struct  # power: recent squared speed; latency; keeps_tape
    increment: Increment
    track: Track
    rest: Rest
    previous: Array  # (6,) the last raw sample
    turns: Array  # (marks, 4): the time of each mark, and the turn that the filter then applied


@kernel
def _predict(track: Track, increment: Increment) -> None:
    x, dt = track.belief.mean, increment.span
    to_world = move_sensor(track, increment, SENSOR)
    for i in range(POSITION, POSITION + 3):
        x[i] -= dt / _TRAVEL_MEMORY * x[i]
        shear(track.tape, i, i, -dt / _TRAVEL_MEMORY)
    propagate(track.belief.covariance, track.tape)
    add_sensor_noise(track.belief.covariance, to_world, increment, SENSOR, 1.0)
    add_gap_noise(track.belief.covariance, increment.missing, 1.0, 1.0)


@kernel
def _step(f: Tilt) -> None:
    track, increment, status, belief, dt = f.track, f.increment, f.status, f.track.belief, f.increment.span
    if not status.keeps_tape:
        rewind(track.tape)
    detect_rest(f.rest, track, increment, SENSOR, _SWAY)
    _predict(track, increment)
    speed = dot(vector(belief.mean, VELOCITY), vector(belief.mean, VELOCITY))
    status.power += (speed - status.power) * dt / _SPEED_MEMORY
    variance = (_LEAST_SPEED**2 + max(status.power, speed)) / dt
    for i in range(3):
        belief.h[VELOCITY + i] = 1.0
        observe(belief, track.tape, 0.0, _VELOCITY_DENSITY * variance)
        belief.h[POSITION + i] = 1.0
        observe(belief, track.tape, 0.0, _TRAVEL_DENSITY * variance)
        if f.rest.clock.rested > _SETTLED:
            belief.h[GYRO_BIAS + i] = 1.0
            observe(belief, track.tape, increment.total[GYRO + i] / dt, noise_density(increment, SENSOR, GYRO + i) / dt)
    if status.keeps_tape:
        f.turns[track.tape.used.marks, 0] = increment.time
        store(f.turns[track.tape.used.marks], 1, vector(belief.mean, TURN))
        mark(belief, track.tape, TURN, 3)
    apply_turn(track)
    restart(increment)


@kernel
def _ahead(previous: Array, channel: int, reading: Vector, samples: float) -> Vector:
    """A reading, extrapolated from the one before."""
    change = subtract(reading, vector(previous, channel))
    store(previous, channel, reading)
    return add(reading, scale(samples, change))


@kernel
def advance(f: Tilt, time: Array, accel: Array, gyro: Array, first: int, quaternion: Array, stddev: Array) -> int:
    """Take in samples from `first` on, until the tape is full; returns the index of the next sample."""
    track, increment, covariance = f.track, f.increment, f.track.belief.covariance
    for k in range(first, len(time)):
        lead = f.status.latency / increment.period if increment.samples > 1 else 0.0
        force = _ahead(f.previous, ACCEL, row(accel, k), 0.5 * lead)  # accelerometers lag about half as much
        integrate(increment, time[k], force, _ahead(f.previous, GYRO, row(gyro, k), lead))
        excess = sensor_error(track.belief.mean, GYRO, vector(increment.total, GYRO), increment.span)
        rotation = compose(matrix(track.rotation), matrix(increment.rotation))
        store_quaternion(quaternion, k, compose(rotation, rotation_exp(scale(-1.0, excess))))
        stddev[k] = math.sqrt(0.5 * (covariance[TURN, TURN] + covariance[TURN + 1, TURN + 1]))
        if increment.span >= _STEP:
            _step(f)
            if track.tape.used.marks == len(f.turns):
                return k + 1
    return len(time)
