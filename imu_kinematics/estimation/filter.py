"""The filter as the estimator calls it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ..data import GRAVITY, Array, Trajectory
from ..jit import pinned
from ..model.body import Body
from ..signal.merged import Merged
from .alignment import Aligner
from .constants import Constants
from .hypotheses import Hypotheses
from .smoother import Smoother
from .start import new_model, new_run
from .step import DONE, STEPPED, UNALIGNED, advance


class Filter:
    """Estimates a body's joints from the merged samples of its sensors and encoders."""

    def __init__(self, body: Body, settings: Mapping[str, Any], constants: Constants | None = None) -> None:
        self._model, self._constants = new_model(body), constants or Constants()
        self.reset()

    @property
    def _run(self):
        return self._hypotheses.run

    def reset(self) -> None:
        """Forget all samples."""
        self._hypotheses = Hypotheses(new_run(self._model, self._constants))
        self.warnings: list[str] = []
        self.lost = False

    def compile(self) -> None:
        """Compile or load every kernel. This resets the filter."""
        values = np.zeros((3, max(6, len(self._model.body.known))))
        values[:, 2], yes = GRAVITY, np.ones(3, bool)
        self.process(Merged(np.zeros(3, np.int64), 0.1 * np.arange(3.0), values, yes, ~yes))
        self.reset()

    def process(self, samples: Merged) -> Trajectory:
        """Take in further samples. The result does not depend on how a stream is cut into calls."""
        time, rows = self._rows(samples)
        k, row, status, given = 0, 0, STEPPED, pinned(samples)
        while status != DONE:
            k, row, status = self._hypotheses.advance(given, k, rows, row, status == UNALIGNED, False)
            if status == UNALIGNED:
                self._align(samples.time[k])
            elif status == STEPPED:
                self._hypotheses.judge()
        return self._trajectory(time, rows)

    def _align(self, t: float) -> None:
        hypotheses = self._hypotheses
        aligner = Aligner(hypotheses.run, t, self._model.searched)
        poses = aligner.poses(hypotheses.most)
        if aligner.starting and aligner.contradicted(poses[0]):
            self.warnings.append("start")
            aligner.doubt_start(2.0 * poses[0].misfit.max())
            poses = aligner.poses(hypotheses.most)
        hypotheses.branch(aligner, poses)

    def smooth(self, samples: Merged) -> Trajectory:
        """The best estimate of a whole stretch, after a reset."""
        self._hypotheses = Hypotheses(new_run(self._model, self._constants), keep_seeds=True)
        self.process(samples)
        seeds = iter(self._hypotheses.all[0].seeds)
        (time, rows), run = self._rows(samples), pinned(new_run(self._model, self._constants))
        smoother = Smoother(run, time, rows)
        k, row, status, given = 0, 0, STEPPED, pinned(samples)
        while status != DONE:
            k, row, status = advance(run, given, k, rows, row, status == UNALIGNED, True)
            if status == UNALIGNED:
                aligner = Aligner(run, samples.time[k], self._model.searched)
                aligner.apply(run, aligner.fit(next(seeds)))
            elif status == STEPPED:
                smoother.record()
        smoother.finish()
        return self._trajectory(time, rows)

    def _rows(self, samples: Merged) -> tuple[Array, Array]:
        time = samples.time[samples.row]
        return time, np.empty((len(time), 3 * len(self._model.body.names) + 9))

    def _trajectory(self, time: Array, rows: Array) -> Trajectory:
        body, joints = self._model.body, len(self._model.body.names)
        position, velocity, variance = (rows[:, k * joints : (k + 1) * joints] for k in range(3))
        base = None
        if body.free:
            turns = rows[:, 3 * joints :].reshape(-1, 3, 3)
            base = Rotation.from_matrix(turns).as_quat() if len(rows) else np.empty((0, 4))
        limits, stddev = self._model.limits[:joints], np.sqrt(np.clip(variance, 1e-10, self._model.widest[:joints]))
        return Trajectory(time, body.names, np.clip(position, *limits.T), velocity.copy(), stddev, base)
