"""Simulated movements and sensors."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import cumulative_trapezoid
from scipy.signal import find_peaks

from imu_kinematics.errors import InputError
from imu_kinematics.model.body import load_body
from imu_kinematics.model.kinematics import sensor_pose
from imu_kinematics.simulation.movements import REST, move
from imu_kinematics.simulation.parameters import ON_THE_SPOT, SENSORS
from imu_kinematics.simulation.simulate import simulate

TURNTABLE = """<robot name="turntable"><link name="a"/><link name="b"/><link name="c"/>
  <joint name="turn" type="continuous"><parent link="a"/><child link="b"/><axis xyz="0 0 1"/></joint>
  <joint name="slide" type="prismatic"><parent link="b"/><child link="c"/><limit lower="-0.02" upper="0"/></joint>
</robot>"""


@pytest.fixture(scope="module")
def hoap3():
    return load_body({})


@pytest.fixture(scope="module", params=["leg", "arm", "turntable at a limit", "human_squat", "human_leg"])
def body(request, hoap3):
    if request.param.startswith("human"):
        return load_body({"model": request.param})
    if request.param == "arm":
        return load_body({"base_link": "torso", "imu_link": "right_forearm"})
    return hoap3 if request.param == "leg" else load_body({"base_link": "a", "imu_link": "c"}, TURNTABLE)


@pytest.mark.parametrize("movement", ON_THE_SPOT)
def test_velocity_and_acceleration_integrate_to_the_movement(body, movement):
    time = np.arange(0, 10, 1e-4)
    position, velocity, acceleration = move(body, movement, time[-1], np.random.default_rng(0))(time)
    assert_allclose(body.chain.start + cumulative_trapezoid(velocity, time, axis=0, initial=0), position, atol=1e-6)
    assert_allclose(cumulative_trapezoid(acceleration, time, axis=0, initial=0), velocity, atol=1e-3)


@pytest.mark.parametrize("movement", ON_THE_SPOT)
def test_movements_rest_first_then_move_within_the_limits(body, movement):
    time = np.arange(0, 60, 0.01)
    position = move(body, movement, time[-1], np.random.default_rng(0))(time).position
    assert (position[time <= REST] == body.chain.start).all()
    assert ((body.chain.lower <= position) & (position <= body.chain.upper)).all()
    assert np.ptp(position, axis=0).max() > 0.2


def test_a_squat_lowers_the_sensor_over_one_spot_every_two_seconds(hoap3):
    position = simulate(hoap3, duration=10)[1].position
    assert_allclose(position[200:800], position[400:], atol=1e-12)
    shift = np.subtract(sensor_pose(hoap3.chain, position[300])[1], sensor_pose(hoap3.chain, position[0])[1])
    assert_allclose(shift, [0, 0, -0.025], atol=0.005)


def test_irregular_squats_vary_in_depth_and_pace_and_hold_at_the_bottom(hoap3):
    truth = simulate(hoap3, movement="irregular", duration=60)[1]
    knee = truth.position[:, 1]
    bottoms, shape = find_peaks(knee, plateau_size=1)
    assert np.ptp(knee[bottoms]) > 0.3
    assert np.ptp(np.diff(truth.time[bottoms])) > 1
    assert shape["plateau_sizes"].max() > 50


def test_a_sway_goes_to_both_sides(hoap3):
    swing = simulate(hoap3, movement="sway")[1].position - hoap3.chain.start
    assert (swing.max(axis=0) > 0.05).all()
    assert (swing.min(axis=0) < -0.05).all()


def test_an_ideal_gyroscope_reads_the_trunks_pitch_rate(hoap3):
    recording, truth = simulate(hoap3, sensor="ideal")
    assert_allclose(recording.gyro, np.outer(-truth.velocity.sum(axis=1), [0, 1, 0]), atol=1e-12)
    assert_allclose(recording.accel[0], [0, 0, 9.81], atol=1e-12)


@pytest.mark.parametrize("rate", [100, 400])
def test_the_mtx_has_the_same_noise_density_at_any_rate(hoap3, rate):
    rest = simulate(hoap3, duration=REST, rate=rate)[0]
    assert rest.accel.std(axis=0).mean() == pytest.approx(0.02 * math.sqrt(rate / 100), rel=0.1)
    assert rest.gyro.std(axis=0).mean() == pytest.approx(0.008 * math.sqrt(rate / 100), rel=0.1)


@pytest.mark.parametrize(("sensor", "bias"), [("mtx", 0.005), ("mems", 0.02)])
def test_each_seed_draws_another_gyroscope_bias(hoap3, sensor, bias):
    runs = [simulate(hoap3, movement="sway", duration=REST, sensor=sensor, seed=seed)[0] for seed in range(40)]
    assert np.std([run.gyro.mean(axis=0) for run in runs]) == pytest.approx(bias, rel=0.2)


@pytest.mark.parametrize("sensor", SENSORS)
def test_the_seed_decides_the_numbers(hoap3, sensor):
    first, again, other = (simulate(hoap3, movement="irregular", sensor=sensor, seed=seed)[0] for seed in (1, 1, 2))
    assert_array_equal(first.accel, again.accel)
    assert not np.allclose(first.accel, other.accel)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"movement": "squats"}, "Did you mean 'squat'"),
        ({"sensor": "best"}, "mtx, mems, ideal"),
        ({"duration": 0}, "duration"),
        ({"duration": math.inf}, "duration"),
        ({"duration": -1, "rate": -100}, "rate"),
        ({"rate": math.nan}, "rate"),
        ({"seed": -1}, "seed"),
    ],
)
def test_wrong_options_are_explained(hoap3, options, message):
    with pytest.raises(InputError, match=message):
        simulate(hoap3, **options)
