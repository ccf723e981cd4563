"""The record of what a Kalman filter has done, from which the smoother works backwards."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..geometry import Matrix
from ..jit import kernel
from ..structs import Struct, struct

OBSERVATION, MARK = -1, -2  # in place of a shear's target
BLOCK = 9  # shears from three states to three others


class Tape(NamedTuple):
    used: Struct  # entries, vectors, marks; `applied`: the entries that the covariance has seen
    where: NDArray[np.int32]  # (entries, 2): a shear's target and source; or a kind, and its first row in `vectors`
    value: Array  # (entries, 2): a shear's factor, and 1 in a block; or an observation's 1 / S and innovation / S
    vectors: Array  # (vectors, size): an observation's h and gain; a mark's mean and rows of the covariance
    marks: NDArray[np.int64]  # (marks, 2): entries and vectors used up to and including each mark


def new_tape(size: int, marks: int, entries_per_mark: int, vectors_per_mark: int) -> Tape:
    entries = marks * entries_per_mark
    return Tape(
        struct(entries=0, vectors=0, marks=0, applied=0, transitions=0),
        np.empty((entries, 2), np.int32),
        np.empty((entries, 2)),
        np.empty((marks * vectors_per_mark, size)),
        np.empty((marks, 2), np.int64),
    )


@kernel
def shear(tape: Tape, target: int, source: int, factor: float) -> None:
    """Queue error[target] += factor * error[source]. The caller moves the mean; `propagate` moves the covariance."""
    k = tape.used.entries
    tape.where[k, 0], tape.where[k, 1], tape.value[k, 0], tape.value[k, 1] = target, source, factor, 0.0
    tape.used.entries += 1


@kernel
def shear_block(tape: Tape, target: int, source: int, columns: Matrix) -> None:
    """Queue error[target + i] += columns[j][i] * error[source + j], for two runs of three states that are apart."""
    first = tape.used.entries
    for j in range(3):
        for i in range(3):
            k = first + 3 * j + i
            tape.where[k, 0], tape.where[k, 1] = target + i, source + j
            tape.value[k, 0], tape.value[k, 1] = columns[j][i], 1.0
    tape.used.entries += BLOCK


@kernel
def shear_ends(where: NDArray[np.int32], k: int) -> tuple[Any, Any]:
    """The target and the source of this entry of a tape, as integers of the usual width."""
    return np.intp(where[k, 0]), np.intp(where[k, 1])


@kernel
def block_columns(value: Array, k: int) -> Matrix:
    """Of the block that begins at this entry of a tape."""
    return (
        (value[k, 0], value[k + 1, 0], value[k + 2, 0]),
        (value[k + 3, 0], value[k + 4, 0], value[k + 5, 0]),
        (value[k + 6, 0], value[k + 7, 0], value[k + 8, 0]),
    )


@kernel
def write_entry(tape: Tape, kind: int, vectors: int) -> int:
    """Add an OBSERVATION or a MARK with room for so many vectors; returns the row of the first."""
    first = tape.used.vectors
    shear(tape, kind, first, 0.0)
    tape.used.applied, tape.used.vectors = tape.used.entries, first + vectors
    return first


@kernel
def rewind(tape: Tape) -> None:
    tape.used.entries = tape.used.applied = tape.used.vectors = tape.used.marks = 0


def keep_last(tape: Tape, marks: int) -> None:
    """Shorten the tape to its last marks."""
    used = tape.used
    dropped = used.marks - marks
    if dropped <= 0:
        return
    if not marks:
        rewind(tape)
        return
    entries, vectors = tape.marks[dropped - 1].tolist()
    tape.marks[:marks] = tape.marks[dropped : used.marks] - (entries, vectors)
    tape.vectors[: used.vectors - vectors] = tape.vectors[vectors : used.vectors]
    tape.value[: used.entries - entries] = tape.value[entries : used.entries]
    index = tape.where[: used.entries - entries]
    index[:] = tape.where[entries : used.entries]
    index[index[:, 0] < 0, 1] -= vectors
    used.entries = used.applied = len(index)
    used.vectors, used.marks = used.vectors - vectors, marks
