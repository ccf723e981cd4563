"""Builds the filters from the first samples, during which the body is taken to rest in its start pose."""

import numpy as np

from ...data import GRAVITY, Array, Recording
from ...inertial.kalman import new_tape
from ...inertial.rest import new_rest
from ...inertial.state import ACCEL_BIAS, INERTIAL, POSITION, Track, first_belief
from ...inertial.strapdown import integrate, new_increment, restart
from ...model.chain import Chain
from ...record import record
from .guide import Guide, steady_guide
from .posture import Posture
from .readout import new_readout
from .repetition import new_repetition
from .state import JOINTS, Tuning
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
        doubt=record(position=1.0, rotation=1.0, seconds=0.0),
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
    own = [
        0.0,
        0.0,
        *[START_TOLERANCE] * n,
        *[0.0] * n,
        *[posture.mounting] * 3 * bool(posture.mounting),
        *posture.slack,
    ]
    belief = first_belief(tuning.sensor, 0.01, 0.001 + tuning.position_slack, 0.1, len(own))  # a tie settles the pose
    belief.mean[POSITION : POSITION + 3], belief.mean[JOINTS : JOINTS + n] = initial.value[:3], initial.joints
    belief.covariance[INERTIAL:, INERTIAL:] = np.diag(np.square(own))
    biases = np.arange(ACCEL_BIAS, ACCEL_BIAS + 6)
    belief.covariance[biases, biases] = np.maximum(belief.covariance[biases, biases], offset**2)
    tape = new_tape(len(belief.mean), steps, entries_per_mark=80 + 15 * n, vectors_per_mark=21 + 7 * n)
    return Track(belief, tape, initial.rotation.copy())
