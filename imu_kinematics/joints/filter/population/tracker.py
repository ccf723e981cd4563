"""Runs both layers for a person on both feet."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....data import Array, Recording, Trajectory
from ....jit import pinned
from ....model.chain import Chain
from ....model.mounting import Standing, mounted
from ....model.rotations import roll_pitch_yaw
from ....structs import Struct
from ..smoother import Smoother
from ..start import starts_at_rest
from ..watch import losses
from .heading import find_heading, is_ripe
from .model import Population
from .opening import Opening
from .pelvis import face
from .prior import homeward, turn_home
from .reader import new_reader
from .start import new_person_filter
from .step import UNKNOWN, advance, read_path

_LOOK = 20  # steps between two looks at the opening


class PopulationTracker:
    def __init__(
        self, population: Population, settings: Mapping[str, Any], standing: Standing, first: Recording, smooth: bool
    ) -> None:
        self._population, self._settings, self._smooth = population, settings, smooth
        self._begin(standing.legs[0], first if starts_at_rest(first) else None)
        self._opening = Opening(homeward(self._filter.reader), starts_at_rest(first))
        self._filter.status.look, self._first, self._taken_up = _LOOK, float(first.time[0]), -math.inf

    def _begin(self, chain: Chain, rest: Recording | None) -> None:
        self._chain, self._filter = chain, new_person_filter(self._population, self._settings, chain, rest)
        self._smoother = Smoother(self._filter.navigator, self._filter.status) if self._smooth else None
        self._pinned, self._heading = pinned(self._filter), 0.0

    @property
    def watch(self) -> Struct:
        return self._filter.watch

    @property
    def warnings(self) -> list[str]:
        found, walked = losses(self._filter.watch), self._filter.gait.walked
        if self._taken_up > self._first:
            found.append(
                f"The recording does not begin {'seated' if self._population.seated else 'upright'}, so the estimate "
                f"holds only from {self._taken_up - self._first:.1f} s after its first sample."
            )
        if walked:
            found.append(
                f"For {max(walked, 0.1):.1f} s the sensor did not move as on a person who squats or rises from a "
                "chair. The person may have walked, or the sensor been handled."
            )
        if self._heading:
            rpy = ",".join(f"{angle:.2f}" for angle in roll_pitch_yaw(self._filter.reader.pelvis.mounting.T))
            found.append(
                f"By the first repetition, the sensor is turned {-math.degrees(self._heading):.0f} degrees about the "
                f"vertical. That is allowed for from then on. To have it from the start, set imu_rpy={rpy}."
            )
        return found

    def advance(self, samples: Recording, first: int, out: Array) -> int:
        f, status = self._filter, self._filter.status
        following = advance(self._pinned, samples.time, samples.accel, samples.gyro, first, out)
        if self._opening.open:
            self._opening.keep(samples[first:following], out[0, first:following, self._population.knee])
        if not status.review:
            return following
        if self._smoother and status.navigated >= status.due:
            self._smoother.review()
        if is_ripe(f.survey) and (heading := find_heading(f.survey, self._heading)) != self._heading:
            self._heading = heading
            face(f.reader.pelvis, heading)
            turn_home(f.navigator.setup.home, f.reader)
        if status.steps == status.look:
            self._look_back()
        return following

    def finish(self, live: Trajectory) -> None:
        if self._smoother and live.velocity is not None and live.stddev is not None:
            self._smoother.finish(live, self._chain, self._read)
            before = live.time < self._taken_up
            live.position[before], live.velocity[before], live.stddev[before] = self._chain.start, 0.0, UNKNOWN

    def _look_back(self) -> None:
        beginning, status = self._opening.look(), self._filter.status
        status.look += _LOOK if self._opening.open else 0
        status.unsettled = status.unsettled and self._opening.open
        if beginning:
            samples, k = beginning.samples, 0
            self._taken_up = float(samples.time[0])
            self._begin(mounted(self._chain, beginning.gravity, self._settings["level_mounting"])[0], None)
            self._filter.status.unsettled, out = False, np.empty((3, len(samples), len(self._population.start)))
            while k < len(samples):
                k = self.advance(samples, k, out)

    def _read(self, windows: list[Struct]) -> tuple[Array, Array]:
        """With the stops' heights and the sensor's heading as they were known at the end."""
        last, poses = self._filter.reader, np.concatenate(windows).view(windows[0].dtype)
        r = new_reader(last.population, last.pelvis.position, last.pelvis.rotation, last.seen.rested)
        face(r.pelvis, self._heading)
        r.stops["height"], r.stops["variance"] = last.stops["height"], last.stops["variance"]
        height = poses["position"][:, 2] - poses["rotation"][:, 2] @ (r.pelvis.mounting @ r.pelvis.lever)
        position, variance = np.empty((2, len(poses), len(r.variance)))
        read_path(r, poses, np.gradient(height, poses["time"]), position, variance)
        return position, variance
