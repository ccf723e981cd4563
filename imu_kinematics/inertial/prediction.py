"""The inertial half of the prediction: the sensor's pose follows the IMU."""

from ..data import GRAVITY, Array
from ..geometry import (
    Matrix,
    Vector,
    add,
    compose,
    matrix,
    rotate,
    rotation_exp,
    scale,
    store,
    store_matrix,
    subtract,
    vector,
)
from ..jit import kernel
from .kalman import Tape, shear
from .state import ACCEL_BIAS, ACCEL_GAIN, GYRO_BIAS, GYRO_GAIN, POSITION, TURN, VELOCITY, Sensor, Track
from .strapdown import ACCEL, GYRO, Increment

_MOST_DRIFT = 100.0  # how much of the doubt the bias shares; more, and it would swallow the movement
# Gain errors are hardly observable, so the least flaw in a model would push them on for ever. They fade instead.
_GAIN_MEMORY, _FADE_STEPS = 120.0, 16  # s; and how many steps' fading is done at once
DOWNWARD: Vector = (0.0, 0.0, -GRAVITY)


@kernel
def sensor_error(x: Array, channel: int, integral: Vector, span: float) -> Vector:
    """What bias and gain error add to a sensor's integral over `span` seconds."""
    bias, gain = vector(x, ACCEL_BIAS + channel), vector(x, ACCEL_GAIN + channel)
    return add(scale(span, bias), (gain[0] * integral[0], gain[1] * integral[1], gain[2] * integral[2]))


@kernel
def corrected(x: Array, rotation: Matrix, increment: Increment) -> tuple[Matrix, Matrix, Vector, Vector]:
    """An increment without the sensors' errors.

    Returns:
        The sensor's orientation halfway and at the end, and the changes of velocity and position that specific force
        made, along the world's axes.
    """
    dt, turned = increment.clock.span, vector(increment.total, GYRO)
    undo = rotation_exp(scale(-0.5, sensor_error(x, GYRO, turned, dt)))
    start = compose(rotation, undo)
    middle = compose(start, rotation_exp(scale(0.5, turned)))
    excess = rotate(middle, sensor_error(x, ACCEL, vector(increment.total, ACCEL), dt))
    velocity = subtract(rotate(start, vector(increment.velocity, 0)), excess)
    position = subtract(rotate(start, vector(increment.position, 0)), scale(0.5 * dt, excess))
    return middle, compose(compose(start, matrix(increment.rotation)), undo), velocity, position


@kernel
def _queue_sensor_errors(
    tape: Tape, target: int, bias: int, gain: int, to_world: Matrix, total: Vector, dt: float
) -> None:
    for i in range(3):
        for j in range(3):
            shear(tape, target + i, bias + j, -to_world[i][j] * dt)
            shear(tape, target + i, gain + j, -to_world[i][j] * total[j])


@kernel
def _signal(increment: Increment, sensor: int, at_rest: Vector) -> Vector:
    """A sensor's integral; or, on an axis where noise would explain it, what the sensor reads at rest.

    Given noise to multiply, a gain error would learn to cancel it, and so grow without end.
    """
    total, limit = vector(increment.total, sensor), scale(25.0 * increment.clock.span, vector(increment.noise, sensor))
    return (
        total[0] if (total[0] - at_rest[0]) ** 2 > limit[0] else at_rest[0],
        total[1] if (total[1] - at_rest[1]) ** 2 > limit[1] else at_rest[1],
        total[2] if (total[2] - at_rest[2]) ** 2 > limit[2] else at_rest[2],
    )


@kernel
def move_sensor(track: Track, increment: Increment) -> Matrix:
    """Advance the mean by an increment and queue the transition; returns the sensor's orientation halfway."""
    x, tape, dt = track.belief.mean, track.tape, increment.clock.span
    middle, end, gained, moved = corrected(x, matrix(track.rotation), increment)
    velocity = vector(x, VELOCITY)
    store(x, POSITION, add(add(vector(x, POSITION), moved), scale(dt, add(velocity, scale(0.5 * dt, DOWNWARD)))))
    store(x, VELOCITY, add(add(velocity, gained), scale(dt, DOWNWARD)))
    store_matrix(track.rotation, end)

    at_rest = scale(dt, add(scale(GRAVITY, middle[2]), vector(x, ACCEL_BIAS)))
    _queue_sensor_errors(
        tape, TURN, GYRO_BIAS, GYRO_GAIN, middle, _signal(increment, GYRO, scale(dt, vector(x, GYRO_BIAS))), dt
    )
    for i in range(3):
        shear(tape, POSITION + i, VELOCITY + i, 0.5 * dt)
        shear(tape, VELOCITY + i, TURN + (i + 1) % 3, gained[(i + 2) % 3])
        shear(tape, VELOCITY + i, TURN + (i + 2) % 3, -gained[(i + 1) % 3])
    _queue_sensor_errors(tape, VELOCITY, ACCEL_BIAS, ACCEL_GAIN, middle, _signal(increment, ACCEL, at_rest), dt)
    for i in range(3):
        shear(tape, POSITION + i, VELOCITY + i, 0.5 * dt)
    if tape.used.transitions % _FADE_STEPS == 0:
        for i in range(ACCEL_GAIN, ACCEL_GAIN + 6):
            x[i] -= _FADE_STEPS * dt / _GAIN_MEMORY * x[i]
            shear(tape, i, i, -_FADE_STEPS * dt / _GAIN_MEMORY)
    return middle


@kernel
def noise_density(increment: Increment, sensor: Sensor, channel: int) -> float:
    """The squared noise density of one of the six channels."""
    return max(increment.noise[channel], (sensor.accel_noise if channel < GYRO else sensor.gyro_noise) ** 2)


@kernel
def add_sensor_noise(
    covariance: Array, to_world: Matrix, increment: Increment, sensor: Sensor, doubts: tuple[float, float]
) -> None:
    """The process noise that goes with `move_sensor`, with factors on the accelerometer's and the gyroscope's."""
    dt, missing = increment.clock.span, min(increment.clock.missing, 1.0)
    for k in range(3):
        accel = dt * doubts[0] * noise_density(increment, sensor, ACCEL + k)
        gyro = dt * doubts[1] * noise_density(increment, sensor, GYRO + k)
        for i in range(3):
            for j in range(3):
                covariance[VELOCITY + i, VELOCITY + j] += accel * to_world[i][k] * to_world[j][k]
                covariance[TURN + i, TURN + j] += gyro * to_world[i][k] * to_world[j][k]
    for i in range(3):
        covariance[ACCEL_BIAS + i, ACCEL_BIAS + i] += dt * min(doubts[0], _MOST_DRIFT) * sensor.accel_drift**2
        covariance[GYRO_BIAS + i, GYRO_BIAS + i] += dt * sensor.gyro_drift**2
        covariance[ACCEL_GAIN + i, ACCEL_GAIN + i] += 2.0 * dt / _GAIN_MEMORY * sensor.accel_gain**2
        covariance[GYRO_GAIN + i, GYRO_GAIN + i] += 2.0 * dt / _GAIN_MEMORY * sensor.gyro_gain**2
        covariance[POSITION + i, POSITION + i] += missing * missing
        covariance[VELOCITY + i, VELOCITY + i] += missing * missing
        covariance[TURN + i, TURN + i] += missing * missing


@kernel
def apply_turn(track: Track) -> None:
    """Move the small rotation from the state vector into the orientation."""
    x = track.belief.mean
    store_matrix(track.rotation, compose(rotation_exp(vector(x, TURN)), matrix(track.rotation)))
    store(x, TURN, (0.0, 0.0, 0.0))
