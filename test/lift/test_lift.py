"""The lift methods on simulated sets that the trees were not trained on."""

import numpy as np
import pytest
from click.testing import CliRunner

from imu_kinematics import Recording
from imu_kinematics.cli.main import main
from imu_kinematics.io.recording import write_recording
from imu_kinematics.lift.estimator import LiftEstimator
from imu_kinematics.lift.parameters import PAPER_METHODS
from imu_kinematics.simulation.lifts import simulate_set


@pytest.mark.parametrize("seed", [500, 501, 502])
@pytest.mark.parametrize("pause", [0.0, 1.5], ids=["touch and go", "pauses"])
@pytest.mark.parametrize("deadlift", [False, True], ids=["squat", "deadlift"])
def test_every_lift_is_counted_and_measured(deadlift, pause, seed):
    recording, velocity, ranges = simulate_set(deadlift, 6, pause, 100.0, seed)
    lifts = LiftEstimator().run(recording).lifts
    assert [lift.count for lift in lifts] == [1, 2, 3, 4, 5, 6]
    assert np.mean(np.abs([lift.range_m for lift in lifts] / np.array(ranges) - 1.0)) < 0.05
    true = [velocity[np.abs(recording.time - x.start - x.duration / 2) < x.duration / 2].mean() for x in lifts]
    assert np.mean(np.abs(np.subtract([lift.mean_velocity for lift in lifts], true))) < 0.05


def test_power_and_velocity_loss_follow_from_the_velocities():
    lifts = LiftEstimator({"load": 100.0}).run(simulate_set(False, 5, 1.0, seed=504).recording).lifts
    mean = np.array([lift.mean_velocity for lift in lifts])
    np.testing.assert_allclose([lift.velocity_loss for lift in lifts], 1.0 - mean / np.maximum.accumulate(mean))
    np.testing.assert_allclose([lift.mean_power for lift in lifts], 981.0 * mean)
    assert all(lift.peak_power > lift.mean_power for lift in lifts)


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_the_papers_methods_measure_a_squat_within_its_worst_error(method):
    recording, _, ranges = simulate_set(False, 3, 0.0, seed=505)
    motion = LiftEstimator({"method": method}).run(recording).motion
    lifts = LiftEstimator().run(recording).lifts
    rises = [np.ptp(motion.height[np.abs(motion.time - x.start - x.duration / 2) < x.duration / 2]) for x in lifts]
    assert np.mean(np.abs(np.divide(rises, ranges) - 1.0)) < 0.2


def test_the_ends_of_a_sloping_bar_differ_by_its_length():
    time = np.arange(0.0, 3.0, 0.01)
    accel = np.tile(9.81 * np.array([0.0, np.sin(0.1), np.cos(0.1)]), (len(time), 1))
    estimator = LiftEstimator({"bar.length": 2.0, "bar.sensor_offset": 1.0})
    left, right = estimator.end_heights(estimator.run(Recording(time, accel, 0.0 * accel)).motion)
    assert (left[-1], right[-1]) == pytest.approx((0.0, -2.0 * np.sin(0.1)), abs=1e-3)


@pytest.mark.parametrize("samples", [1, 4, 400])
def test_a_recording_without_a_lift_gives_an_empty_table_and_says_so(tmp_path, samples):
    write_recording(tmp_path / "imu.csv", simulate_set(False, 1, 1.0).recording[:samples])
    words = ["lift", str(tmp_path / "imu.csv"), "-o", str(tmp_path / "out.csv"), "--reps", str(tmp_path / "reps.csv")]
    done = CliRunner().invoke(main, words)
    assert done.exit_code == 0 and "no lift" in done.output
    header, *rows = (tmp_path / "reps.csv").read_text().splitlines()
    assert header.startswith("rep,start,duration,range_m,mean_velocity,peak_velocity,velocity_loss,set,") and not rows
