"""The moving parts of a robot as arrays that kernels can read, with their forward kinematics and Jacobians."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..geometry import Matrix, Vector, add, axis_angle, compose, cross, rotate, row, scale, subtract
from ..jit import kernel
from .robot import Robot


class Tree(NamedTuple):
    """Rigid bodies, each after its parent. Body 0 is the base, and each other one hangs from a joint.

    A body's pose is its parent's, times `origin`, times a turn about or a slide along `axis` by
    `gain * q[joint] + offset`. Joints that are held still are folded into the origins.
    """

    parent: NDArray[np.int64]  # (bodies,)
    joint: NDArray[np.int64]  # (bodies,)
    sliding: NDArray[np.bool_]  # (bodies,)
    origin: Array  # (bodies, 4, 4)
    axis: Array  # (bodies, 3), unit length
    drive: Array  # (bodies, 2): gain and offset, which are 1 and 0 but for a mimic joint
    frame_body: NDArray[np.int64]  # (frames,), the body that carries each frame
    frame_pose: Array  # (frames, 4, 4), in that body


def build_tree(
    robot: Robot, base: str, names: Sequence[str], held: Mapping[str, float], frames: Sequence[tuple[str, Array]]
) -> Tree:
    """The tree from the link `base` to `frames`, each a link and a pose in it. `names` move, and the rest are `held`.

    A joint that is crossed from child to parent has its axis negated, so `q` keeps the URDF's sign.
    """
    bodies = [(-1, -1, False, np.eye(4), np.zeros(3), (0.0, 0.0))]
    reached: dict[str, int] = {}
    carriers, poses = [], []
    for link, pose in frames:
        body, fixed = 0, np.eye(4)
        for crossing in robot.path(base, link):
            joint, forward = crossing
            if not (joint.moves and joint.drive.source in names):
                fixed = fixed @ crossing.pose(joint.position(held))
                continue
            before, after = (fixed @ crossing.pose(0.0), np.eye(4)) if forward else (fixed, crossing.pose(0.0))
            if joint.name not in reached:
                reached[joint.name], axis = len(bodies), joint.axis if forward else -joint.axis
                source = names.index(joint.drive.source)
                bodies.append((body, source, joint.kind == "prismatic", before, axis, joint.drive[1:]))
            body, fixed = reached[joint.name], after
        carriers.append(body)
        poses.append(fixed @ pose)
    parent, source_joint, sliding, origin, axes, drive = map(np.array, zip(*bodies, strict=True))
    return Tree(parent, source_joint, sliding, origin, axes, drive, np.array(carriers), np.array(poses))


def moved_frames(tree: Tree, joints: int) -> NDArray[np.bool_]:
    """Which frames each joint moves, shape (joints, frames)."""
    moved = np.zeros((joints, len(tree.frame_body)), bool)
    for frame, body in enumerate(tree.frame_body):
        while body > 0:
            moved[tree.joint[body], frame], body = True, tree.parent[body]
    return moved


@kernel
def rotation_of(poses: Array, k: int) -> Matrix:
    """The first three rows and columns of `poses[k]`."""
    return (
        (poses[k, 0, 0], poses[k, 0, 1], poses[k, 0, 2]),
        (poses[k, 1, 0], poses[k, 1, 1], poses[k, 1, 2]),
        (poses[k, 2, 0], poses[k, 2, 1], poses[k, 2, 2]),
    )


@kernel
def set_rotation(poses: Array, k: int, rotation: Matrix) -> None:
    for i in range(3):
        poses[k, i, 0], poses[k, i, 1], poses[k, i, 2] = rotation[i]


@kernel
def position_of(poses: Array, k: int) -> Vector:
    return poses[k, 0, 3], poses[k, 1, 3], poses[k, 2, 3]


@kernel
def place_bodies(tree: Tree, q: Array, rotation: Matrix, position: Vector, poses: Array) -> None:
    """Fill `poses`, shape (bodies, 3, 4), with the bodies' poses in the world, given the joints and the base's pose."""
    for body in range(len(poses)):
        if body > 0:
            above = rotation_of(poses, tree.parent[body])
            rotation = compose(above, rotation_of(tree.origin, body))
            position = add(position_of(poses, tree.parent[body]), rotate(above, position_of(tree.origin, body)))
            amount = tree.drive[body, 0] * q[tree.joint[body]] + tree.drive[body, 1]
            if tree.sliding[body]:
                position = add(position, scale(amount, rotate(rotation, row(tree.axis, body))))
            else:
                rotation = compose(rotation, axis_angle(row(tree.axis, body), amount))
        set_rotation(poses, body, rotation)
        poses[body, 0, 3], poses[body, 1, 3], poses[body, 2, 3] = position


@kernel
def add_column(values: Array, first_row: int, column: int, a: Vector) -> None:
    values[first_row, column] += a[0]
    values[first_row + 1, column] += a[1]
    values[first_row + 2, column] += a[2]


@kernel
def point_jacobian(tree: Tree, poses: Array, body: int, point: Vector, jacobian: Array) -> None:
    """Fill `jacobian`, shape (6, joints + 6), for a point of the world that moves with a body.

    It gives the body's angular velocity and the point's velocity from the joints' rates and the base's angular and
    linear velocity, all in the world's axes. A turn about the axis z through o gives z and z x (point - o), and a slide
    gives 0 and z (Siciliano et al., Robotics, 2009, section 3.1.3).
    """
    base = jacobian.shape[1] - 6
    for i in range(6):
        for j in range(base + 6):
            jacobian[i, j] = 1.0 if j == base + i else 0.0
    x, y, z = subtract(point, position_of(poses, 0))
    add_column(jacobian, 3, base, (0.0, -z, y))
    add_column(jacobian, 3, base + 1, (z, 0.0, -x))
    add_column(jacobian, 3, base + 2, (-y, x, 0.0))
    while body > 0:
        axis = scale(tree.drive[body, 0], rotate(rotation_of(poses, body), row(tree.axis, body)))
        if tree.sliding[body]:
            add_column(jacobian, 3, tree.joint[body], axis)
        else:
            add_column(jacobian, 0, tree.joint[body], axis)
            add_column(jacobian, 3, tree.joint[body], cross(axis, subtract(point, position_of(poses, body))))
        body = tree.parent[body]
