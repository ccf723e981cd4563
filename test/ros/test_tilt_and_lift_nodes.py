"""tilt_node and lift_node as processes, against the offline numbers."""

from types import SimpleNamespace

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu
from tf2_msgs.msg import TFMessage

from imu_kinematics import Recording
from imu_kinematics.lift.estimator import LiftEstimator
from imu_kinematics.lift.result import SET_COLUMNS
from imu_kinematics.tilt.estimator import TiltEstimator

MADGWICK = {"use_mag": False, "gain": 0.1, "world_frame": "enu"}
NEWS = {"lifts": "estimated/repetition", "withdrawn": "estimated/repetition_withdrawn", "sets": "estimated/set"}


def standing_up_and_a_set():
    """The first rise passes for a lift until the others come."""
    time, rising = np.arange(900) / 50, 0.0
    strokes = [(2.0, 0.9, 2.0), *((start + 1.2 * k, 0.4 - 0.8 * k, 0.8) for start in (8, 11, 14) for k in (0, 1))]
    for start, travel, duration in strokes:
        phase = np.clip((time - start) / duration, 0.0, 1.0)
        rising += 2 * np.pi * travel / duration**2 * np.sin(2 * np.pi * phase)
    noise = np.random.default_rng(0).normal(size=(2, len(time), 3))
    return Recording(time, np.outer(9.81 + rising, (0.0, 0.6, 0.8)) + 0.02 * noise[0], 0.002 * noise[1])


@pytest.fixture(scope="module")
def run(new_graph):
    recording, estimator = standing_up_and_a_set(), LiftEstimator({"load": 100.0})
    results = [*filter(None, map(estimator.update, recording.time, recording.accel, recording.gyro))]
    run = SimpleNamespace(recording=recording, motion=results[-1].motion, columns=estimator.columns)
    results.append(estimator.finish())
    run.offline = {kind: [each for result in results for each in getattr(result, kind)] for kind in NEWS}
    with new_graph() as graph:
        run.oriented, run.tf = graph.collect(Imu, "imu/data"), graph.collect(TFMessage, "/tf")
        run.bar = graph.collect(Odometry, "estimated/bar_odometry")
        run.news = {kind: graph.collect(DiagnosticStatus, topic) for kind, topic in NEWS.items()}
        graph.start("tilt_node", {"publish_tf": True} | MADGWICK | graph.reliable("imu/data_raw"))
        lift = graph.start("lift_node", {"load": 100} | graph.reliable("imu/data_raw"))
        graph.send_imu(graph.publisher(Imu, "imu/data_raw", subscribers=2), recording)
        graph.until(lambda: (len(run.oriented), len(run.bar)) == (len(recording), len(results) - 1), timeout=60)
        assert lift.end() == 0
        graph.until(lambda: all(len(run.news[kind]) == len(run.offline[kind]) for kind in NEWS), timeout=30)
    return run


def test_the_orientation_is_the_offline_one_beside_madgwicks_parameters(run):
    attitude, last = TiltEstimator().run(run.recording), run.oriented[-1]
    np.testing.assert_allclose([getattr(last.orientation, k) for k in "wxyz"], attitude.quaternion[-1], atol=1e-6)
    assert last.orientation_covariance[0] == pytest.approx(attitude.stddev[-1] ** 2, rel=1e-3)
    assert last.linear_acceleration.z == pytest.approx(run.recording.accel[-1, 2])


def test_the_bars_odometry_has_covariances_and_frames_that_tf_names(run):
    last = run.bar[-1]
    named = {(message.transforms[0].header.frame_id, message.transforms[0].child_frame_id) for message in run.tf}
    assert named == {("odom", "imu"), (last.header.frame_id, last.child_frame_id)}
    pose, twist = (np.reshape(part.covariance, (6, 6)) for part in (last.pose, last.twist))
    assert (last.pose.pose.position.z, pose[2, 2]) == pytest.approx((*run.motion.height, *run.motion.height_stddev**2))
    assert np.linalg.eigvalsh(twist)[0] == pytest.approx(run.motion.velocity_stddev[0] ** 2, abs=1e-8)
    assert pose.diagonal().min() > 0 and pose[0, 0] > 1e3


@pytest.mark.parametrize("kind", NEWS)
def test_lifts_withdrawals_and_the_last_set_are_the_offline_ones(run, kind):
    assert run.offline[kind]
    for message, each in zip(run.news[kind], run.offline[kind], strict=True):
        columns, row = (SET_COLUMNS, each.row()) if kind == "sets" else (run.columns, each.row(run.columns))
        assert [figure.key for figure in message.values] == list(columns)
        assert [float(figure.value) for figure in message.values] == pytest.approx(row, rel=1e-5, abs=1e-6)
