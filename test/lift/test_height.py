"""The default method's height, where the sensor or the lifter makes it hard."""

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from imu_kinematics import Recording
from imu_kinematics.lift.estimator import LiftEstimator
from imu_kinematics.simulation.lifts import simulate_set

SQUAT = [(-0.4, 1.2), (0.4, 1.0), (0.0, 0.5)]


def at_12_hz(fine):
    """Each sample is the mean of eight at 100 Hz."""
    return Recording(fine.time[::8], *(uniform_filter1d(values, 8, axis=0)[::8] for values in (fine.accel, fine.gyro)))


def ranges_of(recording):
    return [lift.range_m for lift in LiftEstimator().run(recording).lifts]


def without(recording, start, end):
    kept = (recording.time < start) | (recording.time > end)
    return Recording(recording.time[kept], recording.accel[kept], recording.gyro[kept])


@pytest.mark.parametrize("gain", [0.96, 1.04])
@pytest.mark.parametrize("rest", [2.0, 0.02], ids=["from rest", "at once"])
def test_a_wrong_gain_is_taken_from_gravity(moved, gain, rest):
    true = moved([(0.0, rest), *SQUAT * 5])
    assert ranges_of(Recording(true.time, gain * true.accel, true.gyro)) == pytest.approx([0.4] * 5, rel=0.07)


def test_a_lift_that_began_before_the_recording_is_left_out(moved):
    assert ranges_of(moved(SQUAT * 5)[85:]) == pytest.approx([0.4] * 4, rel=0.07)


@pytest.mark.parametrize("deadlift", [False, True])
def test_a_sensor_at_12_hz_is_enough(deadlift):
    fine, _, ranges = simulate_set(deadlift, 5, 1.0, seed=510)
    assert ranges_of(at_12_hz(fine)) == pytest.approx(ranges, rel=0.12)


def test_quick_lifts_at_12_hz_are_not_taken_for_noise():
    time = np.arange(0.0, 10.8, 0.08)
    accel = np.outer(9.81 - 0.2 * 6.0**2 * np.cos(6.0 * time), (0.0, 0.6, 0.8))  # 0.4 m up and down, without a pause
    noise = np.random.default_rng(0).normal(size=(2, len(time), 3))
    lifts = LiftEstimator().run(Recording(time, accel + 0.03 * noise[0], 0.003 * noise[1])).lifts
    assert len(lifts) == 10 and np.median([lift.range_m for lift in lifts]) == pytest.approx(0.4, rel=0.02)
    assert np.median([lift.range_stddev for lift in lifts]) < 0.02


def test_a_landing_that_no_sample_shows_does_not_carry_the_bar_through_the_floor():
    recording, _, ranges = simulate_set(True, 5, 2.0, 50.0, seed=511)
    for k in np.flatnonzero(np.linalg.norm(recording.accel, axis=1) > 20.0):
        recording.accel[k] = recording.accel[k + 2]
    assert ranges_of(recording) == pytest.approx(ranges, rel=0.1)


@pytest.mark.parametrize(("deadlift", "least"), [(False, 6), (True, 5)])
def test_a_grind_is_no_rest(deadlift, least):
    """After a landing the velocity is unsure, so that a crawl off the floor is sometimes lost."""
    measured = 0
    for seed in range(512, 518):
        recording, _, ranges = simulate_set(deadlift, 4, 1.0, seed=seed, grind=3.0)
        lifts = LiftEstimator().run(recording).lifts
        whole = [lift.range_m for lift in lifts] == pytest.approx(ranges, rel=0.1)
        measured += whole and lifts[-1].duration == pytest.approx(3.0, abs=0.3)
    assert measured >= least


def test_a_grind_at_12_hz_is_no_pause_at_the_bottom():
    for seed in range(552, 562):
        fine, _, ranges = simulate_set(False, 3, 0.0, seed=seed, grind=4.5)
        assert ranges_of(at_12_hz(fine)) == pytest.approx(ranges, rel=0.15)


def test_the_deviations_are_as_large_as_the_errors():
    errors = []
    for seed in range(520, 532):
        recording, velocity, ranges = simulate_set(seed % 2, 4, seed % 3, seed=seed)
        for lift, size in zip(LiftEstimator().run(recording).lifts, ranges, strict=True):
            true = velocity[(recording.time > lift.start) & (recording.time < lift.end)]
            error = lift.range_m - size, lift.mean_velocity - true.mean(), lift.peak_velocity - true.max()
            errors.append(np.divide(error, (lift.range_stddev, lift.mean_velocity_stddev, lift.peak_velocity_stddev)))
    spread = np.sqrt(np.mean(np.square(errors), axis=0))
    assert (spread > 0.3).all() and (spread < 1.5).all()


def test_a_lift_with_lost_samples_counts_but_is_not_trusted(moved):
    estimator = LiftEstimator()
    (only,) = estimator.run(without(moved([(0.0, 2.0), *SQUAT * 5]), 8.45, 8.95)).sets
    assert [lift.trusted for lift in only.lifts] == [True, True, False, True, True]
    assert only.lifts[2].describe().endswith("too uncertain to measure") and "lift 3:" in estimator.warnings[-1]
    assert only.mean_velocity == pytest.approx(np.mean([lift.mean_velocity for lift in only.lifts if lift.trusted]))


def test_the_sensor_may_be_moved_in_a_break(moved):
    one = moved([(0.0, 1.0), *SQUAT * 3])
    accel = np.vstack([one.accel, np.roll(one.accel, 1, axis=1)])
    result = LiftEstimator().run(Recording(np.append(one.time, one.time + 20), accel, np.tile(one.gyro, (2, 1))))
    assert [len(each.lifts) for each in result.sets] == [3, 3]
    assert [lift.range_m for lift in result.lifts] == pytest.approx([0.4] * 6, rel=0.05)
