import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from imu_kinematics.repetitions.detector import find_strokes

TIME = np.arange(0, 8, 0.01)


def ramp(start, duration, time=TIME):
    return (1 - np.cos(np.pi * np.clip((time - start) / duration, 0, 1))) / 2


def test_strokes_have_the_times_levels_and_speeds_of_the_movement():
    up, down = find_strokes(TIME, 3 + 0.5 * ramp(1, 2) - 0.4 * ramp(5, 1), 0.05)
    assert_allclose([up.start, up.end, up.origin, up.travel, up.peak_speed], [1, 3, 3, 0.5, math.pi / 8], atol=0.01)
    assert_allclose([down.start, down.duration, down.travel, down.peak_speed], [5, 1, -0.4, math.pi / 5], atol=0.02)


@pytest.mark.parametrize("spacing", [0.0, 1e-4], ids=["shared stamps", "bursts"])
def test_stamps_that_come_ten_at_a_time_change_little(spacing):
    rows = np.arange(len(TIME))
    (up,) = find_strokes(rows // 10 / 10 + rows % 10 * spacing, ramp(1, 2), 0.05)
    assert_allclose([up.duration, up.peak_speed], [2, math.pi / 4], rtol=0.1)


@pytest.mark.parametrize(("settle", "travels"), [(0.2, [1, 1]), (math.inf, [2])])
def test_a_stall_ends_a_stroke_unless_told_otherwise(settle, travels):
    found = find_strokes(TIME, ramp(1, 1) + ramp(4, 1), 0.05, settle)
    assert_allclose([each.travel for each in found], travels, atol=0.01)


def test_drift_and_noise_are_no_strokes_and_hide_none():
    time = np.arange(0, 200, 0.02)
    level = -0.005 * time + np.random.default_rng(0).normal(0, 0.004, len(time)) + 0.3 * ramp(150, 1, time)
    (up,) = find_strokes(time, level, 0.06)
    assert_allclose([up.start, up.travel], [150, 0.3], atol=0.06)
