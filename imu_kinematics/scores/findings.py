"""What a comparison says in words: alarms, and signs of a reference that is read wrongly."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..data import Trajectory
from .alarm import Alarm, EncoderWatch
from .alignment import SLOW, samples_of
from .reference import parse_name_map
from .running import RunningScore
from .tables import display_unit

IN_DEGREES = "The reference is far larger than the movement. If it is in degrees, add --degrees."

_DEGREE = math.radians(1.0)
_CLEAR = math.radians(5.0)  # a range of motion whose direction an estimate does not mistake
_ALIKE = 2.0  # the factor within which an estimate gets a range of motion right
_MIRRORED = -0.9  # correlation


def describe(name: str, alarm: Alarm, prismatic: Collection[str] = ()) -> str:
    """An alarm as a sentence."""
    unit, scale = display_unit(name, prismatic)
    size = f"{scale * alarm.size:+.1f} {unit}"
    cause = {
        "slipped": f"Its encoder seems to have slipped, by {size}.",
        "frozen": "Its encoder seems frozen: it stands while the joint moves.",
        "reversed": "Its encoder seems reversed: it counts against the joint's movement.",
        "apart": f"It is off by {size} from the first sample: the start pose or the encoder's zero is wrong.",
    }[alarm.kind]
    return f"{name} disagrees with the estimate since {alarm.since:.2f} s. {cause}"


def doubts(watch: EncoderWatch, prismatic: Collection[str]) -> list[str]:
    """What speaks against the estimate, rather than against an encoder."""
    shown, said = [(name, gap, *display_unit(name, prismatic)) for name, gap in watch.start_gaps().items()], []
    if apart := ", ".join(f"{name} ({scale * gap:.1f} {unit})" for name, gap, unit, scale in shown):
        said.append(
            f"The estimate and the reference begin apart at {apart}, so the start pose is probably wrong. Set "
            "start_pose to encoders, or mend initial_positions."
        )
    if astray := ", ".join(watch.astray()):
        said.append(
            f"Several joints disagree at once ({astray}), which is more likely the estimate's fault than their "
            "encoders'. Is the base still, and are the model and the sensor's mounting right?"
        )
    return said


def slow_reference(step: float) -> list[str]:
    """Given the usual time between the reference's samples."""
    said = "Interpolating it would add error, so only its own stamps are scored."
    return [f"The reference comes at only {1 / step:.2g} Hz. {said}"] if step > SLOW else []


def mirrored(scores: Mapping[str, RunningScore]) -> list[str]:
    """The joints whose reference makes the estimate's movement with the other sign."""
    return [
        name
        for name, score in scores.items()
        if max(_CLEAR, max(score.ranges()) / _ALIKE) < min(score.ranges()) and score.score().r < _MIRRORED
    ]


def opposite_signs(names: Sequence[str], name_map: Sequence[str]) -> list[str]:
    """`name_map` is the one in force, which the advice corrects."""
    flipped = {ours: f"{'-' * (sign > 0)}{theirs}" for theirs, (ours, sign) in parse_name_map(name_map).items()}
    flags = " ".join(f"--map {name}={flipped.get(name, f'-{name}')}" for name in names)
    said = f"The reference has the opposite sign at {', '.join(names)}. If it counts so, use {flags}"
    return [f"{said} (a node: name_map)."] if names else []


def wrong_unit(estimate: Trajectory, reference: Trajectory, names: Collection[str]) -> str:
    """Advice if the reference's angles seem to be in another unit, by their ranges or their sizes; else nothing."""
    ours, theirs = ([samples_of(side, name)[1] for name in names] for side in (estimate, reference))
    turns = any(np.ptp(b) > 2.1 * math.pi > np.ptp(a) for a, b in zip(ours, theirs, strict=True))
    ranges = [max(np.ptp(values) for values in side) for side in (ours, theirs)]
    sizes = [max(np.abs(values).max() for values in side) for side in (ours, theirs)]
    if turns or any(a > _DEGREE and b > 1.0 and _about(b * _DEGREE, a) for a, b in (ranges, sizes)):
        return IN_DEGREES
    if all(a > _CLEAR and _about(b, a * _DEGREE) for a, b in (ranges, sizes)):
        return "The reference is 57 times too small. If it is in radians, leave out --degrees."
    return ""


def _about(a: float, b: float) -> bool:
    return bool(b / _ALIKE < a < b * _ALIKE)
