"""From each sample to pitch and height, and from those to joints."""

import math
from typing import NamedTuple

from ...data import GRAVITY, Array
from ...geometry import axis_angle, dot, rotate, row
from ...jit import kernel
from ...model.chain import Chain
from ...structs import Struct
from .combiner import GAIN_PERIOD, Combiner, combine, fundamental, integral
from .inverse import Solver, track
from .plane import Plane

_LEANING = 0.02  # rad of pitch that tell which way the first movement leans
_LEAST_STDDEV = 0.01  # rad
_ASSUMED = 0.1  # share of the movement by which keeping the sensor above one spot is taken to be wrong


class Wflc(NamedTuple):
    clock: Struct  # time of the last sample; first lean; the joints' mean squared displacement; time spent moving
    chain: Chain
    plane: Plane
    pitch: Combiner
    height: Combiner
    solver: Solver


@kernel
def unexplained(combiner: Combiner) -> float:
    """The share of the recent signal that the series misses."""
    return min(math.sqrt(combiner.state.error_power / (combiner.state.signal_power + 1e-12)), 1.0)


@kernel
def _time_to_start(w: Wflc) -> float:
    """How long from now the cycle is at its start pose, where both integrals are zero.

    That is at the top; or, if the sensor pitches more than it sinks, where it has pitched least.
    """
    depth, to_top = fundamental(w.height, 2, 1.0)
    pitching, to_upright = fundamental(w.pitch, 1, -1.0 if w.clock.lean > 0.0 else 1.0)
    return to_top if depth / w.plane.length > 0.25 * pitching else to_upright


@kernel
def advance(w: Wflc, time: Array, accel: Array, gyro: Array, out: Array, task: Array) -> None:
    """Fill `out`, shape (3, samples, n), with positions, velocities and stddevs; `task` with pitch and height."""
    plane, clock, q = w.plane, w.clock, w.solver.joints
    for k in range(len(time)):
        dt, clock.time = time[k] - clock.time, time[k]
        combine(w.pitch, dot(plane.normal, rotate(plane.rotation, row(gyro, k))), dt)
        if abs(clock.lean) < _LEANING:
            clock.lean += min(dt, 0.1) * (w.pitch.state.signal - clock.lean)
        top = _time_to_start(w)
        pitch = integral(w.pitch, 1, 0.0) - integral(w.pitch, 1, top)
        force = rotate(axis_angle(plane.normal, pitch), rotate(plane.rotation, row(accel, k)))
        combine(w.height, force[2] - GRAVITY, dt)
        height = integral(w.height, 2, 0.0) - integral(w.height, 2, top)
        task[k, 0], task[k, 1] = pitch, height

        lag = max(GAIN_PERIOD - dt, 0.0)  # by which the joints would trail the task
        pitch, height = pitch + lag * integral(w.pitch, 0, 0.0), height + lag * integral(w.height, 1, 0.0)
        for i in range(len(q)):
            out[1, k, i] = q[i]
        steps = min(math.ceil(dt / GAIN_PERIOD - 1e-3), 20) or 1
        for _ in range(steps):
            track(w.solver, w.chain, plane, pitch, height, min(dt / steps, GAIN_PERIOD))
        size = 0.0
        for i in range(len(q)):
            size += (q[i] - w.chain.start[i]) ** 2 / len(q)
        clock.size += (size - clock.size) * min(dt / 2.0, 1.0)
        clock.moved += dt if size > 0.01 else 0.0
        stddev = math.sqrt(_LEAST_STDDEV**2 + clock.size * (_ASSUMED**2 + unexplained(w.height) ** 2))
        for i in range(len(q)):
            out[0, k, i], out[1, k, i], out[2, k, i] = q[i], (q[i] - out[1, k, i]) / dt, stddev
