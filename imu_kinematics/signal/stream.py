"""The path that samples take to any estimator, from a node or from a file."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from ..data import GRAVITY, Recording
from ..errors import InputError
from ..parameters.settings import Settings
from .screening import Screen

Piece = TypeVar("Piece")


class Stream:
    """The base of the joint, tilt and lift estimators. A subclass gives `_restart` and `_rehearse`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._screen = Screen()

    @property
    def counts(self) -> dict[str, int]:
        """How many samples were accepted since the last reset, and how many left out for each reason."""
        return self._screen.counts

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the samples since the last reset."""
        return self._screen.warnings

    def reset(self) -> None:
        """Forget all samples."""
        self._screen = Screen()
        self._restart()

    def compile(self) -> None:
        """Compile or load all kernels now, so that no later sample waits for that. Resets the estimator."""
        time = np.arange(0.0, 4.0, 0.02)
        self._rehearse(Recording(time, np.full((len(time), 3), (0.0, 0.0, GRAVITY)), np.zeros((len(time), 3))))
        self.reset()

    def _rehearse(self, recording: Recording) -> None:
        """Run everything that live samples may need."""
        raise NotImplementedError

    def _restart(self) -> None:
        """Put the method back to its start."""
        raise NotImplementedError

    def _stretches(self, samples: Recording) -> Iterator[Recording]:
        """The usable samples, in stretches of rising stamps. The method is restarted before each new clock."""
        for restart, stretch in self._screen.stretches(_checked(samples.time, samples.accel, samples.gyro)):
            if restart:
                self._restart()
            if len(stretch):
                yield stretch

    def _required(self, pieces: list[Piece]) -> list[Piece]:
        if not pieces:
            raise InputError(" ".join(["The recording has no usable sample.", *self.warnings]))
        return pieces


def one_sample(t: Any, accel: Any, gyro: Any) -> Recording:
    """A recording for `Stream`, which converts and checks it."""
    values: Any = ([t], [accel], [gyro])
    return Recording(*values)


def _checked(time: Any, accel: Any, gyro: Any) -> Recording:
    """Samples as the kernels need them: contiguous doubles of matching shapes, in memory of their own."""
    try:
        samples = Recording(*(np.array(values, float, order="C") for values in (time, accel, gyro)))
    except (TypeError, ValueError) as error:
        raise InputError(f"Samples must be numbers: {error}") from error
    if samples.time.ndim != 1 or not samples.accel.shape == samples.gyro.shape == (len(samples), 3):
        raise InputError(
            "Each sample needs one stamp and three values from each sensor, but the shapes are "
            f"{samples.time.shape}, {samples.accel.shape} and {samples.gyro.shape}."
        )
    return samples
