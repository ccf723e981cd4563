"""A robot, the chain from its still link to its sensor, and how both follow from the settings."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data import Array
from ..errors import InputError
from .chain import Chain
from .description import expand_description, read_description
from .frames import WORLD, Frames, Transform
from .path import build_chain, check_path, driving_joints
from .presets import DEFAULT_PRESET, PRESETS, Preset
from .resources import model_path, share_folder
from .robot import Robot, path_pose
from .rotations import pose_matrix
from .start_pose import start_pose
from .urdf import parse_robot

_ZERO = (0.0, 0.0, 0.0)
_INITIAL = "initial_positions."


@dataclass(frozen=True, eq=False)
class Body:
    """A model ready for estimation. `q` is always of shape (joints,), in the order of `names`.

    Attributes:
        description: The URDF, with xacro expanded.
        names: The estimated joints.
        start: The start position of every independent joint. Those that are not estimated stay there.
    """

    description: str
    robot: Robot
    base_link: str
    imu_link: str
    names: tuple[str, ...]
    start: Mapping[str, float]
    chain: Chain
    frames: Frames

    def positions(self, q: Array) -> dict[str, float]:
        """Every moving joint of the robot: estimated, mimicking and held ones."""
        independent = self._independent(q)
        return {name: joint.position(independent) for name, joint in self.robot.joints.items() if joint.moves}

    def transforms(self, q: Array) -> list[Transform]:
        """The moving joints' transforms, and the one from `world` that keeps `base_link` still."""
        return self.frames.moving(self._independent(q))

    def static_transforms(self) -> list[Transform]:
        """The fixed joints' transforms."""
        return list(self.frames.static)

    def _independent(self, q: Array) -> dict[str, float]:
        return {**self.start, **dict(zip(self.names, map(float, q), strict=True))}


def load_body(settings: Mapping[str, Any], description: str | None = None) -> Body:
    """Build a body from flat, dotted MODEL_PARAMETERS. `description`, URDF or xacro text, replaces the model's file."""
    model = str(settings.get("model") or ("" if description else DEFAULT_PRESET))
    preset = PRESETS.get(model)
    description = expand_description(description) if description else _read_model(model)
    robot = parse_robot(description)
    base_link, imu_link = (_link(robot, key, settings, preset) for key in ("base_link", "imu_link"))
    path = robot.path(base_link, imu_link)
    on_path = driving_joints(path)
    names = tuple(settings.get("joints") or [name for name in on_path if preset and name in preset.joints] or on_path)
    check_path(robot, base_link, imu_link, names)
    start = start_pose(robot, _initial_positions(settings, preset), on_path)
    base = _base_pose(robot, base_link, settings.get("base_rpy"))
    sensor = pose_matrix(*(_ZERO if settings.get(key) is None else settings[key] for key in ("imu_xyz", "imu_rpy")))
    chain = build_chain(robot, path, names, start, base, sensor)
    frames = Frames(robot, base_link, base, names, start)
    return Body(description, robot, base_link, imu_link, names, start, chain, frames)


def _read_model(model: str) -> str:
    if model in PRESETS:
        return read_description(share_folder("urdf") / PRESETS[model].file)
    path = model_path(model)
    if not os.path.exists(path):
        raise InputError(
            f"The model {path} does not exist. Set `model` to a URDF or xacro file, or to one of: {', '.join(PRESETS)}."
        )
    return read_description(path)


def _link(robot: Robot, key: str, settings: Mapping[str, Any], preset: Preset | None) -> str:
    name = settings.get(key) or getattr(preset, key, None)
    if not name:
        role = "stays still" if key == "base_link" else "carries the sensor"
        raise InputError(f"Set {key} to the link that {role}. Choose from: {', '.join(robot.links)}.")
    return robot.link(name, key)


def _initial_positions(settings: Mapping[str, Any], preset: Preset | None) -> dict[str, float]:
    given = {key: value for key, value in settings.items() if key.startswith(_INITIAL) and value is not None}
    defaults = preset.initial_positions if preset else {}
    return {**defaults, **{key.removeprefix(_INITIAL): value for key, value in given.items()}}


def _base_pose(robot: Robot, base_link: str, rpy: Sequence[float] | None) -> Array:
    """The still link's pose in the world, whose origin it marks."""
    if rpy is not None:
        return pose_matrix(_ZERO, rpy)
    pose, mount = np.eye(4), robot.path(robot.root, base_link)
    if robot.root.lstrip("/") == WORLD and all(joint.kind == "fixed" for joint, _ in mount):
        pose[:3, :3] = path_pose(mount, {})[:3, :3]
    return pose
