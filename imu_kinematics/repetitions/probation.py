"""Holds a person's unfamiliar repetition back until it is clear that it was not the start of a walk."""

import math
from collections import deque

from .result import Repetition

_WAIT = 5.0  # s; the estimator takes up to about this long to notice that the feet have left their place
_STILL, _STILL_FOR = 0.05, 0.4  # rad, s: a rest, which neither a walker nor a carried sensor makes
_STEP = 1.2  # s; what repeats more slowly than this is not the bobbing of a walk
_ALIKE = 0.35  # of their size: by how much the joints' ranges may differ between repetitions of one exercise


class Probation:
    """A repetition is released at once if it is like an earlier one; else at the next rest, or after a wait."""

    def __init__(self) -> None:
        self.held: list[Repetition] = []
        self.last: Repetition | None = None
        """The last one that was released."""
        self._anchor: list[float] = []
        self._still_since = math.inf

    def review(self, t: float, pose: list[float], released: deque[Repetition]) -> None:
        """Take the pose at `t`, and move to `released` what it clears."""
        if not self._anchor or math.dist(pose, self._anchor) > _STILL:
            self._anchor, self._still_since = pose, t
        if not self.held:
            return
        rested = t - self._still_since >= _STILL_FOR
        if rested or t - self.held[0].end > _WAIT or self._is_familiar():
            self.release(released)

    def release(self, released: deque[Repetition]) -> None:
        released.extend(self.held)
        self.last, self.held = self.held[-1] if self.held else self.last, []

    def _is_familiar(self) -> bool:
        *earlier, new = self.held
        if self.last and _alike(self.last, new):
            return True
        return new.duration > _STEP and any(each.duration > _STEP and _alike(each, new) for each in earlier)


def _alike(old: Repetition, new: Repetition) -> bool:
    return math.dist(new.range, old.range) < _ALIKE * math.hypot(*old.range)
