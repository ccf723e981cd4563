"""Of several sensors, chooses the gyroscope and the acceleration that holds gravity."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ...data import GRAVITY, Array
from ...errors import InputError
from ...units import to_si
from .triples import Triple

_log = logging.getLogger(__name__)
_SECOND_BEST = {"uncalibrated", "uncal", "high"}  # beside a calibrated sensor, or one of ordinary range
_WITHOUT_GRAVITY = {"free", "user", "linear"}  # only a hint: in ROS, linear_acceleration has gravity
_SIZES = (0.5, 2.0)  # g, of the lasting part of an acceleration with gravity
_WINDOW = 50  # samples over which a body's own acceleration mostly cancels
_STEADY = 0.7  # of its size that lasts, if it is gravity in g and not a movement in m/s^2
_ALONG = 0.25  # of gravity; an accelerometer reads all of it on average, and a body's own acceleration none
_CONSTANT = 1e-4  # the spread of the size of a gravity estimate, over that size; no accelerometer is so quiet
IN_SI, IN_G, UNREADABLE, ONLY_GRAVITY, NO_GRAVITY = range(5)


def choose_gyro(found: Sequence[Triple], path: Path) -> Triple:
    gyros = [triple for triple in found if triple.sensor == "gyro"]
    if len(gyros) == 1:
        return gyros[0]

    def rank(gyro: Triple) -> tuple[int, ...]:
        is_gravity = "g" in gyro.words and not any(gyro.units) and _grade(gyro) == ONLY_GRAVITY  # gx beside wx
        return is_gravity, bool(gyro.words & _SECOND_BEST), to_si(gyro.units[0], "gyro") is None

    return _best(gyros, rank, path)


def choose_accel(found: Sequence[Triple], gyro: Triple, path: Path) -> list[Triple]:
    """One acceleration; or one without gravity, and the gravity to add to it."""
    near = _beside(found, gyro)
    accels, gravities = ([triple for triple in near if triple.sensor == sensor] for sensor in ("accel", "gravity"))
    if len(accels) == 1 and not gravities:
        return accels
    grades = {accel: _grade(accel, gravities[:1]) for accel in accels}

    def rank(accel: Triple) -> tuple[int, ...]:
        hints = accel.words & _SECOND_BEST, accel.words & _WITHOUT_GRAVITY, {"total"} - accel.words
        return grades[accel], accel.repeat != gyro.repeat, *map(bool, hints), -len(accel.words & gyro.words)

    gravities = gravities or [accel for accel in accels if grades[accel] == ONLY_GRAVITY]
    free = [accel for accel in accels if grades[accel] == NO_GRAVITY]
    if free and gravities and not {IN_SI, UNREADABLE} & set(grades.values()):
        parts = [_best(free, rank, path), _best(gravities, lambda gravity: (0,), path)]
        fitting = (ONLY_GRAVITY, IN_SI) if IN_G in grades.values() else (ONLY_GRAVITY, IN_SI, IN_G)
        if any(parts[0].units) == any(parts[1].units) and _grade(parts[1]) in fitting:
            return parts
    return [_best(accels, rank, path)]


def _beside(found: Sequence[Triple], gyro: Triple) -> list[Triple]:
    """The sensors that may be of the gyroscope's device: those in its own table, or in tables without another."""
    own = [triple for triple in found if triple.table is gyro.table]
    others = {triple.table for triple in found if triple.sensor == "gyro"} - {gyro.table}
    near = [triple for triple in found if triple.table not in others]
    if not any(triple.sensor == "accel" for triple in near):
        return list(found)
    if len(own) == len(near) or any(triple.sensor == "gravity" for triple in own):
        return own
    return own if any(triple.sensor == "accel" and _grade(triple) < NO_GRAVITY for triple in own) else near


def _grade(accel: Triple, gravities: Sequence[Triple] = ()) -> int:
    try:
        values, beside = _first_values(accel), [_first_values(gravity) for gravity in gravities]
    except InputError:
        return UNREADABLE
    if not len(values):
        return NO_GRAVITY
    window = min(_WINDOW, len(values))
    means = values[: len(values) // window * window].reshape(-1, window, 3).mean(axis=1)
    lasting = np.median(np.linalg.norm(means, axis=1))
    low, size, high = np.percentile(np.linalg.norm(values, axis=1), (25, 50, 75))
    if _SIZES[0] < size / GRAVITY < _SIZES[1] and high - low < _CONSTANT * size:
        return ONLY_GRAVITY
    if _SIZES[0] < lasting / GRAVITY < _SIZES[1]:
        return NO_GRAVITY if any(_is_across(values, gravity) for gravity in beside) else IN_SI
    in_g = any(_SIZES[0] < lasting / one < _SIZES[1] for one in (1.0, 1000.0)) and not any(accel.units)
    return IN_G if in_g and lasting > _STEADY * size and high - low < size else NO_GRAVITY


def _first_values(triple: Triple) -> Array:
    values = Triple(triple.table.head(), triple.sensor, triple.axes).values
    return values[np.isfinite(values).all(axis=1)].clip(-1e9, 1e9)


def _is_across(accel: Array, gravity: Array) -> bool:
    """Whether a strong acceleration, sample by sample, has no lasting part along gravity."""
    return accel.shape == gravity.shape and bool(abs(np.sum(accel * gravity)) < _ALONG * np.sum(gravity**2))


def _best(found: Sequence[Triple], rank: Callable[[Triple], tuple[int, ...]], path: Path) -> Triple:
    """Of equals in one table, the first. Equals in several tables may be other recordings, so the user must say."""
    least = min(map(rank, found))
    first, *equals = (triple for triple in found if rank(triple) == least)
    if any(triple.table is not first.table for triple in equals):
        raise InputError(
            f"{path} has several tables with {first.sensor} columns: {'; '.join(map(str, [first, *equals]))[:900]}. "
            f"Choose by a part of the name, as in --columns 'device={first.table.title}', or keep only one recording."
        )
    if equals:
        _log.warning("%s has several %s sensors. Using the first, %s; --columns chooses.", path, first.sensor, first)
    return first
