"""The parameters of the tilt methods. Importing this loads neither numpy nor numba."""

from ..parameters.declaration import Parameter
from ..signal.parameters import STREAM_PARAMETERS

_KALMAN = (  # name, default, unit, range, help
    ("q", 5e-4, "rad^2/s", (1e-10, 1.0), "How fast the gyroscope's tilt grows uncertain."),
    ("r", 8.2e-4, "rad^2 s", (1e-10, 100.0), "Noise density of the accelerometer's tilt at rest."),
    ("s1", 1.0, "m/s^2", (1e-3, 100.0), "Unexplained acceleration from which r is raised."),
    ("s2", 3.7, "m/s^2", (1e-3, 100.0), "Further acceleration over which it rises to the full."),
    ("m", 55.0, "", (1.0, 1e6), "The full factor on r."),
)

TILT_PARAMETERS = (
    *STREAM_PARAMETERS,
    Parameter("method", "str", "filter", "How the tilt is estimated.", choices=("filter", "adaptive_kalman")),
    Parameter("latency", "float", 0.003, "How old the gyroscope's readings are when stamped.", "s", (0.0, 0.05)),
    *(
        Parameter(f"adaptive_kalman.{n}", "float", value, text, unit, bounds)
        for n, value, unit, bounds, text in _KALMAN
    ),
)
