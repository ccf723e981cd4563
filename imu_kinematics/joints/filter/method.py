"""The `filter` method as the estimator sees it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...data import Array, Recording, Trajectory
from ...inertial.state import Sensor
from ...model.body import Body
from ...model.mounting import mounted
from ...parameters.settings import group
from ...progress import progress
from ...signal.start_up import StartUp
from .knobs import filter_knobs
from .memory import Memory
from .posture import read_posture
from .smoother import Smoother
from .start import START_TOLERANCE, new_filter
from .state import Tuning
from .step import NOTHING, Filter, advance

_LONG = 100_000  # samples, from which progress is shown


class FilterMethod:
    """Causal estimates for any chain; see docs/methods/filter.md."""

    knobs = staticmethod(filter_knobs)

    def __init__(self, body: Body, settings: Mapping[str, Any]) -> None:
        self._body, self._posture, self._tuning = body, read_posture(body, settings), _tuning(settings)
        self._levels = settings["level_mounting"]
        self.reset()

    def reset(self) -> None:
        self._first = StartUp()
        self._filter: Filter | None = None
        self._memory = Memory()
        self._smoother: Smoother | None = None
        self._findings: list[str] = []

    @property
    def warnings(self) -> list[str]:
        if not self._filter or not self._filter.doubt.seconds:
            return self._findings
        unexplained = f"The chain does not explain the signal for {self._filter.doubt.seconds:.1f} s."
        return [*self._findings, f"{unexplained} Is the base still, the model right, and the sensor sound?"]

    def process(self, samples: Recording) -> Trajectory:
        out = np.empty((3, len(samples), len(self._body.names)))
        k = 0 if self._filter else self._start_up(samples, out)
        if len(samples) < _LONG:
            self._advance(samples, k, out, None)
        else:
            with progress("Estimating", len(samples)) as tell:
                self._advance(samples, k, out, tell)
        return Trajectory(samples.time, self._body.names, out[0], out[1], out[2])

    def _advance(self, samples: Recording, k: int, out: Array, tell: Callable[[int], None] | None) -> None:
        while self._filter and k < len(samples):
            k = advance(self._filter, samples.time, samples.accel, samples.gyro, k, out)
            if self._filter.status.event != NOTHING:
                keep = self._smoother.collect(self._filter) if self._smoother else 0
                self._memory.review(self._filter, keep)
                if tell:
                    tell(k)

    def smooth(self, recording: Recording) -> Trajectory:
        rehearsal = recording[: np.searchsorted(recording.time, recording.time[0] + Smoother.REHEARSAL)]
        self.process(rehearsal)
        foresight = self._memory.foresight(rehearsal.time[-1])
        self.reset()
        self._memory, self._smoother = foresight, Smoother()
        live = self.process(recording)
        return self._smoother.finish(self._filter, live) if self._filter else live

    def _start_up(self, samples: Recording, out: Array) -> int:
        """Gather the first samples, and build the filter when there are enough; returns how many were taken."""
        taken, first = self._first.take(samples)
        out[0, :taken], out[1, :taken], out[2, :taken] = self._body.chain.start, 0.0, START_TOLERANCE
        if first:
            chain, self._findings = mounted(self._body.chain, first.accel.mean(axis=0), self._levels)
            self._filter = new_filter(chain, self._posture, self._tuning, first, self._smoother is not None)
            self._memory.guide(self._filter, set_phase=True)
        return taken


def _tuning(settings: Mapping[str, Any]) -> Tuning:
    given = group(settings, "filter")
    sensor, own = ({name: given[name] for name in kind._fields if name in given} for kind in (Sensor, Tuning))
    return Tuning(Sensor(**sensor), **own)
