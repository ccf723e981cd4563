"""Joint movements with exact velocities and accelerations. Each starts with a rest in the start pose."""

from collections.abc import Callable, Iterator
from itertools import chain as concatenate
from itertools import cycle
from typing import NamedTuple, TypeAlias

import numpy as np

from ..data import Array
from ..model.body import Body
from .poses import sway_ends, turning_pose, within_limits

REST = 2.0
"""How long every movement stands still at first, s."""

Moves: TypeAlias = Iterator[tuple[float, Array]]  # endless: how long each takes, and the pose where it stops
Profile: TypeAlias = Callable[[Array], tuple[Array, Array, Array]]  # from 0 to 1 over [0, 1], with two derivatives


class Motion(NamedTuple):
    """Arrays of shape (samples, joints)."""

    position: Array
    velocity: Array
    acceleration: Array


def _squat(body: Body, _: np.random.Generator) -> Moves:
    """Equal repetitions at 0.5 Hz."""
    return cycle([(1.0, turning_pose(body)), (1.0, body.chain.start)])


def _irregular(body: Body, random: np.random.Generator) -> Moves:
    """Repetitions that differ in depth, pace and each joint's share, some with a hold at the bottom or a pause."""
    chain = body.chain
    bend = turning_pose(body) - chain.start
    while True:
        share = random.uniform(0.5, 1.2) * random.uniform(0.9, 1.1, len(bend))
        for pose, waits in ((within_limits(chain, chain.start + share * bend), 0.3), (chain.start, 0.5)):
            yield random.uniform(0.8, 1.8), pose
            if random.random() < waits:
                yield random.uniform(0.5, 2.5), pose


def _sway(body: Body, _: np.random.Generator) -> Moves:
    """To both sides of the start pose at 0.4 Hz."""
    one_side, other_side = sway_ends(body.chain)
    return concatenate([(1.0, one_side)], cycle([(1.25, other_side), (1.25, one_side)]))


def _raised_cosine(u: Array) -> tuple[Array, Array, Array]:
    return (1 - np.cos(np.pi * u)) / 2, np.pi / 2 * np.sin(np.pi * u), np.pi**2 / 2 * np.cos(np.pi * u)


def _minimum_jerk(u: Array) -> tuple[Array, Array, Array]:
    return u**3 * (10 - 15 * u + 6 * u**2), 30 * u**2 * (1 - u) ** 2, 60 * u * (1 - u) * (1 - 2 * u)


_MOVEMENTS: dict[str, tuple[Callable[[Body, np.random.Generator], Moves], Profile]] = {
    "squat": (_squat, _raised_cosine),
    "irregular": (_irregular, _minimum_jerk),
    "sway": (_sway, _raised_cosine),
}


def move(body: Body, movement: str, time: Array, random: np.random.Generator) -> Motion:
    """One of MOVEMENTS at rising times from 0 on, s. It stays within the joint limits."""
    plan, profile = _MOVEMENTS[movement]
    stops, poses = [0.0, REST], [body.chain.start, body.chain.start]
    for seconds, pose in plan(body, random):
        if stops[-1] > time[-1]:
            break
        stops.append(stops[-1] + seconds)
        poses.append(pose)
    return _interpolate(np.array(stops), np.array(poses), profile, time)


def _interpolate(stops: Array, poses: Array, profile: Profile, time: Array) -> Motion:
    current = np.searchsorted(stops, time, side="right") - 1
    seconds, travel = np.diff(stops)[current, None], np.diff(poses, axis=0)[current]
    done, speed, acceleration = profile((time - stops[current])[:, None] / seconds)
    return Motion(poses[current] + done * travel, speed * travel / seconds, acceleration * travel / seconds**2)
