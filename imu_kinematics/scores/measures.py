"""How well an estimate follows its reference."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..data import Array, Trajectory
from ..errors import InputError
from . import findings
from .alarm import TICK, Alarm, EncoderWatch, Pair
from .alignment import FEWEST, SLOW, aligned, no_shared_joint, no_shared_time, samples_of, stddev_at
from .reference import DOUBTFUL_OFFSET, find_offset, renamed, shifted, within
from .running import JointScore, RunningScore

logger = logging.getLogger(__name__)

_SHORTEST = 1.0  # s, below which a score is chance
_LEAST_SHARE = 0.1  # of the shorter side's duration; a smaller overlap comes from clocks that differ

_Pairs = Mapping[str, tuple[Array, Array, Array]]


@dataclass(frozen=True, eq=False)
class Comparison(Mapping[str, JointScore]):
    """What `compare` found. It is a mapping from each scored joint's name to its `JointScore`.

    Attributes:
        joints: That mapping, as a dict.
        alarms: For each joint that has a `disagrees_from`, whether its encoder slipped, froze or reversed.
        mirrored: The joints whose reference seems to have the opposite sign.
        wrong_unit: Advice if the reference seems not to be in radians; else empty.
        warnings: All that, and whatever else the user should know, as sentences.
        offset: What was added to the reference's stamps, s.
        estimate: The part of the estimate that is in the window.
        reference: The reference with the estimate's names, signs and clock.
    """

    joints: dict[str, JointScore]
    alarms: dict[str, Alarm]
    mirrored: list[str]
    wrong_unit: str
    warnings: list[str]
    offset: float
    estimate: Trajectory = field(repr=False)
    reference: Trajectory = field(repr=False)

    def __getitem__(self, name: str) -> JointScore:
        return self.joints[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.joints)

    def __len__(self) -> int:
        return len(self.joints)


def compare(
    estimate: Trajectory,
    reference: Trajectory,
    *,
    name_map: Sequence[str] = (),
    offset: float | Literal["auto"] = 0.0,
    window: tuple[float, float] | None = None,
    prismatic: Collection[str] = (),
) -> Comparison:
    """Score every joint that both hold, and look for failed encoders. The result's warnings are logged too.

    Args:
        estimate: Without `stddev`, it raises no alarm.
        reference: In radians, metres and seconds.
        name_map: Entries `estimated=reference`, or `estimated=-reference` for the other sign.
        offset: Seconds to add to the reference's stamps. `auto` takes the best correlation.
        window: The start and end of the part of the estimate that is scored, s.
        prismatic: The joints that warnings give in millimetres.

    Raises:
        InputError: The two share no joint, or too few samples.
    """
    reference, warnings = renamed(reference, estimate.names, name_map), []
    if offset == "auto":
        offset, doubtful = find_offset(estimate, reference)
        warnings += [DOUBTFUL_OFFSET] * doubtful
    reference, estimate = shifted(reference, offset), within(estimate, *window) if window else estimate
    pairs, running = _paired(estimate, reference), defaultdict[str, RunningScore](RunningScore)
    for name, (_, estimated, measured) in pairs.items():
        running[name].extend(estimated, measured)
    wrong_unit = findings.wrong_unit(estimate, reference, pairs)
    watch, mirrored = _watched(estimate, {} if wrong_unit else pairs), findings.mirrored(running)
    alarms = watch.alarms()
    warnings += _left_out(estimate, reference, pairs)
    warnings += [wrong_unit] if wrong_unit else findings.opposite_signs(mirrored, name_map)
    warnings += findings.doubts(watch, prismatic)
    warnings += [findings.describe(name, alarm, prismatic) for name, alarm in alarms.items()]
    for warning in warnings:
        logger.warning(warning)
    return Comparison(with_alarms(running, alarms), alarms, mirrored, wrong_unit, warnings, offset, estimate, reference)


def with_alarms(running: Mapping[str, RunningScore], alarms: Mapping[str, Alarm]) -> dict[str, JointScore]:
    since = {name: alarm.since for name, alarm in alarms.items()}
    return {name: replace(joint.score(), disagrees_from=since.get(name)) for name, joint in running.items()}


def _paired(estimate: Trajectory, reference: Trajectory) -> _Pairs:
    """The pairs of each joint that has enough of them."""
    names = [name for name in estimate.names if name in reference.names]
    if not names:
        raise InputError(no_shared_joint(estimate.names, reference.names))
    pairs = {name: aligned(estimate, reference, name) for name in names}
    stamps = {name: [samples_of(side, name)[0] for side in (estimate, reference)] for name in names}
    if enough := {name: pair for name, pair in pairs.items() if _enough(pair[0], len(estimate), *stamps[name])}:
        return enough
    name = max(names, key=lambda name: len(pairs[name][0]))
    raise InputError(no_shared_time(*stamps[name], paired=len(pairs[name][0])))


def _enough(paired: Array, rows: int, ours: Array, theirs: Array) -> bool:
    """A few pairs will do only where they are most of a short estimate."""
    if len(paired) < min(rows, 2) or not len(paired):
        return False
    span = np.ptp(paired)
    many = len(paired) >= FEWEST and span >= max(_SHORTEST, _LEAST_SHARE * min(np.ptp(ours), np.ptp(theirs)))
    return bool(many or span >= 0.5 * np.ptp(ours))


def _watched(estimate: Trajectory, pairs: _Pairs) -> EncoderWatch:
    """A watch that has seen the pairs as it would have live."""
    rows, watch = defaultdict(list), EncoderWatch()
    for name, (time, *positions) in pairs.items():
        due = np.unique(time // TICK, return_index=True)[1]
        for t, *values in np.array([time, *positions, stddev_at(estimate, name, time)])[:, due].T.tolist():
            rows[t].append(Pair(name, *values))
    for t in sorted(rows):
        watch.add(t, rows[t])
    return watch


def _left_out(estimate: Trajectory, reference: Trajectory, pairs: _Pairs) -> list[str]:
    unscored, fewest = [name for name in estimate.names if name not in pairs], min(len(p[0]) for p in pairs.values())
    said = [f"No reference for {', '.join(unscored)}: not scored."] if unscored else []
    if fewest >= 0.99 * len(estimate):
        return said
    steps = [np.diff(samples_of(reference, name)[0]) for name in pairs]
    if (step := max(float(np.median(each)) for each in steps)) > SLOW:
        return said + findings.slow_reference(step)
    return [
        *said,
        f"Only {fewest} of the estimate's {len(estimate)} samples are scored. The others have no value, are out of "
        "order, come before a jump of the clock, or have no reference around them.",
    ]
