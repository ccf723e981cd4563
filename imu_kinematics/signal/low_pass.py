"""A zero-lag Butterworth low-pass whose cut-off comes from Winter's residual analysis."""

import numpy as np

from ..data import Array

_CANDIDATES = np.geomspace(0.01, 0.9, 30)  # shares of the Nyquist frequency
_NOISE_ONLY = _CANDIDATES > 0.4
_LEAST_SAMPLES = 20


def low_pass_by_residuals(time: Array, signals: Array) -> tuple[Array, float]:
    """Signals of shape (samples, channels) after a second-order filter run both ways; and its cut-off, Hz.

    At high cut-offs the RMS residual is noise, and falls along a line. The line's value at 0 Hz is the whole noise, and
    the chosen cut-off is the lowest whose residual is no larger.
    """
    from scipy.signal import butter, filtfilt

    if len(time) < _LEAST_SAMPLES:
        return signals, np.inf
    residuals = np.array([np.std(signals - filtfilt(*butter(2, share), signals, axis=0)) for share in _CANDIDATES])
    noise = np.polyfit(_CANDIDATES[_NOISE_ONLY], residuals[_NOISE_ONLY], 1)[1]
    share = _CANDIDATES[np.argmax(residuals <= max(noise, residuals[-1]))]
    filtered = np.ascontiguousarray(filtfilt(*butter(2, share), signals, axis=0))
    return filtered, float(0.5 * share / np.median(np.diff(time)))
