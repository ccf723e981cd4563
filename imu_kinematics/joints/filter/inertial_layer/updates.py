"""One hypothesis through one step: the prediction, and the updates that it has decided on.

All depend only on the log and the decision, so the smoother can run them again.
"""

from typing import NamedTuple

from ....data import GRAVITY, Array
from ....inertial.kalman import propagate
from ....inertial.prediction import add_gap_noise, add_sensor_noise, move_sensor
from ....inertial.state import ACCEL_BIAS, ALIGNED, TURN, VELOCITY, Sensor, Track
from ....inertial.strapdown import Increment
from ....inertial.tape import Tape, new_tape
from ....inertial.zero_velocity import allow_for_disturbance, zero_rate_update, zero_velocity_update
from ....jit import kernel
from ....structs import Struct
from ..log import FOUND, LOST, PASSING, RESTING, RETURNING, ROTATION, SETTLING, TURNING
from .lost import find_base, lose_base
from .pose_prior import observe_pose_prior, observe_speed_prior
from .returns import Home, observe_return

_WALKING = 0.5  # m/s: the speed of a body that is lost
_WANDER = 0.03  # 1/s^2: from the noise that doubt adds to the accelerometer to that which it adds to its bias


class Setup(NamedTuple):
    """What all hypotheses share."""

    sensor: Sensor
    home: Home
    calibration: Array  # the covariance at the start: what is known of the sensor before any movement


def tape_for(steps: int) -> Tape:
    """With room for the most that each step can write."""
    return new_tape(ALIGNED, steps, entries_per_mark=173, vectors_per_mark=56)


@kernel
def predict(track: Track, sensor: Sensor, increment: Increment, step: Struct) -> None:
    covariance, dt = track.belief.covariance, increment.span
    to_world = move_sensor(track, increment, sensor)
    propagate(covariance, track.tape)
    add_sensor_noise(covariance, to_world, increment, sensor, step.looseness[ROTATION])
    add_gap_noise(covariance, increment.missing, step.activity[0], step.activity[1])
    for i in range(3):
        covariance[VELOCITY + i, VELOCITY + i] += dt * step.drift
        covariance[ACCEL_BIAS + i, ACCEL_BIAS + i] += dt * _WANDER * step.drift
    tilt = covariance[TURN, TURN] + covariance[TURN + 1, TURN + 1]
    covariance[VELOCITY + 2, VELOCITY + 2] += dt * (GRAVITY * tilt) ** 2  # what it hides of gravity, at second order


@kernel
def constrain(track: Track, step: Struct, decision: int) -> float:
    """Apply the priors, and return their log-likelihood. Where the tilt is open, the speed is what finds it."""
    if step.news == 0.0:
        return 0.0
    if decision & LOST:
        return observe_speed_prior(track, _WALKING, step.news)
    evidence = observe_speed_prior(track, step.activity[0], step.news) if step.after_gap else 0.0
    return evidence + observe_pose_prior(track, step)


@kernel
def stop(track: Track, setup: Setup, increment: Increment, step: Struct, decision: int) -> float:
    """The updates for losing or finding the base, and for a stop; returns what `allow_for_disturbance` does."""
    surprise = 0.0
    if decision & FOUND:
        find_base(track, setup.home, setup.calibration, step, (decision & RESTING) != 0)
    elif decision & LOST and decision & SETTLING:
        lose_base(track, setup.home, setup.calibration)
    if decision & RESTING:
        surprise = allow_for_disturbance(track, step.creep, step.since) if decision & SETTLING else 0.0
        zero_velocity_update(track, step.creep)
        zero_rate_update(track, increment, step.creep[ROTATION])
    elif decision & TURNING:
        zero_velocity_update(track, step.coasting)
    return surprise


@kernel
def come_home(track: Track, home: Home, step: Struct, decision: int) -> None:
    if decision & (RETURNING | PASSING):
        observe_return(track, home, step, decision)
