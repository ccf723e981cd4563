"""What a perfect IMU at the origin of the sensor's link would read, by the reference; and what the real one read."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from ..data import GRAVITY, Array, Recording, Trajectory
from ..errors import InputError
from ..model.body import Body
from ..model.robot import path_pose
from ..scores.alignment import samples_of

STEP = 0.025
"""Of the grid on which both are compared, s."""

BLUR = 0.1
"""The standard deviation of the Gaussian that smooths both, s. It hides encoder steps and vibration."""

_LONGEST = 120.0  # s; more would add only time


class Signals(NamedTuple):
    """Smoothed, on an even grid. Specific force and angular velocity have the shape (samples, 3)."""

    time: Array
    accel: Array
    gyro: Array

    def at(self, time: Array) -> "Signals":
        return Signals(time, *(np.transpose([np.interp(time, self.time, axis) for axis in v.T]) for v in self[1:]))


def sensed(samples: Recording) -> Signals:
    time = np.arange(samples.time[0], samples.time[-1], min(float(np.median(np.diff(samples.time))), STEP))
    even = Signals(samples.time, samples.accel, samples.gyro).at(time)
    return Signals(time, *(_blurred(values, time[1] - time[0]) for values in even[1:]))


def link_signals(body: Body, reference: Trajectory, start: float = -np.inf, end: float = np.inf) -> Signals:
    """In the link's axes, from `start` to `end`. Joints that the reference lacks stay at their start."""
    joints = {name: samples_of(reference, name) for name in reference.names if name in body.start}
    joints = {name: samples for name, samples in joints.items() if len(samples[0]) > 1}
    first = max([start, *(time[0] for time, _ in joints.values())])
    time = np.arange(first, min([end, first + _LONGEST, *(time[-1] for time, _ in joints.values())]), STEP)
    if len(time) * STEP < 20 * BLUR:
        raise InputError(f"Tuning needs at least {20 * BLUR:g} s of the reference, on the recording's clock.")
    path, rows = body.robot.path(body.robot.root, body.imu_link), []
    for row in np.transpose([CubicSpline(known, np.unwrap(values))(time) for known, values in joints.values()]):
        pose = {**body.start, **dict(zip(joints, row, strict=True))}
        rows.append(body.footing.place(pose)[0] @ path_pose(path, pose))
    poses = np.array(rows)
    turn = Rotation.from_matrix(poses[:, :3, :3])
    force = np.diff(poses[:, :3, 3], 2, axis=0) / STEP**2 + (0.0, 0.0, GRAVITY)
    rate = (turn[:-2].inv() * turn[2:]).as_rotvec() / (2 * STEP)
    return Signals(time[1:-1], _blurred(turn[1:-1].inv().apply(force), STEP), _blurred(rate, STEP))


def _blurred(values: Array, step: float) -> Array:
    return np.asarray(gaussian_filter1d(values, BLUR / step, axis=0, mode="reflect"))
