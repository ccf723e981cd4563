"""Lets later samples improve earlier rows: the modified Bryson-Frazier smoother (Bierman, 1977, chapter 10).

It needs no inverse of the covariance, which is singular here. From the last step back, with the adjoint l and its
covariance L both zero, each step gives

    x = x + P l,    P = P - P L P,

and is then undone: with the gain K, C = I - K J, the innovation v and its covariance S,

    l = F^T (C^T l + J^T S^-1 v),    L = F^T (C^T L C + J^T S^-1 J) F.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial.transform import Rotation

from ..data import Array
from .step import ROWS, STEP_TIME, Run

_MEMORY = 200e6  # bytes of steps that are kept. When they are full, the older half is smoothed and dropped


class Step(NamedTuple):
    """The outputs are the estimated joints, then the base's turn."""

    time: float
    transition: sparse.csr_matrix
    jacobian: Array  # R^-1 J, where R R^T = S; only the columns that are not zero
    columns: NDArray[np.int64]
    gain: Array  # R^-1 J P before the update, so that K = gain^T R^-1
    innovation: Array  # R^-1 v
    covariance: Array  # the outputs' rows of P after the update
    correction: Array  # what the update changed in the outputs


class Smoother:
    """Corrects the rows that a run has written, in place. `time` has their times."""

    def __init__(self, time: Array) -> None:
        self._time = time
        self._steps: list[Step] = []
        self._bytes = 0

    def record(self, run: Run, rows: Array) -> None:
        """Keep what the run's last step has done."""
        layout, count, changed = run.layout, int(run.progress[ROWS]), run.prediction.rows
        if not self._steps:
            self._run, self._rows, self._unchanged = run, rows, np.setdiff1d(np.arange(layout.size), changed)
            self._outputs = np.r_[layout.at_joints + np.arange(layout.estimated), layout.at_base + np.arange(3)]
        linear, jacobian = run.measurements.linear, run.prediction.transition.jacobian[: len(changed)]
        i, j = np.nonzero(jacobian)
        entries = (
            np.r_[jacobian[i, j], run.prediction.fading[self._unchanged]],
            (np.r_[changed[i], self._unchanged], np.r_[j, self._unchanged]),
        )
        columns = np.flatnonzero(linear.jacobian[:count].any(axis=0))
        step = Step(
            float(run.progress[STEP_TIME]),
            sparse.csr_matrix(entries, shape=run.estimate.covariance.shape),
            np.asarray(np.linalg.solve(np.tril(linear.square[:count, :count]), linear.jacobian[:count, columns])),
            columns,
            linear.product[:count].copy(),
            run.measurements.residual[:count].copy(),
            run.estimate.covariance[self._outputs],
            run.correction[self._outputs],
        )
        self._steps.append(step)
        self._bytes += (
            2 * step.transition.data.nbytes + step.jacobian.nbytes + step.gain.nbytes + step.covariance.nbytes
        )
        if self._bytes > _MEMORY:
            self._smooth(len(self._steps) // 2)
            self._bytes //= 2

    def finish(self) -> None:
        if self._steps:
            self._smooth(len(self._steps) - 1)

    def _smooth(self, done: int) -> None:
        """Correct the rows up to the step `done`, and drop the steps before it."""
        size, steps, joints = self._run.layout.size, self._steps, self._run.layout.estimated
        adjoint, covariance = np.zeros(size), np.zeros((size, size))
        change, less = np.empty((2, len(steps), len(self._outputs)))
        for k, step in reversed(list(enumerate(steps))):
            change[k], less[k] = (
                step.covariance @ adjoint,
                np.sum(step.covariance @ covariance * step.covariance, axis=1),
            )
            adjoint[step.columns] += step.jacobian.T @ (step.innovation - step.gain @ adjoint)
            product = step.gain @ covariance
            product[:, step.columns] -= 0.5 * (product @ step.gain.T + np.eye(len(product))) @ step.jacobian
            product = step.jacobian.T @ product
            covariance[step.columns] -= product
            covariance[:, step.columns] -= product.T
            backwards = step.transition.T
            adjoint, covariance = backwards @ adjoint, backwards @ (backwards @ covariance).T
        times = np.array([step.time for step in steps[: done + 1]])
        first, last = np.searchsorted(self._time, times[[0, -1]])
        rows, k = self._rows[first:last], np.searchsorted(times, self._time[first:last], "right") - 1
        share = ((self._time[first:last] - times[k]) / np.diff(times)[k])[:, None]
        before_update = change + [step.correction for step in steps]
        moved = (1.0 - share) * change[k] + share * before_update[k + 1]
        rows[:, :joints] += moved[:, :joints]
        rows[:, joints : 2 * joints] += ((before_update[k + 1] - change[k]) / np.diff(times)[k, None])[:, :joints]
        variance = np.array([step.covariance[np.arange(joints), self._outputs[:joints]] for step in steps])
        rows[:, 2 * joints : 3 * joints] -= np.minimum(less[:, :joints], variance)[k]
        if len(rows):
            turned = Rotation.from_rotvec(moved[:, joints:]).as_matrix() @ rows[:, 3 * joints :].reshape(-1, 3, 3)
            rows[:, 3 * joints :] = turned.reshape(-1, 9)
        del steps[:done]
