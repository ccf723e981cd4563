"""The one call behind `imu-kinematics lift` and `lift_node`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data import Array, Recording
from ..errors import InputError
from ..parameters.settings import resolve
from ..signal.stream import Stream, Stretch
from ..tilt.quaternion import up_in_sensor
from .filter import LiftFilter
from .motion import Motion, joined
from .paper import paper_motion
from .parameters import LIFT_PARAMETERS
from .repetitions import SETTLING, Lift, LiftCounter
from .vertical import Vertical

_PIECE = 5000  # samples


class LiftEstimator(Stream):
    _LEAST_SPIKE = (300.0, 10.0)  # a dropped bar's impacts are real

    def __init__(self, settings: Mapping[str, Any] | None = None) -> None:
        super().__init__(resolve(LIFT_PARAMETERS, settings or {}))
        if not any(self.settings["bar.axis"]):
            raise InputError("bar.axis is a direction, so it cannot be 0,0,0.")
        self.columns = Lift._fields if self.settings["load"] else Lift._fields[:-2]
        self.reset()

    def reset(self) -> None:
        self._counter = LiftCounter(self.settings["least_range"], self.settings["load"])
        super().reset()

    def _rehearse(self, recording: Recording) -> None:
        self.run(recording)

    def _restart(self) -> None:
        self._vertical, self._filter = Vertical(), LiftFilter(self.settings["least_range"])
        self._counter.restart()

    def feed(self, samples: Recording) -> tuple[list[Motion], list[Lift]]:
        """Take in further samples with the default method; returns their live motion and the lifts that they finish."""
        motions, lifts = [], []
        for stretch in self._stretches(samples):
            steps = self._vertical.process(stretch.samples)
            if len(steps.time):
                live, reviews = self._filter.process(steps)
                motions.append(_stamped(live, stretch))
                lifts += [lift for review in reviews for lift in self._counter.find(review, SETTLING)]
        return motions, lifts

    def run(self, recording: Recording) -> tuple[Motion, list[Lift]]:
        """Reset, and estimate a whole recording: the motion at every step, and the lifts that `feed` would report."""
        self.reset()
        whole = self._by_filter if self.settings["method"] == "filter" else self._by_paper
        motions, lifts = [], []
        for stretch in self._stretches(recording):
            motion, found = whole(stretch.samples)
            motions.append(_stamped(motion, stretch))
            lifts += found
        return joined(self._required(motions)), lifts

    def end_heights(self, motion: Motion) -> tuple[Array, Array]:
        """Of the bar's left and right end, from where the sensor began (the paper's eq. 7)."""
        axis = np.array(self.settings["bar.axis"])
        slope, half = up_in_sensor(motion.quaternion) @ axis / np.linalg.norm(axis), self.settings["bar.length"] / 2
        middle = motion.height - slope * self.settings["bar.sensor_offset"]
        return middle + half * slope, middle - half * slope

    def _by_paper(self, samples: Recording) -> tuple[Motion, list[Lift]]:
        motion = paper_motion(self.settings["method"], self._vertical.process(samples))
        return motion, self._counter.find(motion, 0.0)

    def _by_filter(self, samples: Recording) -> tuple[Motion, list[Lift]]:
        """Each step's velocity is from the last review that saw it. Heights are summed, so that they do not jump."""
        pieces: list[Motion] = []
        lifts = []

        def take(review: Motion, settling: float) -> None:
            lifts.extend(self._counter.find(review, settling))
            if pieces:
                old = pieces[-1].part(slice(np.searchsorted(pieces[-1].time, review.time[0])))
                pieces[-1] = Motion(*(values.copy() for values in old))
            pieces.append(review)

        for first in range(0, len(samples), _PIECE):
            for review in self._filter.process(self._vertical.process(samples[first : first + _PIECE]))[1]:
                take(review, SETTLING)
        if len((last := self._filter.review()).time):
            take(last, 0.0)
        motion = joined(pieces)
        moved = np.diff(motion.time) * 0.5 * (motion.velocity[1:] + motion.velocity[:-1])
        return motion._replace(height=np.cumsum([0.0, *moved])[: len(motion.time)]), lifts


def _stamped(motion: Motion, stretch: Stretch) -> Motion:
    """The motion with the stamp of each step's last sample in place of its time."""
    return motion._replace(time=stretch.stamps[np.searchsorted(stretch.samples.time, motion.time)])
