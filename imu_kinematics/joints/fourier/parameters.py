"""The parameters of the `fourier` method."""

from ...parameters.declaration import Parameter

FOURIER_PARAMETERS = (
    Parameter("fourier.harmonics", "int", 6, "Harmonics in each joint's curve over a cycle.", "", (1, 20)),
    Parameter(
        "fourier.start_weight", "float", 10.0, "Weight of the start pose against the mean misfit.", "", (1e-3, 1e4)
    ),
)
