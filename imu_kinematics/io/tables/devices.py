"""Notices the rows of several devices, or of several sensors, in one table."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...data import Array
from ...errors import InputError, unknown_name
from .cells import is_moment, is_number
from .columns import titled_sensor
from .table import Table

_log = logging.getLogger(__name__)
_DEVICE = {"device", "devicename", "deviceid", "dev", "sensor", "imu", "id", "node", "mac", "address", "serial", "tag"}
_FILLERS = {"name", "number", "no", "nr", "index", "type", "field", "header", "frame", "msg"}
_MOST_DEVICES = 20
_LEAST_CHANGES = 10
_FAR_MORE, _LEAP = 5.0, 1.0  # times a device's own usual change of acceleration; m/s^2 or g


def by_sensor(table: Table) -> list[Table]:
    """A table for each sensor, if a column says which one each row's x, y and z are of."""
    if any(column.axis and not column.words for column in table.columns):
        for _, labels in _label_columns(table):
            if {"accel", "gyro"} <= set(map(titled_sensor, set(labels))):
                return [table.where([each == label for each in labels], label) for label in dict.fromkeys(labels)]
    return [table]


def one_device(table: Table, axes: list[int], wanted: str | None) -> Table | None:
    """The rows of the `wanted` device; None if no column names devices. `axes` are those of one of the sensors."""
    for index, labels in _label_columns(table):
        names = [name for name, count in Counter(labels).items() if count > 1 and name]
        if not (wanted in names or _names_devices(table, index) or _parts_devices(table, axes, labels)):
            continue
        if len(names) > 1 and not wanted:
            raise InputError(
                f"{table.source} holds the rows of {len(names)} devices, told apart by column {table.name(index)!r}: "
                f"{', '.join(names)}. Choose one, as in --columns 'device={names[0]}'."
            )
        if len(names) > 1 and wanted:
            chosen = [wanted] if wanted in names else [name for name in names if wanted.lower() in name.lower()]
            if len(chosen) != 1:
                raise unknown_name(f"device in {table.source}", wanted, names)
            return table.where([label == chosen[0] for label in labels], table.title)
    return None


def warn_of_turns(source: str, accel: Array) -> None:
    """Devices that take turns, with nothing to tell them apart: each row is far more like an earlier one."""
    accel = accel[np.isfinite(accel).all(axis=1)]
    if len(accel) > 4 * _LEAST_CHANGES and (step := _usual_change(accel[1:] - accel[:-1])) > _LEAP:
        for count in (2, 3, 4):
            if step > 2 * _FAR_MORE * _usual_change(accel[count:] - accel[:-count]):
                _log.warning("The samples of %s seem to come from %d devices in turn. Keep only one's.", source, count)
                return


def _label_columns(table: Table) -> Iterator[tuple[int, list[str]]]:
    """Columns of a few different texts or whole numbers."""
    for index, column in enumerate(table.columns):
        seen = Counter(table.glimpse(index))
        if 1 < len(seen) <= _MOST_DEVICES and not column.axis and not any(map(is_moment, seen)):
            whole = all(label.isdecimal() or not is_number(label) for label in seen)
            if whole and seen.most_common(2)[1][1] > 1 and len(set(labels := table.cells(index))) <= _MOST_DEVICES:
                yield index, labels


def _names_devices(table: Table, index: int) -> bool:
    words = set(table.columns[index].words)
    return bool(words & _DEVICE) and words <= _DEVICE | _FILLERS


def _parts_devices(table: Table, axes: list[int], labels: list[str]) -> bool:
    """Whether the readings leap wherever the label changes, and only there. An activity's label does not do that."""
    codes = np.unique(labels, return_inverse=True)[1]
    changes = np.diff(codes) != 0
    if changes.sum() < _LEAST_CHANGES:
        return False
    if changes.mean() > 0.5 and not any(map(is_number, set(labels))):
        return True
    with suppress(InputError):
        values = table.numbers(axes)
        own = max(_usual_change(np.diff(values[codes == code], axis=0)) for code in set(codes))
        return _usual_change(np.diff(values, axis=0)[changes]) > _FAR_MORE * own > 0.0
    return False


def _usual_change(steps: Array) -> float:
    sizes = np.linalg.norm(steps.clip(-1e9, 1e9), axis=1)
    return float(np.median(sizes[np.isfinite(sizes)])) if np.isfinite(sizes).any() else 0.0
