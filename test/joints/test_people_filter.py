"""The filter on people: start-up, mounting, the posture model and its uncertainty."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imu_kinematics import Estimator, InputError, Recording
from imu_kinematics.joints.filter.joint_layer.posture import read_posture
from imu_kinematics.model.kinematics import imu_signals
from imu_kinematics.simulation.simulate import simulate

LEG = {"model": "human_leg"}


def error(estimate, truth, rows=slice(None)):
    return np.degrees(np.sqrt(np.mean((estimate.position - truth.position[rows]) ** 2, axis=0)))


@pytest.fixture(scope="module")
def exercise():
    return simulate(Estimator(LEG).body, duration=14.0)


def crooked(recording, degrees):
    turn = Rotation.from_rotvec(np.radians(degrees) * np.array([0.6, 0.8, 0.0]))
    return Recording(recording.time, turn.apply(recording.accel), turn.apply(recording.gyro))


def test_a_crooked_sensor_is_levelled_on_a_person(exercise):
    recording, truth = exercise
    estimator, trusting = Estimator(LEG), Estimator(LEG | {"level_mounting": False})
    assert error(estimator.run(crooked(recording, 25.0)), truth).max() < 3.2
    assert estimator.warnings == []
    trusting.run(crooked(recording, 25.0))
    assert "25 degrees away" in trusting.warnings[0]


def test_a_sensor_on_its_side_is_reported_even_on_a_person(exercise):
    estimator = Estimator(LEG)
    estimator.run(crooked(exercise[0][:50], 90.0))
    assert "imu_rpy" in estimator.warnings[0]


@pytest.mark.parametrize(
    "rows",
    [np.r_[190:1400], np.r_[0:1400:4], np.cumsum(np.random.default_rng(0).integers(1, 5, 500))],
    ids=["a tenth of a second of rest", "25 Hz", "uneven steps"],
)
def test_short_rests_low_rates_and_uneven_steps_are_served(exercise, rows):
    recording, truth = exercise
    estimate = Estimator(LEG).run(Recording(recording.time[rows], recording.accel[rows], recording.gyro[rows]))
    assert error(estimate, truth, rows).mean() < 3.2


def test_a_body_that_sags_is_tracked_once_the_posture_model_says_so():
    rigid = Estimator({"initial_positions": {"left_knee": 0.5, "left_ankle_pitch": -0.25, "left_hip_pitch": -0.25}})
    recording, truth = simulate(rigid.body, duration=16.0)
    chain, still = rigid.body.chain, np.zeros(3)
    up = np.array([imu_signals(chain, q, still, still)[0] for q in truth.position]) / 9.81
    sag = -0.01 * np.gradient(truth.velocity[:, 1], truth.time)
    sagging = Recording(recording.time, recording.accel + sag[:, None] * up, recording.gyro)
    told = Estimator(rigid.settings | {"posture.sensor_z.left_knee": -0.01})
    assert error(told.run(sagging), truth)[1] < 1.0 < 3.0 < error(rigid.run(sagging), truth)[1]


def test_model_error_widens_the_stddev_with_the_movement(exercise):
    exact, rough = (Estimator(LEG | {"filter.model_error": share}).run(exercise[0]) for share in (0.0, 0.1))
    np.testing.assert_allclose(rough.stddev, np.hypot(exact.stddev, 0.1 * (exact.position - exact.position[0])))


def test_a_leg_is_less_certain_without_its_start_pose_and_its_lengths(exercise):
    estimator = Estimator(LEG)
    posed = LEG | {"initial_positions": dict(zip(estimator.body.names, estimator.body.chain.start, strict=True))}
    measured = posed | {"subject": {"thigh_length": 0.43, "imu_up": -0.3}}
    alone, with_pose, with_all = (Estimator(given).run(exercise[0]).stddev for given in (LEG, posed, measured))
    np.testing.assert_allclose(alone, np.hypot(with_pose, 0.07))
    assert with_pose.mean() > 1.1 * with_all.mean()


def test_a_leg_that_sways_after_landing_has_stopped_once_it_may_wobble(perform):
    raised, down = [1.0, 0.0, 0.0, 0.1], np.zeros(4)
    recording, _ = perform(Estimator(LEG).body, [(0.7, raised), (0.7, down), (0.6, down)])
    sway = np.outer((recording.time > 3.4) * np.sin(20.0 * recording.time), [0.1, 0.1, 0.1])
    quiet = []
    for wobble in (0.0, 0.1):
        estimator = Estimator(LEG | {"filter.wobble": wobble})
        estimator.run(Recording(recording.time, recording.accel, recording.gyro + sway))
        quiet.append(estimator._method._tracker._filter.navigator.window.quiet)
    assert quiet[0] == 0.0 < quiet[1]


def test_a_leg_tuned_by_the_first_release_keeps_its_slacks():
    estimator = Estimator(LEG | {"filter.position_slack": 0.011, "filter.rotation_slack": 0.022})
    assert list(read_posture(estimator.body, estimator.settings).slack) == [0.011] * 3 + [0.022] * 3


def test_a_filter_that_has_lost_its_height_finds_it_again():
    estimator = Estimator()
    recording, truth = simulate(estimator.body, movement="irregular", duration=60.0, seed=3)
    knocked = recording.accel - np.outer(np.abs(recording.time - 8.0) < 0.3, (0.5, 0.0, 0.3))
    estimate = estimator.run(Recording(recording.time, knocked, recording.gyro))
    missed = np.degrees(np.abs(estimate.position - truth.position))
    assert missed[:3000].max() > 10.0 and missed[-1500:].mean() < 3.0


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("posture.ankel.knee", 0.3, "Did you mean 'ankle'"),
        ("posture.ankle.knee_sqared", 0.3, "Did you mean 'knee_squared'"),
        ("posture.ankle", 0.3, "needs a term"),
        ("posture.ankle.stddev", 0.0, "above 0"),
    ],
)
def test_a_wrong_posture_term_is_refused(name, value, message):
    with pytest.raises(InputError, match=message):
        Estimator({"model": "human_squat", name: value})
