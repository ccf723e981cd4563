"""The `optimal_control` method: its derivatives, its constraints, its warnings and its refusals."""

import numpy as np
import pytest

from imu_kinematics import Estimator, InputError
from imu_kinematics.kinetics.optimal_control.method import optimal_control, unmet
from imu_kinematics.kinetics.optimal_control.problem import INSTANTS, Problem, Squat, basis
from imu_kinematics.kinetics.optimal_control.solver import _nearest, solve
from imu_kinematics.simulation.simulate import simulate


@pytest.fixture(scope="module")
def person():
    return Estimator({"model": "human_squat"})


def squat(depth=0.16):
    """The paper's squat of 0.16 m in 2 s, said to be `depth` deep, from bent knees."""
    lift = -0.08 * np.pi**2 * np.cos(np.linspace(0, 2 * np.pi, INSTANTS))
    return Squat(2.0, depth, 1.0, np.array([0.2, 0.4, 0.25]), lift)


def test_the_basis_holds_its_own_time_derivatives():
    time = np.array([0.3, 1.1])
    slope = (basis(time + 1e-6, 2.0) - basis(time - 1e-6, 2.0)) / 2e-6
    np.testing.assert_allclose(slope[:2], basis(time, 2.0)[1:], atol=1e-5)


@pytest.mark.parametrize("name", ["effort", "error", "room"])
def test_derivatives_by_the_coefficients_match_differences(person, name):
    problem = Problem(person.body, squat())
    function, x, way = getattr(problem, name), problem.first_guess(), np.random.default_rng(0).normal(size=19)
    slope = (function(x + 1e-5 * way)[:, 0] - function(x - 1e-5 * way)[:, 0]) / 2e-5
    np.testing.assert_allclose(function(x)[:, 1:] @ way, slope, atol=1e-4 * abs(slope).max())


def test_the_papers_squat_meets_every_constraint_with_less_effort_than_a_mere_fit(person):
    problem = Problem(person.body, squat())
    x = solve(problem)
    assert unmet(problem, x) == []
    assert np.linalg.norm(problem.effort(x)[:, 0]) < 0.95 * np.linalg.norm(problem.effort(_nearest(problem))[:, 0])


def test_a_depth_beyond_reach_is_named(person):
    problem = Problem(person.body, squat(depth=1.5))
    assert any(text.startswith("depth") for text in unmet(problem, solve(problem)))


def test_every_sample_gets_joints_and_the_knee_follows_the_squats(person):
    recording, truth = simulate(person.body, duration=8.5)
    joints, accelerations, _ = optimal_control(person, recording)
    assert accelerations.shape == joints.position.shape == truth.position.shape
    assert np.corrcoef(joints.position[:, 1], truth.position[:, 1])[0, 1] > 0.95


def test_standing_still_is_refused(person):
    with pytest.raises(InputError, match=r"no squat.*default method"):
        optimal_control(person, simulate(person.body, duration=1.9)[0])


def test_another_chain_is_refused():
    leg = Estimator({"model": "human_leg"})
    with pytest.raises(InputError, match=r"human_squat.*default method"):
        optimal_control(leg, simulate(leg.body, duration=1.0)[0])
