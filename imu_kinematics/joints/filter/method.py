"""The `filter` method as the estimator sees it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...data import Array, Recording, Trajectory
from ...model.body import Body
from ...model.mounting import stand_by_gravity
from ...progress import progress
from ...signal.start_up import StartUp
from . import watch
from .joint_layer.posture import read_posture
from .knobs import filter_knobs
from .review import Learner, Smoother
from .start import START_TOLERANCE, new_filter
from .step import Filter, advance

_LONG = 100_000  # samples, from which progress is shown


class FilterMethod:
    """Causal estimates for any chain; see docs/methods/filter.md."""

    knobs = staticmethod(filter_knobs)

    def __init__(self, body: Body, settings: Mapping[str, Any]) -> None:
        self._body, self._posture, self._settings = body, read_posture(body, settings), settings
        self.reset()

    def reset(self) -> None:
        self._first = StartUp()
        self._filter: Filter | None = None
        self._reviewer: Learner | Smoother | None = None
        self._findings: list[str] = []

    @property
    def lost(self) -> bool:
        return bool(self._filter and self._filter.watch.lost)

    @property
    def warnings(self) -> list[str]:
        if not self._filter:
            return []
        ambiguous = [self._body.names[knee.joint] for knee in self._filter.solver.knees.states if knee.ambiguous]
        return self._findings + watch.warnings(self._filter.watch, ambiguous)

    def process(self, samples: Recording, reviewer: type[Learner | Smoother] = Learner) -> Trajectory:
        out = np.empty((3, len(samples), len(self._body.names)))
        k = 0 if self._filter else self._start_up(samples, out, reviewer)
        if len(samples) < _LONG:
            self._advance(samples, k, out, None)
        else:
            with progress("Estimating", len(samples)) as tell:
                self._advance(samples, k, out, tell)
        return Trajectory(samples.time, self._body.names, out[0], out[1], out[2])

    def smooth(self, recording: Recording) -> Trajectory:
        live = self.process(recording, Smoother)
        return (
            self._reviewer.finish(self._filter, live) if self._filter and isinstance(self._reviewer, Smoother) else live
        )

    def _advance(self, samples: Recording, k: int, out: Array, tell: Callable[[int], None] | None) -> None:
        while self._filter and self._reviewer and k < len(samples):
            k = advance(self._filter, samples.time, samples.accel, samples.gyro, k, out)
            if self._filter.status.review:
                self._filter = self._reviewer.review(self._filter)
                if tell:
                    tell(k)

    def _start_up(self, samples: Recording, out: Array, reviewer: type[Learner | Smoother]) -> int:
        """Gather the first samples, and build the filter when there are enough; returns how many were taken."""
        body, (taken, first) = self._body, self._first.take(samples)
        out[0, :taken], out[1, :taken], out[2, :taken] = body.chain.start, 0.0, START_TOLERANCE
        if first:
            standing, self._findings = stand_by_gravity(body, first, self._settings)
            self._filter = new_filter(standing, body.contact == "point", self._posture, self._settings, first)
            self._reviewer = reviewer(self._filter)
            self._advance(first, 0, np.empty((3, len(first), len(body.names))), None)
        return taken
