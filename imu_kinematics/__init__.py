"""Joint angles of a robot or a person from one IMU.

The names in `__all__` are the public interface; every submodule is private and may change.
They are imported on first use, so that the command line starts without loading numpy or numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .data import Recording, State, Trajectory
    from .errors import InputError
    from .io.recording import read_recording
    from .joints.estimator import Estimator

__version__ = "0.1.0"
__all__ = ["Estimator", "InputError", "Recording", "State", "Trajectory", "read_recording"]

_MODULES = {
    "Estimator": ".joints.estimator",
    "InputError": ".errors",
    "Recording": ".data",
    "State": ".data",
    "Trajectory": ".data",
    "read_recording": ".io.recording",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)
