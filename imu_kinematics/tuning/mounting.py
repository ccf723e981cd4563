"""The sensor's pose in its link, and its delay, from signals alone: no estimator runs, so no first guess is needed.

A sensor that is turned by R and sits at r reads R^T w and R^T (f + dw x r + w x (w x r)), where w and f are those of
the link's origin. Wahba's problem gives R for each delay on a grid, and least squares then refine all together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from ..data import Array
from .link_motion import BLUR, STEP, Signals

SEARCH = 0.5
"""The largest delay that is looked for, either way, s."""

_NOISE = np.repeat([0.02, 0.002], 3)  # m/s^2 and rad/s that the smoothed signals differ by at least
_MEMORY = 5 * BLUR  # s: residuals this far apart count as independent
_EVALUATIONS = 12  # signals that belong together need about five; others would never settle
# How far each unknown is expected to be from its first value:
_TURN, _PLACE, _DELAY = 1.0, 0.15, 0.1  # rad, m, s
_BIAS, _GAIN = np.repeat([0.1, 0.05], 3), 0.02  # m/s^2 and rad/s; a share
_SPREADS = np.r_[[_TURN] * 3, [_PLACE] * 3, _DELAY, _BIAS, _GAIN, _GAIN]


class Mounting(NamedTuple):
    """`unexplained` is the residual's root mean square, as a share of that of the signals about their means."""

    rotation: Array  # (3, 3), from the sensor's axes to the link's
    position: Array  # m
    delay: float  # s by which samples are stamped late
    unexplained: float


def fit_mounting(pairs: Sequence[tuple[Signals, Signals]], given: Array) -> Mounting:
    """From (link, sensed) signals. What they leave open stays as in `given`, the sensor's pose of shape (4, 4)."""
    force, rate = (np.concatenate([link[k] for link, _ in pairs]) for k in (1, 2))
    spin = np.concatenate([np.gradient(link.gyro, STEP, axis=0) for link, _ in pairs])
    stated = Rotation.from_matrix(given[:3, :3])

    def measured(delay: float) -> Array:
        return np.concatenate([np.hstack(sensed.at(link.time + delay)[1:]) for link, sensed in pairs])

    def misfit(x: Array) -> Array:
        turn, place, delay, bias, gain = np.split(x, [3, 6, 7, 13])
        lever, to_sensor = given[:3, 3] + place, (stated * Rotation.from_rotvec(turn)).inv()
        felt = force + np.cross(spin, lever) + np.cross(rate, np.cross(rate, lever))
        expected = np.hstack([to_sensor.apply(felt), to_sensor.apply(rate)]) * np.repeat(1 + gain, 3)
        return measured(delay[0]) - expected - bias

    def weighted(x: Array, weight: Array) -> Array:
        return np.r_[(misfit(x) * weight).ravel(), x / _SPREADS]

    def start(delay: float) -> Array:
        x = np.zeros(len(_SPREADS))
        x[:3], x[6] = (stated.inv() * _wahba(force, rate, measured(delay), given[:3, :3])).as_rotvec(), delay
        return x

    delays = sorted(np.arange(-SEARCH, SEARCH + STEP / 2, STEP), key=abs)
    x = min(map(start, delays), key=lambda x: np.log(_sizes(misfit(x))).sum() + 0.01 * abs(x[6]))
    for _ in range(2):  # the residuals tell how much each sensor counts
        weight = np.sqrt(STEP / _MEMORY) / _sizes(misfit(x))
        x = least_squares(weighted, x, x_scale=_SPREADS, max_nfev=_EVALUATIONS, args=[weight]).x
    share = np.sqrt(np.prod((_sizes(misfit(x)) / _sizes(measured(x[6])))[[0, 3]]))
    rotation = (stated * Rotation.from_rotvec(x[:3])).as_matrix()
    return Mounting(rotation, given[:3, 3] + x[3:6], float(x[6]), float(share))


def _sizes(values: Array) -> Array:
    """The spread of each sensor's three columns, for each column."""
    return np.hypot(np.repeat(np.sqrt(values.var(axis=0).reshape(2, 3).mean(axis=1)), 3), _NOISE)


def _wahba(force: Array, rate: Array, measured: Array, given: Array) -> Rotation:
    """The rotation that best takes the measured vectors to the link's. Where they are all alike, nearest to `given`."""
    accel, gyro = measured[:, :3], measured[:, 3:] - measured[:, 3:].mean(axis=0)
    trust = (_NOISE[0] / _NOISE[3]) ** 2
    left, _, right = np.linalg.svd((force.T @ accel + trust * rate.T @ gyro) / len(rate) + _NOISE[0] ** 2 * given)
    left[:, 2] *= np.linalg.det(left @ right)
    return Rotation.from_matrix(left @ right)
