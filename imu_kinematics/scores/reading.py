"""How every command reads a reference. Importing this loads no numpy."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError

if TYPE_CHECKING:
    from ..data import Array, Trajectory

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

_SLOWEST = 0.9  # s between samples; a reference that is no faster is more likely stamped in another unit
_LONGER = 30.0  # the factor within which two recordings of one event have the same length


class Reading(NamedTuple):
    """What the user says about a reference. `name_map` and `offset` are for `compare`."""

    reference_topic: str | None = None
    degrees: bool = False
    reference_time: str | None = None
    name_map: tuple[str, ...] = ()
    offset: Any = 0.0  # s, or "auto"

    def read(self, path: Path, stamps: "Array") -> "Trajectory":
        """The reference in SI units. `stamps` are those of what it will be compared with."""
        from ..io.trajectory import read_trajectory

        reference = read_trajectory(
            path, topic=self.reference_topic, degrees=self.degrees, topic_flag="--reference-topic"
        )
        if not self.reference_time and (unit := _time_unit(stamps, reference.time)) != "s":
            raise InputError(
                f"The time in {path} seems to be in {unit}: in seconds it would be slow, and go on far longer than "
                f"the recording. Add --reference-time {unit}; or --reference-time s, if it is in seconds."
            )
        return replace(reference, time=reference.time * TIME_UNITS[self.reference_time or "s"])


AS_IT_IS = Reading()


def _time_unit(ours: "Array", theirs: "Array") -> str:
    import numpy as np

    ours, theirs = (np.unique(time[np.isfinite(time)]) for time in (ours, theirs))
    if min(len(ours), len(theirs)) < 2 or np.median(np.diff(theirs)) < _SLOWEST:
        return "s"
    longer = np.ptp(theirs) / np.ptp(ours)
    return next((unit for unit, size in TIME_UNITS.items() if 1 / _LONGER < longer * size <= _LONGER), "s")
