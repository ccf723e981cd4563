"""The repetitions of a whole recording, and what is shown of them."""

import math
from typing import TYPE_CHECKING

from ..dataframes import dataframe
from .chair import TEST_COLUMNS, ChairTest, Rise
from .result import Repetition

if TYPE_CHECKING:
    from pandas import DataFrame

_TEST_HEADINGS = ["test", "stands", "five times, to standing (s)", "five times, to seated (s)", "stands in 30 s"]
_RISE_HEADINGS = ["test", "rise", "duration (s)", "peak trunk lean (deg)", "peak velocity (m/s)"]


class Repetitions(list[Repetition]):
    """A list, with the `columns` of its rows, `warnings`, and the `figures` of the last sit-to-stand test.

    `rises` has every rise from a chair, even a last one that no sitting down makes a repetition.
    """

    def __init__(
        self,
        found: list[Repetition],
        columns: list[str],
        warnings: list[str],
        figures: dict[str, float],
        last: Rise | None,
    ) -> None:
        super().__init__(found)
        self.columns, self.warnings, self.figures = columns, warnings, figures
        self.rises = [rise for rise in (*(each.rise for each in found), last) if rise]

    def rows(self) -> list[list[float]]:
        return [each.row() for each in self]

    def to_dataframe(self) -> "DataFrame":
        """The table that `--reps` writes, indexed by `rep`. This needs pandas."""
        return dataframe(self.rows(), self.columns)

    def summary(self) -> list[str]:
        """A line for each rise from a chair, and after them one for their test; nothing for other exercises."""
        lines = []
        for test, rises in self._tests().items():
            lines += [*(f"{k:2}. {rise.describe()}" for k, rise in enumerate(rises, 1)), test.describe()]
        return lines

    def tables(self) -> dict[str, tuple[list[str], list[list[float]]]]:
        """The same as headings and rows, by title."""
        tests: list[list[float]] = []
        rows: list[list[float]] = []
        for number, (test, rises) in enumerate(self._tests().items(), 1):
            tests.append([number, test.stands, *(round(getattr(test, name), 2) for name in TEST_COLUMNS)])
            for k, rise in enumerate(rises, 1):
                lean = round(math.degrees(rise.peak_trunk_lean))
                rows.append([number, k, round(rise.end - rise.start, 2), lean, round(rise.peak_velocity, 2)])
        return {"Sit-to-stand": (_TEST_HEADINGS, tests), "Rises": (_RISE_HEADINGS, rows)} if rows else {}

    def _tests(self) -> dict[ChairTest, list[Rise]]:
        tests: dict[ChairTest, list[Rise]] = {}
        for rise in self.rises:
            tests.setdefault(rise.test, []).append(rise)
        return tests
