"""The tree's transforms for TF, placed so that the still links stay in place."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from transforms3d.quaternions import qmult

from ..data import Array
from .footing import Footing
from .robot import Joint, Robot
from .rotations import quaternion

WORLD = "world"


class Transform(NamedTuple):
    """The pose of `child` in `parent`. Frame names have no leading slash."""

    parent: str
    child: str
    translation: Array  # (3,), m
    quaternion: Array  # (4,), x, y, z, w


def _transform(parent: str, child: str, pose: Array) -> Transform:
    return Transform(parent.lstrip("/"), child.lstrip("/"), pose[:3, 3], quaternion(pose))


class _Motion:
    """A moving joint's transform without a matrix, since TF needs many a second."""

    def __init__(self, joint: Joint) -> None:
        self._joint, self._zero = joint, _transform(joint.parent, joint.child, joint.origin)
        self._direction = joint.origin[:3, :3] @ joint.axis
        self._half_turn = np.roll(qmult(np.roll(self._zero.quaternion, 1), (0.0, *joint.axis)), -1)

    def at(self, independent: Mapping[str, float]) -> Transform:
        q, (parent, child, translation, rotation) = self._joint.position(independent), self._zero
        if self._joint.kind == "prismatic":
            return Transform(parent, child, translation + q * self._direction, rotation)
        return Transform(parent, child, translation, math.cos(q / 2) * rotation + math.sin(q / 2) * self._half_turn)


class Frames:
    """One transform per joint, and one from the world to the root link.

    If the root link is itself called `world`, it is that frame, and the joints that leave it take the placement.
    If another link is, the outer frame is called `world_origin`.
    """

    def __init__(self, robot: Robot, footing: Footing, estimated: Collection[str], start: Mapping[str, float]) -> None:
        self._root, self._footing = robot.root, footing
        self._root_is_world = robot.root.lstrip("/") == WORLD
        self._world = f"{WORLD}_origin" if WORLD in robot.links else WORLD
        self._placed = [joint for joint in robot.joints.values() if self._root_is_world and joint.parent == robot.root]
        others = [joint for joint in robot.joints.values() if joint not in self._placed]
        driven = [joint for joint in others if joint.moves and joint.drive.source in estimated]
        self._driven = [_Motion(joint) for joint in driven]
        self._held = [self._across(joint, start) for joint in others if joint.moves and joint not in driven]
        self.static = [self._across(joint, start) for joint in others if not joint.moves]

    def moving(self, independent: Mapping[str, float]) -> list[Transform]:
        """All transforms but the static ones, given the positions of the independent joints."""
        return self._moving(independent, self._footing.place(independent)[0])

    def anchored(self, independent: Mapping[str, float]) -> tuple[list[Transform], Transform]:
        """What `moving` gives, and the outermost frame's pose in the first still link."""
        root, link = self._footing.place(independent)
        outermost = self._root if self._root_is_world else self._world
        anchor = _transform(self._footing.links[0], outermost, np.asarray(np.linalg.inv(link), dtype=float))
        return self._moving(independent, root), anchor

    def _moving(self, independent: Mapping[str, float], root: Array) -> list[Transform]:
        if self._root_is_world:
            placed = [self._across(joint, independent, root) for joint in self._placed]
        else:
            placed = [_transform(self._world, self._root, root)]
        return placed + [motion.at(independent) for motion in self._driven] + self._held

    @staticmethod
    def _across(joint: Joint, independent: Mapping[str, float], parent: Array | None = None) -> Transform:
        pose = joint.pose(joint.position(independent))
        return _transform(joint.parent, joint.child, pose if parent is None else np.matmul(parent, pose))
