"""A number that `tune` may change."""

import math
from typing import NamedTuple


class Knob(NamedTuple):
    """A parameter, or one element of a list, with its present value and how far that is expected to be from the best.

    `spread` is a standard deviation: of the value, or if `logarithmic` of its logarithm.
    """

    name: str
    value: float
    spread: float
    logarithmic: bool = False
    element: int | None = None

    def turned(self, by: float) -> float:
        """The value `by` spreads from the present one."""
        return self.value * math.exp(by * self.spread) if self.logarithmic else self.value + by * self.spread
