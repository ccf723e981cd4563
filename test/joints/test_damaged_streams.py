"""Streams as users bring them, through the path that all estimators share."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from imu_kinematics import Estimator, InputError, Recording
from imu_kinematics.lift.estimator import LiftEstimator
from imu_kinematics.limits import LIMITS
from imu_kinematics.simulation.simulate import simulate
from imu_kinematics.tilt.estimator import TiltEstimator

ALL = [Estimator, TiltEstimator, LiftEstimator]


def error(estimate, truth, since=9.0):
    true = np.column_stack([np.interp(estimate.time, truth.time, joint) for joint in truth.position.T])
    return np.degrees(np.sqrt(np.mean((estimate.position - true)[estimate.time > since] ** 2, axis=0))).max()


@pytest.mark.parametrize("kind", ALL)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t, a, w: (t, a / 9.81, w), "accel_unit=g"),
        (lambda t, a, w: (t, a * 100, w), "accel_unit"),
        (lambda t, a, w: (t, a - a[:100].mean(axis=0), w), "no gravity.*raw topic"),
        (lambda t, a, w: (t, a, np.degrees(w)), "gyro_unit=deg/s"),
        (lambda t, a, w: (0 * t, a, w), "Every stamp is zero.*rate"),
    ],
)
def test_a_stream_that_cannot_be_right_stops_with_the_remedy(squats, kind, change, message):
    with pytest.raises(InputError, match=message):
        kind().run(Recording(*change(squats[0].time, squats[0].accel, squats[0].gyro)))


def test_the_remedies_give_the_clean_result(estimator, squats):
    recording = squats[0]
    mended = Estimator({"accel_unit": "g", "gyro_unit": "deg/s", "rate": 100})
    estimate = mended.run(Recording(0 * recording.time, recording.accel / 9.80665, np.degrees(recording.gyro)))
    np.testing.assert_allclose(estimate.position, estimator.run(recording).position, atol=1e-4)


@pytest.mark.parametrize("rate", [None, 100])
def test_stamps_in_bursts_need_no_setting(squats, rate):
    recording, truth = squats
    k = np.arange(len(recording))
    bursts = Recording(k // 4 * 0.04 + k % 4 * 1e-4, recording.accel, recording.gyro)
    estimate = Estimator({"rate": rate}).run(bursts)
    np.testing.assert_allclose(estimate.time, recording.time if rate else bursts.time, rtol=0, atol=1e-9)
    assert error(replace(estimate, time=recording.time), truth) < 1.0


@pytest.mark.parametrize("method", ["filter", "wflc", "fourier"])
def test_rows_keep_their_stamps_through_bursts_and_a_restart_live_as_in_batch(squats, method):
    rows, estimator = np.r_[:700, :300], Estimator({"method": method})
    stamps = (rows // 4 * 0.04 + rows % 4 * 1e-4).tolist()
    samples = (stamps, squats[0].accel[rows], squats[0].gyro[rows])
    batch = estimator.run(Recording(*samples))
    estimator.reset()
    states = [state for sample in zip(*samples, strict=True) for state in estimator.feed(*sample)] + estimator.flush()
    assert [state.time for state in states] == batch.time.tolist() == stamps[:700] + stamps[701:]
    np.testing.assert_array_equal([state.position for state in states], batch.position)


@pytest.mark.parametrize(
    ("count", "accel", "gyro"),
    [("all_zero", (0, 0, 0), (0, 0, 0)), ("spikes", (40, 0, 9), None), ("spikes", None, (0, 5, 0))],
)
def test_a_wild_sample_is_counted_and_harms_nothing(estimator, squats, count, accel, gyro):
    recording = Recording(squats[0].time, squats[0].accel.copy(), squats[0].gyro.copy())
    recording.accel[850], recording.gyro[850] = accel or recording.accel[850], gyro or recording.gyro[850]
    assert error(estimator.run(recording), squats[1]) < 1.0
    assert estimator.counts[count] == 1


def test_clipping_is_counted_and_later_estimates_are_unharmed():
    estimator = Estimator({"model": "human_leg"})
    recording, truth = simulate(estimator.body, duration=20.0)
    gyro = recording.gyro.copy()
    gyro[500:510, 1] = 4.0
    assert error(estimator.run(Recording(recording.time, recording.accel, gyro)), truth, since=12.0) < 3.2
    assert estimator.counts["accepted"] == len(recording) - 1  # the leap to the limit is a spike
    assert estimator.counts["clipped"] >= 5 and any("wider range" in warning for warning in estimator.warnings)


@pytest.mark.parametrize("mounting", [*Rotation.create_group("O"), Rotation.from_rotvec((0.7, -1.9, 0.4))])
@pytest.mark.filterwarnings("ignore:Gimbal lock")
def test_any_mounting_is_right_once_it_is_given(squats, mounting):
    recording, truth = squats[0][:1400], squats[1]
    estimator = Estimator({"imu_rpy": mounting.as_euler("xyz").tolist()})
    turned = Recording(recording.time, mounting.inv().apply(recording.accel), mounting.inv().apply(recording.gyro))
    assert error(estimator.run(turned), truth) < 1.0 and estimator.warnings == []


def chain(kinds, rng):
    def three(size):
        return " ".join(map(str, rng.uniform(-size, size, 3)))

    joints = "".join(
        f'<link name="l{k + 1}"/><joint name="j{k}" type="{kind}"><parent link="l{k}"/><child link="l{k + 1}"/>'
        f'<origin xyz="{three(0.3)}" rpy="{three(3)}"/><axis xyz="{three(1)}"/>'
        f'<limit lower="-{rng.uniform(0, 1)}" upper="{rng.uniform(0.1, 2)}" effort="1" velocity="1"/></joint>'
        for k, kind in enumerate(kinds)
    )
    return f'<robot name="random"><link name="l0"/>{joints}</robot>'


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    kinds=st.lists(st.sampled_from(["revolute", "continuous", "prismatic"]), min_size=1, max_size=6),
    backwards=st.booleans(),
    seed=st.integers(0, 2**16),
    damage=st.lists(st.tuples(st.integers(12, 399), st.integers(0, 6), st.floats(-50, 50) | st.floats()), max_size=12),
)
def test_any_chain_on_a_damaged_stream_is_finite_within_limits_and_the_same_live(kinds, backwards, seed, damage):
    rng, ends = np.random.default_rng(seed), ["l0", f"l{len(kinds)}"][:: -1 if backwards else 1]
    given = {"base_link": ends[0], "imu_link": ends[1], "imu_rpy": rng.uniform(-3, 3, 3), "gyro_unit": "rad/s"}
    estimator = Estimator(given, robot_description=chain(kinds, rng))
    clean = simulate(estimator.body, movement="sway", duration=8.0, rate=50.0, seed=seed)[0]
    table = np.column_stack([clean.time, clean.accel, clean.gyro])
    for row, column, value in damage:
        table[row, column] = value
    recording, limits = Recording(table[:, 0], table[:, 1:4], table[:, 4:]), estimator.body.chain
    live, smooth = estimator.run(recording), estimator.run(recording, smooth=True)
    for estimate in (live, smooth):
        assert np.isfinite([estimate.position, estimate.velocity, estimate.stddev]).all()
        assert ((estimate.position >= limits.lower) & (estimate.position <= limits.upper)).all()
    estimator.reset()
    states = [estimator.update(row[0], row[1:4], row[4:]) for row in table]
    np.testing.assert_array_equal([state.position for state in states if state], live.position)
    assert np.isfinite(TiltEstimator({"gyro_unit": "rad/s"}).run(recording, smooth=True).quaternion).all()
    assert np.isfinite(LiftEstimator({"gyro_unit": "rad/s"}).run(recording).motion.height).all()


@pytest.mark.parametrize("what", ["joints in a model", "levels in a model's tree", "joints to estimate"])
def test_a_model_beyond_a_limit_is_refused(what):
    size = LIMITS[what] + 1
    with pytest.raises(InputError, match=what):
        urdf = chain(["revolute"] * size, np.random.default_rng(0))
        Estimator({"base_link": "l0", "imu_link": f"l{size}"}, robot_description=urdf)


@pytest.mark.parametrize(
    "text", ["# " + "x" * 1_000_000, "a: &a 1\nb: [" + "*a, " * 30 + "]"], ids=["bytes", "aliases"]
)
def test_a_config_beyond_a_limit_is_refused(tmp_path, text):
    (tmp_path / "big.yaml").write_text(text)
    with pytest.raises(InputError, match="too large"):
        Estimator.from_config(tmp_path / "big.yaml")


def test_a_guide_that_fails_at_every_step_does_not_overrun_the_tape(estimator, squats):
    time = np.arange(1500) * 0.2  # every step follows a gap
    estimate = estimator.run(Recording(time, squats[0].accel[:1500], squats[0].gyro[:1500]), smooth=True)
    assert len(estimate) == 1500 and np.isfinite(estimate.position).all()
