"""One hypothesis of the default lift method: a Kalman filter of the bar's height, given what was decided at each step.

Two priors hold whatever is decided, so that no wrong guess can let the height run away: a bar moves at a lifter's
speed, and stays within a lifter's reach of a centre that wanders slowly.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..data import GRAVITY
from ..inertial.kalman import Belief, forget, mark, new_belief, observe, propagate
from ..inertial.tape import Tape, shear
from ..jit import kernel
from .vertical import Steps

HEIGHT, VELOCITY, GAIN, BIAS = range(4)  # the accelerometer's gain error, and its bias along each of three axes
TOP, BOTTOM, CENTRE = range(6, 9)  # the heights of the last turning points or rests, and the middle of the movement
STATES = 9

# A decision's flags. RISING: the last turning point was a bottom. TURN: this step is one. RETURN: it is as high as the
# last of its kind. STOP: a rest begins. KNOCK: the velocity has jumped unseen, as when a bar lands between two samples.
REST, RISING, TURN, RETURN, STOP, KNOCK = 1, 2, 4, 8, 16, 32

GAIN_ERROR, _BIAS_ERROR = 0.015, 0.12  # share and m/s^2, at the start
REPEATABILITY = 0.02  # m, of the height at which the bar turns round
_SPEED, _SPEED_TIME = 0.7, 0.3  # m/s of a moving bar; and s in which its velocity, or its creep, is another one
_STEADY_TIME = 0.6  # s for which a moving bar may keep one velocity, and so look as if it rested
_GRIND_TIME = 1.2  # s likewise after a bottom, where a hard lift crawls
_REACH, _REACH_TIME = 0.25, 1.5  # m from the centre; and s likewise
_WANDER = 0.08  # m per root second, of the centre
_KNOCK_TIME = 0.5  # s for which a knock may have gone unnoticed


def first_belief() -> Belief:
    """The bar may be anywhere in a repetition."""
    belief = new_belief(STATES)
    belief.covariance[:] = np.diag(np.square([1e-3, _SPEED, GAIN_ERROR, *[_BIAS_ERROR] * 3, *[_REACH] * 3]))
    return belief


@kernel
def predict(belief: Belief, tape: Tape, steps: Steps, k: int) -> None:
    """The gain is learnt from gravity alone: left to multiply the movement, it would shrink that to suit the priors."""
    x, covariance, dt = belief.mean, belief.covariance, steps.span[k]
    acceleration = steps.acceleration[k] - GRAVITY * x[GAIN]
    shear(tape, HEIGHT, VELOCITY, 0.5 * dt)
    for i in range(3):
        acceleration -= steps.up[k, i] * x[BIAS + i]
        shear(tape, VELOCITY, BIAS + i, -dt * steps.up[k, i])
    shear(tape, VELOCITY, GAIN, -dt * GRAVITY)
    shear(tape, HEIGHT, VELOCITY, 0.5 * dt)
    gained = dt * acceleration / (1.0 + x[GAIN])
    x[HEIGHT] += dt * (x[VELOCITY] + 0.5 * gained)
    x[VELOCITY] += gained
    propagate(covariance, tape)
    covariance[HEIGHT, HEIGHT] += steps.noise[k] * dt * dt / 3.0
    covariance[HEIGHT, VELOCITY] += steps.noise[k] * dt / 2.0
    covariance[VELOCITY, HEIGHT] += steps.noise[k] * dt / 2.0
    covariance[VELOCITY, VELOCITY] += steps.noise[k]
    covariance[CENTRE, CENTRE] += dt * _WANDER**2
    for i in range(BIAS, BIAS + 3):
        covariance[i, i] += steps.drift[k]


@kernel
def _turn_round(belief: Belief, tape: Tape, level: int, returned: bool) -> None:
    """Compare the height with the last such turn's if the bar has returned there, and keep it for the next."""
    if returned:
        belief.h[HEIGHT], belief.h[level] = 1.0, -1.0
        observe(belief, tape, 0.0, REPEATABILITY**2)
    forget(belief, tape, level, belief.mean[HEIGHT], 0.0)
    shear(tape, level, HEIGHT, 1.0)
    propagate(belief.covariance, tape)


@kernel
def correct(belief: Belief, tape: Tape, decision: int, dt: float, creep: float) -> float:
    """Take in a decision and the priors; returns the logarithm of the priors' likelihood, but for a constant.

    A stop is one whole zero-velocity update. Any other step takes its share of one, tight at rest and loose in motion.
    """
    if decision & KNOCK:
        belief.covariance[VELOCITY, VELOCITY] += belief.mean[VELOCITY] ** 2
        belief.covariance[HEIGHT, HEIGHT] += (_KNOCK_TIME * belief.mean[VELOCITY]) ** 2
    if decision & (TURN | REST):
        _turn_round(belief, tape, BOTTOM if decision & RISING else TOP, decision & RETURN != 0)
    variance = creep if decision & REST else _SPEED**2
    steady = _GRIND_TIME if decision & RISING else _STEADY_TIME
    share, worth = (1.0, 1.0) if decision & STOP else (dt / _SPEED_TIME, dt / steady)
    misfit = worth * math.log(variance / _SPEED**2)
    misfit += math.log1p(share * belief.covariance[VELOCITY, VELOCITY] / variance)
    belief.h[VELOCITY] = 1.0
    misfit += observe(belief, tape, 0.0, variance / share)
    belief.h[HEIGHT], belief.h[CENTRE] = 1.0, -1.0
    return -0.5 * (misfit + observe(belief, tape, 0.0, _REACH**2 * _REACH_TIME / dt))


@kernel
def replay(belief: Belief, tape: Tape, steps: Steps, decisions: NDArray[np.uint8]) -> None:
    """Go through steps whose decisions are known, and mark height and velocity after each for the smoother."""
    for k in range(len(decisions)):
        predict(belief, tape, steps, k)
        correct(belief, tape, int(decisions[k]), steps.span[k], steps.creep[k])
        mark(belief, tape, HEIGHT, 2)
