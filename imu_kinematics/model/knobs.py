"""Which of a body's dimensions `tune` fits."""

from collections.abc import Mapping
from typing import Any

from ..parameters.knob import Knob
from .body import Body

_PERSON = {"shank_length": 0.02, "thigh_length": 0.02, "imu_forward": 0.03, "imu_up": 0.04}  # m
_ROBOT = {"imu_xyz": 0.01, "imu_rpy": 0.02}  # m, rad


def body_knobs(body: Body, settings: Mapping[str, Any]) -> list[Knob]:
    """A person's lengths and the sensor's place on them; on a robot, whose URDF is trusted, only the sensor's pose."""
    if body.subject:
        return [Knob(f"subject.{name}", getattr(body.subject, name), spread) for name, spread in _PERSON.items()]
    return [Knob(name, settings[name][k], spread, element=k) for name, spread in _ROBOT.items() for k in range(3)]
