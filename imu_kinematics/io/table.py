"""Reads a table of numbers however it was saved: any separator, title rows, a row of units, decimal commas."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from reprlib import repr as brief

import numpy as np

from ..data import Array
from ..errors import InputError
from ..limits import check_limit
from ..text import read_text
from .columns import is_unit

_SEPARATORS = ("\t", ";", ",", "|", " ")
_LONGEST_PREAMBLE = 200  # lines
_FILLER = ' \t,;"'
_NUMBER = re.compile(r"[-+]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|nan|inf(inity)?)|\d{4}-\d\d-\d\d.*", re.IGNORECASE)


class Table:
    """A file's column `names`, their `units` if a row gives them, the `preamble` above, and its numbers on request."""

    def __init__(self, path: Path) -> None:
        self.path, self._lines = path, read_text(path).split("\n")
        check_limit("characters in a line", max(map(len, self._lines)), path)
        filled = list(islice(self._filled(0), _LONGEST_PREAMBLE))
        self._separator, header, self._start = self._layout(filled)
        self.names = self._cells(header[0])
        check_limit("columns in a table", len(self.names), path)
        units = self._cells(header[1]) if len(header) > 1 else []
        self.units = (units + [""] * len(self.names))[: len(self.names)]
        self.preamble = "\n".join(self._lines[: header[0]])
        self._counts = Counter(name.lower() for name in self.names)
        self._marks: dict[str, int] = {}  # a line with each decimal mark

    def numbers(self, indices: Sequence[int]) -> Array:
        """Columns by position, shape (rows, len(indices)). An empty cell is NaN."""
        self.check_unique(indices)
        with suppress(ValueError):  # anything but bare numbers takes the slower way, which can say what is wrong
            separator = None if self._separator == " " else self._separator
            values = np.loadtxt(self._lines[self._start :], delimiter=separator, comments=None, ndmin=2)
            if values.shape[1] == len(self.names):
                return values[:, indices]
        return self.parsed(indices, self._number)

    def parsed(self, indices: Sequence[int], parse: Callable[[str, int, int], float]) -> Array:
        """The same with a parser, which is given a cell, its line's index and its column's."""
        rows = ((number, self._row(number)) for number in self._filled(self._start))
        return np.array([[parse(cells[k], number, k) for k in indices] for number, cells in rows], float)

    def first_row(self) -> list[str]:
        """Each column's first value among the first few rows; empty if it has none."""
        rows = map(self._row, islice(self._filled(self._start), 5))
        return [next(filter(None, cells), "") for cells in zip(*rows, strict=False)]

    def fault(self, number: int, index: int, cell: str, problem: str) -> InputError:
        return InputError(f"{self.path}, line {number + 1}, column {self.names[index]}: {brief(cell)} {problem}")

    def _filled(self, start: int) -> Iterator[int]:
        return (number for number in range(start, len(self._lines)) if self._lines[number].strip(_FILLER))

    def _layout(self, filled: list[int]) -> tuple[str, list[int], int]:
        """The separator, the lines of names and perhaps units, and the first line of numbers."""
        for separator in _SEPARATORS:
            self._separator = separator
            rows = [self._cells(number) for number in filled]
            for k in (k for k in range(1, len(rows)) if _is_data(rows[k]) and not _is_data(rows[k - 1])):
                units = k > 1 and sum(map(is_unit, rows[k - 1])) > 0 and _width(rows[k - 2]) >= _width(rows[k - 1])
                units = units and sum(map(is_unit, rows[k - 1])) > sum(map(is_unit, rows[k - 2]))
                if _width(rows[k - 1 - units]) >= max(2, _width(rows[k]) // 2):
                    return separator, filled[k - 1 - units : k], filled[k]
        raise InputError(f"{self.path} holds no samples. Expected a row of column names, then rows of numbers.")

    def _cells(self, number: int) -> list[str]:
        line = self._lines[number]
        try:
            cells = next(
                csv.reader(
                    [line.strip() if self._separator == " " else line], delimiter=self._separator, skipinitialspace=True
                )
            )
        except csv.Error as error:
            raise InputError(f"{self.path}, line {number + 1} is not CSV: {error}.") from None
        return [cell.strip() for cell in cells]

    def _row(self, number: int) -> list[str]:
        cells, width = self._cells(number), _width(self.names)
        if len(cells) < width or any(cells[len(self.names) :]):
            raise InputError(
                f"{self.path}, line {number + 1} has {len(cells)} cells under {len(self.names)} names. Mend or remove "
                "the line; with commas between cells, numbers need decimal points."
            )
        return cells + [""] * (len(self.names) - len(cells))

    def _number(self, cell: str, number: int, index: int) -> float:
        for mark in ".,":
            if mark in cell:
                self._marks.setdefault(mark, number)
        if len(self._marks) > 1:
            lines = f"a point on line {self._marks['.'] + 1} and a comma on line {self._marks[','] + 1}"
            raise self.fault(number, index, cell, f"is ambiguous: numbers have {lines}. Save without digit grouping.")
        try:
            return float(cell.replace(",", ".").replace("\u2212", "-")) if cell else math.nan
        except ValueError:
            raise self.fault(number, index, cell, "is not a number. Write it like -1.25, or leave it empty.") from None

    def check_unique(self, indices: Sequence[int]) -> None:
        for name in (self.names[k].lower() for k in indices):
            if name and self._counts[name] > 1:
                raise InputError(f"{self.path} has more than one column named {name!r}. Rename or remove one.")


def _width(cells: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def _is_data(cells: list[str]) -> bool:
    numbers = sum(len(cell) < 60 and bool(_NUMBER.fullmatch(cell.replace("\u2212", "-"))) for cell in cells)
    return numbers >= 2 and 2 * numbers >= sum(map(bool, cells))
