"""From one step to the next: the transition and the process noise of every block."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..geometry import store, subtract, vector
from ..jit import kernel
from ..matrices import clear
from .constants import Constants
from .kalman import Linear, new_linear
from .state import (
    ACCEL_BIAS,
    ATTITUDE,
    GYRO_BIAS,
    INERTIAL,
    NAVIGATION,
    POSE,
    POSITION,
    SENSOR,
    VELOCITY,
    Estimate,
    Layout,
)
from .strapdown import ALIGNED, Strapdowns

_UNKNOWN = 1.0  # rad^2 and m^2; far more than a base's pose is ever off after the inverse kinematics


class Prediction(NamedTuple):
    transition: Linear
    rows: NDArray[np.int64]  # of the state, that the transition changes
    noise: Array  # (size,), the variances that the next step adds


class Habits(NamedTuple):
    """How each joint moves. It is a Gauss-Markov process about its mean, whose spread and speed are learnt."""

    limits: Array  # (joints, 2)
    widest: Array  # the variance of a joint that may be anywhere
    spread: Array  # the recent mean square of its distance from its mean
    speed: Array  # that of its velocity


def new_prediction(layout: Layout) -> Prediction:
    sensors = (SENSOR * np.arange(layout.sensors)[:, None] + np.arange(NAVIGATION)).ravel()
    moving = layout.joints + (POSE if layout.free or layout.feet else 0)
    rows = np.concatenate([sensors, layout.at_joints + np.arange(moving)])
    return Prediction(new_linear(len(rows), layout.size), rows, np.zeros(layout.size))


@kernel
def predict_sensors(
    layout: Layout, constants: Constants, imus: Strapdowns, inflation: Array, prediction: Prediction
) -> None:
    """The transition that the strapdown has integrated, and the random walk of the biases."""
    jacobian, noise = prediction.transition.jacobian, prediction.noise
    for sensor in range(layout.sensors):
        at, first, dt = sensor * SENSOR, sensor * NAVIGATION, imus.elapsed[sensor]
        for i in range(NAVIGATION):
            clear(jacobian[first + i])
            for j in range(INERTIAL):
                jacobian[first + i, at + j] = imus.transition[sensor, i, j]
        for i in range(3):
            if jacobian[first + VELOCITY + i, at + VELOCITY + i]:
                jacobian[first + VELOCITY + i, layout.at_gravity + i] = dt
                jacobian[first + POSITION + i, layout.at_gravity + i] = 0.5 * dt * dt
            noise[at + ATTITUDE + i] += inflation[sensor, 0] * imus.variance[sensor, 1]
            noise[at + VELOCITY + i] += inflation[sensor, 1] * imus.variance[sensor, 0]
            noise[at + POSITION + i] += inflation[sensor, 1] * imus.variance[sensor, 0] * dt * dt / 3.0
            noise[at + GYRO_BIAS + i] += constants.gyro_bias_walk**2 * dt
            noise[at + ACCEL_BIAS + i] += constants.accel_bias_walk**2 * dt


@kernel
def count_from(layout: Layout, estimate: Estimate, imus: Strapdowns, prediction: Prediction, anchor: int) -> None:
    """On a free base, count positions, and errors of heading, from one sensor's.

    Nothing tells where the whole body is or which way it faces, so their variances would grow until rounding spoils
    the differences, which are all that matters.
    """
    x, jacobian, at = estimate.x, prediction.transition.jacobian, anchor * SENSOR
    origin = vector(x, at + POSITION)
    store(x, layout.at_base + 3, subtract(vector(x, layout.at_base + 3), origin))
    for sensor in range(layout.sensors):
        own, first = sensor * SENSOR, sensor * NAVIGATION
        store(x, own + POSITION, subtract(vector(x, own + POSITION), origin))
        if imus.status[sensor] == ALIGNED and jacobian[first + POSITION, own + POSITION]:
            jacobian[first + ATTITUDE + 2, at + ATTITUDE + 2] -= 1.0
            for block in (VELOCITY, POSITION):
                jacobian[first + block, at + ATTITUDE + 2] += x[own + block + 1]
                jacobian[first + block + 1, at + ATTITUDE + 2] -= x[own + block]
            for i in range(3):
                jacobian[first + POSITION + i, at + POSITION + i] -= 1.0


@kernel
def predict_joints(
    layout: Layout,
    constants: Constants,
    estimate: Estimate,
    habits: Habits,
    prediction: Prediction,
    dt: float,
    previous: Array,
    offset: Array,
) -> None:
    """q = mean + a (q - mean) + noise, with a = exp(-dt / time) (Gelb, Applied Optimal Estimation, 1974, 3.8).

    The state already holds the joints that the sensors have carried forward from `previous`, which is the better point
    to linearise at. `offset` gets their distance from the prediction. The base has no model: its pose is unknown.
    """
    x, jacobian, noise = estimate.x, prediction.transition.jacobian, prediction.noise
    first = layout.sensors * NAVIGATION
    clear(offset)
    for j in range(layout.joints):
        q, mean = layout.at_joints + j, layout.at_means + j
        spread = max(habits.spread[j], constants.least_spread**2, 0.25 * (x[q] - x[mean]) ** 2)
        speed = max(habits.speed[j], constants.least_speed**2)
        a = math.exp(-dt * math.sqrt(speed / spread) / constants.correlation)
        clear(jacobian[first + j])
        jacobian[first + j, q], jacobian[first + j, mean] = a, 1.0 - a
        offset[q] = x[q] - (x[mean] + a * (previous[j] - x[mean]))
        noise[q] += max(spread * (1.0 - a * a), (x[q] - previous[j]) ** 2)
        if estimate.covariance[mean, mean] < habits.widest[j]:
            noise[mean] += spread * dt / constants.mean_time
    for i in range(first + layout.joints, len(prediction.rows)):
        noise[prediction.rows[i]] += _UNKNOWN


@kernel
def learn_habits(
    layout: Layout, constants: Constants, estimate: Estimate, habits: Habits, velocity: Array, dt: float
) -> None:
    """Follow the expected squares, as in expectation-maximisation: what is not known keeps its spread."""
    x, p, share = estimate.x, estimate.covariance, min(dt / constants.spread_memory, 1.0)
    for j in range(layout.joints):
        q, mean = layout.at_joints + j, layout.at_means + j
        square = (x[q] - x[mean]) ** 2 + p[q, q] - 2.0 * p[q, mean] + p[mean, mean]
        habits.spread[j] += share * (min(square, habits.widest[j]) - habits.spread[j])
        habits.speed[j] += share * (velocity[j] ** 2 - habits.speed[j])
