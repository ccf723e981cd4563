"""The parameters of the `filter` method."""

from ...parameters.declaration import Parameter

FILTER_PARAMETERS = (
    Parameter("filter.returns_to_start", "bool", True, "Whether the movement keeps returning to its start pose."),
    Parameter("filter.return_tolerance", "float", 0.003, "How closely each joint returns.", "rad", (1e-4, 0.5)),
    Parameter(
        "filter.accel_noise",
        "float",
        0.002,
        "Least accelerometer noise; more is detected.",
        "m/s^2/sqrt(Hz)",
        (1e-5, 1.0),
    ),
    Parameter(
        "filter.gyro_noise", "float", 0.0003, "Least gyroscope noise; more is detected.", "rad/s/sqrt(Hz)", (1e-6, 0.1)
    ),
    Parameter("filter.accel_bias", "float", 0.1, "Expected size of the accelerometer's bias.", "m/s^2", (1e-4, 2.0)),
    Parameter("filter.gyro_bias", "float", 0.01, "Expected size of the gyroscope's bias.", "rad/s", (1e-5, 0.5)),
    Parameter(
        "filter.position_slack",
        "float",
        0.0002,
        "How far the sensor strays from the chain's position.",
        "m",
        (1e-5, 0.2),
    ),
    Parameter(
        "filter.rotation_slack", "float", 0.001, "How far it strays from the chain's orientation.", "rad", (1e-5, 0.5)
    ),
)
