"""Reads and writes joint trajectories: estimates and references."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..data import Trajectory
from .formats import reads_as_bag, writes_as_bag
from .joint_table import read_joint_table, write_joint_csv, write_motion

if TYPE_CHECKING:
    from ..model.body import Body


def read_trajectory(
    path: str | os.PathLike[str],
    *,
    topic: str | None = None,
    estimated: bool = False,
    degrees: bool = False,
    topic_flag: str | None = None,
) -> Trajectory:
    """Read joint positions from a bag, table or OpenSim file. One that a row or message does not give is NaN.

    In a bag that holds both an estimate and the robot's own joint states, `estimated` says which is wanted.
    `topic_flag` is the option that gives `topic`, for messages.
    """
    path = Path(path)
    if reads_as_bag(path, topic):
        from .bag_reader import read_joints

        joints = read_joints(path, topic, estimated, topic_flag)
        return replace(joints, position=joints.position * math.radians(1.0)) if degrees else joints
    return read_joint_table(path, degrees)


def write_trajectory(
    path: str | os.PathLike[str], trajectory: Trajectory, body: "Body | None" = None, encoders: Trajectory | None = None
) -> None:
    """Write `t,<joint>...,<joint>_stddev...` as CSV, a .mot file, or the estimator node's topics as a bag.

    In a bag, TF shows the body's known joints by the `encoders`.
    """
    path = Path(path)
    if path.suffix.lower() == ".mot":
        write_motion(path, trajectory, body.robot.prismatic if body else ())
        return
    if writes_as_bag(path):
        from .bag_writer import write_estimate_bag

        write_estimate_bag(path, trajectory, body, encoders)
        return
    write_joint_csv(path, trajectory)
