"""The smoother's backward pass over a filter's tape, in the modified Bryson-Frazier form, which inverts nothing.

The adjoint l and its covariance L gather what later measurements say: the smoothed mean is x + P l, and the smoothed
covariance P - P L P.
"""

import numpy as np

from ..data import Array
from ..geometry import transpose
from ..jit import kernel
from ..matrices import add_scaled, inner, mix_rows
from .kalman import Belief, new_belief
from .tape import BLOCK, MARK, OBSERVATION, Tape, block_columns, shear_ends


@kernel
def _product(m: Array, a: Array, out: Array) -> None:
    for i in range(len(a)):
        out[i] = inner(m[i], a)


@kernel
def _undo_observation(adjoint: Belief, h: Array, gain: Array, weight: float, weighted_innovation: float) -> None:
    """l += h (innovation / S - k . l), and L = (I - k h^T)^T L (I - k h^T) + h h^T / S."""
    mean, covariance, _, work = adjoint
    correction = weighted_innovation - inner(gain, mean)
    _product(covariance, gain, work)
    half = 0.5 * (inner(gain, work) + weight)
    for i in range(len(h)):
        mean[i] += correction * h[i]
        work[i] -= half * h[i]
    for i in range(len(h)):
        if h[i] != 0.0:  # as few are
            add_scaled(covariance[i], -h[i], work, len(h))
            for j in range(len(h)):
                covariance[j, i] -= h[i] * work[j]


@kernel
def _transpose(m: Array) -> None:
    for i in range(len(m)):
        for j in range(i):
            m[i, j], m[j, i] = m[j, i], m[i, j]


@kernel
def _unshear_rows(m: Array, tape: Tape, first: int, last: int) -> None:
    """m = F^T m, for the shears from `first` to `last`, inclusive."""
    k = last
    while k >= first:
        target, source = shear_ends(tape.where, k)
        if tape.value[k, 1]:
            k -= BLOCK
            rows = transpose(block_columns(tape.value, k + 1))
            mix_rows(m, source - 2, m, (target - 2, target - 1, target), rows, len(m))
        else:
            k -= 1
            add_scaled(m[source], tape.value[k + 1, 0], m[target], len(m))


@kernel
def _undo_shears(adjoint: Belief, tape: Tape, last: int) -> int:
    """l = F^T l and L = F^T L F for the run of shears that ends at `last`; returns the entry before the run."""
    first, m = last, adjoint.covariance
    while first > 0 and tape.where[first - 1, 0] >= 0:
        first -= 1
    for k in range(last, first - 1, -1):
        adjoint.mean[tape.where[k, 1]] += tape.value[k, 0] * adjoint.mean[tape.where[k, 0]]
    for side in range(2):
        _unshear_rows(m, tape, first, last)
        if side == 0:
            _transpose(m)
    return first - 1


@kernel
def _read_mark(adjoint: Belief, vectors: Array, first: int, start: int, mean: Array, covariance: Array) -> None:
    for i in range(len(mean)):
        mean[i] = vectors[first, start + i] + inner(vectors[first + 1 + i], adjoint.mean)
    for i in range(len(covariance)):
        _product(adjoint.covariance, vectors[first + 1 + i], adjoint.work)
        for j in range(i + 1):
            smoothed = vectors[first + 1 + i, start + j] - inner(vectors[first + 1 + j], adjoint.work)
            covariance[i, j] = covariance[j, i] = smoothed


@kernel
def _run_backward(adjoint: Belief, tape: Tape, start: int, means: Array, covariances: Array) -> None:
    k, marks = tape.used.entries - 1, len(means)
    while marks > 0:
        kind, first = tape.where[k, 0], tape.where[k, 1]
        if kind == OBSERVATION:
            _undo_observation(adjoint, tape.vectors[first], tape.vectors[first + 1], tape.value[k, 0], tape.value[k, 1])
        elif kind == MARK:
            marks -= 1
            _read_mark(adjoint, tape.vectors, first, start, means[marks], covariances[marks])
        k = k - 1 if kind < 0 else _undo_shears(adjoint, tape, k)


def smooth_tape(tape: Tape, start: int, count: int, with_covariance: int) -> tuple[Array, Array]:
    """The marked states given everything on the tape.

    Returns:
        Their means, shape (marks, count), and the covariances of the first few, shape (marks, with_covariance,
        with_covariance).
    """
    means = np.empty((tape.used.marks, count))
    covariances = np.empty((tape.used.marks, with_covariance, with_covariance))
    _run_backward(new_belief(tape.vectors.shape[1]), tape, start, means, covariances)
    return means, covariances
