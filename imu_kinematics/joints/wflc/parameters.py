"""The parameters of the `wflc` method."""

from collections.abc import Mapping
from typing import Any

from ...parameters.declaration import Parameter

GAINS = {
    "default": {
        "wflc.pitch_gains": (1e-2, 6e-3, 5e-5, 3e-3),
        "wflc.height_gains": (1e-2, 6e-3, 5e-5, 3e-3),
        "wflc.ik_gains": (5.0, 0.3, 70.0),
    },
    "printed": {
        "wflc.pitch_gains": (2e-2, 0.12, 3e-5, 1e-4),
        "wflc.height_gains": (8e-3, 4e-2, 1e-6, 2e-7),
        "wflc.ik_gains": (120.0, 1.0, 2e-2),
    },
}
_MUS = "mu, mu_FLC, mu_0 and mu_b of the {}, per sample at 100 Hz. By default those that wflc.gains names."

WFLC_PARAMETERS = (
    Parameter("wflc.gains", "str", "default", "The set of gains: ours, or the paper's.", choices=tuple(GAINS)),
    Parameter("wflc.pitch_gains", "floats", None, _MUS.format("pitch"), "", (0.0, 1.0), length=4),
    Parameter("wflc.height_gains", "floats", None, _MUS.format("height"), "", (0.0, 1.0), length=4),
    Parameter("wflc.ik_gains", "floats", None, "gamma, -beta_j and -beta_U, likewise.", "", (0.0, 1e3), length=3),
    Parameter("wflc.pitch_harmonics", "int", 2, "Order of the pitch's Fourier series.", "", (1, 15)),
    Parameter("wflc.height_harmonics", "int", 7, "Order of the height's Fourier series.", "", (1, 15)),
    Parameter("wflc.period", "float", 2.0, "First guess of a repetition's duration.", "s", (0.2, 30.0)),
    Parameter("wflc.weights.<joint>", "float", None, "How reluctantly a joint moves; 1 by default.", "", (1e-3, 1e3)),
)


def with_gains(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings, with the named set's gains in place of those that are not given."""
    named = GAINS[settings["wflc.gains"]]
    return {**settings, **{name: gains for name, gains in named.items() if settings[name] is None}}
