"""Notices steps and pushes in the samples alone, since a track that they have spoilt cannot tell of them.

A body that walks is carried by one foot after the other, so the size of its specific force swings several times a
second. A stroke on planted feet speeds up once and slows down once.
"""

import math

import numpy as np

from ...data import GRAVITY
from ...geometry import cross, matrix, norm, scale, store, subtract, unrotate, vector
from ...inertial.strapdown import Increment
from ...jit import kernel
from ...model.body import Body
from ...structs import Struct, struct

_SWING = 0.05 * GRAVITY  # from trough to crest; a bounce of 2 mm at two steps a second gives more
_NOISE = 6.0  # standard deviations of the sensor's noise that a swing must also exceed
_QUICK = 0.33  # s: half a step, at one and a half steps a second
_SWINGS = 5  # quick ones in a row make a walk; a brisk stroke has three
_SLOWEST_STEP = 1.0  # s without a quick swing, after which the walk is over
_JOLT = 0.25 * GRAVITY  # of sideways force gained at once, which is about what a foot on a smooth floor holds


def stands_on_legs(body: Body) -> bool:
    """Whether a robot's still links are feet: planted, a preset's, or hung from the trunk as no arm's base is."""
    to_base = body.robot.path(body.robot.root, body.base_link)
    to_sensor = {joint.name for joint, _ in body.robot.path(body.robot.root, body.imu_link)}
    hangs = any(joint.name in body.names and joint.name not in to_sensor for joint, _ in to_base)
    return body.subject is None and (bool(body.planted or body.preset) or hangs)


def new_footfalls(on_legs: bool) -> Struct:
    return struct(
        on_legs=on_legs,
        force=np.zeros(3),  # of the last increment, in the sensor's frame at its end; 0 before the first
        extreme=0.0,  # the largest or least size of the force in this swing
        sense=1.0,  # whether this swing rises or falls
        turned=-math.inf,  # the time at which it was noticed
        swings=0,  # quick ones in a row
        stepped=-math.inf,  # the time of the last swing of a walk
        walking=False,
        jolted=False,  # in the last increment
    )


@kernel
def _count_swings(f: Struct, size: float, least: float, time: float) -> None:
    if f.sense * (size - f.extreme) > 0.0:
        f.extreme = size
    elif abs(size - f.extreme) > least:
        f.swings = f.swings + 1 if time - f.turned < _QUICK else 1
        f.extreme, f.sense, f.turned = size, -f.sense, time
        if f.swings >= (2 if f.walking else _SWINGS):
            f.stepped = time


@kernel
def listen_for_steps(f: Struct, increment: Increment, density: float) -> None:
    """Take in a finished increment, of an accelerometer whose noise at rest has this squared density."""
    if not f.on_legs:
        return
    force, before = scale(1.0 / increment.span, vector(increment.velocity, 0)), vector(f.force, 0)
    noise, follows = _NOISE * math.sqrt(density / increment.span), norm(before) > 0.0 and increment.missing == 0.0
    f.extreme = f.extreme if follows else norm(force)
    _count_swings(f, norm(force), max(_SWING, noise), increment.time)
    f.walking = increment.time < f.stepped + _SLOWEST_STEP
    f.jolted = follows and norm(cross(subtract(force, before), before)) > max(_JOLT, 2.0 * noise) * norm(before)
    store(f.force, 0, unrotate(matrix(increment.rotation), force))
