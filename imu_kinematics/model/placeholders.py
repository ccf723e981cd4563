"""Finds the zeros that some drivers publish on joint_states before their first reading."""

from collections.abc import Mapping

from ..data import Array
from .body import Body
from .mounting import TRUSTED, angle_to_gravity

PASSED_OVER = "The joint states began with zeros for %s, and then leapt. Those zeros are no readings, and are not used."
ONLY_ZEROS = "The joint states are all zero, which the robot's pose is not. If it is, check imu_rpy and base_rpy."
_LEAP = 0.1  # rad or m; no joint that stood still gets this far between two messages


def are_zeros(positions: Mapping[str, float], body: Body) -> bool:
    """Whether those of the body's joints that have been heard all read exactly 0, as hardly any real ones do."""
    return {positions[name] for name in body.names if name in positions} == {0.0}


def gravity_refutes(positions: Mapping[str, float], body: Body, accel: Array) -> bool:
    """Whether the positions in which the body starts are zeros that its one sensor's reading at rest contradicts."""
    return are_zeros(positions, body) and not body.fused and angle_to_gravity(body.chain, accel) > TRUSTED


class Placeholders:
    def __init__(self) -> None:
        self._zero: dict[str, bool] = {}

    def refuted_by(self, positions: Mapping[str, float]) -> list[str]:
        """The joints that have only read 0, and that this next message shows to have been elsewhere.

        One that leaps alone, among others that have been read, is an encoder's fault instead.
        """
        zero = [name for name in positions if self._zero.get(name)]
        woken = [name for name in zero if positions[name]]
        self._zero |= {name: not value and self._zero.get(name, True) for name, value in positions.items()}
        together = len(woken) > 1 or len(zero) == len(positions)
        return woken if together and any(abs(positions[name]) > _LEAP for name in woken) else []
