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


def check_paths(robot: Robot, still: Sequence[str], imu_link: str, names: Sequence[str], key: str) -> None:
    """Refuse joints that a sensor on `imu_link` cannot tell anything about. The parameter `key` named `still`."""
    path = [crossing for link in still for crossing in robot.path(link, imu_link)]
    available, between = driving_joints(path), f"between {', '.join(map(repr, still))} and {imu_link!r}"
    for joint, _ in path:
        if not joint.moves and joint.kind != "fixed":
            raise InputError(
                f"The {joint.kind} joint {joint.name!r} lies {between}. "
                f"Set {key} to a link of the robot that stays still, such as a planted foot."
            )
    if not available:
        raise InputError(f"No joint moves {between}. Set {key} to the still link and imu_link to the sensor's.")
    for name in names:
        source = robot.moving_joint(name).drive.source
        if source != name:
            raise InputError(f"Joint {name!r} mimics {source!r}. Name that one in `joints`, and this one follows.")
        if name not in available:
            raise InputError(f"Joint {name!r} is not on the path {between}. Choose from: {', '.join(available)}.")
        if names.count(name) > 1:
            raise InputError(f"Joint {name!r} is named twice in `joints`.")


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
