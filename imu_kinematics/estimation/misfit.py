"""How far each frame strays from the model, and what follows for the noise.

Slack and process noise are for a rigid machine with sound sensors. Where the residuals that updates leave are larger,
both grow with them (covariance matching: Mehra, Approaches to adaptive filtering, 1972).
"""

from ..data import Array
from ..geometry import dot, vector
from ..jit import kernel
from .constants import Constants
from .measurements.kinematics import Frames
from .state import MOUNTING_ANGLE, SENSOR, Layout


@kernel
def learn_misfit(constants: Constants, frames: Frames, share: float, inflation: Array) -> None:
    """Move each frame's factors on the variances of turn and shift by `share` towards what its residuals call for.

    A factor rises at once as far as it takes to make a residual an ordinary one.
    """
    for frame in range(len(inflation)):
        for part in range(2):
            residual = vector(frames.residual[frame], 3 * part)
            square = constants.misfit_gain * frames.weight[frame, 3 * part] * dot(residual, residual) / 3.0
            inflation[frame, part] = max(inflation[frame, part] + share * (square - inflation[frame, part]), 0.1 * square, 1.0)


@kernel
def loosen_mountings(layout: Layout, constants: Constants, inflation: Array, dt: float, noise: Array) -> None:
    """A sensor that strays further than any machine bends may have slipped, so its mounting gets process noise."""
    for sensor in range(layout.sensors):
        for part in range(2):
            slack = constants.position_slack if part else constants.rotation_slack
            excess = max(inflation[sensor, part] * slack**2 - constants.slip**2, 0.0)
            for i in range(3):
                noise[sensor * SENSOR + MOUNTING_ANGLE + 3 * part + i] += excess * dt / constants.slip_time
