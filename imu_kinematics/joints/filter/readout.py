"""The joints at every sample, carried forward from the filter's last step by the sensor's velocity."""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...geometry import add, matrix, rotate, scale, subtract, vector
from ...inertial.kalman import inner
from ...inertial.prediction import DOWNWARD, corrected, noise_density, sensor_error
from ...inertial.state import VELOCITY, Sensor, Track
from ...inertial.strapdown import GYRO, Increment
from ...jit import kernel
from .guide import Guide, expected_acceleration
from .state import JOINTS

_SLACK_RATE = 5.0  # 1/s: from the size of a slack to its speed


class Readout(NamedTuple):
    position: Array  # (n,)
    velocity: Array  # (n,)
    stddev: Array  # (n,)
    expected: Array  # (n,) velocities, by the guide alone
    acceleration: Array  # (n,) by the guide alone
    gain: Array  # (n, 6) from an unexpected twist of the sensor to joint velocities
    spread: Array  # (n, n) work space
    work: Array  # (n,)


def new_readout(start: Array, stddev: float) -> Readout:
    n = len(start)
    return Readout(
        start.copy(),
        np.zeros(n),
        np.full(n, stddev),
        np.zeros(n),
        np.zeros(n),
        np.zeros((n, 6)),
        np.zeros((n, n)),
        np.zeros(n),
    )


@kernel
def _weigh_row(readout: Readout, lever: Array, row: int, variance: float) -> None:
    """One scalar Kalman update of the joints' velocities, kept as a gain."""
    spread, work, n = readout.spread, readout.work, len(lever)
    for i in range(n):
        work[i] = inner(spread[i], lever)
    weight = 1.0 / (inner(work, lever) + variance)
    for k in range(6):
        unexplained = 1.0 if k == row else 0.0
        for i in range(n):
            unexplained -= lever[i] * readout.gain[i, k]
        for i in range(n):
            readout.gain[i, k] += weight * work[i] * unexplained
    for i in range(n):
        for j in range(n):
            spread[i, j] -= weight * work[i] * work[j]


@kernel
def restart_readout(
    readout: Readout,
    track: Track,
    jacobian: Array,
    guide: Guide,
    slacks: Array,
    increment: Increment,
    sensor: Sensor,
    resting: bool,
) -> None:
    """Start from the filter's joints, with the gain that best turns a twist into their velocities."""
    x, covariance, n = track.belief.mean, track.belief.covariance, len(readout.position)
    growth = 0.0 if resting else 2.0 * guide.scalars.rate**3 * increment.clock.span
    for i in range(n):
        readout.position[i], readout.expected[i] = x[JOINTS + i], x[JOINTS + n + i]
        readout.acceleration[i] = 0.0 if resting else expected_acceleration(guide, x, i)
        readout.stddev[i] = math.sqrt(max(covariance[JOINTS + i, JOINTS + i], 0.0))
        for j in range(n):
            readout.spread[i, j] = covariance[JOINTS + n + i, JOINTS + n + j] + growth * guide.spread[i, j]
        for k in range(6):
            readout.gain[i, k] = 0.0
    for row in range(len(slacks)):
        drift = covariance[VELOCITY + row, VELOCITY + row] if row < 3 else 0.0
        noise = noise_density(increment, sensor, row) / increment.clock.period if 3 <= row < 6 else 0.0
        _weigh_row(readout, jacobian[row], row, (_SLACK_RATE * slacks[row]) ** 2 + drift + noise)


@kernel
def carry_forward(readout: Readout, track: Track, jacobian: Array, increment: Increment, dt: float) -> None:
    """Take the velocities from the latest sample, and integrate them over the `dt` since the one before."""
    x, n = track.belief.mean, len(readout.position)
    _, rotation, gained, _ = corrected(x, matrix(track.rotation), increment)
    rate = vector(increment.last, GYRO)
    twist = (
        *add(add(vector(x, VELOCITY), gained), scale(increment.clock.span, DOWNWARD)),
        *rotate(rotation, subtract(rate, sensor_error(x, GYRO, rate, 1.0))),
    )
    for i in range(n):
        readout.expected[i] += dt * readout.acceleration[i]
        readout.work[i] = readout.expected[i]
    for row in range(6):
        unexpected = twist[row] - inner(jacobian[row], readout.expected)
        for i in range(n):
            readout.work[i] += readout.gain[i, row] * unexpected
    for i in range(n):
        readout.position[i] += 0.5 * dt * (readout.velocity[i] + readout.work[i])
        readout.velocity[i] = readout.work[i]
