"""The models that come with the package, and the settings that go with each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    """A file in urdf/, and the defaults of the parameters with the same names."""

    file: str
    base_link: str
    imu_link: str
    joints: tuple[str, ...]
    initial_positions: Mapping[str, float]


DEFAULT_PRESET = "hoap3"

PRESETS = {
    "hoap3": Preset(
        file="hoap3.urdf.xacro",
        base_link="left_sole",
        imu_link="imu_link",
        joints=("left_ankle_pitch", "left_knee", "left_hip_pitch"),
        initial_positions={
            "left_ankle_pitch": math.radians(-5),
            "left_knee": math.radians(10),
            "left_hip_pitch": math.radians(-5),
            "left_elbow": math.radians(-70),
            "right_elbow": math.radians(-70),
        },
    ),
}
