"""From a path through the tree to a Chain."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..data import Array
from ..errors import InputError
from .chain import Chain
from .robot import Crossing, Robot


def driving_joints(path: Sequence[Crossing]) -> tuple[str, ...]:
    """The independent joints that move a path, from its start to its end."""
    return tuple(dict.fromkeys(joint.drive.source for joint, _ in path if joint.moves and joint.drive.gain != 0))


def common_base(robot: Robot, links: Sequence[str]) -> str:
    """The lowest link from which all of these hang; of links that are fixed to each other, the one nearest the root."""
    paths = [robot.path(robot.root, link) for link in links]
    shared = [steps[0].joint for steps in zip(*paths, strict=False) if all(s.joint is steps[0].joint for s in steps)]
    while shared and shared[-1].kind == "fixed" and shared[-1].parent.lstrip("/") != "world":
        shared.pop()
    return shared[-1].child if shared else robot.root


def between(still: Sequence[str], links: Sequence[str]) -> str:
    """For messages."""
    return f"between {', '.join(map(repr, still))} and {', '.join(map(repr, dict.fromkeys(links)))}"


def joints_between(robot: Robot, still: Sequence[str], links: Sequence[str], key: str) -> tuple[str, ...]:
    """The independent joints on the way to the sensors' `links`. The parameter `key` named `still`."""
    path = [crossing for start in still for end in links for crossing in robot.path(start, end)]
    for joint, _ in path:
        if not joint.moves and joint.kind != "fixed":
            raise InputError(
                f"The {joint.kind} joint {joint.name!r} lies {between(still, links)}. "
                f"Set {key} to a link of the robot that stays still, such as a planted foot."
            )
    if not (joints := driving_joints(path)):
        raise InputError(
            f"No joint moves {between(still, links)}. Set {key} to the still link, and put a sensor beyond a joint: "
            "imu_link, or a link under `imus`."
        )
    return joints


def check_joints(
    robot: Robot, names: Sequence[str], known: Sequence[str], available: Sequence[str] | None, where: str
) -> None:
    """Refuse joints that cannot be estimated, or read. Estimated ones must be `available`, unless that is None."""
    for key, group in (("joints", names), ("known_joints", known)):
        for name in group:
            if (source := robot.moving_joint(name).drive.source) != name:
                raise InputError(f"Joint {name!r} mimics {source!r}. Name that one in `{key}`, and this one follows.")
            if group.count(name) > 1:
                raise InputError(f"Joint {name!r} is named twice in `{key}`.")
    if not names:
        raise InputError(f"Every joint {where} is in `known_joints`, so none is left to estimate. Take one out.")
    for name in names:
        if name in known:
            raise InputError(
                f"Joint {name!r} is in both `joints` and `known_joints`. Keep it in `joints` to estimate it, or in "
                "`known_joints` to read its encoder."
            )
        if available is not None and name not in available:
            raise InputError(f"Joint {name!r} is not on the path {where}. Choose from: {', '.join(available)}.")


def build_chain(
    robot: Robot, path: Sequence[Crossing], names: Sequence[str], start: Mapping[str, float], base: Array, sensor: Array
) -> Chain:
    """The chain in which `names` move and all other joints stay at `start`.

    `base` is the pose of the path's first link in the world, and `sensor` the sensor's pose in its last link, both of
    shape (4, 4). The limits are widened to include a start pose that lies just outside them.
    """
    fixed, steps = [base], []
    for crossing in path:
        joint = crossing.joint
        if not (joint.moves and joint.drive.source in names):
            fixed[-1] = fixed[-1] @ crossing.pose(joint.position(start))
            continue
        steps.append(crossing)
        if crossing.forward:  # origin M(q)
            fixed[-1:] = [fixed[-1] @ crossing.pose(0.0), np.eye(4)]
        else:  # M(-q) origin^-1
            fixed.append(crossing.pose(0.0))
    fixed[-1] = fixed[-1] @ sensor
    return Chain(
        rotation=np.ascontiguousarray([pose[:3, :3] for pose in fixed]),
        translation=np.ascontiguousarray([pose[:3, 3] for pose in fixed]),
        axis=np.array([joint.axis if forward else -joint.axis for joint, forward in steps]).reshape(-1, 3),
        prismatic=np.array([joint.kind == "prismatic" for joint, _ in steps], dtype=bool),
        source=np.array([names.index(joint.drive.source) for joint, _ in steps], dtype=np.int64),
        gain=np.array([joint.drive.gain for joint, _ in steps]),
        offset=np.array([joint.drive.offset for joint, _ in steps]),
        lower=np.array([min(robot.joints[name].lower, start[name]) for name in names]),
        upper=np.array([max(robot.joints[name].upper, start[name]) for name in names]),
        start=np.array([start[name] for name in names]),
    )
