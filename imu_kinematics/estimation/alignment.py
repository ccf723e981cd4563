"""Gives a sensor that starts, or comes back, the pose from which it is integrated.

Gravity gives its tilt. The joints and the base that fit that best, within what the filter knows of them, give the rest.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..data import GRAVITY, Array
from ..model.tree import moved_frames
from .measurements.kinematics import compare_frames
from .readout import move
from .state import ATTITUDE, POSE, POSITION, SENSOR, VELOCITY
from .step import Run
from .strapdown import ALIGNED, FORCE, HEARD, RATE, corrected_force

_TILT = 0.05  # rad, of gravity as one resting sample shows it, with the errors of bias and mounting
_LEVER = 0.3  # m; a sensor that turns is taken to be this far from its axis
_WIDE = 3.0  # rad, m and m/s: a heading, a position or a velocity that only the measurements will fix
_PASSES = 60


class Pose(NamedTuple):
    joints: Array
    base: Array  # (3, 3)
    misfit: Array  # of each new sensor's gravity, rad
    cost: float  # twice the negative logarithm of its density


class Aligner:
    def __init__(self, run: Run, t: float) -> None:
        layout, imus, estimate = run.layout, run.imus, run.estimate
        self._run, self._t = run, t
        self.sensors: list[int] = np.flatnonzero(imus.status == HEARD).tolist()
        self._tracked = np.flatnonzero(imus.status == ALIGNED)
        elapsed = imus.elapsed[self.sensors, None]
        readings = np.where(
            elapsed > 0.0, imus.integral[self.sensors] / np.maximum(elapsed, 1e-9), imus.reading[self.sensors]
        )
        forces = np.array(
            [corrected_force(estimate.x, s, tuple(r[FORCE:RATE])) for s, r in zip(self.sensors, readings, strict=True)]
        )
        sizes = np.maximum(np.linalg.norm(forces, axis=1), 1e-9)
        self._up = forces / sizes[:, None]
        moving = np.abs(sizes - GRAVITY) + _LEVER * (
            np.square(readings[:, RATE:]).sum(axis=1) + 3 * np.linalg.norm(readings[:, RATE:], axis=1)
        )
        self.tilt = np.minimum(_TILT + moving / GRAVITY, 1.0)
        block = slice(layout.at_joints, layout.at_base)
        self.prior = estimate.x[block].copy()
        self.covariance = estimate.covariance[block, block] + np.diag(np.maximum(run.joints.variance - np.diag(estimate.covariance)[block], 0.0) + 1e-8)
        self._information = np.linalg.inv(self.covariance)
        self._base = estimate.rotations[2 * layout.sensors].copy()
        self.involved = moved_frames(run.tree, layout.joints)[:, self.sensors].any(axis=1) | bool(layout.free)

    def fit(self, start: Array, pull: float = 0.0) -> Pose:
        """Gauss-Newton from these joints. With little `pull` from the prior, it ends at a solution near them."""
        run, layout = self._run, self._run.layout
        joints = layout.joints
        size = joints + (3 if layout.free or layout.feet else 0)
        self._put(start, self._base)
        q, (lower, upper) = run.estimate.x[layout.at_joints : layout.at_base], run.joints.limits.T
        centre = self.prior if pull == 1.0 else start
        if layout.free and not len(self._tracked):
            self._level()
        for _ in range(_PASSES):
            jacobian, residual, misfit = self._rows()
            if pull != 1.0 and residual @ residual < 0.3 * len(residual):
                break
            normal, gradient = jacobian.T @ jacobian + 1e-3 * np.eye(joints + 3), jacobian.T @ residual
            normal[:joints, :joints] += self._information
            normal[:joints, :joints] += np.eye(joints) / 0.15**2
            gradient[:joints] += self._information @ (centre - q)
            change = np.zeros(joints + POSE)
            change[:size] = np.linalg.solve(normal[:size, :size], gradient[:size])
            largest = np.abs(change).max()
            move(layout, run.estimate, min(1.0, 0.7 / max(largest, 1e-9)), change)
            q[:] = np.clip(q, lower, upper)
            if largest < 2e-3:
                break
        _, residual, misfit = self._rows()
        cost = residual @ residual + (q - self.prior) @ self._information @ (q - self.prior)
        return Pose(q.copy(), run.estimate.rotations[2 * layout.sensors].copy(), misfit, float(cost))

    def _level(self) -> None:
        """Turn a free base the shortest way that fits the sensor nearest to it."""
        k = min(range(len(self.sensors)), key=lambda k: list(self._run.order).index(self.sensors[k]))
        self._compare()
        turn = _to_vertical(self._modelled(self.sensors[k]) @ self._up[k])
        move(self._run.layout, self._run.estimate, 1.0, np.r_[np.zeros(self._run.layout.joints), turn, np.zeros(3)])

    def _put(self, joints: Array, base: Array) -> None:
        layout, estimate = self._run.layout, self._run.estimate
        estimate.x[layout.at_joints : layout.at_base], estimate.rotations[2 * layout.sensors] = joints, base

    def _compare(self) -> None:
        run = self._run
        compare_frames(run.layout, run.constants, run.tree, run.estimate, run.imus, self._t, run.frames)

    def _modelled(self, sensor: int) -> Array:
        run = self._run
        carrier = run.frames.poses[run.tree.frame_body[sensor], :, :3]
        return carrier @ run.estimate.rotations[run.layout.sensors + sensor] @ run.tree.frame_pose[sensor, :3, :3]

    def _rows(self) -> tuple[Array, Array, Array]:
        """Whitened rows, by the joints and the base's turn: the new sensors' tilts, and the other frames' attitudes."""
        frames = self._run.frames
        self._compare()
        turns = np.array([_to_vertical(self._modelled(s) @ up) for s, up in zip(self.sensors, self._up, strict=True)])
        others = frames.weight[:, 0] > 0.0
        jacobian = [
            frames.jacobian[self.sensors, :2, :-3] / self.tilt[:, None, None],
            frames.jacobian[others, :3, :-3] / _TILT,
        ]
        residual = [turns[:, :2] / self.tilt[:, None], frames.residual[others, :3] / _TILT]
        width = frames.jacobian.shape[2] - 3
        return (
            np.concatenate([each.reshape(-1, width) for each in jacobian]),
            np.concatenate([each.ravel() for each in residual]),
            np.linalg.norm(turns, axis=1),
        )

    def apply(self, run: Run, pose: Pose) -> None:
        """Start the new sensors of `run`, which is this one or a copy, from a pose."""
        self._run = run
        layout, estimate, imus = run.layout, run.estimate, run.imus
        self._put(pose.joints, pose.base)
        shift = pose.joints - self.prior
        run.joints.position[:] += shift
        if not len(self._tracked):
            estimate.x[layout.at_means : layout.at_gravity] += np.tile(shift, 2)
        self._compare()
        if (held := run.frames.weight[:, 3] > 0.0).any() and (layout.free or layout.feet):
            estimate.x[layout.at_base + 3 : layout.at_base + 6] += run.frames.residual[held, 3:].mean(axis=0)
            self._compare()
        common = run.frames.twist[self._tracked, 3:].mean(axis=0) if layout.free and len(self._tracked) else 0.0
        for sensor, up, tilt in zip(self.sensors, self._up, self.tilt, strict=True):
            at, modelled = sensor * SENSOR, self._modelled(sensor)
            estimate.rotations[sensor] = Rotation.from_rotvec(_to_vertical(modelled @ up)).as_matrix() @ modelled
            body = run.frames.poses[run.tree.frame_body[sensor]]
            estimate.x[at + POSITION : at + POSITION + 3] = body @ run.tree.frame_pose[sensor, :, 3]
            estimate.x[at + VELOCITY : at + VELOCITY + 3] = common
            imus.transition[sensor], imus.status[sensor] = 0.0, ALIGNED
            run.prediction.noise[at : at + 9] = _WIDE**2
            run.prediction.noise[at + ATTITUDE : at + ATTITUDE + 2] = (run.constants.first_tilt * tilt) ** 2
            run.prediction.noise[at + VELOCITY : at + VELOCITY + 3] = (run.constants.first_speed * tilt) ** 2
        self._compare()
        if layout.free and not len(self._tracked):
            anchor = next(sensor for sensor in run.order if sensor in self.sensors) * SENSOR
            run.prediction.noise[[anchor + ATTITUDE + 2, *range(anchor + POSITION, anchor + POSITION + 3)]] = 0.0


def _to_vertical(direction: Array) -> Array:
    """The rotation vector that turns a unit vector to z the shortest way."""
    x, y, z = direction
    sine = math.hypot(x, y)
    return (
        np.array([y, -x, 0.0]) * (math.atan2(sine, z) / sine)
        if sine > 1e-12
        else np.array([math.acos(max(min(z, 1.0), -1.0)), 0.0, 0.0])
    )
