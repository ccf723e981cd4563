"""Doubt: by what factor the variances fall short, when no joints explain the sensor's pose.

Doubt of the position goes to the accelerometer's noise first, and then to the slack along its own axis. Doubt of the
orientation goes to the gyroscope's noise and to the slack alike, so the chain never drags the orientation harder.
"""

import math

from ....data import Array
from ....jit import kernel
from ....structs import Struct
from ..log import ROTATION

_USUAL_MISFIT, _LARGEST_MISFIT = 2.0, 10.0  # chi-squared that leaves doubt as it is; and that raises it fastest
_RISE, _FALL = 2.0, 0.9  # 1/s, for each unit of chi-squared above or below the usual
_MOST = 1e6
# More noise than this would hide a whole repetition, and with it the next return:
_LARGEST_DRIFT, _LARGEST_FACTOR = 0.03, 10.0  # m/s^2/sqrt(Hz), plus so many times the squared density that is measured


@kernel
def revise_doubt(doubt: Array, misfit: Array, dt: float) -> None:
    for k in range(len(doubt)):
        excess = min(misfit[k], _LARGEST_MISFIT) - _USUAL_MISFIT
        doubt[k] = min(max(doubt[k] * math.exp(dt * excess * (_RISE if excess > 0.0 else _FALL)), 1.0), _MOST)


@kernel
def doubt_position(doubt: Array, factor: float, power: float) -> None:
    """A rest that comes as a surprise raises it by a factor, and a return, which mends the position, takes a root."""
    for k in range(ROTATION):
        doubt[k] = min(factor * doubt[k] ** power, _MOST)


@kernel
def write_doubt(step: Struct, doubt: Array, noise: float) -> None:
    """For an accelerometer of this squared density."""
    of_position = max(doubt[0], doubt[1], doubt[2])
    step.drift = min((of_position - 1.0) * noise, _LARGEST_DRIFT**2 + _LARGEST_FACTOR * noise)
    for k in range(ROTATION):
        step.looseness[k] = max(doubt[k] / (1.0 + step.drift / noise), 1.0)
    step.looseness[ROTATION], step.doubt = doubt[ROTATION], max(of_position, doubt[ROTATION])
