"""Gathers the first samples of a stream, during which the body is taken to rest."""

import numpy as np

from ..data import Recording

_DURATION = 0.095  # s


class StartUp:
    def __init__(self) -> None:
        self._pieces: list[Recording] = []

    def take(self, samples: Recording) -> tuple[int, Recording | None]:
        """How many of these samples belong to the start-up; and all of its samples, once it is complete."""
        began = (self._pieces[0] if self._pieces else samples).time[0]
        taken = int(np.searchsorted(samples.time, began + _DURATION)) + 1
        self._pieces.append(samples[:taken])
        if taken > len(samples):
            return len(samples), None
        fields = ([getattr(piece, name) for piece in self._pieces] for name in ("time", "accel", "gyro"))
        time, accel, gyro = map(np.concatenate, fields)
        return taken, Recording(time, accel, gyro)
