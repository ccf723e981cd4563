"""Recordings from a program's own arrays, and the spellings of units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from imu_kinematics import InputError, Recording
from imu_kinematics.units import to_si

G, DEGREE = 9.80665, np.pi / 180
TIME, ONES = np.arange(5) / 50, np.ones((5, 3))
TICKS = np.arange(5) * np.timedelta64(20, "ms")


@pytest.mark.parametrize(
    ("quantity", "factor", "spellings"),
    [
        ("accel", 1, "m/s^2|m s^-2|m·s⁻²|m/s²|m/s/s|ms-2|m/(s*s)|m/sec**2|mps2|m_s_2|m/sÂ²|meter per second squared"),
        ("accel", G, "g|G|g's"),
        ("accel", None, "m/s|mm|uT|counts|"),
        ("gyro", 1, "rad/s|rad s^-1|rad*s-1|rads/sec|radians per second|1/s"),
        ("gyro", DEGREE, "deg/s|°/s|º/s|dps|deg.s⁻¹|Degrees/Second|°/sec"),
        ("gyro", None, "rad/s^2|deg|rad|deg/h"),
        ("time", 1e-6, "us|µs|μs|usec|micros|microseconds"),
        ("time", None, "m/s|Hz|m"),
    ],
)
def test_a_unit_is_read_however_it_is_written(quantity, factor, spellings):
    assert {unit: to_si(unit, quantity) for unit in spellings.split("|")} == dict.fromkeys(spellings.split("|"), factor)


@pytest.mark.parametrize(
    ("time", "rate", "start"),
    [(list(TIME), None, 0), (None, 50, 0), (TICKS, None, 0), (np.datetime64("1970-01-02") + TICKS, None, 86400)],
)
def test_time_may_be_seconds_a_rate_durations_or_dates(time, rate, start):
    assert_allclose(Recording.from_arrays(time, ONES, ONES, rate=rate).time - start, TIME, atol=1e-9)


def test_arrays_are_copied_and_stated_units_converted():
    gyro = np.ma.masked_array(ONES.copy(), np.eye(5, 3))
    recording = Recording.from_arrays(TIME, ONES.astype(int), gyro, accel_unit="g")
    gyro[4] = 7
    assert recording.stated_si == (True, False)
    assert_allclose([recording.accel[4], recording.gyro[4], recording.gyro[0]], [[G] * 3, [1] * 3, [np.nan, 1, 1]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"accel": ONES.T}, r"accel must have shape \(samples, 3\), not \(3, 5\). Transpose"),
        ({"gyro": ONES[:4]}, "accel has 5 samples and gyro 4"),
        ({"gyro": ONES * np.nan}, "gyro has no sample"),
        ({"accel": ONES[:0]}, "accel has no sample"),
        ({"gyro": ONES * 1j}, "real numbers"),
        ({"gyro": [["a", "b", "c"]]}, "real numbers"),
        ({"time": TIME[:, None]}, r"time must have shape \(5,\)"),
        ({"time": TIME * 1000}, "rises by 20 a sample"),
        ({"time": TIME[::-1]}, "does not rise"),
        ({"time": 0 * TIME}, "does not rise"),
        ({"time": None}, "either time"),
        ({"time": None, "rate": 0}, "positive"),
        ({"gyro_unit": "deg"}, "gyro_unit must be a unit like rad/s"),
    ],
)
def test_bad_arrays_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        Recording.from_arrays(**{"time": TIME, "accel": ONES, "gyro": ONES} | change)
