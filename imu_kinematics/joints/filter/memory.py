"""Reviews the tape between steps, remembers the latest repetitions, and chooses the guide."""

import math
from collections import deque

import numpy as np

from ...inertial.backward import smooth_tape
from ...inertial.kalman import forget, keep_last
from .guide import Guide
from .learning import Rhythm, Stretch, learn_rhythm, learn_synergy
from .start import TAPE_STEPS
from .state import JOINTS, PACE, PHASE
from .step import DISAGREED, FINISHED, REVIEW, REVIEW_STEPS, Filter

_REMEMBERED = 12  # repetitions
_COAST = 60  # repetitions for which a well-founded, regular rhythm stands, unless it fails; then new ones are gathered
_CLOCKWORK = 0.005  # scatter below which a rhythm holds far from where it was learnt


class Memory:
    """What has been learnt about a movement. It falls back from rhythm to synergy to nothing as the data objects."""

    def __init__(self) -> None:
        self._finished: deque[Stretch] = deque(maxlen=_REMEMBERED)
        self._synergy: Guide | None = None
        self._foreseen: Rhythm | None = None
        self._settled_until = -math.inf
        self._rhythm: Rhythm | None = None
        self._coasted = 0  # repetitions since a rhythm that still holds was fitted
        self._since = -math.inf  # when the open repetition began

    def foresight(self, until: float) -> "Memory":
        """A memory for going through the same samples again, which keeps these lessons until the time `until`."""
        memory = Memory()
        memory._synergy, memory._settled_until = self._synergy, until
        if self._rhythm and self._rhythm.scatter < _CLOCKWORK:
            memory._rhythm = memory._foreseen = self._rhythm
        return memory

    def review(self, f: Filter, keep: int = 0) -> None:
        """Act on the event that the last step ended with. At least `keep` steps stay on the tape, if there is room."""
        event = f.status.event
        if event & DISAGREED:
            self._rhythm, self._synergy = None, self._synergy if self._rhythm else None
            self._coasted = 0
            self.guide(f)
        if not event & REVIEW:
            return
        finished = bool(event & FINISHED)
        if finished and self._rhythm and self._rhythm.scatter < _CLOCKWORK and self._rhythm.repetitions == _REMEMBERED:
            self._coasted += 1
        if (finished or (f.repetition.flags.away and len(self._finished) < 2)) and not 0 < self._coasted <= _COAST:
            self._learn(f, finished)
        marks = f.free.tape.used.marks
        if finished or (not f.repetition.flags.away and f.rest.clock.rested > 0.0):
            self._since = f.log[marks - 1, 0]
        kept = max(keep, int(np.count_nonzero(f.log[:marks, 0] > self._since)))
        kept = min(kept, marks) if kept < TAPE_STEPS - REVIEW_STEPS else TAPE_STEPS // 2
        f.log[:kept] = f.log[marks - kept : marks]
        keep_last(f.free.tape, kept)
        if f.status.keeps_guided_tape:
            keep_last(f.guided.tape, kept)
        f.status.steps = 0

    def guide(self, f: Filter, set_phase: bool = False) -> None:
        """Give the guided filter the most that is still believed."""
        guide = self._rhythm.guide if self._rhythm else self._synergy or f.prior
        f.learnt.scalars.rate, f.learnt.scalars.pace_drift = guide.scalars.rate, guide.scalars.pace_drift
        f.learnt.curve[:], f.learnt.spread[:] = guide.curve, guide.spread
        if set_phase and self._rhythm:
            _, origin, period, scatter, _ = self._rhythm
            phase, stddev = (f.increment.clock.time - origin) / period, 0.005 + scatter
            forget(f.guided.belief, f.guided.tape, PHASE, phase, stddev**2)
            forget(f.guided.belief, f.guided.tape, PACE, 1.0 / period, (2.0 * stddev / period) ** 2)

    def _learn(self, f: Filter, finished: bool) -> None:
        start, n = f.chain.start, len(f.chain.start)
        means, error = smooth_tape(f.free.tape, JOINTS, 2 * n, n)
        time, rested = f.log[: len(means)].T
        rows = (time > self._since) & (rested < 1.0)
        if np.count_nonzero(rows) < 5:
            return
        stretch = Stretch(time[rows], means[rows, :n] - start, means[rows, n:], error[rows])
        settled = time[-1] < self._settled_until and self._synergy is not None
        if finished and self._coasted and self._coasted < _COAST + _REMEMBERED:
            self._finished.append(stretch)
            return
        self._coasted = 0
        if not settled:
            self._synergy = learn_synergy([*self._finished, stretch], start, f.prior)
        if finished:
            self._finished.append(stretch)
            if not (settled and self._rhythm and self._rhythm is self._foreseen):
                self._rhythm = learn_rhythm(list(self._finished), start, f.prior)
        self.guide(f, set_phase=finished)
