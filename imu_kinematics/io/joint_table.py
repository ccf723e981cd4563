"""Joint trajectories as tables: CSV, and OpenSim's .mot and .sto."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ..data import Trajectory
from ..errors import InputError
from .columns import UNITS, describe, normalised_unit, split_unit
from .csv_table import SAMPLE_FORMAT, from_text, write_table
from .output import whole
from .table import Table
from .table_time import dates, in_seconds, is_date, time_column

_STDDEV = "_stddev"
_TRANSLATIONS = ("_tx", "_ty", "_tz")  # OpenSim keeps these in metres


def read_joint_table(path: Path, degrees: bool) -> Trajectory:
    """`degrees` is the unit of columns for which the file states none. Columns of text or of an IMU are passed over."""
    table = Table(path)
    index = time_column(table)
    if index is None:
        raise InputError(f"{path} has no column t. Its columns are {str(table.names)[:400]}.")
    stated = re.search(r"inDegrees\s*=\s*(yes|no)", table.preamble, re.IGNORECASE)
    degrees = stated[1].lower() == "yes" if stated else degrees
    first = table.first_row()
    described = [describe(name) for name in table.names]
    axes: Counter[str | None] = Counter(
        sensor for sensor, _ in {(each.sensor, each.axis) for each in described if each.sensor}
    )
    columns = {k: name for k, name in enumerate(table.names) if k != index and name and axes[described[k].sensor] < 3}
    columns = {k: name for k, name in columns.items() if not re.fullmatch(r"(?!nan|inf)[^\W\d].*", first[k], re.I)}
    if not columns:
        raise InputError(f"{path} has no joint columns. Expected t and a column per joint, in radians.")
    names, scales = zip(*(_joint(name, table.units[k], degrees) for k, name in columns.items()), strict=True)
    dated = is_date(table, index)
    values = table.numbers([*columns, *([] if dated else [index])])
    unit = describe(table.names[index], table.units[index]).unit
    time = dates(table, index) if dated else in_seconds(table, index, values[:, -1], unit, False)
    by_name = dict(zip(names, (values[:, : len(names)] * scales).T, strict=True))
    joints = tuple(name for name in names if not (name.endswith(_STDDEV) and name.removesuffix(_STDDEV) in by_name))
    spreads = [by_name[name + _STDDEV] for name in joints if name + _STDDEV in by_name]
    stddev = np.column_stack(spreads) if len(spreads) == len(joints) else None
    return Trajectory(time, joints, np.column_stack([by_name[name] for name in joints]), stddev=stddev)


def _joint(name: str, unit: str, degrees: bool) -> tuple[str, float]:
    """A column's joint, and its factor to radians."""
    bare, bracketed = split_unit(name)
    if bracketed in UNITS["angle"]:
        return from_text(bare), UNITS["angle"][bracketed]
    default = UNITS["angle"]["deg" if degrees and not name.endswith(_TRANSLATIONS) else "rad"]
    return from_text(name), UNITS["angle"].get(normalised_unit(unit), default)


def write_joint_csv(path: Path, trajectory: Trajectory) -> None:
    names, blocks = list(trajectory.names), [trajectory.position]
    if trajectory.stddev is not None:
        names += [name + _STDDEV for name in trajectory.names]
        blocks.append(trajectory.stddev)
    write_table(path, trajectory.time, names, np.hstack(blocks))


def write_motion(path: Path, trajectory: Trajectory, prismatic: Collection[str]) -> None:
    """An OpenSim motion file, in degrees; or in radians and metres if a joint slides."""
    degrees = not set(prismatic) & set(trajectory.names)
    rows = np.column_stack([trajectory.time, np.degrees(trajectory.position) if degrees else trajectory.position])
    header = ["Coordinates", "version=1", f"nRows={len(rows)}", f"nColumns={rows.shape[1]}"]
    header += [f"inDegrees={'yes' if degrees else 'no'}", "endheader", "\t".join(["time", *trajectory.names])]
    with whole(path) as scratch:
        formats = ["%s"] + [SAMPLE_FORMAT] * len(trajectory.names)
        np.savetxt(scratch, rows, formats, "\t", header="\n".join(header), comments="", encoding="utf-8")
