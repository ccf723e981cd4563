"""Repeated, frozen, clipped and leaping readings."""

import numpy as np
import pytest

from imu_kinematics import Recording
from imu_kinematics.signal.stream import Stream

TIME = np.arange(2000) * 0.01
HELD = np.arange(2000) - (np.arange(2000) % 5 == 4)  # every fifth row repeats the one before


def at_rest(noise=0.02):
    return np.random.default_rng(0).normal(0, noise, (len(TIME), 6)) * (1, 1, 1, 0.1, 0.1, 0.1) + (0, 0, 9.81, 0, 0, 0)


def screened(values):
    stream = Stream({"rate": None, "accel_unit": None, "gyro_unit": "rad/s"})
    return stream, stream.screened(Recording(TIME, values[:, :3], values[:, 3:]))[0]


def test_repeated_readings_are_used_and_counted_and_do_not_lower_the_noise():
    stream, used = screened(at_rest()[HELD])
    assert len(used) == len(TIME) and stream.figures["repeated"] == 400 and stream.warnings == []
    assert (stream.figures["accel_noise"], stream.figures["gyro_noise"]) == pytest.approx((0.02, 0.002), rel=0.04)


def test_a_peak_that_is_repeated_is_not_clipping():
    values = at_rest()
    values[:, 5] += 3 * np.sin(TIME)
    assert screened(values[np.arange(len(TIME)) // 5 * 5])[0].counts["clipped"] == 0


def test_a_spike_that_is_repeated_is_still_a_spike():
    values = at_rest()
    values[1003, 0] = 40.0
    stream, used = screened(values[HELD])
    assert stream.counts["spikes"] == 2 and used.accel[:, 0].max() < 1.0


def test_a_leap_to_a_value_that_stays_is_believed():
    values = at_rest(noise=0.0)
    values[1000:, 5] = 1.5
    assert screened(values)[0].counts["spikes"] == 3


@pytest.mark.parametrize(("noise", "rows", "warns"), [(0.02, 150, True), (0.02, 80, False), (0.0, 150, False)])
def test_a_noisy_sensor_that_freezes_for_over_a_second_gets_a_warning(noise, rows, warns):
    values = at_rest(noise)
    values[:, 5] += 0.1 * np.sin(0.2 * TIME)
    values[1000 : 1000 + rows] = values[1000]
    assert any("frozen" in warning for warning in screened(values)[0].warnings) == warns


def test_clipped_samples_are_used_as_they_are_and_counted():
    values = at_rest()
    values[:, 5] = np.clip(4.0 * np.sin(3 * TIME), -3.9, 3.9)
    stream, used = screened(values)
    np.testing.assert_array_equal(used.gyro, values[:, 3:])
    assert stream.counts["clipped"] > 100 and "wider range" in stream.warnings[0]


def test_the_first_sample_of_a_real_jerk_stays_in_the_integral():
    values = at_rest()
    values[1000:1010, 5] = (4.0, 3.0, 3.5, 2.5, 2.0, 1.5, 1.0, 0.6, 0.3, 0.1)
    turn = screened(values)[1]
    integral = np.sum(np.diff(turn.time) * 0.5 * (turn.gyro[1:, 2] + turn.gyro[:-1, 2]))
    assert integral == pytest.approx(0.01 * values[:, 5].sum(), abs=1e-3)
