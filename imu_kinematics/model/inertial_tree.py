"""A robot as rigid bodies, each hanging from the still link by joints that the estimate moves."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..errors import InputError
from .body import Body
from .robot import Crossing, Inertial


class Tree(NamedTuple):
    """Body 0 is the ground, with the world's frame. Parents come before children; joints are as in `Chain`."""

    parent: NDArray[np.int64]  # (bodies,)
    rotation: Array  # (bodies, 3, 3) of the joint in the parent
    translation: Array  # (bodies, 3)
    axis: Array  # (bodies, 3)
    prismatic: NDArray[np.bool_]
    source: NDArray[np.int64]
    gain: Array
    offset: Array
    mass: Array  # (bodies,) kg
    centre: Array  # (bodies, 3)
    inertia: Array  # (bodies, 3, 3) about the centre
    total_mass: float


def inertial_tree(body: Body) -> Tree:
    """Raises InputError for a model without masses, or one that does not hang from a single still link."""
    if body.free:
        raise InputError(
            "Forces and torques need one link that carries the robot, and a free base has none: IMUs cannot tell where "
            "it touches the ground. Set base_link if one link does stay still, or estimate the joints alone."
        )
    if body.known:
        raise InputError(
            "Live forces and torques follow only the estimated joints, so they would miss those in known_joints. Leave "
            "out publish_kinetics, and run the command `kinetics` on a recording."
        )
    if not body.serial:
        raise InputError(_why_not_planted(body))
    crossings: dict[str, list[tuple[Crossing, str]]] = defaultdict(list)
    for joint in body.robot.joints.values():
        crossings[joint.parent].append((Crossing(joint, True), joint.child))
        crossings[joint.child].append((Crossing(joint, False), joint.parent))
    joints = [(0, np.eye(3), np.zeros(3), np.zeros(3), False, 0, 0.0, 0.0)]
    parts: list[list[Inertial]] = [[]]
    waiting: list[tuple[str, int, NDArray]] = [(body.base_link, 0, body.footing.poses[0])]
    seen = {body.base_link}
    while waiting:
        link, index, pose = waiting.pop()  # the link's pose in the frame of its rigid body
        if part := body.robot.links[link]:
            turn = pose[:3, :3]
            parts[index].append(Inertial(part.mass, turn @ part.centre + pose[:3, 3], turn @ part.inertia @ turn.T))
        for (joint, forward), other in (pair for pair in crossings[link] if pair[1] not in seen):
            seen.add(other)
            if not joint.moves or joint.drive.source not in body.names:
                waiting.append((other, index, pose @ Crossing(joint, forward).pose(joint.position(body.start))))
                continue
            frame, axis = (pose @ joint.origin, joint.axis) if forward else (pose, -joint.axis)
            drive = (body.names.index(joint.drive.source), joint.drive.gain, joint.drive.offset)
            joints.append((index, frame[:3, :3], frame[:3, 3], axis, joint.kind == "prismatic", *drive))
            parts.append([])
            waiting.append((other, len(parts) - 1, np.eye(4) if forward else np.linalg.inv(joint.origin)))
    rigid = [_combined(each) for each in parts]
    if not any(each.mass for each in rigid[1:]):
        raise InputError("Forces need masses, and no moving link of this model has an <inertial> element. Add them.")
    columns: list = [np.array(column) for column in (*zip(*joints, strict=True), *zip(*rigid, strict=True))]
    return Tree._make([*columns, float(sum(each.mass for each in rigid))])


def _why_not_planted(body: Body) -> str:
    if body.contact == "point":
        return (
            "Forces and torques need one link that neither moves nor turns, and point feet give none: IMUs cannot "
            "tell how they share the load. Estimate the joints alone: `estimate`, or the node without publish_kinetics."
        )
    return (
        "Forces and torques need one link that carries the robot: IMUs cannot tell how several planted feet share "
        f"the load. Replace `planted` by `base_link: {body.base_link}`, with that leg's joints in `joints`. A leg that "
        "mimics it in the URDF is then included."
    )


def _combined(parts: list[Inertial]) -> Inertial:
    """By the parallel axis theorem."""
    mass, inertia = float(sum(part.mass for part in parts)), np.zeros((3, 3))
    centre = sum((part.mass * part.centre for part in parts), np.zeros(3)) / (mass or 1.0)
    for part in parts:
        lever = part.centre - centre
        inertia += part.inertia + part.mass * (lever @ lever * np.eye(3) - np.outer(lever, lever))
    return Inertial(mass, centre, inertia)
