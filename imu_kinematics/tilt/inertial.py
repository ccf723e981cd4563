"""The default tilt method's kernels: the inertial filter, told that the sensor does not keep gaining speed.

A tilt error turns gravity into a horizontal acceleration that never ends, while real ones cancel within seconds. So the
filter integrates acceleration, and measures that velocity and recent travel stay near zero, as loosely as they have
lately varied.
"""

import math
from typing import NamedTuple

from ..data import Array
from ..geometry import Vector, add, compose, dot, matrix, rotation_exp, row, scale, store, subtract, vector
from ..inertial.kalman import mark, observe, propagate
from ..inertial.prediction import add_gap_noise, add_sensor_noise, apply_turn, move_sensor, noise_density, sensor_error
from ..inertial.quiet import AHEAD, judge_window, measure_creep
from ..inertial.state import POSITION, TURN, VELOCITY, Sensor, Track
from ..inertial.strapdown import ACCEL, GYRO, Increment, integrate, restart
from ..inertial.tape import rewind, shear
from ..inertial.zero_velocity import zero_rate_update
from ..jit import kernel
from ..structs import Struct
from .quaternion import store_quaternion

SENSOR = Sensor(0.004, 1e-4, 0.03, 0.01, 0.003, 0.005, accel_drift=5e-4, gyro_drift=2e-4)
_STEP = 0.1885  # s; no multiple of a usual period, lest rounding decide where a step ends
_LEAST_SPEED = 0.01  # m/s
_SPEED_MEMORY, _TRAVEL_MEMORY = 2.0, 5.0  # s
_VELOCITY_DENSITY, _TRAVEL_DENSITY = 0.1, 0.1  # s and s^3, times the squared recent speed


class Tilt(NamedTuple):
    status: Struct
    increment: Increment
    track: Track
    recent: Struct  # a ring of the last steps' increments
    window: Struct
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
def _hold_back(status: Struct, track: Track, dt: float) -> None:
    """Only the velocity's swings loosen this. If its size did, a tilt error would weaken its own correction."""
    belief, steady = track.belief, vector(status.steady, 0)
    swing = subtract(vector(belief.mean, VELOCITY), steady)
    store(status.steady, 0, add(steady, scale(dt / _SPEED_MEMORY, swing)))
    status.power += (dot(swing, swing) - status.power) * dt / _SPEED_MEMORY
    variance = (_LEAST_SPEED**2 + max(status.power, dot(swing, swing))) / dt
    for i in range(3):
        belief.h[VELOCITY + i] = 1.0
        observe(belief, track.tape, 0.0, _VELOCITY_DENSITY * variance)
        belief.h[POSITION + i] = 1.0
        observe(belief, track.tape, 0.0, _TRAVEL_DENSITY * variance)


@kernel
def _unrest(recent: Struct, sensor: int) -> float:
    """The squared noise density of the calmest step. A jolt's would make the movement before it pass for quiet."""
    least = math.inf
    for k in range(len(recent)):
        densities = 0.0
        for channel in range(sensor, sensor + 3):
            densities += noise_density(recent[k], SENSOR, channel)
        least = min(least, densities / 3.0)
    return least


@kernel
def _learn_bias(f: Tilt) -> None:
    """From a step with quiet ones on both sides. The bias hardly changes, so this may come late."""
    status, middle = f.status, f.status.steps - AHEAD
    f.recent[status.steps % len(f.recent)] = f.increment
    status.steps += 1
    if status.steps < len(f.recent):
        return
    status.unrest[0], status.unrest[1] = _unrest(f.recent, ACCEL), _unrest(f.recent, GYRO)
    judge_window(f.window, f.recent, middle, f.track, status.unrest)
    if f.window.quiet > 0.0:
        measure_creep(f.window, status.unrest, 1.0, status.creep)
        increment = f.recent[middle % len(f.recent)]
        zero_rate_update(f.track, increment, status.creep[3] + status.unrest[1] / increment.span)


@kernel
def _step(f: Tilt) -> None:
    track, increment, status, belief = f.track, f.increment, f.status, f.track.belief
    if not status.keeps_tape:
        rewind(track.tape)
    _predict(track, increment)
    _hold_back(status, track, increment.span)
    _learn_bias(f)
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
