"""Runs both layers for a person on both feet."""

import math
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....data import Array, Recording, Trajectory
from ....inertial.strapdown import new_increment
from ....jit import pinned
from ....model.kinematics import sensor_pose
from ....model.mounting import Standing
from ....model.rotations import roll_pitch_yaw
from ....structs import Struct, struct
from ..log import new_pose
from ..readout import new_present
from ..smoother import Smoother
from ..start import new_navigator, starts_at_rest
from ..watch import losses, new_watch
from .heading import find_heading, new_survey
from .model import Population
from .pelvis import face
from .prior import new_home, turn_home
from .reader import new_reader
from .step import PersonFilter, advance, read_path
from .walking import new_gait


class PopulationTracker:
    def __init__(
        self, population: Population, settings: Mapping[str, Any], standing: Standing, first: Recording, smooth: bool
    ) -> None:
        self._chain = chain = standing.legs[0]
        rotation, position = map(np.array, sensor_pose(chain, chain.start))
        reader = new_reader(population, position, rotation, starts_at_rest(first))
        home = new_home(reader, (settings["filter.position_slack"], settings["filter.rotation_slack"]))
        navigator = new_navigator(chain, home, False, settings, first)
        status = struct(
            steps=0,  # in the log
            navigated=0,  # of those, taken in by the hypotheses
            due=sys.maxsize,  # the step at which the smoother wants a review
            review=False,  # whether one is wanted now
            returns=settings["filter.returns_to_start"],
            model_error=settings["filter.model_error"],
            limits=np.array([chain.lower, chain.upper]),
            misfit=np.zeros(4),  # none: the model explains every pose
            blur=np.zeros((1, 1)),  # the knee's variance that the height's makes
        )
        present, pose, watch = new_present(navigator), new_pose(position, rotation), new_watch(starts_at_rest(first))
        self._filter = PersonFilter(
            status, new_increment(), navigator, present, pose, reader, new_gait(), new_survey(), watch
        )
        self._smoother = Smoother(navigator, status) if smooth else None
        self._pinned, self._heading = pinned(self._filter), 0.0

    @property
    def lost(self) -> bool:
        return bool(self._filter.watch.lost)

    @property
    def warnings(self) -> list[str]:
        found, walked = losses(self._filter.watch), self._filter.gait.walked
        if walked:
            found.append(
                f"For {walked:.1f} s the sensor did not move as on a person who squats or rises from a chair. The "
                "person may have walked, or the sensor been handled."
            )
        if self._heading:
            rpy = ",".join(f"{angle:.2f}" for angle in roll_pitch_yaw(self._filter.reader.pelvis.mounting.T))
            found.append(
                f"By the first repetition, the sensor is turned {-math.degrees(self._heading):.0f} degrees about the "
                f"vertical. That is allowed for from then on. To have it from the start, set imu_rpy={rpy}."
            )
        return found

    def advance(self, samples: Recording, first: int, out: Array) -> int:
        f = self._filter
        following = advance(self._pinned, samples.time, samples.accel, samples.gyro, first, out)
        if f.status.review and self._smoother and f.status.navigated >= f.status.due:
            self._smoother.review()
        elif f.status.review and (heading := find_heading(f.survey, self._heading)) != self._heading:
            self._heading = heading
            face(f.reader.pelvis, heading)
            turn_home(f.navigator.setup.home, f.reader)
        return following

    def finish(self, live: Trajectory) -> None:
        if self._smoother:
            self._smoother.finish(live, self._chain, self._read)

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
