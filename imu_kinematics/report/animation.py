"""Stick figures for the report: lines between points in the world, for each frame."""

from collections.abc import Callable
from itertools import combinations, product
from typing import Any

import numpy as np

from ..data import Array, Trajectory
from ..model.body import Body
from ..model.robot import path_pose

_FPS, _LONGEST = 12.0, 75.0  # frames a second; s that are shown
_MARK = 0.03  # of the robot's size


def _frames(time: Array, lines: list[tuple[int, int]], points: Callable[[int], Any]) -> dict[str, Any]:
    """`points` gives the points, shape (points, 3), for a sample's index."""
    rising = np.maximum.accumulate(time)
    rows = np.unique(np.searchsorted(rising, np.arange(time[0], min(rising[-1], time[0] + _LONGEST), 1.0 / _FPS)))
    rows = np.unique(np.minimum([0, *rows], len(time) - 1))
    frames = np.round(np.nan_to_num([points(row) for row in rows]), 3)
    return {"time": np.round(time[rows] - time[0], 3).tolist(), "lines": lines, "frames": frames.tolist()}


def body_animation(body: Body, trajectory: Trajectory) -> dict[str, Any]:
    """Lines from each link's origin to its children's, and through the centre of mass of each link that has none.

    With `imus`, a small cross marks each sensor.
    """
    robot, links = body.robot, list(body.robot.links)
    parents = {joint.parent for joint in robot.joints.values()}
    ends = [(k, part.centre) for k, (name, part) in enumerate(robot.links.items()) if part and name not in parents]
    lines = [(links.index(joint.parent), links.index(joint.child)) for joint in robot.joints.values()]
    lines += [(k, len(links) + number) for number, (k, _) in enumerate(ends)]
    marks = [(links.index(each.link), each.pose) for each in body.sensors if body.named]
    lines += [(k, k + 1) for k in range(len(links) + len(ends), len(links) + len(ends) + 6 * len(marks), 2)]
    paths = [robot.path(robot.root, link) for link in links]
    steps = sorted((len(path), k, path[-1]) for k, path in enumerate(paths) if path)

    size = _MARK * max(np.linalg.norm(path_pose(path, body.start)[:3, 3]) for path in paths) or _MARK
    cross = [np.append(side * size * axis, 1.0) for axis in np.eye(3) for side in (-1, 1)]

    def points(row: int) -> list[Array]:
        given = zip(trajectory.names, np.nan_to_num(trajectory.position[row]).tolist(), strict=True)
        joints = {**body.start, **dict(given)}
        base = None if trajectory.base_orientation is None else trajectory.base_orientation[row]
        poses = {robot.root: body.footing.place(joints, base)[0]}
        for _, k, step in steps:
            poses[links[k]] = poses[step.joint.parent] @ path_pose([step], joints)
        figure = [poses[link][:3, 3] for link in links] + [poses[links[k]][:3] @ [*(2 * c), 1.0] for k, c in ends]
        return figure + [poses[links[k]][:3] @ pose @ tip for k, pose in marks for tip in cross]

    return _frames(trajectory.time, lines, points)


def angle_animation(trajectory: Trajectory) -> dict[str, Any]:
    """Without a model: equal links in a plane, one for each joint."""

    def points(row: int) -> Array:
        angles = np.cumsum([0.0, *trajectory.position[row]])
        return np.cumsum([(0.0, 0.0, 0.0), *((np.sin(angle), 0.0, np.cos(angle)) for angle in angles)], axis=0)

    return _frames(trajectory.time, [(k, k + 1) for k in range(len(trajectory.names) + 1)], points)


def sensor_animation(time: Array, quaternion: Array) -> dict[str, Any]:
    """A box, longest along the sensor's x."""
    from scipy.spatial.transform import Rotation

    corners = np.array(list(product((-1.0, 1.0), (-0.6, 0.6), (-0.25, 0.25))))
    edges = [(a, b) for a, b in combinations(range(8), 2) if (corners[a] != corners[b]).sum() == 1]
    return _frames(time, edges, lambda row: Rotation.from_quat(np.roll(quaternion[row], -1)).apply(corners))


def bar_animation(time: Array, left: Array, right: Array, length: float) -> dict[str, Any]:
    """A bar with a square plate at each end."""
    plate = 0.2 * np.array([(1, 0, 0), (0, 0, 1), (-1, 0, 0), (0, 0, -1)])
    lines = [(0, 1), *((first + k, first + (k + 1) % 4) for first in (2, 6) for k in range(4))]

    def points(row: int) -> Array:
        ends = np.array([(0.0, length / 2, left[row]), (0.0, -length / 2, right[row])])
        return np.vstack([ends, ends[0] + plate, ends[1] + plate])

    return _frames(time, lines, points)
