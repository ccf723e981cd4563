"""Plain CSV: one row of names, then rows of numbers, with commas between cells and decimal points."""

import csv
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from reprlib import repr as brief

import numpy as np

from ..data import Array
from ..errors import InputError
from ..text import read_text
from .output import whole

TIME = "t"
IMU_COLUMNS = ("ax", "ay", "az", "gx", "gy", "gz")

_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_ROWS_PER_WRITE = 4096


class CsvTable:
    """A file's column `names`, and its numbers on request. `t` and the IMU's names may be in any letter case."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines = read_text(path).split("\n")
        filled = (number for number, line in enumerate(self._lines) if line.strip(", \t"))
        header = next(filled, None)
        if header is None or next(filled, None) is None:
            raise InputError(f"{path} holds no samples. Expected a row of column names, then a row per sample.")
        self._start = header + 1
        self.names = [_name(cell) for cell in self._cells(header)]
        repeated = _repeated(self.names)
        if repeated and TIME in self.names:
            raise InputError(f"{path} has more than one column named {repeated!r}. Rename or remove one.")

    def columns(self, names: Sequence[str]) -> Array:
        """The named columns, shape (rows, len(names)). An empty cell is NaN."""
        missing = [name for name in names if name not in self.names]
        if missing:
            raise self.missing(missing, names)
        indices = [self.names.index(name) for name in names]
        with suppress(ValueError):  # anything but bare numbers takes the slower way, which can say what is wrong
            values = np.loadtxt(self._lines[self._start :], delimiter=",", comments=None, ndmin=2)
            if values.shape[1] == len(self.names):
                return values[:, indices]
        numbers = (n for n in range(self._start, len(self._lines)) if self._lines[n].strip(", \t"))
        return np.array([self._row(number, indices) for number in numbers])

    def missing(self, names: Sequence[str], expected: Sequence[str]) -> InputError:
        """The error for a file that lacks some of the expected columns."""
        return InputError(
            f"{self._path} has no column {', '.join(names)}. Its first row is {self._lines[self._start - 1][:200]!r}. "
            f"Expected plain CSV in SI units: a first row that names {','.join(expected)}, commas between cells, "
            "and decimal points."
        )

    def _cells(self, number: int) -> list[str]:
        try:
            return next(csv.reader([self._lines[number]], skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{self._path}, line {number + 1} is not CSV: {error}.") from None

    def _row(self, number: int, indices: list[int]) -> list[float]:
        cells = self._cells(number)
        if len(cells) != len(self.names):
            raise InputError(
                f"{self._path}, line {number + 1} has {len(cells)} cells under {len(self.names)} names. "
                "Mend or remove the line; numbers need decimal points, not commas."
            )
        return [self._number(cells[index], number, index) for index in indices]

    def _number(self, cell: str, number: int, index: int) -> float:
        try:
            return float(cell) if cell.strip() else math.nan
        except ValueError:
            raise InputError(
                f"{self._path}, line {number + 1}, column {self.names[index]}: {brief(cell)} is not a number. "
                "Write it like -1.25, or leave the cell empty if it is unknown."
            ) from None


def write_table(path: Path, time: Array, names: Sequence[str], values: Array) -> None:
    """Write `t` exactly, and `values` of shape (rows, len(names)) to ten significant digits."""
    repeated = _repeated([TIME, *names])
    if repeated:
        raise InputError(f"{path} would have two columns named {repeated!r}. Write a bag, or rename the joint.")
    rows = np.column_stack([time, values])
    template = "%r" + ",%.10g" * len(names) + "\n"
    with whole(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow([TIME, *map(_as_text, names)])
        for start in range(0, len(rows), _ROWS_PER_WRITE):
            block = rows[start : start + _ROWS_PER_WRITE]
            file.write(template * len(block) % tuple(block.ravel().tolist()))


def write_rows(path: Path, names: Sequence[str], rows: Sequence[Sequence[float]]) -> None:
    """Write a short table exactly, with its header even if it has no rows."""
    with whole(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([list(map(_as_text, names)), *rows])


def _as_text(name: str) -> str:
    """A name that no spreadsheet takes for a formula; `_name` undoes it."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def _name(cell: str) -> str:
    name = cell.strip()
    if name.lower() in (TIME, *IMU_COLUMNS):
        return name.lower()
    return name[1:] if name.startswith("'") and name[1:].startswith(_FORMULA_STARTS) else name


def _repeated(names: Sequence[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if name and count > 1), None)
