"""A Kalman filter made of three elementary operations, which it writes on a tape for the smoother.

A transition is a sequence of shears, x[target] += factor * x[source], and a measurement is a scalar. Both cost a few
passes over rows of the covariance, far less than products of full matrices that are mostly zero. Memory is what limits
such a pass, so the common ones are made for three rows at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..geometry import scale, vector
from ..jit import kernel
from ..matrices import add_scaled, clear, inner, mix_rows, multiply_sparse, set_scaled
from .tape import BLOCK, MARK, OBSERVATION, Tape, block_columns, shear, shear_ends, write_entry

_SYMMETRY_STEPS = 16


class Belief(NamedTuple):
    mean: Array  # (size,)
    covariance: Array  # (size, size)
    h: Array  # (size,) the coefficients of the next measurement, zero between measurements
    work: Array  # (size,)


def new_belief(size: int) -> Belief:
    """It begins at a line of the processor's cache, and so does each row if `size` is a multiple of 8."""
    memory = np.zeros((size + 3) * size + 8)
    rows = memory[-memory.ctypes.data % 64 // 8 :][: (size + 3) * size].reshape(-1, size)
    return Belief(rows[0], rows[3:], rows[1], rows[2])


@kernel
def _shear_rows(m: Array, columns: int, where: NDArray[np.int32], value: Array, first: int, last: int) -> None:
    """Apply the tape's shears to the rows of m."""
    k = first
    while k < last:
        target, source = shear_ends(where, k)
        if value[k, 1]:
            mix_rows(m, target, m, (source, source + 1, source + 2), block_columns(value, k), columns)
            k += BLOCK
        else:
            add_scaled(m[target], value[k, 0], m[source], columns)
            k += 1


@kernel
def propagate(covariance: Array, tape: Tape) -> None:
    """P = F P F^T, where F is the product of the queued shears. States after the last that they change cost less."""
    first, last, changed = tape.used.applied, tape.used.entries, 0
    for k in range(first, last):
        changed = max(changed, tape.where[k, 0] + 1)
    _shear_rows(covariance, len(covariance), tape.where, tape.value, first, last)
    for i in range(changed):
        for j in range(i):
            covariance[i, j], covariance[j, i] = covariance[j, i], covariance[i, j]
        for j in range(changed, len(covariance)):
            covariance[j, i] = covariance[i, j]
    _shear_rows(covariance, changed, tape.where, tape.value, first, last)
    tape.used.transitions += 1
    if tape.used.transitions % _SYMMETRY_STEPS == 0:  # no measurement damps what rounding leaves asymmetric
        for i in range(len(covariance)):
            for j in range(i):
                covariance[i, j] = covariance[j, i] = 0.5 * (covariance[i, j] + covariance[j, i])
    tape.used.applied = tape.used.entries


@kernel
def forget(belief: Belief, tape: Tape, index: int, mean: float, variance: float) -> None:
    """Replace one state by a new one that owes nothing to the past."""
    shear(tape, index, index, -1.0)
    tape.used.applied = tape.used.entries
    for j in range(len(belief.mean)):
        belief.covariance[index, j] = belief.covariance[j, index] = 0.0
    belief.mean[index], belief.covariance[index, index] = mean, variance


@kernel
def observe(belief: Belief, tape: Tape, measured: float, variance: float) -> float:
    """Take in `measured = h . x + noise` and clear `h`; returns the squared innovation over its variance."""
    return observe_among(belief, tape, measured, variance, 0, len(belief.h))


@kernel
def observe_among(belief: Belief, tape: Tape, measured: float, variance: float, start: int, stop: int) -> float:
    """The same for one of several measurements of the states from `start` up to `stop`.

    Only their rows of the covariance follow. After the last measurement, `settle` brings the others up to date.
    """
    mean, covariance, h, work = belief
    weight = 1.0 / (max(multiply_sparse(covariance, h, work), 0.0) + variance)
    innovation = measured - inner(h, mean)
    first = write_entry(tape, OBSERVATION, 2)
    tape.value[tape.used.entries - 1, 0], tape.value[tape.used.entries - 1, 1] = weight, weight * innovation
    set_scaled(tape.vectors[first], 1.0, h)
    set_scaled(tape.vectors[first + 1], weight, work)
    add_scaled(mean, weight * innovation, work, len(h))
    clear(h)
    for i in range(start, stop):
        add_scaled(covariance[i], -weight * work[i], work, len(h))
    return weight * innovation * innovation


@kernel
def _gain(tape: Tape, k: int, last: int) -> tuple[int, float]:
    """The row of the gain of the observation in entry k, and -S. From `last` on there is none, and the factor is 0."""
    return (tape.where[k, 1] + 1, -1.0 / tape.value[k, 0]) if k < last else (tape.where[last - 1, 1] + 1, 0.0)


@kernel
def settle(covariance: Array, tape: Tape, count: int, start: int, stop: int) -> None:
    """P -= k S k^T in the rows that the last `count` calls of `observe_among` left out, which must come in threes."""
    gains, last = tape.vectors, tape.used.entries
    for k in range(last - count, last, 3):
        (a, x), (b, y), (c, z) = _gain(tape, k, last), _gain(tape, k + 1, last), _gain(tape, k + 2, last)
        for i in range(0, len(covariance), 3):
            if not start <= i < stop:
                factors = scale(x, vector(gains[a], i)), scale(y, vector(gains[b], i)), scale(z, vector(gains[c], i))
                mix_rows(covariance, i, gains, (a, b, c), factors, len(covariance))


@kernel
def mark(belief: Belief, tape: Tape, start: int, count: int) -> None:
    """Ask the smoother for `count` states from `start` on, at this instant."""
    first = write_entry(tape, MARK, 1 + count)
    set_scaled(tape.vectors[first], 1.0, belief.mean)
    for i in range(count):
        set_scaled(tape.vectors[first + 1 + i], 1.0, belief.covariance[start + i])
    tape.marks[tape.used.marks, 0], tape.marks[tape.used.marks, 1] = tape.used.entries, tape.used.vectors
    tape.used.marks += 1
