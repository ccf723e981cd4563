"""Learns from smoothed repetitions how the joints move together, and their rhythm if they have one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...record import record
from .guide import HARMONICS, Guide, steady_guide

_NOVELTY = 0.05  # by which share of its size the second repetition may differ from the first; later ones less
_UNEVEN = 0.05  # scatter of the period, as a share of it, beyond which there is no rhythm
_UNLIKE = 0.12  # the same for what the rhythm leaves unexplained, as a share of the movement


class Stretch(NamedTuple):
    """Smoothed steps of the free filter."""

    time: Array  # (steps,)
    displacement: Array  # (steps, n) from the start pose
    velocity: Array  # (steps, n)
    error: Array  # (steps, n, n) the covariance of `displacement`

    def centre(self) -> float:
        """The time about which the displacement is balanced."""
        size = np.einsum("ki,ki->k", self.displacement, self.displacement)
        return float(size @ self.time / (size.sum() + 1e-300))


class Rhythm(NamedTuple):
    guide: Guide
    origin: float  # a time at which the phase is 0, s
    period: float  # s
    scatter: float  # of the repetitions about the beat, in periods
    repetitions: int  # how many are behind it


def learn_synergy(stretches: Sequence[Stretch], start: Array, prior: Guide) -> Guide:
    """The second moment of the displacements, without the part that is only the estimate's error."""
    _, displacement, velocity, error = map(np.concatenate, zip(*stretches, strict=True))
    weights = 1.0 / (np.einsum("kii->k", error) + 0.01 * np.mean(displacement**2) * len(start))
    weights /= weights.sum()
    moment, mean_error = (displacement.T * weights) @ displacement, np.tensordot(weights, error, 1)
    spread = _without_error(moment, mean_error, len(stretches), prior.spread)
    mean = spread @ np.linalg.solve(spread + mean_error, weights @ displacement)
    spread += np.eye(len(start)) * np.trace(moment) * _NOVELTY**2 / len(stretches) ** 2
    rate = np.sqrt(weights @ np.sum(velocity**2, axis=1) / np.trace(moment))
    return steady_guide(start + mean, spread, min(max(rate, 1.0), 6.0))


def learn_rhythm(repetitions: Sequence[Stretch], start: Array, prior: Guide) -> Rhythm | None:
    """A Fourier series through the latest run of evenly spaced repetitions; None unless it explains them."""
    centres = [repetition.centre() for repetition in repetitions]
    gaps = np.diff(centres)
    if not len(gaps):
        return None
    count = 1 + int(np.cumprod(np.abs(gaps[::-1] - gaps[-1]) < _UNEVEN * gaps[-1]).sum())
    if count < min(len(centres), 3):
        return None
    beats, times = np.arange(1.0 - count, 1.0), np.array(centres[-count:])
    period = (beats - beats.mean()) @ (times - times[-1]) / (count * beats.var())
    origin = times.mean() - period * beats.mean()
    time, displacement, _, error = map(np.concatenate, zip(*repetitions[-count:], strict=True))
    phase = (time - origin) / period
    used = phase > 0.5 - count
    if used.sum() < 4 * HARMONICS * count:
        return None
    basis = _basis(phase[used])
    curve = np.linalg.solve(basis.T @ basis + 1e-3 * np.eye(basis.shape[1]), basis.T @ displacement[used])
    unexplained = np.sum((displacement[used] - basis @ curve) ** 2) / len(basis)
    power = np.sum(curve[1:].reshape(HARMONICS, -1) ** 2, axis=1).repeat(2)[:, None]
    curve[1:] *= power**2 / (power**2 + unexplained**2)  # a harmonic as weak as the errors is likely one of them
    residual = displacement[used] - basis @ curve
    moment = residual.T @ residual / len(residual) * count / (count - 1)
    if np.trace(moment) > _UNLIKE**2 * displacement[used].var(axis=0).sum():
        return None
    curve[0] += start
    scatter = np.std(times - origin - period * beats) / period
    scalars = record(rate=float(2.0 * np.pi / period), pace_drift=float((0.003 + scatter) / period**1.5))
    return Rhythm(
        Guide(scalars, curve, _without_error(moment, error[used].mean(axis=0), count, prior.spread)),
        origin,
        period,
        float(scatter),
        count,
    )


def _basis(phase: Array) -> Array:
    """1, and the cosine and sine of each harmonic; shape (steps, 1 + 2 HARMONICS)."""
    waves = np.exp(2j * np.pi * phase)[:, None].repeat(HARMONICS, axis=1).cumprod(axis=1)
    return np.column_stack([np.ones(len(phase)), waves.view(float)])


def _without_error(moment: Array, error: Array, repetitions: int, prior: Array) -> Array:
    """The spread of the true joints about a model, from that of estimates whose covariance is `error`.

    In the directions in which both matrices are diagonal, the error is taken off, and the model's own error is put on.
    That shrinks with more repetitions, except where the sensor sees nothing and the error nears the prior (a third of
    it, between returns to the start).
    """
    variances, axes = np.linalg.eigh(error)
    root = axes * np.sqrt(np.maximum(variances, 1e-12))
    whiten = np.linalg.inv(root)
    ratios, directions = np.linalg.eigh(whiten @ moment @ whiten.T)
    colour = root @ directions
    kept = np.maximum(ratios - 1.0, 0.0) + 0.3 / repetitions
    return (colour * kept) @ colour.T + 3.0 * error @ np.linalg.solve(prior, error)
