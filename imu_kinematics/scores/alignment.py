"""The rules for pairing an estimate with its reference, and their form for whole trajectories."""

import math
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from ..data import Array, Trajectory

MAX_GAP = 1.0
"""The longest gap in a reference that is interpolated across, s."""

SAME_TIME = 1e-6
"""Stamps this close, in s, are the same instant."""

_JUMP_BACK = 1.0
_JUMP_AHEAD = 3600.0
_Values = TypeVar("_Values", float, Array)


def wrap(angle: _Values) -> _Values:
    """The same angle in [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi


def is_jump(step: _Values) -> "bool | np.ndarray":
    """Whether a step from one stamp to the next, in s, means that the clock has started anew."""
    return (step < -_JUMP_BACK) | (step > _JUMP_AHEAD)


def samples_of(trajectory: Trajectory, name: str) -> tuple[Array, Array]:
    """One joint's finite samples since the last jump of the clock, with rising stamps: (time, position)."""
    position = trajectory.position[:, trajectory.names.index(name)]
    finite = np.isfinite(trajectory.time) & np.isfinite(position)
    time, position = trajectory.time[finite], position[finite]
    start = np.flatnonzero(is_jump(np.diff(time))).max(initial=-1) + 1
    time, position = time[start:], position[start:]
    rising = np.diff(np.maximum.accumulate(time), prepend=-np.inf) > 0
    return time[rising], position[rising]


def aligned(estimate: Trajectory, reference: Trajectory, name: str) -> tuple[Array, Array, Array]:
    """(time, estimate, reference) of one joint, with the reference interpolated the short way round."""
    time, estimated = samples_of(estimate, name)
    known, measured = samples_of(reference, name)
    if not len(known):
        return time[:0], estimated[:0], measured
    padded = np.concatenate([[-np.inf], known, [np.inf]])
    index = np.searchsorted(known, time - SAME_TIME)
    before, after = padded[index], padded[index + 1]
    covered = (after - time <= SAME_TIME) | (after - before <= MAX_GAP + SAME_TIME)
    return time[covered], estimated[covered], np.interp(time[covered], known, np.unwrap(measured))


def no_shared_joint(estimated: Iterable[str], measured: Iterable[str]) -> str:
    """What to say when no name is on both sides."""
    return (
        f"The estimate and the reference share no joint. The estimate has: {', '.join(estimated)}. "
        f"The reference has: {', '.join(measured)}. Pair them with --map (a node: name_map)."
    )


def no_shared_time(estimated: Sequence[float] | Array, measured: Sequence[float] | Array) -> str:
    """What to say when no stamp could be matched, given each side's stamps in order."""
    spans = [f"{time[0]:.3f} to {time[-1]:.3f} s" if len(time) else "no time" for time in (estimated, measured)]
    return (
        f"The estimate and the reference share no time. The estimate covers {spans[0]}, the reference {spans[1]}. "
        f"Both must be stamped in seconds by the same clock, the reference at least every {MAX_GAP:g} s. "
        "Shift the reference with --offset (a node: time_offset)."
    )
