"""What settings are fitted to."""

from typing import NamedTuple

from ..data import Recording, Trajectory
from ..parameters.settings import Settings


class Trial(NamedTuple):
    settings: Settings
    recording: Recording
    reference: Trajectory
