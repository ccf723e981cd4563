"""How every command reads a reference. Importing this loads no numpy."""

import math
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError, unknown_name

if TYPE_CHECKING:
    from ..data import Array, Trajectory

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

_LEAST_STEP = 0.1  # between stamps in any unit but seconds: in ms, that is 10 kHz
_SLOWEST = 0.9  # s between samples; a reference that is no faster is more likely stamped in another unit
_ALIKE, _LONGER = 3.0, 30.0  # factors within which two recordings of one event usually, and always, last as long


class Reading(NamedTuple):
    """What the user says about a reference, under the names of `compare`'s keywords."""

    reference_topic: str | None = None
    degrees: bool = False
    reference_time: str | None = None
    name_map: tuple[str, ...] = ()
    offset: Any = 0.0  # s, or "auto"

    def read(self, source: "Trajectory | str | PathLike[str]", stamps: "Array") -> "Trajectory":
        """The reference in SI units, with its own names and clock. `stamps` are those of what it is compared with."""
        from ..data import Trajectory
        from ..io.trajectory import read_trajectory

        if isinstance(source, Trajectory):
            reference = replace(source, position=source.position * math.radians(1.0)) if self.degrees else source
        else:
            reference = read_trajectory(
                source, topic=self.reference_topic, degrees=self.degrees, topic_flag="--reference-topic"
            )
        return replace(reference, time=reference.time * self._tick(stamps, reference.time))

    def _tick(self, ours: "Array", theirs: "Array") -> float:
        """The seconds in one unit of their stamps. Those in a stated unit, or in Unix time, come converted."""
        import numpy as np

        if self.reference_time not in (None, *TIME_UNITS):
            raise unknown_name("unit of time", str(self.reference_time), TIME_UNITS)
        ours, theirs = (np.unique(time[np.isfinite(time)]) for time in (ours, theirs))
        step = np.median(np.diff(theirs)) if len(theirs) > 1 else math.inf
        if step <= 1.001 * _LEAST_STEP:
            return 1.0
        if not self.reference_time and min(len(ours), len(theirs)) > 1:
            _require_seconds(np.ptp(theirs) / np.ptp(ours), _LONGER if step >= _SLOWEST else _ALIKE)
        return TIME_UNITS[self.reference_time or "s"]


AS_IT_IS = Reading()


def _require_seconds(longer: float, tolerance: float) -> None:
    """Refuse a slow reference that would last as long as the recording, were its stamps in another unit."""
    for unit, size in TIME_UNITS.items():
        if unit != "s" and 1 / tolerance < longer * size <= tolerance:
            raise InputError(
                f"The reference's time seems to be in {unit}: in seconds it would be slow, and last {longer:.0f} times "
                f"as long as the recording. Add --reference-time {unit}; or --reference-time s, if it is in seconds."
            )
