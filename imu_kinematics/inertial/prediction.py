"""The inertial half of the prediction: the sensor's pose follows the IMU."""

from ..data import GRAVITY, Array
from ..geometry import (
    Matrix,
    Vector,
    add,
    compose,
    matrix,
    norm,
    rotate,
    rotation_exp,
    scale,
    store,
    store_matrix,
    subtract,
    transpose,
    vector,
)
from ..jit import kernel
from ..matrices import clear, sparse_square
from .state import (
    ACCEL_BIAS,
    ACCEL_GAIN,
    ALIGNED,
    CROSS_AXIS,
    GYRO_BIAS,
    GYRO_GAIN,
    POSITION,
    TURN,
    VELOCITY,
    Sensor,
    Track,
)
from .strapdown import ACCEL, GYRO, Increment
from .tape import shear, shear_block

_TURN_NOISE = 1.5e-3  # rad per root radian turned, for what a gyroscope gets wrong beyond its gains
_FADE_STEPS = 16  # how many steps' fading of the gain errors is done at once
DOWNWARD: Vector = (0.0, 0.0, -GRAVITY)


@kernel
def sensor_error(x: Array, channel: int, integral: Vector, span: float) -> Vector:
    """What bias, gain error and cross-axis sensitivity add to a sensor's integral over `span` seconds."""
    bias, gain, (a, b, c) = vector(x, ACCEL_BIAS + channel), vector(x, ACCEL_GAIN + channel), integral
    error = add(scale(span, bias), (gain[0] * a, gain[1] * b, gain[2] * c))
    if len(x) < ALIGNED:
        return error
    k = CROSS_AXIS + 2 * channel
    return add(error, (x[k] * b + x[k + 1] * c, x[k + 2] * c + x[k + 3] * a, x[k + 4] * a + x[k + 5] * b))


@kernel
def reading_variance(track: Track, channel: int, signal: Vector) -> float:
    """The variance of what one channel should read at rest, when its sensor reads `signal`."""
    belief, h, axis = track.belief, track.belief.h, channel % 3
    h[ACCEL_BIAS + channel], h[ACCEL_GAIN + channel] = 1.0, signal[axis]
    if len(h) >= ALIGNED:
        h[CROSS_AXIS + 2 * channel], h[CROSS_AXIS + 2 * channel + 1] = signal[(axis + 1) % 3], signal[(axis + 2) % 3]
    if channel < GYRO:
        h[TURN], h[TURN + 1] = DOWNWARD[2] * -track.rotation[1, channel], DOWNWARD[2] * track.rotation[0, channel]
    variance = sparse_square(belief.covariance, h)
    clear(h)
    return variance


@kernel
def corrected(x: Array, rotation: Matrix, increment: Increment) -> tuple[Matrix, Matrix, Vector, Vector]:
    """An increment without the sensors' errors.

    Returns:
        The sensor's orientation halfway and at the end, and the changes of velocity and position that specific force
        made, along the world's axes.
    """
    dt, turned = increment.span, vector(increment.total, GYRO)
    undo = rotation_exp(scale(-0.5, sensor_error(x, GYRO, turned, dt)))
    start = compose(rotation, undo)
    middle = compose(start, rotation_exp(scale(0.5, turned)))
    excess = rotate(middle, sensor_error(x, ACCEL, vector(increment.total, ACCEL), dt))
    velocity = subtract(rotate(start, vector(increment.velocity, 0)), excess)
    position = subtract(rotate(start, vector(increment.position, 0)), scale(0.5 * dt, excess))
    return middle, compose(compose(start, matrix(increment.rotation)), undo), velocity, position


@kernel
def _queue_sensor_errors(track: Track, target: int, channel: int, to_world: Matrix, total: Vector, dt: float) -> None:
    tape, (x, y, z), (a, b, c) = track.tape, transpose(to_world), scale(-1.0, total)
    shear_block(tape, target, ACCEL_BIAS + channel, (scale(-dt, x), scale(-dt, y), scale(-dt, z)))
    shear_block(tape, target, ACCEL_GAIN + channel, (scale(a, x), scale(b, y), scale(c, z)))
    if len(track.belief.mean) >= ALIGNED:
        shear_block(tape, target, CROSS_AXIS + 2 * channel, (scale(b, x), scale(c, x), scale(c, y)))
        shear_block(tape, target, CROSS_AXIS + 2 * channel + 3, (scale(a, y), scale(a, z), scale(b, z)))


@kernel
def _denoised(measured: float, at_rest: float, limit: float) -> float:
    return measured if (measured - at_rest) ** 2 > limit else at_rest if at_rest * at_rest > limit else 0.0


@kernel
def _signal(increment: Increment, sensor: int, at_rest: Vector) -> Vector:
    """A sensor's integral; or, on an axis where noise would explain it, what the sensor reads at rest, or nothing.

    Given noise to multiply, a gain error would learn to cancel it, and so grow without end.
    """
    total, limit = vector(increment.total, sensor), scale(25.0 * increment.span, vector(increment.noise, sensor))
    return (
        _denoised(total[0], at_rest[0], limit[0]),
        _denoised(total[1], at_rest[1], limit[1]),
        _denoised(total[2], at_rest[2], limit[2]),
    )


@kernel
def dead_reckon(x: Array, rotation: Array, increment: Increment) -> tuple[Matrix, Vector]:
    """Advance a mean and its orientation; returns the orientation halfway, and the velocity gained without gravity."""
    middle, end, gained, moved = corrected(x, matrix(rotation), increment)
    velocity, dt = vector(x, VELOCITY), increment.span
    store(x, POSITION, add(add(vector(x, POSITION), moved), scale(dt, add(velocity, scale(0.5 * dt, DOWNWARD)))))
    store(x, VELOCITY, add(add(velocity, gained), scale(dt, DOWNWARD)))
    store_matrix(rotation, end)
    return middle, gained


@kernel
def move_sensor(track: Track, increment: Increment, sensor: Sensor) -> Matrix:
    """Advance the mean by an increment and queue the transition; returns the sensor's orientation halfway."""
    x, tape, dt = track.belief.mean, track.tape, increment.span
    middle, gained = dead_reckon(x, track.rotation, increment)
    at_rest = scale(dt, add(scale(GRAVITY, middle[2]), vector(x, ACCEL_BIAS)))
    _queue_sensor_errors(track, TURN, GYRO, middle, _signal(increment, GYRO, scale(dt, vector(x, GYRO_BIAS))), dt)
    for i in range(3):
        shear(tape, POSITION + i, VELOCITY + i, 0.5 * dt)
    a, b, c = gained
    shear_block(tape, VELOCITY, TURN, ((0.0, -c, b), (c, 0.0, -a), (-b, a, 0.0)))  # turn x gained
    _queue_sensor_errors(track, VELOCITY, ACCEL, middle, _signal(increment, ACCEL, at_rest), dt)
    for i in range(3):
        shear(tape, POSITION + i, VELOCITY + i, 0.5 * dt)
    if tape.used.transitions % _FADE_STEPS == 0:
        for i in range(6):
            fading = _FADE_STEPS * dt / sensor.gain_memory[i // 3]
            x[ACCEL_GAIN + i] -= fading * x[ACCEL_GAIN + i]
            shear(tape, ACCEL_GAIN + i, ACCEL_GAIN + i, -fading)
    return middle


@kernel
def noise_density(increment: Increment, sensor: Sensor, channel: int) -> float:
    """The squared noise density of one of the six channels."""
    return max(increment.noise[channel], (sensor.accel_noise if channel < GYRO else sensor.gyro_noise) ** 2)


@kernel
def add_sensor_noise(covariance: Array, to_world: Matrix, increment: Increment, sensor: Sensor, doubt: float) -> None:
    """The process noise that goes with `move_sensor`, with a factor `doubt` on the gyroscope's."""
    dt = increment.span
    for k in range(3):
        accel = dt * noise_density(increment, sensor, ACCEL + k)
        gyro = dt * doubt * noise_density(increment, sensor, GYRO + k)
        for i in range(3):
            for j in range(3):
                covariance[VELOCITY + i, VELOCITY + j] += accel * to_world[i][k] * to_world[j][k]
                covariance[TURN + i, TURN + j] += gyro * to_world[i][k] * to_world[j][k]
    for i in range(3):
        covariance[ACCEL_BIAS + i, ACCEL_BIAS + i] += dt * sensor.accel_drift**2
        covariance[TURN + i, TURN + i] += _TURN_NOISE**2 * norm(vector(increment.total, GYRO))
        covariance[GYRO_BIAS + i, GYRO_BIAS + i] += dt * sensor.gyro_drift**2
        covariance[ACCEL_GAIN + i, ACCEL_GAIN + i] += 2.0 * dt / sensor.gain_memory[0] * sensor.accel_gain**2
        covariance[GYRO_GAIN + i, GYRO_GAIN + i] += 2.0 * dt / sensor.gain_memory[1] * sensor.gyro_gain**2


@kernel
def add_gap_noise(covariance: Array, missing: float, speed: float, rate: float) -> None:
    """For `missing` seconds of a movement that has about this speed and rate, and changes course within a second."""
    lost = min(missing, 1.0)
    for i in range(3):
        covariance[POSITION + i, POSITION + i] += (speed * lost) ** 2
        covariance[VELOCITY + i, VELOCITY + i] += speed * speed * min(4.0 * lost * lost, 1.0)
        covariance[TURN + i, TURN + i] += (rate * lost) ** 2


@kernel
def apply_turn(track: Track) -> None:
    """Move the small rotation from the state vector into the orientation."""
    x = track.belief.mean
    store_matrix(track.rotation, compose(rotation_exp(vector(x, TURN)), matrix(track.rotation)))
    store(x, TURN, (0.0, 0.0, 0.0))
