"""Splits lines into cells, and finds where the numbers start."""

import csv
import re
from collections.abc import Sequence
from itertools import groupby

from .moments import MOMENT

SEPARATORS = ("\t", ";", ",", "|", " ")
COMMENT = re.compile(r"\s*(#+(?![A-Z/0]+[!?]|N/A)|//+|%+)\s*")  # but a spreadsheet's #DIV/0! is a cell
_NUMBER = re.compile(r"[-+\u2212]?((\d+(\.\d*|,\d+)?|[.,]\d+)(e[-+\u2212]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
_LONGEST_VALUE = 60  # characters
_SAMPLE = 7  # numbers, which make a row one of data however much text it has
_TRIED = 20  # lines on which each separator is


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    lines = [line.strip() if separator == " " else line]
    return [cell.strip() for cell in next(csv.reader(lines, delimiter=separator, skipinitialspace=True))]


def width(cells: Sequence[str]) -> int:
    """Up to the last filled cell."""
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST_VALUE and bool(_NUMBER.fullmatch(cell))


def is_moment(cell: str) -> bool:
    return bool(MOMENT.fullmatch(cell))


def find_separator(lines: Sequence[str]) -> str:
    """The one that gives the most numbers in the last of these lines."""
    return max(SEPARATORS, key=lambda separator: sum(_values(split(line, separator)) for line in lines[-_TRIED:]))


def first_data_row(rows: Sequence[Sequence[str]]) -> int | None:
    """The start of the first run of rows of numbers, other than a few figures among the titles."""
    counts = [_values(row) for row in rows]
    is_data = [count >= min(sum(map(bool, row)) / 2, _SAMPLE) > 0 for count, row in zip(counts, rows, strict=True)]
    is_data = [data and not COMMENT.match(row[0]) for data, row in zip(is_data, rows, strict=True)]
    most = max((count for count, data in zip(counts, is_data, strict=True) if data), default=0)
    runs = (list(run) for data, run in groupby(range(len(rows)), is_data.__getitem__) if data)
    return next((run[0] for run in runs if max(counts[k] for k in run) >= max(2, 0.6 * most)), None)


def _values(cells: Sequence[str]) -> int:
    return sum(is_number(cell) or is_moment(cell) for cell in cells)
