"""What settings are fitted to."""

from typing import NamedTuple

import numpy as np

from ..data import Recording, Trajectory
from ..parameters.settings import Settings
from ..scores.reference import within


class Trial(NamedTuple):
    settings: Settings
    recording: Recording
    reference: Trajectory

    def beginning(self, share: float) -> "Trial":
        """With only that share of the samples."""
        return self._replace(recording=self.recording[: round(share * len(self.recording))])

    def end(self, share: float) -> "Trial":
        """With the reference of only that share of the samples. An estimate still needs those before them."""
        start = np.nanquantile(self.recording.time, 1 - share)
        return self._replace(reference=within(self.reference, float(start), np.inf))
