"""Reads IMU samples from a table, or from a folder with one table per sensor."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..data import Array, Recording
from ..errors import InputError, unknown_name
from .columns import UNITS, describe, split_unit
from .table import Table
from .table_time import dates, in_seconds, is_date, stated_rate, time_column

_log = logging.getLogger(__name__)
ROLES = {"accel": ("ax", "ay", "az"), "gyro": ("gx", "gy", "gz")}
_TABLES = (".csv", ".tsv", ".txt")
_NOT_RAW = {"linear", "gravity"}  # in a file's name
_LONGEST_BRIDGE = 5.0  # usual steps over which the accelerometer is interpolated


class Channel(NamedTuple):
    time: Array
    values: Array  # (samples, 3)
    in_si: bool  # its unit was stated, and it has been converted
    source: str


class Source(NamedTuple):
    recording: Recording
    description: str  # which columns or topic it came from


def read_table_samples(path: Path, columns: Mapping[str, str], rate: float | None) -> Source:
    """`columns` gives, for t, ax ... gz, a column's name or number, with a unit in brackets if it needs one."""
    for role in columns.keys() - {"t", *ROLES["accel"], *ROLES["gyro"]}:
        raise unknown_name("role in --columns", role, ("t", *ROLES["accel"], *ROLES["gyro"]))
    found = _folder_channels(path, columns, rate) if path.is_dir() else _channels(Table(path), columns, rate, True)
    accel, gyro = found["accel"], found["gyro"]
    values = accel.values if accel.time is gyro.time else _resampled(accel, gyro)
    recording = Recording(gyro.time, values, gyro.values, (accel.in_si, gyro.in_si))
    return Source(recording, f"{accel.source}; {gyro.source}")


def _folder_channels(folder: Path, columns: Mapping[str, str], rate: float | None) -> dict[str, Channel]:
    found = defaultdict(list)
    for path in sorted(p for p in folder.iterdir() if p.suffix.lower() in _TABLES and p.is_file()):
        try:
            table = Table(path)
        except InputError as error:
            _log.warning("Passed over: %s", error)
            continue
        if not _NOT_RAW & set(describe(path.stem).words):
            for sensor, channel in _channels(table, columns, rate, False).items():
                found[sensor].append(channel)
    for sensor in ROLES:
        if len(found[sensor]) != 1:
            sources = "; ".join(channel.source for channel in found[sensor]) or "none"
            raise InputError(
                f"The folder {folder} is no bag, and needs one table with {sensor} columns. Found: {sources}."
            )
    return {sensor: channels[0] for sensor, channels in found.items()}


def _channels(table: Table, columns: Mapping[str, str], rate: float | None, both: bool) -> dict[str, Channel]:
    chosen = {sensor: axes for sensor in ROLES if (axes := _axes(table, sensor, columns, both))}
    if not chosen:
        return {}
    index, unit = _named(table, columns["t"]) if "t" in columns else (time_column(table), "")
    numeric = [] if index is None or is_date(table, index) else [index]
    values = table.numbers([k for axes in chosen.values() for k, _ in axes] + numeric)
    time, channels = _time(table, index, unit, values[:, -1] if numeric else None, len(values), rate), {}
    for number, (sensor, axes) in enumerate(chosen.items()):
        units = [unit for _, unit in axes]
        for unit in set(units) - {"", *UNITS[sensor]} if all(units) or not any(units) else {"(none)"}:
            raise InputError(f"{table.path}: the {sensor} unit {unit!r} is not one of {', '.join(UNITS[sensor])}.")
        scaled = values[:, 3 * number : 3 * number + 3] * [UNITS[sensor].get(unit, 1.0) for unit in units]
        source = f"{table.path.name}: {', '.join(table.names[k] for k, _ in axes)} [{units[0] or 'no unit stated'}]"
        channels[sensor] = Channel(time, np.ascontiguousarray(scaled), all(units), source)
    return channels


def _time(table: Table, index: int | None, unit: str, stamps: Array | None, rows: int, rate: float | None) -> Array:
    if index is None:
        if not (rate := rate or stated_rate(table)):
            raise InputError(f"{table.path} has neither times nor a rate. Set `rate`, or name the time with --columns.")
        return np.arange(rows) / rate
    if stamps is None:
        return dates(table, index)
    try:
        return in_seconds(table, index, stamps, unit or describe(table.names[index], table.units[index]).unit, True)
    except InputError:
        if not rate:
            raise
        return np.arange(rows) / rate


def _axes(table: Table, sensor: str, columns: Mapping[str, str], required: bool) -> list[tuple[int, str]]:
    """The index and the unit of a sensor's three columns; empty if it has none and need not."""
    groups: dict[tuple[str, ...], dict[str, tuple[int, str]]] = defaultdict(dict)
    for k, column in enumerate(map(describe, table.names, table.units)):
        named = (
            column
            if column.words or not table.path.is_file()
            else column._replace(words=describe(table.path.stem).words)
        )
        if sensor == (column.sensor or (None if required else named.sensor)):
            table.check_unique([k])
            groups[column.words].setdefault(column.axis, (k, column.unit))
    best = max(groups.values(), key=len, default={})
    if sum(len(group) == 3 for group in groups.values()) > 1 and ROLES[sensor][0] not in columns:
        _log.warning(
            "%s has several %s sensors. Using %s; --columns chooses.", table.path, sensor, table.names[best["x"][0]]
        )
    axes = {role: best.get(role[1]) for role in ROLES[sensor]}
    axes |= {role: _named(table, columns[role]) for role in axes if role in columns and (required or best)}
    if required and (missing := [role for role, axis in axes.items() if not axis]):
        raise InputError(
            f"{table.path} has no column {', '.join(missing)}. Its columns are {str(table.names)[:400]}. Name them "
            "t,ax,ay,az,gx,gy,gz, or say which is which, as in --columns 'ax=AccX,gx=5[deg/s]'."
        )
    return [axis for axis in axes.values() if axis] if all(axes.values()) else []


def _named(table: Table, wanted: str) -> tuple[int, str]:
    """A column by its name, or its number from 1, perhaps followed by a unit in brackets."""
    names = [name.lower() for name in table.names]
    name, unit = (wanted, "") if wanted.lower() in names else split_unit(wanted)
    by_number = name.isdecimal() and len(name) < 6 and 0 < int(name) <= len(names)
    if name.lower() not in names and not by_number:
        raise unknown_name(f"column of {table.path}", name, table.names)
    index = names.index(name.lower()) if name.lower() in names else int(name) - 1
    return index, unit or describe(table.names[index], table.units[index]).unit


def _resampled(accel: Channel, gyro: Channel) -> Array:
    """The accelerometer at the gyroscope's stamps; NaN where it has no sample near them."""
    rising = np.flatnonzero(np.diff(np.fmax.accumulate(accel.time), prepend=-np.inf) > 0)
    time = accel.time[rising]
    if len(time) < 2 or not ((gyro.time >= time[0]) & (gyro.time <= time[-1])).any():
        raise InputError(f"The two sensors share no time: {accel.source}; {gyro.source}. They need the same clock.")
    after = np.clip(np.searchsorted(time, gyro.time), 1, len(time) - 1)
    near = np.abs(time[after] - gyro.time) + np.abs(gyro.time - time[after - 1]) < _LONGEST_BRIDGE * np.median(
        np.diff(time)
    )
    values = np.column_stack([np.interp(gyro.time, time, axis) for axis in accel.values[rising].T])
    return np.where(near[:, None], values, np.nan)
