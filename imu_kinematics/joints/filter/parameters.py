"""The parameters of the `filter` method."""

from ...parameters.declaration import Parameter

_SPREADS = (  # name, default, unit, range, help
    (
        "start_tolerance",
        0.0,
        "rad",
        (0.0, 1.0),
        "How far the start pose may be off, such as 0.03 if it was set by eye.",
    ),
    ("return_tolerance", 0.003, "rad", (1e-4, 0.5), "How closely each joint returns to its start."),
    ("accel_noise", 0.002, "m/s^2/sqrt(Hz)", (1e-5, 1.0), "Least accelerometer noise; more is detected."),
    ("gyro_noise", 0.0003, "rad/s/sqrt(Hz)", (1e-6, 0.1), "Least gyroscope noise; more is detected."),
    ("accel_bias", 0.1, "m/s^2", (1e-4, 2.0), "Expected size of the accelerometer's bias."),
    ("gyro_bias", 0.01, "rad/s", (1e-5, 0.5), "Expected size of the gyroscope's bias."),
    ("accel_gain", 0.007, "", (1e-5, 0.3), "Expected relative error of the accelerometer's gain."),
    ("gyro_gain", 0.01, "", (1e-5, 0.3), "Expected relative error of the gyroscope's gain."),
    ("joint_spread", 0.5, "rad", (0.01, 5.0), "How far a joint is expected to move, if its limits allow."),
    ("joint_rate", 1.5, "1/s", (0.1, 20.0), "How briskly posture and slack are expected to change."),
    ("model_error", 0.0, "", (0.0, 1.0), "Share of a joint's movement that is added to its standard deviation."),
    ("slack_growth", 0.0, "1/rad", (0.0, 10.0), "By what share every slack grows as the joints move away."),
    ("wobble", 0.0, "s", (0.0, 1.0), "By how much a stop may still sway, for each unit of the recent speed."),
    ("position_slack", 0.0002, "m", (1e-5, 0.2), "How far the sensor strays from where the chain puts it."),
    ("rotation_slack", 0.001, "rad", (1e-5, 0.5), "How far it turns away from the chain's orientation."),
)

FILTER_PARAMETERS = (
    Parameter("filter.returns_to_start", "bool", True, "Whether a stop near the start pose may be a return."),
    Parameter(
        "filter.population",
        "bool",
        False,
        "Take the joints of a person on both feet from the population model, and not from a rigid chain. On in "
        "human_squat and human_sit_to_stand, unless a posture.* is given.",
    ),
    *(
        Parameter(f"filter.{name}", "float", default, text, unit, bounds)
        for name, default, unit, bounds, text in _SPREADS
    ),
    Parameter(
        "person.<joint.term>", "float", None, "How one person departs from the population model.", "", (-10.0, 10.0)
    ),
    Parameter(
        "posture.<row.term>", "float", None, "A coefficient of the posture model, in SI units.", "", (-10.0, 10.0)
    ),
)
