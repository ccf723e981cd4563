"""The parameters of the `wflc` method."""

from collections.abc import Mapping
from typing import Any

from ...parameters.declaration import Parameter

GAINS = {
    "steady": {
        "wflc.pitch_gains": (1e-2, 6e-3, 5e-5, 3e-3),
        "wflc.height_gains": (1e-2, 6e-3, 5e-5, 3e-3),
        "wflc.ik_gains": (5.0, 0.3, 70.0),
    },
    "varying": {
        "wflc.pitch_gains": (0.0, 2e-3, 0.0, 0.0),
        "wflc.height_gains": (1.6e-2, 6e-3, 2.5e-4, 0.0),
        "wflc.ik_gains": (5.0, 0.3, 70.0),
    },
    "printed": {
        "wflc.pitch_gains": (2e-2, 0.12, 3e-5, 1e-4),
        "wflc.height_gains": (8e-3, 4e-2, 1e-6, 2e-7),
        "wflc.ik_gains": (120.0, 1.0, 2e-2),
    },
}
_MUS = "mu, mu_FLC, mu_0 and mu_b of the {}, per sample at 100 Hz. By default those of the variant."

WFLC_PARAMETERS = (
    Parameter(
        "wflc.gains", "str", "default", "Our variant and its gains, or the paper's.", choices=("default", "printed")
    ),
    Parameter(
        "wflc.pace",
        "str",
        None,
        "Whether each repetition is like the last. By default varying for a person, else steady.",
        choices=("steady", "varying"),
    ),
    Parameter("wflc.pitch_gains", "floats", None, _MUS.format("pitch"), "", (0.0, 1.0), length=4),
    Parameter("wflc.height_gains", "floats", None, _MUS.format("height"), "", (0.0, 1.0), length=4),
    Parameter("wflc.ik_gains", "floats", None, "gamma, -beta_j and -beta_U, likewise.", "", (0.0, 1e3), length=3),
    Parameter("wflc.pitch_harmonics", "int", 2, "Order of the pitch's Fourier series.", "", (1, 15)),
    Parameter("wflc.height_harmonics", "int", 7, "Order of the height's Fourier series.", "", (1, 15)),
    Parameter("wflc.period", "float", 2.0, "First guess of a repetition's duration.", "s", (0.2, 30.0)),
    Parameter("wflc.weights.<joint>", "float", None, "How reluctantly a joint moves; 1 by default.", "", (1e-3, 1e3)),
)


def variant(settings: Mapping[str, Any]) -> str:
    """One of GAINS."""
    if settings["wflc.gains"] == "printed":
        return "printed"
    return settings["wflc.pace"] or ("varying" if settings["model"] == "human_squat" else "steady")


def with_gains(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings, with the variant's gains in place of those that are not given."""
    named = GAINS[variant(settings)]
    return {**settings, **{name: gains for name, gains in named.items() if settings[name] is None}}
