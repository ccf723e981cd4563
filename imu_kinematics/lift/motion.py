"""What a lift method gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..data import Array


class Motion(NamedTuple):
    """The bar at a number of instants. Arrays have shape (instants,). The paper's methods give NaN for deviations."""

    time: Array
    height: Array  # above where the recording began, m
    velocity: Array  # upwards, m/s
    height_stddev: Array
    velocity_stddev: Array
    turning: Array  # angular speed, rad/s
    quaternion: Array  # (instants, 4)

    def part(self, rows: slice) -> "Motion":
        return Motion(*(values[rows] for values in self))


NO_MOTION = Motion._make([*np.empty((6, 0)), np.empty((0, 4))])


def joined(pieces: Sequence[Motion]) -> Motion:
    return Motion(*map(np.concatenate, zip(NO_MOTION, *pieces, strict=True)))
