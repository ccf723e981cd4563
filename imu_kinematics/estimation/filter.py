"""The filter as the estimator calls it. Twice a second it reviews how well the run fits, and mends what it can."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..data import GRAVITY, Array, Trajectory
from ..jit import pinned
from ..model.body import Body
from ..signal.merged import Merged
from . import faults
from .constants import Constants, with_settings
from .hypotheses import Hypotheses, refined, repeat
from .smoother import Smoother
from .start import new_model, new_rows, resumed
from .step import BEGAN, STEPPED


class Attempt(NamedTuple):
    """The hypotheses from one start, and the index of their first sample in the call that brought it."""

    hypotheses: Hypotheses
    first: int


class Filter:
    """Estimates a body's joints from the merged samples of its sensors and encoders."""

    def __init__(self, body: Body, settings: Mapping[str, Any], constants: Constants | None = None) -> None:
        self._model = new_model(body, constants or with_settings(settings))
        self.reset()

    @property
    def warnings(self) -> list[str]:
        """What does not fit the model. A swap explains everything else."""
        if self._swap:
            return [faults.swap_warning(self._model, self._swap)]
        return faults.start_warning(self._model, self._contradicted) + list(self._findings.values())

    @property
    def lost(self) -> bool:
        return self._lost_since is not None or self._swap is not None

    def reset(self) -> None:
        """Forget all samples."""
        self._begin(Hypotheses(self._model))
        self._contradicted = self._hypotheses.contradicted
        self._began, self._patience, self._swap_trials = math.inf, self._model.constants.patience, 2
        self._lost_since: float | None = None
        self._swap: tuple[int, int] | None = None
        self._findings: dict[int | None, str] = {}
        self._attempts: list[Attempt] | None = None

    def compile(self) -> None:
        """Compile or load every kernel. This resets the filter."""
        values, yes = np.zeros((30, max(6, len(self._model.body.known)))), np.ones(30, bool)
        values[:, 2] = GRAVITY
        self.process(Merged(np.zeros(30, np.int64), 0.1 * np.arange(30.0), values, yes, ~yes))
        self.reset()

    def process(self, samples: Merged) -> Trajectory:
        """Take in further samples. The result does not depend on how a stream is cut into calls."""
        return self._trajectory(samples, self._rows(samples))

    def smooth(self, samples: Merged) -> Trajectory:
        """The best estimate of a whole stretch, after a reset: the run that won is repeated, and smoothed."""
        attempts = self._attempts = [Attempt(self._hypotheses, 0)]
        live, pieces = self._rows(samples), []
        for (hypotheses, first), last in zip(attempts, [*(a.first for a in attempts[1:]), None], strict=True):
            part = samples.part(first, last)
            smoother = Smoother(part.time[part.row])
            pieces.append(repeat(hypotheses.model, part, refined(hypotheses.all[0]), smoother.record)[1])
            smoother.finish()
        rows, joints = np.concatenate(pieces), len(self._model.body.names)
        variances, lost = rows[:, 2 * joints : 3 * joints], np.isinf(live[:, 2 * joints : 3 * joints])
        variances += self._hypotheses.spread[:joints] + np.where(lost | bool(self._swap), math.inf, 0.0)
        return self._trajectory(samples, rows)

    def _begin(self, hypotheses: Hypotheses) -> None:
        self._hypotheses, self._review_at, self._refine_at = hypotheses, -math.inf, 1.0
        self._history: list[Merged] | None = []

    def _rows(self, samples: Merged) -> Array:
        rows, given, joints = new_rows(self._model, samples), pinned(samples), len(self._model.body.names)
        k = row = 0
        while k < len(samples.time):
            first, first_row = k, row
            k, row, status = self._hypotheses.advance(given, k, rows, row, self._review_at)
            if self.lost:
                rows[first_row:row, 2 * joints : 3 * joints] = math.inf
            if self._history is not None:
                self._history.append(samples.part(first, k))
            if status == STEPPED:
                self._review(float(samples.time[k - 1]), k)
        return rows

    def _review(self, t: float, k: int) -> None:
        hypotheses, constants = self._hypotheses, self._model.constants
        age, self._began = t - hypotheses.run.progress[BEGAN], min(self._began, t)
        self._review_at = t + constants.review
        if self._history and age >= self._refine_at:
            self._refine_at = age + constants.review * math.ceil(age / 4.0)
            hypotheses.refine(_joined(self._history))
        misfits, slips = hypotheses.run.misfits.strays.tolist(), hypotheses.run.misfits.slips.tolist()
        if max(misfits) > constants.lost:
            self._lost_since = t if self._lost_since is None else self._lost_since
        elif age > constants.patience:
            self._lost_since = None
        stuck = self._lost_since is not None and min(t - self._lost_since, age) > self._patience
        odd = stuck or (
            age > constants.patience and max([*slips, *hypotheses.contradicted.values()]) > constants.slipped
        )
        if (
            self._swap_trials
            and not (odd or self.lost)
            and hypotheses.run.joints.reach.max() > constants.apart**2 / 4.0
            and age > 2.0 * constants.patience
        ):
            self._swap_trials = 0  # they have fitted through a movement
        if odd and self._history and self._swap_trials and not self._swap and (stuck or self._swap_trials > 1):
            self._swap, self._swap_trials = faults.find_swap(hypotheses, _joined(self._history)), self._swap_trials - 1
        if stuck and not self._swap:
            since = (self._lost_since or t) - self._began
            self._findings.setdefault(None, faults.lost_warning(self._model, int(np.argmax(misfits)), since))
            self._patience *= 2.0
            self._begin(Hypotheses(resumed(self._model, hypotheses.run)))
            if self._attempts:
                self._attempts.append(Attempt(self._hypotheses, k))
        elif max(slips) > constants.slipped and len(hypotheses.all) == 1:
            self._findings.setdefault(*faults.slip_warning(self._model, hypotheses.run, t - self._began))
        if age > constants.history and hypotheses is self._hypotheses:
            self._history, hypotheses.keeps_alignments = None, bool(self._attempts)

    def _trajectory(self, samples: Merged, rows: Array) -> Trajectory:
        body, joints = self._model.body, len(self._model.body.names)
        position, velocity, variance = (rows[:, k * joints : (k + 1) * joints] for k in range(3))
        base = None
        if body.free:
            turns = rows[:, 3 * joints :].reshape(-1, 3, 3)
            base = Rotation.from_matrix(turns).as_quat() if len(rows) else np.empty((0, 4))
        start, turning = self._model.start[0, :joints], self._model.turning[:joints] * np.isinf(variance)
        position = position - turning * math.tau * np.round((position - start) / math.tau)  # lost, it counts no turns
        position = np.clip(position, *self._model.limits[:joints].T)
        stddev = np.sqrt(np.clip(variance, 1e-10, self._model.widest[:joints]))
        return Trajectory(samples.time[samples.row], body.names, position, velocity.copy(), stddev, base)


def _joined(pieces: list[Merged]) -> Merged:
    pieces[:] = [Merged(*map(np.concatenate, zip(*pieces, strict=True)))]
    return pieces[0]
