"""The Kalman filter's two steps on a large covariance, for Jacobians that are mostly zero."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..jit import kernel, vectorised
from ..matrices import add_scaled, cholesky, clear, inner, set_scaled


class Linear(NamedTuple):
    """Rows that are linear in the state's error: those of a transition that are not the identity's, or measurements.

    The arrays have room for the most rows that there can be, and for three more that stay zero.
    """

    jacobian: Array  # J, (rows, size)
    product: Array  # J P; after an update, L^-1 J P
    square: Array  # J P J^T; after an update, its lower triangle is L, where L L^T = J P J^T + R
    columns: NDArray[np.uint64]  # for those of a row that are not zero; an unsigned index is quicker


class Measurements(NamedTuple):
    """Each row says that a function of the state is zero, within its noise."""

    linear: Linear
    residual: Array  # the function's value; after an update, the innovation times L^-1
    variance: Array


def new_linear(rows: int, size: int) -> Linear:
    rows += 3
    return Linear(np.zeros((rows, size)), np.zeros((rows, size)), np.zeros((rows, rows)), np.zeros(size, np.uint64))


def new_measurements(rows: int, size: int) -> Measurements:
    return Measurements(new_linear(rows, size), np.zeros(rows), np.zeros(rows))


@kernel
def add_measurement(measurements: Measurements, index: int, column: int, residual: float, variance: float) -> int:
    """Begin the row `index`, whose Jacobian is 1 in one column and so far 0 in the others. Returns the next index."""
    measurements.residual[index], measurements.variance[index] = residual, variance
    clear(measurements.linear.jacobian[index])
    measurements.linear.jacobian[index, column] = 1.0
    return index + 1


@vectorised
def _add_four(target: Array, factors: tuple[float, ...], source: Array, rows: tuple[int, ...]) -> None:
    """target += the sum of factors[i] source[rows[i]]. None of those rows is the target."""
    for j in range(len(target)):
        target[j] += (
            factors[0] * source[rows[0], j]
            + factors[1] * source[rows[1], j]
            + factors[2] * source[rows[2], j]
            + factors[3] * source[rows[3], j]
        )


@kernel
def _dot_four(target: Array, h: Array, columns: NDArray[np.uint64], source: Array, first: int) -> None:
    """target[i] = h . source[i], for four rows from `first` on and an h that is zero but in `columns`."""
    s0, s1, s2, s3 = source[first], source[first + 1], source[first + 2], source[first + 3]
    a = b = c = d = 0.0
    for k in range(len(columns)):
        j = columns[k]
        a, b, c, d = a + h[j] * s0[j], b + h[j] * s1[j], c + h[j] * s2[j], d + h[j] * s3[j]
    target[first], target[first + 1], target[first + 2], target[first + 3] = a, b, c, d


@kernel
def _multiply(linear: Linear, count: int, covariance: Array) -> None:
    """J P and J P J^T, for the first `count` rows."""
    columns = linear.columns
    for i in range(count):
        h, product, found = linear.jacobian[i], linear.product[i], 0
        for j in range(len(h)):
            if h[j] != 0.0:
                columns[found], found = j, found + 1
        clear(product)
        for k in range(found // 4):
            a, b, c, d = columns[4 * k], columns[4 * k + 1], columns[4 * k + 2], columns[4 * k + 3]
            _add_four(product, (h[a], h[b], h[c], h[d]), covariance, (a, b, c, d))
        for k in range(found - found % 4, found):
            add_scaled(product, h[columns[k]], covariance[columns[k]], len(h))
        for four in range(i // 4 + 1):
            _dot_four(linear.square[i], h, columns[:found], linear.product, 4 * four)
        for other in range(i):
            linear.square[other, i] = linear.square[i, other]


@kernel
def propagate(covariance: Array, transition: Linear, rows: NDArray[np.int64], noise: Array) -> None:
    """P = F P F^T + diag(noise), where F has the transition's Jacobian in `rows`, and is the identity elsewhere."""
    _multiply(transition, len(rows), covariance)
    for i in range(len(rows)):
        for k in range(len(rows)):
            transition.product[i, rows[k]] = transition.square[i, k]
    for j in range(len(noise)):
        for i in range(len(rows)):
            covariance[j, np.uint64(rows[i])] = transition.product[i, j]
    for i in range(len(rows)):
        set_scaled(covariance[rows[i]], 1.0, transition.product[i])
    for j in range(len(noise)):
        covariance[j, j] += noise[j]


@kernel
def solve_update(covariance: Array, measurements: Measurements, count: int, offset: Array, error: Array) -> float:
    """One pass of the iterated Kalman update (Bell and Cathey, 1993), linearised at the prior plus `offset`.

    With the innovation v = J offset - residual and S = J P J^T + R, it sets `error` to P J^T S^-1 v, which counts from
    the prior. Returns v^T S^-1 v. The covariance stays as it is.
    """
    linear, innovation = measurements.linear, measurements.residual
    _multiply(linear, count, covariance)
    for i in range(count):
        linear.square[i, i] += measurements.variance[i]
    root = linear.square
    cholesky(root[:count])
    surprise = 0.0
    clear(error)
    for i in range(count):
        total = inner(linear.jacobian[i], offset) - innovation[i]
        for k in range(i):
            total -= root[i, k] * innovation[k]
        for four in range(i // 4):
            a, b, c, d = 4 * four, 4 * four + 1, 4 * four + 2, 4 * four + 3
            factors = -root[i, a], -root[i, b], -root[i, c], -root[i, d]
            _add_four(linear.product[i], factors, linear.product, (a, b, c, d))
        for k in range(i - i % 4, i):
            add_scaled(linear.product[i], -root[i, k], linear.product[k], len(error))
        set_scaled(linear.product[i], 1.0 / root[i, i], linear.product[i])
        innovation[i] = total / root[i, i]
        add_scaled(error, innovation[i], linear.product[i], len(error))
        surprise += innovation[i] ** 2
    return surprise


@vectorised
def _subtract_four(covariance: Array, i: int, other: int, w: Array, k: int, length: int) -> None:
    """Subtract from two different rows of P their share of the outer products of four rows of W."""
    a0, a1, a2, a3 = -w[k, i], -w[k + 1, i], -w[k + 2, i], -w[k + 3, i]
    b0, b1, b2, b3 = -w[k, other], -w[k + 1, other], -w[k + 2, other], -w[k + 3, other]
    first, second, w0, w1, w2, w3 = covariance[i], covariance[other], w[k], w[k + 1], w[k + 2], w[k + 3]
    for j in range(length):
        first[j] += a0 * w0[j] + a1 * w1[j] + a2 * w2[j] + a3 * w3[j]
        second[j] += b0 * w0[j] + b1 * w1[j] + b2 * w2[j] + b3 * w3[j]


@kernel
def finish_update(covariance: Array, linear: Linear, count: int) -> None:
    """P = P - W^T W, with the W = L^-1 J P that `solve_update` has left."""
    size, w = len(covariance), linear.product
    for k in range(count, count + 3):
        clear(w[k])
    for k in range(count * (size % 2)):
        covariance[0, 0] -= w[k, 0] ** 2
    for pair in range(size // 2):
        i = size % 2 + 2 * pair
        length = min(16 * (i // 16 + 1) + 16 * (i % 16 == 15), size)  # whole vectors; the upper triangle is overwritten
        for four in range((count + 3) // 4):
            _subtract_four(covariance, i, i + 1, w, 4 * four, length)
    for i in range(size):
        upper, lower = covariance[i, i:], covariance[i:, i]
        for j in range(size - i):
            upper[j] = lower[j]
