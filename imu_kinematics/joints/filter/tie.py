"""The measurements that tie the sensor's pose to the chain, and the joints to their limits."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Array
from ...geometry import compose, matrix, rotation_log, scale, store, store_matrix, transpose, vector
from ...inertial.kalman import clear, observe
from ...inertial.state import POSITION, TURN, Track
from ...jit import kernel
from ...model.chain import Chain
from ...model.kinematics import pose_and_jacobian
from .posture import Posture, posture_row, slack_index
from .state import JOINTS

_NUDGE = 0.05  # rad
_NUMERICAL = 1e-5**2


class Tangent(NamedTuple):
    """The chain and the posture model, linearised about one pose. Rows are those of the posture model."""

    joints: Array  # (n,)
    nudge: Array  # (n,) from the estimate to `joints`
    rotation: Array  # (3, 3)
    value: Array  # (rows,) the sensor's position; zeros; and by how much each following joint falls short
    jacobian: Array  # (rows, n)
    curvature: Array  # (rows,) the variance of what the linearisation leaves out
    looseness: Array  # (1,) the factor on the slacks
    order: NDArray[np.int64]  # (n,) each joint's place along the chain
    hessian: Array  # (n, n) work space


def new_tangent(chain: Chain, posture: Posture, joints: Array) -> Tangent:
    rows, n = posture.linear.shape
    order = np.array([np.argmax(chain.source == joint) for joint in range(n)], np.int64)
    tangent = Tangent(
        np.zeros(n),
        np.zeros(n),
        np.eye(3),
        np.zeros(rows),
        np.zeros((rows, n)),
        np.zeros(rows),
        np.ones(1),
        order,
        np.eye(n),
    )
    linearise(tangent, chain, posture, joints, np.zeros((JOINTS + n, JOINTS + n)))
    return tangent


@kernel
def _curvature(tangent: Tangent, covariance: Array, row: int) -> float:
    """tr(H P H P) / 2, the variance of the second-order term of one row of the pose."""
    jacobian, product, n = tangent.jacobian, tangent.hessian, len(tangent.joints)
    nudge = tangent.nudge
    base, share = (0, 1.0) if row < 3 else (3, 0.5)
    a, b = (row + 1) % 3, (row + 2) % 3
    for i in range(n):
        for k in range(n):
            product[i, k] = 0.0
        for j in range(n):
            near, far = (i, j) if tangent.order[i] <= tangent.order[j] else (j, i)
            second = jacobian[3 + a, near] * jacobian[base + b, far] - jacobian[3 + b, near] * jacobian[base + a, far]
            for k in range(n):
                product[i, k] += share * second * (covariance[JOINTS + j, JOINTS + k] + nudge[j] * nudge[k])
    trace = 0.0
    for i in range(n):
        for j in range(n):
            trace += product[i, j] * product[j, i]
    return 0.5 * max(trace, 0.0)


@kernel
def linearise(tangent: Tangent, chain: Chain, posture: Posture, joints: Array, covariance: Array) -> None:
    """Linearise near `joints`, whose uncertainty is in the state's `covariance`.

    A joint that starts near a limit is taken to be a little inside its start, as far as its uncertainty allows.
    At a straight knee, height does not depend
    on the joints, and just past it height falls as the knee bends backwards: a filter linearised there would squat the
    wrong way.
    """
    distance = 0.0
    for i in range(len(joints)):
        distance += (joints[i] - chain.start[i]) ** 2
        stddev = math.sqrt(max(covariance[JOINTS + i, JOINTS + i], 0.0))
        below, above = chain.start[i] - chain.lower[i], chain.upper[i] - chain.start[i]
        inward = 1.0 if below < 0.2 * above else -1.0 if above < 0.2 * below else 0.0
        depth = inward * (joints[i] - chain.start[i])
        nudge = max(min(stddev, _NUDGE) - (0.2 if depth > 0.0 else 1.0) * depth, 0.0)
        tangent.nudge[i] = inward * min(nudge, 3.0 * stddev)
        tangent.joints[i] = joints[i] + tangent.nudge[i]
    tangent.looseness[0] = 1.0 + posture.growth * math.sqrt(distance)
    rotation, position = pose_and_jacobian(chain, tangent.joints, tangent.jacobian[:6])
    store_matrix(tangent.rotation, rotation)
    for row in range(6):
        tangent.curvature[row] = _curvature(tangent, covariance, row)
    for row in range(3):
        tangent.value[row] = position[row] + posture_row(
            posture, row, tangent.joints, chain.start, tangent.jacobian[row]
        )
    for k, joint in enumerate(posture.followers):
        slope = tangent.jacobian[6 + k]
        clear(slope)
        slope[joint] = -1.0
        expected = chain.start[joint] + posture_row(posture, 6 + k, tangent.joints, chain.start, slope)
        tangent.value[6 + k] = expected - tangent.joints[joint]


@kernel
def offsets(track: Track, tangent: Tangent) -> tuple[float, ...]:
    """The pose at the tangent, in the terms of the state's POSITION and TURN."""
    turn = rotation_log(compose(matrix(tangent.rotation), transpose(matrix(track.rotation))))
    return tangent.value[0], tangent.value[1], tangent.value[2], turn[0], turn[1], turn[2]


@kernel
def pose_index(row: int) -> int:
    return POSITION + row if row < 3 else TURN + row - 3


@kernel
def tie(track: Track, tangent: Tangent, posture: Posture, first: int, last: int) -> float:
    """Measure rows `first` up to `last` of: sensor pose = chain pose + slack; following joint = expected + slack.

    Returns the worst normalised innovation of the first three.
    """
    h, target, worst = track.belief.h, offsets(track, tangent), 0.0
    for row in range(last - 1, first - 1, -1):
        measured = target[row] if row < 6 else tangent.value[row]
        if row < 6:
            h[pose_index(row)] = 1.0
        if 3 <= row < 6 and posture.mounting > 0.0:
            store(h, JOINTS + 2 * len(tangent.joints), scale(-1.0, vector(tangent.rotation[row - 3], 0)))
        h[slack_index(h, posture, row)] = -tangent.looseness[0]
        for i in range(len(tangent.joints)):
            h[JOINTS + i] = -tangent.jacobian[row, i]
            measured -= tangent.jacobian[row, i] * tangent.joints[i]
        misfit = observe(track.belief, track.tape, measured, _NUMERICAL + tangent.curvature[row])
        worst = max(worst, misfit) if row < first + 3 else worst
    return worst


@kernel
def respect_limits(track: Track, lower: Array, upper: Array) -> None:
    """Pull a joint that has crossed a limit back to it, and with it everything that it is correlated with."""
    x, covariance, h, _ = track.belief
    for i in range(len(lower)):
        allowed = min(max(x[JOINTS + i], lower[i]), upper[i])
        if allowed != x[JOINTS + i]:
            h[JOINTS + i] = 1.0
            observe(track.belief, track.tape, allowed, _NUMERICAL + 0.5 * covariance[JOINTS + i, JOINTS + i])
