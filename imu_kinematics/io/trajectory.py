"""Reads and writes joint trajectories: estimates and references."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..data import Trajectory
from ..errors import InputError
from .csv_table import IMU_COLUMNS, TIME, CsvTable, write_table
from .formats import reads_as_bag, writes_as_bag

if TYPE_CHECKING:
    from ..model.body import Body

_STDDEV = "_stddev"


def read_trajectory(path: str | os.PathLike[str], *, topic: str | None = None, estimated: bool = False) -> Trajectory:
    """Read joint positions from a bag or a CSV file. A position that a row or message does not give is NaN.

    In a bag that holds both an estimate and the robot's own joint states, `estimated` says which is wanted.
    """
    path = Path(path)
    if reads_as_bag(path, topic):
        from .bag_reader import read_joints

        return read_joints(path, topic, estimated)
    return _read_csv(path)


def write_trajectory(path: str | os.PathLike[str], trajectory: Trajectory, body: "Body | None" = None) -> None:
    """Write `t,<joint>...,<joint>_stddev...` as CSV, or the estimator node's topics as a bag. TF needs the `body`."""
    path = Path(path)
    if writes_as_bag(path):
        from .bag_writer import write_estimate_bag

        write_estimate_bag(path, trajectory, body)
        return
    names, blocks = list(trajectory.names), [trajectory.position]
    if trajectory.stddev is not None:
        names += [name + _STDDEV for name in trajectory.names]
        blocks.append(trajectory.stddev)
    write_table(path, trajectory.time, names, np.hstack(blocks))


def _read_csv(path: Path) -> Trajectory:
    table = CsvTable(path)
    others = {"", TIME, *IMU_COLUMNS, *(name + _STDDEV for name in table.names)}
    names = [name for name in table.names if name not in others]
    if TIME not in table.names:
        raise table.missing([TIME], [TIME, "<joint>..."])
    if not names:
        raise InputError(f"{path} has no joint columns. Expected t and a column per joint, in radians.")
    spreads = [name + _STDDEV for name in names]
    has_stddev = set(spreads) <= set(table.names)
    values = table.columns([TIME, *names, *(spreads if has_stddev else [])])
    time, position, stddev = np.split(values, [1, 1 + len(names)], axis=1)
    return Trajectory(time[:, 0], tuple(names), position, stddev=stddev if has_stddev else None)
