"""The measurements that tie the sensor's pose to the chain, and the joints to their limits."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Array
from ...geometry import compose, matrix, rotation_log, store, store_matrix, transpose
from ...jit import kernel
from ...model.chain import Chain
from ...model.kinematics import pose_and_jacobian
from .kalman import observe
from .state import JOINTS, POSITION, SLACK, TURN, Track

_NUDGE = 0.05  # rad
_NUMERICAL = 1e-5**2


class Tangent(NamedTuple):
    """The chain, linearised about one pose."""

    joints: Array  # (n,)
    position: Array  # (3,)
    rotation: Array  # (3, 3)
    jacobian: Array  # (6, n)
    curvature: Array  # (6,) the variance of what the linearisation leaves out
    order: NDArray[np.int64]  # (n,) each joint's place along the chain
    hessian: Array  # (n, n) work space


def new_tangent(chain: Chain) -> Tangent:
    """The chain linearised about its start pose."""
    n = len(chain.start)
    order = np.array([np.argmax(chain.source == joint) for joint in range(n)], np.int64)
    tangent = Tangent(
        chain.start.copy(), np.zeros(3), np.eye(3), np.zeros((6, n)), np.zeros(6), order, np.zeros((n, n))
    )
    _evaluate(tangent, chain)
    return tangent


@kernel
def _evaluate(tangent: Tangent, chain: Chain) -> None:
    rotation, position = pose_and_jacobian(chain, tangent.joints, tangent.jacobian)
    store_matrix(tangent.rotation, rotation)
    store(tangent.position, 0, position)


@kernel
def _curvature(tangent: Tangent, covariance: Array, row: int) -> float:
    """tr(H P H P) / 2, the variance of the second-order term of one row of the pose."""
    jacobian, product, n = tangent.jacobian, tangent.hessian, len(tangent.joints)
    base, share = (0, 1.0) if row < 3 else (3, 0.5)
    a, b = (row + 1) % 3, (row + 2) % 3
    for i in range(n):
        for k in range(n):
            product[i, k] = 0.0
        for j in range(n):
            near, far = (i, j) if tangent.order[i] <= tangent.order[j] else (j, i)
            second = jacobian[3 + a, near] * jacobian[base + b, far] - jacobian[3 + b, near] * jacobian[base + a, far]
            for k in range(n):
                product[i, k] += share * second * covariance[JOINTS + j, JOINTS + k]
    trace = 0.0
    for i in range(n):
        for j in range(n):
            trace += product[i, j] * product[j, i]
    return 0.5 * max(trace, 0.0)


@kernel
def linearise(tangent: Tangent, chain: Chain, joints: Array, covariance: Array) -> None:
    """Linearise near `joints`, whose uncertainty is in the state's `covariance`.

    An uncertain joint is nudged towards the middle of its range. Exactly at a straight knee, height does not depend on
    the joints, and the filter could never learn that a squat has begun, nor which way a knee bends.
    """
    for i in range(len(joints)):
        nudge = min(math.sqrt(max(covariance[JOINTS + i, JOINTS + i], 0.0)), _NUDGE)
        below, above = joints[i] - chain.lower[i], chain.upper[i] - joints[i]
        tangent.joints[i] = joints[i] + (nudge if below < 0.2 * above else -nudge if above < 0.2 * below else 0.0)
    _evaluate(tangent, chain)
    for row in range(6):
        tangent.curvature[row] = _curvature(tangent, covariance, row)


@kernel
def offsets(track: Track, tangent: Tangent) -> tuple[float, ...]:
    """The pose at the tangent, in the terms of the state's POSITION and TURN."""
    turn = rotation_log(compose(matrix(tangent.rotation), transpose(matrix(track.rotation))))
    return tangent.position[0], tangent.position[1], tangent.position[2], turn[0], turn[1], turn[2]


@kernel
def pose_index(row: int) -> int:
    return POSITION + row if row < 3 else TURN + row - 3


@kernel
def tie_to_chain(track: Track, tangent: Tangent) -> tuple[float, float]:
    """Measure sensor pose = chain pose + slack. Returns the worst normalised innovation of position and of rotation."""
    h, target = track.belief.h, offsets(track, tangent)
    position = rotation = 0.0
    for row in range(5, -1, -1):
        measured = target[row]
        h[pose_index(row)], h[SLACK + row] = 1.0, -1.0
        for i in range(len(tangent.joints)):
            h[JOINTS + i] = -tangent.jacobian[row, i]
            measured -= tangent.jacobian[row, i] * tangent.joints[i]
        misfit = observe(track.belief, track.tape, measured, _NUMERICAL + tangent.curvature[row])
        if row < 3:
            position = max(position, misfit)
        else:
            rotation = max(rotation, misfit)
    return position, rotation


@kernel
def respect_limits(track: Track, lower: Array, upper: Array) -> None:
    """Pull a joint that has crossed a limit back to it, and with it everything that it is correlated with."""
    x, covariance, h, _ = track.belief
    for i in range(len(lower)):
        allowed = min(max(x[JOINTS + i], lower[i]), upper[i])
        if allowed != x[JOINTS + i]:
            h[JOINTS + i] = 1.0
            observe(track.belief, track.tape, allowed, _NUMERICAL + 0.5 * covariance[JOINTS + i, JOINTS + i])
