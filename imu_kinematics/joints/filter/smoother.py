"""Offline estimates: the backward pass over the tape, a stretch at a time, so that memory does not grow with it."""

import numpy as np

from ...data import Array, Trajectory
from ...inertial.backward import smooth_tape
from .start import TAPE_STEPS
from .state import JOINTS
from .step import REVIEW, Filter


class Smoother:
    """Collects smoothed steps. Each is taken from the last pass that reaches it, which has seen furthest ahead."""

    REHEARSAL = 40.0  # s of the recording that are learnt from before it is smoothed

    def __init__(self) -> None:
        self._pieces: list[Array] = []  # rows of time, positions, velocities, variances

    def collect(self, f: Filter) -> int:
        """Smooth what is on the tape; returns how many steps should stay on it for the next pass."""
        marks = f.free.tape.used.marks
        if f.status.event & REVIEW and marks:
            n = len(f.chain.start)
            guided = f.guided.tape.used.marks
            parts = [smooth_tape(f.guided.tape, JOINTS, 2 * n, n)] if guided else []
            if guided < marks:
                means, covariances = smooth_tape(f.free.tape, JOINTS, 2 * n, n)
                parts.insert(0, (means[: marks - guided], covariances[: marks - guided]))
            means, covariances = map(np.concatenate, zip(*parts, strict=True))
            if self._pieces:
                self._pieces[-1] = self._pieces[-1][self._pieces[-1][:, 0] < f.log[0, 0]]
            self._pieces.append(np.column_stack([f.log[:marks, 0], means, np.einsum("kii->ki", covariances)]))
        return TAPE_STEPS // 4

    def finish(self, f: Filter, live: Trajectory) -> Trajectory:
        """The smoothed joints at the live estimate's stamps; before the first step and after the last, its own."""
        from scipy.interpolate import CubicSpline

        f.status.event = REVIEW
        self.collect(f)
        steps = np.concatenate(self._pieces) if self._pieces else np.empty((0, 1))
        if len(steps) < 2 or live.velocity is None or live.stddev is None:
            return live
        time, (position, _, variance) = steps[:, 0], np.split(steps[:, 1:], 3, axis=1)
        rows = slice(np.searchsorted(live.time, time[0]), np.searchsorted(live.time, time[-1], "right"))
        spline = CubicSpline(time, position)
        live.position[rows] = np.clip(spline(live.time[rows]), f.chain.lower, f.chain.upper)
        live.velocity[rows] = spline(live.time[rows], 1)
        variance = variance + (f.tuning.model_error * (position - f.chain.start)) ** 2
        for joint, values in enumerate(np.sqrt(np.maximum(variance.T, 0.0))):
            live.stddev[rows, joint] = np.interp(live.time[rows], time, values)
        return live
