"""A robot, the chain from its still link to its sensor, and how both follow from the settings."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..data import Array
from ..errors import InputError
from ..parameters.settings import group
from .chain import Chain
from .description import expand_description, read_description
from .frames import WORLD, Frames, Transform
from .path import build_chain, check_path, driving_joints
from .presets import DEFAULT_PRESET, PRESETS, Preset
from .resources import model_path, share_folder
from .robot import Robot, path_pose
from .rotations import pose_matrix
from .start_pose import start_pose
from .subject import Subject, resolve_subject
from .urdf import parse_robot

_ZERO = (0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Body:
    """A model ready for estimation. `q` is always of shape (joints,), in the order of `names`.

    Attributes:
        describe: Gives `description`. A person's shapes are slow to expand, so that waits until they are needed.
        names: The estimated joints.
        start: The start position of every independent joint. Those that are not estimated stay there.
        preset: The preset's name, if the model is one.
        subject: The dimensions of a person; None for a robot.
    """

    describe: Callable[[], str]
    robot: Robot
    base_link: str
    imu_link: str
    names: tuple[str, ...]
    start: Mapping[str, float]
    chain: Chain
    frames: Frames
    preset: str | None
    subject: Subject | None

    @property
    def description(self) -> str:
        """The URDF, with xacro expanded."""
        return self.describe()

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
    subject = _subject(model, settings)
    describe, robot = _read(model, subject, description)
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
    return Body(describe, robot, base_link, imu_link, names, start, chain, frames, model if preset else None, subject)


def _subject(model: str, settings: Mapping[str, Any]) -> Subject | None:
    given = _given(settings, "subject")
    people = [name for name, preset in PRESETS.items() if preset.human]
    if model in people:
        return resolve_subject(model, given)
    if given:
        raise InputError(
            f"subject.{next(iter(given))} describes a person, but the model is {model or 'a robot description'}. "
            f"Remove it, or set `model` to {' or '.join(people)}."
        )
    return None


def _read(model: str, subject: Subject | None, description: str | None) -> tuple[Callable[[], str], Robot]:
    if subject is None:
        text = expand_description(description) if description else _read_model(model)
        return partial(str, text), parse_robot(text)
    if description:
        raise InputError(f"{model} is built from subject.*, so it takes no robot description. Remove one of the two.")
    return partial(_describe_person, model, subject, shapes=True), _person(model, subject)


@lru_cache(maxsize=32)
def _person(model: str, subject: Subject) -> Robot:
    return parse_robot(_describe_person(model, subject, shapes=False))


def _describe_person(model: str, subject: Subject, *, shapes: bool) -> str:
    arguments = {name: str(value) for name, value in {**asdict(subject), "shapes": shapes}.items()}
    return read_description(share_folder("urdf") / PRESETS[model].file, arguments)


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


def _given(settings: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    return {name: value for name, value in group(settings, prefix).items() if value is not None}


def _initial_positions(settings: Mapping[str, Any], preset: Preset | None) -> dict[str, float]:
    return {**(preset.initial_positions if preset else {}), **_given(settings, "initial_positions")}


def _base_pose(robot: Robot, base_link: str, rpy: Sequence[float] | None) -> Array:
    """The still link's pose in the world, whose origin it marks."""
    if rpy is not None:
        return pose_matrix(_ZERO, rpy)
    pose, mount = np.eye(4), robot.path(robot.root, base_link)
    if robot.root.lstrip("/") == WORLD and all(joint.kind == "fixed" for joint, _ in mount):
        pose[:3, :3] = path_pose(mount, {})[:3, :3]
    return pose
