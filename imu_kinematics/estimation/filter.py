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
from .start import new_model, new_run
from .step import DONE, UNALIGNED, advance


class Filter:
    """Estimates a body's joints from the merged samples of its sensors and encoders."""

    def __init__(self, body: Body, settings: Mapping[str, Any], constants: Constants | None = None) -> None:
        self._model, self._constants = new_model(body), constants or Constants()
        self.reset()

    def reset(self) -> None:
        """Forget all samples."""
        self._run = new_run(self._model, self._constants)
        self._pinned = pinned(self._run)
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
        time = samples.time[samples.row]
        rows = np.empty((len(time), 3 * self._run.layout.estimated + 9))
        k, row, status = advance(self._pinned, pinned(samples), 0, rows, 0, False, False)
        while status != DONE:
            if status == UNALIGNED:
                aligner = Aligner(self._pinned, samples.time[k])
                aligner.apply(self._pinned, aligner.fit(aligner.prior))
            k, row, status = advance(self._pinned, pinned(samples), k, rows, row, status == UNALIGNED, False)
        return self._trajectory(time, rows)

    def smooth(self, samples: Merged) -> Trajectory:
        """The best estimate of a whole stretch, after a reset."""
        return self.process(samples)

    def _trajectory(self, time: Array, rows: Array) -> Trajectory:
        body, joints = self._model.body, len(self._model.body.names)
        position, velocity, variance = (rows[:, k * joints : (k + 1) * joints] for k in range(3))
        base = None
        if body.free:
            base = (
                Rotation.from_matrix(rows[:, 3 * joints :].reshape(-1, 3, 3)).as_quat()
                if len(rows)
                else np.empty((0, 4))
            )
        limits = self._model.limits[:joints]
        return Trajectory(time, body.names, np.clip(position, *limits.T), velocity.copy(), np.sqrt(variance), base)
