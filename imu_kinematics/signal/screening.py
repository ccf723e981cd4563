"""Decides, sample by sample, what a method may see."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..geometry import Vector, dot, row, store, subtract, vector
from ..jit import kernel
from ..record import Record, record
from .survey import Survey, new_survey, survey_sample

VERDICTS = ("accepted", "restarts", "non_finite", "all_zero", "out_of_order", "stamp_jumps", "spikes", "clipped")
ACCEPTED, RESTART, NON_FINITE, ALL_ZERO, OUT_OF_ORDER, STAMP_JUMP, SPIKE, CLIPPED = range(len(VERDICTS))

JUMP = 0.5  # s; a stamp further than this from the last is believed only when the next one follows on from it
NEW_CLOCK = 3600.0  # s; a longer gap is taken for another clock
_CEILING = 1e4  # beyond any sensor; such values would overflow a filter like infinity
_SPIKE = 15.0  # times the usual change from one sample to the next
_BRISK = 0.015  # s; over longer steps, real changes are larger
_LEAST_RANGE = (15.0, 2.0)  # m/s^2 and rad/s: no sensor saturates below these
_CHANCE_REPEATS = 2
_LONGEST_CLIP = 0.3  # s; longer is a steady reading


class Screen(NamedTuple):
    state: Record
    last: Array  # (6,) the last sample that was used
    highest: Array  # (6,) the largest magnitude so far
    counts: NDArray[np.int64]  # of each verdict
    survey: Survey


def new_screen(rate: float | None, least_spike: tuple[float, float]) -> Screen:
    state = record(
        period=1.0 / rate if rate else 0.0,
        least_accel_spike=least_spike[0],
        least_gyro_spike=least_spike[1],
        last=math.nan,  # stamp
        suspect=math.nan,  # a stamp that jumped
        stamp=math.nan,  # with a period: the last raw stamp, the time that it stands for, and the samples since
        origin=math.nan,
        ticks=0,
        accel_change=0.0,  # mean squares from sample to sample
        gyro_change=0.0,
        odd=0,  # samples in a row that looked like spikes
        repeats=0,
        varied=math.nan,  # when the signal last was not stuck at its highest
    )
    return Screen(state, np.zeros(6), np.zeros(6), np.zeros(len(VERDICTS), np.int64), new_survey())


@kernel
def _evenly_spaced(state: Record, stamp: float) -> float:
    """The next time at the stated rate. Gaps and jumps of the stamps, if there are any, are kept."""
    if math.isnan(state.origin) or abs(stamp - state.stamp) > JUMP + state.period:
        state.origin, state.ticks = stamp if math.isfinite(stamp) else 0.0, 0
    state.stamp, state.ticks = stamp, state.ticks + 1
    return state.origin + (state.ticks - 1) * state.period


@kernel
def _judge_stamp(state: Record, time: float) -> int:
    step = time - state.last
    if -JUMP <= step <= 0.0:
        return OUT_OF_ORDER
    if abs(step) > JUMP and not 0.0 < time - state.suspect <= JUMP:
        state.suspect = time
        return STAMP_JUMP
    return RESTART if step < 0.0 or step > NEW_CLOCK else ACCEPTED


@kernel
def _is_spike(state: Record, last: Array, step: float, accel: Vector, gyro: Vector) -> bool:
    """Whether this sample alone leaps from the last. If the next one does too, the change is real."""
    jolt, whirl = subtract(accel, vector(last, 0)), subtract(gyro, vector(last, 3))
    a, w = dot(jolt, jolt), dot(whirl, whirl)
    slow = max(step / _BRISK, 1.0)
    odd = a > max((slow * state.least_accel_spike) ** 2, _SPIKE**2 * state.accel_change)
    odd = odd or w > max((slow * state.least_gyro_spike) ** 2, _SPIKE**2 * state.gyro_change)
    state.odd = state.odd + 1 if odd else 0
    if state.odd != 1:
        state.accel_change += 0.05 * (a - state.accel_change)
        state.gyro_change += 0.05 * (w - state.gyro_change)
    return state.odd == 1


@kernel
def _is_clipped(screen: Screen, time: float, accel: Vector, gyro: Vector) -> bool:
    """Whether a channel is stuck at the largest value that it has shown."""
    stuck = False
    for i, value in enumerate((*accel, *gyro)):
        if abs(value) >= screen.highest[i] and abs(value) > _LEAST_RANGE[i // 3]:
            screen.highest[i], stuck = abs(value), stuck or value == screen.last[i]
    state = screen.state
    state.varied, state.repeats = (state.varied, state.repeats + 1) if stuck else (time, 0)
    return state.repeats > _CHANCE_REPEATS and time - state.varied < _LONGEST_CLIP


@kernel
def _judge(screen: Screen, time: float, accel: Vector, gyro: Vector) -> int:
    state, size = screen.state, dot(accel, accel) + dot(gyro, gyro)
    if not (math.isfinite(time) and size < _CEILING**2):
        return NON_FINITE
    if size == 0.0:
        return ALL_ZERO
    verdict, step = _judge_stamp(state, time), time - state.last
    if verdict > RESTART:
        return verdict
    if 0.0 < step <= JUMP and _is_spike(state, screen.last, step, accel, gyro):
        return SPIKE
    if _is_clipped(screen, time, accel, gyro):
        return CLIPPED
    state.last, state.suspect = time, math.nan
    survey_sample(screen.survey, step if verdict == ACCEPTED else math.nan, accel, gyro, screen.last)
    store(screen.last, 0, accel)
    store(screen.last, 3, gyro)
    return verdict


@kernel
def screen_samples(
    screen: Screen, time: Array, accel: Array, gyro: Array, scales: tuple[float, float], verdicts: NDArray[np.int8]
) -> bool:
    """Bring the samples to SI and to the stated rate in place, and fill in the verdicts; true if all are accepted."""
    state, before = screen.state, screen.counts[ACCEPTED]
    for k in range(len(time)):
        for i in range(3):
            accel[k, i], gyro[k, i] = accel[k, i] * scales[0], gyro[k, i] * scales[1]
        if state.period > 0.0:
            time[k] = _evenly_spaced(state, time[k])
        verdicts[k] = _judge(screen, time[k], row(accel, k), row(gyro, k))
        screen.counts[verdicts[k]] += 1
    return screen.counts[ACCEPTED] - before == len(time)
