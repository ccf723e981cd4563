"""Groups a table's columns into the x, y and z of sensors."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import numpy as np

from ...data import Array
from ...errors import InputError
from ...units import EXAMPLES, to_si
from .columns import describe, titled_sensor
from .table import Table

ROLES = {"accel": ("ax", "ay", "az"), "gyro": ("gx", "gy", "gz"), "gravity": ()}
_COUNTS = ("count", "lsb", "raw", "bit", "adc", "no_unit")
Axes = dict[str, tuple[int, str]]  # for x, y and z, a column and its unit


class Triple:
    """Three columns of one sensor."""

    def __init__(self, table: Table, sensor: str, axes: Axes) -> None:
        self.table, self.sensor, self.axes = table, sensor, axes
        self.indices, self.units = [axes[axis][0] for axis in "xyz"], [axes[axis][1] for axis in "xyz"]
        self.words = {*table.columns[self.indices[0]].words, *describe(table.title).words}
        self.repeat = table.names[: self.indices[0]].count(table.names[self.indices[0]])  # of its name, further left

    def __str__(self) -> str:
        names = ", ".join(map(self.table.name, self.indices))
        return f"{Path(self.table.source).name}: {names} [{self.units[0] or 'no unit stated'}]"

    @cached_property
    def values(self) -> Array:
        """In SI if their unit is stated, shape (rows, 3)."""
        quantity = "gyro" if self.sensor == "gyro" else "accel"
        factors = [to_si(unit, quantity) if unit else 1.0 for unit in self.units]
        if None in factors:
            unit = self.units[factors.index(None)]
            counts = " Convert raw counts with the data sheet's sensitivity." * unit.lower().startswith(_COUNTS)
            raise InputError(
                f"{self.table.source}: the {quantity} unit {unit!r} is not one like {EXAMPLES[quantity]}.{counts}"
            )
        if any(self.units) and not all(self.units):
            raise InputError(f"{self.table.source}: only some {quantity} columns have a unit. Give all three, or none.")
        return self.table.numbers(self.indices) * np.array(factors)


def triples(table: Table, columns: Mapping[str, str], alone: bool) -> list[Triple]:
    """Every sensor of a table, or those that `columns` names. A table that is `alone` must hold both."""
    found = []
    for sensor, roles in ROLES.items():
        given = {role[1]: columns[role] for role in roles if role in columns}
        groups = _groups(table, sensor, check=not given)
        if given and (alone or groups or titled_sensor(table.title) == sensor or _has(table, given)):
            named = {axis: table.find(wanted) for axis, wanted in given.items()}
            indices = {index for index, _ in named.values()}
            nearest = max(groups, key=lambda axes: (sum(k in indices for k, _ in axes.values()), len(axes)), default={})
            groups = [nearest | named]
        found += [Triple(table, sensor, axes) for axes in groups if len(axes) == 3]
        if alone and roles and not any(len(axes) == 3 for axes in groups):
            raise _missing(table, [role for role in roles if role[1] not in max(groups, key=len, default={})], groups)
    return found


def _groups(table: Table, sensor: str, check: bool) -> list[Axes]:
    """Where names repeat, the second x goes with the second y."""
    groups: dict[tuple[object, ...], Axes] = defaultdict(dict)
    seen: Counter[tuple[object, ...]] = Counter()
    for index, column in enumerate(table.columns):
        if column.sensor(table.title) == sensor:
            groups[column.words, seen[column.words, column.axis]][column.axis] = index, column.unit
            seen[column.words, column.axis] += 1
    for (words, repeat), axes in groups.items():
        if repeat and len(axes) < 3 <= len(groups[words, 0]) and check:
            name = table.names[next(iter(axes.values()))[0]].lower()
            raise InputError(f"{table.source} has more than one column named {name!r}. Rename or remove one.")
    filled = [axes for axes in groups.values() if any(table.glimpse(index) for index, _ in axes.values())]
    return filled or list(groups.values())


def _has(table: Table, given: Mapping[str, str]) -> bool:
    return all(
        any(name and wanted.lower().startswith(name.lower()) for name in table.names) for wanted in given.values()
    )


def _missing(table: Table, roles: list[str], groups: list[Axes]) -> InputError:
    if not any(table.names):
        first = ", ".join("".join(table.glimpse(index)[:1]) for index in range(len(table.names)))
        return InputError(
            f"{table.source} has no column names. Its first row is {first[:300]}. Say which is which by number, as in "
            "--columns 't=1[ms],ax=2,ay=3,az=4,gx=5,gy=6,gz=7'."
        )
    apart = "" if groups else " If each sensor has a file, give their folder."
    return InputError(
        f"{table.source} has no column {', '.join(roles)}. Its columns are {str(table.names)[:400]}. Name "
        f"them t,ax,ay,az,gx,gy,gz, or say which is which, as in --columns 'ax=AccX,gx=5[deg/s]'.{apart}"
    )
