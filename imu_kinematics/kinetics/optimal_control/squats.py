"""Finds the squats in the sensor's height."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...repetitions.detector import find_strokes
from .measurement import Track

SHALLOWEST = 0.05  # m, twice the paper's tolerance on the depth
_MARGIN = 0.2  # s for which the joints move before the height shows it


class Squat(NamedTuple):
    track: Track
    usual: Array  # (rows, 3) the joints' displacements in the population's posture

    @property
    def duration(self) -> float:
        return float(np.ptp(self.track.time))

    @property
    def depth(self) -> float:
        """From its start, m."""
        return float(self.track.height[0] - self.track.height.min())


def find_squats(track: Track, usual: Array) -> list[Squat]:
    """Each fall with the rise after it. They do not overlap."""
    squats, free = [], 0
    for fall, rise in pairwise(find_strokes(track.time, track.height, SHALLOWEST, math.inf)):
        if fall.travel < 0.0 < rise.travel:
            first, last = np.searchsorted(track.time, [fall.start - _MARGIN, min(rise.end + _MARGIN, rise.reached)])
            rows, free = slice(max(first, free), last + 1), last
            squats.append(Squat(Track(*(column[rows] for column in track)), usual[rows]))
    return squats
