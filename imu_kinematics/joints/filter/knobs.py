"""Which of the filter's parameters `tune` fits."""

from collections.abc import Mapping
from typing import Any

from ...parameters.knob import Knob
from .joint_layer.posture import SENSOR_ROWS

_FITTED = (
    "return_tolerance",
    "accel_noise",
    "gyro_noise",
    "accel_bias",
    "joint_spread",
    "position_slack",
    "rotation_slack",
)
_FACTOR = 0.4  # of the logarithm of a standard deviation
_SHIFT, _SHARE = 0.02, 0.1  # m/rad and rad/rad, between one body and another


def filter_knobs(settings: Mapping[str, Any]) -> list[Knob]:
    """The noise levels, and every term of the posture model that the settings name."""
    knobs = [Knob(f"filter.{name}", settings[f"filter.{name}"], _FACTOR, logarithmic=True) for name in _FITTED]
    for name, value in settings.items():
        if name.startswith("posture.") and name.endswith("stddev"):
            knobs.append(Knob(name, value, _FACTOR, logarithmic=True))
        elif name.startswith("posture."):
            spread = _SHIFT if name.split(".")[1] in SENSOR_ROWS else _SHARE
            knobs.append(Knob(name, value, 0.5 * spread if name.endswith("_squared") else spread))
    return knobs
