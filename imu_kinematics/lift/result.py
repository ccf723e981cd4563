"""What the lift estimator gives: lifts, sets, and the result that holds them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Literal

from ..data import GRAVITY
from ..dataframes import dataframe
from ..errors import unknown_name
from ..repetitions.result import Cycle
from .motion import NO_MOTION, Motion
from .rises import UNTRUSTED, Rise

if TYPE_CHECKING:
    from pandas import DataFrame

_FIGURES = ("rep", "start", "duration", "range_m", "mean_velocity", "peak_velocity", "velocity_loss")
_POWERS = ("mean_power", "peak_power")
_PLACE = ("set", "rep_in_set", "trusted")
_STDDEVS = ("range_stddev", "mean_velocity_stddev", "peak_velocity_stddev")
_SET_FIGURES = ("range_m", "best_velocity", "mean_velocity", "velocity_loss")
SET_COLUMNS = ("set", "start", "duration", "repetitions", *_SET_FIGURES, "trusted")
_OF_MOTION = ("height", "velocity", "height_stddev", "velocity_stddev")
_NAMED = 10  # lifts in a warning


def lift_columns(with_power: bool, with_stddev: bool) -> tuple[str, ...]:
    return (*_FIGURES, *(_POWERS if with_power else ()), *_PLACE, *(_STDDEVS if with_stddev else ()))


@dataclass(frozen=True)
class Lift(Cycle):
    """The upward phase of a repetition, in s, m, m/s and W. `count` runs on through all sets.

    Power is NaN without a load, and the deviations with the paper's methods.
    """

    set: int
    rep_in_set: int
    trusted: bool  # if not, the figures are a guess, and no part of the set's
    range_m: float
    mean_velocity: float
    peak_velocity: float
    velocity_loss: float  # of the mean velocity, as a share of the best so far in the set
    mean_power: float
    peak_power: float
    range_stddev: float
    mean_velocity_stddev: float
    peak_velocity_stddev: float

    def row(self, columns: Sequence[str]) -> list[float]:
        """The figures, in the order of an estimator's `columns`."""
        renamed = {"rep": self.count, "trusted": int(self.trusted)}
        return [renamed[name] if name in renamed else getattr(self, name) for name in columns]

    def describe(self) -> str:
        name = f"Lift {self.count} (set {self.set} rep {self.rep_in_set})"
        if not self.trusted:
            return f"{name}: too uncertain to measure"
        size = _with_stddev(self.range_m, self.range_stddev)
        mean = _with_stddev(self.mean_velocity, self.mean_velocity_stddev)
        peak = _with_stddev(self.peak_velocity, self.peak_velocity_stddev)
        return f"{name}: {size} m, mean {mean} m/s, peak {peak} m/s, loss {self.velocity_loss:.0%}"


def _with_stddev(value: float, stddev: float) -> str:
    return f"{value:.2f}" + ("" if math.isnan(stddev) else f"+-{max(stddev, 0.01):.2f}")


@dataclass(frozen=True)
class LiftSet(Cycle):
    """`count` is the set's number. The figures are of its trusted lifts; if it has none, they are a guess from all."""

    lifts: tuple[Lift, ...]
    trusted: bool
    range_m: float  # the mean
    best_velocity: float  # of the lifts' mean velocities
    mean_velocity: float
    velocity_loss: float  # of the last

    def row(self) -> list[float]:
        """The figures, in the order of `SET_COLUMNS`."""
        figures = (getattr(self, name) for name in _SET_FIGURES)
        return [self.count, self.start, self.duration, len(self.lifts), *figures, int(self.trusted)]

    def describe(self) -> str:
        name = f"Set {self.count}: {len(self.lifts)} repetition{'s' * (len(self.lifts) > 1)}"
        if not self.trusted:
            return f"{name}, too uncertain to measure"
        speeds = f"best {self.best_velocity:.2f} m/s, mean {self.mean_velocity:.2f} m/s"
        return f"{name} of {self.range_m:.2f} m, {speeds}, loss {self.velocity_loss:.0%}"


@dataclass(frozen=True, eq=False)
class LiftResult:
    """Of a whole recording; or, live, what is new."""

    motion: Motion = NO_MOTION
    lifts: tuple[Lift, ...] = ()  # live, as first measured
    sets: tuple[LiftSet, ...] = ()  # those that are over, with their lifts' final figures
    withdrawn: tuple[Lift, ...] = ()  # live: the last lifts given, which no longer hold; take them back before `lifts`

    def to_dataframe(self, table: Literal["lifts", "sets", "motion"] = "lifts") -> "DataFrame":
        """A row per lift, set or instant, indexed by `rep`, `set` or `t`. This needs pandas."""
        if table == "lifts":
            columns = lift_columns(with_power=True, with_stddev=True)
            return dataframe([lift.row(columns) for lift in self.lifts], columns)
        if table == "sets":
            return dataframe([each.row() for each in self.sets], SET_COLUMNS)
        if table == "motion":
            return dataframe({"t": self.motion.time} | {name: getattr(self.motion, name) for name in _OF_MOTION})
        raise unknown_name("table", table, ["lifts", "sets", "motion"])


def distrust(counts: Sequence[int]) -> list[str]:
    """The warning about these lifts, if there are any."""
    names = "..., " * (len(counts) > _NAMED) + ", ".join(map(str, counts[-_NAMED:]))
    warning = (
        f"Do not trust lift {names}: the range is uncertain by more than {UNTRUSTED:.0%}. "
        "Look for lost samples or a loose sensor, and hold the bar still for a second before and after a set."
    )
    return [warning] if counts else []


def measure_set(number: int, lifts_before: int, rises: Sequence[Rise], load: float) -> LiftSet:
    lifts, best = [], 0.0
    for place, rise in enumerate(rises, 1):
        mean = rise.mean_velocity
        best = max(best, mean) if rise.trusted else best
        identity = lifts_before + place, rise.start, rise.end, number, place, rise.trusted
        figures = rise.range, mean, rise.peak_velocity, 1.0 - mean / max(best, mean)
        stddevs = rise.range_stddev, rise.mean_velocity_stddev, rise.peak_velocity_stddev
        lifts.append(Lift(*identity, *figures, load * GRAVITY * mean, load * rise.peak_power, *stddevs))
    known = [lift for lift in lifts if lift.trusted] or lifts
    speeds = [lift.mean_velocity for lift in known]
    overall = fmean(lift.range_m for lift in known), max(speeds), fmean(speeds), known[-1].velocity_loss
    return LiftSet(number, rises[0].start, rises[-1].end, tuple(lifts), known[0].trusted, *overall)
