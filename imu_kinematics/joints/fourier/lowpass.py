"""The zero-phase filter that segmentation and fitting share."""

from scipy.signal import butter, sosfiltfilt

from ...data import Array


def lowpass(time: Array, values: Array, cutoff: float, order: int) -> Array:
    """Butterworth, forwards and backwards along the first axis, at the mean sampling rate. `cutoff` is in Hz."""
    rate = (len(time) - 1) / (time[-1] - time[0]) if len(time) > 1 else 0.0
    if cutoff >= 0.45 * rate:
        return values
    padding = min(len(time) - 1, round(2.0 * rate / cutoff))
    return sosfiltfilt(butter(order, cutoff, fs=rate, output="sos"), values, axis=0, padlen=padding)
