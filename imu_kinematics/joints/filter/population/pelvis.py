"""From the sensor's pose to that of the pelvis which carries it: the hips' height, and the lean."""

import math

import numpy as np

from ....data import Array
from ....geometry import Vector, axis_angle, compose, cross, dot, matrix, rotate, store, subtract, vector
from ....jit import kernel
from ....structs import Struct, struct


def new_pelvis(position: Array, rotation: Array, lever: tuple[float, float], lean: float) -> Struct:
    """From the sensor's pose at the start, its place ahead of and above the hips (m), and the lean then (rad)."""
    pelvis = struct(
        position=position,
        rotation=rotation,
        lever=np.array([lever[0], 0.0, lever[1]]),  # from the hips to the sensor, in the pelvis's frame
        first_lean=lean,
        mounting=np.eye(3),  # from the pelvis's frame to the sensor's
        origin=np.zeros(3),  # the hips at the start
        arm=np.zeros(3),  # the lever now, along the world's axes
        left=np.zeros(3),  # the pelvis's y axis now
        height=0.0,  # of the hips above their start, m
        variance=1e-8,  # of that
        ahead=0.0,  # of their start, m
        lean=0.0,  # forwards, since the start, rad
        roll=0.0,  # sine of the lean to one side
        rising=0.0,  # m/s
        rising_variance=0.0,
        leaning=0.0,  # rad/s
    )
    face(pelvis, 0.0)
    return pelvis


def face(pelvis: Struct, heading: float) -> None:
    """Take the person to have started facing this far to the left of the model's x axis, rad."""
    frame = np.array(axis_angle((0.0, 0.0, 1.0), heading)) @ axis_angle((0.0, 1.0, 0.0), float(pelvis.first_lean))
    pelvis.mounting, pelvis.arm, pelvis.left = pelvis.rotation.T @ frame, frame @ pelvis.lever, frame[:, 1]
    pelvis.origin = pelvis.position - pelvis.arm


@kernel
def height_row(pelvis: Struct) -> tuple[float, ...]:
    """The derivatives of the hips' height by the sensor's shift and turn."""
    return 0.0, 0.0, 1.0, -pelvis.arm[1], pelvis.arm[0], 0.0


@kernel
def place_pelvis(pelvis: Struct, pose: Struct) -> None:
    """The lean is taken from gravity's direction alone, so a heading that drifts does no harm."""
    frame = compose(matrix(pose.rotation), matrix(pelvis.mounting))
    arm, left = rotate(frame, vector(pelvis.lever, 0)), (frame[0][1], frame[1][1], frame[2][1])
    shift = subtract(subtract(vector(pose.position, 0), arm), vector(pelvis.origin, 0))
    store(pelvis.arm, 0, arm)
    store(pelvis.left, 0, left)
    pelvis.height, pelvis.ahead = shift[2], left[1] * shift[0] - left[0] * shift[1]
    pelvis.lean, pelvis.roll = math.atan2(-frame[2][0], frame[2][2]) - pelvis.first_lean, frame[2][1]
    row, pelvis.variance = height_row(pelvis), 1e-8
    for a in range(2, 5):
        for b in range(2, 5):
            pelvis.variance += row[a] * (pose.covariance[a, b] + pose.rivalry[a, b]) * row[b]
    pelvis.variance = max(pelvis.variance, 1e-8)


@kernel
def move_pelvis(pelvis: Struct, linear: Vector, angular: Vector, dt: float) -> None:
    """Carry the height and the lean on to the next sample, at which the sensor has this twist."""
    rising, leaning = linear[2] - cross(angular, vector(pelvis.arm, 0))[2], dot(angular, vector(pelvis.left, 0))
    pelvis.height += 0.5 * dt * (pelvis.rising + rising)
    pelvis.lean += 0.5 * dt * (pelvis.leaning + leaning)
    pelvis.rising, pelvis.leaning = rising, leaning
