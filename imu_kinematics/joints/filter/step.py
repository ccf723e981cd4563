"""One step of the two filters, and the loop over samples.

The *free* filter assumes only that joints move smoothly within their range; it is the one that is learnt from. The
*guided* filter also expects what has been learnt, and gives the estimate for as long as the free one agrees with it.
"""

import math
from typing import NamedTuple

from numpy.typing import NDArray

from ...data import Array
from ...geometry import matrix, row, store_matrix
from ...jit import kernel
from ...model.chain import Chain
from ...record import Record
from ...signal.strapdown import Increment, integrate, restart
from .guide import Guide, add_joint_noise, move_joints
from .inertial import add_sensor_noise, apply_turn, move_sensor
from .kalman import mark, propagate, rewind
from .readout import Readout, carry_forward, restart_readout
from .repetition import GOING, PASSED, STOPPED, Repetition, anchor, follow, is_home, pass_through
from .rest import Rest, detect_rest
from .state import JOINTS, POSITION, TURN, Track, Tuning
from .tie import Tangent, linearise, respect_limits, tie_to_chain

STEP = 0.035  # s; the filters step at the first sample after this much time
REVIEW_STEPS = 75  # the longest run of steps before what is on the tape is reviewed
NOTHING, REVIEW, FINISHED, DISAGREED = range(4)  # what a step can end with
_AGREEMENT = 3.5  # of the free filter's standard deviations
_USUAL_MISFIT = 2.0  # about the mean of the largest of three squared standard normal deviates
_MOST_DOUBT = 1e4


class Filter(NamedTuple):
    chain: Chain
    tuning: Tuning
    status: Record  # event: what the last step ended with; steps: since the last event; guided; keeps_guided_tape
    doubt: Record  # position, rotation: factors on the sensors' noise
    increment: Increment
    free: Track
    guided: Track
    prior: Guide
    learnt: Guide
    tangent: Tangent
    home: Tangent  # at the start pose
    rest: Rest
    repetition: Repetition
    readout: Readout
    log: Array  # (marks, 2): the time of each mark on the free filter's tape, and how long the body had rested


@kernel
def _predict(track: Track, guide: Guide, increment: Increment, tuning: Tuning, doubt: Record, creep: float) -> None:
    elapsed = increment.clock.span + increment.clock.missing
    to_world = move_sensor(track, increment, tuning)
    move_joints(track.belief, track.tape, guide, min(elapsed, 2.0), creep > 0.0)
    propagate(track.belief.covariance, track.tape)
    add_sensor_noise(track.belief.covariance, to_world, increment, tuning, doubt)
    add_joint_noise(track.belief, guide, min(elapsed, 2.0), creep)


@kernel
def _correct(track: Track, tangent: Tangent, lower: Array, upper: Array) -> tuple[float, float]:
    misfit = tie_to_chain(track, tangent)
    respect_limits(track, lower, upper)
    mark(track.belief, track.tape, JOINTS, 2 * len(lower))
    apply_turn(track)
    return misfit


@kernel
def _revise(doubt: float, misfit: float, dt: float) -> float:
    """Doubt grows while innovations are larger than they should be, and fades while they are not."""
    excess = min(misfit, 30.0) - _USUAL_MISFIT
    return min(max(doubt * math.exp(dt * (2.0 * excess if excess > 0.0 else 0.1 * excess)), 1.0), _MOST_DOUBT)


@kernel
def _agree(free: Track, guided: Track, joints: int) -> bool:
    """Whether the guided filter's sensor position and velocity and its joints are within the free one's uncertainty."""
    for i in range(JOINTS + joints):
        if POSITION <= i < TURN or i >= JOINTS:
            difference = guided.belief.mean[i] - free.belief.mean[i]
            if not difference * difference <= _AGREEMENT**2 * free.belief.covariance[i, i]:
                return False
    return True


@kernel
def copy_track(source: Track, target: Track) -> None:
    store_matrix(target.rotation, matrix(source.rotation))
    for i in range(len(source.belief.mean)):
        target.belief.mean[i] = source.belief.mean[i]
        for j in range(len(source.belief.mean)):
            target.belief.covariance[i, j] = source.belief.covariance[i, j]
    rewind(target.tape)


@kernel
def _step(f: Filter) -> int:
    chain, status, increment, tuning, readout = f.chain, f.status, f.increment, f.tuning, f.readout
    tracks, guides, count = (f.free, f.guided), (f.prior, f.learnt), 2 if status.guided else 1
    best, dt, was_resting = tracks[count - 1], increment.clock.span, f.rest.clock.rested > 0.0
    if not status.keeps_guided_tape:
        rewind(f.guided.tape)

    detect_rest(f.rest, f.free, increment, tuning)
    rested = f.rest.clock.rested
    progress = follow(f.repetition, readout, f.free, f.home, tuning, rested > 0.0)
    linearise(f.tangent, chain, readout.position, best.belief.covariance)
    for k in range(count):
        _predict(tracks[k], guides[k], increment, tuning, f.doubt, f.rest.clock.creep)

    settled = rested > 0.0 and not was_resting and not f.repetition.flags.away
    anchored = (progress == STOPPED or settled) and is_home(f.repetition, f.free, f.home, tuning)
    for k in range(count):
        if anchored:
            anchor(tracks[k], f.home, f.repetition.furthest, tuning)
        if progress == PASSED and tuning.returns_to_start:
            pass_through(tracks[k], chain.start, readout.velocity, tuning.return_tolerance)
        position, rotation = _correct(tracks[k], f.home if anchored else f.tangent, chain.lower, chain.upper)
        if k == 0:
            f.doubt.position = _revise(f.doubt.position, position, dt)
            f.doubt.rotation = _revise(f.doubt.rotation, rotation, dt)
    f.log[f.free.tape.used.marks - 1, 0], f.log[f.free.tape.used.marks - 1, 1] = increment.clock.time, rested

    disagreed = status.guided and (increment.clock.missing > 0.0 or not _agree(f.free, f.guided, len(chain.start)))
    if disagreed:
        copy_track(f.free, f.guided)
    restart_readout(readout, best, f.tangent.jacobian, guides[count - 1], increment, tuning, rested > 0.0)
    restart(increment)
    status.steps += 1
    return (
        FINISHED
        if progress != GOING
        else DISAGREED
        if disagreed
        else REVIEW
        if status.steps >= REVIEW_STEPS
        else NOTHING
    )


@kernel
def advance(f: Filter, time: Array, accel: Array, gyro: Array, first: int, out: NDArray) -> int:
    """Take in samples from `first` on, until a step ends with an event; returns the index of the next sample.

    `out` has shape (3, samples, n), for positions, velocities and standard deviations.
    """
    readout, increment = f.readout, f.increment
    f.status.event = NOTHING
    for k in range(first, len(time)):
        dt = integrate(increment, time[k], row(accel, k), row(gyro, k))
        best = f.guided if f.status.guided else f.free
        carry_forward(readout, best, f.tangent.jacobian, increment, dt)
        if increment.clock.span >= STEP:
            f.status.event = _step(f)
        for i in range(len(readout.position)):
            readout.position[i] = min(max(readout.position[i], f.chain.lower[i]), f.chain.upper[i])
            out[0, k, i], out[1, k, i], out[2, k, i] = readout.position[i], readout.velocity[i], readout.stddev[i]
        if f.status.event != NOTHING:
            return k + 1
    return len(time)
