"""Fits the five parameters of the adaptive Kalman filter to recordings with a reference orientation."""

from collections.abc import Sequence

import numpy as np

from ..data import Array, Trajectory
from ..errors import InputError
from ..parameters.knob import Knob
from ..parameters.settings import Settings
from ..scores.alignment import no_shared_time
from ..tilt.estimator import TiltEstimator
from ..tilt.quaternion import QUATERNION, up_in_sensor
from .joints import Trial, fit_knobs

_INDEPENDENT = 300.0  # errors per trial


def tilt_errors(trial: Trial, changes: Settings) -> Array:
    """Estimated minus true vertical, in the sensor's frame, at the reference's stamps; shape (stamps, 3), about rad."""
    attitude, reference = TiltEstimator(trial.settings | changes).run(trial.recording), trial.reference
    truth = _true_vertical(reference)
    rows = (reference.time >= attitude.time[0]) & (reference.time <= attitude.time[-1]) & np.isfinite(truth).all(axis=1)
    if not rows.any():
        raise InputError(no_shared_time(attitude.time, reference.time))
    up = up_in_sensor(attitude.quaternion)
    return np.transpose([np.interp(reference.time[rows], attitude.time, axis) for axis in up.T]) - truth[rows]


def _true_vertical(reference: Trajectory) -> Array:
    if not set(QUATERNION) <= set(reference.names):
        raise InputError(f"A tilt reference needs the columns t,qw,qx,qy,qz, and has: {', '.join(reference.names)}.")
    return up_in_sensor(reference.position[:, [reference.names.index(name) for name in QUATERNION]])


def tune_tilt(trials: Sequence[Trial]) -> tuple[Settings, str]:
    """Complete settings fitted to the trials, and a report for people."""
    settings = trials[0].settings
    knobs = [Knob(name, value, 1.5, True) for name, value in settings.items() if name.startswith("adaptive_kalman.")]
    before = [tilt_errors(trial, {}) for trial in trials]
    weight = np.sqrt(_INDEPENDENT * len(trials)) / (np.linalg.norm(np.concatenate(before)) + 1e-12)
    changes = fit_knobs(knobs, lambda c: weight * np.concatenate([tilt_errors(t, c) for t in trials]).ravel(), settings)
    lines = [
        f"{label}: " + " ".join(f"{np.degrees(np.linalg.norm(e) / np.sqrt(len(e))):.2f}" for e in errors)
        for label, errors in (("Before", before), ("After", [tilt_errors(trial, changes) for trial in trials]))
    ]
    return settings | changes, "\n".join(["Inclination RMSE of each recording, in degrees.", *lines])
