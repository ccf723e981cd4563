"""What a robot's config leaves open, from its encoders: the joints that move, the start pose, mounting and delay."""

import logging
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from transforms3d.euler import mat2euler

from ..data import Trajectory
from ..errors import InputError
from ..io.robot_state import FRESH, pose_at
from ..logs import collected_warnings
from ..model.body import Body, load_body
from ..model.parameters import LONGEST_DELAY
from ..model.published import pose_settings
from ..model.rotations import pose_matrix
from ..parameters.settings import Settings, group
from ..scores.alignment import samples_of
from ..scores.findings import IN_DEGREES, opposite_signs
from ..scores.offset import find_offset
from ..signal.stream import Stream
from .link_motion import Signals, link_signals, sensed
from .mounting import Mounting, fit_mounting
from .trial import Trial

logger = logging.getLogger(__name__)

_MOVES = math.radians(1.0), 0.002  # rad and m; a joint that is held sags by less
_DOUBTFUL = 0.2  # share of the signals that is left unexplained, from which the reference may be misread
_BETTER = 0.5  # of that share, which another reading must reach to be named


def moving_joints(body: Body, references: Sequence[Trajectory]) -> tuple[str, ...]:
    """Those of the body's joints that move in any of the references."""
    spans: dict[str, float] = {}
    for reference in references:
        for name in set(body.names) & set(reference.names):
            if len(values := samples_of(reference, name)[1]):
                spans[name] = max(spans.get(name, 0.0), np.ptp(np.percentile(values, [0.5, 99.5])))
    moving = tuple(name for name in body.names if spans.get(name, 0.0) > _MOVES[name in body.robot.prismatic])
    if not moving:
        raise InputError(f"None of {', '.join(body.names)} moves in the reference. Record the robot in motion.")
    if absent := [name for name in body.names if name not in spans]:
        logger.warning(
            "The reference lacks %s: taken to be held. If one moves, list it in `joints`.", ", ".join(absent)
        )
    return moving


def with_start(trial: Trial, body: Body) -> Trial:
    """With the reference's start pose, unless the settings have one. A preset's counts if the reference starts late."""
    settings, late = trial.settings, np.nanmin(trial.reference.time) > np.nanmin(trial.recording.time) + FRESH
    if settings["start_pose"] == "config" and (group(settings, "initial_positions") or (late and body.preset)):
        return trial
    pose = pose_settings(body.robot, pose_at(trial.reference, trial.recording))
    return trial._replace(settings=settings | pose | {"start_pose": "config"})


def clock_offset(trial: Trial, body: Body) -> tuple[float, bool]:
    """As `find_offset`, from the sizes of the turning and of the force, which no mounting changes."""

    def sizes(signals: Signals) -> Trajectory:
        columns = np.linalg.norm(signals.gyro, axis=1), 0.1 * np.linalg.norm(signals.accel, axis=1)
        return Trajectory(signals.time, ("turning", "force"), np.column_stack(columns))

    return find_offset(sizes(_sensed(trial)), sizes(link_signals(body, trial.reference)))


def mounted(trials: Sequence[Trial], body: Body, name_map: Sequence[str]) -> tuple[list[Trial], list[Settings]]:
    """The trials with their start poses; and the mountings to try, of which the last is the fullest."""
    try:
        started, found = _fit(trials, body)
    except InputError:
        _blame_reading(trials[0], body, name_map, 1.0)
        raise
    if found.unexplained > _DOUBTFUL:
        _blame_reading(trials[0], body, name_map, found.unexplained)
    if abs(found.delay) > LONGEST_DELAY:
        raise InputError(
            f"The IMU and the reference seem {abs(found.delay):.2f} s or more apart, which is no sensor's delay. If "
            "their clocks differ, add --offset auto. Are both from one recording?"
        )
    turned = {"imu_rpy": _rounded(mat2euler(found.rotation)), "imu_delay": round(found.delay, 4) + 0.0}
    return started, [turned, turned | {"imu_xyz": _rounded(found.position)}]


def _fit(trials: Sequence[Trial], body: Body) -> tuple[list[Trial], Mounting]:
    started, pairs = [with_start(trial, body) for trial in trials], []
    for trial in started:
        real = _sensed(trial)
        link = link_signals(load_body(trial.settings), trial.reference, real.time[0], real.time[-1])
        pairs.append((link, real))
    return started, fit_mounting(pairs, pose_matrix(trials[0].settings["imu_xyz"], trials[0].settings["imu_rpy"]))


def _blame_reading(trial: Trial, body: Body, name_map: Sequence[str], unexplained: float) -> None:
    """Raise an error if the reference explains the samples far better in degrees, or with other signs."""
    reference, shares = trial.reference, {}
    readings = {IN_DEGREES: np.full(len(reference.names), math.radians(1.0))}
    shared = [name for name in body.names if name in reference.names]
    for names in (shared, *([name] for name in shared)):
        readings[opposite_signs(names, name_map)[0]] = np.where(np.isin(reference.names, names), -1.0, 1.0)
    for advice, factors in readings.items():
        reread = trial._replace(reference=replace(reference, position=reference.position * factors))
        with collected_warnings(quiet=True), suppress(InputError):
            shares[advice] = _fit([reread], body)[1].unexplained
    if shares and min(shares.values()) < _BETTER * min(unexplained, 1.0):  # a reference of no movement leaves 1
        raise InputError(min(shares, key=shares.__getitem__))


def _sensed(trial: Trial) -> Signals:
    return sensed(Stream(trial.settings).screened(trial.recording)[-1])


def _rounded(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(round(float(value), 4) + 0.0 for value in values)
