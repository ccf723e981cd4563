"""The default lift method: a bank of height filters, whose likeliest is replayed and smoothed with a fixed lag."""

import numpy as np
from numpy.typing import NDArray

from ..inertial.backward import smooth_tape
from ..inertial.hypotheses import HISTORY, likeliest
from ..inertial.kalman import Belief, mark
from ..inertial.tape import new_tape
from ..structs import struct
from .decisions import advance, new_lift_bank
from .height_model import HEIGHT, STATES, first_belief, replay
from .motion import NO_MOTION, Motion
from .vertical import NO_STEPS, Steps

_LAG = 8.0  # s for which a guess stays revisable: the slowest of lifts, and the rest that ends it
_BLOCK = 2.0  # s that are settled at a time


class LiftFilter:
    def __init__(self) -> None:
        self._bank, self._clock = new_lift_bank(), struct(steps=0, waited=0.0)
        self._open = NO_STEPS  # those that are not settled yet
        self._anchor, self._height = first_belief(), 0.0  # the filter and the smoothed height before them

    def room(self, steps: Steps) -> int:
        """How many of these steps `process` may take before the filter is `full`, and has to `settle`."""
        first = self._open.time[0] if len(self._open.time) else steps.time[0]
        return int(np.searchsorted(steps.time, first + _LAG + _BLOCK)) + 1

    @property
    def full(self) -> bool:
        return bool(self._open.time[-1] >= self._open.time[0] + _LAG + _BLOCK)

    def process(self, steps: Steps) -> Motion:
        """The live motion of further steps."""
        live = np.empty((len(steps.time), 4))
        advance(self._bank, self._clock, steps, live)
        self._open = self._open.followed_by(steps)
        return Motion._make([steps.time, *live.T, steps.turning, steps.quaternion])

    def settle(self) -> tuple[Motion, Motion]:
        """Like `review`, but in two parts: what is now older than the lag, and final; and the rest."""
        count = int(np.searchsorted(self._open.time, self._open.time[-1] - _LAG))
        motion, self._anchor = self._smooth(count)
        decided = self._decisions()[:, :count]
        self._bank.weight[(decided != decided[likeliest(self._bank.weight)]).any(axis=1)] = 0.0  # too late for these
        self._open, self._height = self._open.part(slice(count, None)), motion.height[count - 1]
        return motion.part(slice(count)), motion.part(slice(count, None))

    def review(self) -> Motion:
        """The steps that are not settled, smoothed under the decisions that now seem likeliest."""
        return self._smooth(0)[0] if len(self._open.time) else NO_MOTION

    def _decisions(self) -> NDArray[np.uint8]:
        """Each hypothesis's, at each open step."""
        return self._bank.history[:, np.arange(self._clock.steps - len(self._open.time), self._clock.steps) % HISTORY]

    def _smooth(self, count: int) -> tuple[Motion, Belief]:
        """The open steps, and the filter after `count` of them. Heights go on from the settled ones without a jump."""
        steps, decisions = self._open, self._decisions()[likeliest(self._bank.weight)].copy()
        belief, tape = _copy(self._anchor), new_tape(STATES, len(decisions) + 1, 12, 9)
        mark(belief, tape, HEIGHT, 2)
        replay(belief, tape, steps.part(slice(count)), decisions[:count])
        anchor = _copy(belief)
        replay(belief, tape, steps.part(slice(count, None)), decisions[count:])
        mean, covariance = smooth_tape(tape, HEIGHT, 2, 2)
        height, stddev = self._height + mean[1:, 0] - mean[0, 0], np.sqrt(np.abs(np.einsum("kii->ik", covariance[1:])))
        return Motion(steps.time, height, mean[1:, 1], stddev[0], stddev[1], steps.turning, steps.quaternion), anchor


def _copy(belief: Belief) -> Belief:
    return Belief(*(values.copy() for values in belief))
