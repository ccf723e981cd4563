"""The rules for pairing an estimate with its reference, and their form for whole trajectories."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..data import Array, Trajectory

MAX_GAP = 1.0
"""The longest gap in an estimate that is interpolated across, s."""

SLOW = 0.125
"""The same for a reference. A joint that accelerates at 2 rad/s^2 strays 0.2 degrees from a line in that time."""

FEWEST = 10
"""The number of pairs below which a score is chance."""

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
    """(time, estimate, reference) of one joint, interpolated the short way round.

    The times are the estimate's stamps; but where the reference is slow, they are the reference's own.
    """
    time, estimated = samples_of(estimate, name)
    known, measured = samples_of(reference, name)
    if not len(known) or not len(time):
        return time[:0], estimated[:0], measured[:0]
    lone = known[1:][np.diff(known) > SLOW + SAME_TIME]
    lone = lone[_covered(lone, time, MAX_GAP) & ~_covered(lone, time, 0.0)]
    paired = np.sort(np.concatenate([time[_covered(time, known, SLOW)], lone]))
    return paired, np.interp(paired, time, np.unwrap(estimated)), np.interp(paired, known, np.unwrap(measured))


def _covered(time: Array, known: Array, gap: float) -> np.ndarray:
    """Which times are at a known stamp, or between two that are at most `gap` apart."""
    padded, index = np.concatenate([[-np.inf], known, [np.inf]]), np.searchsorted(known, time - SAME_TIME)
    before, after = padded[index], padded[index + 1]
    return (after - time <= SAME_TIME) | (after - before <= gap + SAME_TIME)


def stddev_at(estimate: Trajectory, name: str, time: Array) -> Array:
    """A joint's standard deviation at the given times; NaN if the estimate states none."""
    if estimate.stddev is not None:
        known, stddev = samples_of(replace(estimate, position=estimate.stddev), name)
        if len(known):
            return np.interp(time, known, stddev)
    return np.full_like(time, np.nan)


def no_shared_joint(estimated: Iterable[str], measured: Iterable[str]) -> str:
    """What to say when no name is on both sides."""
    return (
        f"The estimate and the reference share no joint. The estimate has: {', '.join(estimated)}. "
        f"The reference has: {', '.join(measured)}. Pair them with --map (a node: name_map)."
    )


def no_shared_time(estimated: Sequence[float] | Array, measured: Sequence[float] | Array, *, paired: int = 0) -> str:
    """What to say when too few stamps could be matched, given each side's stamps in order."""
    spans = [f"{time[0]:.3f} to {time[-1]:.3f} s" if len(time) else "no time" for time in (estimated, measured)]
    shared = f"only {paired} sample(s), too few to score" if paired else "no time"
    return (
        f"The estimate and the reference share {shared}. The estimate covers {spans[0]}, the reference {spans[1]}. "
        "Both must be stamped in seconds by the same clock. Shift the reference with --offset (a node: time_offset)."
    )
