"""Learns from smoothed repetitions how the joints move together, and their rhythm if they have one."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...data import Array
from .joint_layer.priors import HARMONICS

_NOVELTY = 0.05  # by which share of its size the second repetition may differ from the first; later ones less
_UNEVEN = 0.05  # scatter of the period, as a share of it, beyond which there is no rhythm
_UNLIKE = 0.12  # the same for what the rhythm leaves unexplained, as a share of the movement


class Stretch(NamedTuple):
    """Smoothed steps, solved without any lesson."""

    time: Array  # (steps,)
    displacement: Array  # (steps, n) from the start pose
    error: Array  # (steps, n, n) the covariance of `displacement`
    centre: float  # the time about which the displacement is balanced
    duration: float  # s, rests included


def new_stretch(time: Array, displacement: Array, error: Array, duration: float) -> Stretch:
    size = np.einsum("ki,ki->k", displacement, displacement)
    return Stretch(time, displacement, error, float(size @ time / size.sum()), duration)


def _joined(stretches: Sequence[Stretch]) -> list[Array]:
    return [np.concatenate([stretch[field] for stretch in stretches]) for field in range(3)]


class Rhythm(NamedTuple):
    curve: Array  # of the displacement, as in Lessons
    spread: Array  # about it
    origin: float  # a time at which the phase is 0, s
    period: float  # s
    scatter: float  # of the repetitions about the beat, in periods


def learn_synergy(stretches: Sequence[Stretch], prior: Array) -> tuple[Array, Array]:
    """The second moment of the displacements, without the part that is only the estimate's error."""
    _, displacement, error = _joined(stretches)
    weights = 1.0 / (np.einsum("kii->k", error) + 0.01 * np.vdot(displacement, displacement) / len(error))
    weights /= weights.sum()
    moment, mean_error = (
        (displacement.T * weights) @ displacement,
        (weights @ error.reshape(len(error), -1)).reshape(prior.shape),
    )
    spread = _without_error(moment, mean_error, 1.0 / len(stretches), prior)
    mean = spread @ np.linalg.solve(spread + mean_error, weights @ displacement)
    spread += np.eye(len(prior)) * np.trace(moment) * _NOVELTY**2 / len(stretches) ** 2
    return mean, spread


def _even_run(repetitions: Sequence[Stretch]) -> list[int]:
    """The periods between the latest repetitions, as far back as they are evenly spaced. Some are passed over."""
    gaps = [later.centre - earlier.centre for earlier, later in pairwise(repetitions)]
    cycles = [max(round(gap / repetitions[-1].duration), 1) for gap in gaps]
    periods, first = [gap / count for gap, count in zip(gaps, cycles, strict=True)], len(gaps)
    while first and abs(periods[first - 1] - periods[-1]) < _UNEVEN * periods[-1]:
        first -= 1
    return cycles[first:]


def learn_rhythm(repetitions: Sequence[Stretch], prior: Array) -> Rhythm | None:
    """A Fourier series through the latest run of evenly spaced repetitions; None unless it explains them."""
    cycles = _even_run(repetitions)
    if (count := len(cycles) + 1) < max(min(len(repetitions), 3), 2):
        return None
    beats = np.array([*accumulate(cycles, initial=-sum(cycles))], float)
    times = np.array([repetition.centre for repetition in repetitions[-count:]])
    period = (beats - beats.mean()) @ (times - times[-1]) / (count * beats.var())
    origin = times.mean() - period * beats.mean()
    time, displacement, error = _joined(repetitions[-count:])
    phase = (time - origin) / period
    used = phase > beats[0] - 0.5
    if used.sum() < 2 * HARMONICS * count:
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
    scatter = np.std(times - origin - period * beats) / period
    return Rhythm(
        curve,
        _without_error(moment, error[used].mean(axis=0), 0.3 / count, prior),
        origin,
        period,
        float(scatter),
    )


def _basis(phase: Array) -> Array:
    """1, and the cosine and sine of each harmonic; shape (steps, 1 + 2 HARMONICS)."""
    waves = np.exp(2j * np.pi * phase)[:, None].repeat(HARMONICS, axis=1).cumprod(axis=1)
    return np.column_stack([np.ones(len(phase)), waves.view(float)])


def _without_error(moment: Array, error: Array, unsure: float, prior: Array) -> Array:
    """The spread of the true joints about a model, from that of estimates whose covariance is `error`.

    In the directions in which both matrices are diagonal, half the error is taken off, and the share `unsure` of it is
    put on for the model's own. More is put on where the sensor sees nothing and the error nears the diagonal prior (a
    third of it, between returns to the start).
    """
    variances, axes = np.linalg.eigh(error)
    stddevs = np.sqrt(np.maximum(variances, 1e-12))
    root, whiten = axes * stddevs, (axes / stddevs).T
    ratios, directions = np.linalg.eigh(whiten @ moment @ whiten.T)
    colour = root @ directions
    kept = np.maximum(ratios - 0.5, 0.0) + unsure
    return (colour * kept) @ colour.T + (error * (3.0 / prior.diagonal())) @ error
