"""Writes plain CSV: one row of names, then rows of numbers, with commas between cells and decimal points."""

import csv
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..data import Array
from ..errors import InputError
from .output import whole

TIME = "t"
IMU_COLUMNS = ("ax", "ay", "az", "gx", "gy", "gz")

_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_ROWS_PER_WRITE = 4096
SAMPLE_FORMAT = "%.7g"  # a microradian in a joint angle, and finer than any sensor
_FIGURE_FORMAT = "%.6g"
_MOMENTS = (TIME, "start", "end")  # the last words of columns on the input's clock, which may be Unix time


def write_table(path: Path, time: Array, names: Sequence[str], values: Array) -> None:
    """Write `t` exactly, and `values` of shape (rows, len(names)) to seven significant digits."""
    repeated = _repeated([TIME, *names])
    if repeated:
        raise InputError(f"{path} would have two columns named {repeated!r}. Write a bag, or rename the joint.")
    rows = np.column_stack([time, values])
    template = "%r" + f",{SAMPLE_FORMAT}" * len(names) + "\n"
    with whole(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow([TIME, *map(_as_text, names)])
        for start in range(0, len(rows), _ROWS_PER_WRITE):
            block = rows[start : start + _ROWS_PER_WRITE]
            file.write(template * len(block) % tuple(block.ravel().tolist()))


def write_rows(path: Path, names: Sequence[str], rows: Sequence[Sequence[float | str]]) -> None:
    """Write a short table, even one without rows: moments to a microsecond, figures to six significant digits."""
    table: list[Sequence[float | str]] = [names, *rows]
    cells = (map(_cell, names, row) for row in table)
    with whole(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(cells)


def _cell(name: str, value: float | str) -> float | str:
    if isinstance(value, str):
        return _as_text(value)
    if not isinstance(value, float):
        return value
    return round(float(value), 6) if name.rpartition("_")[2] in _MOMENTS else float(_FIGURE_FORMAT % value)


def _as_text(name: str) -> str:
    """A name that no spreadsheet takes for a formula; `from_text` undoes it."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def from_text(name: str) -> str:
    return name[1:] if name.startswith("'") and name[1:].startswith(_FORMULA_STARTS) else name


def _repeated(names: Sequence[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if name and count > 1), None)
