"""A sensor, or the encoders, as one of several sources of samples, and its place on the clock that all share."""

import math
from dataclasses import dataclass

from ..errors import InputError
from .screening import JUMP, NEW_CLOCK

TIME, SOURCE, STAMP, RETIMED, VALUES = range(5)
"""The columns of a table of samples. The values take up the rest."""

ENCODERS = "the encoders"
_SLOWEST_STEP = 0.1  # s; a sample this far ahead of all others is no leap, however short `max_wait` is


@dataclass
class Source:
    """Times are those of its fitted clock, with `offset` added and `delay` not yet taken off."""

    name: str
    delay: float = 0.0
    screened: bool = True  # a sensor's times rise, and its first sample after a jump has been left out
    offset: float = 0.0
    latest: float = -math.inf
    step: float = 0.0  # up to the latest sample
    late: int = 0  # samples that came behind the horizon, and by how much at most they trailed the newest
    lag: float = 0.0
    strays: int = 0  # samples left out because their stamps jumped and came back
    retimed: int = 0

    @property
    def slack(self) -> float:
        """By how much its times may fall on one clock. Encoders may have several publishers."""
        return 0.0 if self.screened else JUMP

    def restarts(self, time: float) -> bool:
        """Whether a next sample at this time is on a new clock."""
        return math.isfinite(self.latest) and not -self.slack < time - self.latest <= NEW_CLOCK

    def follow_on(self, own_time: float) -> float:
        """The time of the sample after a jump of its clock, if no time has passed unseen."""
        left_out = self.screened and abs(own_time + self.offset - self.latest) > JUMP
        return self.latest + max(self.step, 1e-4) * (2 if left_out else 1)

    def retime(self, own_time: float, time: float) -> None:
        """Put the sample after a jump at about this time. A clock that has come back to the common one is believed."""
        is_back = self.offset and abs(own_time - time) < JUMP and own_time > self.latest
        self.offset, self.retimed = 0.0 if is_back else time - own_time, self.retimed + 1

    def warnings(self) -> list[str]:
        found = {
            f"Left out {self.late} sample(s) that came up to {self.lag:.3g} s behind the others. Set max_wait above "
            "that; or, if it is the clock that is behind, synchronise it.": self.late,
            f"Left out {self.strays} sample(s) whose stamp is not finite, or far from the others'.": self.strays,
            f"The clock jumped {self.retimed} time(s) while the others went on. The samples after that were put back "
            "on the common clock by a guess. Stamp all sensors from one clock.": self.retimed,
        }
        return [text for text, count in found.items() if count]


def reach(max_wait: float) -> float:
    """How far ahead of all others a sample may be, unless its clock has leapt."""
    return max(max_wait, _SLOWEST_STEP)


def patience(max_wait: float) -> float:
    """For how long the others must go on after a clock has jumped, to show that it was the only one."""
    return reach(max_wait) + 0.5 * _SLOWEST_STEP


def no_shared_time(ranges: dict[str, tuple[float, float]]) -> InputError:
    listed = "; ".join(f"{name} from {first:.3f} to {last:.3f} s" for name, (first, last) in ranges.items())
    return InputError(
        f"The clocks share no time: {listed}. Stamp all from one clock, or shift the times in the files to one."
    )
