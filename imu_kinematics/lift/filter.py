"""The default lift method: the height filter, smoothed with a fixed lag."""

import numpy as np

from ..inertial.backward import smooth_tape
from ..inertial.kalman import keep_last
from .height_filter import HEIGHT, TAPE_STEPS, advance, new_height_filter
from .motion import NO_MOTION, Motion, joined
from .trees import is_still
from .vertical import Steps

_REVIEW = 15  # steps between backward passes, about 0.3 s


class LiftFilter:
    def __init__(self, least_range: float) -> None:
        self._filter, self._steps = new_height_filter(least_range), 0
        self._recent = NO_MOTION  # live, for what is on the tape

    def process(self, steps: Steps) -> tuple[Motion, list[Motion]]:
        """The live motion of further steps; and, for each review among them, the last few seconds as then smoothed."""
        inputs, still = np.column_stack(steps[1:5]), is_still(steps.features)
        state, reviews, k = np.empty((len(inputs), 2)), [], 0
        live = Motion(steps.time, state[:, 0], state[:, 1], steps.turning, steps.quaternion)
        while k < len(inputs):
            rows = slice(k, min(k + _REVIEW - self._steps % _REVIEW, len(inputs)))
            advance(self._filter, inputs[rows], still[rows], state[rows])
            self._recent = joined([self._recent, live.part(rows)])
            k, self._steps = rows.stop, self._steps + rows.stop - k
            if self._steps % _REVIEW == 0:
                reviews.append(self.review())
        return live, reviews

    def review(self) -> Motion:
        """The last few seconds, smoothed."""
        height, velocity = smooth_tape(self._filter.tape, HEIGHT, 2, 0)[0].T
        smoothed = self._recent._replace(height=height, velocity=velocity)
        keep_last(self._filter.tape, TAPE_STEPS - _REVIEW)
        self._recent = self._recent.part(slice(_REVIEW - TAPE_STEPS, None))
        return smoothed
