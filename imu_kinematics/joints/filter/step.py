"""One step of the two filters, and the loop over samples.

The *free* filter assumes only that joints move smoothly within their range; it is the one that is learnt from. The
*guided* filter also expects what has been learnt, and gives the estimate for as long as the free one agrees with it.
"""

import math
from typing import NamedTuple

from numpy.typing import NDArray

from ...data import Array
from ...geometry import matrix, row, store_matrix
from ...inertial.kalman import mark, propagate, rewind
from ...inertial.prediction import add_sensor_noise, apply_turn, move_sensor
from ...inertial.rest import Rest, detect_rest
from ...inertial.state import POSITION, TURN, Track
from ...inertial.strapdown import Increment, integrate, restart
from ...jit import kernel
from ...model.chain import Chain
from ...record import Record
from .anchor import anchor, approach, is_home, pass_through
from .guide import Guide, add_joint_noise, creep_at_rest, move_joints
from .posture import Posture, add_slack_noise, move_slack
from .readout import Readout, carry_forward, restart_readout
from .repetition import GOING, PASSED, STOPPED, Repetition, follow, suspect_lost
from .state import JOINTS, Tuning
from .tie import Tangent, linearise, respect_limits, tie

STEP = 0.035  # s; the filters step at the first sample after this much time
REVIEW_STEPS = 75  # the longest run of steps before what is on the tape is reviewed
NOTHING, REVIEW, FINISHED, DISAGREED = 0, 1, 2, 4  # flags for what a step ends with
_AGREEMENT = 3.5  # of the free filter's standard deviations
_USUAL_MISFIT = 2.0  # about the mean of the largest of three squared standard normal deviates
_MOST_AGILITY = 10.0  # how much of the doubt the joints share
_SUSPICIOUS = 300.0  # doubt from which the chain is taken not to explain the signal
_MOST_DOUBT = 1e4


class Filter(NamedTuple):
    chain: Chain
    posture: Posture
    tuning: Tuning
    status: Record  # event: what the last step ended with; steps: since the last event; keeps_guided_tape
    doubt: Record  # position, rotation: factors on the sensors' noise; seconds: for which one was suspicious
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
def _predict(f: Filter, track: Track, guide: Guide) -> None:
    belief, tape, increment, tuning = track.belief, track.tape, f.increment, f.tuning
    creep = creep_at_rest(f.rest.clock, tuning.rotation_slack)
    elapsed = min(increment.clock.span + increment.clock.missing, 2.0)
    to_world = move_sensor(track, increment)
    move_slack(belief.mean, tape, f.posture, elapsed / tuning.slack_time)
    move_joints(belief, tape, guide, elapsed, creep > 0.0)
    propagate(belief.covariance, tape)
    add_sensor_noise(belief.covariance, to_world, increment, tuning.sensor, (f.doubt.position, f.doubt.rotation))
    add_slack_noise(belief, f.posture, elapsed / tuning.slack_time, f.doubt.rotation)
    add_joint_noise(belief, guide, elapsed, creep, min(f.doubt.position, _MOST_AGILITY))


@kernel
def _correct(f: Filter, track: Track, anchored: bool) -> tuple[float, float]:
    """Tie a filter to the chain; returns the misfit of position and of rotation."""
    chain, posture, belief, n = f.chain, f.posture, track.belief, len(f.chain.start)
    if anchored:
        anchor(track, f.home, f.repetition, posture, f.tuning.position_slack)
    rotation = tie(track, f.home if anchored else f.tangent, posture, 3, len(posture.slack))
    if anchored:  # orientation has just told how far from the start pose the joints really are
        linearise(f.tangent, chain, posture, belief.mean[JOINTS : JOINTS + n], belief.covariance)
    position = tie(track, f.tangent, posture, 0, 3)
    respect_limits(track, chain.lower, chain.upper)
    mark(belief, track.tape, JOINTS, 2 * n)
    apply_turn(track)
    return position, rotation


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
def _copy_track(source: Track, target: Track) -> None:
    store_matrix(target.rotation, matrix(source.rotation))
    for i in range(len(source.belief.mean)):
        target.belief.mean[i] = source.belief.mean[i]
        for j in range(len(source.belief.mean)):
            target.belief.covariance[i, j] = source.belief.covariance[i, j]
    rewind(target.tape)


@kernel
def _step(f: Filter) -> int:
    chain, status, increment, tuning, readout = f.chain, f.status, f.increment, f.tuning, f.readout
    tracks, guides = (f.free, f.guided), (f.prior, f.learnt)
    dt, was_resting = increment.clock.span, f.rest.clock.rested > 0.0
    if not status.keeps_guided_tape:
        rewind(f.guided.tape)

    detect_rest(f.rest, f.free, increment, tuning.sensor, (tuning.position_slack, tuning.rotation_slack))
    rested = f.rest.clock.rested
    if f.doubt.position > _SUSPICIOUS:
        suspect_lost(f.repetition)
    progress = follow(f.repetition, readout, f.free, f.home, f.posture, rested > 0.0, tuning.returns_to_start)
    linearise(f.tangent, chain, f.posture, readout.position, f.guided.belief.covariance)
    for k in range(2):
        _predict(f, tracks[k], guides[k])

    settled = rested > 0.0 and not was_resting and not f.repetition.flags.away
    anchored = tuning.returns_to_start and (progress == STOPPED or settled)
    anchored = anchored and is_home(f.repetition, f.free, f.home, f.posture, progress == STOPPED)
    for k in range(2):
        if progress == PASSED and tuning.returns_to_start:
            pass_through(tracks[k], f.home.joints, readout.velocity, f.posture.tolerance)
        if k == 1 and tuning.returns_to_start and not anchored:
            approach(f.guided, f.home, f.repetition)
        position, rotation = _correct(f, tracks[k], anchored)
        if k == 0:
            f.doubt.position = _revise(f.doubt.position, position, dt)
            f.doubt.rotation = _revise(f.doubt.rotation, rotation, dt)
    f.doubt.seconds += dt if max(f.doubt.position, f.doubt.rotation) > _SUSPICIOUS else 0.0
    f.log[f.free.tape.used.marks - 1, 0], f.log[f.free.tape.used.marks - 1, 1] = increment.clock.time, rested

    disagreed = increment.clock.missing > 0.0 or not _agree(f.free, f.guided, len(chain.start))
    if disagreed:
        _copy_track(f.free, f.guided)
    restart_readout(
        readout, f.guided, f.tangent.jacobian, f.learnt, f.posture.slack, increment, tuning.sensor, rested > 0.0
    )
    restart(increment)
    status.steps += 1
    events = (FINISHED if progress != GOING else NOTHING) | (DISAGREED if disagreed else NOTHING)
    return events | (REVIEW if progress != GOING or status.steps >= REVIEW_STEPS else NOTHING)


@kernel
def advance(f: Filter, time: Array, accel: Array, gyro: Array, first: int, out: NDArray) -> int:
    """Take in samples from `first` on, until a step ends with an event; returns the index of the next sample.

    `out` has shape (3, samples, n), for positions, velocities and standard deviations.
    """
    readout, increment = f.readout, f.increment
    f.status.event = NOTHING
    for k in range(first, len(time)):
        dt = integrate(increment, time[k], row(accel, k), row(gyro, k))
        carry_forward(readout, f.guided, f.tangent.jacobian, increment, dt)
        if increment.clock.span >= STEP:
            f.status.event = _step(f)
        for i in range(len(readout.position)):
            readout.position[i] = min(max(readout.position[i], f.chain.lower[i]), f.chain.upper[i])
            modelled = f.tuning.model_error * (readout.position[i] - f.chain.start[i])
            out[0, k, i], out[1, k, i] = readout.position[i], readout.velocity[i]
            out[2, k, i] = math.hypot(readout.stddev[i], modelled)
        if f.status.event != NOTHING:
            return k + 1
    return len(time)
