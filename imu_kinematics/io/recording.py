"""Reads and writes IMU recordings. The reader for a format is chosen here, and nowhere else."""

import os
from pathlib import Path

import numpy as np

from ..data import Recording, Trajectory
from ..errors import InputError
from .csv_table import IMU_COLUMNS, TIME, CsvTable, write_table
from .formats import reads_as_bag, writes_as_bag


def read_recording(path: str | os.PathLike[str], *, topic: str | None = None) -> Recording:
    """Read every sample, as recorded, from a bag or from a CSV file with the columns `t,ax,ay,az,gx,gy,gz`.

    Args:
        path: A CSV file, a bag's folder, or a bare .mcap, .db3 or ROS 1 .bag file.
        topic: The bag's IMU topic, needed only when it has several.

    Raises:
        InputError: The file cannot be read, or holds no IMU samples.
    """
    path = Path(path)
    if reads_as_bag(path, topic):
        from .bag_reader import read_imu

        values = read_imu(path, topic)
    else:
        values = CsvTable(path).columns([TIME, *IMU_COLUMNS])
    return Recording(values[:, 0].copy(), values[:, 1:4].copy(), values[:, 4:7].copy())


def write_recording(path: str | os.PathLike[str], recording: Recording, reference: Trajectory | None = None) -> None:
    """Write a recording with its reference: as `joint_states` in a bag, or as further columns of a CSV file."""
    path = Path(path)
    if writes_as_bag(path):
        from .bag_writer import write_recording_bag

        write_recording_bag(path, recording, reference)
        return
    names, blocks = list(IMU_COLUMNS), [recording.accel, recording.gyro]
    if reference is not None:
        if not np.array_equal(reference.time, recording.time):
            raise InputError(f"{path} cannot hold a reference with stamps of its own. Write a bag.")
        names += reference.names
        blocks.append(reference.position)
    write_table(path, recording.time, names, np.hstack(blocks))
