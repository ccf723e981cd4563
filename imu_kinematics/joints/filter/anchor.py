"""The measurements that follow from a movement's returning to its start pose. They are what stops drift."""

from ...data import Array
from ...geometry import dot, norm, scale, store, vector
from ...inertial.kalman import clear, forget, inner, multiply_sparse, observe
from ...inertial.state import POSITION, VELOCITY, Track
from ...jit import kernel
from .posture import Posture
from .repetition import LENIENT, NEAR, PLAUSIBLE, STRICT, TIMING, Repetition, mismatch
from .state import JOINTS
from .tie import Tangent

_COASTING = 0.3  # 1/s: the rate of progress that may remain when a turning point is noticed
_WOBBLE = 5.0  # 1/s: from how far a joint or the sensor may be off, to how fast it may be moving
_SLOWING = 0.6  # share of the greatest speed below which the movement is taken to be stopping


@kernel
def is_home(repetition: Repetition, track: Track, home: Tangent, posture: Posture, returned: bool) -> bool:
    """Whether the sensor may be at its start pose; the test is strict unless it has just `returned` from a repetition.

    Position drifts and orientation does not, so position alone cannot refuse twice in a row.
    """
    flags = repetition.flags
    position, rotation = mismatch(track, home, repetition.furthest, posture)
    if rotation > (LENIENT if returned else STRICT):
        return False
    flags.refusals = flags.refusals + 1 if position > LENIENT else 0
    return flags.refusals != 1


@kernel
def anchor(track: Track, home: Tangent, repetition: Repetition, posture: Posture, slack: float) -> None:
    """Put the joints at their start and stop them, within the tolerance and a little of the way just travelled.

    The joints' past is dropped, because it was linearised about a pose that may have been far off. The tie to the chain
    that follows carries the correction over to the sensor, and so to the past. A lost filter drops the sensor's past
    too, lest it blame its biases.
    """
    furthest, belief, n = repetition.furthest, track.belief, len(home.joints)
    if repetition.flags.refusals > 1:
        for i in range(POSITION, VELOCITY + 3):
            forget(belief, track.tape, i, belief.mean[i], 1.0)
    for i in range(n):
        forget(belief, track.tape, JOINTS + i, home.joints[i], posture.tolerance[i] ** 2)
        forget(belief, track.tape, JOINTS + n + i, 0.0, (_WOBBLE * posture.tolerance[i]) ** 2)
    for i in range(n):
        for j in range(n):
            belief.covariance[JOINTS + i, JOINTS + j] += TIMING**2 * furthest[i] * furthest[j]
            belief.covariance[JOINTS + n + i, JOINTS + n + j] += _COASTING**2 * furthest[i] * furthest[j]
    for row in range(3):
        belief.h[VELOCITY + row] = 1.0
        for i in range(n):
            belief.h[JOINTS + n + i] = -home.jacobian[row, i]
        observe(belief, track.tape, 0.0, (_WOBBLE * slack) ** 2)


@kernel
def pass_through(track: Track, start: Array, velocity: Array, tolerance: Array) -> None:
    """Measure that the joints are on the line through their start along `velocity`: when they pass it is not known."""
    speed = inner(velocity, velocity) + 1e-12
    for i in range(len(start)):
        measured = 0.0
        for j in range(len(start)):
            across = (1.0 if i == j else 0.0) - velocity[i] * velocity[j] / speed
            track.belief.h[JOINTS + j] = across
            measured += across * start[j]
        observe(track.belief, track.tape, measured, tolerance[i] ** 2)


@kernel
def approach(track: Track, home: Tangent, repetition: Repetition) -> None:
    """Measure that a sensor that slows down on its way back has about as far to go as it needs to stop.

    For a stroke of half a cosine, that is a quarter of the stroke times the squared share of the greatest speed. This
    removes most of the drift just before the anchor, where a straight knee would magnify it most.
    """
    flags, belief, reach = repetition.flags, track.belief, norm(vector(repetition.travel, 0))
    outward = scale(1.0 / (reach + 1e-9), vector(repetition.travel, 0))
    speed = -dot(outward, vector(belief.mean, VELOCITY))
    flags.fastest = max(flags.fastest, speed)
    if not flags.away or flags.crossed or flags.progress > NEAR or not 0.0 < speed < _SLOWING * flags.fastest:
        return
    remaining = 0.25 * reach * (speed / flags.fastest) ** 2
    variance = 3.0 * (remaining**2 + (2.0 * TIMING * reach) ** 2) + 1e-12  # about three steps share each error
    measured = dot(outward, vector(home.value, 0)) + remaining
    store(belief.h, POSITION, outward)
    spread = multiply_sparse(belief.covariance, belief.h, belief.work) + variance
    if (measured - inner(belief.h, belief.mean)) ** 2 < PLAUSIBLE**2 * spread:
        observe(belief, track.tape, measured, variance)
    clear(belief.h)
