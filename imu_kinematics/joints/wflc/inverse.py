"""Gradient-projection inverse kinematics (eq. 5 to 10), with a weight per joint.

Lengths are in units of the chain's length, so that the paper's threshold, set for a leg of about 1 m, fits any robot.
"""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...geometry import dot
from ...jit import kernel
from ...model.chain import Chain
from ...model.kinematics import pose_and_jacobian
from .combiner import GAIN_PERIOD
from .plane import Plane, planar_pose

_EPSILON = 0.05
_LARGEST_STEP = 0.05  # rad


class Solver(NamedTuple):
    gains: tuple[float, float, float]  # gamma, -beta_j, -beta_U
    mobility: Array  # (n,) the inverse weights
    joints: Array  # (n,)
    jacobian: Array  # (6, n) work space
    rows: Array  # (3, n) work space: the derivatives of pitch and of height, and the preferred step


def new_solver(start: Array, gains: tuple[float, ...], weights: Array) -> Solver:
    n, mobility = len(start), 1.0 / weights
    return Solver(
        (gains[0], gains[1], gains[2]), mobility / mobility.mean(), start.copy(), np.zeros((6, n)), np.zeros((3, n))
    )


@kernel
def _barrier_slope(gamma: float, distance: float) -> float:
    """Of exp(-(gamma distance)^2)."""
    return -2.0 * gamma * gamma * distance * math.exp(-((gamma * distance) ** 2)) if abs(distance) < 1e3 else 0.0


@kernel
def _damped_solve(a: float, b: float, c: float, u: float, v: float) -> tuple[float, float]:
    """([[a, b], [b, c]] + lambda^2 I)^-1 (u, v), with lambda^2 = epsilon^2 - sigma_min^2 near a singularity."""
    least = 0.5 * (a + c) - math.hypot(0.5 * (a - c), b)
    damping = max(_EPSILON**2 - least, 0.0)
    a, c = a + damping, c + damping
    return (c * u - b * v) / (a * c - b * b), (a * v - b * u) / (a * c - b * b)


@kernel
def track(solver: Solver, chain: Chain, plane: Plane, pitch: float, height: float, dt: float) -> None:
    """Move the joints towards a pitch and a height over `dt`, which is at most GAIN_PERIOD."""
    (gamma, beta_j, beta_u), mobility, q, jacobian, rows = solver
    rotation, position = pose_and_jacobian(chain, q, jacobian)
    now = planar_pose(plane, rotation, position)
    u, v = (pitch - now[0]) * dt / GAIN_PERIOD, (height - now[1]) / plane.length * dt / GAIN_PERIOD
    a = b = c = 0.0
    for i in range(len(q)):
        turn, rise = dot(plane.normal, (jacobian[3, i], jacobian[4, i], 0.0)), jacobian[2, i] / plane.length
        shift = dot(plane.forward, (jacobian[0, i], jacobian[1, i], 0.0)) / plane.length
        limits = _barrier_slope(gamma, q[i] - chain.lower[i]) + _barrier_slope(gamma, q[i] - chain.upper[i])
        preferred = -dt * mobility[i] * (beta_j * limits + 2.0 * beta_u * shift * now[2] / plane.length)
        rows[0, i], rows[1, i], rows[2, i] = turn, rise, preferred
        a, b, c = a + mobility[i] * turn * turn, b + mobility[i] * turn * rise, c + mobility[i] * rise * rise
        u, v = u - turn * preferred, v - rise * preferred
    u, v = _damped_solve(a, b, c, u, v)
    for i in range(len(q)):
        step = min(max(rows[2, i] + mobility[i] * (rows[0, i] * u + rows[1, i] * v), -_LARGEST_STEP), _LARGEST_STEP)
        q[i] = min(max(q[i] + step, chain.lower[i]), chain.upper[i])
