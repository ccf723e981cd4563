"""One joint's scores, gathered pair by pair or in blocks."""

import math
from dataclasses import dataclass

import numpy as np

from ..data import Array
from .alignment import wrap

_BLOCK = 256
_STILL = 1e-9
"""A signal whose range is below this, in rad or m, has not moved."""


@dataclass(frozen=True)
class JointScore:
    """One joint's scores in rad or m, with e = estimate - reference wrapped to [-pi, pi).

    Attributes:
        rmsd: sqrt(mean(e^2)).
        nrms: `rmsd` as a fraction of the reference's range. NaN when the reference is still.
        r: Pearson's correlation. NaN when either signal is still.
        bias: mean(e).
        max_error: max(|e|).
        rom_error: The estimate's range of motion minus the reference's.
        samples: The number of matched pairs.
        disagrees_from: The time from which the reference is further from the estimate than that one's standard
            deviation explains, s; or None.
    """

    rmsd: float
    nrms: float
    r: float
    bias: float
    max_error: float
    rom_error: float
    samples: int
    disagrees_from: float | None = None


class RunningScore:
    """One joint's scores in constant memory.

    It keeps the means, co-moments and extremes of (estimate, reference, error), and merges blocks into them by Chan's
    pairwise update, which loses no precision over long runs.
    """

    def __init__(self) -> None:
        self._waiting: list[tuple[float, float]] = []
        self._count = 0
        self._mean = np.zeros(3)
        self._comoment = np.zeros((3, 3))
        self._low = np.full(3, np.inf)
        self._high = np.full(3, -np.inf)
        self._last = np.zeros((2, 1))

    def add(self, estimate: float, reference: float) -> None:
        """Count one finite pair."""
        self._waiting.append((estimate, reference))
        if len(self._waiting) == _BLOCK:
            self._merge_waiting()

    def extend(self, estimate: Array, reference: Array) -> None:
        """Count one or more finite pairs, in the order of time."""
        self._merge_waiting()
        positions = np.unwrap(np.hstack([self._last, [estimate, reference]]))[:, 1:]
        error = wrap(estimate - reference)
        block = np.vstack([positions, error])
        size, mean = len(error), block.mean(axis=1)
        centred, shift, total = block - mean[:, None], mean - self._mean, self._count + size
        self._comoment += centred @ centred.T + np.outer(shift, shift) * (self._count * size / total)
        self._mean += shift * (size / total)
        self._low, self._high = np.minimum(self._low, block.min(axis=1)), np.maximum(self._high, block.max(axis=1))
        self._count, self._last = total, positions[:, -1:]

    def score(self) -> JointScore:
        """The scores so far, after at least one pair."""
        self._merge_waiting()
        moments, bias = self._comoment.tolist(), float(self._mean[2])
        estimate_range, reference_range = self.ranges()
        rmsd = math.sqrt(moments[2][2] / self._count + bias**2)
        both_move = min(estimate_range, reference_range) > _STILL
        return JointScore(
            rmsd=rmsd,
            nrms=rmsd / reference_range if reference_range > _STILL else math.nan,
            r=moments[0][1] / math.sqrt(moments[0][0] * moments[1][1]) if both_move else math.nan,
            bias=bias,
            max_error=float(max(-self._low[2], self._high[2])),
            rom_error=estimate_range - reference_range,
            samples=self._count,
        )

    def ranges(self) -> tuple[float, float]:
        """The range of motion of the estimate, and of the reference."""
        self._merge_waiting()
        return tuple((self._high - self._low).tolist()[:2])

    def _merge_waiting(self) -> None:
        if self._waiting:
            pairs, self._waiting = np.array(self._waiting), []
            self.extend(pairs[:, 0], pairs[:, 1])
