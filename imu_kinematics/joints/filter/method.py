"""The `filter` method as the estimator sees it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...data import Array, Recording, Trajectory
from ...model.body import Body
from .memory import Memory
from .smoother import Smoother
from .start import START_TOLERANCE, START_UP, gravity_at_start, new_filter
from .state import Tuning
from .step import NOTHING, Filter, advance

_GRAVITY_ANGLE = math.radians(5.0)
_SUSPICIOUS_DOUBT = 300.0


class FilterMethod:
    """Causal estimates for any chain; see docs/methods/filter.md."""

    def __init__(self, body: Body, settings: Mapping[str, Any]) -> None:
        self._body, self._tuning = body, _tuning(settings)
        self.reset()

    def reset(self) -> None:
        self._first: list[Recording] = []
        self._filter: Filter | None = None
        self._memory = Memory()
        self._smoother: Smoother | None = None
        self._findings: list[str] = []

    @property
    def warnings(self) -> list[str]:
        doubt = self._filter.doubt if self._filter else None
        if doubt is None or max(doubt.position, doubt.rotation) < _SUSPICIOUS_DOUBT:
            return self._findings
        return [*self._findings, "The chain does not explain the signal: is the base still, and the sensor sound?"]

    def process(self, samples: Recording) -> Trajectory:
        out = np.empty((3, len(samples), len(self._body.names)))
        k = 0 if self._filter else self._start_up(samples, out)
        while self._filter and k < len(samples):
            k = advance(self._filter, samples.time, samples.accel, samples.gyro, k, out)
            if self._filter.status.event != NOTHING:
                keep = self._smoother.collect(self._filter) if self._smoother else 0
                self._memory.review(self._filter, keep)
        return Trajectory(samples.time, self._body.names, *out)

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
        began = (self._first[0] if self._first else samples).time[0]
        taken = int(np.searchsorted(samples.time, began + START_UP)) + 1
        self._first.append(samples[:taken])
        out[0, :taken], out[1, :taken], out[2, :taken] = self._body.chain.start, 0.0, START_TOLERANCE
        if taken <= len(samples):
            first = Recording(
                *(np.concatenate([getattr(r, a) for r in self._first]) for a in ("time", "accel", "gyro"))
            )
            self._filter = new_filter(self._body.chain, self._tuning, first, self._smoother is not None)
            self._findings = _check_gravity(gravity_at_start(self._filter.home), first.accel.mean(axis=0))
            self._memory.guide(self._filter, set_phase=True)
        return taken


def _tuning(settings: Mapping[str, Any]) -> Tuning:
    values = {name: settings[f"filter.{name}"] for name in Tuning._fields if f"filter.{name}" in settings}
    return Tuning(**values)


def _check_gravity(expected: Array, measured: Array) -> list[str]:
    angle = math.atan2(np.linalg.norm(np.cross(expected, measured)), expected @ measured)
    if angle < _GRAVITY_ANGLE:
        return []
    return [
        f"In the start pose the accelerometer should read {expected.round(2).tolist()} m/s^2, but it reads "
        f"{measured.round(2).tolist()}, {math.degrees(angle):.0f} degrees away. Check imu_rpy, base_rpy and "
        "initial_positions."
    ]
