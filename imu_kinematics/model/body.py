"""A robot, the chains from its still links to its sensor, and how both follow from the settings."""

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
from .footing import Footing
from .frames import WORLD, Frames, Transform
from .ground import stand
from .path import build_chain, check_paths, driving_joints
from .planted import default_contact, planted_links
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
        base_link: The still link, or the first planted one.
        planted: The links on the ground; none if `base_link` was given instead.
        contact: `sole` if those links neither move nor turn, `point` if they may turn about their origins.
        names: The estimated joints.
        start: The start position of every independent joint. Those that are not estimated stay there.
        legs: A chain to the sensor from each still link, as that stands at the start. Each is driven by all of `q`,
            and at the start all give the same pose.
        preset: The preset's name, if the model is one.
        subject: The dimensions of a person; None for a robot.
    """

    describe: Callable[[], str]
    robot: Robot
    base_link: str
    planted: tuple[str, ...]
    contact: str
    imu_link: str
    names: tuple[str, ...]
    start: Mapping[str, float]
    legs: tuple[Chain, ...]
    footing: Footing
    frames: Frames
    preset: str | None
    subject: Subject | None

    @property
    def chain(self) -> Chain:
        """The first leg, which with `base_link` is the only one."""
        return self.legs[0]

    @property
    def serial(self) -> bool:
        """Whether `chain` says all: there is one still link, and it does not turn."""
        return len(self.legs) == 1 and self.contact == "sole"

    @property
    def description(self) -> str:
        """The URDF, with xacro expanded."""
        return self.describe()

    def positions(self, q: Array) -> dict[str, float]:
        """Every moving joint of the robot: estimated, mimicking and held ones."""
        independent = self._independent(q)
        return {name: joint.position(independent) for name, joint in self.robot.joints.items() if joint.moves}

    def transforms(self, q: Array) -> list[Transform]:
        """The moving joints' transforms, and the one from `world` that keeps the still links in place."""
        return self.frames.moving(self._independent(q))

    def anchored_transforms(self, q: Array) -> tuple[list[Transform], Transform]:
        """What `transforms` gives, and the pose of `world` in `base_link`, which varies if that is a point foot."""
        return self.frames.anchored(self._independent(q))

    def static_transforms(self) -> list[Transform]:
        """The fixed joints' transforms."""
        return list(self.frames.static)

    def _independent(self, q: Array) -> dict[str, float]:
        return {**self.start, **dict(zip(self.names, map(float, q), strict=True))}


def require_serial(body: Body, method: str) -> None:
    """Refuse planted feet for a joint method that knows only one chain."""
    if body.serial:
        return
    one_leg = f", or replace `planted` by `base_link: {body.base_link}` and name that leg's joints in `joints`"
    raise InputError(
        f"The method `{method}` follows one chain from a link that neither moves nor turns, so it cannot serve "
        + ("several planted links" if body.contact == "sole" else "point feet")
        + f". Set method to `filter`{one_leg if body.contact == 'sole' else ''}."
    )


def load_body(settings: Mapping[str, Any], description: str | None = None) -> Body:
    """Build a body from flat, dotted MODEL_PARAMETERS. `description`, URDF or xacro text, replaces the model's file."""
    model = str(settings.get("model") or ("" if description else DEFAULT_PRESET))
    preset = PRESETS.get(model)
    subject = _subject(model, settings)
    arguments = _given(settings, "xacro_args")
    describe, robot = _read(model, subject, description, arguments, free_legs=bool(settings.get("planted")))
    planted = planted_links(robot, settings)
    still, imu_link = (
        planted or (_link(robot, "base_link", settings, preset),),
        _link(robot, "imu_link", settings, preset),
    )
    paths = [robot.path(link, imu_link) for link in still]
    on_path = driving_joints([crossing for path in paths for crossing in path])
    names = tuple(settings.get("joints") or _default_joints(on_path, preset, planted))
    check_paths(robot, still, imu_link, names, "planted" if planted else "base_link")
    start = start_pose(robot, _initial_positions(settings, preset, planted), on_path)
    if planted:
        contact = settings.get("contact") or default_contact(robot, planted, imu_link)
        feet = stand(robot, planted, contact, imu_link, start, settings.get("base_rpy"))
    else:
        contact, feet = "sole", _base_pose(robot, still[0], settings.get("base_rpy"))[None]
    sensor = pose_matrix(*(_ZERO if settings.get(key) is None else settings[key] for key in ("imu_xyz", "imu_rpy")))
    footing = Footing(robot, still, feet, contact, start)
    return Body(
        describe=describe,
        robot=robot,
        base_link=still[0],
        planted=planted,
        contact=contact,
        imu_link=imu_link,
        names=names,
        start=start,
        legs=tuple(
            build_chain(robot, path, names, start, foot, sensor) for path, foot in zip(paths, feet, strict=True)
        ),
        footing=footing,
        frames=Frames(robot, footing, names, start),
        preset=model if preset else None,
        subject=subject,
    )


def _default_joints(on_path: Sequence[str], preset: Preset | None, planted: Sequence[str]) -> Sequence[str]:
    usual = () if preset is None else preset.planted_joints if planted and preset.planted_joints else preset.joints
    return [name for name in on_path if name in usual] or on_path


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


def _read(
    model: str, subject: Subject | None, description: str | None, arguments: dict[str, str], *, free_legs: bool
) -> tuple[Callable[[], str], Robot]:
    if subject is None:
        text = (
            expand_description(description, None, arguments)
            if description
            else _read_model(model, arguments, free_legs)
        )
        return partial(str, text), parse_robot(text)
    if arguments:
        raise InputError(f"{model} is built from subject.*, so it takes no xacro_args. Remove them.")
    if description:
        raise InputError(f"{model} is built from subject.*, so it takes no robot description. Remove one of the two.")
    return partial(_describe_person, model, subject, shapes=True), _person(model, subject)


@lru_cache(maxsize=32)
def _person(model: str, subject: Subject) -> Robot:
    return parse_robot(_describe_person(model, subject, shapes=False))


def _describe_person(model: str, subject: Subject, *, shapes: bool) -> str:
    arguments = {name: str(value) for name, value in {**asdict(subject), "shapes": shapes}.items()}
    return read_description(share_folder("urdf") / PRESETS[model].file, arguments)


def _read_model(model: str, arguments: dict[str, str], free_legs: bool) -> str:
    if model in PRESETS:
        return read_description(share_folder("urdf") / PRESETS[model].file, {"free_legs": str(free_legs)} | arguments)
    path = model_path(model)
    if not os.path.exists(path):
        raise InputError(
            f"The model {path} does not exist. Set `model` to a URDF or xacro file, or to one of: {', '.join(PRESETS)}."
        )
    return read_description(path, arguments)


def _link(robot: Robot, key: str, settings: Mapping[str, Any], preset: Preset | None) -> str:
    name = settings.get(key) or getattr(preset, key, None)
    if not name:
        role = "stays still, or `planted` to the feet" if key == "base_link" else "carries the sensor"
        raise InputError(f"Set {key} to the link that {role}. Choose from: {', '.join(robot.links)}.")
    return robot.link(name, key)


def _given(settings: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    return {name: value for name, value in group(settings, prefix).items() if value is not None}


def _initial_positions(settings: Mapping[str, Any], preset: Preset | None, planted: Sequence[str]) -> dict[str, float]:
    positions = {**(preset.initial_positions if preset else {}), **_given(settings, "initial_positions")}
    twins = preset.twins if preset and planted else {}
    return {**{twin: positions[other] for twin, other in twins.items()}, **positions}


def _base_pose(robot: Robot, base_link: str, rpy: Sequence[float] | None) -> Array:
    """The still link's pose in the world, whose origin it marks."""
    if rpy is not None:
        return pose_matrix(_ZERO, rpy)
    pose, mount = np.eye(4), robot.path(robot.root, base_link)
    if robot.root.lstrip("/") == WORLD and all(joint.kind == "fixed" for joint, _ in mount):
        pose[:3, :3] = path_pose(mount, {})[:3, :3]
    return pose
