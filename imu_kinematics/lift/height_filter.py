"""The default lift method's kernels: a Kalman filter of height, velocity and the vertical bias.

Three things hold its drift: rests; that a bar which hardly accelerates hardly moves; and that it turns round about
where it did before, which needs no rest. An impact makes the velocity uncertain instead of wrong.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..inertial.kalman import (
    Belief,
    Tape,
    clear,
    forget,
    inner,
    mark,
    multiply_sparse,
    new_belief,
    new_tape,
    observe,
    propagate,
    shear,
)
from ..jit import kernel
from ..structs import Struct, struct

HEIGHT, VELOCITY, BIAS, TOP, BOTTOM = range(5)
TAPE_STEPS = 400

_NOISE = 0.03  # m/s^2/sqrt(Hz)
_DRIFT = 0.02  # m/s^2 per root second
_TURN_DRIFT = 0.03  # m/s^2 per root radian: as the bar rolls, other axes' errors come to point up
_SHOCK = 0.1  # share of the change between two samples that sampling may have got wrong
_RESTING = 0.003  # m/s times root second
_PATIENCE = 0.2  # m/s^3: the longer a rest lasts, the larger a velocity it overrules
_ROAMING = 0.5  # s^3: from the recent squared acceleration to the density of the squared velocity
_POWER_MEMORY = 0.7  # s
_REPEATABILITY = 0.02  # m, of the height at which the bar turns round
_BIAS = 0.2  # m/s^2
_SHORTEST_REST, _SLOW = 0.25, 0.1  # s and m/s: a shorter rest at a higher speed is a moment of steady speed
_IMPACT, _LANDED = 0.1, 2.0  # m/s between samples; and s after it in which a bar on the floor cannot be sinking
_LONGEST = 3.0  # m, of a stroke
_GATE = 3.5  # standard deviations


class HeightFilter(NamedTuple):
    stroke: Struct  # direction (1 is up); travel in it; least that counts; time still; power of acceleration
    belief: Belief
    tape: Tape


def new_height_filter(least_range: float) -> HeightFilter:
    belief = new_belief(5)
    belief.covariance[:] = np.diag(np.square([0.0, 0.3, _BIAS, 10.0, 10.0]))
    return HeightFilter(
        struct(direction=1.0, travel=0.0, least=least_range, still=0.0, landed=_LANDED, power=1.0),
        belief,
        new_tape(5, TAPE_STEPS, 16, 10),
    )


@kernel
def _predict(belief: Belief, tape: Tape, dt: float, acceleration: float, shock: float, turning: float) -> None:
    x, covariance = belief.mean, belief.covariance
    x[HEIGHT] += dt * (x[VELOCITY] + 0.5 * dt * (acceleration - x[BIAS]))
    x[VELOCITY] += dt * (acceleration - x[BIAS])
    shear(tape, HEIGHT, VELOCITY, dt)
    shear(tape, VELOCITY, BIAS, -dt)
    propagate(covariance, tape)
    covariance[VELOCITY, VELOCITY] += dt * _NOISE**2 + _SHOCK**2 * shock
    covariance[BIAS, BIAS] += dt * (_DRIFT**2 + turning * _TURN_DRIFT**2)


@kernel
def _observe_if_plausible(belief: Belief, tape: Tape, variance: float, margin: float) -> bool:
    """Measure h . x = 0, unless that is further off than the filter's uncertainty and `margin` allow."""
    spread = multiply_sparse(belief.covariance, belief.h, belief.work) + margin * margin
    plausible = inner(belief.h, belief.mean) ** 2 < _GATE**2 * spread
    if plausible:
        observe(belief, tape, 0.0, variance)
    clear(belief.h)
    return plausible


@kernel
def _turn_round(belief: Belief, tape: Tape, level: int) -> None:
    """Compare the height with that of the last such turn, and remember it for the next."""
    belief.h[HEIGHT], belief.h[level] = 1.0, -1.0
    _observe_if_plausible(belief, tape, _REPEATABILITY**2, _REPEATABILITY)
    forget(belief, tape, level, belief.mean[HEIGHT], 0.0)
    shear(tape, level, HEIGHT, 1.0)
    propagate(belief.covariance, tape)


@kernel
def advance(f: HeightFilter, inputs: Array, still: NDArray[np.bool_], live: Array) -> None:
    """Take in steps: rows of span, acceleration, shock and turning. Fills rows of `live` with height and velocity."""
    stroke, belief, tape = f
    for k in range(len(inputs)):
        dt = inputs[k, 0]
        _predict(belief, tape, dt, inputs[k, 1], inputs[k, 2], inputs[k, 3])
        stroke.landed = 0.0 if inputs[k, 2] > _IMPACT**2 else stroke.landed + dt
        stroke.still = stroke.still + dt if still[k] else 0.0
        stroke.power += ((inputs[k, 1] - belief.mean[BIAS]) ** 2 - stroke.power) * min(dt / _POWER_MEMORY, 1.0)
        belief.h[VELOCITY] = 1.0
        sinking = belief.mean[VELOCITY] < -_SLOW and stroke.landed > _LANDED
        resting = stroke.still > _SHORTEST_REST or (still[k] and belief.mean[VELOCITY] < _SLOW and not sinking)
        if not (resting and _observe_if_plausible(belief, tape, _RESTING**2 / dt, 0.02 + _PATIENCE * stroke.still**2)):
            belief.h[VELOCITY] = 1.0
            observe(belief, tape, 0.0, (_RESTING**2 + _ROAMING * stroke.power + 4.0 * belief.mean[VELOCITY] ** 2) / dt)
        if belief.mean[VELOCITY] * stroke.direction < 0.0:
            if stroke.travel > stroke.least:
                _turn_round(belief, tape, TOP if stroke.direction > 0.0 else BOTTOM)
            stroke.direction, stroke.travel = -stroke.direction, 0.0
        stroke.travel += dt * abs(belief.mean[VELOCITY])
        if stroke.travel > _LONGEST:  # no bar goes so far: the filter is lost
            forget(belief, tape, VELOCITY, 0.0, 1.0)
            forget(belief, tape, BIAS, 0.0, _BIAS**2)
            stroke.travel = 0.0
        mark(belief, tape, HEIGHT, 2)
        live[k, 0], live[k, 1] = belief.mean[HEIGHT], belief.mean[VELOCITY]
