"""How well an estimate follows its reference."""

import logging
import math
from dataclasses import dataclass

import numpy as np

from ..data import Array, Trajectory
from ..errors import InputError
from .alignment import aligned, no_shared_joint, no_shared_time, samples_of, wrap

logger = logging.getLogger(__name__)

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
    """

    rmsd: float
    nrms: float
    r: float
    bias: float
    max_error: float
    rom_error: float
    samples: int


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
        self._last_reference = 0.0

    def add(self, estimate: float, reference: float) -> None:
        """Count one finite pair."""
        self._waiting.append((estimate, reference))
        if len(self._waiting) == _BLOCK:
            self._merge_waiting()

    def extend(self, estimate: Array, reference: Array) -> None:
        """Count one or more finite pairs, in the order of time."""
        self._merge_waiting()
        reference = np.unwrap(np.append(self._last_reference, reference))[1:]
        error = wrap(estimate - reference)
        block = np.array([reference + error, reference, error])
        size, mean = len(error), block.mean(axis=1)
        centred, shift, total = block - mean[:, None], mean - self._mean, self._count + size
        self._comoment += centred @ centred.T + np.outer(shift, shift) * (self._count * size / total)
        self._mean += shift * (size / total)
        self._low, self._high = np.minimum(self._low, block.min(axis=1)), np.maximum(self._high, block.max(axis=1))
        self._count, self._last_reference = total, reference[-1]

    def score(self) -> JointScore:
        """The scores so far, after at least one pair."""
        self._merge_waiting()
        moments, bias = self._comoment.tolist(), float(self._mean[2])
        estimate_range, reference_range, _ = (self._high - self._low).tolist()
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

    def _merge_waiting(self) -> None:
        if self._waiting:
            pairs, self._waiting = np.array(self._waiting), []
            self.extend(pairs[:, 0], pairs[:, 1])


def compare(estimate: Trajectory, reference: Trajectory) -> dict[str, JointScore]:
    """Score every joint that both hold, at the estimate's stamps, and warn about what could not be scored."""
    names = [name for name in estimate.names if name in reference.names]
    if not names:
        raise InputError(no_shared_joint(estimate.names, reference.names))
    scores = {}
    for name in names:
        _, estimated, measured = aligned(estimate, reference, name)
        if len(measured):
            running = RunningScore()
            running.extend(estimated, measured)
            scores[name] = running.score()
    if not scores:
        raise InputError(no_shared_time(*(samples_of(side, names[0])[0] for side in (estimate, reference))))
    _warn(estimate, reference, scores)
    return scores


def _warn(estimate: Trajectory, reference: Trajectory, scores: dict[str, JointScore]) -> None:
    unscored = [name for name in estimate.names if name not in scores]
    if unscored:
        logger.warning("No reference for %s: not scored.", ", ".join(unscored))
    fewest = min(score.samples for score in scores.values())
    if fewest < 0.99 * len(estimate):
        logger.warning(
            "Only %d of the estimate's %d samples are scored. The others have no value, are out of order, come before "
            "a jump of the clock, or have no reference around them.",
            fewest,
            len(estimate),
        )
    for name in scores:
        if np.ptp(samples_of(reference, name)[1]) > 2.1 * math.pi > np.ptp(samples_of(estimate, name)[1]):
            logger.warning("The reference for %s spans more than a turn. If it is in degrees, add --degrees.", name)
