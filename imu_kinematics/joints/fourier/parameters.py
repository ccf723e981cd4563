"""The parameters of the `fourier` method."""

from ...parameters.declaration import Parameter

FOURIER_PARAMETERS = (
    Parameter(
        "fourier.variant",
        "str",
        "default",
        "Ours, or the paper's unweighted fit of six harmonics to the whole cycle.",
        choices=("default", "printed"),
    ),
    Parameter(
        "fourier.harmonics",
        "int",
        None,
        "Harmonics in each joint's curve over a cycle. By default those up to 5 Hz, from 6 to 12.",
        "",
        (1, 20),
    ),
    Parameter(
        "fourier.start_weight", "float", 10.0, "Weight of the start pose against the mean misfit.", "", (1e-3, 1e4)
    ),
)
