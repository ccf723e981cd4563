"""How the joints are expected to move: about a mean curve, as a critically damped oscillator driven by noise.

With e = q - mean(phase), the model is e'' = -2 r e' - r^2 e + w, where w has the density 4 r^3 `spread`. Then e has the
covariance `spread`, and forgets its past at the rate r.
"""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...inertial.kalman import Belief, Tape, add_outer, clear, shear
from ...jit import kernel
from ...record import Record, record
from .state import JOINTS, PACE, PHASE

HARMONICS = 5
_CREEP = 0.004  # rad/sqrt(s): how far joints may move when a rest has only just begun


class Guide(NamedTuple):
    scalars: Record  # rate: r, 1/s; pace_drift: cycles/s per root second
    curve: Array  # (1 + 2 HARMONICS, n): the mean, then the cosine and sine weight of each harmonic of the rhythm
    spread: Array  # (n, n)


def steady_guide(mean: Array, spread: Array, rate: float) -> Guide:
    """A guide without a rhythm."""
    curve = np.zeros((1 + 2 * HARMONICS, len(mean)))
    curve[0] = mean
    return Guide(record(rate=float(rate), pace_drift=0.0), curve, np.array(spread))


@kernel
def _curve_at(curve: Array, joint: int, cosine: float, sine: float) -> tuple[float, float, float]:
    """The mean curve, and its first two derivatives by phase, from the phase's cosine and sine."""
    value, slope, bend, c, s = curve[0, joint], 0.0, 0.0, 1.0, 0.0
    for k in range(1, HARMONICS + 1):
        c, s = c * cosine - s * sine, s * cosine + c * sine
        a, b, speed = curve[2 * k - 1, joint], curve[2 * k, joint], 2.0 * math.pi * k
        value += a * c + b * s
        slope += speed * (b * c - a * s)
        bend -= speed * speed * (a * c + b * s)
    return value, slope, bend


@kernel
def expected_acceleration(guide: Guide, x: Array, joint: int) -> float:
    """Of the mean curve, at the state's phase."""
    turn = 2.0 * math.pi * x[PHASE]
    return _curve_at(guide.curve, joint, math.cos(turn), math.sin(turn))[2] * x[PACE] * x[PACE]


@kernel
def _add_curve(belief: Belief, tape: Tape, guide: Guide, sign: float) -> None:
    """Turn joints into their deviations from the curve (sign -1), or back (+1). Leaves the curve's slope in `work`."""
    x, n = belief.mean, len(guide.spread)
    cosine, sine = math.cos(2.0 * math.pi * x[PHASE]), math.sin(2.0 * math.pi * x[PHASE])
    clear(belief.work)
    for i in range(n):
        value, slope, bend = _curve_at(guide.curve, i, cosine, sine)
        x[JOINTS + i] += sign * value
        x[JOINTS + n + i] += sign * slope * x[PACE]
        belief.work[JOINTS + n + i] = slope
        if guide.scalars.pace_drift > 0.0:
            shear(tape, JOINTS + i, PHASE, sign * slope)
            shear(tape, JOINTS + n + i, PHASE, sign * bend * x[PACE])
            shear(tape, JOINTS + n + i, PACE, sign * slope)


@kernel
def _move(x: Array, tape: Tape, target: int, source: int, factor: float) -> None:
    x[target] += factor * x[source]
    shear(tape, target, source, factor)


@kernel
def move_joints(belief: Belief, tape: Tape, guide: Guide, dt: float, resting: bool) -> None:
    """Advance the joints' mean, and queue the transition."""
    x, n = belief.mean, len(guide.spread)
    if resting:
        _move(x, tape, PHASE, PACE, dt)
        for i in range(n):
            _move(x, tape, JOINTS + n + i, JOINTS + n + i, -1.0)
        return
    rate = guide.scalars.rate
    decay, push = math.exp(-rate * dt), 1.0 + rate * dt
    _add_curve(belief, tape, guide, -1.0)
    for i in range(n):  # the oscillator's exact transition, as four shears
        position, velocity = JOINTS + i, JOINTS + n + i
        _move(x, tape, position, position, decay * push - 1.0)
        _move(x, tape, position, velocity, decay * dt)
        _move(x, tape, velocity, velocity, decay / push - 1.0)
        _move(x, tape, velocity, position, -rate * rate * dt / push)
    _move(x, tape, PHASE, PACE, dt)
    _add_curve(belief, tape, guide, 1.0)


@kernel
def creep_at_rest(rest: Record, slack: float) -> float:
    """How fast joints may wander during a rest, rad^2/s; 0 for no rest.

    The less it looks like one, the looser it holds them: a slow start is noticed only after it has begun.
    """
    if rest.rested == 0.0:
        return 0.0
    return math.exp(0.5 * max(rest.unease - 6.0, 0.0)) * ((_CREEP + slack) / (1.0 + rest.rested)) ** 2


@kernel
def add_joint_noise(belief: Belief, guide: Guide, dt: float, creep: float, doubt: float) -> None:
    """The process noise that goes with `move_joints`; at rest, the joints only `creep`, rad^2/s.

    It grows with the `doubt` about the sensor. Otherwise a brisk movement would be blamed on the sensor, which would
    then be heeded less, and the movement followed still worse.
    """
    covariance, n = belief.covariance, len(guide.spread)
    if creep > 0.0:
        for i in range(n):
            covariance[JOINTS + i, JOINTS + i] += dt * creep
        return
    rate = guide.scalars.rate
    u, decay = rate * dt, math.exp(-2.0 * rate * dt)
    of_position = doubt * (1.0 - decay * (1.0 + 2.0 * u + 2.0 * u * u))
    of_both = doubt * 2.0 * rate * u * u * decay
    of_velocity = doubt * rate * rate * (1.0 - decay * (1.0 - 2.0 * u + 2.0 * u * u))
    for i in range(n):
        for j in range(n):
            covariance[JOINTS + i, JOINTS + j] += of_position * guide.spread[i, j]
            covariance[JOINTS + i, JOINTS + n + j] += of_both * guide.spread[i, j]
            covariance[JOINTS + n + i, JOINTS + j] += of_both * guide.spread[i, j]
            covariance[JOINTS + n + i, JOINTS + n + j] += of_velocity * guide.spread[i, j]
    if guide.scalars.pace_drift > 0.0:
        belief.work[PACE] = 1.0  # a change of pace changes the joints' velocities along the curve
        add_outer(covariance, dt * guide.scalars.pace_drift**2, belief.work)
