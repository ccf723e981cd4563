"""Holds a person's unfamiliar repetition back until it is clear that it was not the start of a walk."""

import math
from collections import deque

import numpy as np

from .result import Repetition

_WAIT = 5.0  # s; the estimator takes up to about this long to notice that the feet have left their place
_STILL, _STILL_FOR = 0.05, 0.4  # rad, s: a rest, which neither a walker nor a carried sensor makes
_ALIKE = 0.35  # of their size: by how much the joints' ranges may differ between repetitions of one exercise


class Probation:
    """A repetition is released at once if it is like the last; else at the next rest, or after a wait."""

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
        if rested or t - self.held[0].end > _WAIT or self._is_familiar(self.held[-1]):
            self.release(released)

    def release(self, released: deque[Repetition]) -> None:
        released.extend(self.held)
        self.last, self.held = self.held[-1] if self.held else self.last, []

    def _is_familiar(self, new: Repetition) -> bool:
        return bool(self.last and math.dist(new.range, self.last.range) < _ALIKE * np.linalg.norm(self.last.range))
