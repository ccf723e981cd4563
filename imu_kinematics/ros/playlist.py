"""What the player plays, and when."""

import logging
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data import Array, Recording, Trajectory
from ..errors import InputError
from ..io.recording import read_recording
from ..io.trajectory import read_trajectory
from ..joints.parameters import ESTIMATOR_PARAMETERS
from ..parameters.settings import resolve

_log = logging.getLogger(__name__)
_LONGEST_PAUSE = 1.0  # s


class Playlist:
    """IMU samples in their recorded order, and the joint states that go with them. Stamps are left as they are."""

    def __init__(self, recording: Recording, reference: Trajectory | None) -> None:
        joint_time = np.empty(0) if reference is None else reference.time
        _check_stamps(np.concatenate([recording.time, joint_time]))
        self.recording = recording
        self._reference = reference
        self._offsets = np.diff(recording.time, prepend=recording.time[0]).clip(0.0, _LONGEST_PAUSE).cumsum()
        self.joint_rows = _rows_due(joint_time, recording.time)
        """How many joint states are due with each sample."""

    def due(self, elapsed: float) -> int:
        """How many samples are due `elapsed` seconds after the first."""
        return int(np.searchsorted(self._offsets, elapsed, side="right"))

    def joints(self, row: int) -> tuple[float, dict[str, float]]:
        """The stamp of a joint state, and the positions that it gives."""
        assert self._reference is not None
        positions = zip(self._reference.names, self._reference.position[row].tolist(), strict=True)
        return self._reference.time[row], {name: value for name, value in positions if math.isfinite(value)}


def load_playlist(settings: Mapping[str, Any], config: Mapping[str, Any]) -> Playlist:
    """The files that the player's `settings` name, or else a simulation of the model in the estimator's `config`."""
    if settings["recording"]:
        return _recorded(settings)
    if settings["reference"]:
        raise InputError("Parameter 'reference' goes with 'recording'. Give both, or neither for a simulation.")
    return _simulated(settings, config)


def _recorded(settings: Mapping[str, Any]) -> Playlist:
    try:
        return Playlist(read_recording(settings["recording"]), _reference(settings))
    except InputError as error:
        if not re.search(r"\s--[a-z]|`rate`", str(error)):
            raise
        remedy = "Give it a bag with one topic of each type, or a table with the columns t,ax,ay,az,gx,gy,gz."
        raise InputError(f"{error} The player has none of the commands' options. {remedy}") from None


def _reference(settings: Mapping[str, Any]) -> Trajectory | None:
    if settings["reference"]:
        return read_trajectory(settings["reference"])
    try:
        return read_trajectory(settings["recording"])
    except InputError as error:
        _log.warning("Playing the IMU alone; the parameter 'reference' adds joint states. %s", error)
        return None


def _simulated(settings: Mapping[str, Any], config: Mapping[str, Any]) -> Playlist:
    """The joint states hold every joint of the robot, as its encoders would."""
    from ..model.body import load_body
    from ..simulation.simulate import simulate

    body = load_body(resolve(ESTIMATOR_PARAMETERS, config))
    recording, truth = simulate(body, movement=settings["movement"], duration=settings["duration"])
    rows = [body.positions(q) for q in truth.position]
    return Playlist(recording, Trajectory(truth.time, tuple(rows[0]), np.array([list(row.values()) for row in rows])))


def _rows_due(joint_time: Array, imu_time: Array) -> Any:
    rows = np.searchsorted(np.maximum.accumulate(joint_time), imu_time, side="right")
    rows[-1] = len(joint_time)
    return rows


def _check_stamps(time: Array) -> None:
    unfit = time[~((time >= 0) & (time < 2**31))]
    if len(unfit):
        raise InputError(f"The time {unfit[0]:g} does not fit a ROS stamp. Give t in seconds, from 0 to 2^31.")
