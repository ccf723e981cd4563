"""What goes into an estimator and what comes out. SI units and radians throughout."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import arrays
from .dataframes import dataframe
from .errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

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
        stated_sign: Whether it stated the acceleration's sign, so that `accel_sign` does not apply.
    """

    time: Array
    accel: Array
    gyro: Array
    stated_si: tuple[bool, bool] = (False, False)
    stated_sign: bool = False

    @classmethod
    def from_arrays(
        cls,
        time: ArrayLike | None,
        accel: ArrayLike,
        gyro: ArrayLike,
        *,
        rate: float | None = None,
        accel_unit: str | None = None,
        gyro_unit: str | None = None,
    ) -> "Recording":
        """A checked copy of arrays, lists or pandas columns. Single NaN samples stay; estimators leave them out.

        Args:
            time: Seconds, datetime64 or timedelta64, shape (samples,); or None, with `rate`.
            accel: Specific force, shape (samples, 3).
            gyro: Angular velocity, shape (samples, 3).
            rate: In Hz, for evenly spaced samples without stamps.
            accel_unit: Such as "g" or "m/s^2". Without it, the estimator's setting of that name applies.
            gyro_unit: Such as "deg/s", likewise.

        Raises:
            InputError: A shape, a value or a unit cannot be right.
        """
        force, turn = arrays.vectors("accel", accel, accel_unit), arrays.vectors("gyro", gyro, gyro_unit)
        if len(force) != len(turn):
            raise InputError(f"accel has {len(force)} samples and gyro {len(turn)}. Interpolate them to one clock.")
        return cls(arrays.stamps(time, rate, len(force)), force, turn, (bool(accel_unit), bool(gyro_unit)))

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice) -> "Recording":
        return Recording(self.time[rows], self.accel[rows], self.gyro[rows], self.stated_si, self.stated_sign)


@dataclass(frozen=True, eq=False)
class State:
    """The joints at one instant. Arrays have shape (joints,), in the order of `names`.

    `base_orientation` is that of a free base in a z-up world, as x, y, z, w; None if the base is not free.
    """

    time: float
    names: tuple[str, ...]
    position: Array
    velocity: Array
    stddev: Array
    base_orientation: Array | None = None


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The joints over time.

    Attributes:
        time: Stamps on the input's clock, s, shape (samples,).
        names: Joint names.
        position: rad or m, with the URDF's sign, shape (samples, joints).
        velocity: rad/s or m/s, same shape. None for a file that holds none.
        stddev: Standard deviation of `position`, same shape. None for a reference.
        base_orientation: Of a free base in a z-up world, as x, y, z, w, shape (samples, 4). None for any other.
    """

    time: Array
    names: tuple[str, ...]
    position: Array
    velocity: Array | None = None
    stddev: Array | None = None
    base_orientation: Array | None = None

    def __len__(self) -> int:
        return len(self.time)

    def to_dataframe(self) -> "DataFrame":
        """Indexed by `t`: `<joint>`, then `<joint>_stddev` and `<joint>_velocity` if known. This needs pandas."""
        parts = {"": self.position, "_stddev": self.stddev, "_velocity": self.velocity}
        known = {suffix: values for suffix, values in parts.items() if values is not None}
        names = [name + suffix for suffix in known for name in self.names]
        return dataframe(np.column_stack([self.time, *known.values()]), ["t", *names])
