"""How far each frame strays from the model, and what follows for the noise.

Slack and process noise are for a rigid machine with sound sensors. Where the residuals that updates leave are larger,
both grow with them (covariance matching: Mehra, Approaches to adaptive filtering, 1972).
"""

import math
from typing import NamedTuple

import numpy as np

from ..data import Array
from ..geometry import dot, vector
from ..jit import kernel
from .constants import Constants
from .measurements.kinematics import Frames
from .state import ATTITUDE, MOUNTING_ANGLE, SENSOR, Estimate, Layout

_ORDINARY = 10.0  # the square of a whitened residual, up to which it is no outlier


class Misfits(NamedTuple):
    inflation: Array  # (frames, 2), the factors on the variances of turn and of shift
    turned: Array  # (sensors, 2), the tilt that recent updates have corrected while the sensor did not fit
    loosened: Array  # (sensors,), the variance that its mounting has been given for that


def new_misfits(layout: Layout) -> Misfits:
    return Misfits(np.ones((layout.sensors + layout.feet, 2)), np.zeros((layout.sensors, 2)), np.zeros(layout.sensors))


@kernel
def learn_misfit(constants: Constants, frames: Frames, share: float, inflation: Array) -> None:
    """Move each factor by `share` towards what the residuals call for, and at once as far as an outlier needs."""
    for frame in range(len(inflation)):
        for part in range(2):
            residual = vector(frames.residual[frame], 3 * part)
            square = constants.misfit_gain * frames.weight[frame, 3 * part] * dot(residual, residual) / 3.0
            followed = inflation[frame, part] + share * (square - inflation[frame, part])
            inflation[frame, part] = max(followed, square / _ORDINARY, 1.0)


@kernel
def misfit_angle(constants: Constants, inflation: Array, frame: int) -> float:
    """How far a frame strays, rad. A shift counts as the turn of a lever."""
    turn, shift = constants.rotation_slack, constants.position_slack / constants.lever
    return math.sqrt((inflation[frame, 0] - 1.0) * turn**2 + (inflation[frame, 1] - 1.0) * shift**2)


@kernel
def loosen_mountings(
    layout: Layout, constants: Constants, estimate: Estimate, misfits: Misfits, correction: Array, dt: float, noise: Array
) -> None:
    """A sensor may have slipped if it stays turned against its link further than machines bend, or if its tilt has
    to be corrected as far. Its mounting then gets that much process noise at the next step.
    """
    fading = math.exp(-dt / constants.adapt_time)
    for sensor in range(layout.sensors):
        at, turned = sensor * SENSOR, misfits.turned[sensor]
        unfit = misfit_angle(constants, misfits.inflation, sensor) > constants.unfit
        for i in range(2):
            turned[i] = fading * turned[i] + unfit * correction[at + ATTITUDE + i]
        square = max(turned[0] ** 2 + turned[1] ** 2, misfits.inflation[sensor, 0] * constants.rotation_slack**2)
        if square > max(constants.slip**2, misfits.loosened[sensor]):
            for i in range(3):
                noise[at + MOUNTING_ANGLE + i] += constants.slip_gain * (square - misfits.loosened[sensor])
            misfits.loosened[sensor] = square
        misfits.loosened[sensor] *= math.exp(-dt / constants.spread_memory)
