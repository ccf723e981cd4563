"""The samples of several sensors and of the encoders, in the order in which they were taken."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array


class Merged(NamedTuple):
    """Screened samples. All arrays are C-contiguous.

    Attributes:
        source: The sensor's index in `Body.sensors`; or their number, for the encoders. Shape (samples,).
        time: When the sample was taken, s: by its sensor's fitted clock, less its delay, on the clock that all share.
            It never falls, and it rises strictly for each sensor.
        values: Specific force and angular velocity in SI; or the positions of `Body.known`, with NaN for those that a
            message lacks. Shape (samples, 6 or the number of known joints, whichever is more).
        row: Whether the joints are wanted at this time. All other samples of the same time come before this one.
        retimed: Whether the sensor's clock has jumped just before this sample, so that its time is a guess.
    """

    source: NDArray[np.int64]
    time: Array
    values: Array
    row: NDArray[np.bool_]
    retimed: NDArray[np.bool_]

    def part(self, first: int, last: int | None) -> "Merged":
        """A copy of some of the samples."""
        return Merged(*map(np.copy, (values[first:last] for values in self)))  # type: ignore[arg-type]
