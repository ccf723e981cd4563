"""Builds the filters from the first samples, during which the body is taken to rest in its start pose."""

import numpy as np

from ...data import GRAVITY, Array, Recording
from ...model.chain import Chain
from ...record import record
from ...signal.strapdown import ACCEL, GYRO, integrate, new_increment, restart
from . import state
from .guide import Guide, steady_guide
from .kalman import new_belief, new_tape
from .posture import Posture
from .readout import new_readout
from .repetition import new_repetition
from .rest import new_rest
from .state import JOINTS, Track, Tuning
from .step import Filter
from .tie import Tangent, new_tangent

TAPE_STEPS = 600
START_TOLERANCE = 0.001  # rad, on the start pose that the user states


def prior_guide(chain: Chain, tuning: Tuning) -> Guide:
    """Joints move independently, about the start pose."""
    return steady_guide(
        chain.start, np.diag(np.clip(chain.upper - chain.lower, 1e-4, tuning.joint_spread) ** 2), tuning.joint_rate
    )


def new_filter(chain: Chain, posture: Posture, tuning: Tuning, first: Recording, keeps_guided_tape: bool) -> Filter:
    increment, initial, n = new_increment(), new_tangent(chain, posture, chain.start), len(chain.start)
    for time, accel, gyro in zip(first.time.tolist(), first.accel.tolist(), first.gyro.tolist(), strict=True):
        integrate(increment, time, tuple(accel), tuple(gyro))
    restart(increment)
    offset = np.concatenate([first.accel.mean(axis=0) - GRAVITY * initial.rotation[2], first.gyro.mean(axis=0)])
    return Filter(
        chain=chain,
        posture=posture,
        tuning=tuning,
        status=record(event=0, steps=0, keeps_guided_tape=keeps_guided_tape),
        doubt=record(position=1.0, rotation=1.0),
        increment=increment,
        free=_new_track(initial, posture, tuning, offset, TAPE_STEPS),
        guided=_new_track(initial, posture, tuning, offset, TAPE_STEPS if keeps_guided_tape else 2),
        prior=prior_guide(chain, tuning),
        learnt=prior_guide(chain, tuning),
        tangent=initial,
        home=new_tangent(chain, posture, posture.home),
        rest=new_rest(),
        repetition=new_repetition(n),
        readout=new_readout(chain.start, START_TOLERANCE),
        log=np.zeros((TAPE_STEPS, 2)),
    )


def _new_track(initial: Tangent, posture: Posture, tuning: Tuning, offset: Array, steps: int) -> Track:
    """A filter at rest in the start pose. A reading that no usual bias explains widens the bias's uncertainty."""
    n = len(initial.joints)
    belief = new_belief(JOINTS + 2 * n + (3 if posture.mounting else 0) + len(posture.slack))
    belief.mean[state.POSITION : state.POSITION + 3] = initial.value[:3]
    belief.mean[JOINTS : JOINTS + n] = initial.joints
    stddev = np.zeros(len(belief.mean))
    uncertainties: dict[int, float | Array] = {
        state.POSITION: 0.01,  # the first tie to the chain settles position and orientation
        state.TURN: 0.1,
        state.VELOCITY: 0.001 + tuning.position_slack,
        state.ACCEL_BIAS: np.maximum(tuning.accel_bias, np.abs(offset[ACCEL:GYRO])),
        state.GYRO_BIAS: np.maximum(tuning.gyro_bias, np.abs(offset[GYRO:])),
        state.ACCEL_GAIN: tuning.accel_gain,
        state.GYRO_GAIN: tuning.gyro_gain,
    }
    for index, value in uncertainties.items():
        stddev[index : index + 3] = value
    stddev[JOINTS : JOINTS + n] = START_TOLERANCE
    stddev[JOINTS + 2 * n :] = posture.mounting
    stddev[-len(posture.slack) :] = posture.slack
    belief.covariance[:] = np.diag(stddev**2)
    tape = new_tape(len(stddev), steps, entries_per_mark=80 + 15 * n, vectors_per_mark=21 + 7 * n)
    return Track(belief, tape, initial.rotation.copy())
