"""One run of the filter: each sample is integrated, and every so often a step predicts and updates."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..jit import kernel
from ..matrices import clear, copy_matrix, copy_vector
from ..model.tree import Tree
from ..signal.merged import Merged
from .constants import Constants
from .kalman import Measurements, finish_update, propagate, solve_update
from .measurements.encoder import Encoders, measure_encoders, read_encoders
from .measurements.kinematics import Frames, compare_frames, measure_frames
from .measurements.limit import measure_limits
from .measurements.rest import Rests, find_rests, measure_rests
from .measurements.travel import measure_travel
from .prediction import Habits, Prediction, count_from, learn_habits, predict_joints, predict_sensors
from .readout import Readout, follow_frames, move
from .state import Estimate, Layout, correct
from .strapdown import ALIGNED, HEARD, SILENT, Strapdowns, begin_step, integrate

DONE, STEPPED, UNALIGNED = range(3)
"""Why `advance` has returned."""

BEGAN, STEP_TIME, ROW_TIME, EVIDENCE, ROWS, SURPRISE = range(6)
"""In `Run.progress`: the times of the first step, the last step and the last row; the logarithm of the likelihood of
all measurements; and how many the last step had."""

_PASSES = 4
_LINEAR = 0.02  # rad; after a correction up to this, linearising again changes nothing that matters


class Run(NamedTuple):
    layout: Layout
    constants: Constants
    tree: Tree
    estimate: Estimate
    imus: Strapdowns
    encoders: Encoders
    rests: Rests
    habits: Habits
    frames: Frames
    readout: Readout
    prediction: Prediction
    measurements: Measurements
    order: NDArray[np.int64]  # the sensors, those nearest the base first
    inflation: Array  # (frames, 2), the factors on the noise of turn and shift that the innovations call for
    joints: Array  # (joints,) after the last step
    offset: Array  # (size,), of the point of linearisation from the prior
    error: Array  # (size,)
    progress: Array


@kernel
def _anchor(run: Run) -> int:
    """The aligned sensor that is nearest to the base."""
    for k in range(len(run.order)):
        if run.imus.status[run.order[k]] == ALIGNED:
            return run.order[k]
    return run.order[0]


@kernel
def _predict(run: Run, t: float, dt: float) -> None:
    layout, constants, estimate, imus, prediction = run.layout, run.constants, run.estimate, run.imus, run.prediction
    for sensor in range(layout.sensors):
        if t - imus.time[sensor] > constants.silence:
            imus.status[sensor] = SILENT
    find_rests(constants, estimate, imus, run.rests)
    predict_sensors(layout, constants, imus, run.inflation, prediction)
    if layout.free:
        count_from(layout, estimate, imus, prediction, _anchor(run))
    predict_joints(layout, constants, estimate, run.habits, prediction, dt, run.joints, run.offset)
    propagate(estimate.covariance, prediction.transition, prediction.rows, prediction.noise)
    clear(prediction.noise)


@kernel
def measure(run: Run, t: float, dt: float) -> int:
    """Gather every measurement at the present state; returns their number."""
    layout, constants, estimate, rows = run.layout, run.constants, run.estimate, run.measurements
    compare_frames(layout, constants, run.tree, estimate, run.imus, t, run.frames)
    count = measure_frames(layout, run.tree, estimate, run.imus, t, run.frames, run.inflation, rows)
    count = measure_encoders(layout, constants, estimate.x, run.encoders, t, rows, count)
    count = measure_rests(layout, constants, estimate.x, run.imus, run.rests, _anchor(run), rows, count)
    count = measure_limits(layout, estimate, run.habits.limits, rows, count)
    return measure_travel(constants, estimate.x, _anchor(run), dt, rows, count) if layout.free and dt else count


@kernel
def _update(run: Run, t: float, dt: float) -> None:
    layout, estimate, offset, error = run.layout, run.estimate, run.offset, run.error
    count, density = 0, 0.0
    for _ in range(_PASSES):
        count = measure(run, t, dt)
        density = solve_update(estimate.covariance, run.measurements, count, offset, error)
        for i in range(layout.size):
            offset[i], error[i] = error[i], error[i] - offset[i]
        correct(estimate, error)
        largest = 0.0
        for j in range(layout.joints + 3):
            largest = max(largest, abs(error[layout.at_joints + j]))
        if largest < _LINEAR:
            break
    finish_update(estimate.covariance, run.measurements.linear, count)
    run.progress[EVIDENCE] += density
    run.progress[ROWS] = count


@kernel
def _step(run: Run, t: float) -> None:
    layout, estimate = run.layout, run.estimate
    dt = t - run.progress[STEP_TIME] if math.isfinite(run.progress[STEP_TIME]) else 0.0
    _predict(run, t, dt)
    _update(run, t, dt)
    for sensor in range(layout.sensors):
        begin_step(run.imus, sensor, run.offset)
    compare_frames(layout, run.constants, run.tree, estimate, run.imus, t, run.frames)
    copy_matrix(run.frames.residual, run.readout.left)
    copy_vector(estimate.x[layout.at_joints : layout.at_base], run.joints)
    learn_habits(layout, run.constants, estimate, run.habits, run.readout.velocity, dt)
    run.progress[STEP_TIME] = t


@kernel
def _follow(run: Run, t: float) -> None:
    dt = t - run.progress[ROW_TIME]
    move(run.layout, run.estimate, dt if dt <= run.constants.silence else 0.0, run.readout.velocity)
    compare_frames(run.layout, run.constants, run.tree, run.estimate, run.imus, t, run.frames)
    follow_frames(run.layout, run.constants, run.estimate, run.frames, run.encoders, t, run.readout)
    run.progress[ROW_TIME] = t


@kernel
def _write_row(run: Run, row: Array) -> None:
    """The estimated joints' positions, velocities and variances, then the base's rotation by rows."""
    layout, joints = run.layout, run.layout.estimated
    for j in range(joints):
        at = layout.at_joints + j
        row[j], row[joints + j], row[2 * joints + j] = (
            run.estimate.x[at],
            run.readout.velocity[j],
            run.estimate.covariance[at, at],
        )
    for i in range(9):
        row[3 * joints + i] = run.estimate.rotations[2 * layout.sensors, i // 3, i % 3]


@kernel
def advance(
    run: Run, samples: Merged, k: int, rows: Array, row: int, aligned: bool, pause: bool
) -> tuple[int, int, int]:
    """Take in samples from `k` on, and write `rows` from `row` on. Returns where both stand, and why.

    It returns before a step for which a sensor has to be aligned; call it again with `aligned` after that. With
    `pause`, it also returns after each step.
    """
    layout = run.layout
    while k < len(samples.time):
        t, source, stepped = samples.time[k], samples.source[k], False
        if not aligned:
            if source < layout.sensors:
                integrate(layout, run.constants, run.estimate, run.imus, source, t, samples.values[k])
            else:
                read_encoders(run.constants, run.encoders, t, samples.values[k])
            if samples.row[k]:
                _follow(run, t)
        if samples.row[k]:
            if t - run.progress[STEP_TIME] > 0.95 * run.constants.step:
                for sensor in range(layout.sensors):
                    if run.imus.status[sensor] == HEARD:
                        return k, row, UNALIGNED
                _step(run, t)
                stepped = True
            _write_row(run, rows[row])
            row += 1
        k, aligned = k + 1, False
        if stepped and pause:
            return k, row, STEPPED
    return k, row, DONE
