"""Which of the filter's parameters `tune` fits."""

from collections.abc import Mapping
from typing import Any

from ...model.published import stand_in_body
from ...parameters.knob import Knob
from .joint_layer.posture import SENSOR_ROWS
from .population.model import JOINTS, PERSONAL, serves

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
    """A person's departures from the population; else the noise levels, and the posture model's named terms."""
    if settings["filter.population"] and serves(stand_in_body(settings), settings):
        spreads = {f"person.{joint}.{term}": spread for joint in JOINTS for term, spread in PERSONAL.items()}
        return [Knob(name, settings.get(name, 0.0), spread) for name, spread in spreads.items()]
    knobs = [Knob(f"filter.{name}", settings[f"filter.{name}"], _FACTOR, logarithmic=True) for name in _FITTED]
    for name, value in settings.items():
        if name.startswith("posture.") and name.endswith("stddev"):
            knobs.append(Knob(name, value, _FACTOR, logarithmic=True))
        elif name.startswith("posture."):
            spread = _SHIFT if name.split(".")[1] in SENSOR_ROWS else _SHARE
            knobs.append(Knob(name, value, 0.5 * spread if name.endswith("_squared") else spread))
    return knobs
