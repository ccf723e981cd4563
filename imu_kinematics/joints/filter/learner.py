"""Live, learns from each finished stretch, a stage at each of the samples that come before the next step.

Only a step reads the lessons or changes the log, so the result does not depend on how the work is spread.
"""

from .joint_layer.priors import Lessons
from .memory import EVERY, LONGEST, Memory
from .replay import Replay
from .stages import Stages, at_once
from .step import STEP, Filter

_ROUNDING = 1e-5  # s


class Learner:
    def __init__(self, f: Filter) -> None:
        self._filter, self._replay, self._memory = f, Replay(f.navigator, LONGEST, EVERY), Memory(f.solver, f.stance)
        self._stages: Stages[None] | None = None
        f.status.due, f.status.learns, self._lost_for = LONGEST, True, 0.0

    def review(self) -> None:
        """Take note that a stretch has just ended."""
        self._stages = self._learn()

    def prepare_for(self, time: float) -> None:
        """Before the filter takes samples up to this time: do a stage, or all if a step may come of them."""
        if self._stages:
            increment = self._filter.increment
            if increment.span + time - increment.time > STEP - _ROUNDING or next(self._stages, True):
                self.finish()

    def finish(self) -> None:
        if self._stages:
            at_once(self._stages)
        self._stages = None

    def _learn(self) -> Stages[None]:
        f, memory = self._filter, self._memory
        step, known = f.status.navigated, memory.lessons
        if memory.wants_next(f.watch.lost_for > self._lost_for):
            poses = yield from self._replay.smoothing(step, step)
            yield
            yield from memory.learning(poses)
        self._replay.skip(step)
        self._lost_for, f.status.due = f.watch.lost_for, step + LONGEST
        if memory.lessons is not known:
            _copy(memory.lessons, f.lessons)


def _copy(source: Lessons, target: Lessons) -> None:
    for name in source.known.dtype.names:
        target.known[name] = source.known[name]
    for values, place in zip(source[1:], target[1:], strict=True):
        place[...] = values
