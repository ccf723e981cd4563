"""The `fourier` method: its derivatives, its cycles, its late rows and its refusals."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from imu_kinematics import Estimator, InputError, Recording, Trajectory
from imu_kinematics.joints.fourier.cycles import LONGEST, Kind
from imu_kinematics.joints.fourier.problem import Options, Problem, predict
from imu_kinematics.joints.fourier.segmentation import Segmenter
from imu_kinematics.joints.fourier.solver import solve
from imu_kinematics.model.kinematics import imu_signals
from imu_kinematics.simulation.simulate import simulate

LEG = {"model": "human_leg", "method": "fourier"}
LIMIT = '<limit lower="-0.3" upper="0.3" effort="1" velocity="1"/>'
SLIDE, TURN = ("prismatic", LIMIT), ("revolute", LIMIT)


def arm(*joints):
    text = '<robot name="arm"><link name="l0"/>'
    for i, (kind, extra) in enumerate(joints):
        text += (
            f'<link name="l{i + 1}"/><joint name="j{i}" type="{kind}"><parent link="l{i}"/><child link="l{i + 1}"/>'
            f'<origin xyz="0.2 0.1 0.3" rpy="0.3 {i} 0.2"/><axis xyz="1 {i} -1"/>{extra}</joint>'
        )
    settings = {"base_link": "l0", "imu_link": f"l{len(joints)}", "imu_xyz": (0.1, 0.2, 0.0), "method": "fourier"}
    return Estimator(settings, robot_description=text + "</robot>")


@pytest.fixture(scope="module")
def oblique():
    mimic = ("revolute", LIMIT + '<mimic joint="j0" multiplier="-0.7" offset="0.1"/>')
    return arm(("continuous", ""), SLIDE, mimic, TURN).body.chain


@pytest.fixture(scope="module")
def exercise():
    return simulate(Estimator(LEG).body, duration=9.0)


def degrees_off(estimate, truth, rows=slice(800)):
    return np.degrees(np.sqrt(np.mean((estimate.position - truth.position)[rows] ** 2, axis=0))).max()


def test_predicted_signals_are_the_models(oblique):
    motion = np.random.default_rng(0).normal(size=(5, 3, 3))
    expected = [np.ravel(imu_signals(oblique, *np.ascontiguousarray(each.T))) for each in motion]
    np.testing.assert_allclose(predict(oblique, motion)[0], expected, atol=1e-10)


@pytest.mark.parametrize("closed", [True, False])
def test_the_jacobian_equals_finite_differences_also_beyond_the_limits(oblique, exercise, closed):
    problem = Problem(oblique, exercise[0][200:300], oblique.start, closed, Options(False, 3, 10.0))
    x = problem.cold_start() + np.random.default_rng(1).normal(0, 0.3, 22)
    assert np.abs(problem.curves(x, problem.time)[1][:, 1:, 0]).max() > 0.3
    numeric = [(problem.residual(x + step) - problem.residual(x - step)) / 2e-6 for step in 1e-6 * np.eye(len(x))]
    np.testing.assert_allclose(problem.jacobian(x), np.transpose(numeric), atol=1e-4, rtol=1e-5)


def test_the_solver_reaches_scipys_minimum(exercise):
    chain = Estimator(LEG).body.chain
    problem = Problem(chain, exercise[0][200:401], chain.start, True, Options(False, 4, 10.0))
    best = 2 * least_squares(problem.residual, problem.cold_start(), problem.jacobian).cost
    assert solve(problem, problem.cold_start()).cost < 1.01 * best


def test_the_barrier_holds_a_joint_at_its_limit(exercise):
    chain, peak = Estimator(LEG).body.chain, exercise[1].position.max(axis=0)
    tight = chain._replace(upper=np.append(chain.upper[:3], peak[3] - 0.1))
    problem = Problem(tight, exercise[0][200:401], chain.start, True, Options(False, 6, 10.0))
    knee = problem.curves(solve(problem, problem.cold_start()).x, problem.time)[1][:, 3, 0]
    assert knee.max() == pytest.approx(tight.upper[3], abs=0.02)


def test_cycles_are_cut_where_the_leg_is_back(exercise):
    cycles = [each.samples.time[[0, -1]] for each in Segmenter().extend(exercise[0]) if each.kind is Kind.CYCLE]
    np.testing.assert_allclose(cycles, [[2, 4], [4, 6], [6, 8]], atol=0.2)


def test_one_noisy_sample_does_not_become_the_gyroscopes_bias():
    time, gyro = np.arange(500) / 100, np.zeros((500, 3))
    gyro[0, 0] = 0.029
    rests = list(Segmenter().extend(Recording(time, np.zeros((500, 3)), gyro)))
    assert rests[-1].samples.time[-1] > 3.5 and np.abs(rests[-1].samples.gyro).max() < 0.001


@pytest.mark.parametrize("model", ["human_leg", "hoap3"])
def test_cycles_are_accurate_and_covered_by_the_stddev(model):
    estimator = Estimator({"model": model, "method": "fourier"})
    recording, truth = simulate(estimator.body, duration=9.0)
    estimate = estimator.run(recording)
    assert degrees_off(estimate, truth) < 1.5 and not estimator.warnings
    assert np.mean(np.abs(estimate.position - truth.position) < 3 * estimate.stddev) > 0.95
    assert np.std((estimate.velocity - truth.velocity)[:800]) < 0.15 * np.std(truth.velocity)


def leg_raises(body, knots, hip, knee):
    """A leg that eases from pose to pose, read by an accelerometer whose bias changes with the pose."""
    time = np.arange(0.0, knots[-1], 0.02)
    passed = np.interp(time, knots, np.arange(len(knots)))
    eased = passed - np.sin(2 * np.pi * passed) / (2 * np.pi)
    position = np.zeros((len(time), 4))
    position[:, 0], position[:, 3] = (np.interp(eased, np.arange(len(knots)), joint) for joint in (hip, knee))
    velocity = np.gradient(position, time, axis=0)
    signals = predict(body.chain, np.stack([position, velocity, np.gradient(velocity, time, axis=0)], axis=2))[0]
    signals += np.random.default_rng(0).normal(0.0, 0.002, signals.shape)
    return Recording(time, signals[:, :3] + 0.05 * position[:, :1], signals[:, 3:]), Trajectory(
        time, body.names, position
    )


def test_a_hold_is_flat_unless_the_fit_is_the_printed_one():
    ours, printed = Estimator(LEG), Estimator(LEG | {"fourier.variant": "printed"})
    recording, truth = leg_raises(ours.body, [0, 1, 2, 8, 9, 10], [0, 0, 1, 1, 0, 0], [0, 0, 0.4, 0.4, 0, 0])
    estimate = ours.run(recording)
    assert degrees_off(estimate, truth) < 2.0 and degrees_off(printed.run(recording), truth) > 5.0
    assert not estimate.velocity[150:350].any() and not ours.warnings


def test_settling_after_a_cycle_does_not_move_the_joints_far():
    estimator, knots = Estimator(LEG), [0, 1, 2, 3, 4, 6, 7]
    recording, truth = leg_raises(estimator.body, knots, [0, 0, 1, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0.08, 0.08])
    recording.accel[recording.time > 3.5, 0] += 0.15
    assert degrees_off(estimator.run(recording), truth, slice(200, None)) < 5.0


def test_a_run_up_the_other_way_is_no_cycle_of_its_own():
    recording, _ = leg_raises(Estimator(LEG).body, [0, 1, 1.3, 2, 3, 4], [0, 0, 0.1, 1.8, 0, 0], [0, 0, 0.3, 0.3, 0, 0])
    cycles = [each.samples.time[[0, -1]] for each in Segmenter().extend(recording) if each.kind is Kind.CYCLE]
    np.testing.assert_allclose(cycles, [[1, 3]], atol=0.35)


def test_a_squat_whose_back_is_upright_at_the_bottom_is_one_cycle(squatter):
    ours, printed = (Estimator(LEG | {"model": "human_squat", "fourier.variant": v}) for v in ("default", "printed"))
    recording, truth = squatter(ours, [(2.5, 2.0, 0.7)] * 2, lean=lambda shape: 1.2 * shape * (1.0 - shape))
    assert degrees_off(ours.run(recording), truth) < 10.0 and degrees_off(printed.run(recording), truth) > 25.0
    assert any("still base" in warning and "`filter`" in warning for warning in printed.warnings)


def test_a_warm_start_keeps_the_curves_with_more_harmonics(exercise):
    chain, samples = Estimator(LEG).body.chain, exercise[0][200:401]
    few, many = (Problem(chain, samples, chain.start, True, Options(False, n, 10.0)) for n in (3, 5))
    x = np.append(np.random.default_rng(0).normal(size=28), few.frequency)
    np.testing.assert_allclose(many.curves(many.warm_start(x), few.time)[1], few.curves(x, few.time)[1], atol=1e-9)
    np.testing.assert_array_equal(few.warm_start(many.warm_start(x)), x)


def test_a_crooked_sensor_is_levelled(exercise):
    recording, truth = exercise
    tilt = Rotation.from_euler("y", 20, degrees=True)
    crooked = Recording(recording.time, tilt.apply(recording.accel), tilt.apply(recording.gyro))
    level, trusting = (Estimator(LEG | {"level_mounting": on}).run(crooked) for on in (True, False))
    assert degrees_off(level, truth) < 1.5 < degrees_off(trusting, truth)


def test_feed_and_flush_give_the_rows_of_run(exercise):
    recording, estimator = exercise[0], Estimator(LEG)
    batch = estimator.run(recording)
    estimator.compile()
    samples = zip(recording.time, recording.accel, recording.gyro, strict=True)
    states = [state for sample in samples for state in estimator.feed(*sample)] + estimator.flush()
    np.testing.assert_array_equal(batch.time, recording.time)
    for field in ("time", "position", "velocity", "stddev"):
        np.testing.assert_array_equal([getattr(state, field) for state in states], getattr(batch, field))


@pytest.mark.parametrize("rows", [np.r_[:1], np.r_[:230], np.r_[:290, 500:900], np.r_[:500, :500], np.r_[:900:40]])
def test_short_gapped_looped_and_sparse_streams_lose_no_row(exercise, rows):
    recording, estimator = exercise[0], Estimator(LEG)
    estimate = estimator.run(Recording(recording.time[rows], recording.accel[rows], recording.gyro[rows]))
    assert len(estimate) == estimator.counts["accepted"] + estimator.counts["restarts"] >= len(rows) - 1
    assert np.isfinite([estimate.position, estimate.velocity, estimate.stddev]).all()


@pytest.mark.parametrize(("spin", "delay"), [(0.0, 1.5), (0.05, LONGEST + 0.5)])
def test_without_cycles_few_samples_are_held_and_filter_is_named(spin, delay):
    time, estimator = np.arange(0.0, 50.0, 0.1), Estimator(LEG)
    given = sum(len(estimator.feed(t, (0.0, 0.0, 9.81), (0.0, 0.0, spin))) for t in time)
    assert time[-1] - time[given] < delay
    assert any("Found no cycle" in warning and "`filter`" in warning for warning in estimator.warnings)


def test_a_signal_that_the_chain_cannot_make_is_reported(exercise):
    estimator = Estimator({"method": "fourier"})
    estimator.run(Recording(exercise[0].time, exercise[0].accel[:, [1, 0, 2]], exercise[0].gyro[:, [1, 0, 2]]))
    assert any("do not explain" in warning and "`filter`" in warning for warning in estimator.warnings)


@pytest.mark.parametrize("joints", [[SLIDE, SLIDE], [TURN] * 7])
def test_a_chain_that_cannot_be_served_is_refused(joints):
    with pytest.raises(InputError, match="`filter`"):
        arm(*joints)
