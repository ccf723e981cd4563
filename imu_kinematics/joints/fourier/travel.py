"""How far the sensor has got from where it was at a first sample: by its turn, and by its height."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ...data import GRAVITY, Array, Recording
from ...geometry import IDENTITY, add, compose, rotation_exp, row, scale, store_matrix
from ...jit import kernel

_AHEAD = 0.3  # s of a descent


def orientations(samples: Recording) -> Array:
    """The rotation from the sensor's frame at each sample to that at the first, shape (samples, 3, 3)."""
    rotations = np.empty((len(samples), 3, 3))
    _integrate(samples.time, samples.gyro, rotations)
    return rotations


def turned(rotations: Array) -> Array:
    """The angle of each, rad."""
    return np.arccos(np.clip(0.5 * (np.einsum("kii->k", rotations) - 1.0), -1.0, 1.0))


def dropped(samples: Recording, rotations: Array) -> Array:
    """How far the sensor is below its first height, m, supposing for each sample in turn that it is at rest there.

    That supposition cancels a constant bias, but hides a descent under way, so the speed of one counts too.
    """
    time, force = samples.time - samples.time[0], np.einsum("kij,kj->ki", rotations, samples.accel)
    up = force.mean(axis=0)
    speed = cumulative_trapezoid(force @ up / (np.linalg.norm(up) + 1e-9) - GRAVITY, time, initial=0)
    drop = 0.5 * speed * time - cumulative_trapezoid(speed, time, initial=0)
    return drop.clip(0.0) + _AHEAD * (-speed).clip(0.0)


@kernel
def _integrate(time: Array, gyro: Array, rotations: Array) -> None:
    rotation = IDENTITY
    store_matrix(rotations[0], rotation)
    for k in range(1, len(time)):
        step = scale(0.5 * (time[k] - time[k - 1]), add(row(gyro, k - 1), row(gyro, k)))
        rotation = compose(rotation, rotation_exp(step))
        store_matrix(rotations[k], rotation)
