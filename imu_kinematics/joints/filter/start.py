"""Builds the filters from the first samples, during which the body is taken to rest in its start pose."""

import numpy as np

from ...data import GRAVITY, Array, Recording
from ...model.chain import Chain
from ...record import record
from ...signal.strapdown import ACCEL, GYRO, integrate, new_increment, restart
from . import state
from .guide import Guide, steady_guide
from .kalman import new_belief, new_tape
from .readout import new_readout
from .repetition import new_repetition
from .rest import new_rest
from .state import JOINTS, Track, Tuning
from .step import Filter
from .tie import Tangent, new_tangent

START_UP = 0.095  # s
TAPE_STEPS = 600
START_TOLERANCE = 0.001  # rad, on the start pose that the user states
_WIDEST = 0.5  # rad or m: the spread of a joint about which nothing is known
_RATE = 1.5  # 1/s


def prior_guide(chain: Chain) -> Guide:
    """Joints move independently, about the start pose."""
    return steady_guide(chain.start, np.diag(np.clip(0.5 * (chain.upper - chain.lower), 1e-4, _WIDEST) ** 2), _RATE)


def gravity_at_start(home: Tangent) -> Array:
    """What the accelerometer should read in the start pose."""
    return GRAVITY * home.rotation[2]


def new_filter(chain: Chain, tuning: Tuning, first: Recording, keeps_guided_tape: bool) -> Filter:
    increment, home, n = new_increment(), new_tangent(chain), len(chain.start)
    for time, accel, gyro in zip(first.time.tolist(), first.accel.tolist(), first.gyro.tolist(), strict=True):
        integrate(increment, time, tuple(accel), tuple(gyro))
    restart(increment)
    offset = np.concatenate([first.accel.mean(axis=0) - gravity_at_start(home), first.gyro.mean(axis=0)])
    return Filter(
        chain=chain,
        tuning=tuning,
        status=record(event=0, steps=0, guided=False, keeps_guided_tape=keeps_guided_tape),
        doubt=record(position=1.0, rotation=1.0),
        increment=increment,
        free=_new_track(home, tuning, offset, TAPE_STEPS),
        guided=_new_track(home, tuning, offset, TAPE_STEPS if keeps_guided_tape else 2),
        prior=prior_guide(chain),
        learnt=prior_guide(chain),
        tangent=new_tangent(chain),
        home=home,
        rest=new_rest(),
        repetition=new_repetition(n),
        readout=new_readout(chain.start, START_TOLERANCE),
        log=np.zeros((TAPE_STEPS, 2)),
    )


def _new_track(home: Tangent, tuning: Tuning, offset: Array, steps: int) -> Track:
    """A filter at rest in the start pose. A reading that no usual bias explains widens the bias's uncertainty."""
    n = len(home.joints)
    belief = new_belief(JOINTS + 2 * n)
    belief.mean[state.POSITION : state.POSITION + 3] = home.position
    belief.mean[JOINTS : JOINTS + n] = home.joints
    stddev = np.zeros(len(belief.mean))
    uncertainties: dict[int, float | Array] = {
        state.POSITION: 0.01,  # the first tie to the chain settles position and orientation
        state.TURN: 0.1,
        state.VELOCITY: 0.001 + tuning.position_slack,
        state.ACCEL_BIAS: np.maximum(tuning.accel_bias, np.abs(offset[ACCEL:GYRO])),
        state.GYRO_BIAS: np.maximum(tuning.gyro_bias, np.abs(offset[GYRO:])),
        state.ACCEL_GAIN: tuning.accel_gain,
        state.GYRO_GAIN: tuning.gyro_gain,
        state.SLACK: tuning.position_slack,
        state.SLACK + 3: tuning.rotation_slack,
    }
    for index, value in uncertainties.items():
        stddev[index : index + 3] = value
    stddev[JOINTS : JOINTS + n] = START_TOLERANCE
    belief.covariance[:] = np.diag(stddev**2)
    tape = new_tape(len(stddev), steps, entries_per_mark=70 + 14 * n, vectors_per_mark=19 + 5 * n)
    return Track(belief, tape, home.rotation.copy())
