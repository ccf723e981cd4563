"""A simulated IMU recording with its ground truth."""

import numpy as np

from ..data import Array, Recording, Trajectory
from ..errors import InputError, unknown_name
from ..geometry import store
from ..jit import kernel
from ..model.body import Body
from ..model.chain import Chain
from ..model.kinematics import imu_signals
from .linkage import Linkage
from .movements import Motion, move
from .parameters import MOVEMENTS, SENSORS
from .sensors import SENSOR_ERRORS

_MOST_SAMPLES = 10_000_000


def simulate(
    body: Body,
    *,
    movement: str = "squat",
    duration: float = 30.0,
    rate: float = 100.0,
    sensor: str = "mtx",
    seed: int = 0,
) -> tuple[Recording, Trajectory]:
    """What the sensor reads, and the true joints, for `duration` s at `rate` Hz from time 0.

    The same seed gives the same numbers, and the same movement whichever the sensor.
    """
    _check(movement, duration, rate, sensor, seed)
    time = np.arange(round(duration * rate)) / rate
    for_motion, for_accel, for_gyro = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(3))
    motion = move(body, movement, time, for_motion)
    accel, gyro = np.empty((len(time), 3)), np.empty((len(time), 3))
    _true_signals(Linkage(body).legs[0], motion, accel, gyro)
    errors = SENSOR_ERRORS[sensor]
    recording = Recording(time, errors.accel.measure(accel, rate, for_accel), errors.gyro.measure(gyro, rate, for_gyro))
    position, velocity = (np.ascontiguousarray(values[:, : len(body.names)]) for values in motion[:2])
    return recording, Trajectory(time.copy(), body.names, position, velocity)


def _check(movement: str, duration: float, rate: float, sensor: str, seed: int) -> None:
    if movement not in MOVEMENTS:
        raise unknown_name("movement", movement, MOVEMENTS)
    if sensor not in SENSORS:
        raise unknown_name("sensor", sensor, SENSORS)
    if not (rate >= 1 and 2 <= duration * rate <= _MOST_SAMPLES):
        raise InputError(
            f"Cannot simulate a duration of {duration:g} s at a rate of {rate:g} Hz. "
            f"Choose a rate of at least 1 Hz, and a duration that gives 2 to {_MOST_SAMPLES:,} samples."
        )
    if seed < 0:
        raise InputError(f"The seed is {seed}. Choose one that is not negative.")


@kernel
def _true_signals(chain: Chain, motion: Motion, accel: Array, gyro: Array) -> None:
    for i in range(len(accel)):
        force, spin = imu_signals(chain, motion.position[i], motion.velocity[i], motion.acceleration[i])
        store(accel[i], 0, force)
        store(gyro[i], 0, spin)
