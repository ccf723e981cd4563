"""The weighted Fourier linear combiner in two passes (eq. 2), and its analytic integrals (eq. 3 and 4)."""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...jit import kernel
from ...structs import Struct, struct

GAIN_PERIOD = 0.01  # s: gains are per sample at this period, and are scaled to each real step
_TRACKING, _FINAL = 0, 1  # the two passes
_POWER_MEMORY, _ERROR_SMOOTHING = 4.0, 0.1  # s


class Combiner(NamedTuple):
    state: Struct
    gains: tuple[float, float, float, float]  # mu, mu_FLC, mu_0, mu_b
    weights: Array  # (2 passes, harmonics, 2): of the sine and the cosine
    bias: Array  # (2 passes,)


def new_combiner(gains: tuple[float, ...], harmonics: int, period: float, bias: float, normalised: bool) -> Combiner:
    state = struct(
        phase=0.0,
        frequency=2.0 * math.pi / period,  # rad/s
        first_frequency=2.0 * math.pi / period,
        normalised=normalised,  # the frequency follows the fundamental alone, whatever its amplitude
        signal=0.0,  # both low-passed
        error=0.0,
        signal_power=0.0,
        error_power=0.0,
    )
    return Combiner(state, (gains[0], gains[1], gains[2], gains[3]), np.zeros((2, harmonics, 2)), np.full(2, bias))


@kernel
def _adapt(combiner: Combiner, which: int, signal: float, gain: float, steps: float) -> tuple[float, float]:
    """One least-mean-squares step of a pass; returns its error, and the series' derivative by phase."""
    weights, phase = combiner.weights[which], combiner.state.phase
    error, slope = signal - combiner.bias[which], 0.0
    for r in range(len(weights)):
        sine, cosine = math.sin((r + 1) * phase), math.cos((r + 1) * phase)
        error -= weights[r, 0] * sine + weights[r, 1] * cosine
        if r == 0 or not combiner.state.normalised:
            slope += (r + 1) * (weights[r, 0] * cosine - weights[r, 1] * sine)
    step = min(2.0 * gain * steps, 1.0 / len(weights)) * error  # more would overshoot the sample
    for r in range(len(weights)):
        weights[r, 0] += step * math.sin((r + 1) * phase)
        weights[r, 1] += step * math.cos((r + 1) * phase)
    combiner.bias[which] += min(2.0 * combiner.gains[3] * steps, 0.5) * error
    return error, slope


@kernel
def combine(combiner: Combiner, signal: float, dt: float) -> None:
    """Take in a sample that came `dt` after the last."""
    state, (mu, mu_flc, mu_0, _) = combiner.state, combiner.gains
    state.phase = (state.phase + state.frequency * dt) % (2.0 * math.pi)
    dt = min(dt, 0.1)
    steps = dt / GAIN_PERIOD
    error, slope = _adapt(combiner, _TRACKING, signal, mu, steps)
    final, _ = _adapt(combiner, _FINAL, signal, mu_flc, steps)
    state.signal += (signal - combiner.bias[_FINAL] - state.signal) * dt / _ERROR_SMOOTHING
    state.error += (final - state.error) * dt / _ERROR_SMOOTHING
    state.signal_power += (state.signal**2 - state.signal_power) * dt / _POWER_MEMORY
    state.error_power += (state.error**2 - state.error_power) * dt / _POWER_MEMORY
    scale = 2.0 * state.signal_power + error * error + 1e-3 if state.normalised else 1.0
    frequency = state.frequency + 2.0 * mu_0 * steps * error * slope / (scale * GAIN_PERIOD)
    state.frequency = min(max(frequency, 0.4 * state.first_frequency), 2.5 * state.first_frequency)


@kernel
def integral(combiner: Combiner, order: int, later: float) -> float:
    """The series integrated once or twice, with zero mean, `later` seconds from now."""
    weights, frequency, total = combiner.weights[_FINAL], combiner.state.frequency, 0.0
    for r in range(len(weights)):
        angle = (r + 1) * (combiner.state.phase + frequency * later) - order * 0.5 * math.pi
        total += (weights[r, 0] * math.sin(angle) + weights[r, 1] * math.cos(angle)) / ((r + 1) * frequency) ** order
    return total


@kernel
def fundamental(combiner: Combiner, order: int, sign: float) -> tuple[float, float]:
    """The amplitude of an integral's fundamental; and how long from now it is highest (sign 1) or lowest (-1), s."""
    sine, cosine, state = combiner.weights[_FINAL, 0, 0], combiner.weights[_FINAL, 0, 1], combiner.state
    ahead = math.atan2(sign * sine, sign * cosine) + order * 0.5 * math.pi - state.phase
    amplitude = math.hypot(sine, cosine) / state.frequency**order
    return amplitude, ((ahead + math.pi) % (2.0 * math.pi) - math.pi) / state.frequency
