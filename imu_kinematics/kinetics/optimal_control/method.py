"""Finds a recording's squats, measures each, and replaces its joints by the optimal curves."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ...data import GRAVITY, Array, Recording, Trajectory
from ...errors import InputError
from ...joints.estimator import Estimator
from ...model.body import Body
from ...model.kinematics import sensor_pose
from ...repetitions.counter import find_repetitions
from .problem import INSTANTS, Problem, Squat, basis
from .solver import MARGIN, solve

_WAY_OUT = "Leave out --method to use the default method, filter, which serves any chain and movement."
_SHALLOWEST = 0.05  # m, twice the tolerance on the depth
_SMOOTHING = 0.1  # s over which velocities are differenced between squats


def optimal_control(estimator: Estimator, recording: Recording) -> tuple[Trajectory, Array, list[str]]:
    """The joints at every usable sample, their accelerations (samples, joints), and the constraints not met.

    Between squats the joints are the smoothed estimate's.
    """
    body = estimator.body
    if body.preset != "human_squat" or body.names != ("ankle", "knee", "hip"):
        raise InputError(f"optimal_control serves only the ankle, knee and hip of the model human_squat. {_WAY_OUT}")
    smoothed = estimator.run(recording, smooth=True)
    time = smoothed.time
    if np.any(np.diff(time) <= 0):
        raise InputError(f"The recording's clock restarts, and optimal_control needs one clock. {_WAY_OUT}")
    squats = find_squats(body, recording, smoothed)
    if not squats:
        raise InputError(f"optimal_control found no squat of {_SHALLOWEST} m or deeper that comes back up. {_WAY_OUT}")
    assert smoothed.velocity is not None
    gained = np.column_stack([_mean_slope(time, time, joint, _SMOOTHING) for joint in smoothed.velocity.T])
    motion, warnings = np.stack([smoothed.position, smoothed.velocity, gained]), []
    for start, squat in squats:
        problem = Problem(body, squat)
        x = solve(problem)
        rows = (time >= start) & (time <= start + squat.duration)
        motion[:, rows] = basis(time[rows] - start, squat.duration) @ x
        if missed := unmet(problem, x):
            warnings.append(f"The squat at {start - time[0]:.1f} s cannot meet its constraints on {', '.join(missed)}.")
    return Trajectory(time, body.names, motion[0], motion[1]), motion[2], warnings


def unmet(problem: Problem, x: Array) -> list[str]:
    """Each constraint that the coefficients `x` exceed, and by how much."""
    return [
        f"{each.name} ({excess * each.tolerance:.2g} {each.unit} beyond its bound)"
        for each, excess in zip(problem.constraints, problem.excess(x), strict=True)
        if excess > MARGIN
    ]


def find_squats(body: Body, recording: Recording, smoothed: Trajectory) -> list[tuple[float, Squat]]:
    """Each squat's start on the recording's clock, and its measurements."""
    time = smoothed.time
    poses = [sensor_pose(body.chain, q) for q in np.ascontiguousarray(smoothed.position)]
    height = np.array([position[2] for _, position in poses])
    up = np.array([rotation for rotation, _ in poses]).reshape(-1, 3, 3)[:, 2]
    usable = np.flatnonzero(np.isfinite(np.c_[recording.time, recording.accel]).all(axis=1))
    stamps, first = np.unique(recording.time[usable], return_index=True)
    accel = np.column_stack([np.interp(time, stamps, axis) for axis in recording.accel[usable[first]].T])
    lift = np.sum(up * accel, axis=1) - GRAVITY
    speed = cumulative_trapezoid(lift - lift.mean(), time, initial=0)
    squats = []
    for repetition in find_repetitions(smoothed, hindsight=True):
        rows = np.flatnonzero((time >= repetition.start) & (time <= repetition.end))
        if len(rows) < 2:
            continue
        ends, lowest = rows[[0, -1]], rows[np.argmin(height[rows])]
        start, duration = float(time[ends[0]]), float(np.ptp(time[ends]))
        if height[ends].min() - height[lowest] >= _SHALLOWEST:
            instants, step = np.linspace(start, start + duration, INSTANTS, retstep=True)
            depth, pose = height[ends].mean() - height[lowest], smoothed.position[ends].mean(axis=0)
            measured = _mean_slope(instants, time, speed, float(step))
            squats.append((start, Squat(duration, depth, time[lowest] - start, pose, measured)))
    return squats


def _mean_slope(at: Array, time: Array, values: Array, width: float) -> Array:
    return (np.interp(at + width / 2, time, values) - np.interp(at - width / 2, time, values)) / width
