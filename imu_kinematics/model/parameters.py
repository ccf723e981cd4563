"""The parameters that choose a model and the chain through it."""

import math

from ..parameters.declaration import Parameter

_TURN = (-2 * math.pi, 2 * math.pi)

MODEL_PARAMETERS = (
    Parameter("model", "path", None, "hoap3 (the default), or the path or package:// address of a URDF or xacro file."),
    Parameter("base_link", "str", None, "The link that stays still, such as a planted foot."),
    Parameter(
        "base_rpy",
        "floats",
        None,
        "Roll, pitch and yaw of base_link in a z-up world. By default level, or as fixed to the URDF's world link.",
        "rad",
        _TURN,
        length=3,
    ),
    Parameter("imu_link", "str", None, "The link that carries the sensor."),
    Parameter("imu_xyz", "floats", (0.0, 0.0, 0.0), "The sensor's position in imu_link.", "m", (-10.0, 10.0), length=3),
    Parameter("imu_rpy", "floats", (0.0, 0.0, 0.0), "The sensor's orientation in imu_link.", "rad", _TURN, length=3),
    Parameter("joints", "strs", None, "The joints to estimate. By default the preset's, or all between the two links."),
    Parameter(
        "initial_positions.<joint>", "float", None, "A joint at the start. By default the preset's, or 0.", "rad"
    ),
)
