"""A gyroscope whose bias is small about the axes that gravity shows has a small one about the vertical too.

Many drivers remove the bias at start-up. With the usual prior, errors of the accelerometers would then turn a vertical
joint further than its gyroscope drifts.
"""

from ...data import Array
from ...jit import kernel
from ..constants import Constants
from ..kalman import Measurements, add_measurement
from ..state import GYRO_BIAS, SENSOR, Estimate


@kernel
def _bias_square(estimate: Estimate, prior: Array, sensor: int) -> tuple[float, float]:
    """The sum of the expected squares of the components that have been measured, and their number."""
    square, measured = 0.0, 0.0
    for i in range(3):
        at = sensor * SENSOR + GYRO_BIAS + i
        known = max(1.0 - estimate.covariance[at, at] / prior[sensor, 0], 0.0)
        square, measured = square + estimate.x[at] ** 2 + known * estimate.covariance[at, at], measured + known
    return square, measured


@kernel
def revise_biases(constants: Constants, estimate: Estimate, prior: Array) -> None:
    """Once a step. `prior` has each sensor's prior variance, and the variance of a row that is to narrow it, or 0.

    The size to expect is found by empirical Bayes (MacKay, Bayesian interpolation, 1992), from the sensor itself and
    from all, whichever gives more.
    """
    squares, components = 0.0, 1e-9
    for sensor in range(len(prior)):
        square, measured = _bias_square(estimate, prior, sensor)
        squares, components = squares + square, components + measured
    for sensor in range(len(prior)):
        square, measured = _bias_square(estimate, prior, sensor)
        variance = constants.bias_margin**2 * max(square / max(measured, 1e-9), squares / components) + constants.least_bias**2
        prior[sensor, 1] = 0.0
        if measured > 1.5 and variance < 0.5 * prior[sensor, 0]:
            prior[sensor, 0], prior[sensor, 1] = variance, 1.0 / (1.0 / variance - 1.0 / prior[sensor, 0])


@kernel
def measure_biases(x: Array, prior: Array, measurements: Measurements, count: int) -> int:
    for sensor in range(len(prior)):
        for i in range(3 if prior[sensor, 1] else 0):
            at = sensor * SENSOR + GYRO_BIAS + i
            count = add_measurement(measurements, count, at, x[at], prior[sensor, 1])
    return count
