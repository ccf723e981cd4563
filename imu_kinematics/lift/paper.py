"""The barbell paper's four combinations of a filter and an integration (its Table 2). All work on a whole recording."""

import numpy as np

from ..data import Array
from .motion import Motion
from .rises import runs
from .trees import is_still, tree_features
from .vertical import Steps

_SHORTEST_REST = 0.15  # s; less is a moment of steady speed
_LOWEST = 0.1  # Hz; below this, dividing by the squared frequency would only magnify drift


def paper_motion(method: str, steps: Steps) -> Motion:
    filtering, integration = method.split("_")
    if filtering == "zupt":
        still, acceleration = is_still(tree_features(steps)), steps.acceleration.copy()
        for first, last in runs(still):
            still[first:last] = steps.span[first:last].sum() >= _SHORTEST_REST
        for first, last in runs(~still):  # the offset that ends the movement at zero velocity
            acceleration[first:last] -= np.average(acceleration[first:last], weights=steps.span[first:last])
    else:
        still = np.zeros(len(steps.time), bool)
        acceleration = _detrended(steps.time, steps.acceleration)
    height, velocity = np.zeros((2, len(still)))
    for first, last in runs(~still):
        integrate = _trapezoid if integration == "trapezoid" else _by_frequency
        moved, velocity[first:last] = integrate(steps.span[first:last], acceleration[first:last])
        height[first:last] = np.diff(moved, prepend=moved[0])
    unknown = np.full(len(still), np.nan)
    return Motion(steps.time, np.cumsum(height), velocity, unknown, unknown, steps.turning, steps.quaternion)


def _detrended(time: Array, values: Array) -> Array:
    if len(time) < 2:
        return np.zeros(len(time))
    return values - np.polyval(np.polyfit(time - time[0], values, 1), time - time[0])


def _trapezoid(span: Array, acceleration: Array) -> tuple[Array, Array]:
    """Eq. 10 and 11. A step's acceleration is already the mean over its span."""
    velocity = np.cumsum(span * acceleration)
    return np.cumsum(span * (velocity - 0.5 * span * acceleration)), velocity


def _by_frequency(span: Array, acceleration: Array) -> tuple[Array, Array]:
    """Eq. 8 with beta = 1, on an even grid."""
    time = np.cumsum(span)
    grid, period = np.linspace(time[0], time[-1], len(time)), span.mean()
    spectrum, hertz = np.fft.rfft(np.interp(grid, time, acceleration)), np.fft.rfftfreq(len(time), period)
    once = np.where(hertz >= _LOWEST, 1.0 / (2j * np.pi * np.maximum(hertz, _LOWEST)), 0.0)
    height, velocity = (np.interp(time, grid, np.fft.irfft(spectrum * once**n, len(time))) for n in (2, 1))
    return height, velocity
