"""What goes into an estimator and what comes out. SI units and radians throughout."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

GRAVITY = 9.81
"""Gravitational acceleration, m/s^2. The local value's difference is absorbed by the accelerometer's bias."""


@dataclass(frozen=True, eq=False)
class Recording:
    """IMU samples in the sensor's frame, in the order they were recorded.

    Attributes:
        time: Stamps, s, shape (samples,).
        accel: Specific force (REP 145: +9.81 upwards at rest), m/s^2, shape (samples, 3).
        gyro: Angular velocity, rad/s, shape (samples, 3).
        stated_si: Whether the source stated the unit of each, so that `accel_unit` or `gyro_unit` does not apply.
    """

    time: Array
    accel: Array
    gyro: Array
    stated_si: tuple[bool, bool] = (False, False)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice) -> "Recording":
        return Recording(self.time[rows], self.accel[rows], self.gyro[rows], self.stated_si)


@dataclass(frozen=True, eq=False)
class State:
    """The joints at one instant. Arrays have shape (joints,), in the order of `names`."""

    time: float
    names: tuple[str, ...]
    position: Array
    velocity: Array
    stddev: Array


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The joints over time.

    Attributes:
        time: Stamps on the input's clock, s, shape (samples,).
        names: Joint names.
        position: rad or m, with the URDF's sign, shape (samples, joints).
        velocity: rad/s or m/s, same shape. None for a file that holds none.
        stddev: Standard deviation of `position`, same shape. None for a reference.
    """

    time: Array
    names: tuple[str, ...]
    position: Array
    velocity: Array | None = None
    stddev: Array | None = None

    def __len__(self) -> int:
        return len(self.time)
