"""Sets of barbell squats and deadlifts, for training the zero-velocity trees and for tests."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..data import GRAVITY, Array, Recording

_FINE = 1000.0  # Hz


class SimulatedSet(NamedTuple):
    recording: Recording
    velocity: Array  # true, at the samples, without the lifter's tremor
    ranges: list[float]  # of each upward phase, m


def _stroke(distance: float, duration: float, stickiness: float = 0.0) -> Array:
    """A velocity bump, with a dip in its middle if the lift has a sticking point."""
    u = np.linspace(0.0, np.pi, int(duration * _FINE))
    shape = np.sin(u) ** 1.5 * (1.0 - stickiness * np.sin(u) ** 6)
    return distance * _FINE * shape / shape.sum()


def _grind(distance: float, duration: float) -> Array:
    """A quick start, and then a crawl at a nearly even speed."""
    t = np.arange(0.0, duration, 1.0 / _FINE)
    shape = np.sin(np.pi * np.minimum(t / 0.8, 1.0)) ** 2 + 0.3 * np.tanh(t / 0.3) * np.tanh((duration - t) / 0.3)
    return distance * _FINE * shape / shape.sum()


def _landing(distance: float, speed: float) -> Array:
    """A descent that the floor ends within 20 ms."""
    return -np.concatenate(
        [np.linspace(0.0, speed, int(2 * distance / speed * _FINE) - 20), np.linspace(speed, 0.0, 20)]
    )


def simulate_set(
    deadlift: bool, repetitions: int, pause: float, rate: float = 100.0, seed: int = 0, grind: float = 0.0
) -> SimulatedSet:
    """A set with about `pause` seconds between repetitions: 0 is touch and go. The sensor sits at any angle.

    With `grind`, the last lift takes that many seconds.
    """
    rng = np.random.default_rng(seed)
    depth, pace = rng.uniform(0.4, 0.75), rng.uniform(0.8, 1.6)
    ranges = (depth + rng.normal(0.0, 0.0 if deadlift else 0.012, repetitions)).tolist()
    rack = [] if deadlift else [_stroke(0.06, 0.6), np.zeros(int(2 * _FINE))]
    parts = [np.zeros(int(2 * _FINE)), *rack]
    for count, travel in enumerate(ranges, 1):
        up = _stroke(travel, pace * rng.uniform(0.9, 1.2), rng.uniform(0.0, 0.5))
        up = _grind(travel, grind) if grind and count == repetitions else up
        down = _landing(travel, rng.uniform(0.8, 1.5)) if deadlift else _stroke(-travel, pace * rng.uniform(0.9, 1.3))
        parts += [*((up, down) if deadlift else (down, up)), np.zeros(int(pause * rng.uniform(0.6, 1.4) * _FINE))]
    velocity = np.concatenate([*parts, np.zeros(int(2 * _FINE))])
    fine, time = np.arange(len(velocity)) / _FINE, np.arange(0.0, (len(velocity) - 1) / _FINE, 1.0 / rate)
    tremor = rng.uniform(0.0, 0.05 if deadlift else 0.25) * np.sin(rng.uniform(10, 20) * time) * np.sin(0.7 * time)
    force = np.outer(GRAVITY + np.interp(time, fine, np.gradient(velocity, fine)) + tremor, (0.0, 0.0, 1.0))
    roll, mounting = rng.uniform(0.0, 0.3), Rotation.from_rotvec(rng.uniform(-1.8, 1.8, 3))
    rotation = Rotation.from_rotvec(np.outer(roll * (1.0 - np.cos(0.3 * time)), (0.0, 1.0, 0.0))) * mounting
    gyro = mounting.inv().apply(np.outer(0.3 * roll * np.sin(0.3 * time), (0.0, 1.0, 0.0)))
    accel = rotation.inv().apply(force) * rng.normal(1.0, 0.005, 3) + rng.normal(0.0, 0.08, 3)
    accel += rng.normal(0.0, rng.uniform(0.01, 0.06), accel.shape)
    gyro += rng.normal(0.0, 0.005, 3) + rng.normal(0.0, 0.005, gyro.shape)
    return SimulatedSet(Recording(time, accel, gyro), np.interp(time, fine, velocity), ranges)
